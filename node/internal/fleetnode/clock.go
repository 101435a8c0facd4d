//go:build ros

package fleetnode

import (
	"fmt"
	"time"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
)

const (
	codeNoClock       model.Code = "no_clock"
	codeClockBackward model.Code = "clock_went_back"
)

const (
	clockPatience = 3 * time.Second  // without /clock, before that is worth saying
	jumpMemory    = 30 * time.Second // for which a jump back is shown
)

// clockWatch tells a paused simulation, which is no fault, from a missing or restarted one.
type clockWatch struct {
	ros                    *rcl.Node
	latest                 time.Time // on /clock
	jump                   time.Duration
	heard, moved, jumpedAt time.Time // on the wall clock
}

func watchClock(ros *rcl.Node) *clockWatch {
	c := &clockWatch{ros: ros, heard: time.Now()}
	ros.OnClock(func(now time.Time) {
		c.heard = time.Now()
		if now.Before(c.latest) {
			c.jump, c.jumpedAt = c.latest.Sub(now), c.heard
		}
		if !now.Equal(c.latest) {
			c.latest, c.moved = now, c.heard
		}
	})
	return c
}

func (c *clockWatch) missing() bool {
	return c.ros.SimTime() && time.Since(c.heard) > clockPatience &&
		(c.latest.IsZero() || c.ros.CountPublishers("/clock") == 0)
}

func (c *clockWatch) state() string {
	switch {
	case !c.ros.SimTime():
		return "system"
	case c.latest.IsZero() || c.missing():
		return "missing"
	case time.Since(c.moved) > time.Second:
		return "paused"
	}
	return "simulated"
}

func (c *clockWatch) alerts() (alerts []model.Alert) {
	if c.missing() {
		alerts = append(alerts, model.Alert{
			Code: codeNoClock, Severe: true, Message: "use_sim_time is set and nothing arrives on /clock, so time stands still",
			Remedy: "start the simulator or its clock bridge, or restart without use_sim_time",
		})
	}
	if !c.jumpedAt.IsZero() && time.Since(c.jumpedAt) < jumpMemory {
		alerts = append(alerts, model.Alert{
			Code: codeClockBackward, Message: fmt.Sprintf("/clock went back by %v; tasks and released cells are kept", c.jump),
			Remedy: "nothing, if the simulation was reset; otherwise see that only one node publishes /clock",
		})
	}
	return alerts
}
