package coordinator

import (
	"slices"

	"github.com/tokenfleet/tokenfleet/planning"
)

// haste is how many nodes a search in fleet mode expands before it settles for a longer path.
const haste = 400

// planFleet is one turn of the token in fleet mode. Between turns the token is
// a valid plan for the whole fleet, except while mendBroken has work left.
func (c *Coordinator) planFleet() {
	if !c.mendBroken(func(r *robot) bool { return c.route(r, nil) || c.park(r, nil) }) {
		return
	}
	if c.nextStep() {
		c.budget.sparingly(func() {
			c.survey()
			c.retime()
		})
		c.planner.rematch, c.planner.effort = true, c.improvementEffort()
	}
	if c.floor.paused || len(c.planner.broken) > 0 {
		return
	}
	if c.planner.rematch && c.budget.left() && c.budget.owed == 0 {
		c.budget.owed = c.budget.sparingly(c.assign)
	}
	c.serveQueues()
	for range c.robots {
		if !c.budget.left() {
			return
		}
		c.planner.cursor = (c.planner.cursor + 1) % len(c.robots)
		if r := c.robots[c.planner.cursor]; r != nil && r.inService && r.retryAt <= c.step && !c.restsAtStop(r) {
			c.direct(r)
		}
	}
	c.improve()
}

// retime brings the token's times up to what the robots have done, keeping every passing order.
func (c *Coordinator) retime() {
	p := &c.planner
	p.next = slices.Grow(p.next[:0], 2*len(c.robots))[:2*len(c.robots)]
	next, due := p.next[:len(c.robots)], p.next[len(c.robots):]
	delayed, visits := p.delayed, 0
	for r := range c.eachRobot {
		next[r.id], due[r.id], delayed = c.nextArrival(r), c.delivery(r), delayed || r.delayed
		visits += len(c.token.Path(r.id))
	}
	c.budget.spend(visits / 8)
	p.delayed = false
	// In lockstep a robot can be made to wait, which is what gives k and p their margins.
	keep := c.lockstep && (c.motion.gap > 0 || c.delays.risk != nil)
	if !c.token.Retime(planning.Timing{Now: c.step, Next: next, Headway: c.motion.headway, KeepWaits: keep}) {
		c.watchdog.faults, c.watchdog.faultAt = c.watchdog.faults+1, c.elapsed
		for r := range c.eachRobot {
			if c.placed(r) {
				c.halt(r)
			}
		}
	}
	for r := range c.eachRobot {
		r.madeLate = r.madeLate || delayed && c.delivery(r) > due[r.id]
	}
	if c.delays.risk != nil {
		c.delays.risk.Now = c.step
	}
}

// delivery returns the step at which a robot's path has it done with its task, or 0.
func (c *Coordinator) delivery(r *robot) planning.Step {
	if !r.routed() {
		return 0
	}
	step := max(c.step, c.token.Path(r.id)[r.dropAt].Enter) + c.dwell(r, r.task.goal(), Deliver)
	if r.pickAt == r.dropAt {
		step += c.dwell(r, r.task.pickup, Pickup)
	}
	return step
}

// direct finds a path for a robot that needs one: for its task or, failing that, to somewhere that it may rest.
func (c *Coordinator) direct(r *robot) {
	misplaced := !c.mayRest(r, c.destination(r))
	if r.routed() || r.task == nil && !r.aimless && !misplaced {
		return
	}
	if c.mustQueue(r) {
		if misplaced || r.aimless {
			c.park(r, nil)
		}
		r.retryAt, r.aimless = c.step+1, false
		return
	}
	if r.task != nil {
		for _, cell := range [2]planning.Cell{r.task.pickup, r.task.goal()} {
			if cell == r.task.goal() || r.task.State == Assigned {
				c.moveAside(c.token.Rester(cell, r.id), nil)
			}
		}
	}
	if c.route(r, nil) || r.failures > 0 && c.clearWay(r) && c.route(r, nil) {
		r.failures = 0
		return
	}
	r.aimless = false
	if r.task != nil && misplaced {
		c.park(r, nil)
	}
	r.failures++
	r.retryAt = c.step + planning.Step(min(1+r.failures/2, 8))
	if r.task != nil {
		c.checkCutOff(r.task)
	}
}

// fleetQuery describes a path through the given stops and on to a resting place that is not among those to avoid.
func (c *Coordinator) fleetQuery(r *robot, stops []planning.Stop, avoid []planning.Cell) planning.Query {
	q := c.query(r)
	q.Stops, q.Risk, q.Haste = stops, c.delays.risk, haste
	if len(stops) == 0 || uses(c.settings, ShareStations) && !c.endsPath(stops[len(stops)-1].Cell) {
		q.Rest = c.restingPlace(r, avoid)
	}
	return q
}

