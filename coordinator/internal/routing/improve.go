package routing

import (
	"slices"

	"github.com/tokenfleet/tokenfleet/model"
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

// member is a robot whose path is being planned again with others, and what it had.
type member struct {
	robot     *robot
	old       []planning.Visit
	found     planning.Found
	stops     int
	was, best planning.Cost
	due       planning.Cost // was, without the risk
}

func (p *fleetMode) effortPerStep() int {
	if !p.uses(model.Improve) {
		return 0
	}
	return effortPerRobot * max(p.size, 25)
}

// improve spends the step's effort on robots that will deliver later than they
// would on an empty floor. Each that has got later looks for a better path by
// itself; then all, in random order, do so together with those in their way.
func (p *fleetMode) improve() {
	if p.effort <= 0 {
		return
	}
	late := p.late[:0]
	for r := range p.inService {
		if r.Traffic.Routed() && !r.Job.KeptWaiting() && p.budget.Affords(r.Kind.Number, r.task().Goal()) && p.lateness(r) > 0 {
			late = append(late, r)
		}
	}
	p.late = late
	p.random.Shuffle(len(late), func(i, j int) { late[i], late[j] = late[j], late[i] })
	attempt := func(r *robot, size int) bool {
		before := p.budget.Credit()
		p.replanGroup(r, size)
		p.effort -= before - p.budget.Credit() + 1
		return p.effort > 0 && p.budget.Left()
	}
	for _, r := range late {
		if lateness := p.lateness(r); lateness > r.lateTried {
			more := attempt(r, 1)
			if r.lateTried = p.lateness(r); !more {
				return
			}
		}
	}
	for _, r := range late {
		if p.lateness(r) > 0 && !attempt(r, 2+p.random.IntN(groupSize-1)) {
			return
		}
	}
	p.effort = 0
}

// cost returns what a robot's path costs as it stands, as the search counts it.
func (p *fleetMode) cost(r *robot) planning.Cost {
	cost := planning.Cost(p.delivery(r)) * planning.StepCost
	if p.delays.risk != nil && r.Traffic.Routed() {
		cost += r.Traffic.Risk(p.delays.risk)
	}
	return cost
}

// ideal returns a lower bound on the cost of any path for a robot's task.
func (p *fleetMode) ideal(r *robot) planning.Cost {
	if r.task() == nil {
		return 0
	}
	step, from := p.start(r), r.Traffic.Base()
	for _, stop := range p.stops(r, r.task()) {
		step, from = step+planning.Step(p.budget.Table(r.Kind.Number, stop.Cell)[from])+stop.Dwell, stop.Cell
	}
	return planning.Cost(step) * planning.StepCost
}

// lateness returns how many beats a better path could save a robot at most.
func (p *fleetMode) lateness(r *robot) planning.Step {
	return planning.Step((p.cost(r) - p.ideal(r)) / p.beatCost())
}

func (p *fleetMode) beatCost() planning.Cost { return planning.Cost(p.beats(1)) * planning.StepCost }

// replanGroup lifts the paths of a robot and of some in its way, and plans them
// again in turn. It keeps the new paths only if they cost less in all.
func (p *fleetMode) replanGroup(first *robot, size int) {
	group := p.gather(first, size)
	if size > 1 && len(group) == 1 {
		return
	}
	slack := -p.beatCost() // what the group may lose against the ideal and still gain a beat
	for i := range group {
		m := &group[i]
		m.old, m.was, m.best = append(m.old[:0], m.robot.Traffic.Tail()...), p.cost(m.robot), p.ideal(m.robot)
		m.due = planning.Cost(p.delivery(m.robot)) * planning.StepCost
		slack += m.was - m.best
	}
	for _, m := range group[1:] {
		m.robot.Traffic.Lift(p.start(m.robot))
	}
	for i := range group {
		if !p.replanMember(&group[i], &slack) {
			for _, m := range group {
				m.robot.Traffic.Try(m.old)
			}
			return
		}
	}
	for _, m := range group {
		r := m.robot
		if r.task() != nil && !slices.EqualFunc(m.old, m.found.Tail, func(a, b planning.Visit) bool { return a.Cell == b.Cell }) || r == first {
			p.stats.Replaced++
			if first.madeLate {
				p.stats.Replans++
			}
		}
	}
	for _, m := range group {
		p.adopt(m.robot, m.found, m.stops)
		lost := m.found.Cost - m.was
		if p.riskRecurs() {
			lost = max(lost, planning.Cost(p.delivery(m.robot))*planning.StepCost-m.due)
		}
		if t := m.robot.task(); t != nil && lost > 0 {
			t.Notes.Setbacks += max(1, int(lost/p.beatCost()/beatsPerSetback))
		}
	}
}

// riskRecurs reports whether retiming takes away the waits that made a path safe. A robot could then put off its
// delivery again and again, each time for a safer path. So that counts as giving way.
func (p *fleetMode) riskRecurs() bool { return p.delays.risk != nil && !p.clock.Motion.Lockstep }

func (p *fleetMode) replanMember(m *member, slack *planning.Cost) bool {
	r := m.robot
	var stops []planning.Stop
	if r.task() != nil {
		stops = p.stops(r, r.task())
	}
	q := p.quickQuery(r, stops, nil)
	q.Below, q.Limit = m.best+*slack+1, attemptLimit
	if t := r.task(); t != nil && t.Notes.Setbacks >= maxSetbacks && p.riskRecurs() {
		q.Risk, q.Below = nil, min(q.Below, m.due-p.beatCost()+1)
	}
	found, ok := p.find(r, q)
	if !ok {
		return false
	}
	if r.task() != nil {
		*slack -= found.Cost - m.best
	}
	found.Tail = append(m.found.Tail[:0], found.Tail...)
	m.found, m.stops = found, len(stops)
	r.Traffic.Try(found.Tail)
	return true
}

// gather lists a robot, and up to size-1 others that it would meet on a random shortest way.
func (p *fleetMode) gather(first *robot, size int) []member {
	group, seen := p.group[:0], 0
	add := func(r *robot) {
		group = slices.Grow(group, 1)[:len(group)+1]
		group[len(group)-1].robot = r
	}
	meet := func(id int) {
		r := p.robots[id]
		movable := r.Traffic.InService() && (r.task() == nil || r.Traffic.Routed() && r.task().Notes.Setbacks < maxSetbacks && r.Tracker.AtRest() < longestYield)
		if !movable || slices.ContainsFunc(group, func(m member) bool { return m.robot == r }) {
			return
		}
		if seen++; len(group) < size {
			add(r)
		} else if i := p.random.IntN(seen); i < size-1 {
			group[1+i].robot = r
		}
	}
	add(first)
	if size > 1 {
		p.walkShortest(first, func(cell planning.Cell, step planning.Step) {
			first.Traffic.Visitors(cell, step-p.beats(1)-p.clock.Motion.Gap, step+p.clock.Motion.Gap, meet)
			if holder := first.Traffic.Holder(cell); holder != planning.Nobody && p.robots[holder].task() == nil {
				meet(holder)
			}
		})
	}
	p.group = group
	return group
}

// walkShortest visits the cells of a random shortest way through a robot's stops, with the steps that it would be there.
func (p *fleetMode) walkShortest(r *robot, visit func(planning.Cell, planning.Step)) {
	step, cell := p.start(r), r.Traffic.Base()
	for _, stop := range p.stops(r, r.task()) {
		table := p.budget.Table(r.Kind.Number, stop.Cell)
		p.budget.Spend(int(table[cell]) / int(p.beats(2)))
		for from := planning.NoCell; table[cell] > 0 && table[cell] < planning.NoWay && cell != from; {
			from, p.moves = cell, r.Kind.Exits(p.moves[:0], cell)
			turn := p.random.IntN(len(p.moves))
			for i := range p.moves {
				if next := p.moves[(i+turn)%len(p.moves)].To; next != planning.NoCell && table[next] < table[from] {
					cell = next
				}
			}
			step += planning.Step(table[from] - table[cell])
			visit(cell, step)
		}
		step += stop.Dwell
	}
}
