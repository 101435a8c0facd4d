package coordinator

import (
	"slices"

	"github.com/tokenfleet/tokenfleet/planning"
)

const (
	// effortPerRobot is the work per step spent on better paths.
	effortPerRobot = 40
	// groupSize is the most robots that are planned again together.
	groupSize = 5
	// attemptLimit is the work after which the search for a better path gives up.
	attemptLimit = 1500
)

// improver is the memory of improve.
type improver struct {
	late  []*robot
	group []member
}

// member is a robot whose path is being planned again with others, and what it had.
type member struct {
	robot     *robot
	old       []planning.Visit
	found     planning.Found
	stops     int
	was, best planning.Cost
}

func (c *Coordinator) improvementEffort() int {
	if !uses(c.settings, Improve) {
		return 0
	}
	return effortPerRobot * max(len(c.byName), 25)
}

// improve spends the step's effort on robots that will deliver later than they
// would on an empty floor. Each that has got later looks for a better path by
// itself; then all, in random order, do so together with those in their way.
func (c *Coordinator) improve() {
	p := &c.planner
	if p.effort <= 0 {
		return
	}
	late := p.improver.late[:0]
	for r := range c.eachRobot {
		if r.inService && r.routed() && !c.keptWaiting(r) && c.affordable(r.task.goal()) && c.lateness(r) > 0 {
			late = append(late, r)
		}
	}
	p.improver.late = late
	c.random.Shuffle(len(late), func(i, j int) { late[i], late[j] = late[j], late[i] })
	attempt := func(r *robot, size int) bool {
		before := c.budget.credit
		c.replanGroup(r, size)
		p.effort -= before - c.budget.credit + 1
		return p.effort > 0 && c.budget.left()
	}
	for _, r := range late {
		if lateness := c.lateness(r); lateness > r.lateTried {
			more := attempt(r, 1)
			if r.lateTried = c.lateness(r); !more {
				return
			}
		}
	}
	for _, r := range late {
		if c.lateness(r) > 0 && !attempt(r, 2+c.random.IntN(groupSize-1)) {
			return
		}
	}
	p.effort = 0
}

// cost returns what a robot's path costs as it stands, as the search counts it.
func (c *Coordinator) cost(r *robot) planning.Cost {
	cost := planning.Cost(c.delivery(r)) * planning.StepCost
	if visits := r.dropAt - c.token.Held(r.id) + 2; c.delays.risk != nil && r.routed() {
		cost += c.delays.risk.Of(c.token, r.id, visits, c.motion.gap)
	}
	return cost
}

// ideal returns a lower bound on the cost of any path for a robot's task.
func (c *Coordinator) ideal(r *robot) planning.Cost {
	if r.task == nil {
		return 0
	}
	step, from := c.query(r).Start, c.base(r)
	for _, stop := range c.stops(r, r.task) {
		step, from = step+planning.Step(c.table(stop.Cell)[from])+stop.Dwell, stop.Cell
	}
	return planning.Cost(step) * planning.StepCost
}

// lateness returns how many steps a better path could save a robot at most.
func (c *Coordinator) lateness(r *robot) planning.Step {
	return planning.Step((c.cost(r) - c.ideal(r)) / planning.StepCost)
}

// replanGroup lifts the paths of a robot and of some in its way, and plans them
// again in turn. It keeps the new paths only if they cost less in all.
func (c *Coordinator) replanGroup(first *robot, size int) {
	group := c.gather(first, size)
	if size > 1 && len(group) == 1 {
		return
	}
	slack := -planning.StepCost // what the group may lose against the ideal and still gain a step
	for i := range group {
		m := &group[i]
		m.old, m.was, m.best = append(m.old[:0], c.token.Tail(m.robot.id)...), c.cost(m.robot), c.ideal(m.robot)
		slack += m.was - m.best
	}
	for _, m := range group[1:] {
		c.token.Lift(m.robot.id, c.query(m.robot).Start)
	}
	for i := range group {
		if !c.replanMember(&group[i], &slack) {
			for _, m := range group {
				c.token.SetTail(m.robot.id, m.old)
			}
			return
		}
	}
	for _, m := range group {
		r := m.robot
		if r.task != nil && !slices.EqualFunc(m.old, m.found.Tail, func(a, b planning.Visit) bool { return a.Cell == b.Cell }) || r == first {
			c.counts.Replaced++
			if first.madeLate {
				c.counts.Replans++
			}
		}
		if r.task != nil && m.found.Cost > m.was {
			r.task.setbacks += max(1, int((m.found.Cost-m.was)/planning.StepCost/stepsPerSetback))
		}
	}
	for _, m := range group {
		c.adopt(m.robot, m.found, m.stops)
	}
}

func (c *Coordinator) replanMember(m *member, slack *planning.Cost) bool {
	r := m.robot
	var stops []planning.Stop
	if r.task != nil {
		stops = c.stops(r, r.task)
	}
	q := c.fleetQuery(r, stops, nil)
	q.Below, q.Limit = m.best+*slack+1, attemptLimit
	found, ok := c.find(r, q)
	if !ok {
		return false
	}
	if r.task != nil {
		*slack -= found.Cost - m.best
	}
	found.Tail = append(m.found.Tail[:0], found.Tail...)
	m.found, m.stops = found, len(stops)
	c.token.SetTail(r.id, found.Tail)
	return true
}

// gather lists a robot, and up to size-1 others that it would meet on a random shortest way.
func (c *Coordinator) gather(first *robot, size int) []member {
	group, seen := c.planner.improver.group[:0], 0
	add := func(r *robot) {
		group = slices.Grow(group, 1)[:len(group)+1]
		group[len(group)-1].robot = r
	}
	meet := func(id int) {
		r := c.robots[id]
		movable := r.inService && (r.task == nil || r.routed() && r.task.setbacks < maxSetbacks && r.atRest() < longestYield)
		if !movable || slices.ContainsFunc(group, func(m member) bool { return m.robot == r }) {
			return
		}
		if seen++; len(group) < size {
			add(r)
		} else if i := c.random.IntN(seen); i < size-1 {
			group[1+i].robot = r
		}
	}
	add(first)
	if size > 1 {
		c.walkShortest(first, func(cell planning.Cell, step planning.Step) {
			c.token.Visitors(cell, step-1-c.motion.gap, step+c.motion.gap, meet)
			if holder := c.token.Holder(cell); holder != planning.Nobody && c.robots[holder].task == nil {
				meet(holder)
			}
		})
	}
	c.planner.improver.group = group
	return group
}

// walkShortest visits the cells of a random shortest way through a robot's stops, with the steps that it would be there.
func (c *Coordinator) walkShortest(r *robot, visit func(planning.Cell, planning.Step)) {
	step, cell := c.query(r).Start, c.base(r)
	for _, stop := range c.stops(r, r.task) {
		table := c.table(stop.Cell)
		c.budget.spend(int(table[cell]) / 2)
		for range table[cell] {
			from, turn := cell, planning.Direction(c.random.IntN(4))
			for d := range planning.Direction(4) {
				if next := c.grid.Next(from, (d+turn)&3); next != planning.NoCell && table[next] < table[from] {
					cell = next
				}
			}
			step++
			visit(cell, step)
		}
		step += stop.Dwell
	}
}
