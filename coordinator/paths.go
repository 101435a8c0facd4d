package coordinator

import (
	"slices"

	"github.com/tokenfleet/tokenfleet/planning"
)

// plannerState is what one turn of the token leaves for the next.
type plannerState struct {
	broken    []int           // robots whose paths may cross a barred cell, or one where a robot has been halted
	rematch   bool            // tasks or robots have changed since they were matched
	delayed   bool            // a robot has been delayed since the token was retimed
	cursor    int             // the robot whose turn it is, when the budget ran out
	effort    int             // the work left in this step for improving paths
	confirmed []planning.Cell // stations where a wait has just ended

	stops    [planning.MaxStops]planning.Stop
	next     []planning.Step
	turns    []*robot
	assigner assigner
	improver improver
}

// query describes the search for a robot's new tail, without any stop yet.
func (c *Coordinator) query(r *robot) planning.Query {
	q := planning.Query{Robot: r.id, Start: c.step, Heading: r.heading, Gap: c.motion.gap, Turn: c.motion.turn}
	if path, held := c.token.Path(r.id), c.token.Held(r.id); held > 1 {
		q.Start, q.Heading = max(c.step, path[held-1].Enter), c.grid.Heading(path[held-2].Cell, path[held-1].Cell)
	} else if !c.lockstep {
		q.Heading = directionOf(r.pose.Yaw)
	}
	return q
}

// stops returns what is left of a task for a robot to do, as far as one path may go. It is valid until the next call.
func (c *Coordinator) stops(r *robot, t *task) []planning.Stop {
	stops := c.planner.stops[:0]
	if t.State != Carrying {
		stops = append(stops, planning.Stop{Cell: t.pickup, Dwell: c.dwell(r, t.pickup, Pickup)})
		if c.endsPath(t.pickup) {
			return stops
		}
	}
	return append(stops, planning.Stop{Cell: t.goal(), Dwell: c.dwell(r, t.goal(), Deliver)})
}

// find runs a search, and pays for it.
func (c *Coordinator) find(r *robot, q planning.Query) (planning.Found, bool) {
	if c.keptWaiting(r) {
		return planning.Found{}, false
	}
	exit := c.exit(r)
	c.lift(r, exit)
	defer c.lower(r, exit)
	if rest := q.Rest; rest != nil && len(r.guards)+len(exit) > 0 {
		q.Rest = func(cell planning.Cell) bool {
			return !c.floor.closed[cell] && !slices.Contains(r.guards, cell) && rest(cell)
		}
	}
	for _, stop := range q.Stops {
		if c.token.Barred(stop.Cell) && stop.Cell != c.base(r) {
			return planning.Found{}, false
		}
		c.table(stop.Cell)
	}
	before := c.search.Expanded()
	found, ok := c.search.Find(q)
	c.budget.spend(c.search.Expanded() - before + len(found.Tail) + 1)
	// A stop that has been released is made, whatever else changes.
	if ok && c.stopReleased(r) && (len(q.Stops) == 0 || found.Stops[0] != 0) {
		return planning.Found{}, false
	}
	if ok && len(exit) > 0 {
		_, ok = c.closedOn(found.Tail)
	}
	return found, ok
}

// table returns the true distances to a cell, and pays for them if they are new.
func (c *Coordinator) table(target planning.Cell) []uint16 {
	if !c.distances.Has(target) {
		c.budget.spend(c.grid.Size() / 24)
	}
	return c.distances.To(target)
}

// adopt makes a tail that was found, with so many stops, a robot's own.
func (c *Coordinator) adopt(r *robot, found planning.Found, stops int) {
	c.token.SetTail(r.id, found.Tail)
	r.exit, _ = c.closedOn(found.Tail)
	base := c.token.Held(r.id) - 1
	r.pickAt, r.dropAt = offPlan, offPlan
	if stops > 0 && r.task.State != Carrying {
		r.pickAt = base + found.Stops[0]
	}
	if stops > 1 || stops > 0 && r.task.State == Carrying {
		r.dropAt = base + found.Stops[stops-1]
	}
	r.changed, r.aimless, r.madeLate, r.lateTried, r.stood, r.blocked = true, false, false, 0, 0, false
}

// mayRest reports whether a robot may end its path in a cell: a station or parking that no other robot needs.
// A robot with a withdrawn plan may not stay where it stands, because only driving shows that it has the new one.
func (c *Coordinator) mayRest(r *robot, cell planning.Cell) bool {
	mustMove := len(r.withdrawn) > 0 && c.token.Held(r.id) == 1 && cell == c.base(r)
	return c.floor.endpoint[cell] && !c.token.Barred(cell) && !mustMove && !c.wantedByOthers(r, cell)
}

func (c *Coordinator) wantedByOthers(r *robot, cell planning.Cell) bool {
	wanted := c.floor.wanted[cell]
	if t := r.task; t != nil && wanted > 0 {
		if t.goal() == cell {
			wanted--
		}
		if t.State == Assigned && t.pickup == cell {
			wanted--
		}
	}
	return wanted > 0
}

// halt ends a robot's path with what is released. In fleet mode, those that were to pass there must be mended.
func (c *Coordinator) halt(r *robot) {
	if len(c.token.Tail(r.id)) == 1 {
		return
	}
	c.token.SetTail(r.id, c.token.Tail(r.id)[:1])
	held := c.token.Held(r.id)
	if r.pickAt >= held {
		r.pickAt = offPlan
	}
	if r.dropAt >= held {
		r.dropAt = offPlan
	}
	r.changed, r.retryAt = true, 0
	if c.settings.Mode == Fleet {
		c.disturb(c.base(r))
	}
}

// disturb has every path through a cell looked at again.
func (c *Coordinator) disturb(cell planning.Cell) {
	c.token.Visitors(cell, -planning.Forever, planning.Forever, func(robot int) {
		if !slices.Contains(c.planner.broken, robot) {
			c.planner.broken = append(c.planner.broken, robot)
		}
	})
}

// obstructed reports whether a robot's path enters a barred cell, or one where another stays for ever.
func (c *Coordinator) obstructed(r *robot) bool {
	c.lift(r, r.exit)
	defer c.lower(r, r.exit)
	return c.placed(r) && slices.ContainsFunc(c.token.Tail(r.id)[1:], func(v planning.Visit) bool {
		holder := c.token.Holder(v.Cell)
		return c.token.Barred(v.Cell) ||
			holder != planning.Nobody && holder != r.id && c.destination(c.robots[holder]) == v.Cell &&
				len(c.token.Tail(holder)) == 1
	})
}

// mendBroken finds obstructed robots another way, or halts them, which may
// obstruct more. It reports whether the token is a valid plan again.
func (c *Coordinator) mendBroken(reroute func(*robot) bool) bool {
	p := &c.planner
	for len(p.broken) > 0 && c.budget.left() {
		r := c.robots[p.broken[0]]
		p.broken = p.broken[1:]
		if r != nil && c.obstructed(r) && !reroute(r) {
			c.halt(r)
		}
	}
	return len(p.broken) == 0
}
