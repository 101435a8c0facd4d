package follower

import "time"

const (
	usualPeriod = 50 * time.Millisecond
	// A stamp that goes back further than this is from a clock that was reset, not from a message that was overtaken.
	clockReset = time.Second
)

// pace measures the time between odometry messages, and notices when they stop.
//
// The robot's stamps give the interval where they are believable, since they
// are free of the link's jitter. Whether odometry is stale goes by arrival alone.
type pace struct {
	timeout        time.Duration
	heard          bool
	stamp, arrived time.Duration
}

// next takes a message's stamp and arrival, and returns the time since the last. It
// reports false for a message that is no news, such as a hung driver repeats.
func (p *pace) next(stamp, now time.Duration) (dt time.Duration, fresh bool) {
	byStamp, byArrival := stamp-p.stamp, now-p.arrived
	switch {
	case !p.heard:
		dt = usualPeriod
	case stamp != 0 && byStamp <= 0 && byStamp > -clockReset:
		return 0, false
	case byStamp > 0 && byStamp <= p.timeout:
		dt = byStamp
	case byArrival == 0:
		return 0, false
	case byArrival > 0 && byArrival <= p.timeout:
		dt = byArrival
	default:
		dt = usualPeriod
	}
	p.heard, p.stamp, p.arrived = true, stamp, now
	return dt, true
}

// stale reports whether no news has arrived in time. A clock that jumps back starts the wait again.
func (p *pace) stale(now time.Duration) bool {
	p.arrived = min(p.arrived, now)
	return !p.heard || now-p.arrived > p.timeout
}
