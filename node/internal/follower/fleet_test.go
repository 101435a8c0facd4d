//go:build ros

package follower

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/localize"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
	"github.com/tokenfleet/tokenfleet/node/internal/rostest"
)

const (
	// Every way from a shelf to a dock crosses the others'.
	threeRobots = `tokenfleet_site: 1
cell_size: 1
origin: [10, -4]
grid: |
  ........
  ..##.#..
  ........
  ..#.##..
  ........
stations:
  - {name: shelf0, at: [0, 0], use: pickup}
  - {name: shelf1, at: [0, 4], use: pickup}
  - {name: dock0, at: [7, 0], use: delivery}
  - {name: dock1, at: [7, 4], use: delivery}
parking: [{at: [0, 2]}, {at: [7, 2]}, {at: [3, 1]}]
robots:
  - {name: robot0, at: [0, 2]}
  - {name: robot1, at: [7, 2], yaw: 3}
  - {name: robot2, at: [3, 1], yaw: -1}
`
	oneRobot = `tokenfleet_site: 1
cell_size: 1
grid: |
  .......
  .......
stations:
  - {name: shelf, at: [6, 1], use: pickup}
  - {name: dock, at: [1, 0], use: delivery}
parking: [{at: [0, 0]}]
robots: [{name: robot0, at: [0, 0]}]
`
)

// fleet is a coordinator on simulated time, and the parameters that every node gets.
type fleet struct {
	*rostest.World
	t      *testing.T
	shared []string
}

func newFleet(t *testing.T, site string, shared ...string) *fleet {
	f := &fleet{World: rostest.New(t), t: t}
	for _, program := range []string{"coordinator", "follower", "fake_robots", "fake_tasks"} {
		rostest.Program(t, program) // so that no node runs while the next is being built
	}
	f.shared = append(shared, "site:="+f.Write("site.yaml", site), "use_sim_time:=true", "dashboard:=off", "journal:=off")
	f.Start("coordinator", f.params()...)
	return f
}

func (f *fleet) params(own ...string) []string {
	return rostest.Params(slices.Concat(f.shared, own)...)
}

func (f *fleet) robots(own ...string) *rostest.Process {
	return f.Start("fake_robots", f.params(append([]string{"clock_rate:=20"}, own...)...)...)
}

// deliver requires that so many tasks are done without contact.
func (f *fleet) deliver(robots *rostest.Process, tasks int) {
	f.t.Helper()
	orders := f.Start("fake_tasks", f.params(fmt.Sprint("tasks:=", tasks), "rate:=0")...)
	if status := orders.Wait(); status != 0 || !orders.Says(fmt.Sprintf("tasks done: %d of %d", tasks, tasks)) {
		f.t.Errorf("fake_tasks ended with %d", status)
	}
	robots.Signal(syscall.SIGINT)
	if status := robots.Wait(); status != 0 || !robots.Says("contacts: 0") {
		f.t.Errorf("fake_robots ended with %d", status)
	}
	f.t.Log(orders.Output(), robots.Output())
}

func TestFollowersDriveAFleetWithoutContact(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct{ shared, base, faults []string }{
		"drifting, with a shared /tf": {
			shared: []string{"localization:=tf"}, faults: []string{"drift:=0.05", "slip:=0.05", "stall_rate:=0.03"},
		},
		"omnidirectional and stamped, with their own tf": {
			shared: []string{"localization:=tf", "tf_topic:=/{robot}/tf", "robots.robot1.odom_topic:=wheels"},
			base:   []string{"base:=omni", "stamped:=true"}, faults: []string{"drift:=0.05"},
		},
		"from their start poses": {shared: []string{"localization:=start_pose"}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := newFleet(t, threeRobots, c.shared...)
			for i := range 3 {
				f.Start("follower", append(f.params(append(c.base, fmt.Sprint("robot:=robot", i))...), "-r", fmt.Sprint("__node:=follower", i))...)
			}
			f.deliver(f.robots(slices.Concat(c.base, c.faults, []string{"drive:=cmd_vel"})...), 6)
		})
	}
}

