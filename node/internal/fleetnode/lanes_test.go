//go:build ros

package fleetnode_test

import (
	"testing"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
	"github.com/tokenfleet/tokenfleet/node/internal/rostest"
)

// storeys has robot a at (1, 1) on the level ground, and a larger robot b at (1, 1) on the level top.
const storeys = `tokenfleet_site: 2
kinds: [{name: tugger, robot_radius: 0.5}]
nodes:
  - {name: pa, x: 1, y: 1, level: ground}
  - {name: hub, x: 4, y: 3, level: ground}
  - {name: shelf, x: 8, y: 1, level: ground}
  - {name: dock, x: 5, y: 7, level: ground}
  - {name: pb, x: 1, y: 1, level: top}
  - {name: fork, x: 5, y: 2, level: top}
  - {name: spare, x: 9, y: 5, level: top}
lanes:
  - {from: pa, to: hub}
  - {from: hub, to: shelf, speed: 0.5}
  - {from: hub, to: dock}
  - {from: pb, to: fork}
  - {from: fork, to: spare}
stations: [{at: shelf, yaw: 90deg}, {at: dock}]
parking: [{at: pa}, {at: pb}, {at: spare}]
robots: [{name: a, at: pa}, {name: b, at: pb, kind: tugger}]
`

func TestEachLevelIsAFrameOfItsOwn(t *testing.T) {
	r := newRig(t)
	r.site = "site:=" + r.Write("storeys.yaml", storeys)
	r.stand("a/odom", 1, 1).Header.FrameID = "ground"
	odometry := r.stand("b/odom", 1, 1)
	r.coordinator()
	r.diagnostic("b wrong_frame", `in frame "map", not "top"`)
	odometry.Header.FrameID = "top"
	for robot, frame := range map[string]string{"a": "ground", "b": "top"} {
		plans := rostest.Collect[msg.Plan](r.probe, robot+"/fleet_plan", rcl.Latched(1))
		paths := rostest.Collect[msg.Path](r.probe, robot+"/fleet_path", rcl.Latched(1))
		r.until("a repeated plan, and a path", func() bool { return len(*plans) > 1 && len(*paths) > 0 })
		if plan, path := (*plans)[1].Header, (*paths)[0].Header; plan.FrameID != frame || path.FrameID != frame {
			t.Errorf("%s has a plan in %q and a path in %q", robot, plan.FrameID, path.FrameID)
		}
	}
	r.send(msg.Task{ID: "t", Pickup: "shelf", Delivery: "dock"})
	if got := r.await("t", model.Assigned); got.Robot != "a" {
		t.Errorf("got %+v", got)
	}
}
