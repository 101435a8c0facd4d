package traffic

import (
	"maps"
	"slices"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/layout"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// A cell may be closed for several reasons at once. The token counts them, and calls them bars.
// Two reasons let one robot through: those on its own account, and the operator's on its way out of a closed area.

// Closed reports whether a cell is closed, for any reason.
func (t *Traffic) Closed(cell planning.Cell) bool { return t.token.Barred(cell) }

// AnyClosed reports whether any cell is closed.
func (t *Traffic) AnyClosed() bool { return t.closures > 0 }

// ClosedByOperator reports whether the operator has closed a cell.
func (t *Traffic) ClosedByOperator(cell planning.Cell) bool { return t.byOperator[cell] }

// Floor returns what the operator has set for the whole site.
func (t *Traffic) Floor() model.FloorRecord {
	return model.FloorRecord{Paused: t.paused, Closed: t.layout.Points(slices.Sorted(maps.Keys(t.byOperator)))}
}

// SetClosed closes cells for the operator, or opens them again. It passes over obstacles.
func (t *Traffic) SetClosed(points []planning.Point, closed bool) {
	for _, p := range points {
		switch cell := t.layout.Grid.Cell(p); {
		case !t.layout.Grid.Free(p) || t.byOperator[cell] == closed:
		case closed:
			t.byOperator[cell] = true
			t.addClosure(cell)
		default:
			delete(t.byOperator, cell)
			t.dropClosure(cell)
		}
	}
	for _, r := range t.robots {
		if r != nil && len(r.exit) > 0 {
			r.reviewExit()
		}
	}
}

func (t *Traffic) addClosure(cell planning.Cell) {
	t.stale, t.closures = t.stale || !t.Closed(cell), t.closures+1
	t.token.Bar(cell)
	t.Disturb(cell)
}

func (t *Traffic) dropClosure(cell planning.Cell) {
	t.token.Unbar(cell)
	t.stale, t.closures = t.stale || !t.Closed(cell), t.closures-1
}

// Survey brings Reach up to date, and reports whether cells had been closed or opened.
func (t *Traffic) Survey() (changed bool) {
	if changed, t.stale = t.stale, false; changed {
		t.reach = layout.NewReach(t.layout.Grid, t.Closed)
	}
	return changed
}

// Reach returns where robots could drive at the last Survey.
func (t *Traffic) Reach() *layout.Reach { return t.reach }

// Closed returns the cells that are closed on the robot's account.
func (r *Robot) Closed() []planning.Cell { return r.closed }

func (r *Robot) setClosed(cells []planning.Cell) {
	if slices.Equal(cells, r.closed) {
		return
	}
	for _, cell := range layout.Without(cells, r.closed) {
		r.traffic.addClosure(cell)
	}
	for _, cell := range layout.Without(r.closed, cells) {
		r.traffic.dropClosure(cell)
	}
	r.closed, r.unsaved = cells, true
}

// open takes away the reasons that let the robot through, until shut puts them back. Other reasons stay.
func (r *Robot) open(exit []planning.Cell) {
	for _, cell := range r.closed {
		r.token.Unbar(cell)
	}
	for _, cell := range exit {
		r.token.Unbar(cell)
	}
}

func (r *Robot) shut(exit []planning.Cell) {
	for _, cell := range r.closed {
		r.token.Bar(cell)
	}
	for _, cell := range exit {
		r.token.Bar(cell)
	}
}

// findExit returns the closed cells on the robot's shortest way out of a closed area, to a side that has parking if any has.
func (r *Robot) findExit() (way []planning.Cell) {
	t, start := r.traffic, r.Base()
	if !t.byOperator[start] {
		return nil
	}
	parent, best := map[planning.Cell]planning.Cell{start: start}, start
	for queue := []planning.Cell{start}; len(queue) > 0; queue = queue[1:] {
		cell := queue[0]
		if !t.byOperator[cell] {
			if t.leadsToParking(cell) || slices.Contains(r.closed, cell) {
				best = cell
				break
			}
			if best == start {
				best = cell
			}
			continue
		}
		for d := planning.East; d <= planning.South; d++ {
			next := t.layout.Grid.Next(cell, d)
			if _, seen := parent[next]; next != planning.NoCell && !seen && !r.closedByOthers(next) {
				parent[next], queue = cell, append(queue, next)
			}
		}
	}
	for cell := parent[best]; cell != start; cell = parent[cell] {
		way = append(way, cell)
	}
	return way
}

func (t *Traffic) leadsToParking(from planning.Cell) bool {
	return slices.ContainsFunc(t.layout.Site.Parking, func(p planning.Parking) bool { return t.reach.Leads(from, t.layout.Grid.Cell(p.At)) })
}

// closedByOthers reports whether a cell is closed on another robot's account.
func (r *Robot) closedByOthers(cell planning.Cell) bool {
	var exit []planning.Cell
	if r.traffic.byOperator[cell] {
		exit = []planning.Cell{cell}
	}
	r.open(exit)
	defer r.shut(exit)
	return r.token.Barred(cell)
}

// reviewExit lets the robot through only those closed cells that still lie between it and the open floor.
func (r *Robot) reviewExit() {
	var needed []planning.Cell
	if r.Placed() {
		needed, _ = r.traffic.exitOf(r.Tail())
	}
	needless := layout.Without(r.exit, needed)
	r.exit = layout.Without(r.exit, needless)
	for _, cell := range needless {
		r.traffic.Disturb(cell)
	}
}

// exitOf returns the closed cells that a tail enters on its way out. It reports false if the tail comes back into one.
func (t *Traffic) exitOf(tail []planning.Visit) (cells []planning.Cell, ok bool) {
	if !t.byOperator[tail[0].Cell] {
		return nil, true
	}
	for i, visit := range tail[1:] {
		if !t.byOperator[visit.Cell] {
			continue
		}
		if !t.byOperator[tail[i].Cell] {
			return nil, false
		}
		cells = append(cells, visit.Cell)
	}
	return layout.Union(cells), true
}
