//go:build ros

package follower

import (
	"math"
	"path"
	"time"

	"go.uber.org/zap"

	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/nav2check"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
)

// speedLimit is in m/s, and 0 lifts the limit.
type speedLimit struct {
	Header     msg.Header
	Percentage bool
	SpeedLimit float64
}

func (speedLimit) ROSType() string { return "nav2_msgs/msg/SpeedLimit" }

// limiter tells Nav2's controller server how fast it may drive. A nil limiter does nothing.
type limiter struct {
	node      *rcl.Node
	publisher *rcl.Publisher[speedLimit]
	sent      float64 // not a number until a server has been there to hear one
	sentAt    time.Time
}

func newLimiter(n *rcl.Node, server string) (*limiter, error) {
	publisher, err := rcl.NewPublisher[speedLimit](n, path.Join(path.Dir(server), nav2check.SpeedLimitTopic), rcl.Reliable(10))
	return &limiter{node: n, publisher: publisher, sent: math.NaN()}, err
}

// set sends a limit when it changes, and repeats it for a server that has restarted.
// Top is the controller's own speed, if known. Some controllers would take a higher limit for their new speed.
func (l *limiter) set(limit, top float64) {
	if top > 0 && limit >= top {
		limit = 0
	}
	if l == nil || limit == l.sent && (limit == 0 || time.Since(l.sentAt) < time.Second/2) || l.publisher.Subscribers() == 0 {
		return
	}
	if err := l.publisher.Publish(&speedLimit{Header: msg.Header{Stamp: msg.TimeOf(l.node.Now())}, SpeedLimit: limit}); err != nil {
		l.node.Logger().Warn("could not send a speed limit", zap.Error(err))
		return
	}
	l.sent, l.sentAt = limit, time.Now()
}

// lift ends the limit before the process exits.
func (l *limiter) lift() {
	if l != nil && l.sent > 0 {
		l.set(0, 0)
		l.publisher.AwaitAcks(partingWait)
	}
}
