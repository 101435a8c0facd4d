package zones

import (
	"slices"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/timing"
	"github.com/tokenfleet/tokenfleet/internal/minheap"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/planning"
)

// distanceBytes bounds the cache.
const distanceBytes = 160 << 20

// Distances caches the steps that each kind of robot needs from every waypoint to a target, on the empty floor.
// They include the turns on the way, but none at either end. It drops the least recently used table when it is full.
type Distances struct {
	rules  *lanegraph.Rules
	clock  *timing.Clock
	tables []*table // by waypoint and kind
	cached []int    // the indices of those that are not nil
	uses   uint64
	kinds  []*network
}

type table struct {
	used  uint64
	steps []uint16
}

// network is a kind's moves, numbered so that those into one waypoint are together.
type network struct {
	into   []int32 // by waypoint: the first move into it
	moves  []entry
	toRest []uint16

	cost []int32 // by move, while a table is filled: from setting off on it
	open minheap.Heap
}

type entry struct {
	from  cell
	drive step
	yaw   float64
}

// NewDistances returns an empty cache.
func NewDistances(rules *lanegraph.Rules, clock *timing.Clock) *Distances {
	kinds := len(rules.Kinds())
	return &Distances{rules: rules, clock: clock, tables: make([]*table, rules.Waypoints()*kinds), kinds: make([]*network, kinds)}
}

// Work returns what one table costs, in nodes of a search.
func (d *Distances) Work() int { return d.rules.Waypoints() / 2 }

// Has reports whether To would cost nothing.
func (d *Distances) Has(kind int, target cell) bool {
	return d.tables[int(target)*len(d.kinds)+kind] != nil
}

// To returns every waypoint's distance to the target, or planning.NoWay.
func (d *Distances) To(kind int, target cell) []uint16 {
	key := int(target)*len(d.kinds) + kind
	if d.tables[key] == nil {
		d.makeRoom()
		d.tables[key], d.cached = &table{steps: d.fill(kind, []cell{target})}, append(d.cached, key)
	}
	d.uses++
	d.tables[key].used = d.uses
	return d.tables[key].steps
}

// toRest returns every waypoint's distance to the nearest place of rest.
func (d *Distances) toRest(kind int) []uint16 {
	n := d.network(kind)
	if n.toRest == nil {
		var places []cell
		for c := range cell(d.rules.Waypoints()) {
			if d.rules.MayRest(c, kind) {
				places = append(places, c)
			}
		}
		n.toRest = d.fill(kind, places)
	}
	return n.toRest
}

func (d *Distances) makeRoom() {
	if len(d.cached) < distanceBytes/(2*d.rules.Waypoints()) {
		return
	}
	oldest := 0
	for i, key := range d.cached {
		if d.tables[key].used < d.tables[d.cached[oldest]].used {
			oldest = i
		}
	}
	d.tables[d.cached[oldest]], d.cached = nil, slices.Delete(d.cached, oldest, oldest+1)
}

func (d *Distances) network(kind int) *network {
	if d.kinds[kind] == nil {
		n := &network{into: []int32{0}}
		for c := range cell(d.rules.Waypoints()) {
			for _, m := range d.rules.Entries(c) {
				if m.Kinds.Has(kind) {
					n.moves = append(n.moves, entry{m.To, d.clock.Of(kind).Move(m.Length, m.Speed), m.Yaw})
				}
			}
			n.into = append(n.into, int32(len(n.moves)))
		}
		n.cost, d.kinds[kind] = make([]int32, len(n.moves)), n
	}
	return d.kinds[kind]
}

// fill is Dijkstra's algorithm over the moves, backwards from the targets.
func (d *Distances) fill(kind int, targets []cell) []uint16 {
	n, motion := d.network(kind), d.clock.Of(kind)
	steps := slices.Repeat([]uint16{planning.NoWay}, d.rules.Waypoints())
	for i := range n.cost {
		n.cost[i] = forever
	}
	reach := func(move int32, cost step) {
		if cost += n.moves[move].drive; cost < n.cost[move] {
			n.cost[move] = cost
			n.open.Push(minheap.Entry{Rank: uint64(cost), Item: move})
		}
	}
	for _, target := range targets {
		steps[target] = 0
		for move := n.into[target]; move < n.into[target+1]; move++ {
			reach(move, 0)
		}
	}
	for len(n.open) > 0 {
		cost := step(n.open[0].Rank)
		id := n.open.Pop()
		if cost > n.cost[id] {
			continue
		}
		m := &n.moves[id]
		steps[m.from] = min(steps[m.from], uint16(min(cost, planning.NoWay-1)))
		for before := n.into[m.from]; before < n.into[m.from+1]; before++ {
			if n.cost[before] > cost+n.moves[before].drive {
				reach(before, cost+turning(motion, n.moves[before].yaw, m.yaw))
			}
		}
	}
	return steps
}
