package shift

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/planning"
)

var shippedSites = sync.OnceValues(func() (map[string]*planning.Site, error) {
	sites := map[string]*planning.Site{}
	for _, name := range maps.Shipped() {
		scenario, err := maps.Load(name, 0)
		if err != nil {
			return nil, err
		}
		sites[name] = scenario.Site
	}
	return sites, nil
})

// drawSite returns a random site, or a shipped one. Those are drawn the less often the more they cost to run.
func drawSite(d dice) (name string, site *planning.Site, err error) {
	switch n := d.IntN(200); {
	case n == 0:
		name = "larger-52"
	case n < 3:
		name = "large-24"
	case n < 8:
		name = "large-12"
	case n < 28:
		name = "small-8"
	case n < 48:
		name = "small-4"
	}
	if name == "" {
		for site == nil {
			site = randomSite(d)
		}
		name = fmt.Sprintf("random %dx%d", site.Grid.Width(), site.Grid.Height())
	} else {
		sites, err := shippedSites()
		if err != nil {
			return "", nil, err
		}
		own := *sites[name]
		site, own.Stations = &own, slices.Clone(own.Stations)
	}
	for i := range site.Stations {
		s := &site.Stations[i]
		if s.Confirm = d.chance(0.2); d.chance(0.3) {
			s.Dwell = d.seconds(0.5, 3)
		}
	}
	return name, site, nil
}

// randomSite tries to make a small, crowded, well-formed site, with one-cell aisles, dead ends and one-way moves.
func randomSite(d dice) *planning.Site {
	grid, floor := randomFloor(d)
	site := &planning.Site{Grid: grid, CellSize: pick(d, 1, 1, 0.8, 1.2)}
	if d.chance(0.5) { // the map frame's origin, which reset odometry reports, then lies on the floor
		site.OriginX, site.OriginY = -d.between(0, 5), -d.between(0, 4)
	}
	robots, stations := 2+d.IntN(4), 2+d.IntN(5)
	d.Shuffle(len(floor), func(i, j int) { floor[i], floor[j] = floor[j], floor[i] })
	for _, p := range floor {
		before := *site
		switch {
		case len(site.Stations) < stations:
			site.Stations = append(site.Stations, planning.Station{Name: fmt.Sprint("s", len(site.Stations)), At: p, Pickup: true, Delivery: true})
		case len(site.Parking) <= robots: // one to spare, for a robot that joins
			site.Parking = append(site.Parking, planning.Parking{Name: fmt.Sprint("p", len(site.Parking)), At: p})
		default:
			continue
		}
		if len(site.Flaws()) > 0 {
			*site = before
		}
	}
	for i, parking := range site.Parking[:min(robots, len(site.Parking))] {
		site.Robots = append(site.Robots, planning.Robot{Name: fmt.Sprint("r", i), Start: parking.At, Yaw: d.between(-math.Pi, math.Pi)})
	}
	if len(site.Robots) < 2 || len(site.Flaws()) > 0 {
		return nil
	}
	return site
}

// randomFloor returns a grid on which every free cell can be reached from every other, and those cells.
func randomFloor(d dice) (*planning.Grid, []planning.Point) {
	grid, _ := planning.NewGrid(6+d.IntN(6), 5+d.IntN(4)) // within the limits
	shelves, clutter, oneWay := d.chance(0.4), d.between(0, 0.3), pick(d, 0, 0, 0.1)
	for c := range planning.Cell(grid.Size()) {
		p := grid.Point(c)
		if shelves && p.Y%2 == 1 && p.X%4 != 0 || !shelves && d.chance(clutter) {
			grid.Block(p)
		}
		if d.chance(oneWay) {
			grid.Forbid(p, planning.Direction(d.IntN(4)))
		}
	}
	hub := grid.Point(planning.Cell(d.IntN(grid.Size())))
	out := flood(hub, grid.Allows)
	in := flood(hub, func(p planning.Point, way planning.Direction) bool { return grid.Allows(p.Step(way), way.Opposite()) })
	var floor []planning.Point
	for c := range planning.Cell(grid.Size()) {
		if p := grid.Point(c); grid.Free(p) && out[p] && in[p] {
			floor = append(floor, p)
		} else {
			grid.Block(p)
		}
	}
	return grid, floor
}

func flood(from planning.Point, allows func(planning.Point, planning.Direction) bool) map[planning.Point]bool {
	reached := map[planning.Point]bool{from: true}
	for queue := []planning.Point{from}; len(queue) > 0; queue = queue[1:] {
		for way := planning.East; way <= planning.South; way++ {
			if next := queue[0].Step(way); allows(queue[0], way) && !reached[next] {
				reached[next], queue = true, append(queue, next)
			}
		}
	}
	return reached
}
