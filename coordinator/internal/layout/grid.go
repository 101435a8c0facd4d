package layout

import (
	"iter"
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// gridFloor is a grid with one kind of robot, which fits inside a cell.
type gridFloor struct {
	*planning.Grid
	site *planning.Site
}

func (f gridFloor) Across() int { return f.Width() + f.Height() }

func (f gridFloor) Cell(p planning.Point) planning.Cell {
	if f.Free(p) {
		return f.Grid.Cell(p)
	}
	return planning.NoCell
}

func (f gridFloor) Centre(cell planning.Cell) model.Pose {
	x, y := f.site.Centre(f.Point(cell))
	return model.Pose{X: x, Y: y}
}

func (gridFloor) Level(planning.Cell) int { return 0 }

func (f gridFloor) Name(cell planning.Cell) string { return f.Point(cell).String() }

func (f gridFloor) Position(cell planning.Cell) (x, y int32) {
	p := f.Point(cell)
	return int32(p.X), int32(p.Y)
}

func (f gridFloor) Apart(a, b planning.Cell) int32 { return f.Manhattan(a, b) }

func (gridFloor) Admits(cell planning.Cell) bool { return cell != planning.NoCell }

func (f gridFloor) move(to planning.Cell, d planning.Direction) Move {
	return Move{To: to, Piece: planning.NoCell, Length: f.site.CellSize, Yaw: Yaw(d)}
}

func (f gridFloor) Exits(moves []Move, from planning.Cell) []Move {
	for d := planning.East; d <= planning.South; d++ {
		moves = append(moves, f.move(f.Next(from, d), d))
	}
	return moves
}

func (f gridFloor) Approaches(to planning.Cell) (cells []planning.Cell) {
	for d := planning.East; d <= planning.South; d++ {
		if from := f.Point(to).Step(d); f.Allows(from, d.Opposite()) {
			cells = append(cells, f.Cell(from))
		}
	}
	return cells
}

func (f gridFloor) Move(from, to planning.Cell) (Move, bool) {
	return f.move(to, f.Heading(from, to)), f.Manhattan(from, to) == 1
}

func (gridFloor) Align(yaw float64) float64 { return Yaw(Direction(yaw)) }

func (gridFloor) Short(line []planning.Visit, lookahead int) bool { return len(line) <= lookahead }

func (f gridFloor) Releasable(end planning.Cell, lookahead int) []planning.Cell {
	return f.CellsNear(0, f.Centre(end), float64(lookahead)*f.site.CellSize)
}

// DoublesBack never holds, as the token releases no cell twice.
func (gridFloor) DoublesBack([]planning.Visit) bool { return false }

func (f gridFloor) CellAt(_ int, at model.Pose) planning.Cell {
	return f.Cell(f.site.Locate(at.X, at.Y))
}

func (f gridFloor) Joins(_ int, at model.Pose) []Join {
	return []Join{{Cell: f.CellAt(0, at)}}
}

func (f gridFloor) CellsNear(_ int, at model.Pose, radius float64) (cells []planning.Cell) {
	low, high := f.site.Locate(at.X-radius, at.Y-radius), f.site.Locate(at.X+radius, at.Y+radius)
	for y := low.Y; y <= high.Y; y++ {
		for x := low.X; x <= high.X; x++ {
			p := planning.Point{X: x, Y: y}
			cx, cy := f.site.Centre(p)
			dx, dy := max(0, math.Abs(at.X-cx)-f.site.CellSize/2), max(0, math.Abs(at.Y-cy)-f.site.CellSize/2)
			if f.Free(p) && math.Hypot(dx, dy) < radius {
				cells = append(cells, f.Cell(p))
			}
		}
	}
	return cells
}

func (gridFloor) Shadow(cells []planning.Cell) []planning.Cell { return cells }

func (gridFloor) Closes(closures []planning.Cell, cell planning.Cell) bool {
	return slices.Contains(closures, cell)
}

func (gridFloor) Decode(closure planning.Cell) (planning.Cell, bool) { return closure, true }

func (f gridFloor) Covers(cells []planning.Cell, at model.Pose) bool {
	return slices.Contains(cells, f.CellAt(0, at))
}

func (gridFloor) Lines([]planning.Cell) iter.Seq2[model.Pose, model.Pose] {
	return func(func(a, b model.Pose) bool) {}
}

func (f gridFloor) Proves(from, to planning.Cell, cells []planning.Cell) bool {
	at := func(cell planning.Cell) model.Pose {
		return model.Pose{X: float64(f.Point(cell).X), Y: float64(f.Point(cell).Y)}
	}
	return !slices.ContainsFunc(cells, func(cell planning.Cell) bool { return towards(at(from), at(to), at(cell)) })
}
