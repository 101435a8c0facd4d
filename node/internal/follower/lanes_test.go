//go:build ros

package follower

import (
	"math"
	"path/filepath"
	"testing"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
	"github.com/tokenfleet/tokenfleet/node/internal/rostest"
)

const (
	// The way from the shelf to the dock has two gentle bends, and is slow between x = 2 and x = 3.
	bentLane = `tokenfleet_site: 2
robot_radius: 0.3
tolerance: 0.2
kinds: [{name: tugger, robot_radius: 0.4, speed: 0.5}]
nodes:
  - {name: home, x: 0, y: 1.5, level: ground}
  - {name: shelf, x: 0.5, y: 0, level: ground}
  - {name: a, x: 2, y: 0.2, level: ground}
  - {name: b, x: 3, y: 0.6, level: ground}
  - {name: dock, x: 3.8, y: 1.1, level: ground}
  - {name: top0, x: 2.5, y: 0.4, level: top}
  - {name: top1, x: 5, y: 0.4, level: top}
lanes:
  - {from: home, to: shelf}
  - {from: shelf, to: a}
  - {from: a, to: b, speed: 0.25}
  - {from: b, to: dock}
  - {from: top0, to: top1}
stations:
  - {name: shelf, at: shelf, use: pickup}
  - {name: dock, at: dock, use: delivery, yaw: -1.5, dwell: 1}
parking: [{at: home}, {at: top0}]
robots: [{name: robot0, at: home, kind: tugger, yaw: -1.2}, {name: robot1, at: top0}]
`
	shortLanes = `tokenfleet_site: 2
nodes: [{name: home, x: 0, y: 0}, {name: shelf, x: 1.2, y: 0.5}, {name: a, x: 1.3, y: 0.56}, {name: dock, x: 2, y: 1.6}]
lanes: [{from: home, to: shelf}, {from: shelf, to: a}, {from: a, to: dock}]
stations: [{name: shelf, at: shelf, use: pickup}, {name: dock, at: dock, use: delivery, yaw: 3}]
parking: [{at: home}]
robots: [{name: robot0, at: home}]
`
)

// The other robot stands right above the lane, on another level.
func TestARobotKeepsToItsKindItsLanesLimitAndTheStationsHeading(t *testing.T) {
	t.Parallel()
	for _, driver := range []string{"plan", toCmdVel, toNav2} {
		t.Run(driver, func(t *testing.T) {
			t.Parallel()
			f, own := newFleet(t, bentLane), []string{"clock_rate:=6", "odom_rate:=20"}
			if driver == toNav2 {
				server := startServer(f.World, "--ros-args", "-p", "use_sim_time:=true")
				f.Until(nil, "the server", func() bool { return server.Says("ready") })
			}
			if driver != "plan" {
				f.Start("follower", f.params("robot:=robot0", "output:="+driver)...)
				own = append(own, "drive:=cmd_vel")
			}
			n := f.Node("probe")
			top, slow, askew := 0.0, 0.0, math.Pi
			rostest.Must(rcl.Subscribe(n, "robot0/odom", rcl.Reliable(1000), func(m *msg.Odometry) {
				at, speed := m.Pose.Pose.Flat(), m.Twist.Twist.Linear.X
				if top = max(top, speed); at.X > 2.05 && at.X < 2.95 {
					slow = max(slow, speed)
				}
				if plane.Distance(at, plane.Pose{X: 3.8, Y: 1.1}) < 0.1 && math.Abs(m.Twist.Twist.Angular.Z) < 0.05 {
					askew = min(askew, math.Abs(plane.Wrap(at.Yaw+1.5)))
				}
			}))
			robots := f.robots(own...)
			orders := f.Start("fake_tasks", f.params("tasks:=1", "rate:=0")...)
			f.Until(n, "the delivery", func() bool { return orders.Says("tasks done: 1 of 1") })
			if top < 0.4 || top > 0.51 || slow < 0.2 || slow > 0.27 || askew > 0.26 || robots.Says("contact:") {
				t.Errorf("it drove at %.2f m/s, at %.2f on the slow lane, and stood %.2f rad from the heading\n%s", top, slow, askew, robots.Output())
			}
		})
	}
}

func TestTheExampleRobotDrivesOnLanesUnchanged(t *testing.T) {
	t.Parallel()
	w := rostest.New(t)
	site := "site:=" + w.Write("site.yaml", shortLanes)
	w.Exec("python3", filepath.Join(rostest.Root(), "examples", "robot.py"), "robot0", "0", "0")
	w.Start("coordinator", rostest.Params(site, "dashboard:=off", "journal:=off")...)
	if orders := w.Start("fake_tasks", rostest.Params(site, "tasks:=1", "rate:=0")...); orders.Wait() != 0 {
		t.Errorf("the task was not done:\n%s", orders.Output())
	}
}
