//go:build ros

package rcl_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
	"github.com/tokenfleet/tokenfleet/node/internal/rostest"
)

func TestEveryStructMatchesItsType(t *testing.T) {
	for _, check := range []func() error{
		rcl.Check[msg.Clock], rcl.Check[msg.Twist], rcl.Check[msg.TwistStamped], rcl.Check[msg.Odometry],
		rcl.Check[msg.Path], rcl.Check[msg.OccupancyGrid], rcl.Check[msg.DiagnosticArray], rcl.Check[msg.MarkerArray],
		rcl.Check[msg.Task], rcl.Check[msg.TaskStatus], rcl.Check[msg.Plan], rcl.Check[msg.Delay],
		rcl.Check[msg.FleetState], rcl.Check[msg.Presence],
		rcl.Check[msg.SubmitTaskRequest], rcl.Check[msg.SubmitTaskResponse],
		rcl.Check[msg.CancelTaskRequest], rcl.Check[msg.CancelTaskResponse],
		rcl.Check[msg.ConfirmRequest], rcl.Check[msg.ConfirmResponse],
		rcl.Check[msg.SetPausedRequest], rcl.Check[msg.SetPausedResponse],
		rcl.Check[msg.AddRobotRequest], rcl.Check[msg.AddRobotResponse],
		rcl.Check[msg.RemoveRobotRequest], rcl.Check[msg.RemoveRobotResponse],
		rcl.Check[msg.UnloadTaskRequest], rcl.Check[msg.UnloadTaskResponse],
		rcl.Check[msg.ClearRobotRequest], rcl.Check[msg.ClearRobotResponse],
		rcl.Check[msg.SetClosedRequest], rcl.Check[msg.SetClosedResponse],
	} {
		if err := check(); err != nil {
			t.Error(err)
		}
	}
}

// odometry and the types below give any struct a ROS type's name.
type odometry[T any] struct{ Pose T }

func (odometry[T]) ROSType() string { return "nav_msgs/msg/Odometry" }

type noPackage struct{}

func (noPackage) ROSType() string { return "absent_msgs/msg/Thing" }

type noType struct{}

func (noType) ROSType() string { return "nav_msgs/msg/Thing" }

func TestAMismatchIsNamed(t *testing.T) {
	for want, err := range map[string]error{
		"PoseWithCovariance does not match its Go struct: field Mass is not in": rcl.Check[odometry[struct{ Mass float64 }]](),
		"field pose is struct, not string":                                      rcl.Check[odometry[string]](),
		"field covariance is an array of 36, not [9]float64":                    rcl.Check[odometry[struct{ Covariance [9]float64 }]](),
		"field covariance is float64, not float32":                              rcl.Check[odometry[struct{ Covariance [36]float32 }]](),
	} {
		if _, named := errors.AsType[*rcl.MismatchError](err); !named || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a MismatchError with %q", err, want)
		}
	}
	for _, err := range []error{rcl.Check[noPackage](), rcl.Check[noType]()} {
		if !errors.Is(err, rcl.ErrTypeNotFound) {
			t.Errorf("got %v, want ErrTypeNotFound", err)
		}
	}
	if err := rcl.Check[odometry[struct {
		Mass   float64     `ros:",optional"`
		Hidden func()      `ros:"-"`
		Spread [36]float64 `ros:"covariance"`
	}]](); err != nil {
		t.Error(err)
	}
}

// One C message serves every publish, so each must leave nothing of the last one behind.
func TestMessagesArriveAsSent(t *testing.T) {
	t.Parallel()
	w := rostest.New(t)
	sender, receiver := w.Node("sender"), w.Node("receiver")
	publisher := rostest.Must(rcl.NewPublisher[msg.MarkerArray](sender, "markers", rcl.Latched(1)))
	var got *msg.MarkerArray
	rostest.Must(rcl.Subscribe(receiver, "markers", rcl.Latched(1), func(m *msg.MarkerArray) {
		got = m
		receiver.Stop(nil)
	}))
	text := rapid.StringMatching(`[^\x00]{0,40}`)
	marker := rapid.Custom(func(t *rapid.T) msg.Marker {
		return msg.Marker{
			NS: text.Draw(t, "ns"), Text: text.Draw(t, "text"), ID: rapid.Int32().Draw(t, "id"),
			Pose:   rapid.Make[msg.Pose]().Draw(t, "pose"),
			Points: append([]msg.Point(nil), rapid.SliceOf(rapid.Make[msg.Point]()).Draw(t, "points")...),
		}
	})
	rapid.Check(t, func(t *rapid.T) {
		sent := &msg.MarkerArray{Markers: append([]msg.Marker(nil), rapid.SliceOf(marker).Draw(t, "markers")...)}
		if err := publisher.Publish(sent); err != nil {
			t.Fatal(err)
		}
		got = nil
		w.Spin(receiver, rostest.Patience)
		if !reflect.DeepEqual(got, sent) {
			t.Fatalf("got %+v", got)
		}
	})
}

