//go:build ros

package fleetnode_test

import (
	"slices"
	"strings"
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

func TestAnOperatorClosesAndAddsOnLanes(t *testing.T) {
	r := newRig(t)
	r.site = "site:=" + r.Write("storeys.yaml", storeys)
	r.coordinator()
	setClosed := func(closed bool, places ...string) msg.Reply {
		return msg.Reply(*call[msg.SetClosedResponse](r, "set_closed", msg.SetClosedRequest{Cells: places, Closed: closed}))
	}
	if got := setClosed(true, "hub:shelv"); got.Code != model.CodeInvalid || !strings.Contains(got.Reason, `did you mean "shelf"?`) {
		t.Errorf("got %+v", got)
	}
	r.expect("closing", setClosed(true, "shelf:hub", "4m,1m:6m,3m@top"), msg.CodeOK)
	r.until("the closures", func() bool {
		return slices.Contains(r.state().Closed, "hub:shelf") && slices.Contains(r.state().Closed, "fork")
	})

	markers := rostest.Collect[msg.MarkerArray](r.probe, "fleet/markers", rcl.Reliable(1))
	r.until("markers", func() bool { return len(*markers) > 0 })
	drawn := map[string]msg.Marker{}
	for _, m := range (*markers)[0].Markers {
		drawn[m.NS+" "+m.Header.FrameID] = m
	}
	for name, points := range map[string]int{"lanes ground": 6, "lanes top": 4, "place headings ground": 6, "closed ground": 14, "parking top": 2} {
		if got := len(drawn[name].Points); got != points {
			t.Errorf("the marker %s has %d points, not %d", name, got, points)
		}
	}
	if drawn["robots ground"].Scale.X != 0.6 || drawn["robots top"].Scale.X != 1 || drawn["speed limits ground"].Text != "0.5m/s" {
		t.Errorf("the markers are %+v", drawn)
	}

	r.expect("reopening", setClosed(false, r.state().Closed...), msg.CodeOK)
	r.until("no closure", func() bool { return len(r.state().Closed) == 0 })
	r.expect("adding", msg.Reply(*call[msg.AddRobotResponse](r, "add_robot", msg.AddRobotRequest{Robot: "c", Start: "8.9m,5m@top"})), msg.CodeOK)
	r.stand("c/odom", 9, 5).Header.FrameID = "top"
	r.until("it to be heard on its level", func() bool { return r.robot("c").Name != "" && r.robot("c").State == model.Idle })
}

func TestALaneThroughARackRaisesAnAlert(t *testing.T) {
	r := newRig(t)
	r.Write("map.pgm", "P2 20 10 255\n"+strings.Repeat(strings.Repeat("254 ", 10)+"0 "+strings.Repeat("254 ", 9)+"\n", 10))
	r.Write("map.yaml", "{image: map.pgm, resolution: 0.5, origin: [0, 0, 0], negate: 0, occupied_thresh: 0.65, free_thresh: 0.2}\n")
	r.site = "site:=" + r.Write("rack.yaml", `tokenfleet_site: 2
source: map.yaml
nodes: [{name: west, x: 2, y: 2}, {name: east, x: 8, y: 3}]
lanes: [{from: west, to: east}]
stations: [{at: east}]
parking: [{at: west}]
robots: [{name: a, at: west}]
`)
	p := r.coordinator()
	if got := r.diagnostic("obstructed", "rack.yaml:4"); got.Level != msg.DiagnosticWarn {
		t.Errorf("got %+v", got)
	}
	r.until("the warning in the log", func() bool { return p.Says("through obstacles of its map") })
}
