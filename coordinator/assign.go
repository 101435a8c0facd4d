package coordinator

import (
	"math"
	"slices"
	"time"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/matching"
	"github.com/tokenfleet/tokenfleet/planning"
)

// What a pair of a robot and a task costs. Service times move by about 1% when any of these is halved or doubled.
const (
	perStep       = 16 // until the robot can be at the pickup
	perLoadedStep = 6  // from there to the delivery: short tasks first, when not all can be served
	stepsPerUnit  = 2  // that the task has waited, which lowers the cost
	loyalty       = 8  // off the pair as it stands, so that ties change nothing
)

const (
	// shortlist is how many partners each row is offered at first.
	shortlist = 10
	// maxSetbacks is how often a task may change robots or give way to others.
	maxSetbacks = 32
	// stepsPerSetback makes giving way for long count as several setbacks.
	stepsPerSetback = 3
	// longestYield is how long robots may stand before they are no longer asked to give way, or must leave a station to others.
	longestYield = time.Minute
)

// offer is a robot that can take a task: where from, and in how many steps.
type offer struct {
	robot *robot
	from  planning.Cell
	cost  int32
}

// assigner is the memory of assign.
type assigner struct {
	offers []offer
	pairs  []pair
	tasks  []*task
	sides  [2][]side
	rows   [][]matching.Edge
	solver matching.Solver
}

type pair struct {
	robot *robot
	task  *task
}

// assign matches tasks with robots across the fleet, the most urgent tasks
// first. Robots on their way to a pickup take part again. Loaded ones do not:
// counting those about to deliver was measured to gain nothing.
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
// One whose path ends at a station would lose its turn there.
func (c *Coordinator) mayGiveOut(t *task) bool {
	if t.State == Waiting {
		return uses(c.settings, ShareStations) || !c.claimed(t.pickup) && !c.claimed(t.delivery)
	}
	return t.State == Assigned && uses(c.settings, Reassign) && t.robot.inService && !c.stopReleased(t.robot) &&
		!c.restsAtStop(t.robot) && t.Code != CodeReturning && (t.setbacks < maxSetbacks || t.robot.failures > 0)
}

// overstays reports whether a robot must leave before it gets more work. Tasks that begin and
// end where it stands could otherwise keep it there for ever, while others queue.
func (c *Coordinator) overstays(r *robot) bool {
	return r.task == nil && r.atRest() >= longestYield && len(c.token.Path(r.id)) > 1
}

func (c *Coordinator) collectOffers() {
	a := &c.planner.assigner
	a.offers = a.offers[:0]
	for r := range c.eachRobot {
		if r.inService && !c.overstays(r) && (r.task == nil || c.mayGiveOut(r.task) && !r.task.cutOff) {
			// One that finds no path may be shut in, so its task had better go to another.
			wait := c.query(r).Start - c.step + 4*planning.Step(min(r.failures, 1000))
			a.offers = append(a.offers, offer{r, c.base(r), wait * perStep})
		}
	}
}

// match pairs off what it can of the round's tasks and offers, and leaves the rest. It reports whether it paired any.
func (c *Coordinator) match(size int) bool {
	a := &c.planner.assigner
	rows, columns := a.sides[0][:0], a.sides[1][:0]
	for _, o := range a.offers {
		rows = append(rows, c.side(o.from, o.cost, o.robot))
	}
	for _, t := range a.tasks {
		columns = append(columns, c.side(t.pickup, c.taskCost(t), t.robot))
	}
	a.sides = [2][]side{rows, columns}
	byTask := len(columns) < len(rows) && uses(c.settings, Matching)
	if byTask {
		rows, columns = columns, rows
	}
	a.rows = slices.Grow(a.rows[:0], len(rows))[:len(rows)]
	for i, row := range rows {
		a.rows[i] = c.cheapest(a.rows[i][:0], row, columns, size, byTask)
	}
	c.budget.spend(len(rows) * len(columns) / 48)
	paired := false
	for row, column := range c.solve(len(columns)) {
		if o, t := row, int(column); column != matching.None {
			if byTask {
				o, t = t, o
			}
			a.pairs = append(a.pairs, pair{a.offers[o].robot, a.tasks[t]})
			a.offers[o].robot, a.tasks[t], paired = nil, nil, true
		}
	}
	a.offers = slices.DeleteFunc(a.offers, func(o offer) bool { return o.robot == nil })
	a.tasks = slices.DeleteFunc(a.tasks, func(t *task) bool { return t == nil })
	return paired
}

func (c *Coordinator) solve(columns int) []int32 {
	a := &c.planner.assigner
	if uses(c.settings, Matching) {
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
	cost := -(c.step - t.since) / stepsPerUnit
	if !uses(c.settings, ShortFirst) {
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

// side is an offer or a task, cut down to what cheapest looks at for every pair.
type side struct {
	cell  planning.Cell
	x, y  int32
	cost  int32 // its own part of a pair's cost
	robot int32 // the one that offers, or that has the task
}

func (c *Coordinator) side(cell planning.Cell, cost int32, r *robot) side {
	p := c.grid.Point(cell)
	s := side{cell, int32(p.X), int32(p.Y), cost, planning.Nobody}
	if r != nil {
		s.robot = int32(r.id)
	}
	return s
}

// cheapest lists a row's best few columns, and the pair as it stands, cheapest
// first. Manhattan distance rules most out, so that few true distances are looked up.
func (c *Coordinator) cheapest(best []matching.Edge, row side, columns []side, size int, byTask bool) []matching.Edge {
	kept, bound := matching.Edge{Column: matching.None}, int32(math.MaxInt32)
	for i, column := range columns {
		dx, dy := row.x-column.x, row.y-column.y
		steps, current := max(dx, -dx)+max(dy, -dy), row.robot == column.robot
		if row.cost+column.cost+steps*perStep >= bound && !current {
			continue
		}
		from, pickup := row.cell, column.cell
		if byTask {
			from, pickup = pickup, from
		}
		if !c.leads(from, pickup) && (!current || c.robots[row.robot].nextStop() == offPlan) {
			continue
		}
		if c.affordable(pickup) {
			steps = int32(c.table(pickup)[from])
		}
		edge := matching.Edge{Column: int32(i), Cost: row.cost + column.cost + steps*perStep}
		if current {
			kept = matching.Edge{Column: edge.Column, Cost: edge.Cost - loyalty*(1+c.motion.turn[1])}
		} else if best = insertEdge(best, edge); len(best) >= size {
			best, bound = best[:size], best[size-1].Cost
		}
	}
	if kept.Column != matching.None {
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
	var changed, taken []*task
	for _, t := range tasks {
		if t.robot != t.proposed {
			changed = append(changed, t)
			if t.robot != nil {
				t.setbacks++
				taken = append(taken, t)
				c.detach(t)
			}
		}
	}
	ration := c.newRation()
	for _, t := range changed {
		if r := t.proposed; r != nil && c.mayGiveOut(t) && ration.take(t) {
			if r.task != nil {
				c.unassign(r.task) // so far down the queue that it was not considered
			}
			c.attach(t, r, Assigned)
		}
		if t.robot != nil || slices.Contains(taken, t) {
			c.report(t)
		}
	}
	for _, p := range pairs {
		p.task.proposed = nil
	}
}
