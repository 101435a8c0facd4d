//go:build ros

package fakerobots

import (
	"time"

	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
)

const (
	// coordinatorLead is just over the period of fleet/state, whose stamp tells how far the coordinator has come.
	coordinatorLead = 600 * time.Millisecond
	// maxCatchUp is the most that is simulated at once after this process was held up. The robots stood for the rest.
	maxCatchUp = 250 * time.Millisecond
)

// clock is the state of a /clock that this node publishes.
type clock struct {
	publisher   *rcl.Publisher[msg.Clock]
	coordinator peer
	owedSince   time.Time // when the step that is waiting became due; zero if none is
}

// stateStamp is as much of fleet/state as the clock needs.
type stateStamp struct{ Header msg.Header }

// ROSType names the ROS type.
func (stateStamp) ROSType() string { return msg.FleetState{}.ROSType() }

// leadClock makes this node the source of time. On a machine that cannot keep
// up, time slows: it waits for the coordinator and for each robot's follower.
func (f *fleet) leadClock() (err error) {
	if f.clock.publisher, err = rcl.NewPublisher[msg.Clock](f.node, "/clock", rcl.Reliable(1)); err != nil {
		return err
	}
	f.node.WallTimer(time.Duration(float64(f.dt)/f.settings.ClockRate), func() {
		if f.clock.owedSince.IsZero() {
			f.clock.owedSince = time.Now()
		}
		f.resume()
	})
	f.node.WallTimer(100*time.Millisecond, func() {
		if !f.clock.owedSince.IsZero() {
			f.publishClock() // again, in case the peer that is awaited has missed it
		}
	})
	_, err = rcl.Subscribe(f.node, "fleet/state", rcl.BestEffort(1), func(s *stateStamp) {
		f.clock.coordinator.heard(s.Header.Stamp.Duration())
		f.resume()
	})
	return err
}

// resume takes the step that is due, unless a peer is behind.
func (f *fleet) resume() {
	if f.clock.owedSince.IsZero() {
		return
	}
	waited := time.Since(f.clock.owedSince)
	held := f.clock.coordinator.holds(f.now, coordinatorLead, waited)
	for _, r := range f.robots {
		held = r.driver.holds(f.now, f.dt*time.Duration(f.groups), waited) || held
	}
	if held {
		return
	}
	f.clock.owedSince = time.Time{}
	f.now += f.dt
	f.move()
	f.publishClock()
	f.report(f.steps, f.steps)
}

func (f *fleet) publishClock() {
	f.check(f.clock.publisher.Publish(&msg.Clock{Clock: msg.TimeAt(f.now)}))
}

// followClock simulates up to the node's time, which is real or comes from another process's /clock.
func (f *fleet) followClock() {
	now := msg.TimeOf(f.node.Now()).Duration()
	switch behind := now - f.now; {
	case f.steps == 0 || behind < -f.dt:
		f.now = now - f.dt
	case behind > maxCatchUp+f.dt:
		f.now = now - maxCatchUp
		f.lose(behind - maxCatchUp)
	}
	first := f.steps + 1
	for f.now+f.dt/2 <= now { // half a step, so that a timer's jitter does not make one tick idle and the next double
		f.now += f.dt
		f.move()
	}
	f.report(first, f.steps)
}

// lose warns, once, when the time that was not simulated is enough to show as delays.
func (f *fleet) lose(d time.Duration) {
	if f.lost < time.Second && f.lost+d >= time.Second {
		f.node.Logger().Warn("this process cannot keep up with the clock, so its robots will seem delayed; " +
			"set clock_rate here and use_sim_time in every node, and time will slow down instead")
	}
	f.lost += d
}
