package coordinator

import (
	"slices"
	"strconv"
	"strings"

	"github.com/tokenfleet/tokenfleet/planning"
)

// floor is what the coordinator keeps per cell, and the operator's say over the whole site.
type floor struct {
	stations map[planning.Cell]*planning.Station
	names    map[string]planning.Cell
	endpoint []bool
	parking  []bool
	wanted   []int32 // stops still to be made here by robots that have a task
	claimed  []int32 // those of them that end a task
	awaited  []int32 // open tasks that deliver here

	closed map[planning.Cell]bool // each barred once in the token
	paused bool

	open      []int32        // regions of the floor with nothing barred
	served    map[int32]bool // those of them that have parking or a robot's start
	regions   []int32        // regions as they are now
	worked    map[int32]bool // those of them that have a robot in service
	anyCutOff bool
	stale     bool // bars have changed since regions was made

	flaws   []planning.Flaw // of the site as it was given
	audited bool
}

func newFloor(site *planning.Site) floor {
	g := site.Grid
	f := floor{
		stations: map[planning.Cell]*planning.Station{}, names: map[string]planning.Cell{},
		endpoint: make([]bool, g.Size()), parking: make([]bool, g.Size()),
		wanted: make([]int32, g.Size()), claimed: make([]int32, g.Size()), awaited: make([]int32, g.Size()),
		closed: map[planning.Cell]bool{}, served: map[int32]bool{}, worked: map[int32]bool{},
		open: g.Regions(func(planning.Cell) bool { return false }),
	}
	f.regions = f.open
	for i, station := range site.Stations {
		c := g.Cell(station.At)
		f.stations[c], f.endpoint[c] = &site.Stations[i], true
		if station.Name != "" {
			f.names[station.Name] = c
		}
	}
	for _, parking := range site.Parking {
		c := g.Cell(parking.At)
		f.parking[c], f.endpoint[c], f.served[f.open[c]] = true, true, true
	}
	for _, r := range site.Robots {
		f.served[f.open[g.Cell(r.Start)]] = true
	}
	return f
}

// station finds a station by its name, or by its cell as "12,7".
func (c *Coordinator) station(name string) (planning.Cell, bool) {
	if cell, ok := c.floor.names[name]; ok {
		return cell, true
	}
	left, right, _ := strings.Cut(name, ",")
	x, errX := strconv.Atoi(strings.TrimSpace(left))
	y, errY := strconv.Atoi(strings.TrimSpace(right))
	cell := c.grid.Cell(planning.Point{X: x, Y: y})
	return cell, errX == nil && errY == nil && c.floor.stations[cell] != nil
}

// bar keeps paths and releases out of a cell, and has those that go there mended.
func (c *Coordinator) bar(cell planning.Cell) {
	if !c.token.Barred(cell) {
		c.floor.stale = true
		c.disturb(cell)
	}
	c.token.Bar(cell)
}

func (c *Coordinator) unbar(cell planning.Cell) {
	if c.token.Unbar(cell); !c.token.Barred(cell) {
		c.floor.stale = true
	}
}

// guard makes the given cells the ones barred on a robot's account.
func (c *Coordinator) guard(r *robot, cells []planning.Cell) {
	slices.Sort(cells)
	if cells = slices.Compact(cells); slices.Equal(cells, r.guards) {
		return
	}
	for _, cell := range cells {
		c.bar(cell)
	}
	for _, cell := range r.guards {
		c.unbar(cell)
	}
	r.guards, r.unsaved = cells, true
}

// survey works out, after cells were barred or opened, which tasks are cut off.
func (c *Coordinator) survey() {
	f := &c.floor
	if !f.stale && !f.anyCutOff {
		return
	}
	if f.stale {
		f.regions = c.grid.Regions(c.token.Barred)
		c.budget.spend(c.grid.Size() / 4)
	}
	clear(f.worked)
	for r := range c.eachRobot {
		if f.stale {
			r.retryAt = 0
		}
		if r.inService {
			f.worked[f.regions[c.destination(r)]] = true
		}
	}
	f.stale, f.anyCutOff = false, false
	c.budget.spend(c.tasks.open / 8)
	for t := range c.tasks.each {
		c.checkCutOff(t)
	}
}

// connected reports whether robots can now drive between two cells, both ways.
func (c *Coordinator) connected(a, b planning.Cell) bool {
	return c.floor.regions[a] == c.floor.regions[b] && c.floor.regions[a] != planning.NoRegion
}

// checkCutOff marks a task whose stations are closed, or parted from each other or from every robot, and takes it from a robot that has not loaded it.
func (c *Coordinator) checkCutOff(t *task) {
	cutOff := !c.connected(t.pickup, t.delivery) ||
		len(c.floor.worked) > 0 && !c.floor.worked[c.floor.regions[t.pickup]]
	if r := t.robot; r != nil && (t.State == Carrying || t.Code == CodeReturning || c.stopReleased(r)) {
		cutOff = r.inService && !r.routed() && !r.handling && !c.connected(c.base(r), t.goal())
	} else if r != nil && cutOff {
		c.unassign(t)
	}
	if c.floor.anyCutOff = c.floor.anyCutOff || cutOff; cutOff == t.cutOff {
		return
	}
	t.cutOff = cutOff
	if t.Code != CodeReturning {
		t.Code, t.Reason = "", ""
		if cutOff {
			t.Code, t.Reason = CodeCutOff, "closed cells or a robot that is out of service are in the way"
		}
		c.report(t)
	}
}

func (c *Coordinator) points(cells []planning.Cell) []planning.Point {
	if len(cells) == 0 {
		return nil
	}
	points := make([]planning.Point, len(cells))
	for i, cell := range cells {
		points[i] = c.grid.Point(cell)
	}
	return points
}
