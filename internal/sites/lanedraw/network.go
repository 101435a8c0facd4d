package lanedraw

import (
	"cmp"
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/minheap"
	"github.com/tokenfleet/tokenfleet/internal/plane"
)

// touch is how near a point must be to a node or a lane to count as on it, in metres.
const touch = 0.004

// lane is two nodes, the lower number first.
type lane [2]int

func laneOf(u, v int) lane { return lane{min(u, v), max(u, v)} }

type node struct {
	at    point
	next  []int // a node without lanes no longer exists
	fixed bool  // it holds a place, so it is never moved or removed

	search  int // the last one that reached it
	driven  float64
	settled bool
}

// network is the lanes drawn so far. Lanes that cross have a node there.
type network struct {
	nodes    []node
	index    squares[lane]
	searches int
	queue    minheap.Heap
}

func (n *network) at(u int) point { return n.nodes[u].at }

func (n *network) ends(l lane) (a, b point) { return n.at(l[0]), n.at(l[1]) }

func (n *network) span(u, v int) float64 { return plane.Distance(n.at(u), n.at(v)) }

func (n *network) heading(u, v int) float64 { return plane.Bearing(n.at(u), n.at(v)) }

func (n *network) linked(u, v int) bool { return slices.Contains(n.nodes[u].next, v) }

func (n *network) addNode(at point) int {
	n.nodes = append(n.nodes, node{at: rounded(at)})
	return len(n.nodes) - 1
}

func (n *network) link(u, v int) {
	if u != v && !n.linked(u, v) {
		n.nodes[u].next, n.nodes[v].next = append(n.nodes[u].next, v), append(n.nodes[v].next, u)
		l := laneOf(u, v)
		n.index.add(n.at(l[0]), n.at(l[1]), l)
	}
}

func (n *network) unlink(u, v int) {
	n.nodes[u].next, n.nodes[v].next = without(n.nodes[u].next, v), without(n.nodes[v].next, u)
	l := laneOf(u, v)
	n.index.remove(n.at(l[0]), n.at(l[1]), l)
}

// detach removes a node's lanes, and returns the nodes that they led to.
func (n *network) detach(u int) []int {
	next := slices.Clone(n.nodes[u].next)
	for _, v := range next {
		n.unlink(u, v)
	}
	return next
}

func (n *network) move(u int, to point) {
	next := n.detach(u)
	n.nodes[u].at = to
	for _, v := range next {
		n.link(u, v)
	}
}

func (n *network) lanes() (lanes []lane) {
	for u := range n.nodes {
		for _, v := range n.nodes[u].next {
			if u < v {
				lanes = append(lanes, lane{u, v})
			}
		}
	}
	return lanes
}

// lanesNear returns the lanes within so many metres of a segment.
func (n *network) lanesNear(a, b point, within float64) []lane {
	lanes := n.index.near(a, b, within)
	slices.SortFunc(lanes, func(l, m lane) int { return cmp.Or(l[0]-m[0], l[1]-m[1]) })
	return slices.DeleteFunc(slices.Compact(lanes), func(l lane) bool {
		c, d := n.ends(l)
		if a == b {
			return plane.OffLine(a, c, d) > within
		}
		return plane.Gap(a, b, c, d) > within
	})
}

// nodesNear returns the nodes within so many metres of a segment.
func (n *network) nodesNear(a, b point, within float64) (nodes []int) {
	for _, l := range n.index.near(a, b, within) {
		for _, u := range l {
			if plane.OffLine(n.at(u), a, b) <= within {
				nodes = append(nodes, u)
			}
		}
	}
	slices.Sort(nodes)
	return slices.Compact(nodes)
}

// spot is a point on a lane.
type spot struct {
	lane lane
	at   point
}

// nearest returns the closest point of any lane, if there is one within so many metres.
func (n *network) nearest(p point, within float64) (s spot, found bool) {
	for _, l := range n.index.near(p, p, within) {
		foot, _ := plane.Project(p, n.at(l[0]), n.at(l[1]))
		if distance := plane.Distance(p, foot); distance < within {
			s, found, within = spot{l, foot}, true, distance
		}
	}
	return s, found
}

