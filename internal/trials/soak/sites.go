package soak

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/tokenfleet/tokenfleet/internal/testkit/testsite"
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

// drawSite returns a random site, or a shipped one. One in ten has 20 robots or more.
func drawSite(d dice) (name string, site *planning.Site, err error) {
	n := d.IntN(200)
	switch {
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
		if n < 65 {
			site = largeSite(d)
		} else {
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
	return name, withStaff(d, site), nil
}

// drawLaneSite returns random lanes, or a grid with several kinds of robot. One in twenty has 8 robots or more.
func drawLaneSite(d dice) (string, *planning.Site, error) {
	n, robots, stations := d.IntN(20), 2+d.IntN(4), 2+d.IntN(5)
	if n < 3 {
		site := testsite.MixedGrid(d.Rand, robots, stations)
		return fmt.Sprintf("random %dx%d with %d kinds", site.Grid.Width(), site.Grid.Height(), len(site.Kinds)), withStaff(d, site), nil
	}
	if n == 3 {
		robots, stations = 8+d.IntN(10), 6+d.IntN(10)
	}
	site := testsite.Lanes(d.Rand, robots, stations, 1)
	return fmt.Sprintf("%d random lanes with %d kinds", len(site.Lanes), len(site.Kinds)), withStaff(d, site), nil
}

// withStaff gives some of a site's stations a dwell time, or someone who confirms.
func withStaff(d dice, site *planning.Site) *planning.Site {
	for i := range site.Stations {
		s := &site.Stations[i]
		if s.Confirm = d.chance(0.2); d.chance(0.3) {
			s.Dwell = d.seconds(0.5, 3)
		}
	}
	return site
}

// randomSite returns a small, crowded site with parking to spare for a robot that joins.
func randomSite(d dice) *planning.Site {
	site := testsite.Random(d.Rand, 2+d.IntN(4), 2+d.IntN(5), 1)
	if site.CellSize = pick(d, 1, 1, 0.8, 1.2); d.chance(0.5) { // the origin, which reset odometry reports, then lies on the floor
		site.OriginX, site.OriginY = -d.between(0, 5), -d.between(0, 4)
	}
	for i := range site.Robots {
		site.Robots[i].Yaw = d.between(-math.Pi, math.Pi)
	}
	return site
}

// largeSite returns a warehouse for 20 to 100 robots: one-cell aisles round blocks of bays, each a station, parking or a shelf.
func largeSite(d dice) *planning.Site {
	const blockWidth, blockHeight, bays = 6, 3, 10
	robots := 20 + int(81*math.Pow(d.Float64(), 4))
	columns := 3 + d.IntN(3)
	rows := (5*robots/2+bays*columns-1)/(bays*columns) + d.IntN(2)
	grid, _ := planning.NewGrid(columns*blockWidth+1, rows*blockHeight+1) // well within the limits
	site := &planning.Site{Grid: grid, CellSize: 1}
	for _, c := range d.Perm(grid.Size()) {
		switch p, n := grid.Point(planning.Cell(c)), len(site.Stations); {
		case p.X%blockWidth == 0 || p.Y%blockHeight == 0:
		case len(site.Parking) <= robots:
			site.Parking = append(site.Parking, planning.Parking{Name: fmt.Sprint("p", len(site.Parking)), At: p})
		case n < robots:
			site.Stations = append(site.Stations, planning.Station{Name: fmt.Sprint("s", n), At: p, Pickup: true, Delivery: true})
		default:
			grid.Block(p)
		}
	}
	for i, parking := range site.Parking[:robots] {
		site.Robots = append(site.Robots, planning.Robot{Name: fmt.Sprint("r", i), Start: parking.At})
	}
	return site
}
