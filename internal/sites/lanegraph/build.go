package lanegraph

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/model"
)

// Spec is what a Graph is made from.
type Spec struct {
	Nodes []model.Node
	Lanes []model.Lane
	Kinds []model.Kind // the default kind first
	// PieceLength is the least length of a piece, unless its lane is shorter. No piece is twice as long.
	PieceLength               float64
	Stations, Parking, Robots []Place
	// Point names positions. If it is nil, PointAt does.
	Point func(level int, x, y float64) model.Point
}

// Place is a station, parking, or a robot's start.
type Place struct {
	Name string
	At   model.Point
	Kind string // of a robot
}

// New cuts a site's lanes into pieces. Where two lanes let a kind of robot drive the same way, the first one counts.
func New(spec Spec) (*Graph, error) {
	if err := spec.validate(); err != nil {
		return nil, err
	}
	if spec.Point == nil {
		spec.Point = PointAt
	}
	g := &Graph{
		spec: spec, levels: Levels(spec.Nodes),
		byPoint: map[model.Point]Cell{}, byName: map[string]Cell{}, spans: map[[2]Cell][]Cell{},
	}
	if len(g.levels) > MaxLevels {
		return nil, fmt.Errorf("the site has %d levels, and the limit is %d", len(g.levels), MaxLevels)
	}
	if err := g.addNodes(); err != nil {
		return nil, err
	}
	pairs, err := g.cut()
	if err != nil {
		return nil, err
	}
	g.waypoints, g.moves, g.entries = len(g.cells), make([][]Move, len(g.cells)), make([][]Move, len(g.cells))
	for _, pair := range pairs {
		g.addPieces(pair)
	}
	for _, lane := range spec.Lanes {
		if err := g.addLane(lane); err != nil {
			return nil, err
		}
	}
	if err := g.checkPlaces(); err != nil {
		return nil, err
	}
	g.index = newIndex(g)
	return g, nil
}

func (s *Spec) validate() error {
	switch {
	case len(s.Nodes) > MaxNodes || len(s.Lanes) > MaxLanes:
		return fmt.Errorf("the site has %d nodes and %d lanes, and the limits are %d and %d", len(s.Nodes), len(s.Lanes), MaxNodes, MaxLanes)
	case len(s.Kinds) < 1 || len(s.Kinds) > MaxKinds:
		return fmt.Errorf("the site has %d kinds of robot; it must have from 1 to %d, with the default kind", len(s.Kinds), MaxKinds)
	case !(s.PieceLength >= 0.01 && s.PieceLength <= 1000):
		return fmt.Errorf("the cell size is %v; it must be from 0.01 to 1000", s.PieceLength)
	}
	for i, k := range s.Kinds {
		within := func(x, low, high float64) bool { return x >= low && x <= high }
		unset := func(x, high float64) bool { return x == 0 || within(x, 0.01, high) }
		switch {
		case i > 0 && (k.Name == "" || k.Name == model.DefaultKind || slices.ContainsFunc(s.Kinds[:i], func(o model.Kind) bool { return o.Name == k.Name })):
			return fmt.Errorf("the kind %q needs a name of its own", k.Name)
		case !within(k.RobotRadius, 0.001, 100) || !within(k.Tolerance, 0, 100):
			return fmt.Errorf("the kind %q has robot_radius %v and tolerance %v; they must be from 0.001 and 0 to 100", k.Name, k.RobotRadius, k.Tolerance)
		case !unset(k.Speed, 100) || !unset(k.TurnRate, 1e4) || !unset(k.Acceleration, 1e4):
			return fmt.Errorf("the kind %q has a speed, turn_rate or acceleration that is out of range", k.Name)
		}
	}
	return nil
}

func (g *Graph) addNodes() error {
	for _, n := range g.spec.Nodes {
		if !(math.Abs(n.X) <= MaxMetres && math.Abs(n.Y) <= MaxMetres) {
			return fmt.Errorf("node %q is at (%v, %v); it must be within %g m of the origin", n.Name, n.X, n.Y, float64(MaxMetres))
		}
		if g.Node(n.Name) != NoCell {
			return fmt.Errorf("two nodes are named %q; rename one", n.Name)
		}
		level, _ := slices.BinarySearch(g.levels, n.Level)
		if other := g.Cell(g.spec.Point(level, n.X, n.Y)); other != NoCell {
			return fmt.Errorf("node %q is on the same spot as %s; make one node of them", n.Name, g.Describe(other))
		}
		c := Cell(len(g.cells))
		g.byName[n.Name] = g.add(cell{at: plane.Pose{X: n.X, Y: n.Y}, ends: [2]Cell{c, c}, nodes: [2]Cell{c, c}, level: int32(level)})
	}
	return nil
}

// add numbers a cell. Where lanes cross, a cut may fall on another cell's point, and then takes the next one that is free.
func (g *Graph) add(c cell) Cell {
	c.point = g.spec.Point(int(c.level), c.at.X, c.at.Y)
	for g.Cell(c.point) != NoCell {
		c.point.Y++
	}
	g.byPoint[c.point], g.cells = Cell(len(g.cells)), append(g.cells, c)
	return Cell(len(g.cells) - 1)
}

