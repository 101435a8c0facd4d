package lanegraph

import "github.com/tokenfleet/tokenfleet/internal/minheap"

// NoRegion is the region of a piece, and of a waypoint that is left out.
const NoRegion = -1

// Regions numbers the strongly connected parts of a kind's lanes, without the cells that omit names.
// A robot can drive from one waypoint to another and back exactly when both have the same number.
func (g *Graph) Regions(kind int, omit func(Cell) bool) []int32 {
	region, open := make([]int32, g.Size()), make([]bool, g.Size())
	for c := range Cell(g.Size()) {
		region[c], open[c] = NoRegion, g.Admits(c, kind) && !omit(c)
	}
	usable := func(m *Move) bool { return m.Kinds.Has(kind) && open[m.Piece] && open[m.To] }
	// Kosaraju: flood backwards from each waypoint, in the reverse of the order in which a depth-first search finishes them.
	var count int32
	finished := g.finishOrder(open, usable)
	for i := len(finished) - 1; i >= 0; i-- {
		if region[finished[i]] != NoRegion {
			continue
		}
		region[finished[i]] = count
		for stack := []Cell{finished[i]}; len(stack) > 0; {
			entries := g.entries[stack[len(stack)-1]]
			stack = stack[:len(stack)-1]
			for j := range entries {
				if m := &entries[j]; usable(m) && region[m.To] == NoRegion {
					region[m.To], stack = count, append(stack, m.To)
				}
			}
		}
		count++
	}
	return region
}

func (g *Graph) finishOrder(open []bool, usable func(*Move) bool) (order []Cell) {
	tried := make([]int32, g.waypoints) // 1 + the moves tried; 0 until the waypoint is seen
	var stack []Cell
	for root := range Cell(g.waypoints) {
		if open[root] && tried[root] == 0 {
			tried[root], stack = 1, append(stack, root)
		}
		for len(stack) > 0 {
			c := stack[len(stack)-1]
			if int(tried[c]) > len(g.moves[c]) {
				order, stack = append(order, c), stack[:len(stack)-1]
				continue
			}
			m := &g.moves[c][tried[c]-1]
			if tried[c]++; usable(m) && tried[m.To] == 0 {
				tried[m.To], stack = 1, append(stack, m.To)
			}
		}
	}
	return order
}

// Impassable is the toll of a move that may not be made.
const Impassable = -1

// Detour finds a kind's way from a waypoint to the first that goal accepts. It pays the least toll, and then has the fewest moves.
// The moves come from Moves, or from Entries to go against the traffic. It returns them last first.
func (g *Graph) Detour(kind int, from Cell, moves func(Cell) []Move, toll func(*Move) int, goal func(Cell) bool) (way []*Move, found bool) {
	type step struct {
		move   *Move
		parent int32
		cost   uint64
	}
	steps, done := []step{{move: &Move{To: from}}}, map[Cell]bool{}
	for open := (minheap.Heap{{}}); len(open) > 0; {
		id := open.Pop()
		at := steps[id].move.To
		if done[at] {
			continue
		}
		if done[at] = true; goal(at) {
			for ; id > 0; id = steps[id].parent {
				way = append(way, steps[id].move)
			}
			return way, true
		}
		for i, list := 0, moves(at); i < len(list); i++ {
			m := &list[i]
			if !m.Kinds.Has(kind) || done[m.To] {
				continue
			}
			if paid := toll(m); paid != Impassable {
				cost := steps[id].cost + uint64(paid)<<32 + 1
				open.Push(minheap.Entry{Rank: cost, Item: int32(len(steps))})
				steps = append(steps, step{m, id, cost})
			}
		}
	}
	return nil, false
}
