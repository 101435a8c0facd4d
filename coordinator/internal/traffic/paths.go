package traffic

import (
	"slices"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/budget"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Routing changes paths through this file. Nothing here touches a cell that is released.

// Find searches for a new tail that keeps out of closed cells, and of those to avoid. It pays for the search.
// The robot faces the given way at its base.
func (r *Robot) Find(q planning.Query, yaw float64, b *budget.Budget, avoid ...planning.Cell) (planning.Found, bool) {
	t := r.traffic
	r.bar(avoid, 1)
	defer r.bar(avoid, -1)
	exit := r.findExit()
	r.open(exit)
	defer r.shut(exit)
	if rest := q.Rest; rest != nil && len(r.closed)+len(exit) > 0 {
		q.Rest = func(cell planning.Cell) bool {
			return !t.byOperator[cell] && !r.kind.Closes(r.closed, cell) && rest(cell)
		}
	}
	for _, stop := range q.Stops {
		if r.Barred(stop.Cell) && stop.Cell != r.Base() {
			return planning.Found{}, false
		}
		b.Table(r.kind.Number, stop.Cell)
	}
	before := t.token.Work()
	found, ok := t.token.Find(q, yaw)
	b.Spend(t.token.Work() - before + len(found.Tail) + 1)
	// A stop that has been released is made, whatever else changes.
	if ok && r.StopReleased() && (len(q.Stops) == 0 || found.Stops[0] != 0) {
		return planning.Found{}, false
	}
	if ok && len(exit) > 0 {
		_, ok = r.exitOf(found.Tail)
	}
	return found, ok
}

// Follow is Find for a way on lanes that is given, from the robot's base to where it rests.
func (r *Robot) Follow(q planning.Query, yaw float64, way []planning.Cell, b *budget.Budget) (planning.Found, bool) {
	exit := r.findExit()
	r.open(exit)
	defer r.shut(exit)
	b.Spend(len(way))
	found, ok := r.traffic.lanes.Follow(q, yaw, way)
	if ok {
		_, ok = r.exitOf(found.Tail)
	}
	return found, ok
}

// Detour returns the cells of the way through some stops that passes the fewest resting robots, or nil if there is none.
func (r *Robot) Detour(stops []planning.Stop) (way []planning.Cell) {
	exit := r.findExit()
	r.open(exit)
	defer r.shut(exit)
	resting := func(cell planning.Cell) bool { return r.Rester(cell) != planning.Nobody }
	from := r.Base()
	for _, stop := range stops {
		leg, found := r.kind.Detour(from, stop.Cell, r.Barred, resting)
		if !found {
			return nil
		}
		way, from = append(append(way, leg...), stop.Cell), stop.Cell
	}
	return way
}

// Adopt makes a tail the robot's own. The stops are positions in the tail, or OffPath.
func (r *Robot) Adopt(tail []planning.Visit, pickAt, dropAt int) {
	r.Try(tail)
	r.exit, _ = r.exitOf(tail)
	r.ForgetStops()
	if pickAt != OffPath {
		r.pickAt = r.Released() - 1 + pickAt
	}
	if dropAt != OffPath {
		r.dropAt = r.Released() - 1 + dropAt
	}
	r.stood, r.blocked = 0, false
}

// Try puts a tail in the token, for others to be planned round. Adopt must follow, or Try with the old tail.
func (r *Robot) Try(tail []planning.Visit) { r.token.SetTail(r.id, tail) }

// Lift lets others plan as if the robot left its base at the given step. Try must follow.
func (r *Robot) Lift(leave planning.Step) { r.token.Lift(r.id, leave) }

// Shift makes the rest of the robot's path later, and nobody else's.
func (r *Robot) Shift(by planning.Step) { r.token.Shift(r.id, by) }

// Retime gives every visit the earliest time that the passing order allows. It reports false if that order has a cycle.
func (t *Traffic) Retime(timing planning.Timing) bool { return t.token.Retime(timing) }

// Shorten ends the robot's path with what is released. It reports whether there was more.
func (r *Robot) Shorten() bool {
	if len(r.Tail()) == 1 {
		return false
	}
	r.Try(r.Tail()[:1])
	r.forgetStopsFrom(r.Released())
	return true
}

// Risk returns what it costs that the robot's path passes close to others before its delivery.
func (r *Robot) Risk(risk *planning.Risk) planning.Cost {
	return r.token.Risk(risk, r.id, r.dropAt-r.Released()+2, r.traffic.clock.Motion.Gap)
}

// Collision returns the probability that delays bring a tail together with another path, and the riskiest cell.
func (r *Robot) Collision(chain *planning.Chain, tail []planning.Visit, enough float64) (float64, planning.Cell) {
	return r.token.Collision(chain, r.id, tail, r.traffic.clock.Step(), enough)
}

// Disturb has every path through a cell looked at again.
func (t *Traffic) Disturb(cell planning.Cell) {
	t.token.Passing(cell, func(robot int) {
		if !slices.Contains(t.disturbed, robot) {
			t.disturbed = append(t.disturbed, robot)
		}
	})
}

// Disturbed reports whether any path is still to be looked at. Until none is, the token may be no valid plan.
func (t *Traffic) Disturbed() bool { return len(t.disturbed) > 0 }

// NextObstructed looks at one such path. It returns the robot if the path enters a closed cell, or one where
// another robot stays for ever. Otherwise it returns Nobody.
func (t *Traffic) NextObstructed() int {
	r := t.robots[t.disturbed[0]]
	if t.disturbed = t.disturbed[1:]; r == nil || !r.Placed() {
		return planning.Nobody
	}
	r.open(r.exit)
	defer r.shut(r.exit)
	if t.token.Obstructed(r.id) {
		return r.id
	}
	return planning.Nobody
}
