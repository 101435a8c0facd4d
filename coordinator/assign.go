package coordinator

import (
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/matching"
	"github.com/tokenfleet/tokenfleet/planning"
)

// What a pair of a robot and a task costs, in sixteenths of a step.
var (
	perStep       = int32(16)
	perLoadedStep = int32(tune("loaded", 6))
	agePerUnit    = int32(tune("age", 2))
	loyalty       = int32(tune("loyalty", 16))
	soon          = int32(tune("soon", 20))
	perBusyStep   = int32(tune("busy", 16))
	shortlist     = tune("k", 8)
	maxSetbacks   = tune("setbacks", 32)
)

// offer is a robot that can take a task: where from, and in how many steps.
type offer struct {
	robot *robot
	from  planning.Cell
	cost  int32
	busy  bool // it must finish another first, so a task matched with it only waits
}

// assigner is the memory of assign.
type assigner struct {
	offers []offer
	pairs  []pair
	tasks  []*task
	extra  []int32 // per task of the round: its own part of the cost
	rows   [][]matching.Edge
	solver matching.Solver
}

type pair struct {
	robot *robot
	task  *task
}

// assign matches tasks with robots across the fleet, the most urgent tasks
// first. Robots on their way to a pickup take part again, and so do those about to deliver.
func (c *Coordinator) assign() {
	a := &c.planner.assigner
	c.planner.rematch = false
	tasks := c.urgentTasks(c.mayGiveOut)
	if len(tasks) == 0 {
		return
	}
	c.collectOffers()
	a.pairs = a.pairs[:0]
	for rest := tasks; len(rest) > 0 && len(a.offers) > 0; {
		end := 1
		for end < len(rest) && rest[end].urgency == rest[0].urgency {
			end++
		}
		a.tasks, rest = append(a.tasks[:0], rest[:end]...), rest[end:]
		// Rows that want the same few columns are left over, and choose again from longer lists.
		for size := shortlist; len(a.tasks) > 0 && len(a.offers) > 0 && c.match(size); {
			size *= 2
		}
	}
	c.apply(tasks, a.pairs)
}

// mayGiveOut reports whether a task is waiting, or may still change robots.
func (c *Coordinator) mayGiveOut(t *task) bool {
	if t.State == Waiting {
		return c.settings.uses(ShareStations) || c.floor.claimed[t.pickup]+c.floor.claimed[t.delivery] == 0
	}
	return t.State == Assigned && c.settings.uses(Reassign) && t.robot.inService && !c.stopReleased(t.robot) &&
		t.Code != CodeReturning && (t.setbacks < maxSetbacks || t.robot.failures > 0)
}

func (c *Coordinator) collectOffers() {
	a := &c.planner.assigner
	a.offers = a.offers[:0]
	for r := range c.eachRobot {
		switch {
		case !r.inService:
		case r.task == nil || c.mayGiveOut(r.task) && !r.task.cutOff:
			// One that finds no path may be shut in, so its task had better go to another.
			wait := c.query(r).Start - c.step + 4*planning.Step(min(r.failures, 1000))
			a.offers = append(a.offers, offer{r, c.base(r), wait * perStep, false})
		case r.routed() && c.settings.uses(SoonFree) && c.delivery(r)-c.step <= soon && !c.awaitsConfirmation(r):
			a.offers = append(a.offers, offer{r, r.task.goal(), (c.delivery(r) - c.step) * perBusyStep, true})
		}
	}
}

// match pairs off what it can of the round's tasks and offers, and leaves the rest. It reports whether it paired any.
func (c *Coordinator) match(size int) bool {
	a := &c.planner.assigner
	a.extra = a.extra[:0]
	for _, t := range a.tasks {
		a.extra = append(a.extra, c.taskCost(t))
	}
	byTask := len(a.tasks) < len(a.offers) && c.settings.uses(Matching)
	rows, columns := len(a.offers), len(a.tasks)
	if byTask {
		rows, columns = columns, rows
	}
	a.rows = slices.Grow(a.rows[:0], rows)[:rows]
	for row := range a.rows {
		a.rows[row] = c.cheapest(a.rows[row][:0], row, columns, size, byTask)
	}
	c.budget.spend(rows * columns / 48)
	paired := false
	for row, column := range c.solve(columns) {
		if o, t := row, int(column); column != matching.None {
			if byTask {
				o, t = t, o
			}
			if !a.offers[o].busy {
				a.pairs = append(a.pairs, pair{a.offers[o].robot, a.tasks[t]})
			}
			a.offers[o].robot, a.tasks[t], paired = nil, nil, true
		}
	}
	a.offers = slices.DeleteFunc(a.offers, func(o offer) bool { return o.robot == nil })
	a.tasks = slices.DeleteFunc(a.tasks, func(t *task) bool { return t == nil })
	return paired
}