// hit returns where a ray first meets a lane, if it does within so many metres.
func (n *network) hit(from point, yaw, within float64) (s spot, found bool) {
	to, first := ahead(from, yaw, within), math.Inf(1)
	for _, l := range n.index.near(from, to, 0) {
		if share, meets := crossing(from, to, n.at(l[0]), n.at(l[1])); meets && share < first && share*within > touch {
			s, found, first = spot{l, between(from, to, share)}, true, share
		}
	}
	return s, found
}

// nodeAt returns the node at a point. It makes one if there is none, and splits the lane that the point lies on.
func (n *network) nodeAt(p point) int {
	if near := n.nodesNear(p, p, touch); len(near) > 0 {
		return near[0]
	}
	u := n.addNode(p)
	if s, found := n.nearest(p, touch); found {
		n.divert(s.lane, u)
	}
	return u
}

// divert leads a lane through a node.
func (n *network) divert(l lane, u int) {
	n.unlink(l[0], l[1])
	n.link(l[0], u)
	n.link(u, l[1])
}

// lay adds lanes along a line, with a node wherever it meets others. It returns the line's first node.
func (n *network) lay(line ...point) int {
	first := n.nodeAt(line[0])
	for u, i := first, 1; i < len(line); i++ {
		if plane.Distance(n.at(u), line[i]) > touch {
			v := n.nodeAt(line[i])
			n.join(u, v)
			u = v
		}
	}
	return first
}

// join adds a straight lane between two nodes, with a node wherever it meets others.
func (n *network) join(u, v int) {
	a, b := n.at(u), n.at(v)
	stops := append(n.nodesNear(a, b, touch), u, v)
	for _, l := range n.lanesNear(a, b, touch) {
		share, meets := crossing(a, b, n.at(l[0]), n.at(l[1]))
		if meets && !slices.Contains(stops, l[0]) && !slices.Contains(stops, l[1]) && n.linked(l[0], l[1]) {
			stops = append(stops, n.nodeAt(between(a, b, share)))
		}
	}
	slices.SortFunc(stops, func(s, t int) int { return cmp.Or(cmp.Compare(n.span(u, s), n.span(u, t)), s-t) })
	for i := 1; i < len(stops); i++ {
		n.link(stops[i-1], stops[i])
	}
}

func (n *network) spotOf(u int) spot { return spot{lane{u, u}, n.at(u)} }

// drive returns the distance along lanes between two spots, or infinity if it is more than most.
func (n *network) drive(from, to spot, most float64) float64 {
	best := math.Inf(1)
	if from.lane == to.lane {
		best = plane.Distance(from.at, to.at)
	}
	n.explore(from, func(u int) float64 { return plane.Distance(n.at(u), to.at) }, func(u int, least float64) bool {
		if u == to.lane[0] || u == to.lane[1] {
			best = min(best, least)
		}
		return least < min(best, most)
	})
	if best > most {
		return math.Inf(1)
	}
	return best
}

// explore is A*. It visits nodes in order of their distance along lanes plus an estimate of the rest, until visit returns false.
func (n *network) explore(from spot, estimate func(u int) float64, visit func(u int, least float64) bool) {
	n.searches++
	n.queue = n.queue[:0]
	reach := func(u int, driven float64) {
		if at := &n.nodes[u]; at.search != n.searches || driven < at.driven && !at.settled {
			at.search, at.driven, at.settled = n.searches, driven, false
			n.queue.Push(minheap.Entry{Rank: math.Float64bits(driven + estimate(u)), Item: int32(u)})
		}
	}
	for _, u := range from.lane {
		reach(u, plane.Distance(from.at, n.at(u)))
	}
	for len(n.queue) > 0 {
		u := int(n.queue.Pop())
		at := &n.nodes[u]
		if at.settled {
			continue
		}
		if at.settled = true; !visit(u, at.driven+estimate(u)) {
			return
		}
		for _, v := range at.next {
			reach(v, at.driven+n.span(u, v))
		}
	}
}
