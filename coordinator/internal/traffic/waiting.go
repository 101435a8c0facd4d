package traffic

import (
	"time"
)

// noteRelease measures how long a robot stands at the end of its release.
func (r *Robot) noteRelease(setsOff bool) {
	now := r.traffic.clock.Elapsed()
	if setsOff {
		r.stood, r.blocked = 0, false
	} else if r.Released() == 1 && r.GoesOn() {
		r.Stand(now - r.releaseTried)
	}
	r.releaseTried = now
}

// Stand notes that the robot has been kept from its next cell for a while longer.
func (r *Robot) Stand(while time.Duration) {
	motion := &r.traffic.clock.Motion
	if r.stood += while; r.stood > time.Duration(r.Path()[0].Wait+motion.Headway*motion.Beat)*motion.Step {
		r.SetBlocked(true)
	}
}

// Blocked reports whether the robot has stood for longer than its plan foresaw.
func (r *Robot) Blocked() bool { return r.blocked }

// SetBlocked begins or ends a block. Each that begins is counted.
func (r *Robot) SetBlocked(blocked bool) {
	if blocked && !r.blocked {
		r.traffic.blocks++
	}
	r.blocked = blocked
}

// Waits reports whether the robot stands at the end of its release, and has been kept from going on.
func (r *Robot) Waits() bool { return r.Released() == 1 && r.GoesOn() && r.stood > 0 }

// Ahead returns the robot that passes this one's next cell first, and whether their times are too close.
func (r *Robot) Ahead() (other int, overlap bool) {
	return r.token.Ahead(r.id, r.traffic.clock.Motion.Headway)
}

// AdvancedAt returns when the robot last reached a cell, or had no reason to.
func (r *Robot) AdvancedAt() time.Duration { return r.advancedAt }

// Excuse says that the robot had no reason to advance until the given time.
func (r *Robot) Excuse(until time.Duration) { r.advancedAt = max(r.advancedAt, until) }
