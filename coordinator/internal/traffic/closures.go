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

// Barred reports whether a cell is closed to the robot's kind, for any reason.
func (r *Robot) Barred(cell planning.Cell) bool { return r.token.Barred(cell, r.kind.Number) }

// Closures returns a test for the cells that the robot itself may not enter. It is valid until any cell is closed or opened.
func (r *Robot) Closures() func(planning.Cell) bool {
	exit := r.findExit()
	return func(cell planning.Cell) bool {
		r.open(exit)
		defer r.shut(exit)
		return r.Barred(cell)
	}
}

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
		switch cell := t.layout.Cell(p); {
		case cell == planning.NoCell || t.byOperator[cell] == closed:
		case closed:
			t.byOperator[cell] = true
			t.changeClosure(cell, 1)
		default:
			delete(t.byOperator, cell)
			t.changeClosure(cell, -1)
		}
	}
	for _, r := range t.robots {
		if r != nil && len(r.exit) > 0 {
			r.reviewExit()
		}
	}
}

// changeClosure adds a reason for a closure, or takes one away.
func (t *Traffic) changeClosure(closure planning.Cell, reasons int32) {
	var cell planning.Cell
	for _, kind := range t.layout.Kinds {
		var applies bool
		if cell, applies = kind.Decode(closure); applies {
			was := t.token.Barred(cell, kind.Number)
			t.token.Bar(cell, kind.Number, reasons)
			t.stale = t.stale || was != t.token.Barred(cell, kind.Number)
		}
	}
	if t.closures += int(reasons); reasons > 0 {
		t.Disturb(cell)
	}
}

// Survey brings Reach up to date, and reports whether cells had been closed or opened.
func (t *Traffic) Survey() (changed bool) {
	if changed, t.stale = t.stale, false; changed {
		for i, kind := range t.layout.Kinds {
			if t.reach[i] = kind.Open; t.AnyClosed() {
				t.reach[i] = layout.NewReach(kind, func(cell planning.Cell) bool { return t.token.Barred(cell, i) })
			}
		}
	}
	return changed
}

// Reach returns where each kind of robot could drive at the last Survey.
func (t *Traffic) Reach() []*layout.Reach { return t.reach }

// Closed returns the closures on the robot's account.
func (r *Robot) Closed() []planning.Cell { return r.closed }

func (r *Robot) setClosed(closures []planning.Cell) {
	if slices.Equal(closures, r.closed) {
		return
	}
	for _, closure := range layout.Without(closures, r.closed) {
		r.traffic.changeClosure(closure, 1)
	}
	for _, closure := range layout.Without(r.closed, closures) {
		r.traffic.changeClosure(closure, -1)
	}
	r.closed, r.unsaved = closures, true
}

// open takes away the reasons that let the robot through, until shut puts them back. Other reasons stay.
func (r *Robot) open(exit []planning.Cell) {
	r.bar(r.closed, -1)
	r.bar(exit, -1)
}

func (r *Robot) shut(exit []planning.Cell) {
	r.bar(r.closed, 1)
	r.bar(exit, 1)
}

// bar changes the reasons for some closures, for the robot's kind alone.
func (r *Robot) bar(closures []planning.Cell, reasons int32) {
	for _, closure := range closures {
		if cell, applies := r.kind.Decode(closure); applies {
			r.token.Bar(cell, r.kind.Number, reasons)
		}
	}
}

// shadow remembers the closures round some cells, as they are asked for at every pose of a robot that is out of service.
type shadow struct{ cells, closures []planning.Cell }

func (s *shadow) of(kind *layout.Kind, cells []planning.Cell) []planning.Cell {
	if !slices.Equal(cells, s.cells) {
		s.cells, s.closures = cells, kind.Shadow(cells)
	}
	return s.closures
}
