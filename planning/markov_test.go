package planning_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	. "github.com/tokenfleet/tokenfleet/planning"
)

// dense is the thesis's Markov chain of a path, with one state per step.
type dense struct {
	cells      []Cell
	transition *mat.Dense
}

func newDense(path []Visit, pd float64) dense {
	n := int(path[len(path)-1].Enter) + 1
	d := dense{transition: mat.NewDense(n, n, nil)}
	for i := range n {
		d.cells = append(d.cells, at(path, Step(i)))
		if d.transition.Set(i, i, 1); i+1 < n {
			d.transition.Set(i, i, pd)
			d.transition.Set(i, i+1, 1-pd)
		}
	}
	return d
}

func (d dense) in(cell Cell, step int) (p float64) {
	var power mat.Dense
	power.Pow(d.transition, step)
	for i, c := range d.cells {
		if c == cell {
			p += power.At(0, i)
		}
	}
	return p
}

func TestCollisionAgreesWithPowersOfTheTransitionMatrix(t *testing.T) {
	risky := 0
	rapid.Check(t, func(t *rapid.T) {
		pd := rapid.Float64Range(0, 0.6).Draw(t, "pd")
		w := newTraffic(seeded(t), 0)
		found, ok := w.search.Find(Query{Stops: w.stops(1)})
		if !ok {
			return
		}
		want, own := 0.0, newDense(found.Tail, pd)
		for step, cell := range own.cells {
			empty := 1.0
			for robot := 1; robot < w.robots; robot++ {
				empty *= 1 - newDense(w.Path(robot), pd).in(cell, step)
			}
			want += own.in(cell, step) * (1 - empty)
		}
		if got, _ := NewChain(pd).Collision(w.Token, 0, found.Tail, 0, math.Inf(1)); math.Abs(got-want) > 1e-9 {
			t.Fatalf("the collision probability is %v, and by matrices %v", got, want)
		}
		if want > 0.01 {
			risky++
		}
	})
	if risky < 20 {
		t.Errorf("only %d cases had any risk", risky)
	}
}

func TestOccupancyAgreesWithMonteCarlo(t *testing.T) {
	const runs = 4000
	random := rand.New(rand.NewPCG(1, 0))
	for _, pd := range []float64{0.02, 0.1, 0.5} {
		chain := NewChain(pd)
		for _, steps := range []Step{1, 7, 40, 600} {
			ended := make([]float64, steps+1)
			for range runs {
				progress := 0
				for range steps {
					if random.Float64() >= pd {
						progress++
					}
				}
				ended[progress] += 1.0 / runs
			}
			for i := range steps {
				got, want := chain.Occupancy(steps, i, i+1), ended[i]+ended[i+1]
				if math.Abs(got-want) > 5*math.Sqrt(max(got*(1-got), 0)/runs)+1e-3 {
					t.Errorf("pd %v: after %d steps a robot is at %d or the next with %v, and by trial %v", pd, steps, i, got, want)
				}
			}
		}
	}
}
