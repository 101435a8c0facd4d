package routegraph

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/internal/textfile"
)

// Limits on a building. Each lane is tried against each door of its level, and each vertex against each lift.
const (
	maxDoors = 2000 // on one level
	maxLifts = 200
)

// rmfLevel is a level of a building or of a nav graph. The two differ in their units, and in how they write parameters.
type rmfLevel struct {
	object
	vertices []textfile.Value
	// toMetres places a position of the file in the map frame. It is nil if nothing gives the level's scale.
	toMetres  func(plane.Pose) plane.Pose
	doors     []rmfDoor
	lifts     []rmfLift
	nodes     map[int]int        // by vertex
	positions map[int]plane.Pose // by vertex, as far as they have been read
}

type rmfDoor struct {
	name string
	a, b plane.Pose
}

type rmfLift struct {
	name         string
	centre       plane.Pose
	width, depth float64
}

// rmfParams are the parameters of a vertex or an edge.
type rmfParams struct{ object }

// get takes a building's [type, value] as well as a nav graph's plain value.
func (p rmfParams) get(key string) textfile.Value {
	v := p.object.get(key)
	if !v.IsList() {
		return v
	}
	if items := v.List(key); len(items) == 2 {
		return items[1]
	}
	v.Want("[type, value]")
	return textfile.Value{}
}

func (p rmfParams) text(key string) string { return p.get(key).Scalar() }

func (p rmfParams) is(key string) bool { return p.get(key).Bool() }

// paramsOf returns the parameters at the end of a vertex or an edge, which may have none.
func paramsOf(items []textfile.Value) rmfParams {
	if last := items[len(items)-1]; last.IsMap() {
		return rmfParams{members(last)}
	}
	return rmfParams{}
}

func (g *Graph) readRMF(root object, index int) {
	if root.has("format_version") {
		root.Problemf("this is a file of Open-RMF's site editor; export its nav graphs, and import one of those")
		return
	}
	entries := root.child("levels").entries
	if len(entries) > lanegraph.MaxLevels {
		root.get("levels").Problemf("the file has %d levels, and the limit is %d", len(entries), lanegraph.MaxLevels)
		return
	}
	g.Format = RMFNavGraph
	var levels []*rmfLevel
	for _, entry := range entries {
		level := &rmfLevel{object: members(entry), nodes: map[int]int{}, positions: map[int]plane.Pose{}, toMetres: func(p plane.Pose) plane.Pose { return p }}
		level.vertices = level.get("vertices").List("a vertex")
		if len(level.vertices) > 0 && level.vertices[0].IsList() && len(level.vertices[0].List("")) > 3 {
			g.Format = RMFBuilding
		}
		levels = append(levels, level)
	}
	if g.Format == RMFBuilding {
		if !g.placeLevels(root, levels) {
			return
		}
		readLifts(root, levels)
	}
	graphs := map[int]bool{}
	for _, level := range levels {
		g.readRMFLanes(level, index, graphs)
	}
	if g.Format == RMFBuilding {
		g.noteGraphs(root, index, graphs)
	}
}

func (g *Graph) noteGraphs(root object, index int, graphs map[int]bool) {
	var others []string
	for _, other := range slices.Sorted(maps.Keys(graphs)) {
		if other != index {
			others = append(others, strconv.Itoa(other))
		}
	}
	switch list := strings.Join(others, ", "); {
	case list == "":
	case graphs[index]:
		g.notes.sayf("only graph %d is read; the building also has %s. Choose with --graph. "+
			"Robots on another graph are not kept apart from this site's", index, list)
	default:
		root.get("levels").Problemf("graph %d has no lanes; the building has the graphs %s, so choose one with --graph", index, list)
	}
	g.notes.sayf("walls, floors, models and all else that is not on a lane are left out")
}

