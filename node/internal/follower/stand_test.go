//go:build ros

package follower

import (
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
	"github.com/tokenfleet/tokenfleet/node/internal/rostest"
)

// stand is a follower whose robot is on blocks: the test says where it is, what its plan is, and what time it is.
type stand struct {
	*rostest.World
	node     *rcl.Node
	follower *rostest.Process
	plans    *rcl.Publisher[msg.Plan]
	version  uint64

	pose          msg.Pose
	frame         string
	silent, stuck bool // the odometry has stopped; it repeats one message
	now, stamp    time.Duration
}

func newStand(t *testing.T, params ...string) *stand {
	s := &stand{World: rostest.New(t), pose: msg.PoseOf(0.5, 0.5, 0), frame: "map"}
	s.node = s.Node("stand")
	s.follower = s.Start("follower", rostest.Params(append(params, "robot:=robot0", "use_sim_time:=true")...)...)
	s.plans = rostest.Must(rcl.NewPublisher[msg.Plan](s.node, "robot0/fleet_plan", rcl.Latched(1)))
	clock := rostest.Must(rcl.NewPublisher[msg.Clock](s.node, "/clock", rcl.Reliable(1)))
	odometry := rostest.Must(rcl.NewPublisher[msg.Odometry](s.node, "robot0/odom", rcl.BestEffort(1)))
	s.node.WallTimer(20*time.Millisecond, func() {
		if s.now += 20 * time.Millisecond; !s.stuck {
			s.stamp = s.now + time.Hour // the robot's clock is wrong
		}
		err := clock.Publish(&msg.Clock{Clock: msg.TimeAt(s.now)})
		if err == nil && !s.silent {
			header := msg.Header{Stamp: msg.TimeAt(s.stamp), FrameID: s.frame}
			err = odometry.Publish(&msg.Odometry{Header: header, Pose: msg.PoseWithCovariance{Pose: s.pose}})
		}
		if err != nil {
			t.Error(err)
		}
	})
	return s
}

// release publishes a plan that runs three cells east from (0.5, 0.5) and then two north, with so many waypoints released.
func (s *stand) release(released uint32) {
	s.version++
	plan := msg.Plan{Header: msg.Header{FrameID: "map"}, Version: s.version, Released: released}
	for i := range 6 {
		plan.Waypoints = append(plan.Waypoints, msg.Waypoint{Index: uint64(i), X: 0.5 + float64(min(i, 3)), Y: 0.5 + float64(max(i-3, 0))})
	}
	s.plans.Queue(&plan)
}

// acks subscribes to the acknowledgements, and returns a function that gives the newest.
func (s *stand) acks() func() uint64 {
	var newest uint64
	rostest.Must(rcl.Subscribe(s.node, "robot0/fleet_plan_ack", rcl.Latched(1), func(m *msg.PlanAck) { newest = m.Version }))
	return func() uint64 { return newest }
}

func (s *stand) says(p *rostest.Process, text string) {
	s.Until(s.node, "the words "+text, func() bool { return p.Says(text) })
}
