package coordinator

import "time"

// clock measures how much time passes on the caller's clock. That one may be set back, or be fed by two
// sources that disagree, so time that is gone through twice counts once.
type clock struct {
	started    bool
	last, high time.Duration
	counted    time.Duration // since the clock was last at high
}

// read returns the time that has passed since the last reading.
func (k *clock) read(now time.Duration) (passed time.Duration) {
	const forgetAfter = 5 * time.Second // a clock that stays lower for this long has been set back
	switch {
	case !k.started:
		k.high = now
	case now >= k.high:
		passed, k.high, k.counted = max(0, now-k.high-k.counted), now, 0
	case now > k.last:
		passed = now - k.last
		if k.counted += passed; k.counted > forgetAfter {
			k.high, k.counted = now, 0
		}
	}
	k.started, k.last = true, now
	return passed
}

// setTime moves the coordinator's own clock on with the caller's. A leap means that the
// process was stopped or, if it is long, that the clock was set; not that every robot fell silent.
func (c *Coordinator) setTime(now time.Duration) {
	passed, unit := c.clock.read(now), min(max(c.settings.SilentAfter, time.Second), time.Hour)
	c.now, c.lived = now, c.lived+min(passed, time.Hour)
	if passed > 0 && passed < 10*unit {
		passed = min(passed, unit/2)
		c.elapsed += passed
		c.budget.earn(int(passed.Microseconds()*workPerSecond/1e6), workPerTick)
	}
}
