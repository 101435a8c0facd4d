package maps

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/internal/textfile"
	"github.com/tokenfleet/tokenfleet/internal/textfile/unit"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// How a position is joined to the lanes. Distances are in metres.
const (
	onTheSpot   = 0.01 // a position this near to a node or a lane is on it
	leastSplit  = 0.1  // a spur that would meet a lane this near to its end goes to that node
	longestSpur = 5.0
	maxJoins    = 2000 // each searches all the nodes and lanes
)

// spur is a lane from the file's lanes to a place that was given as a position.
type spur struct {
	model.Lane
	line int
}

// position reads [9.2m, -3.2m], and returns the node that is there. If there is none, it adds one.
func (n *network) position(v, levelValue textfile.Value, owner owner) (planning.Point, bool) {
	xv, yv, ok := pair(v, "a node's name, or a position in the map frame, such as [3.5m, -2m]")
	x, xOK := xv.Measure(unit.Length, -lanegraph.MaxMetres, lanegraph.MaxMetres)
	y, yOK := yv.Measure(unit.Length, -lanegraph.MaxMetres, lanegraph.MaxMetres)
	level, levelOK := n.level(levelValue)
	if !ok || !xOK || !yOK || !levelOK {
		return planning.Point{}, false
	}
	at, p := plane.Pose{X: x, Y: y}, lanegraph.PointAt(level, x, y)
	if _, known := n.byPoint[p]; known {
		return p, true
	}
	if n.joins++; n.joins > maxJoins {
		if n.joins == maxJoins+1 {
			v.Problemf("more than %d positions are not on a node; add nodes and lanes for them", maxJoins)
		}
	} else if i := n.nodeNear(level, at); i >= 0 {
		return n.points[i], true
	}
	node := n.newNode(cmp.Or(owner.name, decimal(x)+","+decimal(y)), level, at, v.Line())
	if n.joins > maxJoins || !n.join(v, node, level, owner) {
		n.stranded[p] = true
	}
	return p, true
}

// nodeNear returns the nearest node that a position counts as being on, or -1.
func (n *network) nodeNear(level int, at plane.Pose) int {
	best, least := -1, onTheSpot
	for i := range n.Site.Nodes {
		if gap := plane.Distance(at, n.pose(i)); gap <= least && lanegraph.LevelOf(n.points[i]) == level {
			best, least = i, gap
		}
	}
	return best
}

// newNode adds a node, with a name that is like the one given and is still free.
func (n *network) newNode(like string, level int, at plane.Pose, line int) int {
	if !fitToShow(like) || len(like) > maxName-16 {
		like = "node"
	}
	name := like
	for i := len(n.Site.Nodes); n.declared("node", name); i++ {
		name = fmt.Sprintf("%s_%d", like, i)
	}
	n.names[[2]string{"node", name}] = line
	return n.addNode(model.Node{Name: name, X: at.X, Y: at.Y, Level: n.levels[level]}, lanegraph.PointAt(level, at.X, at.Y), line)
}

// join connects a new node to the nearest lane, and reports whether one was near enough.
func (n *network) join(v textfile.Value, node, level int, owner owner) bool {
	const redraw = `"tokenfleet import MAP --lanes" joins it with the map in view`
	at, p := n.pose(node), n.points[node]
	lane, gap := n.nearestLane(level, at)
	if lane < 0 {
		n.problemAt(v, p, "%v is more than %v m from every lane; move it, or add a node and a lane for it; %s", owner, longestSpur, redraw)
		return false
	}
	if gap <= onTheSpot {
		n.split(lane, node)
		return true
	}
	met, ends := n.Site.Lanes[lane], n.ends[lane]
	foot, along := plane.Project(at, n.pose(ends[0]), n.pose(ends[1]))
	from, taken := n.byPoint[lanegraph.PointAt(level, foot.X, foot.Y)]
	if end := ends[int(along+0.5)]; plane.Distance(foot, n.pose(end)) < leastSplit {
		from, taken = end, true
	}
	way := model.Lane{To: n.nodeNames[node], Speed: met.Speed}
	if !taken {
		from = n.newNode(way.To+"_join", level, foot, v.Line())
		way.Kinds = n.split(lane, from)
	}
	way.From = n.nodeNames[from]
	n.spurs = append(n.spurs, spur{way, v.Line()})
	n.warnAt(v, p, "%v is not on a lane, so a straight lane of %.2f m joins it to the lane on line %d; walls were not looked at: %s",
		owner, plane.Distance(at, n.pose(from)), n.lines.lanes[lane], redraw)
	return true
}

// nearestLane returns the lane that is nearest to a position and within reach of a spur, or -1.
func (n *network) nearestLane(level int, at plane.Pose) (best int, gap float64) {
	best, gap = -1, longestSpur+slack
	for i, ends := range n.ends {
		if d := plane.OffLine(at, n.pose(ends[0]), n.pose(ends[1])); d < gap && lanegraph.LevelOf(n.points[ends[0]]) == level {
			best, gap = i, d
		}
	}
	return best, gap
}

// split puts a node into a lane, and into all others between the same two nodes. It returns the kinds that they admit.
func (n *network) split(lane, node int) (kinds []string) {
	pair, all := n.ends[lane], false
	for i, ends := range n.ends {
		if ends != pair && ends != [2]int{pair[1], pair[0]} {
			continue
		}
		rest := n.Site.Lanes[i]
		rest.From, n.Site.Lanes[i].To, n.ends[i][1] = n.nodeNames[node], n.nodeNames[node], node
		n.addLane(rest, node, ends[1], n.lines.lanes[i])
		kinds, all = append(kinds, rest.Kinds...), all || len(rest.Kinds) == 0
	}
	if all {
		return nil
	}
	slices.Sort(kinds)
	return slices.Compact(kinds)
}
