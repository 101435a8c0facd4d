package drive_test

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/robot/drive"
	"github.com/tokenfleet/tokenfleet/internal/robot/odometry"
	"github.com/tokenfleet/tokenfleet/model"
)

// script is a guide whose controller only notes what it is told.
type script struct {
	*drive.Guide
	t       *testing.T
	sent    []drive.Way
	running bool
}

func newScript(t *testing.T, plan model.Plan, rounds bool) *script {
	s := &script{t: t}
	s.Guide = drive.NewGuide(defaults(), s)
	s.RoundCorners(rounds)
	s.SetPlan(plan)
	return s
}

func (s *script) Send(w drive.Way) bool { s.sent, s.running = append(s.sent, w), true; return true }
func (s *script) Running() bool         { return s.running }
func (s *script) Cancel()               { s.running = false }

func (s *script) end(success bool) { s.running = false; s.Ended(success) }

// stand shows the guide a pose for a time, and returns the goals that it sends.
func (s *script) stand(at plane.Pose, d time.Duration) []drive.Way {
	s.sent = nil
	s.Gap()
	for ; d > 0; d -= tick {
		s.Step(at, tick)
	}
	return s.sent
}

// sends checks that a pose brings one goal, which ends so, after so many metres.
func (s *script) sends(at, end plane.Pose, length float64) {
	s.t.Helper()
	sent := s.stand(at, tick)
	if len(sent) != 1 {
		s.t.Fatalf("at %+v: sent %+v", at, sent)
	}
	poses, driven := sent[0].Densify(0.05), 0.0
	for i, p := range poses[1:] {
		d := plane.Distance(poses[i], p)
		if driven += d; d > 0.05+1e-9 {
			s.t.Errorf("poses %d and %d are %v apart", i, i+1, d)
		}
	}
	got := poses[len(poses)-1]
	if len(poses) < 2 || plane.Distance(got, end) > 1e-9 || math.Abs(plane.Wrap(got.Yaw-end.Yaw)) > 1e-9 || math.Abs(driven-length) > 1e-9 {
		s.t.Fatalf("at %+v: %.2f m to %+v, want %.2f m to %+v", at, driven, got, length, end)
	}
}

func (s *script) sendsNothing(at plane.Pose, d time.Duration) {
	s.t.Helper()
	if sent := s.stand(at, d); len(sent) > 0 {
		s.t.Fatalf("at %+v: sent %+v", at, sent)
	}
}

const north = math.Pi / 2

func TestOnlyReleasedCornersAreRounded(t *testing.T) {
	s := newScript(t, model.Plan{Version: 1, Waypoints: way("EENNEE"), Released: 5}, true)
	s.sends(plane.Pose{X: 0.5, Y: 0.1}, plane.Pose{X: 2, Y: 2, Yaw: north}, 3.5)
	s.sendsNothing(plane.Pose{X: 1.9, Y: 0.12, Yaw: 1}, tick)
	s.SetPlan(whole(2, way("EENNEE")[2:]))
	s.sends(plane.Pose{X: 1.9, Y: 0.14, Yaw: 1}, plane.Pose{X: 4, Y: 2}, 3.86)
}

func TestTheRobotDrivesRightUpToACornerAndTurnsThere(t *testing.T) {
	for moves, onward := range map[string]plane.Pose{"EN": {X: 1, Y: 1, Yaw: north}, "EW": {Yaw: math.Pi}} {
		s := newScript(t, whole(1, way(moves)[:2]), moves == "EW") // a U-turn is never rounded
		s.sends(plane.Pose{}, plane.Pose{X: 1}, 1)
		s.sendsNothing(plane.Pose{X: 0.86}, tick)
		s.SetPlan(whole(2, way(moves)[1:]))
		s.sendsNothing(plane.Pose{X: 0.87}, tick)
		s.sendsNothing(plane.Pose{X: 0.95}, tick)
		s.end(true)
		s.sends(plane.Pose{X: 0.96}, plane.Pose{X: 0.96, Yaw: onward.Yaw}, 0)
		s.sendsNothing(plane.Pose{X: 1, Yaw: onward.Yaw - 0.2}, tick)
		s.sends(plane.Pose{X: 1, Yaw: onward.Yaw - 0.05}, onward, 1)
	}
}

