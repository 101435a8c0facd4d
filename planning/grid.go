// Package planning finds a path for one robot. It provides:
//
//   - the site and its grid;
//   - the true distances between cells, which take obstacles into account;
//   - the token, which is the table of all robots' reserved paths;
//   - the search for a path that avoids those in the token;
//   - the probability that delays make two paths collide.
//
// Time is counted in whole steps. The package has no clock, no I/O and no randomness.
// Use each value from one goroutine only. The exception is a finished Grid or Site, which many goroutines may read.
package planning

import (
	"fmt"

	"github.com/tokenfleet/tokenfleet/model"
)

// Limits on a grid's size.
const (
	MaxSide  = 4096
	MaxCells = 1 << 20
)

// Point is a cell's column and row. X grows with the map frame's x, and Y with its y.
type Point = model.Point

// Cell is a point's position in a grid's flat arrays: Y*width + X.
type Cell = model.Cell

// NoCell stands for a cell that does not exist.
const NoCell = model.NoCell

// Direction is one of the four ways out of a cell, in quarter turns from +x.
type Direction = model.Direction

// The four directions.
const (
	East  = model.East  // +x
	North = model.North // +y
	West  = model.West  // -x
	South = model.South // -y
)

// Grid is a four-connected floor with obstacles and forbidden moves.
type Grid struct {
	width, height int
	offset        [4]Cell
	blocked       []bool
	exits         []uint8    // bit d: a robot may drive out in direction d; both cells are then free
	points        [][2]int16 // spares the search a division per cell
}

// NewGrid returns an empty floor.
func NewGrid(width, height int) (*Grid, error) {
	if width < 1 || height < 1 || width > MaxSide || height > MaxSide || width*height > MaxCells {
		return nil, fmt.Errorf("a grid of %d x %d cells is outside the limits: 1 to %d a side, and %d in all",
			width, height, MaxSide, MaxCells)
	}
	size := width * height
	g := &Grid{
		width: width, height: height, offset: [4]Cell{1, Cell(width), -1, Cell(-width)},
		blocked: make([]bool, size), exits: make([]uint8, size), points: make([][2]int16, size),
	}
	for c := range size {
		p := Point{X: c % width, Y: c / width}
		g.points[c] = [2]int16{int16(p.X), int16(p.Y)}
		for d := East; d <= South; d++ {
			if g.Contains(p.Step(d)) {
				g.exits[c] |= 1 << d
			}
		}
	}
	return g, nil
}

// Width returns the number of columns.
func (g *Grid) Width() int { return g.width }

// Height returns the number of rows.
func (g *Grid) Height() int { return g.height }

// Size returns the number of cells, free or not.
func (g *Grid) Size() int { return len(g.exits) }

// Contains reports whether p lies on the grid.
func (g *Grid) Contains(p Point) bool {
	return p.X >= 0 && p.Y >= 0 && p.X < g.width && p.Y < g.height
}

// Free reports whether p lies on the grid and is no obstacle.
func (g *Grid) Free(p Point) bool { return g.Contains(p) && !g.blocked[g.Cell(p)] }

// Cell returns the cell at p, or NoCell outside the grid.
func (g *Grid) Cell(p Point) Cell {
	if !g.Contains(p) {
		return NoCell
	}
	return Cell(p.Y*g.width + p.X)
}

// Point returns where c is.
func (g *Grid) Point(c Cell) Point { return Point{X: int(g.points[c][0]), Y: int(g.points[c][1])} }

// Block makes p an obstacle. A point outside the grid is ignored.
func (g *Grid) Block(p Point) {
	if !g.Contains(p) {
		return
	}
	g.blocked[g.Cell(p)] = true
	for d := East; d <= South; d++ {
		g.Forbid(p, d)
		g.Forbid(p.Step(d), d.Opposite())
	}
}

// Forbid rules out the move from p in direction d, and leaves the way back as it is.
func (g *Grid) Forbid(p Point, d Direction) {
	if g.Contains(p) {
		g.exits[g.Cell(p)] &^= 1 << d
	}
}

// Allows reports whether a robot may drive from p in direction d.
func (g *Grid) Allows(p Point, d Direction) bool {
	return g.Contains(p) && g.exits[g.Cell(p)]&(1<<d) != 0
}

// Next returns the cell that a robot reaches from c in direction d, or NoCell if it may not go.
func (g *Grid) Next(c Cell, d Direction) Cell {
	if g.exits[c]&(1<<d) == 0 {
		return NoCell
	}
	return c + g.offset[d]
}

// previous returns the cell from which a move in direction d leads to c, or NoCell.
func (g *Grid) previous(c Cell, d Direction) Cell {
	from := c - g.offset[d]
	if from < 0 || int(from) >= len(g.exits) || g.exits[from]&(1<<d) == 0 {
		return NoCell
	}
	return from
}

// Heading returns the direction from a cell to its neighbour.
func (g *Grid) Heading(from, to Cell) Direction {
	a, b := g.points[from], g.points[to]
	switch {
	case b[0] > a[0]:
		return East
	case b[1] > a[1]:
		return North
	case b[0] < a[0]:
		return West
	}
	return South
}

// Manhattan returns the distance between two cells on an empty floor.
func (g *Grid) Manhattan(a, b Cell) int32 {
	p, q := g.points[a], g.points[b]
	dx, dy := int32(p[0]-q[0]), int32(p[1]-q[1])
	return max(dx, -dx) + max(dy, -dy)
}