// cut adds the waypoints inside the lanes. It returns each pair of nodes that has a lane.
func (g *Graph) cut() (pairs [][2]Cell, err error) {
	count := len(g.cells)
	for _, lane := range g.spec.Lanes {
		from, to := g.Node(lane.From), g.Node(lane.To)
		switch {
		case from == NoCell || to == NoCell || from == to:
			return nil, fmt.Errorf("the lane from %q to %q must join two of the site's nodes", lane.From, lane.To)
		case g.Level(from) != g.Level(to):
			return nil, fmt.Errorf("the lane from %q to %q must stay on one level", lane.From, lane.To)
		}
		pair := [2]Cell{min(from, to), max(from, to)}
		if _, known := g.spans[pair]; known {
			continue
		}
		g.spans[pair], pairs = nil, append(pairs, pair)
		if count += g.pieces(pair) - 1; count > MaxWaypoints {
			return nil, fmt.Errorf("the lanes are too long: cut into pieces of %v m, they have over %d waypoints", g.spec.PieceLength, MaxWaypoints)
		}
	}
	// The order of the file must not decide which of two cuts on one spot keeps its point.
	slices.SortFunc(pairs, func(a, b [2]Cell) int { return slices.Compare(g.key(a), g.key(b)) })
	for _, pair := range pairs {
		a, b, n := g.At(pair[0]), g.At(pair[1]), g.pieces(pair)
		span := []Cell{pair[0]}
		for i := 1; i < n; i++ {
			near, far, c := float64(n-i), float64(i), Cell(len(g.cells))
			at := plane.Pose{X: (near*a.X + far*b.X) / float64(n), Y: (near*a.Y + far*b.Y) / float64(n)}
			span = append(span, NoCell, g.add(cell{at: at, ends: [2]Cell{c, c}, nodes: pair, level: g.cells[pair[0]].level}))
		}
		g.spans[pair] = append(span, NoCell, pair[1])
	}
	return pairs, nil
}

// key orders pairs of nodes by their positions.
func (g *Graph) key(pair [2]Cell) []int {
	a, b := g.Point(pair[0]), g.Point(pair[1])
	if a.X > b.X || a.X == b.X && a.Y > b.Y {
		a, b = b, a
	}
	return []int{a.X, a.Y, b.X, b.Y}
}

func (g *Graph) pieces(pair [2]Cell) int {
	return max(1, int(min(plane.Distance(g.At(pair[0]), g.At(pair[1]))/g.spec.PieceLength+1e-6, 2*MaxWaypoints)))
}

func (g *Graph) addPieces(pair [2]Cell) {
	span := g.spans[pair]
	for i := 1; i < len(span); i += 2 {
		a, b := g.At(span[i-1]), g.At(span[i+1])
		span[i] = g.add(cell{
			at: plane.Pose{X: (a.X + b.X) / 2, Y: (a.Y + b.Y) / 2}, ends: [2]Cell{span[i-1], span[i+1]},
			nodes: pair, level: g.cells[pair[0]].level,
		})
	}
}

// span returns the waypoints and pieces from one node to another, in turn, or nil if no lane joins them.
func (g *Graph) span(from, to Cell) []Cell {
	span := slices.Clone(g.spans[[2]Cell{min(from, to), max(from, to)}])
	if from > to {
		slices.Reverse(span)
	}
	return span
}

func (g *Graph) addLane(lane model.Lane) error {
	if !(lane.Speed == 0 || lane.Speed >= 0.01 && lane.Speed <= 100) {
		return fmt.Errorf("the lane from %q to %q has speed %v; it must be from 0.01 to 100", lane.From, lane.To, lane.Speed)
	}
	var kinds Kinds
	for _, name := range lane.Kinds {
		kind := g.Kind(name)
		if kind < 0 {
			return fmt.Errorf("the lane from %q to %q names %q, which is no kind of this site", lane.From, lane.To, name)
		}
		kinds |= 1 << kind
	}
	if kinds == 0 {
		kinds = Kinds(1<<len(g.spec.Kinds) - 1)
	}
	from, to := g.Node(lane.From), g.Node(lane.To)
	if g.addMoves(from, to, kinds, lane.Speed); !lane.OneWay {
		g.addMoves(to, from, kinds, lane.Speed)
	}
	return nil
}

func (g *Graph) addMoves(from, to Cell, kinds Kinds, speed float64) {
	span := g.span(from, to)
	for _, m := range g.moves[from] {
		if m.Piece == span[1] {
			kinds &^= m.Kinds
		}
	}
	if kinds == 0 {
		return
	}
	a, b := g.At(from), g.At(to)
	move := Move{Kinds: kinds, Length: plane.Distance(a, b) / float64(len(span)/2), Yaw: plane.Bearing(a, b), Speed: speed}
	for i, c := range span {
		if g.cells[c].kinds |= kinds; i%2 == 1 {
			move.To, move.Piece = span[i+1], c
			g.moves[span[i-1]] = append(g.moves[span[i-1]], move)
			move.To = span[i-1]
			g.entries[span[i+1]] = append(g.entries[span[i+1]], move)
		}
	}
}

// checkPlaces sees that stations, parking and robots are on nodes. A robot may stand on its start even if it has no lane there.
func (g *Graph) checkPlaces() error {
	var problems []error
	for i, places := range [][]Place{g.spec.Stations, g.spec.Parking, g.spec.Robots} {
		what := [...]string{"station", "parking", "robot"}[i]
		for _, p := range places {
			switch c, kind := g.Cell(p.At), g.Kind(p.Kind); {
			case c == NoCell || int(c) >= len(g.spec.Nodes):
				problems = append(problems, fmt.Errorf("%s %q is not on a node", what, p.Name))
			case kind < 0:
				problems = append(problems, fmt.Errorf("%s %q is of the kind %q, which the site does not have", what, p.Name, p.Kind))
			case what == "robot":
				g.cells[c].kinds |= 1 << kind
			}
		}
	}
	return errors.Join(problems...)
}
