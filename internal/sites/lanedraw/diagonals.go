package lanedraw

import (
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/minheap"
	"github.com/tokenfleet/tokenfleet/internal/plane"
)

// worthADiagonal is the saving that always gets a diagonal, in metres.
const worthADiagonal = 5

// hops returns, for each node, the nodes within reach that a new lane could lead to.
func (d *drawer) hops(reach float64) [][]int {
	hops := make([][]int, len(d.nodes))
	for u := range hops {
		if len(d.nodes[u].next) == 0 {
			continue
		}
		for _, v := range d.nodesNear(d.at(u), d.at(u), reach) {
			if u < v && d.mayHop(u, v) {
				hops[u], hops[v] = append(hops[u], v), append(hops[v], u)
			}
		}
	}
	return hops
}

// layDiagonals adds nearly straight chains of lanes from node to node. The one that saves most comes first.
func (d *drawer) layDiagonals() {
	hops := d.hops(1.8 * d.pitch)
	var chains [][]int
	var queue minheap.Heap
	rank := func(saving float64) uint64 { return ^math.Float64bits(saving) }
	offer := func(chain []int) {
		if saving := d.saving(chain); saving > worthADiagonal {
			queue.Push(minheap.Entry{Rank: rank(saving), Item: int32(len(chains))})
			chains = append(chains, chain)
		}
	}
	used := map[lane]bool{}
	for u := range hops {
		for _, v := range hops[u] {
			if !used[laneOf(u, v)] {
				chain := d.prolong(d.prolong([]int{u, v}, hops), hops)
				for i := 1; i < len(chain); i++ {
					used[laneOf(chain[i-1], chain[i])] = true
				}
				offer(chain)
			}
		}
	}
	for len(queue) > 0 {
		was := queue[0].Rank
		chain := chains[queue.Pop()]
		parts := d.openParts(chain)
		if len(parts) == 1 && len(parts[0]) == len(chain) && rank(d.saving(chain)+1e-6) <= was {
			for i := 1; i < len(chain); i++ {
				d.join(chain[i-1], chain[i])
			}
			continue
		}
		for _, part := range parts { // lanes laid since have changed it
			offer(part)
		}
	}
}

// prolong goes straight on from a chain's last node as far as there are hops, and returns the chain reversed.
func (d *drawer) prolong(chain []int, hops [][]int) []int {
	for {
		last, best, least := chain[len(chain)-1], -1, gentle
		for _, v := range hops[last] {
			yaw := d.heading(last, v)
			if angle := max(turn(yaw, d.heading(chain[len(chain)-2], last)), turn(yaw, d.heading(chain[0], last))); angle < least {
				best, least = v, angle
			}
		}
		if best < 0 {
			slices.Reverse(chain)
			return chain
		}
		chain = append(chain, best)
	}
}

// openParts splits a chain where a hop is no longer allowed.
func (d *drawer) openParts(chain []int) (parts [][]int) {
	for start, i := 0, 1; i <= len(chain); i++ {
		if i < len(chain) && d.mayHop(chain[i-1], chain[i]) {
			continue
		}
		if i-start > 1 {
			parts = append(parts, chain[start:i])
		}
		start = i
	}
	return parts
}

// saving is how much shorter a chain is than the lanes between its ends, less a charge for its length.
func (d *drawer) saving(chain []int) float64 {
	metres := 0.0
	for i := 1; i < len(chain); i++ {
		metres += d.span(chain[i-1], chain[i])
	}
	return max(0, d.drive(d.spotOf(chain[0]), d.spotOf(chain[len(chain)-1]), math.Inf(1))-1.04*metres)
}

// mayHop reports whether a lane between two nodes would fit, and meet other lanes only at wide angles and away from their nodes.
func (d *drawer) mayHop(u, v int) bool {
	a, b, yaw := d.at(u), d.at(v), d.heading(u, v)
	if d.span(u, v) < d.apart ||
		slices.ContainsFunc(d.nodes[u].next, func(w int) bool { return turn(yaw, d.heading(u, w)) < sharp }) ||
		slices.ContainsFunc(d.nodes[v].next, func(w int) bool { return turn(yaw, d.heading(w, v)) < sharp }) ||
		!d.fits(a, b, min(d.floor.Disc+0.1, d.nearly(min(d.floor.Near(a), d.floor.Near(b))))) {
		return false
	}
	for _, w := range d.nodesNear(a, b, 0.75*d.apart) {
		if _, along := plane.Project(d.at(w), a, b); along > 0 && along < 1 {
			return false
		}
	}
	if d.hasParallel([]point{a, b}, max(d.apart, min(d.pitch, d.span(u, v))/2)) {
		return false
	}
	crossings := 0
	for _, l := range d.lanesNear(a, b, touch) {
		if share, meets := crossing(a, b, d.at(l[0]), d.at(l[1])); meets && !slices.Contains(l[:], u) && !slices.Contains(l[:], v) {
			if crossings++; crossings > 1 || slant(yaw, d.heading(l[0], l[1])) < 1.5*sharp || min(share, 1-share)*d.span(u, v) < d.apart {
				return false
			}
		}
	}
	return true
}
