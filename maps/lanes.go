package maps

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/internal/textfile"
	"github.com/tokenfleet/tokenfleet/internal/textfile/unit"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// network reads the nodes and lanes of a site, and finds places on them. Nodes and lanes are numbered as in the Site.
type network struct {
	*builder
	levels    []string
	nodeNames []string
	points    []planning.Point
	byName    map[string]int
	byPoint   map[planning.Point]int
	ends      [][2]int // the nodes of each lane
	// first holds, for the way from one node to another, the first lane that lets each kind drive it, plus 1.
	first map[[2]int][lanegraph.MaxKinds]int32
	// spurs are the lanes to places that were given as positions. They come last, so that no place is joined to one.
	spurs []spur
	joins int
}

// readNetwork returns nil if the site is past a limit.
func (b *builder) readNetwork(top textfile.Fields) *network {
	n := &network{builder: b, byName: map[string]int{}, byPoint: map[planning.Point]int{}, first: map[[2]int][lanegraph.MaxKinds]int32{}}
	b.Site.CellSize = lanegraph.PieceLength(b.Site.Kinds[0])
	nodes, lanes := top.Need("nodes"), top.Get("lanes")
	nodeList, laneList := nodes.List("a node"), lanes.List("a lane")
	if nodes.IsList() && len(nodeList) == 0 {
		nodes.Problemf(`nodes is empty; add some, such as "- {name: a, x: 0, y: 0}"`)
	}
	if !within(nodes, len(nodeList), lanegraph.MaxNodes, "nodes") || !within(lanes, len(laneList), lanegraph.MaxLanes, "lanes") ||
		!n.readNodes(nodes, nodeList) {
		return nil
	}
	for _, v := range laneList {
		n.readLane(v)
	}
	b.lostLanes = b.lostLanes || len(b.Site.Lanes) < len(laneList)
	return n
}

func within(v textfile.Value, count, limit int, what string) bool {
	if count > limit {
		v.Problemf("the site has %d %s, and the limit is %d; remove some, or divide the site", count, what, limit)
	}
	return count <= limit
}

func (n *network) readNodes(key textfile.Value, list []textfile.Value) bool {
	var nodes []model.Node
	var values []textfile.Value
	for _, v := range list {
		fields := v.Fields("name", "x", "y", "level", "lift")
		name := fields.Need("name")
		node := model.Node{Name: strings.TrimSpace(name.Text()), Level: label(fields.Get("level")), Lift: label(fields.Get("lift"))}
		var xOK, yOK bool
		node.X, xOK = fields.Need("x").Measure(unit.Length, -lanegraph.MaxMetres, lanegraph.MaxMetres)
		node.Y, yOK = fields.Need("y").Measure(unit.Length, -lanegraph.MaxMetres, lanegraph.MaxMetres)
		if name.Given() && n.named(name, "node", node.Name) && xOK && yOK {
			nodes, values = append(nodes, node), append(values, v)
		}
	}
	if n.levels = lanegraph.Levels(nodes); len(n.levels) == 0 {
		n.levels = []string{""}
	}
	if !within(key, len(n.levels), lanegraph.MaxLevels, "levels") {
		return false
	}
	for i, p := range lanegraph.Points(nodes) {
		other, taken := n.byPoint[p]
		if !taken {
			n.addNode(nodes[i], p, values[i].Line())
			continue
		}
		n.problemAt(values[i], p, "node %q is on the same spot as node %q, on line %d; make one node of them, or move one",
			nodes[i].Name, n.nodeNames[other], n.lines.nodes[p])
		n.byName[nodes[i].Name] = other // so that its lanes are still checked
	}
	return true
}

func (n *network) addNode(node model.Node, p planning.Point, line int) int {
	i := len(n.Site.Nodes)
	n.Site.Nodes, n.nodeNames, n.points = append(n.Site.Nodes, node), append(n.nodeNames, node.Name), append(n.points, p)
	n.byName[node.Name], n.byPoint[p], n.lines.nodes[p] = i, i, line
	n.positions[p] = [2]float64{node.X, node.Y}
	return i
}

func (n *network) pose(node int) plane.Pose {
	return plane.Pose{X: n.Site.Nodes[node].X, Y: n.Site.Nodes[node].Y}
}

// label reads the name of a level, a lift or a door, which may be absent.
func label(v textfile.Value) string {
	name := strings.TrimSpace(v.Text())
	if name != "" && !showable(v, v.Name(), name) {
		return ""
	}
	return name
}

// node returns the node that a value names.
func (n *network) node(v textfile.Value) (int, bool) {
	i, ok := n.byName[v.Scalar()]
	if !ok && v.Given() {
		n.unknown(v, "node", n.nodeNames, `add it to "nodes", or name another`)
	}
	return i, ok
}

func (n *network) readLane(v textfile.Value) {
	fields := v.Fields("from", "to", "one_way", "speed", "kinds", "door")
	from, fromOK := n.node(fields.Need("from"))
	to, toOK := n.node(fields.Need("to"))
	lane := model.Lane{OneWay: fields.Get("one_way").Bool(), Door: label(fields.Get("door"))}
	lane.Speed, _ = fields.Get("speed").Measure(unit.Speed, minSpeed, maxSpeed)
	lane.Kinds = n.readLaneKinds(fields.Get("kinds"))
	if !fromOK || !toOK {
		return
	}
	a, b := n.Site.Nodes[from], n.Site.Nodes[to]
	lane.From, lane.To = a.Name, b.Name
	switch {
	case from == to && fields.Get("from").Scalar() != fields.Get("to").Scalar(): // two nodes on one spot, which is reported
	case from == to:
		n.problemAt(v, n.points[from], "this lane leads from node %q to itself; name another node, or remove the lane", a.Name)
	case a.Level != b.Level:
		n.problemAt(v, n.points[from], "this lane joins node %q on level %q to node %q on level %q; a lane stays on one level, "+
			`so correct a node's level, or remove the lane and give both nodes the same "lift"`, a.Name, a.Level, b.Name, b.Level)
	default:
		n.addLane(lane, from, to, v.Line())
		n.compareWithEarlier(v, len(n.Site.Lanes)-1)
	}
}

