// Package dispatch decides which robot should take which task. Tasks and offers go in, and pairs come out.
// It gives no task to any robot: that is left to its caller.
package dispatch

import (
	"cmp"
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/budget"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/jobs"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/layout"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/matching"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/timing"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

const (
	// considered is how many tasks, the most urgent, are looked at together.
	considered = 4096
	// The urgency of a task that has waited very long, and of one that gets a robot only if no other task does.
	overdue, demoted = math.MaxInt64, math.MinInt32 - 1
)

// Dispatcher keeps nothing from one call to the next but memory to reuse.
type Dispatcher struct {
	layout   *layout.Layout
	settings *model.Settings
	clock    *timing.Clock
	jobs     *jobs.Jobs
	budget   *budget.Budget

	candidates []Candidate
	round      []*Candidate
	sides      [2][]side
	rows       [][]matching.Edge
	solver     matching.Solver
}

// Candidate is a task that may be given out.
type Candidate struct {
	*jobs.Task
	Proposed int   // the robot that Match has found for it, or Nobody
	urgency  int64 // its priority, or overdue, or demoted
}

// Fleet counts robots.
type Fleet struct {
	Size, InService int
	Bound           int // in service, with a task that ends at a station which asks for confirmation
}

// New returns a dispatcher for some jobs. It pays for its work from the budget.
func New(l *layout.Layout, settings *model.Settings, clock *timing.Clock, j *jobs.Jobs, b *budget.Budget) *Dispatcher {
	return &Dispatcher{layout: l, settings: settings, clock: clock, jobs: j, budget: b}
}

// Candidates lists the available tasks by priority, and then by age. The list is valid until the next call.
//
// The oldest few that have waited very long come before all others. Every task is one of the oldest
// in the end, so none starves. Under overload, most of the fleet still follows the priorities.
func (d *Dispatcher) Candidates(fleet Fleet, available func(*jobs.Task) bool) []Candidate {
	places, ration, long := 1+fleet.Size/8, d.Ration(fleet), d.clock.Step()-d.layout.Patience()*d.clock.Motion.Beat
	list, sorted, least := d.candidates[:0], true, int64(math.MinInt64)
	keepMostUrgent := func() {
		if !sorted {
			slices.SortStableFunc(list, func(a, b Candidate) int { return cmp.Compare(b.urgency, a.urgency) })
			d.budget.Spend(len(list))
		}
		if sorted = true; len(list) >= considered {
			list, least = list[:considered], list[considered-1].urgency
		}
	}
	for t := range d.jobs.Each {
		if t.CutOff() || !available(t) || !ration.lists(t) {
			continue
		}
		urgency := int64(t.Priority())
		if places > 0 && t.Since() < long {
			urgency, places = overdue, places-1
		}
		// In classic mode, tasks for a station that is taken must not crowd out all the others.
		if urgency <= least || d.settings.Mode == model.Classic && (d.jobs.Claimed(t.Pickup()) || d.jobs.Claimed(t.Goal())) {
			continue
		}
		sorted = sorted && (len(list) == 0 || list[len(list)-1].urgency >= urgency)
		if list = append(list, Candidate{t, planning.Nobody, urgency}); len(list) == 2*considered {
			keepMostUrgent()
		}
	}
	d.budget.Spend(d.jobs.Listed() / 16)
	keepMostUrgent()
	sorted = !ration.demote(list)
	keepMostUrgent()
	d.candidates = list
	return list
}

// Nearest is Token Passing's choice: of the most urgent tasks that still wait and are free, the one that starts nearest.
func (d *Dispatcher) Nearest(candidates []Candidate, from planning.Cell, free func(*jobs.Task) bool) *jobs.Task {
	var best Candidate
	var least int32
	d.budget.Spend(len(candidates) / 16)
	for _, c := range candidates {
		if best.Task != nil && c.urgency < best.urgency {
			break
		}
		distance := d.layout.Apart(from, c.Pickup())
		if (best.Task == nil || distance < least) && c.State() == model.Waiting && free(c.Task) {
			best, least = c, distance
		}
	}
	return best.Task
}

func (d *Dispatcher) uses(t model.Technique) bool { return d.settings.Without&t == 0 }
