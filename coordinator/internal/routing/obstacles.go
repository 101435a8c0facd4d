package routing

import (
	"iter"
	"slices"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/jobs"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/traffic"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

const (
	// failuresBeforeWalk is how often a robot finds no path before it walks at random, to break a deadlock. On lanes it parks.
	failuresBeforeWalk = 5
	walkDistance       = 4
)

// resters yields the robots that rest on a way, other than the one that wants to drive it.
func resters(r *robot, way []planning.Cell) iter.Seq[int] {
	return func(yield func(int) bool) {
		last := planning.Nobody // on lanes, one robot is in the way of several pieces in a row
		for _, cell := range way {
			other := r.Traffic.Rester(cell)
			if other != planning.Nobody && other != last && !yield(other) {
				return
			}
			last = other
		}
	}
}

// InTheWay returns a robot that rests on another's only way to the stations of a task, or Nobody.
func (p *Router) InTheWay(robot int, t *jobs.Task) int {
	r := p.robots[robot]
	for other := range resters(r, r.Traffic.Detour(p.stops(r, t))) {
		return other
	}
	return planning.Nobody
}

// clearWay moves aside the robots that rest on a robot's only way for a task, or without one to parking. It reports whether any moved.
// A well-formed grid needs this only while cells are closed.
func (p *Router) clearWay(r *robot, t *jobs.Task) (moved bool) {
	stops := p.wayOut(r, t)
	p.budget.Spend(len(stops) * p.layout.Size() / 8)
	way := r.Traffic.Detour(stops)
	if others := slices.Collect(resters(r, way)); len(others) == 0 && t != nil && p.layout.Rules != nil {
		// The way on to a place of rest may be what is blocked.
		way = r.Traffic.Detour(append(slices.Clone(stops), p.freeParking(r, stops[len(stops)-1].Cell)...))
	}
	var avoid []planning.Cell
	for other := range resters(r, way) {
		if avoid == nil {
			avoid = r.Kind.Shadow(way)
		}
		p.noteHoldUp(r, p.robots[other])
		moved = p.moveAside(p.robots[other], avoid) || moved
	}
	return moved
}

// moveAside has a robot end its path somewhere else.
func (p *Router) moveAside(r *robot, avoid []planning.Cell) bool {
	switch {
	case !r.Traffic.InService() || p.restsAtStop(r) || r.makesWay:
		return false
	case r.Traffic.Routed():
		return p.settings.Mode == model.Fleet && p.route(r, avoid)
	}
	// Robots in a knot would only push each other from one makeshift place to the next.
	knotted := r.jammedAt > 0 && p.canPark(r)
	return p.park(r, avoid) || len(avoid) > 0 && !knotted && p.parkWhere(r, makeshift(r, planning.NoCell, avoid))
}

// wayOut returns where a robot needs to get to: the stops of a task, or else a free parking cell.
func (p *Router) wayOut(r *robot, t *jobs.Task) []planning.Stop {
	if t != nil {
		return p.stops(r, t)
	}
	return p.freeParking(r, r.Traffic.Base())
}

// freeParking returns a parking place that a robot could go to from a cell, if there is one.
func (p *Router) freeParking(r *robot, base planning.Cell) []planning.Stop {
	for _, cell := range r.Kind.Parking {
		if p.mayRest(r, cell) && r.Traffic.Rester(cell) == planning.Nobody && (r.Traffic.Barred(base) && p.layout.Level(cell) == p.layout.Level(base) || p.leads(r.Kind, base, cell)) {
			return []planning.Stop{{Cell: cell}}
		}
	}
	return nil
}

// WaitingFor returns the robot that keeps a standing one from its next cell, or rests on its next stop, or Nobody.
func (p *Router) WaitingFor(robot int) int {
	r, other := p.robots[robot], planning.Nobody
	switch {
	case r.Traffic.Waits():
		other, _ = r.Traffic.Ahead()
	case r.Traffic.Released() == 1 && r.task() != nil && r.Traffic.NextStop() == traffic.OffPath:
		for _, stop := range slices.Backward(p.stops(r, r.task())) {
			if rester := r.Traffic.Rester(stop.Cell); rester != planning.Nobody {
				other = rester
			}
		}
	}
	if other == robot {
		return planning.Nobody
	}
	return other
}

// walk sends a robot to a random cell a few away, or to any that it can reach. It keeps its task.
func (p *Router) walk(r *robot) {
	q, here := p.query(r), r.Traffic.Base()
	for _, least := range [2]int32{walkDistance, 1} {
		q.Rest = func(cell planning.Cell) bool {
			return p.layout.Apart(here, cell) >= least && p.random.IntN(2) == 0
		}
		if found, ok := p.find(r, q); ok {
			p.adopt(r, found, 0)
			return
		}
	}
}