func (c *Coordinator) solve(columns int) []int32 {
	a := &c.planner.assigner
	if c.settings.uses(Matching) {
		before := a.solver.Work
		taken := a.solver.Solve(a.rows, columns)
		c.budget.spend((a.solver.Work - before) / 8)
		return taken
	}
	// As in Token Passing, whoever asks first takes the task that suits it best.
	taken, gone := make([]int32, len(a.rows)), make([]bool, columns)
	for row, edges := range a.rows {
		taken[row] = matching.None
		if i := slices.IndexFunc(edges, func(e matching.Edge) bool { return !gone[e.Column] }); i >= 0 {
			taken[row], gone[edges[i].Column] = edges[i].Column, true
		}
	}
	return taken
}

// taskCost is the part of a pair's cost that is the task's alone. It decides which tasks wait when robots are short.
func (c *Coordinator) taskCost(t *task) int32 {
	cost := -(c.step - t.since) / agePerUnit
	if !c.settings.uses(ShortFirst) {
		return cost
	}
	if !t.measured && c.affordable(t.delivery) {
		t.length, t.measured = planning.Step(c.table(t.delivery)[t.pickup]), true
	}
	return cost + t.length*perLoadedStep
}

// affordable reports whether true distances to a cell are at hand, or may be worked out now.
func (c *Coordinator) affordable(target planning.Cell) bool {
	return c.distances.Has(target) || c.budget.left()
}

// cheapest lists a row's best few columns, cheapest first. Manhattan distance
// rules most out, so that true distances are looked up for few.
func (c *Coordinator) cheapest(best []matching.Edge, row, columns, size int, byTask bool) []matching.Edge {
	a := &c.planner.assigner
	var kept matching.Edge // the pair as it stands, which is always on the list
	keep := false
	for column := range columns {
		i, j := row, column
		if byTask {
			i, j = j, i
		}
		o, t := &a.offers[i], a.tasks[j]
		steps, current := c.grid.Manhattan(o.from, t.pickup), t.robot == o.robot
		cost := o.cost + a.extra[j]
		if !current && len(best) == size && cost+steps*perStep >= best[size-1].Cost {
			continue
		}
		if !c.connected(o.from, t.pickup) && (!current || !o.robot.routed()) {
			continue
		}
		if c.affordable(t.pickup) {
			steps = int32(c.table(t.pickup)[o.from])
		}
		edge := matching.Edge{Column: int32(column), Cost: cost + steps*perStep}
		if current {
			kept, keep = matching.Edge{Column: edge.Column, Cost: edge.Cost - loyalty*(1+int32(c.motion.turn[1]))}, true
			continue
		}
		best = insertEdge(best, edge)
		best = best[:min(len(best), size)]
	}
	if keep {
		best = insertEdge(best, kept)
	}
	return best
}

func insertEdge(sorted []matching.Edge, e matching.Edge) []matching.Edge {
	at := len(sorted)
	for sorted = append(sorted, e); at > 0 && sorted[at-1].Cost > e.Cost; at-- {
		sorted[at] = sorted[at-1]
	}
	sorted[at] = e
	return sorted
}

// apply makes the pairs the assignment of the given tasks, and reports those that have changed.
func (c *Coordinator) apply(tasks []*task, pairs []pair) {
	for _, p := range pairs {
		p.task.proposed = p.robot
	}
	var changed []*task
	for _, t := range tasks {
		if t.robot != t.proposed {
			changed = append(changed, t)
			if t.robot != nil {
				t.setbacks++
				c.detach(t)
			}
		}
	}
	for _, t := range changed {
		if r := t.proposed; r != nil && c.mayGiveOut(t) {
			if r.task != nil {
				c.unassign(r.task) // so far down the queue that it was not considered
			}
			c.attach(t, r, Assigned)
		}
		c.report(t)
	}
	for _, p := range pairs {
		p.task.proposed = nil
	}
}
