// Package lanegraph is the geometry of a site with lanes.
//
// Each lane is cut into pieces of about a robot's diameter, so that robots can follow each other. The ends of the pieces
// are the waypoints: the site's nodes, and the cuts. Waypoints and pieces are both numbered as cells, the waypoints first.
// A Graph says where they are. Its Rules say which of them robots can use at once, and where a robot may stop.
//
// A Graph does not change, so many goroutines may read it.
package lanegraph

import (
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/model"
)

// The limits of a site.
const (
	MaxNodes     = 100_000
	MaxLanes     = 400_000
	MaxWaypoints = 200_000
	MaxKinds     = 8
	MaxLevels    = 200
	MaxMetres    = levelStride / 10_000 // from the origin: room for UTM coordinates
)

// LeastTolerance is the least that a site file with lanes or kinds may give, in metres. The follower cannot keep to less.
const LeastTolerance = 0.01

// Cell numbers a waypoint or a piece.
type Cell = model.Cell

// NoCell stands for a cell that does not exist.
const NoCell = model.NoCell

// Kinds is a set of kinds of robot: one bit for each, in the site's order.
type Kinds uint8

// Has reports whether a kind is in the set.
func (k Kinds) Has(kind int) bool { return k&(1<<kind) != 0 }

// Move is the way over one piece.
type Move struct {
	To, Piece   Cell
	Kinds       Kinds
	Length, Yaw float64
	Speed       float64 // the limit, or 0 for none
}

// Graph is a site's lanes, cut into pieces.
type Graph struct {
	spec      Spec
	levels    []string
	cells     []cell
	waypoints int
	moves     [][]Move // by waypoint
	entries   [][]Move // the same moves, by the waypoint that they lead to
	byPoint   map[model.Point]Cell
	byName    map[string]Cell    // the nodes
	spans     map[[2]Cell][]Cell // the waypoints and pieces between two nodes, from the lower node on
	index     index
}

type cell struct {
	point model.Point
	at    plane.Pose // a piece's middle
	ends  [2]Cell    // a piece's waypoints; a waypoint is both of its own ends
	nodes [2]Cell    // the nodes of the lane that it lies on; a node is both
	level int32
	kinds Kinds // that may be on it
}

// Size returns the number of cells.
func (g *Graph) Size() int { return len(g.cells) }

// Waypoints returns the number of waypoints. They are the first cells, and the site's nodes are the first of them.
func (g *Graph) Waypoints() int { return g.waypoints }

// IsPiece reports whether a cell is a piece, and not a waypoint.
func (g *Graph) IsPiece(c Cell) bool { return int(c) >= g.waypoints }

// Kinds returns the kinds of robot, the default one first.
func (g *Graph) Kinds() []model.Kind { return g.spec.Kinds }

// Kind returns the number of a kind, or -1. The empty name is the default kind's.
func (g *Graph) Kind(name string) int {
	if name == "" || name == model.DefaultKind {
		return 0
	}
	return slices.IndexFunc(g.spec.Kinds, func(k model.Kind) bool { return k.Name == name })
}

// Clearance returns the room that a kind of robot needs on each side of its line.
func (g *Graph) Clearance(kind int) float64 {
	return g.spec.Kinds[kind].RobotRadius + g.spec.Kinds[kind].Tolerance
}

// Levels returns the names of the levels, sorted. A site that names none has one, with the empty name.
func (g *Graph) Levels() []string { return g.levels }

// Level returns the number of a cell's level.
func (g *Graph) Level(c Cell) int { return int(g.cells[c].level) }

// Point returns the name of a cell in stored data and in the public types. No other cell has it.
func (g *Graph) Point(c Cell) model.Point { return g.cells[c].point }

// Cell is the opposite of Point. It returns NoCell for any other point.
func (g *Graph) Cell(p model.Point) Cell {
	if c, ok := g.byPoint[p]; ok {
		return c
	}
	return NoCell
}

// Node returns the node of a name, or NoCell.
func (g *Graph) Node(name string) Cell {
	if c, ok := g.byName[name]; ok {
		return c
	}
	return NoCell
}

// At returns where a waypoint is, or the middle of a piece.
func (g *Graph) At(c Cell) plane.Pose { return g.cells[c].at }

