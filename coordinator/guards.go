package coordinator

import (
	"slices"

	"github.com/tokenfleet/tokenfleet/planning"
)

// watch notices what no message announces: that a robot is silent or stuck, or waits long at a station.
func (c *Coordinator) watch(r *robot) {
	if !r.inService {
		return
	}
	if !c.fit(r) {
		c.review(r)
	} else if c.keptWaiting(r) {
		c.endPathAtStation(r)
	}
}

func (c *Coordinator) fit(r *robot) bool {
	return c.tracked(r) && !r.paused && !c.stuck(r) && !c.unattended(r)
}

// review takes a robot out of service or back into it, and closes to others the cells that it may be in or come to.
func (c *Coordinator) review(r *robot) {
	fit := c.fit(r)
	if fit != r.inService {
		r.inService, r.retryAt, r.failures, r.blocked, c.planner.rematch = fit, 0, 0, false, true
		if r.advancedAt = c.elapsed; !fit && c.placed(r) {
			c.halt(r)
		}
	}
	if fit {
		c.guard(r, c.leftBehind(r))
		return
	}
	if t := r.task; t != nil && t.State == Assigned && t.Code != CodeReturning && !c.stopReleased(r) {
		c.unassign(t)
	}
	var claimed []planning.Cell
	if c.mayBeAsDoubted(r) {
		claimed = c.cellsTouched(r, r.doubt.pose)
	}
	if r.doubt.earlier != nil {
		claimed = union(claimed, c.cellsTouched(r, *r.doubt.earlier))
	}
	c.guard(r, union(c.heldCells(r), r.withdrawn, r.near, claimed))
}

// leftBehind returns the cells that a robot in service does not hold, and may yet be in: those of a withdrawn plan,
// and the one that it has left, while it reaches back into that.
func (c *Coordinator) leftBehind(r *robot) []planning.Cell {
	if r.short == 0 {
		return r.withdrawn
	}
	return union(r.withdrawn, without(c.cellsNear(r.pose, c.settings.RobotRadius+c.settings.Tolerance/8), c.heldCells(r)))
}

// mayBeAsDoubted reports whether a pose that is not believed might yet be true. Only the newest is taken to.
func (c *Coordinator) mayBeAsDoubted(r *robot) bool {
	return r.doubted() && (r.doubt.jumps < wandering || r.doubt.latest && (r.atRest() >= 3*settle || c.standing(r) && c.audible(r)))
}

// noteNear works out where a robot may be that is not known to be on a path.
func (c *Coordinator) noteNear(r *robot) {
	var near []planning.Cell
	switch {
	case c.placed(r) && !r.astray:
	case !r.located:
		near = union(c.cellsTouched(r, r.pose), []planning.Cell{c.grid.Cell(r.known)})
	case r.wary > 0:
		near = union(c.cellsTouched(r, r.pose), r.near)
	default:
		near = c.cellsTouched(r, r.pose)
	}
	r.near, r.unsaved = near, r.unsaved || !slices.Equal(near, r.near)
}

// cellsTouched returns the cells that a robot at a pose may touch before it is next seen.
func (c *Coordinator) cellsTouched(r *robot, at Pose) []planning.Cell {
	reach := c.settings.RobotRadius + c.settings.Tolerance
	joining := r.joining && c.cellAt(at) == c.base(r)
	if !joining && !c.standing(r) {
		reach += c.site.CellSize // it is moving, and nobody knows where to
	}
	return c.cellsNear(at, reach)
}

// guard makes the given cells, which are sorted, the ones barred on a robot's account.
func (c *Coordinator) guard(r *robot, cells []planning.Cell) {
	if slices.Equal(cells, r.guards) {
		return
	}
	for _, cell := range without(cells, r.guards) {
		c.bar(cell)
	}
	for _, cell := range without(r.guards, cells) {
		c.unbar(cell)
	}
	r.guards, r.unsaved = cells, true
}

// union returns a new, sorted list of the cells in any of the given ones.
func union(lists ...[]planning.Cell) []planning.Cell {
	cells := slices.Concat(lists...)
	slices.Sort(cells)
	return slices.Compact(cells)
}

func without(cells, others []planning.Cell) []planning.Cell {
	return slices.DeleteFunc(slices.Clone(cells), func(cell planning.Cell) bool { return slices.Contains(others, cell) })
}
