package webtest

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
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

// East and North are where the site Storeys lies, as a site in UTM coordinates does.
const (
	East  = 690_000.0
	North = 9_300_000.0
)

// Upstairs names the second level of Storeys.
const Upstairs = "L2" + Markup

// Storeys has lanes on the levels L1 and Upstairs, in metres from East and North. Its pieces are about 1 m long.
// On L1, the robot small is at (0, 0) and the robot big at (0, 6). The robot above is at (3, 0) on the other level.
func Storeys() *planning.Site {
	site := &planning.Site{CellSize: 1, Kinds: []model.Kind{
		{Name: model.DefaultKind, RobotRadius: 0.3, Tolerance: 0.15}, {Name: Markup, RobotRadius: 0.6, Tolerance: 0.15},
	}}
	node := func(name string, x, y float64, level string) {
		site.Nodes = append(site.Nodes, model.Node{Name: name, X: East + x, Y: North + y, Level: level})
	}
	node("p1", 0, 0, "L1")
	node("p2", 0, 6, "L1")
	node("p3", 8, -4, "L1")
	node("west", 4, 3, "L1")
	node("south", 8, 0, "L1")
	node(Markup, 12, 3, "L1")
	node("shelf", 16, 6, "L1")
	node("dock", 16, 0, "L1")
	node("loft", 3, 0, Upstairs)
	node("attic", 9, 8, Upstairs)
	site.Lanes = []model.Lane{
		{From: "p1", To: "west"}, {From: "p2", To: "west"}, {From: "p3", To: "south"},
		{From: "west", To: "south", OneWay: true}, {From: "south", To: Markup, OneWay: true},
		{From: Markup, To: "west", OneWay: true, Speed: 0.5, Door: Markup},
		{From: Markup, To: "shelf", Kinds: []string{model.DefaultKind}}, {From: Markup, To: "dock"}, {From: "loft", To: "attic"},
	}
	at := lanegraph.Points(site.Nodes)
	site.Stations = []planning.Station{{Name: "shelf", At: at[6], Face: true, Yaw: math.Pi / 2, Confirm: true}, {Name: "dock", At: at[7]}}
	site.Parking = []planning.Parking{{Name: "p1", At: at[0]}, {Name: "p2", At: at[1], Charger: true}, {Name: "p3", At: at[2]}, {Name: "loft", At: at[8]}}
	site.Robots = []planning.Robot{{Name: "small", Start: at[0]}, {Name: "big", Start: at[1], Kind: Markup}, {Name: "above", Start: at[8]}}
	return site
}
