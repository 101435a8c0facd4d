package routing

import (
	"slices"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/dispatch"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// fleetMode retimes the token after delays, matches tasks across the fleet, and looks for better paths.
// Between turns the token is a valid plan for the whole fleet, except while mend has work left.
type fleetMode struct {
	*Router
	cursor int // the robot whose turn it was when the budget ran out
	effort int // the work left in this step for improving paths

	// Memory to reuse.
	steps  []planning.Step
	offers []dispatch.Offer
	late   []*robot
	group  []member
}

func (p *fleetMode) turn() {
	if !p.mend(func(r *robot) bool { return p.route(r, nil) || p.park(r, nil) }) {
		return
	}
	if p.nextStep() {
		p.budget.Sparingly(func() {
			p.takeStock()
			p.retime()
		})
		p.rematch, p.effort = true, p.effortPerStep()
	}
	if p.traffic.Paused() || p.traffic.Disturbed() {
		return
	}
	if p.rematch {
		p.budget.OnLoan(p.assign)
	}
	p.untie()
	p.serveQueues()
	for range p.robots {
		if !p.budget.Left() {
			return
		}
		p.cursor = (p.cursor + 1) % len(p.robots)
		if r := p.robots[p.cursor]; r != nil && r.Traffic.InService() && r.retryAt <= p.clock.Step() && !p.restsAtStop(r) {
			p.direct(r)
		}
	}
	p.improve()
}

// retime brings the token's times up to what the robots have done, keeping every passing order.
func (p *fleetMode) retime() {
	n, motion := len(p.robots), &p.clock.Motion
	p.steps = slices.Grow(p.steps[:0], 2*n)[:2*n]
	next, due := p.steps[:n], p.steps[n:]
	delayed, visits := p.delayed, 0
	for r := range p.each {
		next[r.ID], due[r.ID], delayed = p.nextArrival(r), p.delivery(r), delayed || r.Tracker.Delayed()
		visits += len(r.Traffic.Path())
	}
	p.budget.Spend(visits / 8)
	p.delayed = false
	// In lockstep a robot can be made to wait, which is what gives k and p their margins.
	keep := motion.Lockstep && (motion.Gap > 0 || p.delays.risk != nil)
	if !p.traffic.Retime(planning.Timing{Now: p.clock.Step(), Next: next, Headway: motion.Headway, KeepWaits: keep}) {
		p.stats.Faults, p.stats.FaultAt = p.stats.Faults+1, p.clock.Elapsed()
		for r := range p.each {
			if r.Traffic.Placed() {
				p.Halt(r.ID)
			}
		}
	}
	for r := range p.each {
		r.madeLate = r.madeLate || delayed && p.delivery(r) > due[r.ID]
	}
	if p.delays.risk != nil {
		p.delays.risk.Now = p.clock.Step()
	}
}

// delivery returns the step at which a robot's path has it done with its task, or 0.
func (p *fleetMode) delivery(r *robot) planning.Step {
	if !r.Traffic.Routed() {
		return 0
	}
	pickAt, dropAt := r.Traffic.Stops()
	step := max(p.clock.Step(), r.Traffic.Path()[dropAt].Enter) + r.Job.Dwell(r.task().Goal(), model.Deliver)
	if pickAt == dropAt {
		step += r.Job.Dwell(r.task().Pickup(), model.Pickup)
	}
	return step
}

// direct finds a path for a robot that needs one: for its task or, failing that, to somewhere that it may rest.
func (p *fleetMode) direct(r *robot) {
	if r.Traffic.Routed() || r.makesWay {
		return
	}
	t, misplaced := r.task(), !p.mayRest(r, r.Traffic.Destination())
	if t == nil && !r.aimless && !misplaced {
		r.failures = 0
		return
	}
	if p.mustQueue(r) || p.mustYield(r) {
		p.enqueue(t)
		if (misplaced || r.aimless) && !p.park(r, nil) && misplaced {
			p.jam(r)
		}
		r.retryAt, r.aimless = p.clock.Step()+1, false
		return
	}
	if t != nil {
		for _, cell := range [2]planning.Cell{t.Pickup(), t.Goal()} {
			if other := r.Traffic.Rester(cell); other != planning.Nobody && (cell == t.Goal() || t.State() == model.Assigned) {
				p.moveAside(p.robots[other], nil)
			}
		}
	}
	if p.route(r, nil) || r.failures > 0 && p.clearWay(r, t) && p.route(r, nil) {
		r.failures = 0
		return
	}
	r.aimless = false
	p.enqueue(t)
	if r.failures++; misplaced && (t == nil || !p.park(r, nil)) {
		p.jam(r)
	}
	r.retryAt = p.clock.Step() + p.beats(min(1+r.failures/2, 8))
	if t != nil {
		p.checkCutOff(t)
	}
}
