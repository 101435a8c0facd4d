package follower

import "time"

const (
	backlogWindow = time.Second
	// Two clocks are in step if the difference between them changes by less than this from one window to the next.
	inStepWithin = 20 * time.Millisecond
	// clockDrift is how fast sound clocks drift apart, at most.
	clockDrift = 0.002
)

// backlog measures how far stamps have fallen behind their arrivals, which needs no common clock.
//
// Stamps on a slower clock fall behind too, as real time does in a fast simulation. So nothing counts as late
// until the two clocks have agreed, or have been in step for two windows.
type backlog struct {
	inStep bool
	// usual is the time from a stamp to its arrival when nothing queues, the clocks' difference included.
	usual time.Duration

	windows            int
	began              time.Duration
	least, leastBefore time.Duration // of those times, in this window and the one before
}

// begin starts with a first age. agree says that the first stamp was the time then, or nearly.
func (b *backlog) begin(now, age time.Duration, agree bool) {
	*b = backlog{inStep: agree, usual: age, windows: 1, began: now, least: age}
}

// take returns how much older a message is than usual.
func (b *backlog) take(now, stamp time.Duration) time.Duration {
	age := now - stamp
	if passed := now - b.began; passed >= backlogWindow {
		if b.windows > 1 && (b.least-b.leastBefore).Abs() <= inStepWithin {
			b.settle(max(b.least, b.leastBefore), passed)
		}
		b.windows, b.began, b.least, b.leastBefore = b.windows+1, now, age, b.least
	}
	if b.least = min(b.least, age); !b.inStep {
		return 0
	}
	return max(0, age-b.usual)
}

// settle takes an age that has been steady. One that is a little above the usual is the clocks' drift.
func (b *backlog) settle(age, passed time.Duration) {
	switch {
	case !b.inStep || age < b.usual:
		b.inStep, b.usual = true, age
	case age-b.usual <= usualPeriod:
		b.usual = min(age, b.usual+time.Duration(clockDrift*float64(passed)))
	}
}
