package routing

import (
	"iter"
	"slices"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/jobs"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/traffic"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// resters yields the robots that rest on a way, other than the one that wants to drive it.
func resters(r *robot, way []planning.Cell) iter.Seq[int] {
	return func(yield func(int) bool) {
		for _, cell := range way {
			if other := r.Traffic.Rester(cell); other != planning.Nobody && !yield(other) {
				return
			}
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

// clearWay moves aside the robots that rest on a robot's only way, and reports whether any moved.
// A well-formed site needs this only while cells are closed.
func (p *Router) clearWay(r *robot) (moved bool) {
	stops := p.wayOut(r)
	p.budget.Spend(len(stops) * p.layout.Size() / 8)
	way := r.Traffic.Detour(stops)
	for other := range resters(r, way) {
		moved = p.moveAside(p.robots[other], r.Kind.Shadow(way)) || moved
	}
	return moved
}

// moveAside has a robot end its path somewhere else.
func (p *Router) moveAside(r *robot, avoid []planning.Cell) bool {
	switch {
	case !r.Traffic.InService() || p.restsAtStop(r):
		return false
	case r.Traffic.Routed():
		return p.settings.Mode == model.Fleet && p.route(r, avoid)
	}
	return p.park(r, avoid) || len(avoid) > 0 && p.parkWhere(r, makeshift(r, planning.NoCell, avoid))
}

// wayOut returns where a robot needs to get to: its stops, or else a free parking cell.
func (p *Router) wayOut(r *robot) []planning.Stop {
	if r.task() != nil {
		return p.stops(r, r.task())
	}
	base := r.Traffic.Base()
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