func TestAControllerThatDoesNotTurnGetsItsWayAllTheSame(t *testing.T) {
	s := newScript(t, whole(1, way("N")), false)
	s.sends(plane.Pose{}, plane.Pose{Yaw: north}, 0)
	s.end(true)
	s.sends(plane.Pose{}, plane.Pose{Y: 1, Yaw: north}, 1)

	s = newScript(t, whole(1, way("N")), false)
	if sent := s.stand(plane.Pose{}, 10*time.Second); len(sent) != 4 || len(sent[2].Points) != 1 || len(sent[3].Points) == 1 {
		t.Errorf("a controller that says nothing was sent %+v", sent)
	}
}

func TestAWaitingRobotFacesItsWayOutExceptAtAStation(t *testing.T) {
	plan := model.Plan{Version: 1, Waypoints: way("N"), Released: 1}
	newScript(t, plan, false).sends(plane.Pose{}, plane.Pose{Yaw: north}, 0)
	plan.Waypoints[0].Action = model.Pickup
	newScript(t, plan, false).sendsNothing(plane.Pose{}, time.Minute)
}

func TestTheTurnToAStationsHeadingIsNeverGivenUp(t *testing.T) {
	plan := model.Plan{Version: 1, Waypoints: way("N"), Released: 1}
	plan.Waypoints[0].Action, plan.Waypoints[0].Yaw, plan.Waypoints[0].Face = model.Pickup, 1, true
	s := newScript(t, plan, false)
	if s.stand(plane.Pose{}, time.Minute); len(s.stand(plane.Pose{}, 4*time.Second)) == 0 {
		t.Error("a robot whose wheels were held is not turned")
	}
	s.end(true)
	s.sendsNothing(plane.Pose{Yaw: 1.2}, time.Minute)
	s.sends(plane.Pose{Yaw: 1.35}, plane.Pose{Yaw: 1}, 0) // it has swung on
}

func TestARobotThatRestsJustPastItsWaypointDrivesOn(t *testing.T) {
	s, past := newScript(t, model.Plan{Version: 1, Waypoints: way("EEE"), Released: 2}, false), plane.Pose{X: 1.01}
	s.sends(plane.Pose{}, plane.Pose{X: 1}, 1)
	s.sendsNothing(past, time.Second)
	s.SetPlan(whole(2, way("EEE")[1:]))
	s.sends(past, plane.Pose{X: 3}, 1.99)
}

func TestAGoalThatEndsShortIsSentAgainAndThenTakenAsItIs(t *testing.T) {
	s, short := newScript(t, whole(1, way("E")), false), plane.Pose{X: 0.87}
	s.sends(plane.Pose{}, plane.Pose{X: 1}, 1)
	s.end(true)
	s.sendsNothing(short, time.Second-tick)
	s.sends(short, plane.Pose{X: 1}, 0.13)
	if s.EndsShort() {
		t.Error("one miss is blamed on the controller")
	}
	s.end(true)
	if s.sendsNothing(short, time.Minute); s.Step(short, tick) != drive.Arrived || !s.EndsShort() {
		t.Error("it has not given in, or does not say so")
	}
}

func TestARobotThatHasMissedItsWaypointTurnsToIt(t *testing.T) {
	s := newScript(t, whole(1, way("E")), false)
	s.sends(plane.Pose{}, plane.Pose{X: 1}, 1)
	s.end(false)
	s.sendsNothing(plane.Pose{X: 1, Y: -0.12}, time.Second-tick)
	s.sends(plane.Pose{X: 1, Y: -0.12}, plane.Pose{X: 1, Y: -0.12, Yaw: north}, 0)
	s.sends(plane.Pose{X: 1, Y: -0.12, Yaw: north}, plane.Pose{X: 1, Yaw: north}, 0.12)
	if s.stand(plane.Pose{X: 1, Y: -0.09, Yaw: north}, tick); !s.running {
		t.Error("it stopped 0.09 m short")
	}
	if s.stand(plane.Pose{X: 1, Y: -0.01, Yaw: north}, tick); s.running {
		t.Error("the goal runs on at the waypoint")
	}
}

