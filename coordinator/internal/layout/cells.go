package layout

import (
	"slices"

	"github.com/tokenfleet/tokenfleet/planning"
)

// Line is where a robot has been told to drive. Traffic makes it, and tracking holds poses against it.
type Line struct {
	Path      []planning.Visit // from the last waypoint reached; empty if the robot has no place
	Released  int              // how many cells of the path it may drive to
	Heading   float64          // in which it entered the first
	Known     planning.Point   // where it last was on a path, or else its start
	Withdrawn []planning.Cell  // the cells of an older plan that it may still drive
	GoesOn    bool             // only other robots keep more of the path from being released
}

// Cells returns those that are released to the robot.
func (l *Line) Cells() []planning.Cell { return CellsOf(l.Path[:l.Released]) }

// CellsOf returns the cells of some visits.
func CellsOf(visits []planning.Visit) []planning.Cell {
	cells := make([]planning.Cell, len(visits))
	for i, v := range visits {
		cells[i] = v.Cell
	}
	return cells
}

// Union returns a new, sorted list of the cells in any of the given ones.
func Union(lists ...[]planning.Cell) []planning.Cell {
	cells := slices.Concat(lists...)
	slices.Sort(cells)
	return slices.Compact(cells)
}

// Without returns a new list of the cells that are not among the others.
func Without(cells, others []planning.Cell) []planning.Cell {
	return slices.DeleteFunc(slices.Clone(cells), func(cell planning.Cell) bool { return slices.Contains(others, cell) })
}