// Ends returns the waypoints of a piece. A waypoint is both of its own ends.
func (g *Graph) Ends(c Cell) (a, b Cell) { return g.cells[c].ends[0], g.cells[c].ends[1] }

// Segment returns where a cell's Ends are.
func (g *Graph) Segment(c Cell) (a, b plane.Pose) {
	ends := g.cells[c].ends
	return g.cells[ends[0]].at, g.cells[ends[1]].at
}

// Admits reports whether a kind of robot may be on a cell.
func (g *Graph) Admits(c Cell, kind int) bool { return g.cells[c].kinds.Has(kind) }

// Moves returns the ways out of a waypoint, for all kinds. Each kind has at most one to any other waypoint.
func (g *Graph) Moves(from Cell) []Move { return g.moves[from] }

// Entries returns the ways into a waypoint, for all kinds. The To of each is the waypoint that it comes from.
func (g *Graph) Entries(to Cell) []Move { return g.entries[to] }

// Move returns a kind's move from one waypoint to another, or nil.
func (g *Graph) Move(from, to Cell, kind int) *Move {
	for i := range g.moves[from] {
		if m := &g.moves[from][i]; m.To == to && m.Kinds.Has(kind) {
			return m
		}
	}
	return nil
}

// Link is Move for a line that has been released already. It also goes against a lane that has since been made one-way.
func (g *Graph) Link(from, to Cell, kind int) (Move, bool) {
	if m := g.Move(from, to, kind); m != nil {
		return *m, true
	}
	back := g.Move(to, from, kind)
	if back == nil {
		return Move{}, false
	}
	m := *back
	m.To, m.Yaw = to, plane.Wrap(m.Yaw+math.Pi)
	return m, true
}

// Piece returns the piece between two waypoints, whichever way and by whatever kind it may be driven, or NoCell.
func (g *Graph) Piece(a, b Cell) Cell {
	for _, m := range slices.Concat(g.moves[a], g.entries[a]) {
		if m.To == b {
			return m.Piece
		}
	}
	return NoCell
}

// Describe names a cell for people: `node "dock"`, or a position with the lane that it lies on.
func (g *Graph) Describe(c Cell) string {
	at := &g.cells[c]
	from, to := g.spec.Nodes[at.nodes[0]], g.spec.Nodes[at.nodes[1]]
	if at.nodes[0] == c {
		return fmt.Sprintf("node %q", from.Name)
	}
	return fmt.Sprintf("(%.2f, %.2f) m between %q and %q", at.at.X, at.at.Y, from.Name, to.Name)
}

// levelStride is what each level adds to the X of its points: 10^12, or 10^7 where an int has 32 bits.
const levelStride = 10_000_000 * (1 + bits.UintSize/64*99_999)

// PointAt returns the point of a position: its millimetres, and its level's number.
func PointAt(level int, x, y float64) model.Point {
	millimetres := func(metres float64) int { return int(math.Round(1000 * max(-MaxMetres, min(MaxMetres, metres)))) }
	return model.Point{X: level*levelStride + millimetres(x), Y: millimetres(y)}
}

// LevelOf returns the number of a point's level.
func LevelOf(p model.Point) int { return (p.X + levelStride/2) / levelStride }

// Metres returns the position of a point.
func Metres(p model.Point) (x, y float64) {
	return float64(p.X-LevelOf(p)*levelStride) / 1000, float64(p.Y) / 1000
}

// Levels returns the names of the nodes' levels, sorted. A level's number is its place in that list.
func Levels(nodes []model.Node) []string {
	var levels []string
	for _, n := range nodes {
		if len(levels) == 0 || levels[len(levels)-1] != n.Level {
			levels = append(levels, n.Level)
		}
	}
	slices.Sort(levels)
	return slices.Compact(levels)
}

// Points returns the point of each node. A site's stations, parking and robots are at such points.
func Points(nodes []model.Node) []model.Point {
	levels, points := Levels(nodes), make([]model.Point, len(nodes))
	for i, n := range nodes {
		level, _ := slices.BinarySearch(levels, n.Level)
		points[i] = PointAt(level, n.X, n.Y)
	}
	return points
}

// PieceLength returns the length that a site's lanes should be cut to: the room that its default kind of robot needs.
func PieceLength(defaultKind model.Kind) float64 {
	return max(0.5, math.Round(2e6*(defaultKind.RobotRadius+defaultKind.Tolerance))/1e6)
}
