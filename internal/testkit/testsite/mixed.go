package testsite

import (
	"fmt"
	"math"
	"math/rand/v2"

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
	for {
		site := &planning.Site{Grid: hall(random), Kinds: kinds, CellSize: size, OriginX: between(random, -6, 2), OriginY: between(random, -6, 2)}
		for _, c := range random.Perm(site.Grid.Size())[:60] {
			before, p := *site, site.Grid.Point(planning.Cell(c))
			switch n := len(site.Stations); {
			case n < stations && (n < len(site.Parking) || len(site.Parking) > robots):
				s := planning.Station{Name: fmt.Sprint("s", n), At: p, Pickup: true, Delivery: true}
				if random.IntN(3) == 0 {
					s.Face, s.Yaw = true, between(random, -math.Pi, math.Pi)
				}
				site.Stations = append(site.Stations, s)
			case len(site.Parking) <= robots:
				site.Parking = append(site.Parking, planning.Parking{Name: fmt.Sprint("p", len(site.Parking)), At: p})
				if i := len(site.Robots); i < robots {
					site.Robots = append(site.Robots, planning.Robot{Name: fmt.Sprint("r", i), Start: p, Yaw: between(random, -math.Pi, math.Pi), Kind: kinds[(i+1)%len(kinds)].Name})
				}
			default:
				continue
			}
			if site.Validate() != nil || len(site.Flaws()) > 0 {
				*site = before
			}
		}
		if len(site.Robots) >= 2 && len(site.Stations) >= 2 {
			return site
		}
	}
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
