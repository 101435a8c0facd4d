package traffic

import (
	"slices"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/layout"
	"github.com/tokenfleet/tokenfleet/planning"
)

// A robot that is inside an area when the operator closes it may take the shortest way out. That way is its exit.

// findExit returns the closed cells on the robot's shortest way out of a closed area, to a side that has parking if any has.
func (r *Robot) findExit() (way []planning.Cell) {
	t, start := r.traffic, r.Base()
	if !t.byOperator[start] {
		return nil
	}
	back, best := map[planning.Cell]layout.Move{start: {}}, start
	for queue := []planning.Cell{start}; len(queue) > 0; queue = queue[1:] {
		cell := queue[0]
		if !t.byOperator[cell] {
			if r.leadsToParking(cell) || r.kind.Closes(r.closed, cell) {
				best = cell
				break
			}
			if best == start {
				best = cell
			}
			continue
		}
		for _, m := range r.kind.Exits(nil, cell) {
			if _, seen := back[m.To]; m.To != planning.NoCell && !seen && !m.Enters(r.closedByOthers) {
				back[m.To], queue = layout.Move{To: cell, Piece: m.Piece}, append(queue, m.To)
			}
		}
	}
	for cell := best; cell != start; cell = back[cell].To {
		way = t.appendClosed(way, cell, back[cell].Piece)
	}
	return way
}

func (t *Traffic) appendClosed(closed []planning.Cell, cells ...planning.Cell) []planning.Cell {
	for _, cell := range cells {
		if t.byOperator[cell] {
			closed = append(closed, cell)
		}
	}
	return closed
}

func (r *Robot) leadsToParking(from planning.Cell) bool {
	return slices.ContainsFunc(r.kind.Parking, func(parking planning.Cell) bool { return r.traffic.reach[r.kind.Number].Leads(from, parking) })
}

// closedByOthers reports whether a cell is closed on another robot's account.
func (r *Robot) closedByOthers(cell planning.Cell) bool {
	exit := r.traffic.appendClosed(nil, cell)
	r.open(exit)
	defer r.shut(exit)
	return r.Barred(cell)
}

// reviewExit lets the robot through only those closed cells that still lie between it and the open floor.
func (r *Robot) reviewExit() {
	var needed []planning.Cell
	if r.Placed() {
		needed, _ = r.exitOf(r.Tail())
	}
	needless := layout.Without(r.exit, needed)
	r.exit = layout.Without(r.exit, needless)
	for _, cell := range needless {
		r.traffic.Disturb(cell)
	}
}

// exitOf returns the closed cells that a tail enters on its way out. It reports false if the tail comes back into one.
func (r *Robot) exitOf(tail []planning.Visit) (cells []planning.Cell, ok bool) {
	t := r.traffic
	if !t.byOperator[tail[0].Cell] {
		return nil, true
	}
	for i, visit := range tail[1:] {
		move, _ := r.kind.Move(tail[i].Cell, visit.Cell)
		if move.Enters(t.ClosedByOperator) && !t.byOperator[tail[i].Cell] {
			return nil, false
		}
		cells = t.appendClosed(cells, move.To, move.Piece)
	}
	return layout.Union(cells), true
}
