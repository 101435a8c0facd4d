package layout

import (
	"math/big"

	"github.com/tokenfleet/tokenfleet/planning"
)

// Reach knows from which cells a robot can drive to which others, while some are closed.
type Reach struct {
	region []int32            // by cell
	next   map[int32][]int32  // the one-way moves between regions
	from   map[int32]*big.Int // the regions that one leads to, as bits; worked out when first asked for
}

// NewReach surveys a grid without its closed cells.
func NewReach(g *planning.Grid, closed func(planning.Cell) bool) *Reach {
	r := &Reach{region: g.Regions(closed), next: map[int32][]int32{}, from: map[int32]*big.Int{}}
	for cell, region := range r.region {
		for d := planning.East; d <= planning.South && region != planning.NoRegion; d++ {
			if to := g.Next(planning.Cell(cell), d); to != planning.NoCell && r.region[to] != region && r.region[to] != planning.NoRegion {
				r.next[region] = append(r.next[region], r.region[to])
			}
		}
	}
	return r
}

// Region numbers the parts of the floor in which every cell leads to every other.
func (r *Reach) Region(cell planning.Cell) int32 { return r.region[cell] }

// OneWay reports whether any region leads to another.
func (r *Reach) OneWay() bool { return len(r.next) > 0 }

// Leads reports whether a way leads from one cell to another. There need be none back.
func (r *Reach) Leads(from, to planning.Cell) bool {
	a, b := r.region[from], r.region[to]
	switch {
	case a == planning.NoRegion || b == planning.NoRegion:
		return false
	case a == b:
		return true
	case !r.OneWay():
		return false
	}
	seen := r.from[a]
	if seen == nil {
		seen = new(big.Int)
		for stack := []int32{a}; len(stack) > 0; {
			region := stack[len(stack)-1]
			if stack = stack[:len(stack)-1]; seen.Bit(int(region)) == 0 {
				seen.SetBit(seen, int(region), 1)
				stack = append(stack, r.next[region]...)
			}
		}
		r.from[a] = seen
	}
	return seen.Bit(int(b)) == 1
}
