package routing

import (
	"cmp"
	"slices"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/jobs"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/traffic"
	"github.com/tokenfleet/tokenfleet/planning"
)

// A robot whose way is taken by one that waits for a confirmation gets no path. This file sees that its turn comes.

// serveQueues lets the robots that wait for a station try before all others, once it has been confirmed.
// When cells have been closed or opened, it does the same for those that have queued for long.
// The task that has queued longest goes first. Otherwise newcomers could get ahead of them for ever.
func (p *fleetMode) serveQueues() {
	if len(p.confirmed) == 0 && !p.resurveyed {
		return
	}
	var waiting []*robot
	for r := range p.inService {
		if r.task() != nil && r.Traffic.NextStop() == traffic.OffPath && p.isServed(r) {
			waiting = append(waiting, r)
		}
	}
	p.confirmed, p.resurveyed = nil, false
	slices.SortFunc(waiting, func(a, b *robot) int { return queueOrder(a.task(), b.task()) })
	for _, r := range waiting {
		if r.retryAt = 0; r == waiting[0] || p.budget.Left() {
			p.direct(r)
		}
	}
}

// isServed reports whether a robot without a path for its task may have got its turn.
func (p *fleetMode) isServed(r *robot) bool {
	notes := &r.task().Notes
	if p.resurveyed && notes.Ticket > 0 && notes.Ticket+planning.Step(longestYield/p.clock.Motion.Step) <= p.clock.Step() {
		return true
	}
	return len(p.confirmed) > 0 && (len(notes.HeldUpAt) > 0 ||
		slices.ContainsFunc(p.stops(r, r.task()), func(stop planning.Stop) bool { return slices.Contains(p.confirmed, stop.Cell) }))
}

// enqueue notes that a task's robot has got no path. The task keeps its place until its pickup is made,
// even if it changes robots or loses a path that it had.
func (p *Router) enqueue(t *jobs.Task) {
	if t != nil && t.Notes.Ticket == 0 {
		t.Notes.Ticket = 1 + p.clock.Step()
	}
}

// queueOrder puts the task first that has queued longest, and otherwise the older one.
func queueOrder(a, b *jobs.Task) int {
	ticket := func(t *jobs.Task) planning.Step { return cmp.Or(t.Notes.Ticket, planning.Forever) }
	return cmp.Or(cmp.Compare(ticket(a), ticket(b)), cmp.Compare(a.Serial(), b.Serial()))
}

// mustQueue reports whether one of a robot's stops is taken by another that rests there until it is confirmed.
func (p *Router) mustQueue(r *robot) bool {
	return r.task() != nil && slices.ContainsFunc(p.stops(r, r.task()), func(stop planning.Stop) bool {
		other := r.Traffic.Rester(stop.Cell)
		return other != planning.Nobody && p.noteHoldUp(r, p.robots[other])
	})
}

// noteHoldUp reports whether a robot that rests in another's way does so until it is confirmed, and notes that for the other's task.
func (p *Router) noteHoldUp(r, rester *robot) bool {
	if !p.restsAtStop(rester) {
		return false
	}
	if t, station := r.task(), rester.Traffic.Destination(); t != nil && !slices.Contains(t.Notes.HeldUpAt, station) {
		t.Notes.HeldUpAt = append(t.Notes.HeldUpAt, station)
	}
	return true
}

// mustYield reports whether a robot's path would end at a station where such paths have long held up a task that is ahead of its own.
// That task may need several stations on through lanes to be free at once, which could otherwise be taken in turn for ever.
func (p *Router) mustYield(r *robot) bool {
	if r.task() == nil || !p.layout.AnyConfirms() || r.Traffic.StopReleased() {
		return false
	}
	stops := p.stops(r, r.task())
	station, long := stops[len(stops)-1].Cell, p.clock.Step()-planning.Step(longestYield/2/p.clock.Motion.Step)
	if !p.endsPath(station) {
		return false
	}
	for other := range p.inService {
		t := other.task()
		if t != nil && t.Notes.Ticket <= long && slices.Contains(t.Notes.HeldUpAt, station) && !t.CutOff() && queueOrder(t, r.task()) < 0 {
			return true
		}
	}
	return false
}
