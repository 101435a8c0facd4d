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
	wanted   []int32                 // stops still to be made here by robots that have a task
	claimed  []int32                 // those of them that end a task
	awaited  []int32                 // open tasks that deliver here
	dormant  map[planning.Cell]int32 // those of the claims whose robot is out of service or cut off
	working  int                     // robots in service

	confirm []bool                 // a station that asks for confirmation
	prompt  []bool                 // one where the last came at once
	traps   map[planning.Cell]bool // what endsPath has found since cells were last closed or opened

	closed map[planning.Cell]bool // each barred once in the token
	paused bool

	open      []int32        // regions of the floor with nothing barred
	served    map[int32]bool // those of them that have parking or a robot's start
	bars      int
	reach     *reach                  // as the floor is now
	workers   map[int32]planning.Cell // for each of its regions that has any, where a robot in service is bound
	worked    map[int32]bool          // whether those robots can get to a region, once asked
	anyCutOff bool
	stale     bool // bars have changed since reach was made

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
		workers: map[int32]planning.Cell{}, dormant: map[planning.Cell]int32{}, traps: map[planning.Cell]bool{},
		confirm: make([]bool, g.Size()), prompt: make([]bool, g.Size()),
		reach: newReach(g, func(planning.Cell) bool { return false }),
	}
	f.open = f.reach.region
	for i, station := range site.Stations {
		c := g.Cell(station.At)
		f.stations[c], f.endpoint[c] = &site.Stations[i], true
		f.confirm[c] = station.Confirm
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
	c.floor.stale = c.floor.stale || !c.token.Barred(cell)
	c.floor.bars++
	c.token.Bar(cell)
	c.disturb(cell)
}

func (c *Coordinator) unbar(cell planning.Cell) {
	c.floor.bars--
	if c.token.Unbar(cell); !c.token.Barred(cell) {
		c.floor.stale = true
	}
}

// survey works out, once a step, which robots are at work and which tasks are cut off.
func (c *Coordinator) survey() {
	f := &c.floor
	clear(f.dormant)
	f.working = 0
	for r := range c.eachRobot {
		if r.inService {
			f.working++
			c.excuseQueue(r)
		}
		if t := r.task; t != nil && (!r.inService || t.cutOff) {
			f.dormant[t.goal()]++
		}
	}
	if !f.stale && !f.anyCutOff && (f.bars == 0 || len(f.reach.next) == 0) {
		return
	}
	if f.stale {
		f.reach = newReach(c.grid, c.token.Barred)
		c.budget.spend(c.grid.Size() / 4)
	}
	clear(f.workers)
	clear(f.worked)
	for r := range c.eachRobot {
		if f.stale {
			r.retryAt = 0
		}
		if r.inService {
			f.workers[f.reach.region[c.destination(r)]] = c.destination(r)
		}
	}
	f.stale, f.anyCutOff = false, false
	c.budget.spend(c.tasks.open / 8)
	for t := range c.tasks.each {
		c.checkCutOff(t)
	}
}

// leads reports whether a robot can now drive from one cell to another.
func (c *Coordinator) leads(from, to planning.Cell) bool { return c.floor.reach.leads(from, to) }

func (c *Coordinator) leadsToParking(from planning.Cell) bool {
	return slices.ContainsFunc(c.site.Parking, func(p planning.Parking) bool { return c.leads(from, c.grid.Cell(p.At)) })
}

// worked reports whether a robot in service can get to a cell. With none in service, no cell is to blame.
func (c *Coordinator) worked(cell planning.Cell) bool {
	f := &c.floor
	worked, known := f.worked[f.reach.region[cell]]
	if !known {
		worked = len(f.workers) == 0
		for _, from := range f.workers {
			worked = worked || c.leads(from, cell)
		}
		f.worked[f.reach.region[cell]] = worked
	}
	return worked
}

// claimed reports whether a robot that is at work has a task which ends in a cell.
func (c *Coordinator) claimed(cell planning.Cell) bool {
	return c.floor.claimed[cell] > 0 && c.floor.claimed[cell] > c.floor.dormant[cell]
}

// checkCutOff marks a task that no robot has a way for, and takes it from a robot that has not loaded it.
func (c *Coordinator) checkCutOff(t *task) {
	cutOff := !c.leads(t.pickup, t.delivery) || !c.worked(t.pickup)
	if r := t.robot; r != nil && (t.State == Carrying || t.Code == CodeReturning || c.stopReleased(r)) {
		cutOff = r.inService && !r.routed() && !c.stopReleased(r) && !c.leads(c.base(r), t.goal())
	} else if r != nil && (cutOff || c.shutIn(r)) {
		c.unassign(t)
	}
	if c.floor.anyCutOff = c.floor.anyCutOff || cutOff; cutOff == t.cutOff {
		return
	}
	t.cutOff = cutOff
	if t.Code != CodeReturning {
		t.Code, t.Reason = "", ""
		if cutOff {
			t.Code, t.Reason = CodeCutOff, "closed cells, or a robot that is out of service or waits for a confirmation, are in the way"
		}
		c.report(t)
	}
}

// shutIn reports whether a robot has no way to the pickup of its task, which another robot may have.
func (c *Coordinator) shutIn(r *robot) bool {
	return r.inService && r.nextStop() == offPlan && !c.token.Barred(c.base(r)) && !c.leads(c.base(r), r.task.pickup)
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