func (n *network) addLane(lane model.Lane, from, to, line int) {
	n.Site.Lanes, n.ends, n.lines.lanes = append(n.Site.Lanes, lane), append(n.ends, [2]int{from, to}), append(n.lines.lanes, line)
}

// readLaneKinds reads a list of kinds, or one alone.
func (n *network) readLaneKinds(v textfile.Value) (names []string) {
	items := []textfile.Value{v}
	if v.IsList() || !v.Given() {
		items = v.List("a lane's kind")
	}
	if v.IsList() && len(items) == 0 {
		v.Problemf("kinds is empty; name the kinds that may use the lane, or leave the key out to let all use it")
	}
	for _, item := range items {
		if n.kind(item) >= 0 && !slices.Contains(names, item.Scalar()) {
			names = append(names, item.Scalar())
		}
	}
	return names
}

// admitted returns the kinds that may use a lane.
func (n *network) admitted(lane model.Lane) (kinds lanegraph.Kinds) {
	for i, kind := range n.Site.Kinds {
		if len(lane.Kinds) == 0 || slices.Contains(lane.Kinds, kind.Name) {
			kinds |= 1 << i
		}
	}
	return kinds
}

// compareWithEarlier notes a problem if an earlier lane says something else about the same way, and warns if a lane adds nothing.
func (n *network) compareWithEarlier(v textfile.Value, i int) {
	lane, ends := n.Site.Lanes[i], n.ends[i]
	ways := [][2]int{ends, {ends[1], ends[0]}}
	if lane.OneWay {
		ways = ways[:1]
	}
	kinds, adds, earlier, differs := n.admitted(lane), false, 0, ""
	for _, way := range ways {
		first := n.first[way]
		for kind := range n.Site.Kinds {
			switch {
			case !kinds.Has(kind):
			case first[kind] == 0:
				first[kind], adds = int32(i+1), true
			case differs == "":
				earlier = int(first[kind] - 1)
				differs = n.difference(lane, n.Site.Lanes[earlier])
			}
		}
		n.first[way] = first
	}
	if differs != "" {
		n.problemAt(v, n.points[ends[0]], "the lane from %q to %q and the one on line %d differ in %s; "+
			"keep one, or give each its own direction or its own kinds", lane.From, lane.To, n.lines.lanes[earlier], differs)
	} else if !adds {
		n.warnAt(v, n.points[ends[0]], "the lane from %q to %q repeats the one on line %d; remove it", lane.From, lane.To, n.lines.lanes[earlier])
	}
}

// difference names the key in which two lanes contradict each other, given that they share a way and a kind.
func (n *network) difference(a, b model.Lane) string {
	if b.OneWay {
		a, b = b, a
	}
	switch {
	case a.OneWay != b.OneWay && n.admitted(a)&^n.admitted(b) == 0: // no robot would obey it
		return "one_way"
	case a.Speed != b.Speed:
		return "speed"
	case a.Door != b.Door:
		return "door"
	}
	return ""
}

// complete adds the spurs, and checks the limits that depend on all the lanes.
func (n *network) complete(key textfile.Value) {
	for _, s := range n.spurs {
		n.addLane(s.Lane, n.byName[s.From], n.byName[s.To], s.line)
	}
	total, longest, length := 0.0, 0, 0.0
	for i, ends := range n.ends {
		metres := plane.Distance(n.pose(ends[0]), n.pose(ends[1]))
		if total += metres; metres > length {
			longest, length = i, metres
		}
	}
	if !within(key, len(n.Site.Nodes), lanegraph.MaxNodes, "nodes, with those added for positions") ||
		!within(key, len(n.ends), lanegraph.MaxLanes, "lanes, with those added for positions") {
		n.lostLanes = true
		return
	}
	if float64(len(n.Site.Nodes))+total/n.Site.CellSize < lanegraph.MaxWaypoints {
		return
	}
	if _, err := n.Site.Graph(); err != nil {
		n.doc.Problemf(n.LaneLine(longest), "%v; the longest lane is this one, at %.0f m: see that x and y are in metres, or divide the site", err, length)
		n.lostLanes = true
	}
}

// locate reads a node's name or a position.
func (n *network) locate(at, level textfile.Value, owner owner) (planning.Point, bool) {
	if at.IsList() || at.IsMap() {
		return n.position(at, level, owner)
	}
	i, ok := n.node(at)
	if !ok {
		return planning.Point{}, false
	}
	if node := n.Site.Nodes[i]; level.Given() && label(level) != node.Level {
		n.problemAt(level, n.points[i], "node %q is on level %q; remove this level, or name another node", node.Name, node.Level)
	}
	return n.points[i], true
}

func (n *network) nameOf(p planning.Point) string { return n.nodeNames[n.byPoint[p]] }

// level returns the number of the level that a position is on.
func (n *network) level(v textfile.Value) (int, bool) {
	if !v.Given() && len(n.levels) == 1 {
		return 0, true
	}
	i, ok := slices.BinarySearch(n.levels, label(v))
	if choice := cmp.Or(strings.Trim(strings.Join(n.levels, ", "), ", "), "none"); !ok && v.Given() {
		n.unknown(v, "level", n.levels, "the levels of the nodes are: "+choice)
	} else if !ok {
		v.Problemf(`a position on this site needs "level"; the levels of the nodes are: %s`, choice)
	}
	return i, ok
}
