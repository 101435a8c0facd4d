package routegraph

import (
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
)

// neighbours returns one move for each waypoint that is joined to a waypoint, in either direction.
func neighbours(g *lanegraph.Graph, c lanegraph.Cell) []lanegraph.Move {
	moves := slices.Concat(g.Moves(c), g.Entries(c))
	slices.SortFunc(moves, func(a, b lanegraph.Move) int { return int(a.To - b.To) })
	return slices.CompactFunc(moves, func(a, b lanegraph.Move) bool { return a.To == b.To })
}

// standsClear reports whether a robot on a dead end overlaps only the lane that leads there. A dead end can lie on another lane.
func standsClear(g *lanegraph.Graph, end lanegraph.Cell) bool {
	near, own := shadow(g, end), map[lanegraph.Cell]bool{}
	for at := end; slices.Contains(near, at); {
		onward := slices.DeleteFunc(neighbours(g, at), func(m lanegraph.Move) bool { return own[m.To] })
		if len(onward) > 1 {
			return false
		}
		if own[at] = true; len(onward) == 0 {
			break
		}
		own[onward[0].Piece], at = true, onward[0].To
	}
	return !slices.ContainsFunc(near, func(c lanegraph.Cell) bool { return !own[c] })
}

// spurDepths returns, for each waypoint, the metres from it to the nearest loop of lanes. On that stretch no robot can pass another.
// Where the lanes have no loop at all, it is 0.
func spurDepths(g *lanegraph.Graph) []float64 {
	left, peeled := make([]int, g.Waypoints()), make([]bool, g.Waypoints())
	var order []lanegraph.Cell
	for c := range lanegraph.Cell(g.Waypoints()) {
		if left[c] = len(neighbours(g, c)); left[c] == 1 {
			order = append(order, c)
		}
	}
	out := map[lanegraph.Cell]lanegraph.Move{}
	for i := 0; i < len(order); i++ {
		peeled[order[i]] = true
		for _, m := range neighbours(g, order[i]) {
			if !peeled[m.To] {
				out[order[i]] = m
				if left[m.To]--; left[m.To] == 1 {
					order = append(order, m.To)
				}
			}
		}
	}
	depths := make([]float64, g.Waypoints())
	for _, c := range slices.Backward(order) {
		if m, ok := out[c]; ok && (!peeled[m.To] || depths[m.To] > 0) {
			depths[c] = depths[m.To] + m.Length
		}
	}
	return depths
}
