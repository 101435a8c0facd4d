package testsite

import (
	"fmt"
	"math/rand/v2"

	"github.com/tokenfleet/tokenfleet/planning"
)

// kivaSizes are, by the number of robots: blocks of ten shelves across and down, and pairs of endpoint columns at each side.
var kivaSizes = map[int]struct{ across, down, pairs int }{50: {2, 5, 2}, 500: {8, 20, 2}, 2000: {16, 40, 4}}

// Kiva draws a warehouse for 50, 500 or 2,000 robots. The smallest is the 35 x 21 layout of H. Ma, J. Li, T. K. S. Kumar
// and S. Koenig, "Lifelong Multi-Agent Path Finding for Online Pickup and Delivery Tasks", 2017. The others repeat its pattern.
//
// Every cell beside a shelf is a station. Of the endpoints at the sides, a fixed random choice is parking, and the rest are stations.
func Kiva(robots int) *planning.Site {
	size := kivaSizes[robots]
	side := 3 * size.pairs
	grid, err := planning.NewGrid(2*side+11*size.across+1, 4*size.down+1)
	if err != nil {
		panic(err)
	}
	var stations, sides []planning.Point
	for cell := range planning.Cell(grid.Size()) {
		p := grid.Point(cell)
		switch edge := min(p.X, grid.Width()-1-p.X); {
		case p.Y == 0 || p.Y == grid.Height()-1:
		case edge < side && edge%3 != 0:
			sides = append(sides, p)
		case edge < side || (p.X-side)%11 == 0:
		case p.Y%4 == 2:
			grid.Block(p)
		case p.Y%2 == 1:
			stations = append(stations, p)
		}
	}
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(sides), func(i, j int) { sides[i], sides[j] = sides[j], sides[i] })
	site := &planning.Site{Grid: grid, CellSize: 1}
	for i, p := range sides[:robots] {
		site.Parking = append(site.Parking, planning.Parking{Name: fmt.Sprint("p", i), At: p})
		site.Robots = append(site.Robots, planning.Robot{Name: fmt.Sprint("r", i), Start: p})
	}
	for i, p := range append(stations, sides[robots:]...) {
		site.Stations = append(site.Stations, planning.Station{Name: fmt.Sprint("s", i), At: p, Pickup: true, Delivery: true})
	}
	return site
}