func TestALateSubscriberGetsAQueuedBurstInOrder(t *testing.T) {
	t.Parallel()
	const burst = 3000
	w := rostest.New(t)
	publisher := rostest.Must(rcl.NewPublisher[msg.Task](w.Node("sender"), "tasks", rcl.Latched(burst)))
	for i := range burst {
		publisher.Queue(&msg.Task{Priority: int32(i)})
	}
	receiver := w.Node("receiver")
	got := rostest.Collect[msg.Task](receiver, "tasks", rcl.Latched(burst))
	w.Until(receiver, "the burst", func() bool { return len(*got) == burst })
	for i, task := range *got {
		if int(task.Priority) != i {
			t.Fatalf("message %d came in place %d", task.Priority, i)
		}
	}
	if publisher.Subscribers() != 1 || receiver.CountPublishers("/tasks") != 1 || !publisher.AwaitAcks(rostest.Patience) {
		t.Error("the graph does not show one publisher and one subscription that has everything")
	}
}

func TestAHandlerMayCloseItsSubscription(t *testing.T) {
	t.Parallel()
	w := rostest.New(t)
	node := w.Node("node")
	publisher := rostest.Must(rcl.NewPublisher[msg.Task](node, "tasks", rcl.Latched(5)))
	for range 5 {
		publisher.Queue(&msg.Task{})
	}
	heard := 0
	var once *rcl.Subscription
	once = rostest.Must(rcl.Subscribe(node, "tasks", rcl.Latched(5), func(*msg.Task) { heard++; once.Close() }))
	all := rostest.Collect[msg.Task](node, "tasks", rcl.Latched(5))
	w.Until(node, "five messages", func() bool { return len(*all) == 5 })
	if heard != 1 {
		t.Errorf("heard %d messages, want 1", heard)
	}
	publisher.Close()
	if err := publisher.Publish(&msg.Task{}); !errors.Is(err, rcl.ErrClosed) {
		t.Errorf("got %v, want ErrClosed", err)
	}
}

func TestServices(t *testing.T) {
	t.Parallel()
	w := rostest.New(t)
	server, caller := w.Node("server"), w.Node("caller")
	if err := rcl.Serve(server, "remove", func(r *msg.RemoveRobotRequest) msg.RemoveRobotResponse {
		return msg.RemoveRobotResponse{Reason: r.Robot}
	}); err != nil {
		t.Fatal(err)
	}
	spinInBackground(t, server)
	client := rostest.Must(rcl.NewClient[msg.RemoveRobotRequest, msg.RemoveRobotResponse](caller, "remove"))
	w.Until(caller, "the server", client.Ready)
	forget := rostest.Must(client.Call(&msg.RemoveRobotRequest{}, func(*msg.RemoveRobotResponse) { t.Error("not forgotten") }))
	forget()
	answered := 0
	for i := range 100 {
		rostest.Must(client.Call(&msg.RemoveRobotRequest{Robot: fmt.Sprint(i)}, func(r *msg.RemoveRobotResponse) {
			if answered++; r.Reason != fmt.Sprint(i) {
				t.Errorf("call %d got the answer to %s", i, r.Reason)
			}
		}))
	}
	w.Until(caller, "all answers", func() bool { return answered == 100 })
}

func spinInBackground(t *testing.T, node *rcl.Node) {
	done := make(chan error)
	go func() { done <- node.Spin(t.Context()) }()
	t.Cleanup(func() {
		if err := <-done; err != nil {
			t.Error(err)
		}
	})
}

// echo sends plans of changing sizes to itself, each when the last has arrived.
func echo(tb testing.TB) (run func(messages int)) {
	node := rostest.New(tb).Node("echo")
	publisher := rostest.Must(rcl.NewPublisher[msg.Plan](node, "plan", rcl.Latched(1)))
	left, long := 0, strings.Repeat("x", 64)
	send := func() {
		waypoints := []msg.Waypoint{{Task: long[:left%64]}, {}, {Task: long}}
		if err := publisher.Publish(&msg.Plan{Waypoints: waypoints[:left%4]}); err != nil {
			node.Stop(err)
		}
	}
	rostest.Must(rcl.Subscribe(node, "plan", rcl.Latched(1), func(*msg.Plan) {
		if left--; left == 0 {
			node.Stop(nil)
			return
		}
		send()
	}))
	return func(messages int) {
		left = messages
		send()
		ctx, cancel := context.WithTimeout(tb.Context(), 10*time.Minute)
		defer cancel()
		if err := node.Spin(ctx); err != nil || left > 0 {
			tb.Fatalf("%d messages did not arrive: %v", left, err)
		}
	}
}

func residentBytes(tb testing.TB) int {
	var size, pages int
	if _, err := fmt.Sscan(string(rostest.Must(os.ReadFile("/proc/self/statm"))), &size, &pages); err != nil {
		tb.Fatal(err)
	}
	return pages * os.Getpagesize()
}

// BenchmarkMillionMessages fails on a leak: the smallest, one allocation a message, would be 32 MB.
func BenchmarkMillionMessages(b *testing.B) {
	run := echo(b)
	run(100_000)
	for b.Loop() {
		before := residentBytes(b)
		run(1_000_000)
		grown := float64(residentBytes(b)-before) / 1e6
		if b.ReportMetric(grown, "MB-grown"); grown > 8 {
			b.Errorf("memory grew by %.1f MB", grown)
		}
	}
}
