// Package places reads the texts by which an operator names parts of a site, for the ROS services and the JSON API alike:
//
//	dock                 a station, parking or node
//	12,7                 a cell; on lanes, the point of a waypoint or piece in millimetres
//	9.2m,-3.2m           a position
//	a:b                  on lanes, the lane between two nodes
//	12,7:18,7            on a grid, a rectangle of cells
//	1m,2m:4.5m,6m@L2     an area, here on the level L2
package places

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Index finds the places of a site. It does not change, so many goroutines may read it.
type Index struct {
	Site *planning.Site
	// Graph is nil for a grid with one kind of robot.
	Graph *lanegraph.Graph
	// Levels has the levels' names. A grid has one level, with the empty name.
	Levels []string

	named map[string]model.Point
	names []string // the keys of named, in the site's order
	// lanes has the pieces and cuts between two nodes, in turn, from the node with the lower number.
	lanes  map[[2]model.Cell][]model.Cell
	laneOf [][2]model.Cell // by cell, for pieces and cuts
}

// New returns the index of a site.
func New(site *planning.Site) (*Index, error) {
	graph, err := site.Graph()
	if err != nil {
		return nil, err
	}
	x := &Index{Site: site, Graph: graph, Levels: []string{""}, named: map[string]model.Point{}}
	for _, station := range site.Stations {
		x.addName(station.Name, station.At)
	}
	for _, parking := range site.Parking {
		x.addName(parking.Name, parking.At)
	}
	if site.Grid == nil {
		x.Levels, x.lanes, x.laneOf = graph.Levels(), map[[2]model.Cell][]model.Cell{}, make([][2]model.Cell, graph.Size())
		for i, node := range site.Nodes {
			x.addName(node.Name, graph.Point(model.Cell(i)))
			x.addLanes(model.Cell(i))
		}
	}
	return x, nil
}

func (x *Index) addName(name string, at model.Point) {
	if _, taken := x.named[name]; !taken && name != "" {
		x.named[name], x.names = at, append(x.names, name)
	}
}

func (x *Index) isNode(c model.Cell) bool { return c != model.NoCell && int(c) < len(x.Site.Nodes) }

// ways returns the moves over each piece that touches a waypoint, whichever way it may be driven. A piece may come twice.
func (x *Index) ways(c model.Cell) []lanegraph.Move {
	return slices.Concat(x.Graph.Moves(c), x.Graph.Entries(c))
}

// addLanes follows each lane of a node that is not known yet. It is called for the nodes in order.
func (x *Index) addLanes(from model.Cell) {
	for _, m := range x.ways(from) {
		if x.laneOf[m.Piece] != [2]model.Cell{} {
			continue
		}
		cells := []model.Cell{m.Piece}
		for !x.isNode(m.To) {
			cut, ways := m.To, x.ways(m.To)
			m = ways[slices.IndexFunc(ways, func(next lanegraph.Move) bool { return next.Piece != m.Piece })]
			cells = append(cells, cut, m.Piece)
		}
		ends := [2]model.Cell{from, m.To}
		x.lanes[ends] = cells
		for _, c := range cells {
			x.laneOf[c] = ends
		}
	}
}

// Lane returns the pieces and cuts from one node to another, in turn, or nil if no lane joins them.
func (x *Index) Lane(from, to model.Cell) (points []model.Point) {
	for _, c := range x.lanes[[2]model.Cell{min(from, to), max(from, to)}] {
		points = append(points, x.Graph.Point(c))
	}
	if from > to {
		slices.Reverse(points)
	}
	return points
}

// Level returns the number of a point's level.
func (x *Index) Level(p model.Point) int {
	if x.Site.Grid != nil {
		return 0
	}
	return lanegraph.LevelOf(p)
}

// Kind returns the number of a robot's kind: the default one's, unless the site lists the robot.
func (x *Index) Kind(robot string) int {
	i := slices.IndexFunc(x.Site.Robots, func(r planning.Robot) bool { return r.Name == robot })
	if i < 0 || x.Graph == nil {
		return 0
	}
	return x.Graph.Kind(x.Site.Robots[i].Kind)
}

// Radius returns the radius of a kind of robot. That of the default kind is a setting, which the caller gives.
func (x *Index) Radius(kind string, byDefault float64) float64 {
	if x.Graph == nil || x.Graph.Kind(kind) <= 0 {
		return byDefault
	}
	return x.Site.Kinds[x.Graph.Kind(kind)].RobotRadius
}

// Centre returns the middle of a cell, a waypoint or a piece.
func (x *Index) Centre(p model.Point) (at plane.Pose) {
	if x.Graph != nil && x.Graph.Cell(p) != model.NoCell {
		return x.Graph.At(x.Graph.Cell(p))
	}
	at.X, at.Y = x.Site.Centre(p)
	return at
}

// Names writes cells as texts for which Cells returns just those cells. A lane whose cells are all there gets one text.
func (x *Index) Names(points []model.Point) (names []string) {
	if x.Site.Grid != nil {
		for _, p := range points {
			names = append(names, maps.CellName(p))
		}
		return names
	}
	counts := map[[2]model.Cell]int{}
	for _, p := range points {
		counts[x.laneOf[x.Graph.Cell(p)]]++
	}
	whole := map[[2]model.Cell]bool{} // for each lane that has been seen
	for _, p := range points {
		c := x.Graph.Cell(p)
		if x.isNode(c) && x.named[x.Site.Nodes[c].Name] == p {
			names = append(names, x.Site.Nodes[c].Name)
			continue
		}
		ends := x.laneOf[c]
		if _, seen := whole[ends]; !seen && counts[ends] == len(x.lanes[ends]) {
			name := x.Site.Nodes[ends[0]].Name + ":" + x.Site.Nodes[ends[1]].Name
			read, _ := x.Cells([]string{name}, counts[ends]) // it may be a place's name too
			if whole[ends] = slices.Equal(read, x.Lane(ends[0], ends[1])); whole[ends] {
				names = append(names, name)
			}
		}
		if !whole[ends] {
			names = append(names, x.cellName(p))
		}
	}
	return names
}

func (x *Index) cellName(p model.Point) string {
	level := x.Level(p)
	p.X -= lanegraph.PointAt(level, 0, 0).X
	return maps.CellName(p) + x.levelSuffix(level)
}

// position writes a position as it is read.
func (x *Index) position(at plane.Pose, level int) string {
	return fmt.Sprintf("%.2fm,%.2fm%s", at.X, at.Y, x.levelSuffix(level))
}

func (x *Index) levelSuffix(level int) string {
	if len(x.Levels) < 2 {
		return ""
	}
	return "@" + x.Levels[level]
}

// describe names a waypoint or a piece in a message.
func (x *Index) describe(c model.Cell) string {
	if x.isNode(c) {
		return x.Graph.Describe(c)
	}
	return fmt.Sprintf("%q", x.position(x.Graph.At(c), x.Graph.Level(c)))
}

func kindName(kind model.Kind) string { return cmp.Or(kind.Name, model.DefaultKind) }
