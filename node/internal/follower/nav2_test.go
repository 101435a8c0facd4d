//go:build ros

package follower

import (
	"strings"
	"syscall"
	"testing"

	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/rostest"
)

func startServer(w *rostest.World, script ...string) *rostest.Process {
	return w.Exec("python3", append([]string{"testdata/follow_path_server.py"}, script...)...)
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
	s := newStand(t, "output:=nav2", "controller_id:=Fleet")
	s.release(3)
	s.says(s.follower, "no server is there")

	const first = "goal in map for 'Fleet' from (0.5, 0.5) to (2.5, 0.5) facing 0.00, poses 0.05 apart"
	server := startServer(s.World, "reject", "abort", "succeed")
	s.after(func() {}, server, first, "reject", first, "abort", first, "succeed", first)
	for _, complaint := range []string{"the goal was rejected", "error code 105, FAILED_TO_MAKE_PROGRESS; clear the way", "xy_goal_tolerance"} {
		s.says(s.follower, complaint)
	}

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

func TestARobotDoesItsTasksThroughNav2(t *testing.T) {
	t.Parallel()
	for _, corners := range []string{"stop_at_corners:=false", "stop_at_corners:=true"} {
		t.Run(corners, func(t *testing.T) {
			t.Parallel()
			f := newFleet(t, oneRobot, "speed:=0.5")
			server := startServer(f.World, "abort")
			follower := f.Start("follower", f.params("robot:=robot0", "output:=nav2", corners)...)
			f.Until(nil, "the server", func() bool { return server.Says("ready") })
			robots := f.robots("drive:=cmd_vel", "base:=omni", "odom_rate:=20", "clock_rate:=5")
			f.deliver(robots, 1)
			if !server.Says("replaced") || follower.Says("off its path") {
				t.Error("no goal was replaced as the plan grew, or the robot left its path")
			}
		})
	}
}
