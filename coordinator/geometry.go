package coordinator

import (
	"math"

	"github.com/tokenfleet/tokenfleet/planning"
)

func distance(a, b Pose) float64 {
	dx, dy := a.X-b.X, a.Y-b.Y
	return math.Sqrt(dx*dx + dy*dy)
}

// project returns how far along the line from a to b its nearest point to p is, from 0 to 1, and how near.
func project(p, a, b Pose) (along, off float64) {
	dx, dy := b.X-a.X, b.Y-a.Y
	if length := dx*dx + dy*dy; length > 0 {
		along = max(0, min(1, ((p.X-a.X)*dx+(p.Y-a.Y)*dy)/length))
	}
	return along, distance(p, Pose{X: a.X + along*dx, Y: a.Y + along*dy})
}

func (c *Coordinator) centre(cell planning.Cell) Pose {
	x, y := c.site.Centre(c.grid.Point(cell))
	return Pose{X: x, Y: y}
}

// cellAt returns the free cell that a position is in, or NoCell.
func (c *Coordinator) cellAt(at Pose) planning.Cell {
	if p := c.site.Locate(at.X, at.Y); c.grid.Free(p) {
		return c.grid.Cell(p)
	}
	return planning.NoCell
}

// cellsNear returns the free cells that a disc overlaps.
func (c *Coordinator) cellsNear(at Pose, radius float64) (cells []planning.Cell) {
	low, high := c.site.Locate(at.X-radius, at.Y-radius), c.site.Locate(at.X+radius, at.Y+radius)
	for y := low.Y; y <= high.Y; y++ {
		for x := low.X; x <= high.X; x++ {
			p := planning.Point{X: x, Y: y}
			cx, cy := c.site.Centre(p)
			dx, dy := max(0, math.Abs(at.X-cx)-c.site.CellSize/2), max(0, math.Abs(at.Y-cy)-c.site.CellSize/2)
			if c.grid.Free(p) && math.Hypot(dx, dy) < radius {
				cells = append(cells, c.grid.Cell(p))
			}
		}
	}
	return cells
}

// towards moves a position in the direction of another, by at most so far.
func towards(from, to Pose, most float64) Pose {
	if gap := distance(from, to); gap > most {
		return Pose{X: from.X + (to.X-from.X)*most/gap, Y: from.Y + (to.Y-from.Y)*most/gap}
	}
	return to
}
