package soak

import (
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/tokenfleet/tokenfleet/internal/service"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

func TestGapAgreesWithSampling(t *testing.T) {
	coordinate := rapid.OneOf(rapid.Float64Range(-5, 5), rapid.SampledFrom([]float64{-1, 0, 1, 2}))
	rapid.Check(t, func(t *rapid.T) {
		pose := func() model.Pose { return model.Pose{X: coordinate.Draw(t, "x"), Y: coordinate.Draw(t, "y")} }
		a, b, least := segment{pose(), pose()}, segment{pose(), pose()}, math.Inf(1)
		for i := range 201 * 201 {
			least = min(least, apart(a.at(float64(i/201)/200), b.at(float64(i%201)/200)))
		}
		if gap := a.gap(b); gap > least+1e-9 || gap < least-0.08 {
			t.Fatalf("got %v, and sampling %v", gap, least)
		}
	})
}

// crossing has a slow one-way lane along y = 0 for the small robot, and a lane along x = 3 for the big one that
// crosses it without a node. The third robot is upstairs, above the crossing. Pieces are 1 m long.
func crossing() Config {
	at := lanegraph.PointAt
	return Config{Settings: model.Defaults(), Site: &planning.Site{
		CellSize: 1,
		Kinds:    []model.Kind{{Name: model.DefaultKind, RobotRadius: 0.3, Tolerance: 0.1}, {Name: "big", RobotRadius: 0.6, Tolerance: 0.1}},
		Nodes: []model.Node{
			{Name: "west"}, {Name: "east", X: 6}, {Name: "south", X: 3, Y: -3.05}, {Name: "north", X: 3, Y: 2.95},
			{Name: "above", X: 3, Level: "upper"}, {Name: "beyond", X: 5, Level: "upper"},
		},
		Lanes: []model.Lane{
			{From: "west", To: "east", OneWay: true, Speed: 0.5}, {From: "south", To: "north", Kinds: []string{"big"}}, {From: "above", To: "beyond"},
		},
		Robots: []planning.Robot{{Name: "small", Start: at(0, 0, 0)}, {Name: "big", Start: at(0, 3, -3.05), Kind: "big"}, {Name: "third", Start: at(1, 3, 0)}},
	}}
}

// release shows the checker a plan of so many waypoints in a line, all released.
func (w *world) release(robot string, from model.Pose, dx, dy float64, waypoints int, speed float64) {
	plan := model.Plan{Robot: robot, Version: 1, Released: waypoints}
	for i := range waypoints {
		pose := model.Pose{X: from.X + float64(i)*dx, Y: from.Y + float64(i)*dy}
		plan.Waypoints = append(plan.Waypoints, model.Waypoint{Index: uint64(1 + i), At: w.Site.Locate(pose.X, pose.Y), Pose: pose, Speed: speed})
	}
	w.checker.checkOutput(service.Output{Plans: []model.Plan{plan}})
}

func TestTheCheckerJudgesLanesByTheirGeometry(t *testing.T) {
	west, south := model.Pose{}, model.Pose{X: 3, Y: -3.05}
	for want, happen := range map[string]func(w *world){
		"": func(w *world) {
			w.release("small", west, 1, 0, 7, 0.5)
			w.release("big", south, 0, 1, 2, 0)
		},
		"1.050 m apart, and they need 1.100": func(w *world) {
			w.release("small", west, 1, 0, 7, 0.5)
			w.release("big", south, 0, 1, 3, 0)
		},
		"to {5.00 0.00 0.00}, which is on no lane":  func(w *world) { w.release("small", model.Pose{X: 6}, -1, 0, 2, 0.5) },
		"to {3.00 1.95 0.00}, which is on no lane":  func(w *world) { w.release("small", model.Pose{X: 3, Y: 2.95}, 0, -1, 2, 0) },
		"to {-1.00 0.00 0.00}, which is on no lane": func(w *world) { w.release("small", west, -1, 0, 2, 0.5) },
		"a limit of 0 m/s":                          func(w *world) { w.release("small", west, 1, 0, 2, 0) },
		"from (1000, 0) to (2000, 0) is closed": func(w *world) {
			w.checker.closed[planning.Point{X: 1500}] = true
			w.release("small", west, 1, 0, 3, 0.5)
		},
		"with big in its way": func(w *world) {
			w.byName["big"].body.Place(model.Pose{X: 3, Y: -0.8})
			w.release("small", west, 1, 0, 7, 0.5)
		},
		"reaches over the line": func(w *world) {
			w.release("small", west, 1, 0, 7, 0.5)
			w.byName["big"].body.Place(model.Pose{X: 3, Y: -0.8})
		},
		"touches small": func(w *world) { w.byName["big"].body.Place(model.Pose{X: 0.85}) },
	} {
		w := newWorld(crossing())
		happen(w)
		w.checker.checkFloor()
		if err := w.result.Err; (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
