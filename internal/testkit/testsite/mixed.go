package testsite

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// MixedGrid returns a well-formed hall with pillars and several kinds of robot, one of which is often wider than a cell.
// It has at least two robots and two stations, and at most the given numbers. The robots start on parking, and one more is spare.
func MixedGrid(random *rand.Rand, robots, stations int) *planning.Site {
	size := oneOf(random, 1, 1, 0.8, 1.2)
	kinds := []model.Kind{
		{Name: model.DefaultKind, RobotRadius: 0.3 * size, Tolerance: 0.15 * size},
		{Name: "tugger", RobotRadius: size * oneOf(random, 0.33, 0.45, 0.5, 0.7), Tolerance: 0.15 * size, Speed: oneOf(random, 0.5, 0.7), Acceleration: oneOf(random, 0, 0.5)},
		{Name: "runner", RobotRadius: 0.2 * size, Tolerance: 0.12 * size, Speed: 1.5},
	}[:2+random.IntN(2)]
	for tries := 0; ; tries++ {
		site := &planning.Site{Grid: hall(random), Kinds: kinds, CellSize: size, OriginX: between(random, -6, 2), OriginY: between(random, -6, 2)}
		// A hall that is too crowded has flaws, so later ones get fewer places.
		robots, stations := max(2, robots-tries/4), max(2, stations-tries/4)
		cells := random.Perm(site.Grid.Size())
		take := func(roomy bool) (p planning.Point) {
			i := max(0, slices.IndexFunc(cells, func(c int) bool { return isClear(site.Grid, site.Grid.Point(planning.Cell(c)), roomy) }))
			p, cells = site.Grid.Point(planning.Cell(cells[i])), slices.Delete(cells, i, i+1)
			return p
		}
		for i := range robots + 1 {
			kind := kinds[(i+1)%len(kinds)]
			p := take(kind.RobotRadius+kind.Tolerance > size/2)
			if site.Parking = append(site.Parking, planning.Parking{Name: fmt.Sprint("p", i), At: p}); i < robots {
				site.Robots = append(site.Robots, planning.Robot{Name: fmt.Sprint("r", i), Start: p, Yaw: between(random, -math.Pi, math.Pi), Kind: kind.Name})
			}
		}
		for i := range stations {
			s := planning.Station{Name: fmt.Sprint("s", i), At: take(i < 2), Pickup: true, Delivery: true}
			if random.IntN(3) == 0 {
				s.Face, s.Yaw = true, between(random, -math.Pi, math.Pi)
			}
			site.Stations = append(site.Stations, s)
		}
		if site.Validate() == nil && len(site.Flaws()) == 0 {
			return site
		}
	}
}

// isClear reports whether a cell is free and, if it is to be roomy, the eight around it too.
func isClear(grid *planning.Grid, p planning.Point, roomy bool) bool {
	for i := 0; roomy && i < 9; i++ {
		if !grid.Free(planning.Point{X: p.X + i%3 - 1, Y: p.Y + i/3 - 1}) {
			return false
		}
	}
	return grid.Free(p)
}

// hall returns an open floor with a few pillars and one-way moves.
func hall(random *rand.Rand) *planning.Grid {
	grid, err := planning.NewGrid(10+random.IntN(5), 8+random.IntN(4))
	if err != nil {
		panic(err)
	}
	pillars, oneWay := between(random, 0, 0.08), oneOf(random, 0, 0, 0.08)
	for c := range planning.Cell(grid.Size()) {
		if random.Float64() < pillars {
			grid.Block(grid.Point(c))
		}
		if random.Float64() < oneWay {
			grid.Forbid(grid.Point(c), planning.Direction(random.IntN(4)))
		}
	}
	return grid
}
