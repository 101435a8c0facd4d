package dispatch

import (
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/jobs"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/layout"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/matching"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// What a pair of a robot and a task costs. Service times move by about 1% when any of these is halved or doubled.
const (
	perStep       = 16 // until the robot can be at the pickup
	perLoadedStep = 6  // from there to the delivery: short tasks first, when not all can be served
	stepsPerUnit  = 2  // that the task has waited, which lowers the cost
	loyalty       = 8  // off the pair as it stands, so that ties change nothing
)

// shortlist is how many partners each row is offered at first.
const shortlist = 10

// Offer is a robot that can take a task.
type Offer struct {
	Robot, Kind int
	From        planning.Cell
	Wait        planning.Step // until it can start from there
	UnderWay    bool          // it has a path to the pickup of its present task
}

// Match proposes robots for candidates across the fleet, the most urgent first. It uses up the offers.
// Reach is by kind.
func (d *Dispatcher) Match(candidates []Candidate, offers []Offer, reach []*layout.Reach) {
	for len(candidates) > 0 && len(offers) > 0 {
		d.round = d.round[:0]
		for urgency := candidates[0].urgency; len(candidates) > 0 && candidates[0].urgency == urgency; candidates = candidates[1:] {
			d.round = append(d.round, &candidates[0])
		}
		// Rows that want the same few columns are left over, and choose again from longer lists.
		for size := shortlist; len(d.round) > 0 && len(offers) > 0 && d.pairOff(offers, size, reach); size *= 2 {
			offers = slices.DeleteFunc(offers, func(o Offer) bool { return o.Robot == planning.Nobody })
			d.round = slices.DeleteFunc(d.round, func(c *Candidate) bool { return c.Proposed != planning.Nobody })
		}
	}
}

// side is an offer or a task, cut down to what cheapest looks at for every pair.
type side struct {
	cell     planning.Cell
	x, y     int32
	cost     int32 // its own part of a pair's cost
	robot    int32 // the one that offers, or that has the task
	underWay bool
	kind     uint8 // of an offer
	able     uint8 // of a task: a bit for each kind that has a way from its pickup to its goal
}

func (d *Dispatcher) side(cell planning.Cell, cost int32, robot int) side {
	x, y := d.layout.Position(cell)
	return side{cell: cell, x: x * d.clock.Motion.Beat, y: y * d.clock.Motion.Beat, cost: cost, robot: int32(robot)}
}

// able returns the kinds that could carry a task. With one kind, a task that is not cut off has a way.
func (d *Dispatcher) able(t *jobs.Task, reach []*layout.Reach) (kinds uint8) {
	for i, kind := range d.layout.Kinds {
		if len(reach) == 1 || kind.Serves(t.Pickup(), t.Goal()) && reach[i].Leads(t.Pickup(), t.Goal()) {
			kinds |= 1 << i
		}
	}
	return kinds
}

// pairOff pairs what it can of the round's tasks and the offers, and reports whether it paired any.
func (d *Dispatcher) pairOff(offers []Offer, size int, reach []*layout.Reach) (paired bool) {
	rows, columns := d.sides[0][:0], d.sides[1][:0]
	for _, o := range offers {
		row := d.side(o.From, o.Wait*perStep, o.Robot)
		row.underWay, row.kind = o.UnderWay, uint8(o.Kind)
		rows = append(rows, row)
	}
	for _, c := range d.round {
		column := d.side(c.Pickup(), d.taskCost(c.Task), c.Robot())
		column.able = d.able(c.Task, reach)
		columns = append(columns, column)
	}
	d.sides = [2][]side{rows, columns}
	byTask := len(columns) < len(rows) && d.uses(model.Matching)
	if byTask {
		rows, columns = columns, rows
	}
	d.rows = slices.Grow(d.rows[:0], len(rows))[:len(rows)]
	for i, row := range rows {
		d.rows[i] = d.cheapest(d.rows[i][:0], row, columns, size, byTask, reach)
	}
	d.budget.Spend(len(rows) * len(columns) / 48)
	for row, column := range d.solve(len(columns)) {
		if offer, task := row, int(column); column != matching.None {
			if byTask {
				offer, task = task, offer
			}
			d.round[task].Proposed, offers[offer].Robot, paired = offers[offer].Robot, planning.Nobody, true
		}
	}
	return paired
}

func (d *Dispatcher) solve(columns int) []int32 {
	if d.uses(model.Matching) {
		before := d.solver.Work
		taken := d.solver.Solve(d.rows, columns)
		d.budget.Spend((d.solver.Work - before) / 8)
		return taken
	}
	// As in Token Passing, whoever asks first takes the task that suits it best.
	taken, gone := make([]int32, len(d.rows)), make([]bool, columns)
	for row, edges := range d.rows {
		taken[row] = matching.None
		if i := slices.IndexFunc(edges, func(e matching.Edge) bool { return !gone[e.Column] }); i >= 0 {
			taken[row], gone[edges[i].Column] = edges[i].Column, true
		}
	}
	return taken
}

// taskCost is the part of a pair's cost that is the task's alone. It decides which tasks wait when robots are short.
func (d *Dispatcher) taskCost(t *jobs.Task) int32 {
	cost := -(d.clock.Step() - t.Since()) / stepsPerUnit
	if !d.uses(model.ShortFirst) {
		return cost
	}
	if !t.Notes.Measured {
		if kind := d.layout.KindFor(t.Pickup(), t.Goal()).Number; d.budget.Affords(kind, t.Goal()) {
			t.Notes.Length, t.Notes.Measured = planning.Step(d.budget.Table(kind, t.Goal())[t.Pickup()]), true
		}
	}
	return cost + t.Notes.Length*perLoadedStep
}

// cheapest lists a row's best few columns, and the pair as it stands, cheapest
// first. Manhattan distance rules most out, so that few true distances are looked up.
func (d *Dispatcher) cheapest(best []matching.Edge, row side, columns []side, size int, byTask bool, reach []*layout.Reach) []matching.Edge {
	kept, bound := matching.Edge{Column: matching.None}, int32(math.MaxInt32)
	for i := range columns {
		column := &columns[i]
		dx, dy := row.x-column.x, row.y-column.y
		steps, current := max(dx, -dx)+max(dy, -dy), row.robot == column.robot
		if row.cost+column.cost+steps*perStep >= bound && !current {
			continue
		}
		offer, task := &row, column
		if byTask {
			offer, task = task, offer
		}
		kind := int(offer.kind)
		if underWay := current && offer.underWay; !underWay && (task.able&(1<<kind) == 0 || !reach[kind].Leads(offer.cell, task.cell)) {
			continue
		}
		if d.budget.Affords(kind, task.cell) {
			steps = int32(d.budget.Table(kind, task.cell)[offer.cell])
		}
		edge := matching.Edge{Column: int32(i), Cost: row.cost + column.cost + steps*perStep}
		if current {
			kept = matching.Edge{Column: edge.Column, Cost: edge.Cost - loyalty*(d.clock.Motion.Beat+d.clock.Motion.Turn[1])}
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
