package drive_test

import (
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/coordinator"
	"github.com/tokenfleet/tokenfleet/internal/drive"
	"github.com/tokenfleet/tokenfleet/internal/plane"
)

const lane = "EEEEEEEE"

// jumped returns a robot at full speed near x = 1.5, whose pose has just jumped ahead.
func jumped(by float64) *rig {
	r := soundRig(plane.Pose{})
	r.SetPlan(whole(1, way(lane)))
	r.run(2 * time.Second)
	r.says = func(p plane.Pose) plane.Pose { return plane.Pose{X: p.X + by, Y: p.Y, Yaw: p.Yaw} }
	return r
}

func TestAPoseThatJumpsAheadOnTheLineStopsTheRobot(t *testing.T) {
	for _, by := range []float64{1.2, 3, 5} {
		r := jumped(by)
		for version := range uint64(400) {
			r.SetPlan(whole(2+version, way(lane)[min(version, 1):]))
			if r.step(); r.command != (drive.Velocity{}) || r.State() != drive.Jumped {
				t.Fatalf("%v m: %v, with %+v", by, r.State(), r.command)
			}
			if version == 200 && by > 2 {
				r.Halt()
			}
		}
	}
}

func TestWhatEndsTheDoubtOfAPose(t *testing.T) {
	rejoin := []coordinator.Waypoint{{Index: 200, Pose: plane.Pose{X: 5}}, {Index: 201, Pose: plane.Pose{X: 6}}}
	for name, end := range map[string]func(*rig){
		"the pose returns":            func(r *rig) { r.says = nil },
		"a plan to rejoin":            func(r *rig) { r.SetPlan(whole(2, rejoin)) },
		"the coordinator believes it": func(r *rig) { r.SetPlan(whole(2, way(lane)[4:])) },
		"the pose returns after a plan to rejoin where it was": func(r *rig) {
			r.SetPlan(whole(2, []coordinator.Waypoint{{Index: 200, Pose: plane.Pose{X: 2}}}))
			r.run(time.Second)
			r.says = nil
		},
	} {
		r := jumped(3)
		r.run(5 * time.Second)
		end(r)
		if r.run(15 * time.Second); r.State() != drive.Arrived {
			t.Errorf("%s: %v at %.2f", name, r.State(), r.base.Pose())
		}
	}
}

func TestItCarriesOnAfterAShoveASmallJumpOrAGap(t *testing.T) {
	shoved, small, gap := jumped(0.48), jumped(0.54), jumped(3)
	gap.Halt()
	for name, r := range map[string]*rig{"shoved": shoved, "a small jump": small, "a gap": gap} {
		if r.step(); (r.State() == drive.Jumped) != (r == small) {
			t.Errorf("%s: at first %v", name, r.State())
		}
		if r.run(15 * time.Second); r.State() != drive.Arrived {
			t.Errorf("%s: %v at %.2f", name, r.State(), r.base.Pose())
		}
	}
}
