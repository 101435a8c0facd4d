package drive_test

import (
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/robot/drive"
	"github.com/tokenfleet/tokenfleet/model"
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

func TestOnlyABrieflyRepeatedPositionMayCatchUp(t *testing.T) {
	for _, c := range []struct {
		repeated time.Duration
		jump     float64
		doubted  bool
	}{{time.Second, 1.2, false}, {1900 * time.Millisecond, 2.2, true}, {6 * time.Second, 1.2, true}} {
		r := jumped(0)
		frozen := r.base.Pose()
		r.says = func(plane.Pose) plane.Pose { return frozen }
		r.run(c.repeated)
		frozen.X += c.jump
		if r.step(); (r.State() == drive.Jumped) != c.doubted {
			t.Errorf("%+v: it is %v", c, r.State())
		}
	}
}

func TestAPlanFromBeforeAJumpDoesNotConfirmIt(t *testing.T) {
	r := soundRig(plane.Pose{})
	r.SetPlan(whole(1, way(lane)))
	for r.base.Pose().X < 1.9 {
		r.step()
	}
	r.says = func(p plane.Pose) plane.Pose { return plane.Pose{X: p.X + 0.7, Y: p.Y, Yaw: p.Yaw} }
	r.step()
	r.SetPlan(whole(2, way(lane)[2:]))
	if r.run(time.Second); r.State() != drive.Jumped {
		t.Errorf("it is %v", r.State())
	}
}

func TestWhatEndsTheDoubtOfAPose(t *testing.T) {
	rejoin := []model.Waypoint{{Index: 200, Pose: plane.Pose{X: 5}}, {Index: 201, Pose: plane.Pose{X: 6}}}
	for name, end := range map[string]func(*rig){
		"the pose returns":            func(r *rig) { r.says = nil },
		"a plan to rejoin":            func(r *rig) { r.SetPlan(whole(2, rejoin)) },
		"the coordinator believes it": func(r *rig) { r.SetPlan(whole(2, way(lane)[4:])) },
		"the pose returns after a plan to rejoin where it was": func(r *rig) {
			r.SetPlan(whole(2, []model.Waypoint{{Index: 200, Pose: plane.Pose{X: 2}}}))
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
