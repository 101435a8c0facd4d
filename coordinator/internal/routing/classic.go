package routing

import (
	"math"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/dispatch"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/jobs"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// classicMode is Token Passing with recovery routines, as published. k-TP differs
// only in the gap that the search keeps, and p-TP in which paths it accepts.
type classicMode struct {
	*Router
	turns []*robot
}

func (p *classicMode) turn() {
	if p.nextStep() {
		p.budget.Sparingly(p.takeStock)
		p.shiftDelayed()
	}
	if !p.mend(func(*robot) bool { return false }) || p.traffic.Paused() {
		return
	}
	p.untie()
	p.turns = p.turns[:0]
	for r := range p.inService {
		if p.collides(r) {
			p.Halt(r.ID)
			r.Traffic.SetBlocked(true) // so that it is counted once
			r.Traffic.SetBlocked(false)
			p.stats.Replans++
			p.stats.Replaced++
		}
		if p.requestsToken(r) {
			p.turns = append(p.turns, r)
		}
	}
	if len(p.turns) == 0 || !p.budget.Left() {
		return
	}
	p.random.Shuffle(len(p.turns), func(i, j int) { p.turns[i], p.turns[j] = p.turns[j], p.turns[i] })
	var waiting []dispatch.Candidate
	p.budget.Sparingly(func() {
		waiting = p.dispatch.Candidates(p.count(), func(t *jobs.Task) bool { return t.State() == model.Waiting })
	})
	for _, r := range p.turns {
		if p.budget.Left() {
			r.retryAt = p.clock.Step() + 1
			p.takeToken(r, waiting)
		}
	}
}

// shiftDelayed makes the path of each delayed robot as late as the robot is. The others stay as they were.
func (p *classicMode) shiftDelayed() {
	for r := range p.each {
		if path := r.Traffic.Path(); len(path) > 1 && (r.Tracker.Delayed() || r.Job.AwaitsConfirmation()) {
			if p.clock.Motion.Lockstep {
				r.Traffic.Shift(1)
			} else if by := p.nextArrival(r) - path[1].Enter; by > 0 {
				r.Traffic.Shift(by)
			}
		}
	}
}

// collides reports whether a robot has been stopped by a path that a delay has moved onto its own.
func (p *classicMode) collides(r *robot) bool {
	if p.clock.Motion.Lockstep {
		return r.Traffic.Blocked()
	}
	if !r.Traffic.Waits() {
		return false
	}
	_, overlap := r.Traffic.Ahead()
	return overlap
}

func (p *classicMode) requestsToken(r *robot) bool {
	if r.Traffic.Routed() || r.retryAt > p.clock.Step() || p.restsAtStop(r) || r.makesWay {
		return false
	}
	// A task that was cancelled or taken away leaves a path that is not worth finishing.
	return len(r.Traffic.Tail()) == 1 || r.aimless || r.task() != nil && r.retryAt == 0
}

// takeToken lets one robot plan: for its task, for the nearest that is free, or to get out of the way.
func (p *classicMode) takeToken(r *robot, waiting []dispatch.Candidate) {
	t, here := r.task(), r.Traffic.Base()
	if t == nil {
		t = p.dispatch.Nearest(waiting, here, func(t *jobs.Task) bool {
			return !p.locked(t.Goal(), r) && !p.locked(t.Pickup(), r) && p.leads(r.Kind, here, t.Pickup()) && p.carries(r.Kind, t)
		})
	}
	q := p.query(r)
	switch {
	case t != nil && (!t.CutOff() || r.Traffic.Barred(here) || len(r.Traffic.Closed()) > 0):
		if q.Stops = p.stops(r, t); p.goesOn(r, q.Stops, false) {
			q.Rest = r.Kind.IsParking
			if r.failures >= failuresBeforeWalk && p.cramped() {
				q.Rest = makeshift(r, t.Goal(), nil)
			}
		}
	case p.mayStay(r):
		r.aimless, r.failures = false, 0
		return
	default:
		q.Rest = func(cell planning.Cell) bool { return r.Kind.IsParking(cell) && cell != here }
	}
	found, ok := p.find(r, q)
	if !ok {
		p.breakDeadlock(r, t)
		if r.task() != nil {
			p.checkCutOff(r.task())
		}
		return
	}
	// A robot that is under way must get clear, so only new work is held to p.
	if r.task() == nil {
		if found, ok = p.robust(r, q, found); !ok {
			return
		}
		if t != nil {
			p.attach(t, r)
		}
	}
	r.failures = 0
	p.adopt(r, found, len(q.Stops))
}

// mayStay reports whether a robot with nowhere to go may stay where its path ends. No task may need to deliver there.
// A robot on a pickup takes the tasks that start there, so one that is tied to a task must go to parking.
// So must one of several kinds, as it may not be able to do them.
func (p *classicMode) mayStay(r *robot) bool {
	end := r.Traffic.Destination()
	return p.mayRest(r, end) && !p.jobs.Awaited(end) && (r.task() == nil && len(p.layout.Kinds) == 1 || r.Kind.IsParking(end))
}

// locked reports whether another robot's path ends in a cell, or will when it has one again.
func (p *classicMode) locked(cell planning.Cell, r *robot) bool {
	return p.jobs.Claimed(cell) || r.Traffic.Rester(cell) != planning.Nobody
}

// robust is p-TP's test. It returns a path whose collision probability is below p.
// It tries again without the riskiest cell, up to p_iter paths in all.
func (p *classicMode) robust(r *robot, q planning.Query, found planning.Found) (_ planning.Found, ok bool) {
	if p.delays.chain == nil {
		return found, true
	}
	var risky []planning.Cell
	for try := 1; ; try++ {
		last, enough := try == p.settings.PIter, math.Inf(1) // the riskiest cell is known only from the whole path
		if last {
			enough = p.settings.P
		}
		probability, worst := r.Traffic.Collision(p.delays.chain, found.Tail, enough)
		if probability < p.settings.P || last {
			return found, probability < p.settings.P
		}
		risky = append(risky, worst)
		if found, ok = p.find(r, q, risky...); !ok {
			return found, false
		}
	}
}

// breakDeadlock is for a robot that has found no path, for the task that it has or wants. A walk can end in a
// nook behind a station, where even a well-formed site needs someone to make way.
// Lanes are mostly single tracks, on which a walk would stop all traffic. There the robot goes to parking instead, if it has any.
func (p *classicMode) breakDeadlock(r *robot, t *jobs.Task) {
	if r.failures++; r.failures%failuresBeforeWalk != 0 {
		return
	}
	switch here := r.Traffic.Base(); {
	case p.layout.Rules != nil && p.parkingPlace(r)(here):
		p.clearWay(r, t)
	case p.layout.Rules != nil && p.canPark(r):
		if !p.parkWhere(r, p.parkingPlace(r)) {
			p.jam(r)
			p.clearWay(r, r.task())
		}
	case r.failures == failuresBeforeWalk || len(p.layout.Flaws()) > 0 || !p.clearWay(r, r.task()):
		p.walk(r)
	}
}
