package journal

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/internal/store/codec"
	"github.com/tokenfleet/tokenfleet/planning"
)

// describe says all that gives a stored point its meaning. Stations, parking, robots and their kinds may change under a journal.
func describe(site *planning.Site) string {
	g := site.Grid
	if g == nil {
		return describeLanes(site)
	}
	free := make([]byte, g.Size())
	for c := range free {
		if g.Free(g.Point(planning.Cell(c))) {
			free[c] = 1
		}
	}
	return fmt.Sprintf("%d x %d cells of %v m from (%v, %v), obstacles %08x",
		g.Width(), g.Height(), site.CellSize, site.OriginX, site.OriginY, crc32.Checksum(free, castagnoli))
}

// describeLanes covers where the nodes are, which of them are joined, and how the lanes are cut.
// Names, the order of the file, and a lane's direction, speed and kinds may change.
func describeLanes(site *planning.Site) string {
	type position struct{ level, x, y float64 }
	compare := func(a, b position) int {
		return cmp.Or(cmp.Compare(a.level, b.level), cmp.Compare(a.x, b.x), cmp.Compare(a.y, b.y))
	}
	levels, at := lanegraph.Levels(site.Nodes), map[string]position{}
	var shapes [][2]position // a node is both ends of its shape
	for _, n := range site.Nodes {
		level, _ := slices.BinarySearch(levels, n.Level)
		p := position{float64(level), n.X + 0, n.Y + 0} // adding 0 turns -0 into 0
		at[n.Name], shapes = p, append(shapes, [2]position{p, p})
	}
	for _, lane := range site.Lanes {
		ends := [2]position{at[lane.From], at[lane.To]}
		slices.SortFunc(ends[:], compare)
		shapes = append(shapes, ends)
	}
	slices.SortFunc(shapes, func(a, b [2]position) int { return slices.CompareFunc(a[:], b[:], compare) })
	shapes = slices.Compact(shapes)
	var c codec.Coder
	for _, ends := range shapes {
		for _, p := range ends {
			codec.Float(&c, &p.level)
			codec.Float(&c, &p.x)
			codec.Float(&c, &p.y)
		}
	}
	return fmt.Sprintf("%d nodes with %d joins between them, cut into cells of %v m, layout %08x",
		len(site.Nodes), len(shapes)-len(site.Nodes), site.CellSize, crc32.Checksum(c.Bytes(), castagnoli))
}
