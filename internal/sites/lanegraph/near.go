package lanegraph

import (
	"math"

	"github.com/tokenfleet/tokenfleet/internal/plane"
)

// index finds the cells near a position. Each cell is listed in the square of its middle.
type index struct {
	side    float64
	longest float64 // of the pieces
	squares map[square][]Cell
}

type square struct{ level, x, y int32 }

func newIndex(g *Graph) index {
	x := index{side: 2 * g.spec.PieceLength, squares: map[square][]Cell{}}
	for kind := range g.spec.Kinds {
		x.side = max(x.side, g.Clearance(kind))
	}
	for c := range Cell(g.Size()) {
		at := x.square(g.Level(c), g.At(c).X, g.At(c).Y)
		x.squares[at], x.longest = append(x.squares[at], c), max(x.longest, plane.Distance(g.Segment(c)))
	}
	return x
}

func (x *index) square(level int, px, py float64) square {
	number := func(metres float64) int32 { return int32(max(-1<<30, min(1<<30, math.Floor(metres/x.side)))) }
	return square{int32(level), number(px), number(py)}
}

// around visits some cells of a level, among them all that come within reach of the segment from a to b.
func (g *Graph) around(level int, a, b plane.Pose, reach float64, visit func(Cell)) {
	x := &g.index
	reach += x.longest / 2
	middle, radius := plane.Pose{X: (a.X + b.X) / 2, Y: (a.Y + b.Y) / 2}, reach+plane.Distance(a, b)/2
	low, high := x.square(level, min(a.X, b.X)-reach, min(a.Y, b.Y)-reach), x.square(level, max(a.X, b.X)+reach, max(a.Y, b.Y)+reach)
	if (float64(high.x)-float64(low.x)+1)*(float64(high.y)-float64(low.y)+1) > float64(g.Size()) {
		for c := range Cell(g.Size()) {
			if g.Level(c) == level {
				visit(c)
			}
		}
		return
	}
	for at := low; at.y <= high.y; at.y++ {
		for at.x = low.x; at.x <= high.x; at.x++ {
			for _, c := range x.squares[at] {
				if at := &g.cells[c].at; (at.X-middle.X)*(at.X-middle.X)+(at.Y-middle.Y)*(at.Y-middle.Y) <= radius*radius+slack {
					visit(c)
				}
			}
		}
	}
}

// Gap returns the distance between a cell and the segment from a to b.
func (g *Graph) Gap(c Cell, a, b plane.Pose) float64 {
	from, to := g.Segment(c)
	return plane.Gap(from, to, a, b)
}

// Nearest returns the cell of a level that is nearest to a position, among those within reach that admit a kind of robot.
// It prefers a waypoint to a piece that is no nearer. It returns NoCell if there is none. A kind of -1 stands for any.
func (g *Graph) Nearest(level, kind int, at plane.Pose, reach float64) Cell {
	best, least := NoCell, reach
	g.around(level, at, at, reach, func(c Cell) {
		if kind >= 0 && !g.Admits(c, kind) {
			return
		}
		a, b := g.Segment(c)
		distance := plane.OffLine(at, a, b)
		if g.IsPiece(c) {
			distance += slack
		}
		if distance < least || distance == least && (best == NoCell || c < best) {
			best, least = c, distance
		}
	})
	return best
}

// slack is how far two shapes may overlap, in metres, and still count as apart. It is there for rounding.
const slack = 1e-6

// Shadow returns the cells that EachInShadow visits.
func (g *Graph) Shadow(level int, a, b plane.Pose, reach float64) (cells []Cell) {
	g.EachInShadow(level, a, b, reach, func(c Cell, _ Kinds) { cells = append(cells, c) })
	return cells
}

// EachInShadow visits the cells to close, each with the kinds that it must be closed to, so that no robot comes within reach of the
// segment from a to b. It leaves open a piece that is nearest at one of its ends. That end is closed, so a robot on it can only drive away.
func (g *Graph) EachInShadow(level int, a, b plane.Pose, reach float64, visit func(Cell, Kinds)) {
	g.around(level, a, b, reach+g.widest(^Kinds(0)), func(c Cell) {
		var kinds Kinds
		gap := g.Gap(c, a, b)
		for kind := range g.spec.Kinds {
			if gap < reach+g.Clearance(kind)-slack {
				kinds |= 1 << kind
			}
		}
		if kinds&g.cells[c].kinds == 0 {
			return
		}
		if from, to := g.Segment(c); !g.IsPiece(c) || gap < min(plane.OffLine(from, a, b), plane.OffLine(to, a, b))-slack {
			visit(c, kinds)
		}
	})
}

// widest returns the largest clearance among some kinds.
func (g *Graph) widest(kinds Kinds) (most float64) {
	for kind := range g.spec.Kinds {
		if kinds.Has(kind) {
			most = max(most, g.Clearance(kind))
		}
	}
	return most
}
