package importer

import "github.com/tokenfleet/tokenfleet/planning"

// aisles is the floor that is left for driving while stations and parking are taken out of it.
// It stays connected, and every cell taken stays next to it: the site is then well-formed.
// It is for grids without one-way moves.
type aisles struct {
	grid  *planning.Grid
	open  []bool
	taken []bool

	seen   []int32 // the number of the last search that saw each cell
	search int32
	queue  []planning.Cell
}

func newAisles(g *planning.Grid) *aisles {
	open, _ := mainRegion(g)
	return &aisles{grid: g, open: open, taken: make([]bool, g.Size()), seen: make([]int32, g.Size())}
}

// around returns the neighbours that a robot can drive to from c, and that are in the set.
func (a *aisles) around(c planning.Cell, set []bool) (cells [4]planning.Cell, n int) {
	for d := planning.East; d <= planning.South; d++ {
		if next := a.grid.Next(c, d); next != planning.NoCell && set[next] {
			cells[n] = next
			n++
		}
	}
	return cells, n
}

// take takes c out of the aisles, if traffic can go round it in at most detour moves and nothing is cut off.
func (a *aisles) take(c planning.Cell, detour int) bool {
	exits, n := a.around(c, a.open)
	if !a.open[c] || n == 0 {
		return false
	}
	neighbours, count := a.around(c, a.taken)
	for _, neighbour := range neighbours[:count] {
		if _, ways := a.around(neighbour, a.open); ways == 1 {
			return false
		}
	}
	a.open[c] = false
	a.taken[c] = a.joined(exits[:n], detour)
	a.open[c] = !a.taken[c]
	return a.taken[c]
}

// joined reports whether the first of the cells leads to all the others within so many moves.
func (a *aisles) joined(cells []planning.Cell, moves int) bool {
	a.search++
	a.seen[cells[0]], a.queue = a.search, append(a.queue[:0], cells[0])
	for done := 0; ; moves-- {
		for len(cells) > 0 && a.seen[cells[0]] == a.search {
			cells = cells[1:]
		}
		if len(cells) == 0 || moves == 0 || done == len(a.queue) {
			return len(cells) == 0
		}
		for end := len(a.queue); done < end; done++ {
			next, n := a.around(a.queue[done], a.open)
			for _, c := range next[:n] {
				if a.seen[c] != a.search {
					a.seen[c], a.queue = a.search, append(a.queue, c)
				}
			}
		}
	}
}

// wayOut returns the direction from c in which the aisle goes on farthest, and for how many cells, up to three.
func (a *aisles) wayOut(c planning.Cell) (best planning.Direction, depth int) {
	var run [4]int
	for d := planning.East; d <= planning.South; d++ {
		for next := a.grid.Next(c, d); next != planning.NoCell && a.open[next] && run[d] < 3; next = a.grid.Next(next, d) {
			run[d]++
		}
	}
	// With a wall behind comes first, so that a robot parked at one faces away from it.
	rank := func(d planning.Direction) int {
		if run[d] > 0 && a.grid.Next(c, d.Opposite()) == planning.NoCell {
			return 4 + run[d]
		}
		return run[d]
	}
	for d := range planning.Direction(4) {
		if rank(d) > rank(best) {
			best = d
		}
	}
	return best, run[best]
}

// atWall reports whether c has a wall behind it, and at least so many lanes in front.
func (a *aisles) atWall(c planning.Cell, lanes int) bool {
	d, depth := a.wayOut(c)
	return depth >= lanes && a.grid.Next(c, d.Opposite()) == planning.NoCell
}
