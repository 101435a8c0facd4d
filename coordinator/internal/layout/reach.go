package layout

import (
	"math/big"
	"slices"

	"github.com/tokenfleet/tokenfleet/planning"
)

// Reach knows from which cells a robot can drive to which others, while some are closed.
type Reach struct {
	region []int32            // by cell
	next   map[int32][]int32  // the one-way moves between regions
	from   map[int32]*big.Int // the regions that one leads to, as bits; worked out when first asked for
}

// NewReach surveys a floor without its closed cells.
func NewReach(ways Ways, closed func(planning.Cell) bool) *Reach {
	r := &Reach{region: ways.Regions(closed), next: map[int32][]int32{}, from: map[int32]*big.Int{}}
	if !slices.ContainsFunc(r.region, func(region int32) bool { return region > 0 }) {
		return r
	}
	var moves []Move
	for cell, region := range r.region {
		if region == planning.NoRegion {
			continue
		}
		moves = ways.Exits(moves[:0], planning.Cell(cell))
		for _, m := range moves {
			if m.To != planning.NoCell && r.region[m.To] != region && r.region[m.To] != planning.NoRegion && !m.Enters(closed) {
				r.next[region] = append(r.next[region], r.region[m.To])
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
