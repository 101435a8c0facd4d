package referee

import (
	"strings"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/planning"
)

const step = 40 * time.Millisecond

func twoRobots() *shift {
	grid, _ := planning.NewGrid(20, 3)
	return newShift(&planning.Site{
		Grid: grid, CellSize: 1, Robots: []planning.Robot{{Name: "a"}, {Name: "b"}},
		Stations: []planning.Station{{Name: "shelf", At: planning.Point{X: 3, Y: 1}}},
	}, nil, model.Defaults(), func(string) {})
}

// pass drives a along y at 1 m/s from x = 1.5, past b, which stands at (5.5, 2.5).
func (s *shift) pass(y float64, from, until time.Duration) {
	for at := from; at < until; at += step {
		s.see(0, at, plane.Pose{X: 1.5 + at.Seconds(), Y: y})
		s.see(1, at, plane.Pose{X: 5.5, Y: 2.5})
	}
}

func plan(at time.Duration, first, released int) *msg.Plan {
	p := &msg.Plan{Header: msg.Header{Stamp: msg.TimeAt(at)}, Released: uint32(released)}
	for i := first; i < 18; i++ {
		p.Waypoints = append(p.Waypoints, msg.Waypoint{Index: uint64(i), X: float64(i) + 0.5, Y: 1.5})
	}
	return p
}

func (s *shift) mustSay(t *testing.T, tasks int, lines ...string) {
	t.Helper()
	var summary strings.Builder
	s.end()
	s.summarize(&summary, "gz-sim 8", tasks, 20*time.Second)
	for _, want := range lines {
		if !strings.Contains(summary.String(), want+"\n") {
			t.Errorf("no %q in\n%s", want, &summary)
		}
	}
}

func TestAGoodShiftIsMeasuredThoughPlansAndStatusesComeLate(t *testing.T) {
	s := twoRobots()
	s.lines[0].hear(plan(0, 1, 2))
	s.pass(1.53, 0, 4*time.Second)
	s.lines[0].hear(plan(900*time.Millisecond, 2, 16)) // a little before the robot is at that waypoint
	status := &msg.TaskStatus{
		Task: msg.Task{ID: "1", Pickup: "shelf", Delivery: "9,1"}, Robot: "a",
		PickedUp: msg.TimeAt(1960 * time.Millisecond), Finished: msg.TimeAt(8 * time.Second),
	}
	for _, status.State = range []model.TaskState{model.Waiting, model.Carrying, model.Carrying, model.Done, model.Done} {
		s.visits.hear(status)
	}
	s.pass(1.53, 4*time.Second, 10*time.Second+step)
	s.mustSay(t, 1, "tasks done: 1 of 1", "simulated: 10.0 s, at 0.50 times real time",
		"least gap: 0.370 m between robots, 0.200 m to a rack or wall", "furthest from the line: 0.030 m",
		"at pickup or delivery: worst 0.050 m, median 0.040 m, of 2", "to the station: worst 0.030 m, median 0.030 m, of 2")
	if err := s.verdict(1); err != nil {
		t.Error(err)
	}
}

func TestDrivingPastTheReleaseIsOffTheLine(t *testing.T) {
	s := twoRobots()
	s.lines[0].hear(plan(0, 1, 2))
	s.lines[0].hear(&msg.Plan{Header: msg.Header{Stamp: msg.TimeAt(time.Second)}})
	s.pass(1.5, 0, 2*time.Second+step)
	s.mustSay(t, 0, "furthest from the line: 1.000 m")
}

func TestWhatFailsAShift(t *testing.T) {
	for want, run := range map[string]func(*shift){
		"made contact 1 times": func(s *shift) { s.pass(1.899, 0, 6*time.Second) },                                                  // the bodies are 1 mm apart
		"made contact 2 times": func(s *shift) { s.pass(0.302, 0, step); s.pass(1.5, step, 2*step); s.pass(0.302, 2*step, 3*step) }, // with the wall
		"0 of 1 tasks":         func(s *shift) { s.pass(1.5, 0, 6*time.Second) },
		"only 0 moments":       func(s *shift) { s.see(0, 0, plane.Pose{X: 2, Y: 2}) },
		"only 2 moments":       func(s *shift) { s.pass(1.5, 0, step); s.pass(1.5, 6*time.Second, 6*time.Second+step) },
	} {
		s := twoRobots()
		run(s)
		if s.end(); s.verdict(1) == nil || !strings.Contains(s.verdict(1).Error(), want) {
			t.Errorf("got %v, want %q", s.verdict(1), want)
		}
	}
}

func TestEachTroubleCountsOnceWhileItLasts(t *testing.T) {
	s := twoRobots()
	for _, state := range []model.RobotState{
		model.Silent, model.OffPath, model.Moving, model.OffPath, model.OffPath, model.Delayed, model.Delayed,
		model.OffPath, model.Delayed, model.Idle, model.Delayed,
	} {
		fleet := &msg.FleetState{Robots: []msg.RobotState{{Name: "a", State: state}}}
		if state == model.Delayed {
			fleet.Alerts = []model.Alert{{Code: model.CodeStuck, Robot: "a"}, {Code: model.CodeSilent, Robot: "b"}}
		}
		s.troubles.see(fleet)
	}
	s.mustSay(t, 0, "rejoins: 2", "stalls: 3")
}
