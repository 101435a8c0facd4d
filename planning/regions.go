package planning

// NoRegion is the region of an obstacle, or of a cell left out.
const NoRegion = -1

// Regions numbers the strongly connected parts of the floor without the cells
// that omit names: a robot can drive from a to b and back again exactly when
// both have the same number.
func (g *Grid) Regions(omit func(Cell) bool) []int32 {
	region := make([]int32, g.Size())
	open := make([]bool, g.Size())
	for c := range region {
		region[c], open[c] = NoRegion, !g.blocked[c] && !omit(Cell(c))
	}
	// Kosaraju: flood backwards from each cell, last finished first.
	finished := g.finishOrder(open)
	var count int32
	var stack []Cell
	for i := len(finished) - 1; i >= 0; i-- {
		if region[finished[i]] != NoRegion {
			continue
		}
		region[finished[i]], stack = count, append(stack, finished[i])
		for len(stack) > 0 {
			c := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			for d := East; d <= South; d++ {
				if n := g.previous(c, d); n != NoCell && open[n] && region[n] == NoRegion {
					region[n], stack = count, append(stack, n)
				}
			}
		}
		count++
	}
	return region
}

// finishOrder lists the open cells as a depth-first search is done with them.
func (g *Grid) finishOrder(open []bool) []Cell {
	tried := make([]Direction, g.Size()) // 1 + the directions tried; 0 until the cell is seen
	var order, stack []Cell
	for root := range open {
		if open[root] && tried[root] == 0 {
			tried[root], stack = 1, append(stack, Cell(root))
		}
		for len(stack) > 0 {
			c := stack[len(stack)-1]
			if tried[c] > South+1 {
				order, stack = append(order, c), stack[:len(stack)-1]
				continue
			}
			n := g.Next(c, tried[c]-1)
			tried[c]++
			if n != NoCell && open[n] && tried[n] == 0 {
				tried[n], stack = 1, append(stack, n)
			}
		}
	}
	return order
}

// neighbour is Grid.Next, or Grid.previous for walking against the traffic.
type neighbour func(Cell, Direction) Cell

// detours finds, from the sources to every cell, the way that crosses the
// fewest cells in the way. It returns each cell's parent on that way: itself
// for a source, and NoCell where there is no way.
func (g *Grid) detours(sources []Cell, step neighbour, inWay func(Cell) bool) []Cell {
	parent := make([]Cell, g.Size())
	for c := range parent {
		parent[c] = NoCell
	}
	for _, c := range sources {
		parent[c] = c
	}
	for wave := append([]Cell(nil), sources...); len(wave) > 0; {
		var next []Cell
		for i := 0; i < len(wave); i++ {
			for d := East; d <= South; d++ {
				n := step(wave[i], d)
				if n == NoCell || parent[n] != NoCell {
					continue
				}
				if parent[n] = wave[i]; inWay(n) {
					next = append(next, n)
				} else {
					wave = append(wave, n)
				}
			}
		}
		wave = next
	}
	return parent
}

// between lists the cells of the way to c, last first and without its two ends.
func between(parent []Cell, c Cell) (way []Cell) {
	for c = parent[c]; c != NoCell && parent[c] != c; c = parent[c] {
		way = append(way, c)
	}
	return way
}

// Detour returns the cells between from and to, last first, on the way that
// enters no barred cell and crosses the fewest that are in the way.
func (g *Grid) Detour(from, to Cell, barred, inWay func(Cell) bool) (way []Cell, found bool) {
	parent := g.detours([]Cell{from}, func(c Cell, d Direction) Cell {
		if n := g.Next(c, d); n != NoCell && !barred(n) {
			return n
		}
		return NoCell
	}, inWay)
	return between(parent, to), parent[to] != NoCell
}
