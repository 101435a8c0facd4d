//go:build ros

package fleetnode

import (
	"slices"
	"time"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
)

const statePeriod = time.Second / 2

// startReports publishes fleet/state by the node's clock, which lets a fast simulation see that the
// coordinator keeps up, and by the wall clock while that one is slow or stopped.
func (n *node) startReports() error {
	publisher, err := rcl.NewPublisher[msg.FleetState](n.ros, "fleet/state", rcl.Latched(1))
	if err != nil {
		return err
	}
	var last time.Time
	publish := func() {
		last = time.Now()
		publisher.Queue(n.state())
	}
	n.ros.Timer(statePeriod, publish)
	n.ros.WallTimer(statePeriod/5, func() {
		if time.Since(last) > statePeriod*11/10 {
			publish()
		}
	})
	return nil
}

func (n *node) state() *msg.FleetState {
	robots, c, floor := n.service.Robots(), n.service.Counts(), n.service.Floor()
	state := &msg.FleetState{
		Header: n.header(), Robots: make([]msg.RobotState, len(robots)),
		TasksWaiting: uint64(c.Waiting), TasksAssigned: uint64(c.Assigned), TasksCarrying: uint64(c.Carrying),
		TasksDone: uint64(c.Done), TasksCancelled: uint64(c.Cancelled), TasksFailed: uint64(c.Failed), TasksRefused: uint64(c.Refused),
		Delays: uint64(c.Delays), Blocked: uint64(c.Blocked), Replans: uint64(c.Replans), Replaced: uint64(c.Replaced),
		ServiceTime: c.ServiceTime.Seconds() / float64(max(1, c.Done)),
		Paused:      floor.Paused, Closed: n.places.Names(floor.Closed), Alerts: n.service.Alerts(),
	}
	for i, r := range robots {
		state.Robots[i] = msg.RobotState{
			Name: r.Name, Task: r.Task, WaitingFor: r.WaitingFor, X: r.X, Y: r.Y, Yaw: r.Yaw,
			Lag: r.Lag.Seconds(), Loaded: r.Loaded, State: r.State,
		}
	}
	return state
}

// amendAlerts puts the node's own alerts first: they are the causes of the coordinator's.
func (n *node) amendAlerts(alerts []model.Alert) []model.Alert {
	return slices.Concat(n.presence.alerts(), n.clock.alerts(), n.source.alerts(), n.robots.amend(alerts))
}