func TestARobotThatCutsACornerTooFarStopsAtCornersFromThenOn(t *testing.T) {
	for _, off := range []plane.Pose{{X: 0.3, Y: 0.2}, {X: 1.8, Y: 0.2}} {
		s := newScript(t, whole(1, way("EEN")), true)
		s.sends(plane.Pose{}, plane.Pose{X: 2, Y: 1, Yaw: north}, 3)
		s.sendsNothing(plane.Pose{X: off.X}, tick)
		if state := s.Step(off, tick); state != drive.OffPath || s.running || s.CutTooFar() != (off.X > 1) {
			t.Errorf("at %+v it is %v; running %t, blames the corner %t", off, state, s.running, s.CutTooFar())
		}
		if off.X > 1 {
			s.sends(plane.Pose{X: 1.8}, plane.Pose{X: 2}, 0.2)
		}
	}
}

// The coordinator's lead-in is at most the tolerance. Wherever it may see a robot on its line, the robot drives on.
func TestARobotNeverStopsOnALineThatTheCoordinatorSeesItOn(t *testing.T) {
	random, tolerance := rand.New(rand.NewPCG(1, 2)), defaults().Tolerance
	for range 20_000 {
		points := way([]string{"", "E", "N", "W", "EN", "NE", "SW"}[random.IntN(7)])
		points[0].Yaw = north * float64(random.IntN(4))
		at := plane.Pose{X: random.NormFloat64() * 0.3, Y: random.NormFloat64() * 0.3}
		line := odometry.Line{Waypoint: func(i int) plane.Pose { return points[i].Pose }, Len: len(points), LeadIn: random.Float64() * tolerance}
		_, _, off := line.Locate(at)

		guide, follower := newScript(t, model.Plan{}, false), drive.New(defaults())
		for version, waypoints := range [][]model.Waypoint{points, nil, points} { // so that it is not asked to join
			guide.SetPlan(whole(uint64(version+1), waypoints))
			follower.SetPlan(whole(uint64(version+1), waypoints))
			if version == 0 {
				guide.Step(points[0].Pose, time.Hour)
				follower.Step(points[0].Pose, time.Hour)
			}
		}
		follower.Step(at, time.Hour)
		for _, state := range []drive.State{guide.Step(at, time.Hour), follower.State()} {
			if stops := state == drive.OffPath; stops && off <= tolerance || !stops && offLine(at, points) > 2*tolerance {
				t.Fatalf("at %+v, %.3f m from %+v, it is %v", at, off, points, state)
			}
		}
	}
}

func TestArrivalIsNoCoarserWithAWideTolerance(t *testing.T) {
	c, s, short := defaults(), &script{t: t}, plane.Pose{X: 0.85}
	c.Tolerance = 0.4
	s.Guide = drive.NewGuide(c, s)
	s.SetPlan(whole(1, way("E")))
	s.sends(plane.Pose{}, plane.Pose{X: 1}, 1)
	s.end(true)
	s.sendsNothing(short, time.Second-tick)
	s.sends(short, plane.Pose{X: 1}, 0.15)
}

func TestAnOmnidirectionalRobotIsNeverTurned(t *testing.T) {
	c, s := defaults(), &script{t: t}
	c.Omni = true
	s.Guide = drive.NewGuide(c, s)
	s.SetPlan(whole(1, way("N")))
	s.sends(plane.Pose{Yaw: -1}, plane.Pose{Y: 1, Yaw: -1}, 1)
}

func TestAPoseThatJumpsCancelsTheGoal(t *testing.T) {
	s := newScript(t, whole(1, way(lane)), false)
	s.sends(plane.Pose{}, plane.Pose{X: 8}, 8)
	if state := s.Step(plane.Pose{X: 3}, tick); state != drive.Jumped || s.running {
		t.Errorf("it is %v; running %t", state, s.running)
	}
}
