package gazebo

import "github.com/tokenfleet/tokenfleet/planning"

// block is a rectangle of cells, from its lowest corner.
type block struct{ x, y, width, height int }

// shelves covers the grid's obstacles exactly, with few blocks that do not
// overlap. Physics pays for every box, and a large site has 100,000 blocked cells.
func shelves(g *planning.Grid) []block {
	rows := cover(g.Width(), g.Height(), func(x, y int) bool { return !g.Free(planning.Point{X: x, Y: y}) })
	columns := cover(g.Height(), g.Width(), func(y, x int) bool { return !g.Free(planning.Point{X: x, Y: y}) })
	if len(rows) <= len(columns) {
		return rows
	}
	for i, b := range columns {
		columns[i] = block{x: b.y, y: b.x, width: b.height, height: b.width}
	}
	return columns
}

// cover takes each run of filled cells in a row, and lets it extend the block
// below when that has the same ends.
func cover(width, height int, filled func(x, y int) bool) []block {
	var blocks []block
	latest := map[[2]int]int{} // a run's ends -> the newest block with those ends
	for y := range height {
		for x := 0; x < width; x++ {
			start := x
			for x < width && filled(x, y) {
				x++
			}
			if x == start {
				continue
			}
			ends := [2]int{start, x}
			if i, ok := latest[ends]; ok && blocks[i].y+blocks[i].height == y {
				blocks[i].height++
				continue
			}
			latest[ends] = len(blocks)
			blocks = append(blocks, block{x: start, y: y, width: x - start, height: 1})
		}
	}
	return blocks
}
