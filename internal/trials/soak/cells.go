package soak

import (
	"iter"
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// cellFloor is a grid with one kind of robot, where a cell is for one robot at a time. This file is its judge.
type cellFloor struct {
	*world
	owners []string // by cell: the robot whose newest plan releases it
}

func (f *cellFloor) placeOf(r *robot) planning.Point {
	pose := r.body.Pose()
	return f.Site.Locate(pose.X, pose.Y)
}

func (f *cellFloor) checkPose(r *robot) {
	a, cell, radius := r.body.Pose(), f.placeOf(r), r.own.RobotRadius
	x, y := f.Site.Centre(cell)
	aside := math.Sqrt((a.X-x)*(a.X-x) + (a.Y-y)*(a.Y-y))
	if aside < f.Site.CellSize/4 {
		f.noteVisit(r, cell)
		f.checker.doErrand(r, cell, aside)
	}
	if len(r.forced) > 0 {
		r.forced = slices.DeleteFunc(r.forced, func(p planning.Point) bool { return !f.overlaps(a, radius+0.05*f.Site.CellSize, p) })
	}
	if aside+radius < f.Site.CellSize/2 {
		f.checkCell(r, cell)
		return
	}
	for p := range f.cellsUnder(a, radius) {
		f.checkCell(r, p)
	}
}

// checkCell judges a cell that a robot's footprint overlaps.
func (f *cellFloor) checkCell(r *robot, p planning.Point) {
	if !f.Site.Grid.Free(p) {
		f.fail(ErrContact, "%s at %.2f touches an obstacle", r.name, r.body.Pose())
	} else if owner := f.owners[f.Site.Grid.Cell(p)]; owner != "" && owner != r.name && !slices.Contains(r.forced, p) && !f.BreakRelease {
		f.fail(ErrRule, "%s at %.2f is in %v, which is released to %s", r.name, r.body.Pose(), p, owner)
	}
}

func (f *cellFloor) noteVisit(r *robot, cell planning.Point) {
	if n := len(r.visits); n > 0 {
		if last := &r.visits[n-1]; last.place == cell {
			last.until = f.now
			return
		}
		r.visits[n-1].left = true
	}
	r.visits = append(r.visits, visit{place: cell, from: f.now, until: f.now})
}

func (f *cellFloor) checkMove(r *robot, from, to model.Waypoint) {
	occupies := func(other *robot) bool {
		return other != r && f.overlaps(other.body.Pose(), other.own.RobotRadius, to.At)
	}
	leads := func(d planning.Direction) bool { return from.At.Step(d) == to.At && f.Site.Grid.Allows(from.At, d) }
	switch {
	case slices.ContainsFunc(f.robots, occupies) && !f.BreakRelease:
		f.fail(ErrRule, "%v was released to %s with another robot in it", to.At, r.name)
	case f.checker.closed[to.At] && !f.checker.closed[from.At]: // a robot that is caught in a closed aisle may drive out of it
		f.fail(ErrRule, "%v is closed, and was released to %s", to.At, r.name)
	case !slices.ContainsFunc([]planning.Direction{0, 1, 2, 3}, leads):
		f.fail(ErrRule, "%s was released a move from %v to %v, which the site forbids", r.name, from.At, to.At)
	}
}

func (f *cellFloor) claim(plan model.Plan) {
	for _, w := range plan.Waypoints[:plan.Released] {
		owner := &f.owners[f.Site.Grid.Cell(w.At)]
		if *owner != "" && *owner != plan.Robot {
			f.fail(ErrRule, "%v is released to both %s and %s", w.At, plan.Robot, *owner)
		}
		*owner = plan.Robot
	}
}

func (f *cellFloor) disown(plan model.Plan) {
	for _, w := range plan.Waypoints[:plan.Released] {
		if cell := f.Site.Grid.Cell(w.At); f.owners[cell] == plan.Robot {
			f.owners[cell] = ""
		}
	}
}

func (f *cellFloor) noteForced(r *robot) {
	r.forced = slices.AppendSeq(r.forced[:0], f.cellsUnder(r.body.Pose(), r.own.RobotRadius+0.05*f.Site.CellSize))
}

func (f *cellFloor) shutIn(r *robot, to, by planning.Point) bool {
	seen := map[planning.Point]bool{by: true, f.placeOf(r): true}
	for queue := []planning.Point{f.placeOf(r)}; len(queue) > 0; queue = queue[1:] {
		for d := planning.East; d <= planning.South; d++ {
			if next := queue[0].Step(d); f.Site.Grid.Allows(queue[0], d) && !seen[next] && !f.checker.closed[next] {
				seen[next], queue = true, append(queue, next)
			}
		}
	}
	return !seen[to]
}

// overlaps reports whether a disc reaches into a cell.
func (w *world) overlaps(centre model.Pose, radius float64, p planning.Point) bool {
	x, y := w.Site.Centre(p)
	half := w.Site.CellSize / 2
	dx, dy := max(0, math.Abs(centre.X-x)-half), max(0, math.Abs(centre.Y-y)-half)
	return dx*dx+dy*dy < radius*radius
}

// cellsUnder yields the cells of a grid that a disc overlaps.
func (w *world) cellsUnder(centre model.Pose, radius float64) iter.Seq[planning.Point] {
	return func(yield func(planning.Point) bool) {
		low, high := w.Site.Locate(centre.X-radius, centre.Y-radius), w.Site.Locate(centre.X+radius, centre.Y+radius)
		for p := low; p.Y <= high.Y; p.Y++ {
			for p.X = low.X; p.X <= high.X; p.X++ {
				if w.overlaps(centre, radius, p) && !yield(p) {
					return
				}
			}
		}
	}
}
