package traffic

import (
	"github.com/tokenfleet/tokenfleet/coordinator/internal/budget"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/layout"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/timing"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/zones"
	"github.com/tokenfleet/tokenfleet/planning"
)

// token is a token with its search: that of package zones, which describes the methods, or that of package planning on a grid.
type token interface {
	Enlist(robot, kind int)
	Path(robot int) []planning.Visit
	Held(robot int) int
	Tail(robot int) []planning.Visit
	Holder(cell planning.Cell, robot int) int
	Rester(cell planning.Cell, robot int) int
	Visitors(cell planning.Cell, robot int, from, to planning.Step, visit func(robot int))
	Passing(cell planning.Cell, visit func(robot int))
	Ahead(robot int, gap planning.Step) (other int, overlap bool)
	Obstructed(robot int) bool

	Bar(cell planning.Cell, kind int, reasons int32)
	Barred(cell planning.Cell, kind int) bool

	Place(robot int, cells []planning.Cell, now planning.Step) bool
	Release(robot int) bool
	Retract(robot, held int)
	Advance(robot int)
	Remove(robot int)

	SetTail(robot int, tail []planning.Visit)
	Lift(robot int, leave planning.Step)
	Shift(robot int, by planning.Step)
	Retime(planning.Timing) bool

	Find(q planning.Query, yaw float64) (planning.Found, bool)
	// Work returns what all searches so far have cost.
	Work() int
	Risk(risk *planning.Risk, robot, visits int, gap planning.Step) planning.Cost
	Collision(chain *planning.Chain, robot int, tail []planning.Visit, now planning.Step, enough float64) (float64, planning.Cell)
}

func newToken(l *layout.Layout, clock *timing.Clock) (token, budget.Distances) {
	if l.Rules != nil {
		t, distances := zones.NewToken(l.Rules, clock), zones.NewDistances(l.Rules, clock)
		return &laneToken{t, zones.NewSearch(t, distances, l.Facing)}, distances
	}
	t, distances := planning.NewToken(l.Site.Grid), planning.NewDistances(l.Site.Grid)
	return &gridToken{t, planning.NewSearch(t, distances)}, gridDistances{distances, l.Size()}
}

type laneToken struct {
	*zones.Token
	*zones.Search
}

func (t *laneToken) Work() int { return t.Expanded() }

type gridToken struct {
	*planning.Token
	search *planning.Search
}

func (*gridToken) Enlist(int, int) {}

// Retract is never needed, as a robot on a grid is told all that it holds.
func (*gridToken) Retract(int, int) {}

func (t *gridToken) Holder(cell planning.Cell, _ int) int { return t.Token.Holder(cell) }

func (t *gridToken) Visitors(cell planning.Cell, _ int, from, to planning.Step, visit func(robot int)) {
	t.Token.Visitors(cell, from, to, visit)
}

func (t *gridToken) Passing(cell planning.Cell, visit func(robot int)) {
	t.Token.Visitors(cell, -planning.Forever, planning.Forever, visit)
}

func (t *gridToken) Obstructed(robot int) bool {
	for _, v := range t.Tail(robot)[1:] {
		holder := t.Token.Holder(v.Cell)
		if t.Token.Barred(v.Cell) || holder != planning.Nobody && holder != robot && len(t.Tail(holder)) == 1 && t.Tail(holder)[0].Cell == v.Cell {
			return true
		}
	}
	return false
}

func (t *gridToken) Bar(cell planning.Cell, _ int, reasons int32) {
	if reasons > 0 {
		t.Token.Bar(cell)
	} else {
		t.Unbar(cell)
	}
}

func (t *gridToken) Barred(cell planning.Cell, _ int) bool { return t.Token.Barred(cell) }

func (t *gridToken) Find(q planning.Query, yaw float64) (planning.Found, bool) {
	q.Heading = layout.Direction(yaw)
	return t.search.Find(q)
}

func (t *gridToken) Work() int { return t.search.Expanded() }

func (t *gridToken) Risk(risk *planning.Risk, robot, visits int, gap planning.Step) planning.Cost {
	return risk.Of(t.Token, robot, visits, gap)
}

func (t *gridToken) Collision(chain *planning.Chain, robot int, tail []planning.Visit, now planning.Step, enough float64) (float64, planning.Cell) {
	return chain.Collision(t.Token, robot, tail, now, enough)
}

type gridDistances struct {
	cache *planning.Distances
	cells int
}

func (d gridDistances) Has(_ int, target planning.Cell) bool { return d.cache.Has(target) }

func (d gridDistances) To(_ int, target planning.Cell) []uint16 { return d.cache.To(target) }

func (d gridDistances) Work() int { return d.cells / 24 }
