// Package budget limits planning by the work done and not by the clock, so that runs can be repeated exactly.
package budget

import "github.com/tokenfleet/tokenfleet/planning"

// The work that planning may do in a second, and in one tick. The unit is one node of a search, 0.2 to 0.5 µs.
const (
	PerSecond = 600_000
	PerTick   = 20_000
)

// Budget is the work that may be done now. A job that has begun is finished, and what it overspends is owed.
//
// Routing always gets half: no other job can take more of the credit, or of what is earned.
type Budget struct {
	credit    int
	owed      int // by matching, which waits until that is paid
	unlimited bool

	distances Distances
	tableWork int
}

// Distances caches, for each kind of robot, the steps from every cell to a target on the empty floor.
type Distances interface {
	Has(kind int, target planning.Cell) bool
	To(kind int, target planning.Cell) []uint16
	// Work returns what one table costs.
	Work() int
}

// New returns a budget that has no credit yet.
func New(distances Distances, unlimited bool) *Budget {
	return &Budget{unlimited: unlimited, distances: distances, tableWork: distances.Work()}
}

// Earn adds work, of which at most limit can be saved up.
func (b *Budget) Earn(work, limit int) {
	repaid := min(b.owed, max(work/2, b.credit+work-limit))
	b.owed, b.credit = b.owed-repaid, min(b.credit+work-repaid, limit)
}

// Spend pays for work that has been done.
func (b *Budget) Spend(work int) { b.credit -= work }

// Credit returns the work that is left. It is negative after overspending.
func (b *Budget) Credit() int { return b.credit }

// Left reports whether another job may begin.
func (b *Budget) Left() bool { return b.credit > 0 || b.unlimited }

// Sparingly runs a job that is not routing. It charges at most half of the credit, and returns the rest of the cost.
func (b *Budget) Sparingly(job func()) (unpaid int) {
	kept := min(b.credit, b.credit-b.credit/2)
	job()
	unpaid = max(0, kept-b.credit)
	b.credit += unpaid
	return unpaid
}

// OnLoan runs a job sparingly, if its last run has been paid for. Later earnings pay the rest of its cost.
func (b *Budget) OnLoan(job func()) {
	if b.Left() && b.owed == 0 {
		b.owed = b.Sparingly(job)
	}
}

// Table returns a kind's true distances to a cell, and pays for them if they are new.
func (b *Budget) Table(kind int, target planning.Cell) []uint16 {
	if !b.distances.Has(kind, target) {
		b.Spend(b.tableWork)
	}
	return b.distances.To(kind, target)
}

// Affords reports whether a kind's true distances to a cell are at hand, or may be worked out now.
func (b *Budget) Affords(kind int, target planning.Cell) bool {
	return b.Left() || b.distances.Has(kind, target)
}
