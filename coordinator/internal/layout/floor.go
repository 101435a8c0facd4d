package layout

import (
	"iter"
	"math"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Floor is a grid or a graph of lanes, as one kind of robot sees it.
//
// On lanes, a cell is a waypoint or the piece of lane between two. Paths list only waypoints, but pieces can be closed too.
// A closure is a cell that may be closed to only the wider kinds of robot. Every cell is also the closure for all kinds.
type Floor interface {
	Places
	Ways
	Space
}

// Places says where cells are. It is the same for all kinds. Its methods take closures as well.
type Places interface {
	Size() int
	// Across returns the site's width and height together, in cells' lengths.
	Across() int
	// Cell returns the free cell at a point, or NoCell.
	Cell(planning.Point) planning.Cell
	Point(planning.Cell) planning.Point
	Centre(planning.Cell) model.Pose
	Level(planning.Cell) int
	// Name says where a cell is, for people.
	Name(planning.Cell) string
	// Position returns coordinates whose Manhattan distance is no more than the way between two cells, in cells' lengths.
	Position(planning.Cell) (x, y int32)
	// Apart returns how many cells' lengths two cells are apart on an empty floor.
	Apart(a, b planning.Cell) int32
}

// Move is the way from one waypoint to the next.
type Move struct {
	To, Piece   planning.Cell // a grid has no pieces
	Length, Yaw float64
	Speed       float64 // the limit, or 0 for none
}

// Enters reports whether the move's piece or its end is among some cells.
func (m Move) Enters(among func(planning.Cell) bool) bool {
	return m.Piece != planning.NoCell && among(m.Piece) || among(m.To)
}

// Ways says where a kind of robot can drive.
type Ways interface {
	// Admits reports whether a cell is a waypoint on which the robot may stand.
	Admits(planning.Cell) bool
	// Exits appends the moves out of a waypoint. The To of some may be NoCell.
	Exits(moves []Move, from planning.Cell) []Move
	// Approaches returns the waypoints from which one move leads onto a cell.
	Approaches(planning.Cell) []planning.Cell
	// Move returns the move between two waypoints, whether or not it may be driven that way. It reports false if there is none.
	Move(from, to planning.Cell) (Move, bool)
	// Align returns the nearest heading that a move can have.
	Align(yaw float64) float64
	// Regions numbers the parts of the floor in which every waypoint leads to every other.
	Regions(closed func(planning.Cell) bool) []int32
	// Detour returns the cells between two waypoints, on the way that enters no closed cell and crosses the fewest in the way.
	Detour(from, to planning.Cell, closed, inWay func(planning.Cell) bool) (way []planning.Cell, found bool)
	// Short reports whether a released line is shorter than a lookahead, which is in cells' lengths.
	Short(line []planning.Visit, lookahead int) bool
	// Releasable returns the cells that one release can add to a line which ends at a waypoint.
	Releasable(end planning.Cell, lookahead int) []planning.Cell
	// DoublesBack reports whether a line's last move comes so near to an earlier one that a position would not tell them apart.
	DoublesBack(line []planning.Visit) bool
}

// Join is a way for a robot that stands off its line to get onto a waypoint.
type Join struct {
	Cell planning.Cell
	// Lead is empty if the robot drives straight there. Otherwise it begins at the nearest point of a lane.
	Lead []Stretch
}

// Stretch is a part of a Join, from a position along a piece.
type Stretch struct {
	From model.Pose // with the heading of the stretch
	Move
}

// Cells returns the join's waypoint, and the pieces that lead there.
func (j Join) Cells() []planning.Cell {
	cells := []planning.Cell{j.Cell}
	for _, s := range j.Lead {
		cells = append(cells, s.Piece)
	}
	return cells
}

// Space relates positions and footprints to cells.
type Space interface {
	// CellAt returns the waypoint that a position belongs to, or NoCell if it is off the floor.
	CellAt(level int, at model.Pose) planning.Cell
	// Joins lists the ways from a position on the floor to a waypoint, the best first.
	Joins(level int, at model.Pose) []Join
	// CellsNear returns the closures that keep other robots out of a disc, sorted.
	CellsNear(level int, at model.Pose, radius float64) []planning.Cell
	// Shadow returns the closures that keep other robots clear of this one, while it is on or between some cells.
	// They are sorted if the cells are.
	Shadow(cells []planning.Cell) []planning.Cell
	// Closes reports whether any of some closures closes a cell to this kind.
	Closes(closures []planning.Cell, cell planning.Cell) bool
	// Decode returns the cell of a closure, and whether that is closed to this kind.
	Decode(closure planning.Cell) (cell planning.Cell, closed bool)
	// Covers reports whether a position is on or between some cells, give or take half a cell's length.
	Covers(cells []planning.Cell, at model.Pose) bool
	// Lines yields the points and segments on which a robot can be while it is on or between some cells.
	// A grid yields none, because its cells say all that there is to know.
	Lines(cells []planning.Cell) iter.Seq2[model.Pose, model.Pose]
	// Proves reports whether a robot that is seen at the end of a move cannot have got there by a plan through some cells.
	Proves(from, to planning.Cell, cells []planning.Cell) bool
}

// Yaw returns the angle of a direction.
func Yaw(d planning.Direction) float64 { return [4]float64{0, math.Pi / 2, math.Pi, -math.Pi / 2}[d] }

// Direction returns the direction nearest to a yaw.
func Direction(yaw float64) planning.Direction {
	return planning.Direction(int(math.Round(math.Remainder(yaw, 2*math.Pi)/(math.Pi/2))) & 3)
}

// towards reports whether a position lies within 27 degrees of the direction of a move.
func towards(from, to, at model.Pose) bool {
	x, y, dx, dy := at.X-from.X, at.Y-from.Y, to.X-from.X, to.Y-from.Y
	return x*dx+y*dy > 2*math.Abs(y*dx-x*dy)+1e-9
}
