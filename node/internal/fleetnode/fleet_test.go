//go:build ros

package fleetnode_test

import (
	"cmp"
	"io"
	"net/http"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
	"github.com/tokenfleet/tokenfleet/node/internal/rostest"
)

func TestTheExampleRobotCompletesATask(t *testing.T) {
	r := newRig(t)
	r.Exec("python3", filepath.Join(rostest.Root(), "examples", "robot.py"), "a", "0.5", "0.5")
	r.coordinator()
	r.send(msg.Task{ID: "t", Pickup: "shelf", Delivery: "dock"})
	if done := r.await("t", model.Done); done.Robot != "a" || done.Finished.Duration()-done.PickedUp.Duration() < time.Second {
		t.Errorf("got %+v; the way from shelf to dock is 2 m", done)
	}
}

func TestWhatViewersSee(t *testing.T) {
	r := newRig(t)
	r.stand("a/odom", 0.5, 0.5)
	node := r.coordinator("dashboard:=127.0.0.1:0")
	r.send(msg.Task{ID: "t", Pickup: "shelf", Delivery: "dock"})
	r.await("t", model.Assigned)

	// All of these come late, as RViz does.
	plans := rostest.Collect[msg.Plan](r.probe, "a/fleet_plan", rcl.Latched(1))
	paths := rostest.Collect[msg.Path](r.probe, "a/fleet_path", rcl.Latched(1))
	grids := rostest.Collect[msg.OccupancyGrid](r.probe, "fleet/map", rcl.Latched(1))
	markers := rostest.Collect[msg.MarkerArray](r.probe, "fleet/markers", rcl.Reliable(1))
	r.until("a repeated plan, a path, the map and markers", func() bool {
		n := len(*plans)
		return n > 1 && (*plans)[n-1].Version == (*plans)[n-2].Version && len(*paths) > 0 && len(*grids) > 0 && len(*markers) > 0
	})
	if !slices.ContainsFunc((*paths)[0].Poses, func(p msg.PoseStamped) bool { return p.Pose.Position == msg.Point{X: 4.5, Y: 0.5} }) {
		t.Errorf("the path misses the dock: %+v", (*paths)[0])
	}
	if g := (*grids)[0]; g.Info.Width != 7 || !slices.Equal(g.Data[:14], []int8{5: 100, 13: 0}) {
		t.Errorf("the map is %+v", g)
	}
	drawn := map[string]int{}
	for _, m := range (*markers)[0].Markers {
		drawn[m.NS+m.Text] += max(1, len(m.Points))
	}
	if drawn["robots"] != 2 || drawn["stations"] != 4 || drawn["robot namesa"] != 1 || drawn["station namesdock"] != 1 {
		t.Errorf("the markers are %v", drawn)
	}

	address := regexp.MustCompile(`http://\S+`).FindString(node.Output())
	response, err := http.Get(address + "/metrics")
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if body := rostest.Must(io.ReadAll(response.Body)); !strings.Contains(string(body), "tokenfleet_") {
		t.Errorf("the dashboard's metrics are %s", body)
	}
}

func TestAStallIsPublishedAsADelay(t *testing.T) {
	r := newRig(t)
	delays := rostest.Collect[msg.Delay](r.probe, "fleet/delays", rcl.Reliable(10))
	r.stand("a/odom", 0.5, 0.5)
	r.coordinator("speed:=2", "acceleration:=10")
	r.send(msg.Task{ID: "t", Pickup: "shelf", Delivery: "dock"})
	r.until("a delay", func() bool { return len(*delays) > 0 && r.state().Delays > 0 })
	if delay := (*delays)[0]; delay.Robot != "a" || delay.Lag <= 0 {
		t.Errorf("got %+v", delay)
	}
}

