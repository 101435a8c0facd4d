package routing

import (
	"cmp"
	"slices"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/knots"
	"github.com/tokenfleet/tokenfleet/planning"
)

// On lanes, robots that have been halted or pushed can stand so that none of them has a way to a place of rest. That is a knot.
// This file finds knots, and asks package knots for moves that free one robot. untying.go has the robots make them.

const (
	// knotPatience is how many beats a robot looks for a way by itself.
	knotPatience = 3
	// largestKnot is how many robots one search moves. Others count as obstacles.
	largestKnot = 12
	// knotWork limits one search, and knotWorkPerUnit of it cost one unit of the budget.
	knotWork, knotWorkPerUnit = 400_000, 8
	// knotUnitsPerBeat is what searches that fail may take of the budget.
	knotUnitsPerBeat = 5_000
)

// inquiry is the search for a way out of one knot. It has several stages, and may go on over several turns.
type inquiry struct {
	members, trapped []*robot // members is nil between two inquiries
	stage            int
	spent            int // of the budget
	retryAt          planning.Step
}

// jam notes that a robot has found no way to a place of rest.
func (p *Router) jam(r *robot) {
	if p.layout.Rules != nil && r.jammedAt == 0 {
		r.jammedAt = 1 + p.clock.Step()
	}
}

// movable reports whether a robot is free to drive on from the end of its path.
func (p *Router) movable(r *robot) bool {
	return p.robots[r.ID] == r && r.Traffic.InService() && !r.Traffic.StopReleased() && !p.restsAtStop(r)
}

// stands reports whether a robot is movable, and has no path beyond what is released.
func (p *Router) stands(r *robot) bool { return p.movable(r) && len(r.Traffic.Tail()) == 1 }

// inquire works on a knot for as long as the budget lasts, or until it has begun to untie one.
func (p *Router) inquire() {
	q := &p.inquiry
	if q.members == nil || slices.ContainsFunc(q.members, func(r *robot) bool { return r.jammedAt == 0 || !p.stands(r) }) {
		if *q = (inquiry{retryAt: q.retryAt}); q.retryAt <= p.clock.Step() {
			q.members = p.findKnot()
		}
	}
	for ; q.members != nil && p.budget.Left(); q.stage++ {
		before := p.budget.Credit()
		found, more := p.runStage(q)
		if q.spent += before - p.budget.Credit(); found {
			q.members = nil
		} else if !more {
			for _, r := range q.members {
				r.jammedAt = 1 + p.clock.Step() // so that other knots get their turn
			}
			q.members, q.retryAt = nil, p.clock.Step()+p.beats(1+q.spent/knotUnitsPerBeat)
		}
	}
}

// runStage tries the mildest moves first. Only for robots that no waiting will free do those at rest make way,
// and only if that fails may one go against a one-way lane. It reports whether it found a way, and whether another stage follows.
func (p *Router) runStage(q *inquiry) (found, more bool) {
	switch q.stage {
	case 0:
		return p.attempt(q.members, q.members, knots.Usual), true
	case 1:
		q.trapped = p.trapped(q.members)
		return false, len(q.trapped) > 0
	case 2:
		return p.attemptWithHelp(q, knots.Usual), true
	case 3:
		return p.attempt(q.members, q.trapped, knots.Any), true
	}
	return p.attemptWithHelp(q, knots.Any), false
}

// findKnot returns the robot that has been jammed longest, and the jammed ones nearest to it.
func (p *Router) findKnot() (members []*robot) {
	for r := range p.inService {
		if r.jammedAt > 0 && p.stands(r) {
			members = append(members, r)
		}
	}
	if len(members) == 0 {
		return nil
	}
	first := slices.MinFunc(members, func(a, b *robot) int { return cmp.Compare(a.jammedAt, b.jammedAt) })
	if first.jammedAt+p.beats(knotPatience) > p.clock.Step() {
		return nil
	}
	return p.nearest(members, first, largestKnot)
}