// route gives a robot a path that serves its task, if it has one. On failure it keeps the old path.
func (c *Coordinator) route(r *robot, avoid []planning.Cell) bool {
	if r.task == nil {
		return c.park(r, avoid)
	}
	q := c.fleetQuery(r, c.stops(r, r.task), avoid)
	found, ok := c.find(r, q)
	if !ok && q.Risk != nil {
		q.Risk = nil // steering by risk may wait past a gap that the plain search gets through
		found, ok = c.find(r, q)
	}
	if !ok && r.failures >= 2 && q.Rest != nil && c.floor.bars > 0 {
		q.Rest = c.makeshift(r, r.task.goal(), avoid)
		found, ok = c.find(r, q)
	}
	if ok {
		c.adopt(r, found, len(q.Stops))
		if r.task.cutOff {
			c.checkCutOff(r.task)
		}
	}
	return ok
}

// park sends a robot to the nearest place where it may rest. It keeps its task.
func (c *Coordinator) park(r *robot, avoid []planning.Cell) bool {
	return c.parkWhere(r, c.restingPlace(r, avoid))
}

func (c *Coordinator) restingPlace(r *robot, avoid []planning.Cell) func(planning.Cell) bool {
	return func(cell planning.Cell) bool { return c.mayRest(r, cell) && !slices.Contains(avoid, cell) }
}

// parkWhere sends a robot to the nearest cell that rest accepts.
func (c *Coordinator) parkWhere(r *robot, rest func(planning.Cell) bool) bool {
	if c.stopReleased(r) {
		return false
	}
	q := c.fleetQuery(r, nil, nil)
	q.Rest = rest
	found, ok := c.find(r, q)
	if ok {
		c.adopt(r, found, 0)
	}
	return ok
}

// moveAside has a robot, if there is one, end its path somewhere else.
func (c *Coordinator) moveAside(robot int, avoid []planning.Cell) bool {
	if robot == planning.Nobody || !c.robots[robot].inService || c.restsAtStop(c.robots[robot]) {
		return false
	}
	r := c.robots[robot]
	if r.routed() {
		return c.settings.Mode == Fleet && c.route(r, avoid)
	}
	return c.park(r, avoid) || len(avoid) > 0 && c.parkWhere(r, c.makeshift(r, planning.NoCell, avoid))
}

// makeshift is where a robot may rest when too few stations and parking cells are
// in reach and out of the way: on its own goal, or wherever no other robot must stop. It is moved aside when it is in the way.
func (c *Coordinator) makeshift(r *robot, goal planning.Cell, avoid []planning.Cell) func(planning.Cell) bool {
	return func(cell planning.Cell) bool {
		return (cell == goal || !c.wantedByOthers(r, cell)) && !slices.Contains(avoid, cell)
	}
}

// clearWay moves aside the robots that rest on a robot's only way. A
// well-formed site needs this only while cells are closed. It reports whether any moved.
func (c *Coordinator) clearWay(r *robot) (moved bool) {
	stops := c.wayOut(r)
	c.budget.spend(len(stops) * c.grid.Size() / 8)
	way := c.detour(r, stops)
	for _, cell := range way {
		moved = c.moveAside(c.token.Rester(cell, r.id), way) || moved
	}
	return moved
}

// detour returns the cells of the way through some stops that passes the fewest resting robots, or nil if there is none.
func (c *Coordinator) detour(r *robot, stops []planning.Stop) (way []planning.Cell) {
	exit := c.exit(r)
	c.lift(r, exit)
	defer c.lower(r, exit)
	resting := func(cell planning.Cell) bool { return c.token.Rester(cell, r.id) != planning.Nobody }
	from := c.base(r)
	for _, stop := range stops {
		leg, found := c.grid.Detour(from, stop.Cell, c.token.Barred, resting)
		if !found {
			return nil
		}
		way, from = append(append(way, leg...), stop.Cell), stop.Cell
	}
	return way
}

// wayOut returns where a robot needs to get to: its stops, or else a free parking cell.
func (c *Coordinator) wayOut(r *robot) []planning.Stop {
	if r.task != nil {
		return c.stops(r, r.task)
	}
	for _, parking := range c.site.Parking {
		cell := c.grid.Cell(parking.At)
		if c.mayRest(r, cell) && c.token.Rester(cell, r.id) == planning.Nobody && (c.token.Barred(c.base(r)) || c.leads(c.base(r), cell)) {
			return []planning.Stop{{Cell: cell}}
		}
	}
	return nil
}