// readRMFLanes reads a level's lanes of one graph, and the vertices that they use. It adds every graph that it meets to graphs.
func (g *Graph) readRMFLanes(level *rmfLevel, index int, graphs map[int]bool) {
	const highestGraph = 99
	for _, lane := range level.get("lanes").List("a lane") {
		from, to, params, ok := level.edge(lane)
		if !ok {
			continue
		}
		if g.Format == RMFBuilding {
			own, _ := params.get("graph_idx").Int(0, highestGraph)
			if graphs[own] = true; own != index {
				continue
			}
		}
		if level.toMetres == nil {
			level.Problemf("level %s is in pixels and has no scale; in the traffic editor, add a measurement to the reference "+
				"level, and two fiducials to each level", textfile.Quote(level.Name()))
			return
		}
		if len(level.nodes) == 0 && g.Format == RMFBuilding {
			level.readDoors()
		}
		e := edge{from: g.rmfNode(level, from), to: g.rmfNode(level, to), speed: speedLimit(params.get("speed_limit"))}
		e.door = cmp.Or(params.text("door_name"), level.doorBetween(g.nodes[e.from].at, g.nodes[e.to].at))
		g.addEdge(lane, e)
		if params.is("bidirectional") || params.is("is_bidirectional") {
			e.from, e.to = e.to, e.from
			g.addEdge(lane, e)
		}
		if cmp.Or(params.text("orientation"), params.text("orientation_constraint")) != "" {
			g.notes.add("the way that a robot must face on a lane is left out: robots drive forwards", g.label(e.from, e.to))
		}
		g.noteMutex(params)
	}
}

func (g *Graph) noteMutex(params rmfParams) {
	if mutex := params.text("mutex"); mutex != "" {
		g.notes.add("mutex groups are left out: robots are kept apart only by their size", mutex)
	}
}

// edge reads a lane, a door or a measurement.
func (l *rmfLevel) edge(v textfile.Value) (from, to int, params rmfParams, ok bool) {
	items := tuple(v, 2, "[from, to, parameters]")
	if items == nil {
		return 0, 0, params, false
	}
	var ends [2]int
	for i := range ends {
		if ends[i], ok = items[i].Int(0, math.MaxInt32); !ok {
			return 0, 0, params, false
		}
		if ends[i] >= len(l.vertices) {
			v.Problemf("%s uses vertex %d, but the level has %d vertices, numbered from 0", v.Name(), ends[i], len(l.vertices))
			return 0, 0, params, false
		}
	}
	return ends[0], ends[1], paramsOf(items), true
}

// vertex returns a vertex's position as the file gives it, and all its items. They are nil if it cannot be read.
func (l *rmfLevel) vertex(i int) (plane.Pose, []textfile.Value) {
	items := tuple(l.vertices[i], 2, "a list that starts with x and y")
	if items == nil {
		return plane.Pose{}, nil
	}
	return plane.Pose{X: number(items[0]), Y: number(items[1])}, items
}

// position is vertex for doors and measurements, of which many may share one.
func (l *rmfLevel) position(i int) plane.Pose {
	if _, known := l.positions[i]; !known {
		l.positions[i], _ = l.vertex(i)
	}
	return l.positions[i]
}

// rmfNode returns the node of a vertex, which it reads at the first call.
func (g *Graph) rmfNode(level *rmfLevel, vertex int) int {
	if n, known := level.nodes[vertex]; known {
		return n
	}
	at, items := level.vertex(vertex)
	n := node{at: level.toMetres(at), level: level.Name()}
	var params rmfParams
	if items != nil {
		params = paramsOf(items)
	}
	if n.name = params.text("name"); len(items) > 3 {
		n.name = items[3].Scalar()
	}
	if n.name == "" {
		n.name, n.unnamed = fmt.Sprintf("%.60s_%d", level.Name(), vertex), true
	}
	n.lift = cmp.Or(params.text("lift"), level.liftAt(n.at), params.text("lift_cabin"))
	level.nodes[vertex] = g.addNode(level.vertices[vertex], n)
	g.addRMFPlace(level.nodes[vertex], params)
	return level.nodes[vertex]
}

