package zones

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/layout"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/timing"
	"github.com/tokenfleet/tokenfleet/internal/testkit/testsite"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// delays returns a timing in which each robot is late by chance.
func (w *world) delays(now step) planning.Timing {
	timing := planning.Timing{Now: now, Headway: 1}
	for range w.robots {
		timing.Next = append(timing.Next, now+1+w.random.Int32N(2)*w.random.Int32N(40))
	}
	return timing
}

func (w *world) order() (order [][]int32) {
	for _, slots := range w.slots {
		var robots []int32
		for _, s := range slots {
			robots = append(robots, s.robot)
		}
		order = append(order, robots)
	}
	return order
}

func TestRetimeKeepsTheOrderAndGivesAValidPlan(t *testing.T) {
	for seed := range uint64(100) {
		w := newWorld(t, seed, 1)
		before := w.order()
		if !w.Retime(w.delays(3)) {
			t.Fatalf("seed %d: the order has a cycle", seed)
		}
		w.requireValid(t, 0)
		for robot := range w.robots { // laying a path again sorts it in by its times
			w.SetTail(robot, w.Tail(robot))
		}
		if !slices.EqualFunc(before, w.order(), slices.Equal) {
			t.Fatalf("seed %d: the order has changed", seed)
		}
	}
}

func TestReleasingInAnyOrderSharesNoRoomAndGetsEveryRobotToItsEnd(t *testing.T) {
	for seed := range uint64(100) {
		w := newWorld(t, seed, 1)
		for now, left := step(0), true; left; now++ {
			if now > 20_000 {
				t.Fatalf("seed %d: the robots wait for each other", seed)
			}
			robot, kind := int(now)%w.robots, w.routes[int(now)%w.robots].kind
			switch chance := w.random.IntN(100); {
			case chance < 45 && w.Release(robot):
				if base := w.Tail(robot)[0].Cell; !w.rules.MayStop(base, kind) {
					t.Fatalf("seed %d: a release ends at %s", seed, w.rules.Describe(base))
				}
				w.requireApart(t, robot)
			case chance < 80 && w.Held(robot) > 1:
				w.Advance(robot)
			case chance == 99 && now < 500:
				w.replan(t, robot, now)
			}
			left = slices.ContainsFunc(w.routes, func(r route) bool { return len(r.visits) > 1 })
		}
	}
}

func (w *world) replan(t *testing.T, robot int, now step) {
	if !w.Retime(w.delays(now)) {
		t.Fatal("the order has a cycle")
	}
	q := w.query(robot, 1+5*w.random.Int32N(2))
	q.Start = max(now, w.Tail(robot)[0].Enter)
	if found, ok := w.search.Find(q, 0); ok {
		w.SetTail(robot, found.Tail)
	}
}

func (w *world) requireApart(t *testing.T, robot int) {
	for other := range w.robots {
		for _, a := range w.heldCells(robot) {
			for _, b := range w.heldCells(other) {
				if other != robot && w.touch(a, w.routes[robot].kind, b, w.routes[other].kind) {
					t.Fatalf("%s is released to robot %d, and %s to robot %d", w.rules.Describe(a), robot, w.rules.Describe(b), other)
				}
			}
		}
	}
}

// twins is one grid in the token of package planning, and as lanes in this package's.
type twins struct {
	*world
	grid       *planning.Grid
	cells      *planning.Token
	cellSearch *planning.Search
}

func newTwins(t testing.TB, site *planning.Site, random *rand.Rand) *twins {
	site.Kinds = []model.Kind{{RobotRadius: 0.35, Tolerance: 0.15}, {Name: "twin", RobotRadius: 0.35, Tolerance: 0.15}}
	w := &twins{world: emptyWorld(t, site, timing.Grid, random), grid: site.Grid, cells: planning.NewToken(site.Grid)}
	w.cellSearch = planning.NewSearch(w.cells, planning.NewDistances(site.Grid))
	for robot, r := range site.Robots {
		w.cells.Place(robot, []cell{site.Grid.Cell(r.Start)}, 0)
	}
	return w
}

// queries returns the same trip for both, from one station to another.
func (w *twins) queries(robot int, gap step) (onGrid, onLanes planning.Query) {
	onGrid = planning.Query{Robot: robot, Gap: gap, Turn: w.clock.Motion.Turn}
	onLanes = onGrid
	for range 2 {
		at, dwell := w.layout.Site.Stations[w.random.IntN(len(w.layout.Site.Stations))].At, w.random.Int32N(3)
		onGrid.Stops = append(onGrid.Stops, planning.Stop{Cell: w.grid.Cell(at), Dwell: dwell})
		onLanes.Stops = append(onLanes.Stops, planning.Stop{Cell: w.layout.Cell(at), Dwell: dwell})
	}
	return onGrid, onLanes
}

