//go:build ros

package follower

import (
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/nav2check"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
	"github.com/tokenfleet/tokenfleet/node/internal/rostest"
)

func startServer(w *rostest.World, script ...string) *rostest.Process {
	return w.Exec("python3", append([]string{"testdata/follow_path_server.py"}, script...)...)
}

// patient keeps a busy machine from making the odometry stale, which would cancel a goal that a test waits for.
const patient = "odom_timeout:=2.0"

// withServer returns a stand whose follower and server have found each other.
func withServer(t *testing.T, script []string, params ...string) (*stand, *rostest.Process) {
	s := newStand(t, append(params, "output:=nav2", patient)...)
	server := startServer(s.World, script...)
	s.says(s.follower, "read Nav2's parameters")
	return s, server
}

// after waits until a process has written the texts, in this order, beyond what it had written before.
func (s *stand) after(do func(), p *rostest.Process, texts ...string) {
	before := len(p.Output())
	do()
	s.Until(s.node, strings.Join(texts, ", then "), func() bool {
		rest := p.Output()[before:]
		for _, text := range texts {
			_, later, found := strings.Cut(rest, text)
			if !found {
				return false
			}
			rest = later
		}
		return true
	})
}

func TestNav2GoalsAreReplacedRetriedAndCancelled(t *testing.T) {
	t.Parallel()
	s := newStand(t, "output:=nav2", "controller_id:=FollowPath", "speed:=0.5", patient)
	s.release(3)
	s.says(s.follower, "no server is there")

	const first = "goal in map for 'FollowPath' from (0.5, 0.5) to (2.5, 0.5) facing 0.00, poses 0.05 apart"
	server := startServer(s.World, "reject", "reject", "abort", "succeed", "succeed") // DDS may lose a new server's first answer
	s.after(func() {}, server, first, "reject", first, "abort", first, "succeed", first)
	for _, complaint := range []string{"the goal was rejected", "makes no progress (error code 105, FAILED_TO_MAKE_PROGRESS)", "xy_goal_tolerance"} {
		s.says(s.follower, complaint)
	}
	if server.Says("frozen") {
		t.Error("the path's poses have stamps")
	}
	s.says(s.follower, "read Nav2's parameters")

	const grown = "from (0.9, 0.5) to (3.5, 2.5) facing 1.57"
	s.after(func() { s.pose = msg.PoseOf(0.9, 0.55, 0); s.release(6) }, server, grown, "replaced")
	s.after(func() { s.pose = msg.PoseOf(0.9, 0.8, 0) }, server, "cancelled")
	s.after(func() { s.pose = msg.PoseOf(0.9, 0.5, 0) }, server, grown)
	s.after(func() { s.silent = true }, server, "cancelled")
	s.after(func() { s.silent = false }, server, grown)

	server.Kill()
	server = startServer(s.World)
	s.says(server, grown)

	s.after(func() { s.follower.Signal(syscall.SIGINT) }, server, "cancelled")
	if status := s.follower.Wait(); status != 0 {
		t.Errorf("exit status %d", status)
	}
}

func TestOnlyATransformThatIsMissingTwiceIsAnAlert(t *testing.T) {
	t.Parallel()
	s, _ := withServer(t, []string{"lost", "lost"})
	s.after(func() { s.release(3) }, s.follower, "lacked a transform", "TF_ERROR")
}

func TestAFailureIsForgottenOnceTheRobotHasDrivenOn(t *testing.T) {
	t.Parallel()
	s, _ := withServer(t, []string{"abort"})
	s.after(func() { s.release(3) }, s.follower, "no progress")
	var heardAt time.Duration
	rostest.Must(rcl.Subscribe(s.node, "fleet/robot_alerts", rcl.Reliable(100), func(a *msg.Alert) {
		if a.Code == codeGaveUp {
			heardAt = s.now
		}
	}))
	s.Until(s.node, "the alert's repetition", func() bool { return heardAt > 0 })
	s.pose = msg.PoseOf(0.9, 0.5, 0)
	s.Until(s.node, "the alert to end", func() bool { return s.now-heardAt > 3*time.Second })
}

func TestAWrongServerNameIsReported(t *testing.T) {
	t.Parallel()
	s := newStand(t, "output:=nav2", "nav2_server:=controler")
	startServer(s.World)
	s.says(s.follower, "there is no node robot0/controler")
}

func TestStopAtCornersEndsAGoalAtTheCorner(t *testing.T) {
	t.Parallel()
	s, server := withServer(t, nil, "stop_at_corners:=true")
	s.after(func() { s.release(6) }, server, "from (0.5, 0.5) to (3.5, 0.5) facing 0.00")
}

func TestAWithdrawalIsAcknowledgedOnlyOnceNav2HasLetGo(t *testing.T) {
	t.Parallel()
	s := newStand(t, "output:=nav2")
	server, acks := startServer(s.World, "cling"), s.acks()
	s.release(3)
	s.Until(s.node, "a goal, and its plan's acknowledgement", func() bool { return server.Says("cling") && acks() == 1 })
	s.after(func() { s.release(0) }, server, "clings on", "clings on", "clings on")
	if acks() != 1 {
		t.Error("the withdrawal was acknowledged while the goal ran")
	}
	s.Until(s.node, "the withdrawal's acknowledgement", func() bool { return acks() == 2 })
}

// behindNav2 starts a fleet of one differential robot, which the stand-in controller drives.
func behindNav2(t *testing.T, server []string, localiser ...string) (f *fleet, controller, follower, robots *rostest.Process) {
	f = newFleet(t, oneRobot, "speed:=0.5")
	controller = startServer(f.World, append(server, "--ros-args", "-p", "use_sim_time:=true")...)
	follower = f.Start("follower", f.params("robot:=robot0", "output:=nav2")...)
	f.Until(nil, "the server", func() bool { return controller.Says("ready") })
	return f, controller, follower, f.robots(append(localiser, "drive:=cmd_vel", "odom_rate:=20", "clock_rate:=6")...)
}

func TestARobotDoesItsTasksThroughNav2(t *testing.T) {
	t.Parallel()
	for name, lookahead := range map[string]string{"round corners": "0.25", "with the stock lookahead": "0.6"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f, server, follower, robots := behindNav2(t, []string{"--ros-args", "-p", "FollowPath.lookahead_dist:=" + lookahead, "--"}, "jump:=0.02")
			f.deliver(robots, 2)
			if !server.Says("replaced") || follower.Says("off its path") {
				t.Error("no goal was replaced as the plan grew, or the robot left its path")
			}
		})
	}
}

func TestTheOperatorIsToldWhyNav2GaveUpAndTheCostmapIsCleared(t *testing.T) {
	t.Parallel()
	f, server, _, robots := behindNav2(t, []string{"ghost", "--ros-args", "-p", "goal_checker.xy_goal_tolerance:=0.07", "--"})
	n := f.Node("operator")
	alerts := rostest.Collect[msg.Alert](n, "fleet/robot_alerts", rcl.Reliable(100))
	f.alerted(n, nav2check.CodeSetting, "set it to 0.05 or less", "robot0")
	f.deliver(robots, 1)
	f.Until(n, "the alert", func() bool {
		return slices.ContainsFunc(*alerts, func(a *msg.Alert) bool { return strings.Contains(a.Message, "sees an obstacle on the path") })
	})
	if strings.Count(server.Output(), "cleared") != 1 {
		t.Error("the costmap was not cleared once")
	}
}
