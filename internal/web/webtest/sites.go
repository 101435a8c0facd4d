package webtest

import (
	"fmt"
	"math/rand/v2"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Markup would run a script, and fetch something, if a page ever took it for HTML.
const Markup = `</script><img src=x onerror="window.injected=1">&amp;`

// Small is 12 x 7 cells, with robots r1 and r2 and room for more. Its stations are
// shelf, dock, one named Markup, and gate and bay, which ask for confirmation.
func Small() *planning.Site {
	grid, _ := planning.NewGrid(12, 7) // within the limits
	at := func(x, y int) planning.Point { return planning.Point{X: x, Y: y} }
	for x := 4; x < 8; x++ {
		grid.Block(at(x, 3))
		grid.Forbid(at(x, 4), planning.West)
	}
	site := &planning.Site{Grid: grid, CellSize: 1.25, OriginX: -3, OriginY: 2}
	site.Stations = []planning.Station{
		{Name: "shelf", At: at(3, 0)}, {Name: "dock", At: at(11, 5)}, {Name: Markup, At: at(7, 6)},
		{Name: "gate", At: at(3, 6), Confirm: true}, {Name: "bay", At: at(11, 1), Confirm: true},
	}
	for y := 0; y < 7; y += 2 {
		site.Parking = append(site.Parking, planning.Parking{Name: fmt.Sprint("p", y), At: at(0, y)})
	}
	site.Robots = []planning.Robot{{Name: "r1", Start: at(0, 0)}, {Name: "r2", Start: at(0, 4)}}
	return site
}

// Large is a warehouse of 170 x 101 cells with 500 robots.
func Large() *planning.Site {
	const width, height, margin = 170, 101, 20
	grid, _ := planning.NewGrid(width, height) // within the limits
	site := &planning.Site{Grid: grid, CellSize: 1}
	for c := range planning.Cell(grid.Size()) {
		p := grid.Point(c)
		fromWall := min(p.X, width-1-p.X)
		switch shelf := fromWall >= margin && p.Y%4 == 2 && p.X%13 > 1; {
		case shelf && p.X%13%3 == 0:
			site.Stations = append(site.Stations, planning.Station{Name: fmt.Sprintf("%d,%d", p.X, p.Y), At: p})
		case shelf:
			grid.Block(p)
		case fromWall < 15 && fromWall%3 == 1 && p.Y%2 == 1:
			site.Parking = append(site.Parking, planning.Parking{At: p})
			site.Robots = append(site.Robots, planning.Robot{Name: fmt.Sprint("robot", len(site.Robots)), Start: p})
		}
	}
	return site
}

// Tasks draws tasks between a site's stations.
func Tasks(site *planning.Site, count int) []model.Task {
	random := rand.New(rand.NewPCG(1, 2))
	tasks := make([]model.Task, count)
	for i := range tasks {
		from := random.IntN(len(site.Stations))
		to := (from + 1 + random.IntN(len(site.Stations)-1)) % len(site.Stations)
		tasks[i] = model.Task{ID: fmt.Sprint("order-", i+1), Pickup: site.Stations[from].Name, Delivery: site.Stations[to].Name}
	}
	return tasks
}
