//go:build ros

package rcl_test

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"go.uber.org/zap"

	"github.com/tokenfleet/tokenfleet/config"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/params"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
	"github.com/tokenfleet/tokenfleet/node/internal/rostest"
)

func TestRemappingAndNamespaces(t *testing.T) {
	t.Parallel()
	node := rostest.New(t).Node("a", "--ros-args", "-r", "__node:=b", "-r", "__ns:=/hall", "-r", "old:=new")
	if node.FullName() != "/hall/b" {
		t.Errorf("the node is %s", node.FullName())
	}
	for name, want := range map[string]string{"old": "/hall/new", "~/own": "/hall/b/own", "/top": "/top"} {
		if got := rostest.Must(rcl.NewPublisher[msg.Task](node, name, rcl.Reliable(1))).Topic(); got != want {
			t.Errorf("%s became %s, want %s", name, got, want)
		}
	}
	if _, err := rcl.NewPublisher[msg.Task](node, "no good", rcl.Reliable(1)); err == nil || !strings.Contains(err.Error(), "no good") {
		t.Errorf("a bad name gave %v", err)
	}
}

func TestBadArgumentsAreNamed(t *testing.T) {
	t.Parallel()
	w := rostest.New(t)
	for want, args := range map[string][]string{
		`unknown argument "k:=1"`: {"k:=1"},
		`unknown argument "--k"`:  {"--ros-args", "--k"},
		"absent.yaml":             {"--ros-args", "--params-file", "absent.yaml"},
		"tab.yaml: yaml: line 2":  {"--ros-args", "--params-file", w.Write("tab.yaml", "node:\n\tros__parameters: {}\n")},
		"use_sim_time":            rostest.Params("use_sim_time:=perhaps"),
	} {
		if _, err := rcl.NewNodeInDomain("node", args, w.Domain); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v gave %v, want %q", args, err, want)
		}
	}
}

func TestParameters(t *testing.T) {
	t.Parallel()
	w := rostest.New(t)
	file := w.Write("params.yaml", `/**:
  ros__parameters: {site: s, k: 3, seed: 5, p: 1}
hall:
  coordinator:
    ros__parameters:
      speed: 2
      without: [improve]
      robots: {r1: {odom_topic: own}}
/*/other:
  ros__parameters: {unheard_of: 1}
`)
	node := w.Node("coordinator", "--ros-args", "-r", "__ns:=/hall", "--params-file", file, "-p", "k:=4",
		"-p", "coordinator:p:=0.5", "-p", "other:k:=9")
	got := config.NodeDefaults()
	if err := params.Configure(node, config.NodeTable(), &got); err != nil {
		t.Fatal(err)
	}
	if got.K != 4 || got.P != 0.5 || got.Seed != 5 || got.Speed != 2 || got.Without == 0 || got.Names("r1").OdomTopic != "own" {
		t.Errorf("got %+v", got)
	}
	if !node.Given("k") || node.Given("pd") {
		t.Error("Given is wrong")
	}
	spinInBackground(t, node)
	client := w.Exec("python3", "testdata/parameters.py", "/hall/coordinator")
	if client.Wait() != 0 {
		t.Error("rclpy's parameter client disagrees")
	}
}

func TestABadParameterNamesItsLine(t *testing.T) {
	t.Parallel()
	w := rostest.New(t)
	for line, want := range map[string]string{
		"speeed: 1":   `params.yaml:4: unknown setting "speeed"; did you mean speed?`,
		"speed: fast": `params.yaml:4: speed is "fast"`,
		"speed: -1":   "params.yaml:4: speed is -1",
	} {
		file := w.Write("params.yaml", "node:\n  ros__parameters:\n    site: s\n    "+line+"\n")
		settings := config.NodeDefaults()
		err := params.Configure(w.Node("node", "--ros-args", "--params-file", file), config.NodeTable(), &settings)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %q", line, err, want)
		}
	}
}

func TestSimulatedTime(t *testing.T) {
	t.Parallel()
	w := rostest.New(t)
	node := w.Node("node", rostest.Params("use_sim_time:=true")...)
	var fired []int64
	node.Timer(10*time.Second, func() { fired = append(fired, node.Now().Unix()) })
	if !node.Now().IsZero() {
		t.Errorf("the time is %v before /clock", node.Now())
	}
	clock := rostest.Must(rcl.NewPublisher[msg.Clock](node, "/clock", rcl.Reliable(1)))
	for _, second := range []int32{100, 105, 110, 119, 150, 7, 8, 17} {
		w.Until(node, "the clock", func() bool {
			clock.Queue(&msg.Clock{Clock: msg.Time{Sec: second}})
			return node.Now().Unix() == int64(second)
		})
	}
	if want := []int64{100, 110, 150, 7, 17}; !slices.Equal(fired, want) {
		t.Errorf("the timer fired at %v, want %v", fired, want)
	}
}

type logEntry struct {
	Level     uint8
	Name, Msg string
}

func (logEntry) ROSType() string { return "rcl_interfaces/msg/Log" }

func TestLogsReachRosout(t *testing.T) {
	t.Parallel()
	w := rostest.New(t)
	log := w.Node("talker", "--ros-args", "--log-level", "talker:=warn").Logger()
	log.Info("below the level")
	log.With(zap.String("robot", "r1")).Warn("late", zap.Duration("lag", time.Second))
	listener := w.Node("listener")
	got := rostest.Collect[logEntry](listener, "/rosout", rcl.Latched(10))
	w.Until(listener, "a log entry", func() bool { return len(*got) > 0 })
	if want := (logEntry{30, "talker", `late {"robot": "r1", "lag": "1s"}`}); *(*got)[0] != want {
		t.Errorf("got %+v, want %+v", (*got)[0], want)
	}
}

func TestAnotherGoroutineWakesTheLoop(t *testing.T) {
	t.Parallel()
	node := rostest.New(t).Node("node")
	enough, count := errors.New("enough"), 0
	for range 100 {
		go node.Post(func() {
			if count++; count == 100 {
				node.WallTimer(time.Millisecond, func() { node.Stop(enough) })
			}
		})
	}
	if err := node.Spin(t.Context()); !errors.Is(err, enough) {
		t.Errorf("Spin returned %v", err)
	}
}