func (w *twins) onLanes(path []planning.Visit) []planning.Visit {
	path = slices.Clone(path)
	for i := range path {
		path[i].Cell = w.layout.Cell(w.grid.Point(path[i].Cell))
	}
	return path
}

func TestOnAGridBothTokensAndSearchesAgree(t *testing.T) {
	chain, risky := planning.NewChain(0.1), 0
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 0))
		w := newTwins(t, testsite.Random(random, 4, 5, 0), random)
		for robot := range w.robots {
			onGrid, onLanes := w.queries(robot, 1+step(seed%3))
			want, wantOK := w.cellSearch.Find(onGrid)
			if got, ok := w.search.Find(onLanes, 0); ok != wantOK || got.Cost != want.Cost {
				t.Fatalf("seed %d: on lanes %v at a cost of %d, and on the grid %v at %d", seed, ok, got.Cost, wantOK, want.Cost)
			}
			if !wantOK {
				continue
			}
			// Unlike the grid's measure, this one leaves out the robot's other visits to a cell, so it may be a little less.
			most, _ := chain.Collision(w.cells, robot, want.Tail, 0, math.Inf(1))
			if got, _ := w.Collision(chain, robot, w.onLanes(want.Tail), 0, math.Inf(1)); got > most+1e-9 || got < most/3 {
				t.Fatalf("seed %d: the collision probability is %v, and %v on the grid", seed, got, most)
			} else if got > 0.01 {
				risky++
			}
			w.SetTail(robot, w.onLanes(want.Tail))
			w.cells.SetTail(robot, want.Tail)
		}
		late := w.delays(2)
		if !w.Retime(late) || !w.cells.Retime(late) {
			t.Fatalf("seed %d: the order has a cycle", seed)
		}
		for turn := range 100 * w.robots {
			robot := turn % w.robots
			if !slices.Equal(w.Path(robot), w.onLanes(w.cells.Path(robot))) || w.Held(robot) == 1 && w.Release(robot) != w.cells.Release(robot) {
				t.Fatalf("seed %d: robot %d has %v, and on the grid %v", seed, robot, w.Path(robot), w.cells.Path(robot))
			}
			if w.Held(robot) > 1 && random.IntN(2) == 0 {
				w.Advance(robot)
				w.cells.Advance(robot)
			}
		}
	}
	if risky < 20 {
		t.Errorf("only %d paths had a risk", risky)
	}
}

// BenchmarkOnAGrid is why grids keep a token and a search of their own. Each robot of a warehouse plans in turn, and all are retimed.
func BenchmarkOnAGrid(b *testing.B) {
	for _, pair := range []string{"cells", "zones"} {
		b.Run(pair, func(b *testing.B) {
			w := newTwins(b, testsite.Kiva(50), rand.New(rand.NewPCG(1, 0)))
			late := planning.Timing{Headway: 1, Next: slices.Repeat([]step{1}, w.robots)}
			for turn := 0; b.Loop(); turn++ {
				robot := turn % w.robots
				onGrid, onLanes := w.queries(robot, 1)
				onGrid.Haste, onLanes.Haste = 400, 400
				if pair == "cells" {
					if found, ok := w.cellSearch.Find(onGrid); ok {
						w.cells.SetTail(robot, found.Tail)
					}
					w.cells.Retime(late)
					continue
				}
				if found, ok := w.search.Find(onLanes, 0); ok {
					w.SetTail(robot, found.Tail)
				}
				w.Retime(late)
			}
		})
	}
}

func TestALineThatEndsInsideALegHoldsNoMoreOfIt(t *testing.T) {
	cases := 0
	for seed := range uint64(40) {
		w := newWorld(t, seed, 1)
		found, ok := w.search.Find(w.query(0, 1), 0)
		end := slices.IndexFunc(found.Tail, func(v planning.Visit) bool { return !w.rules.MayStop(v.Cell, w.routes[0].kind) })
		if !ok || end < 1 {
			continue
		}
		for robot := range w.robots {
			w.Remove(robot)
		}
		w.Place(0, layout.CellsOf(found.Tail[:end+1]), 0)
		held := w.routes[0].owned
		if w.SetTail(0, found.Tail[end:]); w.routes[0].owned != held {
			t.Fatalf("seed %d: a new tail has changed the zones held from %d to %d", seed, held, w.routes[0].owned)
		}
		cases++
	}
	if cases < 10 {
		t.Errorf("there were only %d cases", cases)
	}
}
