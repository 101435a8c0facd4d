//go:build ros

package follower

import (
	"slices"
	"time"

	"go.uber.org/zap"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
	"github.com/tokenfleet/tokenfleet/node/internal/robotconfig"
)

const (
	codeNoServer  model.Code = "nav2_absent"
	codeGaveUp    model.Code = "nav2_gave_up"
	codeEndsShort model.Code = "nav2_ends_short"
)

// alerts logs each new trouble of the robot. It tells the coordinator at once, and again for as long as the trouble lasts.
type alerts struct {
	log     *zap.Logger
	publish func(model.Alert)
	robot   string
	current map[model.Code][]model.Alert
}

func newAlerts(n *rcl.Node, robot string) *alerts {
	a := &alerts{log: n.Logger(), publish: func(model.Alert) {}, robot: robot, current: map[model.Code][]model.Alert{}}
	publisher, err := rcl.NewPublisher[msg.Alert](n, robotconfig.AlertTopic, rcl.Reliable(robotconfig.MaxAlerts))
	if err != nil {
		a.log.Warn("the coordinator will not hear of Nav2's troubles", zap.Error(err))
		return a
	}
	a.publish = func(alert model.Alert) { _ = publisher.Publish((*msg.Alert)(&alert)) } // it is repeated
	n.WallTimer(time.Second, func() {
		for _, list := range a.current {
			for _, alert := range list {
				a.publish(alert)
			}
		}
	})
	return a
}

// set replaces the alerts that have a code.
func (a *alerts) set(code model.Code, list ...model.Alert) {
	for i := range list {
		if list[i].Code, list[i].Robot = code, a.robot; !slices.Contains(a.current[code], list[i]) {
			level := zap.WarnLevel
			if list[i].Severe {
				level = zap.ErrorLevel
			}
			a.log.Log(level, list[i].Message+"; "+list[i].Remedy)
			a.publish(list[i])
		}
	}
	a.current[code] = list
}
