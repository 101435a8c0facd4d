//go:build ros

package rcl

import (
	"fmt"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/tokenfleet/tokenfleet/node/internal/msg"
)

const useSimTime = "use_sim_time"

// clock is the node's time: the system's, or with use_sim_time the last that /clock gave.
type clock struct {
	simulated bool
	latest    atomic.Pointer[time.Time]
	listeners []func(time.Time)
}

func (n *Node) startClock() error {
	if value, given := n.params.given[useSimTime]; given {
		var err error
		if n.clock.simulated, err = strconv.ParseBool(strings.TrimSpace(fmt.Sprint(value))); err != nil {
			return n.Locate(useSimTime, fmt.Errorf("%s is %v; it must be true or false", useSimTime, value))
		}
	}
	n.Declare(useSimTime, n.clock.simulated, "take the time from /clock")
	if !n.clock.simulated {
		return nil
	}
	_, err := Subscribe(n, "/clock", BestEffort(1), func(m *msg.Clock) {
		now := m.Clock.Time()
		n.clock.latest.Store(&now)
		for _, listener := range n.clock.listeners {
			listener(now)
		}
	})
	return err
}

// SimTime reports whether use_sim_time is set.
func (n *Node) SimTime() bool { return n.clock.simulated }

// Now is the node's time. With use_sim_time it may pause or go backwards, and it is the zero time.Time
// until /clock has been heard.
func (n *Node) Now() time.Time {
	if !n.clock.simulated {
		return time.Now()
	}
	if latest := n.clock.latest.Load(); latest != nil {
		return *latest
	}
	return time.Time{}
}

// OnClock calls f for each /clock message, and so never without use_sim_time.
func (n *Node) OnClock(f func(now time.Time)) { n.clock.listeners = append(n.clock.listeners, f) }

// Timer calls f every period of the node's time. It fires at once when simulated time starts or jumps back.
func (n *Node) Timer(period time.Duration, f func()) {
	if !n.clock.simulated {
		n.WallTimer(period, f)
		return
	}
	t := timer{period: period, fire: f}
	n.OnClock(func(now time.Time) {
		if t.due.IsZero() || t.due.Sub(now) > period {
			t.due = now
		}
		t.fireIfDue(now)
	})
}
