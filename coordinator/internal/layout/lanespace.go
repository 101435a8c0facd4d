package layout

import (
	"iter"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// This file is the Space of a laneFloor. Nothing is known of the walls there, so the floor is what lies within half a
// cell's length of a lane. A closure is a cell, plus the number of cells for each of the narrowest kinds that it spares.

// ends returns the waypoints of the cell that is nearest to a position, the nearer one first.
func (f *laneFloor) ends(level int, at model.Pose) (near, far planning.Cell) {
	nearest := f.rules.Nearest(level, f.kind, at, f.cellSize/2)
	if nearest == planning.NoCell {
		return nearest, nearest
	}
	if near, far = f.rules.Ends(nearest); plane.Distance(at, f.rules.At(far)) < plane.Distance(at, f.rules.At(near)) {
		near, far = far, near
	}
	return near, far
}

func (f *laneFloor) CellAt(level int, at model.Pose) planning.Cell {
	near, _ := f.ends(level, at)
	return near
}

func (f *laneFloor) appendShadow(closures []planning.Cell, level int, a, b model.Pose, reach float64) []planning.Cell {
	f.rules.EachInShadow(level, a, b, reach, func(cell planning.Cell, kinds lanegraph.Kinds) {
		closures = append(closures, cell+planning.Cell(f.Size()*slices.IndexFunc(f.byWidth, kinds.Has)))
	})
	return closures
}

func (f *laneFloor) CellsNear(level int, at model.Pose, radius float64) []planning.Cell {
	return Union(f.appendShadow(nil, level, at, at, radius))
}

func (f *laneFloor) Lines(cells []planning.Cell) iter.Seq2[model.Pose, model.Pose] {
	return func(yield func(a, b model.Pose) bool) {
		for _, cell := range cells {
			if cell = f.cell(cell); !yield(f.rules.Segment(cell)) {
				return
			}
			if f.rules.IsPiece(cell) {
				continue
			}
			for _, m := range f.rules.Moves(cell) {
				if slices.Contains(cells, m.To) && !yield(f.rules.Segment(m.Piece)) {
					return
				}
			}
		}
	}
}

func (f *laneFloor) Shadow(cells []planning.Cell) (closures []planning.Cell) {
	if len(cells) == 0 {
		return nil
	}
	for a, b := range f.Lines(cells) {
		closures = f.appendShadow(closures, f.Level(cells[0]), a, b, f.rules.Clearance(f.kind))
	}
	return Union(closures)
}

func (f *laneFloor) Decode(closure planning.Cell) (planning.Cell, bool) {
	return f.cell(closure), !slices.Contains(f.byWidth[:int(closure)/f.Size()], f.kind)
}

func (f *laneFloor) Closes(closures []planning.Cell, cell planning.Cell) bool {
	return slices.ContainsFunc(closures, func(closure planning.Cell) bool {
		its, closed := f.Decode(closure)
		return its == cell && closed
	})
}

func (f *laneFloor) within(cells []planning.Cell, at model.Pose, reach float64) bool {
	for a, b := range f.Lines(cells) {
		if plane.OffLine(at, a, b) <= reach {
			return true
		}
	}
	return false
}

func (f *laneFloor) Covers(cells []planning.Cell, at model.Pose) bool {
	return f.within(cells, at, f.cellSize/2)
}

func (f *laneFloor) Proves(from, to planning.Cell, cells []planning.Cell) bool {
	a, b := f.Centre(from), f.Centre(to)
	if plane.Distance(a, b) < min(5*f.tolerance, 0.99*f.cellSize) || f.within(cells, b, 2*f.tolerance) {
		return false
	}
	for end, other := range f.Lines(cells) {
		if towards(a, b, end) || towards(a, b, other) {
			return false
		}
	}
	return true
}
