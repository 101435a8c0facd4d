package planning_test

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	. "github.com/tokenfleet/tokenfleet/planning"
)

// order lists who passes each cell, first to last.
func (w *traffic) order() map[Cell][]int {
	order := map[Cell][]int{}
	for _, cell := range w.cells {
		w.Visitors(cell, 0, Forever, func(robot int) { order[cell] = append(order[cell], robot) })
	}
	return order
}

func TestRetimeKeepsTheOrderAndGivesAValidPlanThatWastesNoStep(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		headway := rapid.Int32Range(0, 1).Draw(t, "headway")
		w := newTraffic(seeded(t), headway)
		before := w.order()
		timing := Timing{Headway: headway}
		for range w.robots {
			timing.Next = append(timing.Next, 1+w.random.Int32N(3)*w.random.Int32N(4))
		}
		if !w.Retime(timing) {
			t.Fatal("the order has a cycle")
		}
		w.requireValid(t, headway)
		for cell, robots := range w.order() {
			if !slices.Equal(robots, before[cell]) {
				t.Fatalf("the order in cell %d was %v and is %v", cell, before[cell], robots)
			}
		}
		for robot := range w.robots {
			path := w.Path(robot)
			for i, v := range path[1:] {
				earliest := path[i].Enter + path[i].Stay + 1
				if i == 0 {
					earliest = timing.Next[robot]
				}
				if v.Enter < earliest || v.Enter > earliest && w.occupant(robot, v.Cell, v.Enter-1-headway, 0) == Nobody {
					t.Fatalf("robot %d could enter at %d, and does at %v", robot, earliest, v)
				}
			}
		}
	})
}

func TestReleasingInAnyOrderSharesNoCellAndGetsEveryRobotToItsEnd(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := newTraffic(seeded(t), 0)
		for idle := 0; idle < 50*w.robots; idle++ {
			if robot := w.random.IntN(w.robots); w.random.IntN(2) == 0 && w.Release(robot) {
				idle = 0
			} else if w.Held(robot) > 1 && w.random.IntN(2) == 0 {
				w.Advance(robot)
				idle = 0
			}
			held := map[Cell]bool{}
			for robot := range w.robots {
				for _, v := range w.Path(robot)[:w.Held(robot)] {
					if held[v.Cell] || w.Holder(v.Cell) != robot {
						t.Fatalf("cell %d is released twice", v.Cell)
					}
					held[v.Cell] = true
				}
			}
		}
		for robot := range w.robots {
			if len(w.Path(robot)) > 1 {
				t.Fatalf("robot %d is deadlocked on %v", robot, w.Path(robot))
			}
		}
	})
}

func TestRetimeReportsASwap(t *testing.T) {
	grid, _ := NewGrid(2, 1)
	token := NewToken(grid)
	for robot := range 2 {
		token.Place(robot, []Cell{Cell(robot)}, 0)
	}
	token.SetTail(0, []Visit{{Cell: 0}, {Cell: 1, Enter: 1}})
	token.SetTail(1, []Visit{{Cell: 1}, {Cell: 0, Enter: 1}})
	if token.Retime(Timing{Next: []Step{1, 1}}) || token.Release(0) || token.Release(1) {
		t.Error("two robots were let through each other")
	}
}
