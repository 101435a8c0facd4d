package layout

import (
	"cmp"
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// laneFloor is a graph of lanes, for one kind of robot. This file has its Places and Ways.
type laneFloor struct {
	rules     *lanegraph.Rules
	kind      int
	cellSize  float64
	tolerance float64
	across    int
	byWidth   []int // the kinds, the narrowest first
	onGrid    bool  // the lanes stand for a grid, so its cells keep their names
}

func newLaneFloor(site *planning.Site, rules *lanegraph.Rules, kind int, tolerance float64) *laneFloor {
	f := &laneFloor{rules: rules, kind: kind, cellSize: site.CellSize, tolerance: tolerance, onGrid: site.Grid != nil}
	low, high := rules.At(0), rules.At(0)
	for c := range planning.Cell(rules.Waypoints()) {
		at := rules.At(c)
		low.X, low.Y, high.X, high.Y = min(low.X, at.X), min(low.Y, at.Y), max(high.X, at.X), max(high.Y, at.Y)
	}
	f.across = int(min((high.X-low.X+high.Y-low.Y)/f.cellSize, float64(rules.Waypoints())))
	for k := range rules.Kinds() {
		f.byWidth = append(f.byWidth, k)
	}
	slices.SortFunc(f.byWidth, func(a, b int) int { return cmp.Compare(rules.Clearance(a), rules.Clearance(b)) })
	return f
}

// cell drops from a closure the number of kinds that it spares.
func (f *laneFloor) cell(closure planning.Cell) planning.Cell {
	return closure % planning.Cell(f.Size())
}

func (f *laneFloor) Size() int { return f.rules.Size() }

func (f *laneFloor) Across() int { return f.across }

func (f *laneFloor) Cell(p planning.Point) planning.Cell { return f.rules.Cell(p) }

func (f *laneFloor) Point(cell planning.Cell) planning.Point { return f.rules.Point(f.cell(cell)) }

func (f *laneFloor) Centre(cell planning.Cell) model.Pose { return f.rules.At(f.cell(cell)) }

func (f *laneFloor) Level(cell planning.Cell) int { return f.rules.Level(f.cell(cell)) }

func (f *laneFloor) Name(cell planning.Cell) string {
	if f.onGrid && !f.rules.IsPiece(f.cell(cell)) {
		return f.Point(cell).String()
	}
	return f.rules.Describe(f.cell(cell))
}

func (f *laneFloor) Position(cell planning.Cell) (x, y int32) {
	at, origin, scale := f.Centre(cell), f.rules.At(0), math.Sqrt2*f.cellSize
	scaled := func(metres float64) int32 { return int32(max(-1e6, min(1e6, metres/scale))) }
	return scaled(at.X - origin.X), scaled(at.Y - origin.Y)
}

func (f *laneFloor) Apart(a, b planning.Cell) int32 {
	return int32(min(math.Ceil(plane.Distance(f.Centre(a), f.Centre(b))/f.cellSize-1e-6), planning.NoWay))
}

func (f *laneFloor) Admits(cell planning.Cell) bool {
	return cell != planning.NoCell && !f.rules.IsPiece(cell) && f.rules.Admits(cell, f.kind)
}

func asMove(m lanegraph.Move) Move { return Move{m.To, m.Piece, m.Length, m.Yaw, m.Speed} }

func (f *laneFloor) Exits(moves []Move, from planning.Cell) []Move {
	for _, m := range f.rules.Moves(from) {
		if m.Kinds.Has(f.kind) {
			moves = append(moves, asMove(m))
		}
	}
	return moves
}

func (f *laneFloor) Approaches(cell planning.Cell) (cells []planning.Cell) {
	a, b := f.rules.Ends(cell)
	for _, m := range slices.Concat(f.rules.Entries(a), f.rules.Entries(b)) {
		if m.Kinds.Has(f.kind) && (a == b || m.Piece == cell) {
			cells = append(cells, m.To)
		}
	}
	return Union(cells)
}

func (f *laneFloor) Move(from, to planning.Cell) (Move, bool) {
	m, ok := f.rules.Link(from, to, f.kind)
	return asMove(m), ok
}

func (*laneFloor) Align(yaw float64) float64 { return plane.Wrap(yaw) }

func (f *laneFloor) Regions(closed func(planning.Cell) bool) []int32 {
	return f.rules.Regions(f.kind, closed)
}

func (f *laneFloor) Detour(from, to planning.Cell, closed, inWay func(planning.Cell) bool) (way []planning.Cell, found bool) {
	moves, found := f.rules.Detour(f.kind, from, f.rules.Moves, func(m *lanegraph.Move) int {
		switch {
		case closed(m.Piece) || closed(m.To):
			return lanegraph.Impassable
		case inWay(m.Piece):
			return 1
		}
		return 0
	}, func(cell planning.Cell) bool { return cell == to })
	for _, m := range moves {
		way = append(way, m.Piece)
	}
	return way, found
}

// Short counts from the second waypoint, because the robot may be about to reach that.
func (f *laneFloor) Short(line []planning.Visit, lookahead int) bool {
	length := 0.0
	for i := 2; i < len(line); i++ {
		length += plane.Distance(f.rules.At(line[i-1].Cell), f.rules.At(line[i].Cell))
	}
	return len(line) < 2 || length < float64(lookahead-1)*f.cellSize-1e-6
}

func (f *laneFloor) Releasable(end planning.Cell, lookahead int) []planning.Cell {
	// The first move adds no length, as in Short.
	cells, least := []planning.Cell{end}, map[planning.Cell]float64{end: 0}
	for queue := []planning.Cell{end}; len(queue) > 0; queue = queue[1:] {
		from := queue[0]
		if from != end && least[from] >= float64(lookahead-1)*f.cellSize && f.rules.MayStop(from, f.kind) {
			continue
		}
		for _, m := range f.Exits(nil, from) {
			length := least[from] + m.Length
			if from == end {
				length = 0
			}
			if known, seen := least[m.To]; !seen || length < known {
				cells, least[m.To], queue = append(cells, m.To), length, append(queue, m.To)
			}
		}
	}
	return Union(cells)
}

func (f *laneFloor) DoublesBack(line []planning.Visit) bool {
	at := func(i int) model.Pose { return f.rules.At(line[i].Cell) }
	last, near, between := len(line)-1, 2*f.tolerance, 0.0
	a, b := at(last-1), at(last)
	for i := last - 1; i > 0; i-- {
		c, d := at(i-1), at(i)
		opposed := (b.X-a.X)*(d.X-c.X)+(b.Y-a.Y)*(d.Y-c.Y) < -1e-9
		if i == last-1 && opposed && min(plane.OffLine(b, c, d), plane.OffLine(c, a, b)) < near ||
			i < last-1 && (opposed || between > 2*near) && plane.Gap(a, b, c, d) < near {
			return true
		}
		between += plane.Distance(c, d)
	}
	return false
}