func TestOperatorServices(t *testing.T) {
	r := newRig(t)
	r.fleet("localization:=start_pose")
	pause := func(robot string, paused bool) msg.Reply {
		return msg.Reply(*call[msg.SetPausedResponse](r, "set_paused", msg.SetPausedRequest{Robot: robot, Paused: paused}))
	}
	r.expect("pausing nobody", pause("nobody", true), model.CodeUnknownRobot)
	r.expect("pausing", pause("", true), msg.CodeOK)
	r.until("the pause to show", func() bool { return r.state().Paused })
	if a := call[msg.SubmitTaskResponse](r, "submit_task", msg.SubmitTaskRequest{Task: msg.Task{ID: "unwanted", Pickup: "shelf", Delivery: "dock"}}); !a.Success {
		t.Fatalf("got %+v", a)
	}
	if a := call[msg.CancelTaskResponse](r, "cancel_task", msg.CancelTaskRequest{ID: "unwanted"}); !a.Success || a.Status.State != model.Cancelled {
		t.Errorf("got %+v", a)
	}
	if a := call[msg.CancelTaskResponse](r, "cancel_task", msg.CancelTaskRequest{ID: "absent"}); a.Code != model.CodeUnknownTask {
		t.Errorf("got %+v", a)
	}
	r.expect("resuming", pause("", false), msg.CodeOK)

	setClosed := func(closed bool, cells ...string) msg.Reply {
		return msg.Reply(*call[msg.SetClosedResponse](r, "set_closed", msg.SetClosedRequest{Cells: cells, Closed: closed}))
	}
	r.expect("closing nothing", setClosed(true, "5,1", "9,9"), model.CodeInvalid)
	r.expect("closing", setClosed(true, "5,0:5,2"), msg.CodeOK)
	r.send(msg.Task{ID: "t", Pickup: "gate", Delivery: "far"})
	r.diagnostic("cut_off", "")
	if !slices.Equal(r.state().Closed, []string{"5,1"}) {
		t.Errorf("%v are closed", r.state().Closed)
	}
	r.expect("reopening", setClosed(false, "5,1"), msg.CodeOK)

	r.until("loading", func() bool {
		return r.robot("a").State == model.Handling || r.robot("b").State == model.Handling
	})
	r.expect("confirming", msg.Reply(*call[msg.ConfirmResponse](r, "confirm", msg.ConfirmRequest{ID: "t", Action: model.Pickup})), msg.CodeOK)
	r.await("t", model.Done)
}

func TestRobotsComeAndGo(t *testing.T) {
	r := newRig(t)
	node := r.coordinator()
	add := func(robot, start string) msg.Reply {
		return msg.Reply(*call[msg.AddRobotResponse](r, "add_robot", msg.AddRobotRequest{Robot: robot, Start: start}))
	}
	r.expect("a name that is no topic", add("c-3", "spare"), model.CodeInvalid)
	r.expect("no such place", add("c", "moon"), model.CodeInvalid)
	r.expect("a name in use", add("a", "spare"), model.CodeRobotExists)
	r.expect("adding", add("c", "spare"), msg.CodeOK)

	node.Kill()
	r.coordinator()
	r.stand("c/odom", 6.5, 0.5)
	plans := rostest.Collect[msg.Plan](r.probe, "c/fleet_plan", rcl.Latched(1))
	newestHas := func(waypoints int) func() bool {
		return func() bool { return len(*plans) > 0 && len((*plans)[len(*plans)-1].Waypoints) == waypoints }
	}
	r.until("a plan for the added robot", newestHas(1))
	r.expect("removing", msg.Reply(*call[msg.RemoveRobotResponse](r, "remove_robot", msg.RemoveRobotRequest{Robot: "c"})), msg.CodeOK)
	r.until("an empty plan", newestHas(0))
	r.expect("adding again", add("c", "6,0"), msg.CodeOK)
	r.until("a new plan", newestHas(1))
	if !slices.IsSortedFunc(*plans, func(a, b *msg.Plan) int { return cmp.Compare(a.Version, b.Version) }) {
		t.Error("the versions do not grow")
	}
}

func TestALoadIsDeliveredAcrossAKill(t *testing.T) {
	r := newRig(t)
	node := r.fleet()
	task := msg.Task{ID: "t", Pickup: "far", Delivery: "gate"} // the gate's confirmation keeps it open until after the kill
	r.send(task)
	carrier := r.await("t", model.Carrying).Robot
	node.Kill()
	r.coordinator("use_sim_time:=true") // at once, while the graph still lists the dead one
	if s := r.send(task); s.State != model.Carrying || s.Robot != carrier {
		t.Fatalf("after the restart: %+v", s)
	}
	r.until("unloading", func() bool {
		return call[msg.ConfirmResponse](r, "confirm", msg.ConfirmRequest{ID: "t", Action: model.Deliver}).Success
	})
	if done := r.await("t", model.Done); done.Robot != carrier {
		t.Errorf("got %+v", done)
	}
}

func TestASecondCoordinatorRefusesToDrive(t *testing.T) {
	r := newRig(t)
	first := r.coordinator()
	r.until("it to be clearly the older", func() bool { return len(*r.states) > 2 })
	// With a journal of its own, as on another host, only ROS can tell it of the first.
	second := r.launch("journal:=" + filepath.Join(r.Home, "other"))
	if second.Wait() != 1 || !second.Says("another coordinator") {
		t.Errorf("the second wrote:\n%s", second.Output())
	}
	neighbour := r.Start("coordinator", append(rostest.Params(r.site, "dashboard:=off"), "-r", "__ns:=/annex")...)
	r.until("a fleet in another namespace", func() bool { return neighbour.Says(" ready ") })
	if !first.Running() {
		t.Error("the first has stopped")
	}
}
