package planning_test

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/tokenfleet/tokenfleet/internal/testkit/testsite"
	. "github.com/tokenfleet/tokenfleet/planning"
)

// state is a robot at one step, for the brute-force search.
type state struct {
	cell    Cell
	heading Direction
	stage   int
	stood   Step // since it arrived or finished a stop
	done    Step // when it finished its last stop
}

// makeStops adds the states that come of finishing stops at a step.
func makeStops(states map[state]bool, q Query, step Step) {
	for range q.Stops {
		for s := range states {
			if s.stage < len(q.Stops) && s.cell == q.Stops[s.stage].Cell && s.stood >= q.Stops[s.stage].Dwell {
				if s.stage, s.stood = s.stage+1, 0; s.stage == len(q.Stops) {
					s.done = step
				}
				states[s] = true
			}
		}
	}
}

// bruteForce tries every move at every step. It returns the soonest step at which robot 0
// can be done with its stops and still come to rest, or -1.
func bruteForce(w *traffic, q Query) Step {
	best, settled := Step(-1), w.horizon()+q.Gap
	states := map[state]bool{{cell: w.Path(0)[0].Cell, heading: q.Heading}: true}
	for step := range settled + Step(3*len(w.cells))*(1+q.Turn[1]) + 10 {
		makeStops(states, q, step)
		next := map[state]bool{}
		for s := range states {
			finished := s.stage == len(q.Stops)
			if best >= 0 && (finished && s.done >= best || !finished && step >= best) {
				continue
			}
			if finished && step > settled && (q.Rest == nil || q.Rest(s.cell)) {
				best = s.done
			}
			if stay := s; w.legal(0, s.cell, s.cell, step, q.Gap) {
				stay.stood = min(s.stood+1, 2)
				next[stay] = true
			}
			for d := East; d <= South && (!finished || q.Rest != nil); d++ {
				turn := [4]Step{0, q.Turn[0], q.Turn[1], q.Turn[0]}[(d-s.heading)&3]
				if to := w.grid.Next(s.cell, d); to != NoCell && s.stood >= turn && w.legal(0, s.cell, to, step, q.Gap) {
					next[state{to, d, s.stage, 0, s.done}] = true
				}
			}
		}
		states = next
	}
	return best
}

func drawQuery(w *traffic, gap Step) Query {
	q := Query{Stops: w.stops(2), Gap: gap, Heading: Direction(w.random.IntN(4))}
	q.Turn = [][2]Step{{}, {}, {1, 1}, {1, 2}}[w.random.IntN(4)]
	if w.random.IntN(2) == 0 {
		q.Rest = func(c Cell) bool { return c%3 == 0 }
	}
	return q
}

func TestSearchIsAsShortAsBruteForceAndFailsOnlyWhenThatDoes(t *testing.T) {
	paths, none := 0, 0
	rapid.Check(t, func(t *rapid.T) {
		gap := rapid.Int32Range(0, 2).Draw(t, "gap")
		w := newTraffic(seeded(t), gap)
		q := drawQuery(w, gap)
		want := bruteForce(w, q)
		found, ok := w.search.Find(q)
		if ok != (want >= 0) || ok && found.Cost != Cost(want)*StepCost {
			t.Fatalf("the search gives %v, %v; brute force is done at step %d", found, ok, want)
		}
		if !ok {
			none++
			return
		}
		paths++
		for i, stop := range q.Stops {
			if v := found.Tail[found.Stops[i]]; v.Cell != stop.Cell || v.Stay < stop.Dwell {
				t.Fatalf("stop %v is made at %v", stop, v)
			}
		}
		w.SetTail(0, found.Tail)
		w.requireValid(t, gap)
	})
	if paths < 100 || none < 100 {
		t.Errorf("%d cases had a path and %d had none; both should be common", paths, none)
	}
}

func TestHasteLosesNoPathAndBelowKeepsOnlyBetterOnes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := newTraffic(seeded(t), 0)
		q := drawQuery(w, 0)
		best, exists := w.search.Find(q)
		hasty := q
		hasty.Haste = 2
		found, ok := w.search.Find(hasty)
		if ok != exists || ok && found.Cost < best.Cost {
			t.Fatalf("in haste: %v, %v; at leisure: %v, %v", found.Cost, ok, best.Cost, exists)
		}
		if !exists || best.Cost == 0 {
			return
		}
		q.Below = best.Cost
		if _, ok := w.search.Find(q); ok {
			t.Fatal("a path was found below the best cost")
		}
		q.Below++
		if _, ok := w.search.Find(q); !ok {
			t.Fatal("the best path was not found just above its cost")
		}
	})
}

// A robot that has suffered d of its k delays by some step is where its path had it d steps earlier.
func TestPathsPlannedWithAGapOfKSurviveAnyKDelaysPerRobot(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		k := rapid.Int32Range(1, 3).Draw(t, "k")
		w := newTraffic(seeded(t), k)
		for step := range w.horizon() + k + 1 {
			may := map[Cell]int{}
			for robot := range w.robots {
				for lost := range min(k, step) + 1 {
					cell := at(w.Path(robot), step-lost)
					if other, taken := may[cell]; taken && other != robot {
						t.Fatalf("robots %d and %d can meet in cell %d at step %d", robot, other, cell, step)
					}
					may[cell] = robot
				}
			}
		}
	})
}

func TestRiskKeepsARobotBackFromAnothersHeels(t *testing.T) {
	site := testsite.Draw(`01........AB`)
	g := site.Grid
	token := NewToken(g)
	search := NewSearch(token, NewDistances(g))
	token.Place(0, []Cell{0}, 0)
	token.Place(1, []Cell{1}, 0)
	leader, _ := search.Find(Query{Robot: 1, Stops: []Stop{{Cell: 11}}})
	token.SetTail(1, leader.Tail)
	var arrivals []Step
	for _, weight := range []float64{0, 3, 30} {
		risk := NewRisk(0.1, weight)
		found, _ := search.Find(Query{Stops: []Stop{{Cell: 10}}, Risk: risk})
		token.SetTail(0, found.Tail)
		arrival := found.Tail[10].Enter
		if want := Cost(arrival)*StepCost + risk.Of(token, 0, 11, 0); found.Cost != want {
			t.Errorf("weight %v: the search says %d, and the path in the token costs %d", weight, found.Cost, want)
		}
		arrivals = append(arrivals, arrival)
	}
	if arrivals[0] != 10 || !slices.IsSorted(arrivals) || arrivals[2] < 12 {
		t.Errorf("arrivals with ever more weight on risk are %v", arrivals)
	}
}
