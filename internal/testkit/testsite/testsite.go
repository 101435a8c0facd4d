// Package testsite makes sites for tests and simulations: drawn as text, or at random.
package testsite

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/tokenfleet/tokenfleet/planning"
)

// Draw makes a site of one-metre cells from rows of text, the first being y = 0.
// '#' is an obstacle, a capital is a station of that name, 'p' is parking, a
// digit n is parking with robot "rn" on it, and '>' or '<' is one-way floor.
func Draw(picture string) *planning.Site {
	rows := strings.Fields(picture)
	grid, err := planning.NewGrid(len(rows[0]), len(rows))
	if err != nil {
		panic(err)
	}
	site := &planning.Site{Grid: grid, CellSize: 1}
	for y, row := range rows {
		for x, mark := range row {
			switch p := (planning.Point{X: x, Y: y}); {
			case mark == '#':
				grid.Block(p)
			case mark == '>':
				grid.Forbid(p, planning.West)
			case mark == '<':
				grid.Forbid(p, planning.East)
			case mark >= 'A' && mark <= 'Z':
				site.Stations = append(site.Stations, planning.Station{Name: string(mark), At: p})
			case mark >= '0' && mark <= '9':
				site.Robots = append(site.Robots, planning.Robot{Name: "r" + string(mark), Start: p})
				fallthrough
			case mark == 'p':
				site.Parking = append(site.Parking, planning.Parking{At: p})
			}
		}
	}
	slices.SortFunc(site.Robots, func(a, b planning.Robot) int { return strings.Compare(a.Name, b.Name) })
	return site
}

// Floor returns a small grid, of shelves with one-cell aisles or of clutter with
// dead ends, at times with one-way moves. Its free cells, which it also returns
// in random order, can all be reached from each other.
func Floor(random *rand.Rand, width, height int) (*planning.Grid, []planning.Point) {
	grid, err := planning.NewGrid(width, height)
	if err != nil {
		panic(err)
	}
	shelves, clutter, oneWay := random.Float64() < 0.4, 0.35*random.Float64(), random.IntN(3) == 0
	for c := range planning.Cell(grid.Size()) {
		p := grid.Point(c)
		if shelves && p.Y%2 == 1 && p.X%4 != 0 || !shelves && random.Float64() < clutter {
			grid.Block(p)
		}
		if oneWay && random.IntN(10) == 0 {
			grid.Forbid(p, planning.Direction(random.IntN(4)))
		}
	}
	regions := grid.Regions(func(planning.Cell) bool { return false })
	kept := regions[random.IntN(len(regions))]
	var floor []planning.Point
	for c, region := range regions {
		if p := grid.Point(planning.Cell(c)); region == kept && region != planning.NoRegion {
			floor = append(floor, p)
		} else {
			grid.Block(p)
		}
	}
	random.Shuffle(len(floor), func(i, j int) { floor[i], floor[j] = floor[j], floor[i] })
	return grid, floor
}

// Random returns a crowded, well-formed site of at least two robots and two
// stations, and at most the given numbers. The robots start on parking, of which so many cells are spare.
func Random(random *rand.Rand, robots, stations, spare int) *planning.Site {
	for {
		grid, floor := Floor(random, 6+random.IntN(6), 5+random.IntN(4))
		site := &planning.Site{Grid: grid, CellSize: 1}
		for _, p := range floor {
			before := *site
			switch n := len(site.Stations); {
			case n < stations && (n <= len(site.Parking) || len(site.Parking) == robots+spare):
				site.Stations = append(site.Stations, planning.Station{Name: fmt.Sprint("s", n), At: p, Pickup: true, Delivery: true})
			case len(site.Parking) < robots+spare:
				site.Parking = append(site.Parking, planning.Parking{Name: fmt.Sprint("p", len(site.Parking)), At: p})
			default:
				continue
			}
			if len(site.Flaws()) > 0 {
				*site = before
			}
		}
		for i := range len(site.Parking) - spare {
			site.Robots = append(site.Robots, planning.Robot{Name: fmt.Sprint("r", i), Start: site.Parking[i].At})
		}
		if len(site.Robots) >= 2 && len(site.Stations) >= 2 {
			return site
		}
	}
}
