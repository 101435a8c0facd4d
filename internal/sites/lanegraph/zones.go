package lanegraph

import (
	"fmt"
	"slices"
)

// An element is a cell with a kind of robot on it. Its shape is the cell's point or segment, grown by the kind's clearance.
type element int32

func (g *Graph) element(c Cell, kind int) element { return element(int(c)*len(g.spec.Kinds) + kind) }

func (g *Graph) split(e element) (c Cell, kind int) {
	return Cell(int(e) / len(g.spec.Kinds)), int(e) % len(g.spec.Kinds)
}

// The limits on overlapping elements: for one element, and summed over all.
const (
	maxOverlaps    = 2000
	maxAllOverlaps = 30_000_000
)

// overlaps lists, for each element, the others that it overlaps. The lists are sorted.
func (g *Graph) overlaps() ([][]element, error) {
	kinds := len(g.spec.Kinds)
	lists, total := make([][]element, g.Size()*kinds), 0
	for c := range Cell(g.Size()) {
		a, b := g.Segment(c)
		g.around(g.Level(c), a, b, g.widest(g.cells[c].kinds)+g.widest(^Kinds(0)), func(other Cell) {
			if other < c {
				return
			}
			gap := g.Gap(other, a, b)
			for pair := range kinds * kinds {
				own, theirs := pair/kinds, pair%kinds
				e, f := g.element(c, own), g.element(other, theirs)
				if e < f && g.Admits(c, own) && g.Admits(other, theirs) && gap < g.Clearance(own)+g.Clearance(theirs)-slack {
					lists[e], lists[f], total = append(lists[e], f), append(lists[f], e), total+2
				}
			}
		})
		for _, list := range lists[int(c)*kinds:][:kinds] {
			if len(list) > maxOverlaps {
				return nil, fmt.Errorf("the lanes are too dense at %s: a robot there overlaps more than %d pieces; remove lanes or kinds", g.Describe(c), maxOverlaps)
			}
			slices.Sort(list)
		}
		if total > maxAllOverlaps {
			return nil, fmt.Errorf("the lanes are too dense: more than %d pairs of pieces overlap; remove lanes or kinds", maxAllOverlaps/2)
		}
	}
	return lists, nil
}

// cover returns each element's zones. A zone is a set of elements that all overlap each other, and to which none can be added.
// Each overlapping pair is in one at least. A piece contains its ends, so it is in every zone that they are in.
func cover(g *Graph, overlaps [][]element) (zones [][]int32, count int) {
	zones = make([][]int32, len(overlaps))
	sharedBy := make([]element, len(overlaps)) // 1 + the last element that was found to share a zone with it
	var members [][]element
	var open []element
	for i, list := range overlaps {
		e := element(i)
		if !g.Admits(g.split(e)) {
			continue
		}
		share := func(zone int32) {
			for _, f := range members[zone] {
				sharedBy[f] = e + 1
			}
		}
		apart := func(f element) bool { return sharedBy[f] != e+1 }
		for _, zone := range zones[e] {
			share(zone)
		}
		for len(zones[e]) == 0 || slices.ContainsFunc(list, apart) {
			clique := []element{e}
			for open = append(open[:0], list...); len(open) > 0; {
				f := open[max(0, slices.IndexFunc(open, apart))]
				clique, open = append(clique, f), intersect(open, overlaps[f])
			}
			zone := int32(len(members))
			members = append(members, clique)
			for _, f := range clique {
				zones[f] = append(zones[f], zone)
			}
			share(zone)
		}
	}
	return zones, len(members)
}

// intersect keeps, in place, those of a sorted list that are in another.
func intersect(list, other []element) []element {
	kept := list[:0]
	for _, e := range list {
		for len(other) > 0 && other[0] < e {
			other = other[1:]
		}
		if len(other) > 0 && other[0] == e {
			kept = append(kept, e)
		}
	}
	return kept
}
