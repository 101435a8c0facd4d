package zones

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/layout"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/timing"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/internal/testkit/testsite"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// world is a random site with robots whose paths were planned one after the other. It judges by geometry, and not by zones.
type world struct {
	*Token
	layout *layout.Layout
	search *Search
	robots int
	random *rand.Rand
}

func emptyWorld(t testing.TB, site *planning.Site, floor timing.Floor, random *rand.Rand) *world {
	settings := model.Defaults()
	l, err := layout.New(site, &settings, true, model.Memory{})
	if err != nil {
		t.Fatal(err)
	}
	clock := timing.NewClock(l.KindSettings(), site.CellSize, floor)
	w := &world{Token: NewToken(l.Rules, clock), layout: l, robots: len(site.Robots), random: random}
	w.search = NewSearch(w.Token, NewDistances(l.Rules, clock), l.Facing)
	for robot, r := range site.Robots {
		if w.Enlist(robot, l.KindOf(r.Name).Number); !w.Place(robot, []cell{l.Cell(r.Start)}, 0) {
			t.Fatalf("%s cannot be placed", r.Name)
		}
	}
	return w
}

func newWorld(t *testing.T, seed uint64, gap step) *world {
	random := rand.New(rand.NewPCG(seed, 0))
	w := emptyWorld(t, testsite.Lanes(random, 3+random.IntN(3), 3, 1), timing.Lanes, random)
	for range 2 {
		for robot := 1; robot < w.robots; robot++ {
			if found, ok := w.search.Find(w.query(robot, gap), 0); ok {
				w.SetTail(robot, found.Tail)
			}
		}
	}
	return w
}

// query asks for a way through one or two stations or other waypoints. Most go on to a place of rest.
func (w *world) query(robot int, gap step) planning.Query {
	kind := w.routes[robot].kind
	q := planning.Query{Robot: robot, Gap: gap}
	for len(q.Stops) == 0 || len(q.Stops) == 1 && w.random.IntN(2) == 0 {
		stations := w.layout.Site.Stations
		at := w.layout.Cell(stations[w.random.IntN(len(stations))].At)
		if other := cell(w.random.IntN(w.rules.Waypoints())); w.random.IntN(3) == 0 && w.rules.MayStop(other, kind) {
			at = other
		}
		q.Stops = append(q.Stops, planning.Stop{Cell: at, Dwell: w.random.Int32N(6)})
	}
	if w.random.IntN(4) > 0 {
		q.Rest = func(c cell) bool { return w.rules.MayRest(c, kind) }
	}
	return q
}

// use is a robot's need of a cell's room, from one step until before another.
type use struct {
	cell     cell
	kind     int
	from, to step
}

// uses works out from a path alone what room it needs when. Each piece of a leg is needed from the start of that leg.
func (w *world) uses(robot int) (uses []use) {
	path, kind := w.Path(robot), w.routes[robot].kind
	arrived, setOff := always, always
	for i, v := range path[1:] {
		move := w.rules.Move(path[i].Cell, v.Cell, kind)
		if i == 0 || w.rules.MayStop(path[i].Cell, kind) {
			setOff = v.Enter - w.clock.Of(kind).Move(move.Length, move.Speed)
		}
		uses, arrived = append(uses, use{path[i].Cell, kind, arrived, v.Enter}, use{move.Piece, kind, setOff, v.Enter}), v.Enter
	}
	return append(uses, use{path[len(path)-1].Cell, kind, arrived, forever})
}

func (w *world) touch(a cell, kindA int, b cell, kindB int) bool {
	from, to := w.rules.Segment(b)
	return w.rules.Level(a) == w.rules.Level(b) && w.rules.Gap(a, from, to) < w.rules.Clearance(kindA)+w.rules.Clearance(kindB)-1e-6
}

func (w *world) requireValid(t *testing.T, gap step) {
	t.Helper()
	for robot := range w.robots {
		for other := range robot {
			theirs := w.uses(other)
			for _, a := range w.uses(robot) {
				for _, b := range theirs {
					if a.from < b.to+gap && b.from < a.to+gap && w.touch(a.cell, a.kind, b.cell, b.kind) {
						t.Fatalf("robots %d and %d meet: %+v and %+v", robot, other, a, b)
					}
				}
			}
		}
	}
}

func (w *world) horizon() (last step) {
	for robot := range w.robots {
		last = max(last, w.Path(robot)[len(w.Path(robot))-1].Enter)
	}
	return last
}

// heldCells returns a robot's released waypoints and the pieces between them.
func (w *world) heldCells(robot int) []cell {
	cells := layout.CellsOf(w.Path(robot)[:w.Held(robot)])
	for i, to := range slices.Clone(cells)[1:] {
		cells = append(cells, w.rules.Piece(cells[i], to))
	}
	return cells
}

// simpleLegs lists every way to a waypoint where a robot may stop that passes none twice, up to a limit.
func simpleLegs(rules *lanegraph.Rules, way []*lanegraph.Move, from, at cell, kind int, legs *[][]*lanegraph.Move) {
	for i := range rules.Moves(at) {
		m := &rules.Moves(at)[i]
		if !m.Kinds.Has(kind) || m.To == from || len(*legs) > 200 || slices.ContainsFunc(way, func(o *lanegraph.Move) bool { return o.To == m.To }) {
			continue
		}
		if longer := append(slices.Clip(way), m); rules.MayStop(m.To, kind) {
			*legs = append(*legs, longer)
		} else {
			simpleLegs(rules, longer, from, m.To, kind, legs)
		}
	}
}
