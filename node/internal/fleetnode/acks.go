//go:build ros

package fleetnode

import (
	"go.uber.org/zap"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
)

// acks hears robots' acknowledgements, but only while the coordinator waits for one: hearing all would
// cost a message for every plan. The topics are latched, so one that was sent earlier is not missed.
type acks struct {
	ros  *rcl.Node
	pass func(robot string, version uint64)
	// awaited has the topic of each robot whose acknowledgement is needed.
	awaited map[string]string
	// listening has nil for a topic that could not be subscribed to, which is then not tried again while it is awaited.
	listening map[string]*rcl.Subscription
}

func newAcks(ros *rcl.Node, pass func(robot string, version uint64)) *acks {
	return &acks{ros: ros, pass: pass, awaited: map[string]string{}, listening: map[string]*rcl.Subscription{}}
}

// await notes whom the coordinator's alerts wait for, and adds the topic to each of those alerts.
func (a *acks) await(alerts []model.Alert, links map[string]*link) {
	clear(a.awaited)
	for i := range alerts {
		if alert := &alerts[i]; alert.Code == model.CodeOldPlan && links[alert.Robot] != nil {
			a.awaited[alert.Robot] = links[alert.Robot].ackTopic
			alert.Message += " (acknowledgements are heard on " + a.awaited[alert.Robot] + ")"
		}
	}
}

// listen makes the subscriptions match what is awaited.
func (a *acks) listen() {
	for robot, subscription := range a.listening {
		if _, needed := a.awaited[robot]; !needed {
			delete(a.listening, robot)
			if subscription != nil {
				a.warn(robot, subscription.Close())
			}
		}
	}
	for robot, topic := range a.awaited {
		if _, tried := a.listening[robot]; !tried {
			subscription, err := rcl.Subscribe(a.ros, topic, rcl.Latched(1), func(m *msg.PlanAck) { a.pass(robot, m.Version) })
			a.listening[robot] = subscription
			a.warn(robot, err)
		}
	}
}

func (a *acks) warn(robot string, err error) {
	if err != nil {
		a.ros.Logger().Warn("cannot hear a robot's acknowledgements; check ack_topic and the node's permissions", zap.String("robot", robot), zap.Error(err))
	}
}
