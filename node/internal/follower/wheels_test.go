//go:build ros

package follower

import (
	"math"
	"syscall"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
	"github.com/tokenfleet/tokenfleet/node/internal/rostest"
)

func TestItSendsZerosWheneverItMustNotDrive(t *testing.T) {
	t.Parallel()
	s := newStand(t)
	commands := rostest.Collect[msg.Twist](s.node, "robot0/cmd_vel", rcl.Reliable(100))
	driving := func() bool { return len(*commands) > 0 && (*commands)[len(*commands)-1].Linear.X > 0.1 }
	zeros := func(n int) func() bool {
		return func() bool {
			for _, c := range (*commands)[max(0, len(*commands)-n):] {
				if *c != (msg.Twist{}) {
					return false
				}
			}
			return len(*commands) >= n
		}
	}
	s.Until(s.node, "zeros without a plan", zeros(5))
	s.release(4)
	good := s.pose
	for _, fault := range []struct {
		begin func()
		words string
	}{
		{func() { s.silent = true }, "odometry is stale"},
		{func() { s.stuck = true }, "odometry is stale"},
		{func() { s.pose = msg.PoseOf(0.5, 0.7, 0) }, "off its path"},
		{func() { s.pose.Position.X = math.NaN() }, "not a number"},
		{func() { s.frame = "odom" }, "set localization to tf or start_pose"},
	} {
		s.Until(s.node, "a command to drive", driving)
		fault.begin()
		s.Until(s.node, "zeros, for "+fault.words, zeros(10))
		s.says(s.follower, fault.words)
		s.silent, s.stuck, s.pose, s.frame = false, false, good, "map"
	}
	s.Until(s.node, "a command to drive", driving)
	s.follower.Signal(syscall.SIGTERM)
	s.Until(s.node, "the exit", func() bool { return !s.follower.Running() })
	s.Spin(s.node, 100*time.Millisecond)
	s.Until(s.node, "a zero on exit", zeros(1))
	if status := s.follower.Wait(); status != 0 {
		t.Errorf("exit status %d", status)
	}
}

func TestAStaticTransformNeverGoesStaleAndAMovingOneDoes(t *testing.T) {
	t.Parallel()
	s := newStand(t, "localization:=tf", "tf_timeout:=0.2") // it must see for itself that the base takes TwistStamped
	s.frame, s.pose = "odom", msg.PoseOf(0, 0, 0)
	commands := rostest.Collect[msg.TwistStamped](s.node, "robot0/cmd_vel", rcl.Reliable(100))
	last := func() msg.TwistStamped { return *append([]*msg.TwistStamped{{}}, *commands...)[len(*commands)] }
	static := rostest.Must(rcl.NewPublisher[msg.TFMessage](s.node, "/tf_static", rcl.Latched(1)))
	moving := rostest.Must(rcl.NewPublisher[msg.TFMessage](s.node, "/tf", rcl.Reliable(1)))
	s.Until(s.node, "a stamped command", func() bool { return len(*commands) > 0 })
	s.release(4)
	static.Queue(transform("odom", 0.5, 0.5, 0))
	s.Until(s.node, "full speed, which takes longer than tf_timeout", func() bool { return last().Twist.Linear.X > 0.9 })
	if header := last().Header; header.FrameID != "base_link" || header.Stamp == (msg.Time{}) {
		t.Errorf("the command's header is %+v", header)
	}
	s.Until(s.node, "the follower's subscription", func() bool { return moving.Subscribers() > 0 })
	s.Until(s.node, "a turn", func() bool {
		moving.Queue(transform("odom", 0.5, 0.5, 1))
		return last().Twist.Angular.Z < -0.5
	})
	s.says(s.follower, `the transform from "map" to "odom" on /tf is stale`)
	s.Until(s.node, "zeros", func() bool { return last().Twist == msg.Twist{} })
}

func TestItSaysWhenTheBaseTakesTheOtherTypeAndAcknowledgesPlans(t *testing.T) {
	t.Parallel()
	s := newStand(t, "stamped:=false")
	rostest.Collect[msg.TwistStamped](s.node, "robot0/cmd_vel", rcl.Reliable(1))
	s.says(s.follower, "with geometry_msgs/msg/TwistStamped, so it does not hear")
	s.release(2)
	s.release(3)
	s.says(s.follower, "does not answer the commands")
	acks := s.acks() // a late subscription gets the newest
	s.Until(s.node, "the acknowledgement", func() bool { return acks() == s.version })
}

// transform has no stamp, which must not matter.
func transform(child string, x, y, yaw float64) *msg.TFMessage {
	return &msg.TFMessage{Transforms: []msg.TransformStamped{{
		Header: msg.Header{FrameID: "map"}, ChildFrameID: child,
		Transform: msg.Transform{Translation: msg.Vector3{X: x, Y: y}, Rotation: msg.QuaternionOf(yaw)},
	}}}
}
