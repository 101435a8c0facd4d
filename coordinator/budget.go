package coordinator

import "time"

// budget bounds planning by work done and not by the clock, so that runs are
// reproducible. The unit is one node of a search, 0.2 to 0.5 µs. A job that has
// begun is finished, and what it overspends is owed.
type budget struct {
	credit    int
	unlimited bool
}

const (
	workPerSecond = 600_000
	workPerTick   = 20_000
)

func (b *budget) earn(passed time.Duration) {
	b.credit = min(b.credit+int(passed.Microseconds()*workPerSecond/1e6), workPerTick)
}

func (b *budget) spend(work int) { b.credit -= work }

func (b *budget) left() bool { return b.credit > 0 || b.unlimited }
