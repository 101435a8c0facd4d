package coordinator

import (
	"math/big"

	"github.com/tokenfleet/tokenfleet/planning"
)

// reach knows from which cells a robot can drive to which others, while some are barred.
type reach struct {
	region []int32            // within one, every cell leads to every other
	next   map[int32][]int32  // the one-way moves between regions
	from   map[int32]*big.Int // the regions that one leads to, as bits; worked out when first asked for
}

func newReach(g *planning.Grid, barred func(planning.Cell) bool) *reach {
	r := &reach{region: g.Regions(barred), next: map[int32][]int32{}, from: map[int32]*big.Int{}}
	for cell, region := range r.region {
		for d := planning.East; d <= planning.South && region != planning.NoRegion; d++ {
			if to := g.Next(planning.Cell(cell), d); to != planning.NoCell && r.region[to] != region && r.region[to] != planning.NoRegion {
				r.next[region] = append(r.next[region], r.region[to])
			}
		}
	}
	return r
}

// leads reports whether a way leads from one cell to another. There need be none back.
func (r *reach) leads(from, to planning.Cell) bool {
	a, b := r.region[from], r.region[to]
	switch {
	case a == planning.NoRegion || b == planning.NoRegion:
		return false
	case a == b:
		return true
	case len(r.next) == 0:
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
