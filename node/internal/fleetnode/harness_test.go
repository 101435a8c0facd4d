//go:build ros

package fleetnode_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
	"github.com/tokenfleet/tokenfleet/node/internal/rostest"
)

// hall has robot a at (0.5, 0.5) and robot b at (0.5, 2.5).
const hall = `tokenfleet_site: 1
cell_size: 1
grid: |
  .....#.
  .......
  .....#.
stations:
  - {name: shelf, at: [2, 0]}
  - {name: dock, at: [4, 0]}
  - {name: gate, at: [2, 2], confirm: true}
  - {name: far, at: [6, 2]}
parking:
  - {name: pa, at: [0, 0]}
  - {name: pb, at: [0, 2]}
  - {name: spare, at: [6, 0]}
robots:
  - {name: a, at: pa}
  - {name: b, at: pb}
`

// rig is a world with the site hall, and a node that hears all that a coordinator says.
type rig struct {
	*rostest.World
	t           *testing.T
	site        string
	probe       *rcl.Node
	tasks       *rcl.Publisher[msg.Task]
	statuses    *[]*msg.TaskStatus
	states      *[]*msg.FleetState
	diagnostics *[]*msg.DiagnosticArray
}

func newRig(t *testing.T) *rig {
	t.Parallel()
	w := rostest.New(t)
	probe := w.Node("probe")
	return &rig{
		World: w, t: t, site: "site:=" + w.Write("hall.yaml", hall), probe: probe,
		tasks:       rostest.Must(rcl.NewPublisher[msg.Task](probe, "fleet/tasks", rcl.Reliable(2000))),
		statuses:    rostest.Collect[msg.TaskStatus](probe, "fleet/task_status", rcl.Latched(4000)),
		states:      rostest.Collect[msg.FleetState](probe, "fleet/state", rcl.Latched(1)),
		diagnostics: rostest.Collect[msg.DiagnosticArray](probe, "/diagnostics", rcl.Reliable(10)),
	}
}

func (r *rig) launch(parameters ...string) *rostest.Process {
	return r.Start("coordinator", rostest.Params(append([]string{r.site, "dashboard:=off"}, parameters...)...)...)
}

func (r *rig) coordinator(parameters ...string) *rostest.Process {
	r.t.Helper()
	p := r.launch(parameters...)
	r.until("the coordinator", func() bool { return p.Says(" ready ") })
	return p
}

// fleet starts a coordinator and fake robots in fast simulated time.
func (r *rig) fleet(parameters ...string) *rostest.Process {
	r.t.Helper()
	r.Start("fake_robots", rostest.Params(append([]string{r.site, "clock_rate:=20.0"}, parameters...)...)...)
	p := r.coordinator(append(parameters, "use_sim_time:=true")...)
	r.until("idle robots", func() bool {
		return r.robot("a").Name != "" && r.robot("a").State == model.Idle && r.robot("b").State == model.Idle
	})
	return p
}

func (r *rig) until(what string, done func() bool) {
	r.t.Helper()
	r.Until(r.probe, what, done)
}

func (r *rig) state() *msg.FleetState {
	if len(*r.states) == 0 {
		return &msg.FleetState{}
	}
	return (*r.states)[len(*r.states)-1]
}

func (r *rig) robot(name string) msg.RobotState {
	if at := slices.IndexFunc(r.state().Robots, func(s msg.RobotState) bool { return s.Name == name }); at >= 0 {
		return r.state().Robots[at]
	}
	return msg.RobotState{}
}

// send publishes a task until it is answered, as a warehouse system would, and returns the answer.
func (r *rig) send(task msg.Task) *msg.TaskStatus {
	r.t.Helper()
	var sent time.Time
	before, at := len(*r.statuses), -1
	r.until("an answer to "+task.ID, func() bool {
		if time.Since(sent) > time.Second {
			sent = time.Now()
			r.tasks.Queue(&task)
		}
		at = slices.IndexFunc((*r.statuses)[before:], func(s *msg.TaskStatus) bool { return s.Task == task })
		return at >= 0
	})
	return (*r.statuses)[before+at]
}

func (r *rig) await(id string, state model.TaskState) *msg.TaskStatus {
	r.t.Helper()
	at := -1
	r.until(id+" to be "+state.String(), func() bool {
		at = slices.IndexFunc(*r.statuses, func(s *msg.TaskStatus) bool { return s.Task.ID == id && s.State == state })
		return at >= 0
	})
	return (*r.statuses)[at]
}

// diagnostic waits for a new report with the named status whose message holds the text.
func (r *rig) diagnostic(name, text string) msg.DiagnosticStatus {
	r.t.Helper()
	var found msg.DiagnosticStatus
	*r.diagnostics = nil
	r.until("the diagnostic "+name+": "+text, func() bool {
		for _, report := range *r.diagnostics {
			for _, status := range report.Status {
				if status.Name == "coordinator: "+name && strings.Contains(status.Message, text) {
					found = status
				}
			}
		}
		return found.Name != ""
	})
	return found
}

// stand publishes a robot's odometry ten times a second. The test may change the returned message.
func (r *rig) stand(topic string, x, y float64) *msg.Odometry {
	odometry := &msg.Odometry{Header: msg.Header{FrameID: "map"}, Pose: msg.PoseWithCovariance{Pose: msg.PoseOf(x, y, 0)}}
	publisher := rostest.Must(rcl.NewPublisher[msg.Odometry](r.probe, topic, rcl.BestEffort(1)))
	r.probe.WallTimer(100*time.Millisecond, func() {
		now := *odometry
		now.Header.Stamp = msg.TimeOf(time.Now())
		publisher.Queue(&now)
	})
	return odometry
}

func call[Response, Request rcl.Message](r *rig, service string, request Request) *Response {
	r.t.Helper()
	return rostest.Call[Response](r.World, r.probe, "fleet/"+service, request)
}

func (r *rig) expect(what string, reply msg.Reply, code model.Code) {
	r.t.Helper()
	if reply.Code != code || reply.Success != (code == msg.CodeOK) || reply.Reason == "" {
		r.t.Fatalf("%s: got %+v, want code %s", what, reply, code)
	}
}
