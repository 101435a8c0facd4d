package follower

import (
	"time"

	"github.com/tokenfleet/tokenfleet/node/internal/localize"
)

const (
	usualPeriod = 50 * time.Millisecond
	// A stamp that goes back further than this is from a clock that was set, not from a message that was overtaken.
	// A step of the node's clock that is longer is a jump too, since it is read many times a second.
	clockReset = time.Second
	// setBackAfter older stamps in a row, in order among themselves, are from a clock that was set back by less.
	setBackAfter = 3
	// Stamps this near to real time, and nearer than to simulated time, are taken to be on real time.
	nearRealTime = time.Minute
)

// pace measures the time between odometry messages, and notices when they stop or queue up.
//
// The robot's stamps give the interval where they are believable, since they are free of the link's jitter.
type pace struct {
	timeout   time.Duration
	simulated bool // the node's time is, so the stamps may run at another rate

	clock          localize.Clock
	now            time.Duration
	heard          bool
	stamp, arrived time.Duration
	older          int // stamps in a row that were behind stamp
	lastOlder      time.Duration
	backlog        backlog
	onRealTime     bool
}

// beat is what pace makes of a message.
type beat struct {
	dt   time.Duration // since the last
	gap  bool          // that is a guess, because messages are missing
	late time.Duration // by how much it is older than messages used to be
}

// read takes a reading of the node's clock.
func (p *pace) read(reading time.Duration) {
	before := p.now
	if p.now = p.clock.Read(reading); p.now-before > clockReset {
		p.backlog = backlog{}
	}
}

// next takes a message's stamp, and the node's clock and real time at its arrival.
// It reports false for a message that is no news, such as a hung driver repeats.
func (p *pace) next(stamp, reading, realTime time.Duration) (b beat, fresh bool) {
	if p.read(reading); p.heard && !p.inOrder(stamp) {
		return b, false
	}
	byStamp, byArrival := stamp-p.stamp, p.now-p.arrived
	b.late = p.lateness(stamp, reading, realTime)
	stampsCount := byStamp > 0 && (!p.simulated || p.backlog.inStep && !p.onRealTime || byArrival == 0)
	switch {
	case !p.heard:
		b.dt = usualPeriod
	case stampsCount && byStamp <= p.timeout:
		b.dt = byStamp
	case byArrival == 0:
		return b, false
	case byArrival <= p.timeout:
		b.dt, b.gap = byArrival, stampsCount && p.backlog.inStep
	default:
		b.dt, b.gap = usualPeriod, true
	}
	p.heard, p.stamp, p.arrived = true, stamp, p.now
	return b, true
}

// inOrder reports whether a stamp follows the last one, if need be on a clock that was set back.
func (p *pace) inOrder(stamp time.Duration) bool {
	switch {
	case stamp > p.stamp:
		p.older = 0
		return true
	case stamp != 0 && p.stamp-stamp < clockReset:
		if stamp <= p.lastOlder || stamp == p.stamp {
			p.older = 0
		}
		if p.older, p.lastOlder = p.older+1, stamp; p.older < setBackAfter {
			return false
		}
	}
	p.older, p.backlog = 0, backlog{}
	return true
}

// lateness compares the stamps with the clock that they are on.
func (p *pace) lateness(stamp, reading, realTime time.Duration) time.Duration {
	if stamp == 0 {
		return 0
	}
	onRealTime := p.simulated && (realTime-stamp).Abs() < min(nearRealTime, (reading-stamp).Abs())
	if onRealTime != p.onRealTime {
		p.backlog, p.onRealTime = backlog{}, onRealTime
	}
	now := p.now
	if onRealTime {
		now, reading = realTime, realTime
	}
	if p.backlog.windows == 0 {
		// A stamp that is a little ahead has overtaken its /clock message, which is not what is usual.
		p.backlog.begin(now, now-stamp+max(0, stamp-reading), (reading-stamp).Abs() <= p.timeout)
	}
	return p.backlog.take(now, stamp)
}

// stale reports whether no news has arrived in time.
func (p *pace) stale(reading time.Duration) bool {
	p.read(reading)
	return !p.heard || p.now-p.arrived > p.timeout
}