// nearest returns so many of some robots, those nearest to one on its level.
func (p *Router) nearest(robots []*robot, to *robot, most int) []*robot {
	centre := to.Traffic.Base()
	robots = slices.DeleteFunc(robots, func(r *robot) bool { return p.layout.Level(r.Traffic.Base()) != p.layout.Level(centre) })
	slices.SortStableFunc(robots, func(a, b *robot) int {
		return cmp.Compare(p.layout.Apart(centre, a.Traffic.Base()), p.layout.Apart(centre, b.Traffic.Base()))
	})
	return robots[:min(len(robots), most)]
}

// attemptWithHelp is attempt for the trapped robots, with the nearest of those at rest.
func (p *Router) attemptWithHelp(q *inquiry, moves knots.Moves) bool {
	var resting []*robot
	for r := range p.inService {
		if r.jammedAt == 0 && p.stands(r) && r.Kind.MayRest(r.Traffic.Base()) {
			resting = append(resting, r)
		}
	}
	resting = p.nearest(resting, q.trapped[0], largestKnot-len(q.members))
	return len(resting) > 0 && p.attempt(slices.Concat(q.members, resting), q.trapped, moves)
}

// attempt begins to untie a knot, if moves by its members can free one of those who need it. A robot is free when it can get
// to parking. If closures or a lack of parking rule that out, it is free when it can do its task.
func (p *Router) attempt(members, needy []*robot, moves knots.Moves) bool {
	var robots []knots.Robot
	for _, r := range members {
		k := inKnot(r, r.Traffic.Closures(), func(other int) bool { return !slices.Contains(members, p.robots[other]) })
		switch parking := p.parkingPlace(r); {
		case r.jammedAt == 0:
			k.Settled, k.Goal = true, func(cell planning.Cell) bool { return cell == k.At || parking(cell) }
		case !slices.Contains(needy, r):
		case p.canPark(r):
			k.Goal = parking
		case r.task() != nil:
			for _, stop := range p.stops(r, r.task()) {
				k.Via = append(k.Via, stop.Cell)
			}
			k.Goal = func(planning.Cell) bool { return true }
		}
		robots = append(robots, k)
	}
	solution, found := p.search(robots, moves)
	if found {
		p.beginUntying(members, solution)
	}
	return found
}

func (p *Router) search(robots []knots.Robot, moves knots.Moves) (knots.Solution, bool) {
	solution, work, found := knots.Untie(p.layout.Rules, robots, moves, knotWork)
	p.budget.Spend(work / knotWorkPerUnit)
	return solution, found
}

// inKnot describes a robot that must keep out of some cells, and clear of where some others come to rest.
func inKnot(r *robot, closed func(planning.Cell) bool, others func(int) bool) knots.Robot {
	return knots.Robot{Kind: r.Kind.Number, At: r.Traffic.Base(), Shut: func(cell planning.Cell) bool { return closed(cell) || r.Traffic.RestsOn(cell, others) }}
}

// trapped returns those of some robots that keep each other from parking, even if all others that are not at rest were gone.
// Nobody knows when the operator's closures will open, so they count as walls. A search that reaches its limit counts as failed.
func (p *Router) trapped(members []*robot) (trapped []*robot) {
	atRest := func(id int) bool {
		other := p.robots[id]
		return other.Kind.MayRest(other.Traffic.Destination()) && !p.restsAtStop(other) && !slices.Contains(members, other)
	}
	var robots []knots.Robot
	for _, r := range members {
		k := inKnot(r, p.traffic.ClosedByOperator, atRest)
		k.Goal = r.Kind.IsParking
		if _, alone := p.search([]knots.Robot{k}, knots.None); alone { // otherwise the operator has shut it in, and it waits
			robots, trapped = append(robots, k), append(trapped, r)
		}
	}
	for len(robots) > 1 {
		solution, found := p.search(robots, knots.Usual)
		if !found {
			return trapped
		}
		robots, trapped = slices.Delete(robots, solution.Freed, solution.Freed+1), slices.Delete(trapped, solution.Freed, solution.Freed+1)
	}
	return nil
}
