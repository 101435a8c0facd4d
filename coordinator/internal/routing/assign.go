package routing

import (
	"time"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/dispatch"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/jobs"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/traffic"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// These limits see to it that no task waits for ever for the sake of others.
const (
	// maxSetbacks is how often a task may change robots or give way to others.
	maxSetbacks = 32
	// beatsPerSetback makes giving way for long count as several setbacks.
	beatsPerSetback = 3
	// longestYield is how long robots may stand before they are no longer asked to give way, or must leave a station to others.
	longestYield = time.Minute
)

// assign matches tasks with robots across the fleet. Robots on their way to a pickup take part again.
// Loaded ones do not: counting those that are about to deliver gains nothing.
func (p *fleetMode) assign() {
	p.rematch = false
	candidates := p.dispatch.Candidates(p.count(), p.mayGiveOut)
	if len(candidates) == 0 {
		return
	}
	p.offers = p.offers[:0]
	for r := range p.inService {
		if t := r.task(); t == nil && !overstays(r) || t != nil && p.mayGiveOut(t) && !t.CutOff() {
			// One that finds no path may be shut in, so its task had better go to another.
			wait := p.start(r) - p.clock.Step() + p.beats(4*min(r.failures, 1000))
			p.offers = append(p.offers, dispatch.Offer{
				Robot: r.ID, Kind: r.Kind.Number, From: r.Traffic.Base(), Wait: wait, UnderWay: r.Traffic.NextStop() != traffic.OffPath,
			})
		}
	}
	p.dispatch.Match(candidates, p.offers, p.traffic.Reach())
	p.apply(candidates)
}

// mayGiveOut reports whether a task is waiting, or may still change robots.
// One whose path ends at a station would lose its turn there.
func (p *fleetMode) mayGiveOut(t *jobs.Task) bool {
	if t.State() == model.Waiting {
		return p.uses(model.ShareStations) || !p.jobs.Claimed(t.Pickup()) && !p.jobs.Claimed(t.Goal())
	}
	r := p.robots[t.Robot()]
	return !t.Committed() && p.uses(model.Reassign) && r.Traffic.InService() && !r.Traffic.StopReleased() &&
		!p.restsAtStop(r) && (t.Notes.Setbacks < maxSetbacks || r.failures > 0)
}

// overstays reports whether a robot must leave before it gets more work. Tasks that begin and
// end where it stands could otherwise keep it there for ever, while others queue.
func overstays(r *robot) bool { return r.Tracker.AtRest() >= longestYield && len(r.Traffic.Path()) > 1 }

// apply gives the candidates to the robots that were proposed, and reports those that have changed.
func (p *fleetMode) apply(candidates []dispatch.Candidate) {
	type change struct {
		dispatch.Candidate
		hadRobot bool
	}
	var changes []change
	for _, c := range candidates {
		if had := c.Robot(); had != c.Proposed {
			if changes = append(changes, change{c, had != planning.Nobody}); had != planning.Nobody {
				if c.Notes.Setbacks++; p.traffic.AnyClosed() { // distances then mislead, and the task could go back and forth
					c.Notes.Setbacks += maxSetbacks / 4
				}
				p.jobs.Detach(c.Task)
				p.robots[had].free()
			}
		}
	}
	ration := p.dispatch.Ration(p.count())
	for _, c := range changes {
		if c.Proposed != planning.Nobody && p.mayGiveOut(c.Task) && ration.Take(c.Task) {
			r := p.robots[c.Proposed]
			if r.task() != nil {
				p.Follow(p.jobs.Unassign(r.task())) // so far down the queue that it was no candidate
			}
			p.attach(c.Task, r)
		} else if c.hadRobot {
			p.jobs.Report(c.Task)
		}
	}
}