// addRMFPlace gives a vertex its use. Open-RMF can send a robot to any vertex with a name, so each is a station unless it is parking.
func (g *Graph) addRMFPlace(at int, params rmfParams) {
	n := g.nodes[at]
	p := place{name: n.name, node: at, charger: params.is("is_charger")}
	p.pickup, p.delivery = params.text("pickup_dispenser") != "", params.text("dropoff_ingestor") != ""
	rests := p.charger || params.is("is_parking_spot")
	if !p.isStation() && !rests && !n.unnamed && n.lift == "" && !params.is("is_passthrough_point") {
		p.pickup, p.delivery = true, true
	}
	if p.isStation() {
		g.places = append(g.places, p)
	}
	if rests {
		g.places = append(g.places, place{name: n.name, node: at, charger: p.charger})
	}
	if name := params.text("spawn_robot_name"); name != "" {
		g.robots = append(g.robots, robot{name, at})
	}
	if dock := params.text("dock_name"); dock != "" {
		g.notes.add("docking manoeuvres are left out", dock)
	}
	if params.is("is_holding_point") || params.is("is_passthrough_point") {
		g.notes.add("the marks of holding and passthrough points are left out: the coordinator works out where robots may wait", n.name)
	}
	g.noteMutex(params)
}

func (l *rmfLevel) readDoors() {
	doors := l.get("doors").List("a door")
	if len(doors) > maxDoors {
		l.Problemf("the level has %d doors, and the limit is %d", len(doors), maxDoors)
		return
	}
	for i, door := range doors {
		if from, to, params, ok := l.edge(door); ok {
			a, b := l.position(from), l.position(to)
			l.doors = append(l.doors, rmfDoor{cmp.Or(params.text("name"), fmt.Sprintf("%.60s_door%d", l.Name(), i)), l.toMetres(a), l.toMetres(b)})
		}
	}
}

// doorBetween names the door that a lane cuts. Of several, Open-RMF takes the last.
func (l *rmfLevel) doorBetween(a, b plane.Pose) string {
	side := func(p, from, to plane.Pose) float64 { return (to.X-from.X)*(p.Y-from.Y) - (to.Y-from.Y)*(p.X-from.X) }
	for i := len(l.doors) - 1; i >= 0; i-- {
		door := &l.doors[i]
		if start, end := side(a, door.a, door.b), side(b, door.a, door.b); start != end && start*end <= 0 && side(door.a, a, b)*side(door.b, a, b) <= 0 {
			return door.name
		}
	}
	return ""
}

// readLifts gives each level the lifts that serve it.
func readLifts(root object, levels []*rmfLevel) {
	lifts := optionalObject(root, "lifts").entries
	if len(lifts) > maxLifts {
		root.get("lifts").Problemf("the building has %d lifts, and the limit is %d", len(lifts), maxLifts)
		return
	}
	elevations := map[string]float64{}
	for _, level := range levels {
		elevations[level.Name()] = number(level.get("elevation"))
	}
	for _, entry := range lifts {
		o := members(entry)
		drawnOn := cmp.Or(findLevel(levels, o.text("reference_floor_name")), referenceLevel(root, levels))
		if drawnOn.toMetres == nil || len(optionalObject(o, "level_doors").entries) == 0 {
			continue
		}
		lift := rmfLift{name: o.Name(), width: number(o.need("width")), depth: number(o.need("depth"))}
		lift.centre = drawnOn.toMetres(plane.Pose{X: number(o.need("x")), Y: number(o.need("y"))})
		lift.centre.Yaw = number(o.get("yaw"))
		lowest, hasLowest := elevations[o.text("lowest_floor")]
		highest, hasHighest := elevations[o.text("highest_floor")]
		for _, level := range levels {
			if z := elevations[level.Name()]; (!hasLowest || z >= lowest) && (!hasHighest || z <= highest) {
				level.lifts = append(level.lifts, lift)
			}
		}
	}
}

// liftAt names the lift in whose shaft a position lies.
func (l *rmfLevel) liftAt(p plane.Pose) string {
	const gap = 0.05 // metres between the cabin and the shaft, as in Open-RMF
	for _, lift := range l.lifts {
		x, y := plane.Rotate(p.X-lift.centre.X, p.Y-lift.centre.Y, -lift.centre.Yaw)
		if math.Abs(x) <= lift.width/2+gap && math.Abs(y) <= lift.depth/2+gap {
			return lift.name
		}
	}
	return ""
}
