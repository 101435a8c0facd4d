//go:build ros

package fleetnode_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/config"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/params"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
	"github.com/tokenfleet/tokenfleet/node/internal/rostest"
)

func TestABadSiteOrParameterStopsTheNode(t *testing.T) {
	r := newRig(t)
	site := func(name, old, changed string) []string {
		return rostest.Params("site:=" + r.Write(name, strings.Replace(hall, old, changed, 1)))
	}
	file := r.Write("params.yaml", "/**:\n  ros__parameters:\n    algorithm: a-star\n")
	cases := map[string][]string{
		"site is not set":                  nil,
		"absent.yaml":                      rostest.Params("site:=absent.yaml"),
		`did you mean algorithm?`:          rostest.Params(r.site, "algorithms:=tp"),
		"k is -1":                          rostest.Params(r.site, "k:=-1"),
		"are too small":                    rostest.Params(r.site, "robot_radius:=1"),
		`topic /b/fleet_plan is robot "a"`: rostest.Params(r.site, "robots.a.plan_topic:=b/fleet_plan"),
		"params.yaml:3: algorithm":         append(rostest.Params(r.site), "--params-file", file),
		"wall.yaml:9:":                     site("wall.yaml", "[4, 0]", "[5, 0]"),
		"jam.yaml:11:":                     site("jam.yaml", "[4, 0]", "[5, 1]"),
		"is no valid topic name":           rostest.Params(r.site, "robots.a.odom_topic:=no-good"),
	}
	for want, args := range cases {
		if p := r.Start("coordinator", args...); p.Wait() != 1 || !p.Says(want) {
			t.Errorf("%v should stop the node with %q, and gave:\n%s", args, want, p.Output())
		}
	}
}

func TestBadTasksAreRefusedAndRepeatsAnswered(t *testing.T) {
	r := newRig(t)
	node := r.coordinator()
	good := msg.Task{ID: "t <b>1</b>", Pickup: "shelf", Delivery: "4,0"}
	first := r.send(good)
	if again := r.send(good); first.State != model.Waiting || again.Submitted != first.Submitted {
		t.Errorf("got %+v, and for the repeat %+v", first, again)
	}
	for code, task := range map[model.Code]msg.Task{
		model.CodeUnknownStation: {ID: "t2", Pickup: "moon", Delivery: "dock"},
		model.CodeIDInUse:        {ID: good.ID, Pickup: "dock", Delivery: "shelf"},
		model.CodeInvalid:        {Pickup: "dock", Delivery: "shelf"},
	} {
		if s := r.send(task); s.State != model.Refused || s.Code != code || s.Reason == "" {
			t.Errorf("%+v: got %+v, want %s", task, s, code)
		}
		if a := call[msg.SubmitTaskResponse](r, "submit_task", msg.SubmitTaskRequest{Task: task}); a.Success || a.Code != code {
			t.Errorf("%+v through the service: got %+v, want %s", task, a, code)
		}
	}

	for i := range 1000 {
		r.tasks.Queue(&msg.Task{ID: fmt.Sprint("burst", i), Pickup: "shelf", Delivery: "dock"})
	}
	r.until("a burst to be accepted whole", func() bool { return r.state().TasksWaiting == 1001 })
	r.await("burst999", model.Waiting)

	if node.Signal(syscall.SIGTERM); node.Wait() != 0 {
		t.Error("SIGTERM is no clean exit")
	}
}

func TestBadOdometryIsIgnoredWithADiagnostic(t *testing.T) {
	r := newRig(t)
	plans := rostest.Collect[msg.Plan](r.probe, "a/fleet_plan", rcl.Latched(1))
	odometry := r.stand("elsewhere", math.NaN(), 0.5)
	r.coordinator("robots.a.odom_topic:=elsewhere")
	silent := r.diagnostic("b never_heard", "/b/odom")
	if !slices.ContainsFunc(silent.Values, func(v msg.KeyValue) bool { return v.Key == "remedy" && v.Value != "" }) {
		t.Errorf("no remedy in %+v", silent)
	}
	r.diagnostic("a bad_odometry", "elsewhere")
	odometry.Pose.Pose.Position.X, odometry.Header.FrameID = 1.5, "odom"
	r.diagnostic("a wrong_frame", `"odom"`)
	if len(*plans) > 0 {
		t.Fatalf("a robot with no usable odometry got %+v", (*plans)[0])
	}
	odometry.Header.FrameID = "map"
	r.diagnostic("a wrong_frame", "cleared")
	r.until("a plan", func() bool { return len(*plans) > 0 })
	if first := (*plans)[0]; first.Header.FrameID != "map" || first.Waypoints[0].X != 1.5 {
		t.Errorf("the plan does not start where the robot really is: %+v", first)
	}
}

func TestSimulatedTimeMayBeMissingPauseOrGoBack(t *testing.T) {
	r := newRig(t)
	r.stand("a/odom", 0.5, 0.5)
	r.stand("b/odom", 0.5, 2.5)
	r.coordinator("use_sim_time:=true", "silent_after:=20")
	r.diagnostic("no_clock", "/clock")

	clock := rostest.Must(rcl.NewPublisher[msg.Clock](r.probe, "/clock", rcl.Reliable(1)))
	setClock := func(second int32) {
		r.until("the clock", func() bool {
			clock.Queue(&msg.Clock{Clock: msg.Time{Sec: second}})
			return r.state().Header.Stamp.Sec == second
		})
	}
	setClock(5)
	r.Spin(r.probe, 3500*time.Millisecond) // longer than a missing clock is borne
	if paused := r.diagnostic("fleet", "all is well"); !slices.Contains(paused.Values, msg.KeyValue{Key: "clock", Value: "paused"}) {
		t.Errorf("got %+v", paused)
	}
	setClock(2)
	r.diagnostic("clock_went_back", "3s")
}

func TestShippedParameterFilesLoad(t *testing.T) {
	r := newRig(t)
	files := rostest.Must(filepath.Glob(filepath.Join(rostest.Root(), "config", "*.yaml")))
	if len(files) == 0 {
		t.Fatal("there are no parameter files")
	}
	for _, file := range files {
		got, defaults := config.NodeDefaults(), config.NodeDefaults()
		defaults.Site = "s"
		node := r.Node("coordinator", "--ros-args", "--params-file", file, "-p", "site:=s")
		if err := params.Configure(node, config.NodeTable(), &got); err != nil {
			t.Error(err)
		}
		if filepath.Base(file) != "coordinator.yaml" {
			continue
		}
		if !reflect.DeepEqual(got, defaults) {
			t.Errorf("%s claims to hold the defaults:\n got %+v\nwant %+v", file, got, defaults)
		}
		text, manual := rostest.Must(os.ReadFile(file)), rostest.Must(os.ReadFile(filepath.Join(rostest.Root(), "docs", "ros.md")))
		for _, s := range config.NodeTable() {
			if !strings.Contains(string(text), " "+s.Name+": ") || !strings.Contains(string(manual), "`"+s.Name+"`") {
				t.Errorf("%s or docs/ros.md lacks the parameter %s", file, s.Name)
			}
		}
	}
}
