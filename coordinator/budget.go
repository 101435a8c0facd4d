package coordinator

// budget bounds planning by work done and not by the clock, so that runs are
// reproducible. The unit is one node of a search, 0.2 to 0.5 µs. A job that has
// begun is finished, and what it overspends is owed.
//
// Routing always gets half: no other job can take more of the credit, or of what is earned.
type budget struct {
	credit    int
	owed      int // by matching, which waits until that is paid
	unlimited bool
}

const (
	workPerSecond = 600_000
	workPerTick   = 20_000
)

// earn adds work, of which at most limit can be saved up.
func (b *budget) earn(work, limit int) {
	repaid := min(b.owed, max(work/2, b.credit+work-limit))
	b.owed, b.credit = b.owed-repaid, min(b.credit+work-repaid, limit)
}

func (b *budget) spend(work int) { b.credit -= work }

func (b *budget) left() bool { return b.credit > 0 || b.unlimited }

// sparingly runs a job that is not routing. It charges at most half of the credit, and returns the rest of the cost.
func (b *budget) sparingly(job func()) (unpaid int) {
	kept := min(b.credit, b.credit-b.credit/2)
	job()
	unpaid = max(0, kept-b.credit)
	b.credit += unpaid
	return unpaid
}
