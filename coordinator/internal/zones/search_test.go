package zones

import (
	"slices"
	"testing"

	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/planning"
)

// brute tries every step at which robot 0 could make every leg.
type brute struct {
	*world
	q      planning.Query
	kind   int
	others []use
	busy   map[cell][]use
	at     []map[state]bool // by step
}

type state struct {
	cell  cell
	yaw   float64
	stage int
}

func (b *brute) free(c cell, from, to step) bool {
	busy, known := b.busy[c]
	if !known {
		busy = slices.DeleteFunc(slices.Clone(b.others), func(u use) bool { return !b.touch(c, b.kind, u.cell, u.kind) })
		b.busy[c] = busy
	}
	gap := b.q.Gap - 1
	return !slices.ContainsFunc(busy, func(u use) bool { return from < u.to+gap && u.from < to+gap })
}

// reach notes that the robot can be in a state at a step, and so can make its stop if it is there.
func (b *brute) reach(s state, time step) {
	if int(time) >= len(b.at) || b.at[time][s] {
		return
	}
	if b.at[time][s] = true; s.stage == len(b.q.Stops) || b.q.Stops[s.stage].Cell != s.cell {
		return
	}
	done, stopped := time+b.q.Stops[s.stage].Dwell, state{s.cell, s.yaw, s.stage + 1}
	if yaw, must := b.layout.Facing(s.cell); must {
		done, stopped.yaw = done+turning(b.clock.Of(b.kind), s.yaw, yaw), yaw
	}
	if b.free(s.cell, time, done) {
		b.reach(stopped, done)
	}
}

// soonest returns when the last stop can be done by a path that ends there, or forever.
func (b *brute) soonest(limit step) step {
	motion := b.clock.Of(b.kind)
	for range limit + 1 {
		b.at = append(b.at, map[state]bool{})
	}
	b.reach(state{cell: b.Path(0)[0].Cell}, 0)
	legs := map[cell][]leg{}
	for time := range limit {
		for s := range b.at[time] {
			if s.stage == len(b.q.Stops) {
				if b.free(s.cell, time, forever) {
					return time
				}
				continue
			}
			if b.free(s.cell, time, time+1) {
				b.reach(s, time+1)
			}
			if legs[s.cell] == nil {
				legs[s.cell] = legsFrom(b.rules, motion, s.cell, b.kind, nil).legs
			}
			for _, l := range legs[s.cell] {
				depart := time + turning(motion, s.yaw, l.moves[0].Yaw)
				if b.free(s.cell, time, depart) && !slices.ContainsFunc(l.moves, func(m *lanegraph.Move) bool { return !b.free(m.Piece, depart, depart+l.steps) }) {
					b.reach(state{l.last().To, l.last().Yaw, s.stage}, depart+l.steps)
				}
			}
		}
	}
	return forever
}

func TestSearchIsAsQuickAsBruteForceAndFailsOnlyWhenThatDoes(t *testing.T) {
	found, waited := 0, 0
	for seed := range uint64(150) {
		gap := step(1 + 4*(seed%2))
		w := newWorld(t, seed, gap)
		b := brute{world: w, q: w.query(0, gap), kind: w.routes[0].kind, busy: map[cell][]use{}}
		b.q.Rest = nil
		for other := 1; other < w.robots; other++ {
			b.others = append(b.others, w.uses(other)...)
		}
		got, ok := w.search.Find(b.q, 0)
		limit := w.horizon() + 400
		if ok {
			limit = step(got.Cost/planning.StepCost) + 1
		}
		if want := b.soonest(limit); ok != (want != forever) || ok && got.Cost != planning.Cost(want)*planning.StepCost {
			t.Fatalf("seed %d: found %v at step %d, and brute force %d", seed, ok, got.Cost/planning.StepCost, want)
		}
		if ok {
			if found++; slices.ContainsFunc(got.Tail, func(v planning.Visit) bool { return v.Wait > 0 }) {
				waited++
			}
			w.SetTail(0, got.Tail)
		}
		w.requireValid(t, gap-1)
	}
	if found < 50 || found > 145 || waited < 15 {
		t.Errorf("the cases are too alike: %d paths were found, and %d had to wait", found, waited)
	}
}

func TestLegsLeadWhereverASimpleWayDoes(t *testing.T) {
	long := 0
	for seed := range uint64(40) {
		w := newWorld(t, seed, 1)
		for from := range cell(w.rules.Waypoints()) {
			var ways [][]*lanegraph.Move
			simpleLegs(w.rules, nil, from, from, 0, &ways)
			legs := legsFrom(w.rules, w.clock.Of(0), from, 0, nil).legs
			for _, way := range ways {
				long += min(1, len(way)-1)
				if !slices.ContainsFunc(legs, func(l leg) bool { return l.last().To == way[len(way)-1].To && len(l.moves) <= len(way) }) {
					t.Fatalf("seed %d: no leg from %d is as short as %d moves to %d", seed, from, len(way), way[len(way)-1].To)
				}
			}
		}
	}
	if long == 0 {
		t.Error("no leg had more than one move")
	}
}

func TestHasteLosesNoPathAndAPathEntersNoBarredCell(t *testing.T) {
	for seed := range uint64(100) {
		w := newWorld(t, seed, 1)
		q, kind := w.query(0, 1), w.routes[0].kind
		best, ok := w.search.Find(q, 0)
		if !ok || len(best.Tail) < 3 {
			continue
		}
		piece := w.rules.Piece(best.Tail[1].Cell, best.Tail[2].Cell)
		q.Haste = 3
		if hasty, ok := w.search.Find(q, 0); !ok || hasty.Cost < best.Cost {
			t.Fatalf("seed %d: in haste it found %v at a cost of %d, against %d", seed, ok, hasty.Cost, best.Cost)
		} else if w.SetTail(0, hasty.Tail); w.Obstructed(0) {
			t.Fatalf("seed %d: the new path is obstructed", seed)
		}
		w.Bar(piece, kind, 1)
		if other, ok := w.search.Find(q, 0); ok {
			w.SetTail(0, other.Tail)
		}
		if uses := slices.ContainsFunc(w.uses(0), func(u use) bool { return u.cell == piece }); uses != w.Obstructed(0) {
			t.Fatalf("seed %d: the path enters the barred piece: %v, and is obstructed: %v", seed, uses, !uses)
		}
	}
}
