//go:build ros

package follower

import (
	"time"

	"go.uber.org/zap"

	"github.com/tokenfleet/tokenfleet/coordinator"
	"github.com/tokenfleet/tokenfleet/internal/drive"
	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
	"github.com/tokenfleet/tokenfleet/node/internal/robotconfig"
)

// Zeros are repeated on exit, for a base that listens with best effort and has no time-out of its own.
const (
	partingZeros = 3
	partingGap   = 20 * time.Millisecond
	partingWait  = 500 * time.Millisecond
)

// wheels answers each pose with a velocity command.
type wheels struct {
	node      *rcl.Node
	law       *drive.Follower
	publish   func(msg.Twist) error
	awaitAcks func(time.Duration) bool
}

func newWheels(n *rcl.Node, s *settings, cellSize float64) (*wheels, error) {
	w := &wheels{node: n, law: drive.New(s.Drive(cellSize))}
	topic, qos := robotconfig.Expand(s.CmdVelTopic, s.Name), rcl.Reliable(1)
	if s.Stamped {
		p, err := rcl.NewPublisher[msg.TwistStamped](n, topic, qos)
		frame := robotconfig.Expand(s.BaseFrame, s.Name)
		w.awaitAcks, w.publish = p.AwaitAcks, func(t msg.Twist) error {
			return p.Publish(&msg.TwistStamped{Header: msg.Header{Stamp: msg.TimeOf(n.Now()), FrameID: frame}, Twist: t})
		}
		return w, err
	}
	p, err := rcl.NewPublisher[msg.Twist](n, topic, qos)
	w.awaitAcks, w.publish = p.AwaitAcks, func(t msg.Twist) error { return p.Publish(&t) }
	return w, err
}

func (w *wheels) setPlan(p coordinator.Plan) bool { return w.law.SetPlan(p) }

func (w *wheels) follow(pose plane.Pose, dt time.Duration) drive.State {
	w.send(w.law.Step(pose, dt))
	return w.law.State()
}

func (w *wheels) halt() {
	w.law.Halt()
	w.send(drive.Velocity{})
}

func (w *wheels) finish() {
	for range partingZeros {
		w.halt()
		time.Sleep(partingGap)
	}
	w.awaitAcks(partingWait)
}

func (w *wheels) send(v drive.Velocity) {
	if err := w.publish(msg.Twist{Linear: msg.Vector3{X: v.X, Y: v.Y}, Angular: msg.Vector3{Z: v.Yaw}}); err != nil {
		w.node.Logger().Warn("could not send a command", zap.Error(err))
	}
}
