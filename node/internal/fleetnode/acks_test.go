//go:build ros

package fleetnode

import (
	"strings"
	"testing"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
	"github.com/tokenfleet/tokenfleet/node/internal/rostest"
)

func TestAcknowledgementsAreHeardOnlyWhileOneIsAwaited(t *testing.T) {
	t.Parallel()
	w := rostest.New(t)
	ros, heard := w.Node("coordinator"), map[string]uint64{}
	robot := rostest.Must(rcl.NewPublisher[msg.PlanAck](ros, "a/fleet_plan_ack", rcl.Latched(1)))
	robot.Queue(&msg.PlanAck{Version: 7})
	a := newAcks(ros, func(robot string, version uint64) { heard[robot] = version })
	links := map[string]*link{"a": {ackTopic: robot.Topic()}, "b": {ackTopic: "no topic"}}

	alerts := []model.Alert{
		{Code: model.CodeOldPlan, Robot: "a"}, {Code: model.CodeOldPlan, Robot: "b"}, {Code: model.CodeOldPlan, Robot: "gone"},
	}
	a.await(alerts, links)
	a.listen()
	w.Until(ros, "the acknowledgement from before", func() bool { return heard["a"] == 7 })
	if !strings.Contains(alerts[0].Message, "/a/fleet_plan_ack") {
		t.Errorf("the alert does not name the topic: %+v", alerts[0])
	}

	a.await([]model.Alert{{Code: model.CodeSilent, Robot: "a"}}, links)
	a.listen()
	w.Until(ros, "the subscription's end", func() bool { return robot.Subscribers() == 0 })
}
