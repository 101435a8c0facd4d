//go:build ros

package referee

import (
	"syscall"
	"testing"

	"github.com/tokenfleet/tokenfleet/node/internal/gztest"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
	"github.com/tokenfleet/tokenfleet/node/internal/rostest"
)

// Gazebo's bodies do not overlap, so this checks that a real collision counts.
func TestCollisionsInGazeboFailTheRun(t *testing.T) {
	w := rostest.New(t)
	gztest.Start(t, w, "--time-scale", "2")
	p := w.Start("gazebo_referee", rostest.Params("site:="+gztest.Site())...)
	probe := w.Node("probe")
	fleet := gztest.Watch(t, w, probe, gztest.Site())
	// The circle of agent0 leads through agent1, and agent2 drives straight at the wall.
	commands := map[*rcl.Publisher[msg.Twist]]*msg.Twist{}
	for robot, twist := range map[string]*msg.Twist{
		"agent0": {Linear: msg.Vector3{X: -0.5}, Angular: msg.Vector3{Z: -0.5}}, "agent2": {Linear: msg.Vector3{X: 0.2}},
	} {
		commands[rostest.Must(rcl.NewPublisher[msg.Twist](probe, robot+"/cmd_vel", rcl.Reliable(1)))] = twist
	}
	fleet.Until("the referee to watch", func() bool { return p.Says("watching") })
	fleet.Until("both contacts", func() bool {
		for publisher, twist := range commands {
			if err := publisher.Publish(twist); err != nil {
				t.Fatal(err)
			}
		}
		return p.Says("agent2 touches an obstacle") && (p.Says("agent0 touches agent1") || p.Says("agent1 touches agent0"))
	})
	if p.Signal(syscall.SIGINT); p.Wait() != 1 || !p.Says("robots made contact") {
		t.Error("the run did not fail")
	}
}
