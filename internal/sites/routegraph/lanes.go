package routegraph

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/model"
)

// The speed limits that a lane can have, in m/s.
const (
	slowest = 0.01
	fastest = 100
)

// slower returns the stricter of two speed limits, where 0 is none.
func slower(a, b float64) float64 {
	if a == 0 || b == 0 {
		return a + b
	}
	return min(a, b)
}

// way is what holds for driving straight from one of the site's nodes to another.
type way struct {
	kinds  lanegraph.Kinds
	speeds [lanegraph.MaxKinds]float64
	door   string
}

// laneBuilder turns edges into ways, and those into lanes.
type laneBuilder struct {
	*builder
	ways   map[[2]int]*way
	order  [][2]int
	curves map[[2]int][][]int // the chains of nodes that were made between two nodes, from the lower one on
}

func (b *builder) addLanes() error {
	l := &laneBuilder{builder: b, ways: map[[2]int]*way{}, curves: map[[2]int][][]int{}}
	kinds := b.chooseKinds()
	for _, e := range b.edges {
		from, to, label := b.byNode[e.from], b.byNode[e.to], b.label(e.from, e.to)
		switch {
		case from == to:
			b.notes.add("edges that end where they start are left out", label)
		case b.site.Nodes[from].Level != b.site.Nodes[to].Level:
			b.notes.add("edges between levels are left out", label)
		case kinds[e.vehicle] != 0:
			chain, err := l.chain(from, to, e.via)
			if err != nil {
				return err
			}
			l.addWays(chain, e, kinds[e.vehicle])
		}
	}
	for _, ends := range l.order {
		l.addLanesOf(ends)
	}
	return nil
}

// chooseKinds makes a kind of each type of vehicle, unless all have the same edges. It returns the kinds that each type stands for.
// The default kind goes wherever the type with the most edges goes.
func (b *builder) chooseKinds() map[string]lanegraph.Kinds {
	edges := map[string][]edge{}
	for _, e := range b.edges {
		if e.vehicle != "" {
			edges[e.vehicle] = append(edges[e.vehicle], e)
		}
	}
	types := slices.SortedFunc(maps.Keys(edges), func(a, b string) int { return cmp.Or(len(edges[b])-len(edges[a]), cmp.Compare(a, b)) })
	alike := !slices.ContainsFunc(types, func(name string) bool {
		return !slices.EqualFunc(edges[name], edges[types[0]], func(a, b edge) bool {
			return a.from == b.from && a.to == b.to && a.speed == b.speed && slices.Equal(a.via, b.via)
		})
	})
	kinds, used := map[string]lanegraph.Kinds{}, names{model.DefaultKind: 1}
	for _, name := range types {
		switch {
		case alike:
			b.notes.add("vehicle types all have the same edges, so the default kind of robot stands for them", name)
		case len(b.site.Kinds) == lanegraph.MaxKinds:
			b.notes.add(fmt.Sprintf("a site has at most %d kinds, so vehicle types with the fewest edges are left out, with their edges", lanegraph.MaxKinds), name)
		default:
			kind := b.site.Kinds[0]
			kind.Name, kinds[name] = b.name(used, name), 1<<len(b.site.Kinds)
			b.site.Kinds = append(b.site.Kinds, kind)
			b.notes.add("vehicle types became kinds; give each its own size and speed. The default kind has the lanes of the first", kind.Name)
		}
	}
	if len(types) > 0 {
		kinds[types[0]] |= 1
	}
	kinds[""] = lanegraph.Kinds(1<<len(b.site.Kinds) - 1)
	return kinds
}

