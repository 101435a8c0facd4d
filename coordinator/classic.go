package coordinator

import (
	"math"

	"github.com/tokenfleet/tokenfleet/planning"
)

const (
	// failuresBeforeWalk is how often a robot finds no path before it walks at random, to break a deadlock.
	failuresBeforeWalk = 5
	walkDistance       = 4
)

// passToken is one step of Token Passing with recovery routines. k-TP differs
// only in the gap that the search keeps, and p-TP in which paths it accepts.
func (c *Coordinator) passToken() {
	if c.nextStep() {
		c.budget.sparingly(c.survey)
		c.shiftDelayed()
	}
	if !c.mendBroken(func(*robot) bool { return false }) || c.floor.paused {
		return
	}
	turns := c.planner.turns[:0]
	for r := range c.eachRobot {
		if !r.inService {
			continue
		}
		if c.collides(r) {
			c.halt(r)
			c.countReplan(r)
		}
		if c.requestsToken(r) {
			turns = append(turns, r)
		}
	}
	if c.planner.turns = turns; len(turns) == 0 || !c.budget.left() {
		return
	}
	c.random.Shuffle(len(turns), func(i, j int) { turns[i], turns[j] = turns[j], turns[i] })
	var waiting []*task
	c.budget.sparingly(func() { waiting = c.urgentTasks(func(t *task) bool { return t.State == Waiting }) })
	for _, r := range turns {
		if c.budget.left() {
			r.retryAt = c.step + 1
			c.takeToken(r, waiting)
		}
	}
}

// shiftDelayed makes the path of each delayed robot as late as the robot is. The others stay as they were.
func (c *Coordinator) shiftDelayed() {
	for r := range c.eachRobot {
		if path := c.token.Path(r.id); len(path) > 1 && (r.delayed || c.awaitsConfirmation(r)) {
			by := c.nextArrival(r) - path[1].Enter
			if c.lockstep {
				by = 1
			}
			if by > 0 {
				c.token.Shift(r.id, by)
			}
		}
	}
}

// collides reports whether a robot has been stopped by a path that a delay has moved onto its own.
func (c *Coordinator) collides(r *robot) bool {
	if c.lockstep {
		return r.blocked
	}
	if c.token.Held(r.id) > 1 || !c.mayGoOn(r) {
		return false
	}
	_, overlap := c.token.Ahead(r.id, c.motion.headway)
	return overlap && r.stood > 0
}

func (c *Coordinator) countReplan(r *robot) {
	if !r.blocked {
		c.counts.Blocked++
	}
	r.blocked = false
	c.counts.Replans++
	c.counts.Replaced++
}

func (c *Coordinator) requestsToken(r *robot) bool {
	if r.routed() || r.retryAt > c.step || c.restsAtStop(r) {
		return false
	}
	// A task that was cancelled or taken away leaves a path that is not worth finishing.
	return len(c.token.Tail(r.id)) == 1 || r.aimless || r.task != nil && r.retryAt == 0
}

// takeToken lets one robot plan: for its task, for the nearest that is free, or to get out of the way.
func (c *Coordinator) takeToken(r *robot, waiting []*task) {
	t, here := r.task, c.base(r)
	if t == nil {
		t = c.nearestTask(r, waiting)
	}
	q := c.query(r)
	switch {
	case t != nil && (!t.cutOff || c.token.Barred(here) || len(r.guards) > 0):
		q.Stops = c.stops(r, t)
	case c.mayStay(r):
		r.aimless, r.failures = false, 0
		return
	default:
		q.Rest = func(cell planning.Cell) bool { return c.floor.parking[cell] && cell != here }
	}
	found, ok := c.find(r, q)
	if !ok {
		c.breakDeadlock(r)
		if r.task != nil {
			c.checkCutOff(r.task)
		}
		return
	}
	// A robot that is under way must get clear, so only new work is held to p.
	if r.task == nil {
		if found, ok = c.robust(r, q, found); !ok {
			return
		}
		if t != nil {
			c.attach(t, r, Assigned)
			c.report(t)
		}
	}
	r.failures = 0
	c.adopt(r, found, len(q.Stops))
}

// mayStay reports whether a robot with nowhere to go may stay where its path ends. No task may need to deliver there.
// A robot on a pickup takes the tasks that start there, so one that is tied to a task must go to parking.
func (c *Coordinator) mayStay(r *robot) bool {
	end := c.destination(r)
	return c.mayRest(r, end) && c.floor.awaited[end] == 0 && (r.task == nil || c.floor.parking[end])
}

// nearestTask returns the most urgent waiting task, and of those the nearest, at whose stations no other path ends.
func (c *Coordinator) nearestTask(r *robot, waiting []*task) *task {
	var best *task
	var least int32
	here := c.base(r)
	c.budget.spend(len(waiting) / 16)
	for _, t := range waiting {
		if best != nil && t.urgency < best.urgency {
			break
		}
		if d := c.grid.Manhattan(here, t.pickup); (best == nil || d < least) && t.State == Waiting &&
			!c.locked(t.delivery, r) && !c.locked(t.pickup, r) && c.leads(here, t.pickup) {
			best, least = t, d
		}
	}
	return best
}

// locked reports whether another robot's path ends in a cell, or will when it has one again.
func (c *Coordinator) locked(cell planning.Cell, r *robot) bool {
	return c.claimed(cell) || c.token.Rester(cell, r.id) != planning.Nobody
}

// robust is p-TP's test: it returns a path whose collision probability is below
// p, trying again without the riskiest cell up to p_iter paths in all.
func (c *Coordinator) robust(r *robot, q planning.Query, found planning.Found) (planning.Found, bool) {
	if c.delays.chain == nil {
		return found, true
	}
	for try := 1; ; try++ {
		enough := math.Inf(1) // the riskiest cell is known only from the whole path
		if try == c.settings.PIter {
			enough = c.settings.P
		}
		probability, worst := c.delays.chain.Collision(c.token, r.id, found.Tail, c.step, enough)
		if probability < c.settings.P {
			return found, true
		}
		if try == c.settings.PIter {
			return found, false
		}
		c.token.Bar(worst)
		defer c.token.Unbar(worst) //nolint:gocritic // each stays barred for the later tries
		var ok bool
		if found, ok = c.find(r, q); !ok {
			return found, false
		}
	}
}

// breakDeadlock is for a robot that has found no path. A walk can end in a
// nook behind a station, where even a well-formed site needs someone to make way.
func (c *Coordinator) breakDeadlock(r *robot) {
	if r.failures++; r.failures%failuresBeforeWalk != 0 {
		return
	}
	if r.failures == failuresBeforeWalk || len(c.flaws()) > 0 || !c.clearWay(r) {
		c.walk(r)
	}
}

// walk sends a robot to a random cell a few away, or to any that it can reach. It keeps its task.
func (c *Coordinator) walk(r *robot) {
	q, here := c.query(r), c.base(r)
	for _, least := range [2]int32{walkDistance, 1} {
		q.Rest = func(cell planning.Cell) bool { return c.grid.Manhattan(here, cell) >= least && c.random.IntN(2) == 0 }
		if found, ok := c.find(r, q); ok {
			c.adopt(r, found, 0)
			return
		}
	}
}
