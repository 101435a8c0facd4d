package planning_test

import (
	"flag"
	"math/rand/v2"
	"os"
	"testing"

	"pgregory.net/rapid"

	"github.com/tokenfleet/tokenfleet/internal/testkit/testsite"
	. "github.com/tokenfleet/tokenfleet/planning"
)

// TestMain makes the property tests repeatable. -rapid.seed=0 draws afresh.
func TestMain(m *testing.M) {
	if flag.Set("rapid.seed", "1") != nil || flag.Set("rapid.checks", "1000") != nil || flag.Set("rapid.nofailfile", "true") != nil {
		panic("rapid's flags have changed")
	}
	os.Exit(m.Run())
}

func seeded(t *rapid.T) *rand.Rand { return rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)) }

// traffic is a small floor with robots whose paths were planned one after the other.
type traffic struct {
	*Token
	grid   *Grid
	search *Search
	cells  []Cell
	robots int
	random *rand.Rand
}

func newTraffic(random *rand.Rand, gap Step) *traffic {
	grid, floor := testsite.Floor(random, 3+random.IntN(4), 3+random.IntN(3))
	if len(floor) < 6 {
		return newTraffic(random, gap)
	}
	w := &traffic{Token: NewToken(grid), grid: grid, robots: 2 + random.IntN(len(floor)/2), random: random}
	w.search = NewSearch(w.Token, NewDistances(grid))
	for _, p := range floor {
		w.cells = append(w.cells, grid.Cell(p))
	}
	for robot := range w.robots {
		w.Place(robot, w.cells[robot:robot+1], 0)
	}
	for range 3 {
		for robot := 1; robot < w.robots; robot++ {
			if found, ok := w.search.Find(Query{Robot: robot, Stops: w.stops(0), Gap: gap}); ok {
				w.SetTail(robot, found.Tail)
			}
		}
	}
	return w
}

func (w *traffic) stops(longestDwell Step) []Stop {
	stops := make([]Stop, 1+w.random.IntN(MaxStops))
	for i := range stops {
		stops[i] = Stop{w.cells[w.random.IntN(len(w.cells))], w.random.Int32N(longestDwell + 1)}
	}
	return stops
}

// at returns where a path has its robot at a step.
func at(path []Visit, step Step) Cell {
	cell := path[0].Cell
	for _, v := range path {
		if v.Enter <= step {
			cell = v.Cell
		}
	}
	return cell
}

// horizon returns the step from which every robot rests.
func (w *traffic) horizon() (last Step) {
	for robot := range w.robots {
		path := w.Path(robot)
		last = max(last, path[len(path)-1].Enter)
	}
	return last
}

// occupant returns the robot other than the given one that is in a cell within gap steps of a step, or Nobody.
func (w *traffic) occupant(except int, cell Cell, step, gap Step) int {
	for robot := range w.robots {
		for s := max(step-gap, 0); robot != except && s <= step+gap; s++ {
			if at(w.Path(robot), s) == cell {
				return robot
			}
		}
	}
	return Nobody
}

// legal reports whether a robot may be in one cell at a step and in another at the next.
func (w *traffic) legal(robot int, from, to Cell, step, gap Step) bool {
	if w.occupant(robot, to, step+1, gap) != Nobody {
		return false
	}
	for cell := to; from != to; {
		other := w.occupant(robot, cell, step, 0)
		if other == Nobody {
			break
		}
		if cell = at(w.Path(other), step+1); cell == from {
			return false // a swap or a rotation
		}
	}
	return true
}

func (w *traffic) requireValid(t *rapid.T, gap Step) {
	for robot := range w.robots {
		path := w.Path(robot)
		for step := range w.horizon() + 1 {
			from, to := at(path, step), at(path, step+1)
			if from != to && w.grid.Next(from, w.grid.Heading(from, to)) != to || !w.legal(robot, from, to, step, gap) {
				t.Fatalf("robot %d makes an illegal move after step %d of %v", robot, step, path)
			}
		}
	}
}