// chain returns the nodes along an edge, and makes those of its bends. Edges with the same curve share them, in either direction.
func (l *laneBuilder) chain(from, to int, via []plane.Pose) ([]int, error) {
	if len(via) == 0 {
		return []int{from, to}, nil
	}
	if from > to {
		chain, err := l.chain(to, from, reversed(via))
		slices.Reverse(chain)
		return chain, err
	}
	const mostCompared = 16
	known := l.curves[[2]int{from, to}]
	for _, chain := range known[:min(len(known), mostCompared)] {
		if l.follows(chain, via) {
			return slices.Clone(chain), nil
		}
	}
	start, chain := l.site.Nodes[from], []int{from}
	stem := cleanName(fmt.Sprintf("%.50s~%.50s", start.Name, l.site.Nodes[to].Name))
	for _, p := range via {
		bend, ok := l.freeSpot(p, start.Level)
		if !ok || len(l.site.Nodes) >= lanegraph.MaxNodes {
			return nil, fmt.Errorf("the curves need more than the limit of %d nodes, or too many on one spot; divide the graph", lanegraph.MaxNodes)
		}
		bend.Name = l.nodeNames.numbered(stem + ".")
		chain = append(chain, l.addNode(bend))
	}
	chain = append(chain, to)
	l.curves[[2]int{from, to}] = append(known, chain)
	l.notes.add("curves became short straight lanes", l.site.Nodes[from].Name+" and "+l.site.Nodes[to].Name)
	return slices.Clone(chain), nil
}

// follows reports whether a chain of nodes is the same curve as some bends between its ends. It compares them at equal shares of their lengths.
func (l *laneBuilder) follows(chain []int, via []plane.Pose) bool {
	var own []plane.Pose
	for _, n := range chain {
		own = append(own, l.pose(n))
	}
	other, count := slices.Concat(own[:1], via, own[len(own)-1:]), 2*len(via)+2
	return slices.EqualFunc(resample(own, count), resample(other, count), func(a, b plane.Pose) bool { return plane.Distance(a, b) < 2*offCurve })
}

// freeSpot returns a node at a position, or a few millimetres beside it. Curves that cross at a bend must not be joined there.
func (l *laneBuilder) freeSpot(p plane.Pose, level string) (model.Node, bool) {
	const side = 8
	for i := range side * side {
		at := toMillimetre(plane.Pose{X: p.X + millimetre*float64(i%side), Y: p.Y + millimetre*float64(i/side)})
		n := model.Node{X: at.X, Y: at.Y, Level: level}
		if _, taken := l.taken[l.point(n)]; !taken {
			return n, true
		}
	}
	return model.Node{}, false
}

func (l *laneBuilder) addWays(chain []int, e edge, kinds lanegraph.Kinds) {
	speed := math.Round(1e4*e.speed) / 1e4
	if speed > fastest {
		speed = 0
	} else if e.speed > 0 && speed < slowest {
		speed = slowest
		l.notes.add("speed limits below 0.01 m/s are raised to that", l.label(e.from, e.to))
	}
	for i := range len(chain) - 1 {
		ends := [2]int{chain[i], chain[i+1]}
		w := l.ways[ends]
		if w == nil {
			w = &way{}
			l.ways[ends], l.order = w, append(l.order, ends)
		}
		if i == 0 && w.kinds&kinds != 0 {
			l.notes.add("edges that repeat another are merged into it, with the lower speed limit", l.label(e.from, e.to))
		}
		w.kinds, w.door = w.kinds|kinds, cmp.Or(w.door, cleanName(e.door))
		for kind := range l.site.Kinds {
			if kinds.Has(kind) {
				w.speeds[kind] = slower(w.speeds[kind], speed)
			}
		}
	}
}

// addLanesOf adds a way's lanes: one for each set of kinds that are treated alike. It takes the way back into them where that is the same.
func (l *laneBuilder) addLanesOf(ends [2]int) {
	w, back := l.ways[ends], cmp.Or(l.ways[[2]int{ends[1], ends[0]}], &way{})
	twoWay := func(kind int) bool {
		return back.kinds.Has(kind) && back.speeds[kind] == w.speeds[kind] && back.door == w.door
	}
	for first := range l.site.Kinds {
		if !w.kinds.Has(first) {
			continue
		}
		lane := model.Lane{From: l.site.Nodes[ends[0]].Name, To: l.site.Nodes[ends[1]].Name, OneWay: !twoWay(first), Speed: w.speeds[first], Door: w.door}
		for i, kind := range l.site.Kinds {
			if w.kinds.Has(i) && w.speeds[i] == lane.Speed && twoWay(i) != lane.OneWay {
				lane.Kinds, w.kinds = append(lane.Kinds, kind.Name), w.kinds&^(1<<i)
				if !lane.OneWay {
					back.kinds &^= 1 << i
				}
			}
		}
		if len(lane.Kinds) == len(l.site.Kinds) {
			lane.Kinds = nil
		}
		l.site.Lanes = append(l.site.Lanes, lane)
	}
}
