//go:build ros

package follower

import (
	"fmt"
	"slices"
	"time"

	"go.uber.org/zap"

	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
	"github.com/tokenfleet/tokenfleet/node/internal/robotconfig"
)

// graphPeriod is how often, in real time, the graph is asked what type the base takes.
const graphPeriod = 250 * time.Millisecond

// commands publishes velocities as Twist or as TwistStamped. A base that takes the other type hears nothing,
// and ROS says nothing of it, so the type follows the subscriptions in the graph unless stamped was given.
type commands struct {
	node         *rcl.Node
	topic, frame string
	stamped      bool
	warned       string

	publish   func(msg.Twist) error
	publisher interface {
		Topic() string
		AwaitAcks(time.Duration) bool
		Close() error
	}
}

func newCommands(n *rcl.Node, s *settings) (*commands, error) {
	c := &commands{node: n, topic: robotconfig.Expand(s.CmdVelTopic, s.Name), frame: s.Names(s.Name).BaseFrame, stamped: s.Stamped}
	n.WallTimer(graphPeriod, c.matchBase)
	return c, c.advertise()
}

func (c *commands) advertise() error {
	qos := rcl.Reliable(1)
	if !c.stamped {
		p, err := rcl.NewPublisher[msg.Twist](c.node, c.topic, qos)
		if err == nil {
			c.publisher, c.publish = p, func(t msg.Twist) error { return p.Publish(&t) }
		}
		return err
	}
	p, err := rcl.NewPublisher[msg.TwistStamped](c.node, c.topic, qos)
	if err == nil {
		c.publisher, c.publish = p, func(t msg.Twist) error {
			return p.Publish(&msg.TwistStamped{Header: msg.Header{Stamp: msg.TimeOf(c.node.Now()), FrameID: c.frame}, Twist: t})
		}
	}
	return err
}

func (c *commands) matchBase() {
	own, other := msg.Twist{}.ROSType(), msg.TwistStamped{}.ROSType()
	if c.stamped {
		own, other = other, own
	}
	topic := c.publisher.Topic()
	types, warning := c.node.SubscriberTypes(topic), ""
	switch {
	case !slices.Contains(types, other):
	case slices.Contains(types, own):
		warning = fmt.Sprintf("%s has subscribers for both %s, which is sent, and %s; if the base takes the second, set stamped to %t",
			topic, own, other, !c.stamped)
	case c.node.Given("stamped"):
		warning = fmt.Sprintf("the base subscribes to %s with %s, so it does not hear the %s that is sent; set stamped to %t, or leave it out",
			topic, other, own, !c.stamped)
	default:
		c.node.Logger().Info(fmt.Sprintf("the base subscribes to %s with %s, so that is sent", topic, other))
		c.switchType()
	}
	if warning != c.warned && warning != "" {
		c.node.Logger().Warn(warning)
	}
	c.warned = warning
}

// switchType closes first, because a DDS participant cannot have one topic with two types.
func (c *commands) switchType() {
	c.stamped = !c.stamped
	err := c.publisher.Close()
	if err == nil {
		err = c.advertise()
	}
	if err != nil {
		c.node.Stop(fmt.Errorf("changing the type of the commands: %w; set stamped to %t", err, c.stamped))
	}
}

func (c *commands) send(t msg.Twist) {
	if err := c.publish(t); err != nil {
		c.node.Logger().Warn("could not send a command", zap.Error(err))
	}
}
