//go:build ros

package localize

import (
	"time"

	"github.com/tokenfleet/tokenfleet/config"
	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
)

// tfDepth holds a message from each robot of a large fleet, on a topic that they share.
const tfDepth = 2000

// Listener is a Localizer that subscribes to the transforms that its robots need.
type Listener struct {
	*Localizer
	node *rcl.Node
}

// Listen returns a listener without robots.
func Listen(n *rcl.Node, c *config.Node) *Listener { return &Listener{New(c), n} }

// Add makes a robot known, afresh if it was.
func (l *Listener) Add(name string, start plane.Pose) error {
	topic := l.Localizer.Add(name, start)
	if topic == "" {
		return nil
	}
	_, err := rcl.Subscribe(l.node, topic, rcl.BestEffort(tfDepth), l.handler(topic, false))
	if err == nil {
		_, err = rcl.Subscribe(l.node, Static(topic), rcl.Latched(tfDepth), l.handler(topic, true))
	}
	if err != nil {
		l.Remove(name)
		delete(l.trees, topic)
	}
	return err
}

func (l *Listener) handler(topic string, static bool) func(*msg.TFMessage) {
	return func(m *msg.TFMessage) {
		now := l.reading()
		for _, t := range m.Transforms {
			l.SetTransform(now, topic, static, Edge{
				t.Header.FrameID, t.ChildFrameID, t.Header.Stamp.Duration(), transformOf(t.Transform.Translation, t.Transform.Rotation),
			})
		}
	}
}

// Odometry is Pose for a message that has just arrived.
func (l *Listener) Odometry(name string, m *msg.Odometry) (plane.Pose, *model.Alert) {
	return l.Pose(l.reading(), name, Odometry{
		m.Header.FrameID, m.ChildFrameID, m.Header.Stamp.Duration(), transformOf(m.Pose.Pose.Position, m.Pose.Pose.Orientation),
	})
}

func (l *Listener) reading() time.Duration { return msg.TimeOf(l.node.Now()).Duration() }

func transformOf(v msg.Vector3, q msg.Quaternion) (t Transform) {
	t.Translation.X, t.Translation.Y, t.Translation.Z = v.X, v.Y, v.Z
	t.Rotation.Real, t.Rotation.Imag, t.Rotation.Jmag, t.Rotation.Kmag = q.W, q.X, q.Y, q.Z
	return t
}
