package layout

import (
	"math"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Centre returns the middle of a cell.
func (l *Layout) Centre(cell planning.Cell) model.Pose {
	x, y := l.Site.Centre(l.Grid.Point(cell))
	return model.Pose{X: x, Y: y}
}

// CellAt returns the free cell that a position is in, or NoCell.
func (l *Layout) CellAt(at model.Pose) planning.Cell {
	if p := l.Site.Locate(at.X, at.Y); l.Grid.Free(p) {
		return l.Grid.Cell(p)
	}
	return planning.NoCell
}

// CellsNear returns the free cells that a disc overlaps.
func (l *Layout) CellsNear(at model.Pose, radius float64) (cells []planning.Cell) {
	low, high := l.Site.Locate(at.X-radius, at.Y-radius), l.Site.Locate(at.X+radius, at.Y+radius)
	for y := low.Y; y <= high.Y; y++ {
		for x := low.X; x <= high.X; x++ {
			p := planning.Point{X: x, Y: y}
			cx, cy := l.Site.Centre(p)
			dx, dy := max(0, math.Abs(at.X-cx)-l.CellSize/2), max(0, math.Abs(at.Y-cy)-l.CellSize/2)
			if l.Grid.Free(p) && math.Hypot(dx, dy) < radius {
				cells = append(cells, l.Grid.Cell(p))
			}
		}
	}
	return cells
}

// Yaw returns the angle of a direction.
func Yaw(d planning.Direction) float64 { return [4]float64{0, math.Pi / 2, math.Pi, -math.Pi / 2}[d] }

// Direction returns the direction nearest to a yaw.
func Direction(yaw float64) planning.Direction {
	return planning.Direction(int(math.Round(math.Remainder(yaw, 2*math.Pi)/(math.Pi/2))) & 3)
}
