//go:build ros

package robotconfig

import (
	"cmp"

	"go.uber.org/zap"

	"github.com/tokenfleet/tokenfleet/config"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
)

// AckTopic returns where a robot acknowledges the plans of a resolved topic. By default it follows that
// topic, which the robot and the coordinator agree on however each of them has named or remapped it.
func AckTopic(names config.RobotNames, planTopic string) string {
	return cmp.Or(names.AckTopic, planTopic+"_ack")
}

// Acknowledger returns a function that publishes each newer version that a robot has taken.
// The topic is optional, so one that cannot be made, as under narrow SROS2 permissions, is only a warning.
func Acknowledger(n *rcl.Node, names config.RobotNames, planTopic string) func(version uint64) {
	publisher, err := rcl.NewPublisher[msg.PlanAck](n, AckTopic(names, planTopic), rcl.Latched(1))
	if err != nil {
		n.Logger().Warn("plans will not be acknowledged, so the cells of a withdrawn plan stay closed for longer; check ack_topic", zap.Error(err))
		return func(uint64) {}
	}
	var newest uint64
	return func(version uint64) {
		if version > newest {
			newest = version
			publisher.Queue(&msg.PlanAck{Version: version})
		}
	}
}
