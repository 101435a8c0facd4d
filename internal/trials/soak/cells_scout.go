package soak

import (
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

func (f *cellFloor) vacant(r *robot, pose model.Pose) bool {
	size, centre := f.Site.CellSize, f.Site.Locate(pose.X, pose.Y)
	for _, other := range f.robots {
		if b := other.body.Pose(); other != r && (math.Hypot(pose.X-b.X, pose.Y-b.Y) < 2*r.own.RobotRadius+0.08*size || f.placeOf(other) == centre) {
			return false
		}
	}
	for p := range f.cellsUnder(pose, r.own.RobotRadius+0.05*size) {
		if !f.Site.Grid.Free(p) || f.isAwaited(p) || !f.unused(r.listing, p) && (p == centre || !f.restsIn(p)) {
			return false
		}
	}
	return true
}

func (f *cellFloor) isAwaited(p planning.Point) bool {
	return slices.ContainsFunc(f.awaited, func(r planning.Robot) bool { return r.Start == p })
}

func (f *cellFloor) unused(r planning.Robot, p planning.Point) bool {
	if owner := f.owners[f.Site.Grid.Cell(p)]; f.isAwaited(p) || owner != "" && owner != r.Name {
		return false
	}
	return !slices.ContainsFunc(f.robots, func(other *robot) bool {
		return other.name != r.Name && (f.overlaps(other.body.Pose(), other.own.RobotRadius, p) || other.mayDriveOld(p))
	})
}

// restsIn reports whether a cell is in use only by a robot that stands in the middle of it, with nowhere to go.
func (f *cellFloor) restsIn(p planning.Point) bool {
	owner := f.byName[f.owners[f.Site.Grid.Cell(p)]]
	if owner == nil || f.checker.plans[owner.name].Released != 1 || owner.hand != nil {
		return false
	}
	x, y := f.Site.Centre(p)
	at := owner.body.Pose()
	return math.Hypot(at.X-x, at.Y-y) < 0.04*f.Site.CellSize && !slices.ContainsFunc(f.robots, func(r *robot) bool { return r.mayDriveOld(p) })
}

func (r *robot) mayDriveOld(p planning.Point) bool {
	return slices.ContainsFunc(r.oldPlans(), func(w model.Waypoint) bool { return w.At == p })
}

func (f *cellFloor) offFloor(_ *robot, pose model.Pose) bool {
	return !f.Site.Grid.Free(f.Site.Locate(pose.X, pose.Y))
}

// No robot is ever truly in an obstacle, and on a well-formed grid each can reach every station without passing another.

func (*cellFloor) wayBack(*robot) []model.Pose                 { return nil }
func (*cellFloor) reaches(planning.Robot, planning.Point) bool { return true }
func (*cellFloor) wellFormed() bool                            { return true }
func (*cellFloor) inTheWay(planning.Point) bool                { return false }

func (f *cellFloor) anywhere(*robot) model.Pose {
	grid := f.Site.Grid
	return f.somewhereIn(grid.Point(planning.Cell(f.dice.IntN(grid.Size()))))
}

func (f *cellFloor) nearby(r *robot) model.Pose {
	cell := f.placeOf(r)
	cell.X, cell.Y = cell.X+f.dice.IntN(7)-3, cell.Y+f.dice.IntN(7)-3
	return f.somewhereIn(cell)
}

func (f *cellFloor) stroll(r *robot) (way []model.Pose) {
	for cell, tries := f.placeOf(r), 0; tries < 6; tries++ {
		if d := planning.Direction(f.dice.IntN(4)); f.Site.Grid.Free(cell.Step(d)) {
			cell = cell.Step(d)
			way = append(way, f.somewhereIn(cell))
		}
	}
	return way
}

func (f *cellFloor) somewhereIn(cell planning.Point) model.Pose {
	x, y := f.Site.Centre(cell)
	return f.about(model.Pose{X: x, Y: y})
}

func (f *cellFloor) aisle() (cells []planning.Point) {
	grid := f.Site.Grid
	p, way := grid.Point(planning.Cell(f.dice.IntN(grid.Size()))), planning.Direction(f.dice.IntN(4))
	if len(f.robots) > 0 && f.dice.chance(0.4) {
		p = f.placeOf(pick(f.dice, f.robots...))
	}
	for n := 1 + f.dice.IntN(6); len(cells) < n && grid.Free(p); p = p.Step(way) {
		cells = append(cells, p)
	}
	return cells
}

func (f *cellFloor) closeForGood() []planning.Point {
	cells := f.aisle()
	if f.closedForGood || len(cells) == 0 {
		return nil
	}
	rest := *f.Site
	rest.Grid, rest.Robots = copyGrid(f.Site.Grid), nil
	for _, p := range cells {
		rest.Grid.Block(p)
	}
	regions := rest.Grid.Regions(func(planning.Cell) bool { return false })
	if slices.Max(regions) != 0 || rest.Validate() != nil || len(rest.Flaws()) > 0 {
		return nil
	}
	return cells
}

func copyGrid(g *planning.Grid) *planning.Grid {
	copied, _ := planning.NewGrid(g.Width(), g.Height()) // the size is that of a grid
	for c := range planning.Cell(g.Size()) {
		p := g.Point(c)
		for d := planning.East; d <= planning.South; d++ {
			if !g.Allows(p, d) {
				copied.Forbid(p, d)
			}
		}
		if !g.Free(p) {
			copied.Block(p)
		}
	}
	return copied
}
