package drive_test

import (
	"math"
	"testing"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/robot/drive"
	"github.com/tokenfleet/tokenfleet/model"
)

func TestTheWayAheadIsWhatIsReleasedAndNotYetDriven(t *testing.T) {
	route := drive.NewRoute(0.15, 1)
	route.SetPlan(model.Plan{Version: 1, Waypoints: way("EENNN"), Released: 5})
	for _, c := range []struct {
		at, from plane.Pose
		toCorner bool
		end      uint64
		length   float64
		yaw      float64
	}{
		{plane.Pose{X: 0.5, Y: 0.1}, plane.Pose{X: 0.5}, false, 104, 3.5, math.Pi / 2},
		{plane.Pose{X: 0.5, Y: 0.1}, plane.Pose{X: 0.5}, true, 102, 1.5, 0},
		{plane.Pose{X: 1.88, Y: 0.14}, plane.Pose{X: 2, Y: 0.14}, true, 104, 1.86, math.Pi / 2}, // cutting the corner
	} {
		ahead, on := route.Ahead(c.at, c.toCorner)
		if !on || ahead.End != c.end {
			t.Fatalf("%+v: got %+v, %v", c, ahead, on)
		}
		poses, length := ahead.Densify(0.05), 0.0
		for i, p := range poses[1:] {
			d := plane.Distance(poses[i], p)
			if length += d; d > 0.05+1e-9 || d == 0 {
				t.Errorf("%+v: poses %d and %d are %v apart", c, i, i+1, d)
			}
		}
		if plane.Distance(poses[0], c.from) > 1e-9 || math.Abs(length-c.length) > 1e-9 || poses[len(poses)-1].Yaw != c.yaw {
			t.Errorf("%+v: %.2f m from %+v to %+v", c, length, poses[0], poses[len(poses)-1])
		}
	}
	if _, on := route.Ahead(plane.Pose{X: 1.7, Y: 1}, false); on {
		t.Error("0.3 m from the line counts as on it")
	}
}
