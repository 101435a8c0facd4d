package importer

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/tokenfleet/tokenfleet/planning"
)

// The moves in which traffic must be able to pass a cell for it to be taken.
const (
	sidestep    = 4  // through the next lane
	shortDetour = 12 // round a pillar or a short shelf
	longDetour  = 100
)

// preference is a kind of place for a station or parking.
type preference struct {
	lanes  int // in front of it, with a wall behind; 0 is anywhere
	detour int
}

// preferences are used up in this order.
var preferences = []preference{{2, sidestep}, {1, sidestep}, {0, sidestep}, {0, shortDetour}, {0, longDetour}}

// proposal chooses cells. Its generator has a fixed seed, so a map always gives the same site.
type proposal struct {
	*aisles
	rng                              *rand.Rand
	chosen                           []planning.Cell
	stations, pickups, drops, spaces []planning.Cell
}

// propose adds stations, and parking with a robot on each. Stations that the map marks are used before any others.
func (r *Result) propose(m marks, o Options) error {
	site := r.Scenario.Site
	// A tight floor may hold more in another order; a large one is not worth the wait.
	attempts := max(1, min(20, 100_000/site.Grid.Size()))
	most := 0
	for seed := range uint64(attempts) {
		p := &proposal{aisles: newAisles(site.Grid), rng: rand.New(rand.NewPCG(seed, 0))}
		p.avoid(site)
		p.choose(m, o)
		most = max(most, len(p.chosen))
		if len(p.spaces) == o.Robots && p.stationCount() >= o.Stations {
			p.furnish(site)
			if marked := len(m.shelves) + len(m.workstations); o.Stations == 0 && p.stationCount() < marked {
				r.warnf("%d of the map's %d stations are left as floor: a robot resting on them would cut others off, or close an aisle",
					marked-p.stationCount(), marked)
			}
			return nil
		}
	}
	return fmt.Errorf("its %d free cells have room for only about %d stations and parking together, if each is to be reached "+
		"past the others; lower --stations or --robots", FreeCells(site.Grid), most)
}

// avoid takes the places that the site has already out of the aisles. If one is in the way, traffic is left to pass it.
func (p *proposal) avoid(site *planning.Site) {
	for _, at := range placesOf(site) {
		if c := p.grid.Cell(*at); c != planning.NoCell && !slices.Contains(p.chosen, c) {
			p.take(c, longDetour)
			p.chosen = append(p.chosen, c)
		}
	}
}

func (p *proposal) stationCount() int { return len(p.stations) + len(p.pickups) + len(p.drops) }

func (p *proposal) choose(m marks, o Options) {
	floor := make([]planning.Cell, 0, len(p.open))
	for c, open := range p.open {
		if open {
			floor = append(floor, planning.Cell(c))
		}
	}
	if o.Stations == 0 {
		p.drops, p.pickups = p.takeAll(m.workstations), p.takeAll(m.shelves)
	} else {
		p.drops = p.pick(m.workstations, o.Stations/2, preferences[:4])
		p.pickups = p.pick(m.shelves, o.Stations-len(p.drops), preferences[:4])
		p.stations = p.pick(floor, o.Stations-p.stationCount(), preferences)
	}
	if len(p.drops) == 0 || len(p.pickups) == 0 { // with one kind alone, no task could be drawn
		p.stations, p.pickups, p.drops = slices.Concat(p.stations, p.pickups, p.drops), nil, nil
	}
	p.spaces = p.pick(floor, o.Robots, preferences)
}

// takeAll takes every one of the cells that traffic has a short way round.
func (p *proposal) takeAll(cells []planning.Cell) []planning.Cell {
	start := len(p.chosen)
	for _, detour := range []int{sidestep, shortDetour} {
		for _, c := range cells {
			if p.take(c, detour) {
				p.chosen = append(p.chosen, c)
			}
		}
	}
	return slices.Clone(p.chosen[start:])
}

// pick takes up to n of the cells, of the best kinds, as far from each other and from those chosen before as it can.
func (p *proposal) pick(cells []planning.Cell, n int, kinds []preference) []planning.Cell {
	cells = slices.Clone(cells)
	p.rng.Shuffle(len(cells), func(i, j int) { cells[i], cells[j] = cells[j], cells[i] })
	start, goal := len(p.chosen), len(p.chosen)+n
	for _, kind := range kinds {
		for spacing := 2 * int(math.Sqrt(float64(p.grid.Size()/max(1, goal)))); len(p.chosen) < goal; spacing = spacing * 4 / 5 {
			p.sweep(cells, kind, spacing, goal)
			if spacing == 0 {
				break
			}
		}
	}
	return slices.Clone(p.chosen[start:])
}

// sweep takes cells of one kind that have no chosen one within spacing cells, until goal are chosen.
func (p *proposal) sweep(cells []planning.Cell, kind preference, spacing, goal int) {
	near := make([]bool, p.grid.Size())
	surround := func(c planning.Cell) {
		at := p.grid.Point(c)
		for y := max(0, at.Y-spacing); y <= min(p.grid.Height()-1, at.Y+spacing); y++ {
			for x := max(0, at.X-spacing); x <= min(p.grid.Width()-1, at.X+spacing); x++ {
				near[y*p.grid.Width()+x] = true
			}
		}
	}
	for _, c := range p.chosen {
		surround(c)
	}
	for _, c := range cells {
		if len(p.chosen) < goal && !near[c] && (kind.lanes == 0 || p.atWall(c, kind.lanes)) && p.take(c, kind.detour) {
			p.chosen = append(p.chosen, c)
			surround(c)
		}
	}
}

// furnish names what was chosen in reading order, and puts it on the site.
func (p *proposal) furnish(site *planning.Site) {
	inOrder := func(cells []planning.Cell) []planning.Cell {
		return slices.SortedFunc(slices.Values(cells), func(a, b planning.Cell) int {
			return cmp.Or(p.grid.Point(b).Y-p.grid.Point(a).Y, int(a-b))
		})
	}
	names := namesOf(site)
	stations := func(cells []planning.Cell, name string, pickup, delivery bool) {
		for _, c := range inOrder(cells) {
			site.Stations = append(site.Stations, planning.Station{Name: names.next(name), At: p.grid.Point(c), Pickup: pickup, Delivery: delivery})
		}
	}
	stations(p.stations, "station", true, true)
	stations(p.drops, "dock", false, true)
	stations(p.pickups, "shelf", true, false)
	for _, c := range inOrder(p.spaces) {
		d, _ := p.wayOut(c)
		addRobot(site, names, p.grid.Point(c), [4]float64{0, 1.5708, 3.14159, -1.5708}[d])
	}
}

// addRobot adds a parking with a robot on it.
func addRobot(site *planning.Site, names *names, at planning.Point, yaw float64) {
	site.Parking = append(site.Parking, planning.Parking{Name: names.next("park"), At: at})
	site.Robots = append(site.Robots, planning.Robot{Name: names.next("robot"), Start: at, Yaw: yaw})
}

// names hands out numbered names that a site does not use yet.
type names struct {
	used map[string]bool
	last map[string]int
}

func namesOf(site *planning.Site) *names {
	n := &names{map[string]bool{}, map[string]int{}}
	for _, s := range site.Stations {
		n.used[s.Name] = true
	}
	for _, p := range site.Parking {
		n.used[p.Name] = true
	}
	for _, r := range site.Robots {
		n.used[r.Name] = true
	}
	return n
}

func (n *names) next(stem string) string {
	for {
		n.last[stem]++
		if name := stem + strconv.Itoa(n.last[stem]); !n.used[name] {
			return name
		}
	}
}