// alerted waits for /diagnostics and fleet/state to give a cause for each robot, with the words in its remedy.
func (f *fleet) alerted(n *rcl.Node, code model.Code, remedy string, robots ...string) {
	f.t.Helper()
	states := rostest.Collect[msg.FleetState](n, "fleet/state", rcl.Latched(1))
	diagnostics := rostest.Collect[msg.DiagnosticArray](n, "/diagnostics", rcl.Reliable(10))
	f.Until(n, fmt.Sprintf("the alert %s, with %q", code, remedy), func() bool {
		if len(*states) == 0 || len(*diagnostics) == 0 {
			return false
		}
		return strings.Contains(fmt.Sprint(*(*diagnostics)[len(*diagnostics)-1]), remedy) && !slices.ContainsFunc(robots, func(robot string) bool {
			return !slices.ContainsFunc((*states)[len(*states)-1].Alerts, func(a model.Alert) bool {
				return a.Code == code && a.Robot == robot && strings.Contains(a.Remedy, remedy)
			})
		})
	})
}

// lastReleased returns the furthest waypoint that any of the plans releases.
func lastReleased(plans []*msg.Plan) (last msg.Waypoint) {
	for _, p := range plans {
		if p.Released > 0 && p.Waypoints[p.Released-1].Index >= last.Index {
			last = p.Waypoints[p.Released-1]
		}
	}
	return last
}

func TestAStaleTransformStopsReleasesAndSaysSo(t *testing.T) {
	t.Parallel()
	f := newFleet(t, oneRobot, "localization:=tf", "tf_timeout:=1", "silent_after:=60")
	// The robot knows where it is, and would drive on. Only the test tells the coordinator.
	robots := f.robots("localization:=start_pose", "clock_rate:=5")
	n := f.Node("localiser", rostest.Params("use_sim_time:=true")...)
	plans := rostest.Collect[msg.Plan](n, "robot0/fleet_plan", rcl.Latched(1))
	tf, localised := rostest.Must(rcl.NewPublisher[msg.TFMessage](n, "/tf", rcl.Reliable(1))), false
	n.Timer(100*time.Millisecond, func() {
		if localised {
			tf.Queue(transform("robot0/odom", 0.5, 0.5, 0))
		}
	})
	f.alerted(n, localize.CodeNoTransform, "start the robot's localisation", "robot0")

	localised = true
	f.Until(n, "the robot to be placed", func() bool { return lastReleased(*plans).Index > 0 })
	localised = false
	f.alerted(n, localize.CodeStaleTransform, "check the robot's localisation", "robot0")
	before, since := lastReleased(*plans), n.Now()
	rostest.Call[msg.SubmitTaskResponse](f.World, n, "fleet/submit_task",
		msg.SubmitTaskRequest{Task: msg.Task{ID: "first", Pickup: "shelf", Delivery: "dock"}})
	f.Until(n, "ten simulated seconds", func() bool { return n.Now().Sub(since) > 10*time.Second })
	if after := lastReleased(*plans); after.Index != before.Index {
		t.Fatalf("with a stale transform, the release went from %+v to %+v", before, after)
	}

	localised = true
	f.Until(n, "releases as far as the shelf", func() bool { return math.Abs(lastReleased(*plans).X-6.5) < 0.01 })
	robots.Signal(syscall.SIGINT)
}

func TestRobotsThatAllClaimTheOriginAreRefusedWithTheRemedy(t *testing.T) {
	t.Parallel()
	for frame, code := range map[string]model.Code{"odom": localize.CodeWrongFrame, "map": model.CodeAtOrigin} {
		t.Run(frame, func(t *testing.T) {
			t.Parallel()
			f := newFleet(t, strings.Replace(threeRobots, "[10, -4]", "[-4.5, -2.5]", 1)) // the origin is a free cell
			f.robots("localization:=start_pose", "odom_frame:="+frame)
			n := f.Node("probe")
			plans := rostest.Collect[msg.Plan](n, "robot1/fleet_plan", rcl.Latched(1))
			f.alerted(n, code, "start_pose", "robot0", "robot1", "robot2")
			orders := f.Start("fake_tasks", f.params("tasks:=1", "timeout:=3")...)
			f.Until(n, "fake_tasks to give up", func() bool { return orders.Says("no progress") })
			if orders.Wait() == 0 || lastReleased(*plans).Index != 0 {
				t.Errorf("fake_tasks passed, or %+v was released", lastReleased(*plans))
			}
		})
	}
}
