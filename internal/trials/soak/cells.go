package soak

import (
	"iter"
	"math"
	"slices"
	"time"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// account is what the checker and the faults remember of one robot.
type account struct {
	visits []visit // where it has truly been

	forced               []planning.Point // cells that it was put into by force, and has not left
	forcedFrom           model.Pose
	forcedAt, teleported time.Duration
	awaitsOperator       bool

	withdrawn []model.Waypoint // released to it by plans that were taken back
	voidedBy  uint64
}

// visit is a stay within a quarter of a cell of its centre.
type visit struct {
	cell        planning.Point
	from, until time.Duration
}

// checkFloor measures the true footprints against each other, the obstacles and the cells released to others.
func (c *checker) checkFloor() {
	radius := c.Settings.RobotRadius
	c.poses = c.poses[:0]
	for _, r := range c.robots {
		a := r.body.Pose()
		c.checkGaps(r, a)
		cell := c.Site.Locate(a.X, a.Y)
		x, y := c.Site.Centre(cell)
		aside := math.Sqrt((a.X-x)*(a.X-x) + (a.Y-y)*(a.Y-y))
		if aside < c.Site.CellSize/4 {
			r.noteVisit(cell)
			c.doErrand(r, cell, aside)
		}
		if len(r.forced) > 0 {
			r.forced = slices.DeleteFunc(r.forced, func(p planning.Point) bool { return !c.overlaps(a, radius+0.05*c.Site.CellSize, p) })
		}
		if aside+radius < c.Site.CellSize/2 {
			c.checkCell(r, cell)
		} else {
			for p := range c.cellsUnder(a, radius) {
				c.checkCell(r, p)
			}
		}
	}
}

func (c *checker) checkGaps(r *robot, a model.Pose) {
	diameter := 2 * c.Settings.RobotRadius
	least := (c.result.Clearance + diameter) * (c.result.Clearance + diameter)
	for i, b := range c.poses {
		squared := (a.X-b.X)*(a.X-b.X) + (a.Y-b.Y)*(a.Y-b.Y)
		if squared >= least {
			continue
		}
		least, c.result.Clearance = squared, math.Sqrt(squared)-diameter
		if !(c.result.Clearance > 0) {
			c.fail(ErrContact, "%s at %.2f touches %s at %.2f", r.name, a, c.robots[i].name, b)
		}
	}
	c.poses = append(c.poses, a)
}

// checkCell judges a cell that a robot's footprint overlaps.
func (c *checker) checkCell(r *robot, p planning.Point) {
	if !c.Site.Grid.Free(p) {
		c.fail(ErrContact, "%s at %.2f touches an obstacle", r.name, r.body.Pose())
	} else if owner := c.owners[c.Site.Grid.Cell(p)]; owner != "" && owner != r.name && !slices.Contains(r.forced, p) && !c.BreakRelease {
		c.fail(ErrRule, "%s at %.2f is in %v, which is released to %s", r.name, r.body.Pose(), p, owner)
	}
}

func (r *robot) noteVisit(cell planning.Point) {
	if n := len(r.visits); n > 0 && r.visits[n-1].cell == cell {
		r.visits[n-1].until = r.now
	} else {
		r.visits = append(r.visits, visit{cell, r.now, r.now})
	}
}

func (c *checker) noteForced(r *robot) {
	r.forced, r.forcedAt = r.forced[:0], c.now
	for p := range c.cellsUnder(r.body.Pose(), c.Settings.RobotRadius+0.05*c.Site.CellSize) {
		r.forced = append(r.forced, p)
	}
}

// overlaps reports whether a disc reaches into a cell.
func (c *checker) overlaps(centre model.Pose, radius float64, p planning.Point) bool {
	x, y := c.Site.Centre(p)
	half := c.Site.CellSize / 2
	dx, dy := max(0, math.Abs(centre.X-x)-half), max(0, math.Abs(centre.Y-y)-half)
	return dx*dx+dy*dy < radius*radius
}

// cellsUnder yields the cells that a disc overlaps.
func (c *checker) cellsUnder(centre model.Pose, radius float64) iter.Seq[planning.Point] {
	return func(yield func(planning.Point) bool) {
		low, high := c.Site.Locate(centre.X-radius, centre.Y-radius), c.Site.Locate(centre.X+radius, centre.Y+radius)
		for p := low; p.Y <= high.Y; p.Y++ {
			for p.X = low.X; p.X <= high.X; p.X++ {
				if c.overlaps(centre, radius, p) && !yield(p) {
					return
				}
			}
		}
	}
}

// vacant reports whether a robot could be put at a pose without touching an obstacle or a cell that another
// may drive through or is to start on. It may reach into a cell where another stands, and come near that one.
func (c *checker) vacant(r *robot, pose model.Pose) bool {
	size, centre := c.Site.CellSize, c.Site.Locate(pose.X, pose.Y)
	for _, other := range c.robots {
		if b := other.body.Pose(); other != r && (math.Hypot(pose.X-b.X, pose.Y-b.Y) < 2*c.Settings.RobotRadius+0.08*size || other.cell() == centre) {
			return false
		}
	}
	for p := range c.cellsUnder(pose, c.Settings.RobotRadius+0.05*size) {
		if !c.Site.Grid.Free(p) || c.awaited[p] > 0 || !c.unused(r, p) && (p == centre || !c.restsIn(p)) {
			return false
		}
	}
	return true
}

// unused reports whether no robot but the given one is in a cell, or may drive to it by any plan that it may have.
func (c *checker) unused(r *robot, p planning.Point) bool {
	if owner := c.owners[c.Site.Grid.Cell(p)]; c.awaited[p] > 0 || owner != "" && (r == nil || owner != r.name) {
		return false
	}
	return !slices.ContainsFunc(c.robots, func(other *robot) bool {
		return other != r && (c.overlaps(other.body.Pose(), c.Settings.RobotRadius, p) || other.mayDriveOld(p))
	})
}

// restsIn reports whether a cell is in use only by a robot that stands in the middle of it, with nowhere to go.
func (c *checker) restsIn(p planning.Point) bool {
	owner := c.byName[c.owners[c.Site.Grid.Cell(p)]]
	if owner == nil || c.plans[owner.name].Released != 1 || owner.hand != nil {
		return false
	}
	x, y := c.Site.Centre(p)
	at := owner.body.Pose()
	return math.Hypot(at.X-x, at.Y-y) < 0.04*c.Site.CellSize && !slices.ContainsFunc(c.robots, func(r *robot) bool { return r.mayDriveOld(p) })
}

func (r *robot) mayDriveOld(p planning.Point) bool {
	return r.version < r.voidedBy && slices.ContainsFunc(r.withdrawn, func(w model.Waypoint) bool { return w.At == p })
}
