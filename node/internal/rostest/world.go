//go:build ros

// Package rostest runs tests against real nodes: each test gets a ROS domain of its own on loopback,
// freshly built programs, and the end of every process that it started. Run such tests with
//
//	scripts/ros-env go test -tags ros ./node/...
package rostest

import (
	"context"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/node/internal/isolate"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
)

// Patience is how long a test waits for something that should happen. It is spent only on a failure.
const Patience = 90 * time.Second

func init() { must(isolate.Loopback()) }

func must(err error) {
	if err != nil {
		panic(err)
	}
}

// World is a ROS domain that no other test on this machine uses while this one runs.
type World struct {
	Domain    int
	Home      string // ROS_HOME: an empty folder, for the test's own files too
	t         testing.TB
	processes []*Process
}

// New makes a world that ends with the test. Tests in different worlds may run in parallel.
func New(t testing.TB) *World {
	t.Helper()
	domain, claim, err := isolate.Domain()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { claim.Close() })
	return &World{Domain: domain, Home: t.TempDir(), t: t}
}

// Env is the environment of a process in this world.
func (w *World) Env() []string {
	return append(os.Environ(), "ROS_DOMAIN_ID="+strconv.Itoa(w.Domain), "ROS_HOME="+w.Home, "PYTHONUNBUFFERED=1")
}

// Write puts a file into Home and returns its path.
func (w *World) Write(name, content string) string {
	w.t.Helper()
	path := filepath.Join(w.Home, name)
	if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
		w.t.Fatal(err)
	}
	return path
}

// Node makes a node in the test's own process. Its handlers run during Until, Call and Spin.
func (w *World) Node(name string, args ...string) *rcl.Node {
	w.t.Helper()
	node, err := rcl.NewNodeInDomain(name, args, w.Domain)
	if err != nil {
		w.t.Fatal(err)
	}
	w.t.Cleanup(func() {
		if err := node.Close(); err != nil {
			w.t.Error(err)
		}
	})
	return node
}

// Spin runs a node's handlers for a while.
func (w *World) Spin(node *rcl.Node, d time.Duration) {
	w.t.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), d)
	defer cancel()
	if err := node.Spin(ctx); err != nil {
		w.t.Fatal(err)
	}
}

// Until spins a node, which may be nil, until done reports true. It fails the test after Patience, or
// as soon as a process of this world has failed that the test has not killed or waited for.
func (w *World) Until(node *rcl.Node, what string, done func() bool) {
	w.t.Helper()
	const poll = 10 * time.Millisecond
	for deadline := time.Now().Add(Patience); !done(); {
		for _, p := range w.processes {
			if p.failedUnexpectedly() && !done() {
				w.t.Fatalf("%s ended with %v while waiting for %s", p.name, p.cmd.ProcessState, what)
			}
		}
		if time.Now().After(deadline) {
			w.t.Fatalf("gave up waiting for %s", what)
		}
		if node == nil {
			time.Sleep(poll)
		} else {
			w.Spin(node, poll)
		}
	}
}

// Call calls a service once it is there, and returns its response.
func Call[Response, Request rcl.Message](w *World, node *rcl.Node, service string, request Request) *Response {
	w.t.Helper()
	client := Must(rcl.NewClient[Request, Response](node, service))
	defer client.Close()
	w.Until(node, "the service "+service, client.Ready)
	var response *Response
	Must(client.Call(&request, func(r *Response) { response = r }))
	w.Until(node, "an answer from "+service, func() bool { return response != nil })
	return response
}

// Collect subscribes to a topic, and appends each message to the returned list.
func Collect[T rcl.Message](node *rcl.Node, topic string, qos rcl.QoS) *[]*T {
	all := new([]*T)
	Must(rcl.Subscribe(node, topic, qos, func(m *T) { *all = append(*all, m) }))
	return all
}

// Must returns the value of a call that a test's set-up cannot do without.
func Must[T any](value T, err error) T {
	must(err)
	return value
}

// Params turns "name:=value" pairs into ROS arguments.
func Params(pairs ...string) []string {
	args := []string{"--ros-args"}
	for _, pair := range pairs {
		args = append(args, "-p", pair)
	}
	return args
}

// Root is the checkout's folder.
func Root() string {
	folder := Must(os.Getwd())
	return folder[:strings.LastIndex(folder+"/", "/node/")]
}

// Shared returns the path of a file in the folder of outside data beside the checkout, or skips the test.
func Shared(t testing.TB, name string) string {
	t.Helper()
	path := filepath.Join(Root(), "..", "shared", name)
	if _, err := os.Stat(path); err != nil {
		t.Skipf("needs a file that is no part of the project: %v", err)
	}
	return path
}
