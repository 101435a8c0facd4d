package routing

import (
	"cmp"
	"slices"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/knots"
	"github.com/tokenfleet/tokenfleet/planning"
)

// On lanes, robots that have been halted or pushed can stand so that none of them has a way to a place of rest. That is a knot.
// This file gets them out, one at a time. Package knots finds the moves.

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

// untying is the knot that is being untied.
type untying struct {
	members []*robot // nil while there is none
	knots.Solution
	retryAt planning.Step
}

// jam notes that a robot has found no way to a place of rest.
func (p *Router) jam(r *robot) {
	if p.layout.Rules != nil && r.jammedAt == 0 {
		r.jammedAt = 1 + p.clock.Step()
	}
}

// untie takes the next steps to untie a knot, or looks for one.
func (p *Router) untie() {
	u := &p.untying
	if u.members == nil && p.layout.Rules != nil && u.retryAt <= p.clock.Step() && p.budget.Left() {
		p.solve(p.findKnot())
	}
	if u.members == nil || p.takeSteps() {
		return
	}
	for _, r := range u.members {
		r.untying, r.retryAt = false, 0
	}
	u.members, u.retryAt = nil, p.clock.Step()+p.beats(1)
}

// movable reports whether a robot is free to drive on from the end of its path.
func (p *Router) movable(r *robot) bool {
	return p.robots[r.ID] == r && r.Traffic.InService() && !r.Traffic.StopReleased() && !p.restsAtStop(r)
}

// findKnot returns the robot that has been jammed longest, and the jammed ones nearest to it.
func (p *Router) findKnot() (members []*robot) {
	for r := range p.inService {
		if r.jammedAt > 0 && len(r.Traffic.Tail()) == 1 && p.movable(r) {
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

// solve looks for steps that free one of some robots.
func (p *Router) solve(members []*robot) {
	before := p.budget.Credit()
	if len(members) == 0 || p.attempt(members, members, knots.Usual) || p.openTrap(members) {
		return
	}
	for _, r := range members {
		r.jammedAt = 1 + p.clock.Step() // so that other knots get their turn
	}
	p.untying.retryAt = p.clock.Step() + p.beats(1+(before-p.budget.Credit())/knotUnitsPerBeat)
}

// openTrap is for robots that no waiting will free. Robots at rest make way for those, and at worst one goes against a one-way lane.
func (p *Router) openTrap(members []*robot) bool {
	trapped := p.trapped(members)
	if len(trapped) == 0 {
		return false
	}
	var resting []*robot
	for r := range p.inService {
		if r.jammedAt == 0 && len(r.Traffic.Tail()) == 1 && p.movable(r) && r.Kind.MayRest(r.Traffic.Base()) {
			resting = append(resting, r)
		}
	}
	more := slices.Concat(members, p.nearest(resting, trapped[0], largestKnot-len(members)))
	helped := len(more) > len(members)
	return helped && p.attempt(more, trapped, knots.Usual) || p.attempt(members, trapped, knots.Any) || helped && p.attempt(more, trapped, knots.Any)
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
		case !p.cramped() || len(p.freeParking(r, k.At)) > 0:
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
		p.untying.members, p.untying.Solution, members[solution.Freed].untying = members, solution, true
		for _, step := range solution.Steps {
			members[step.Robot].untying = true
		}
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

// takeSteps gives robots the paths that are due. A robot's next step is due when all of its last one is released.
// It reports whether there is more to do: that is not so once a robot is free, or if things have changed.
func (p *Router) takeSteps() bool {
	u := &p.untying
	for ; len(u.Steps) > 0; u.Steps = u.Steps[1:] {
		r, way := u.members[u.Steps[0].Robot], u.Steps[0].Way
		if !p.movable(r) || r.Traffic.Destination() != way[0] {
			return false
		}
		if len(r.Traffic.Tail()) > 1 {
			return true
		}
		found, ok := r.Traffic.Follow(p.query(r), p.heading(r), way, p.budget)
		if !ok {
			return false
		}
		p.adopt(r, found, 0)
		p.jam(r) // it is no nearer to a place of rest
	}
	r := u.members[u.Freed]
	switch {
	case !p.movable(r):
	case len(r.Traffic.Tail()) > 1:
		return true
	case !p.parkWhere(r, p.parkingPlace(r)):
		p.route(r, nil)
	}
	return false
}
