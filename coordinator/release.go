package coordinator

import (
	"math"
	"time"

	"github.com/tokenfleet/tokenfleet/planning"
)

// mayGoOn reports whether a robot has more path, and no reason of its own to stay off it.
func (c *Coordinator) mayGoOn(r *robot) bool {
	return r.inService && !c.floor.paused && len(c.token.Tail(r.id)) > 1 && !c.stopReleased(r)
}

// release gives a robot the cells ahead whose turn has come. It goes by the
// passing order and not by the time, so a robot that is early need not wait.
func (c *Coordinator) release(r *robot) {
	for c.mayGoOn(r) && c.token.Held(r.id) <= c.motion.lookahead && c.releaseNext(r) {
		if r.changed = true; c.token.Held(r.id) == 2 {
			c.setOff(r)
		}
	}
	if c.token.Held(r.id) == 1 && c.mayGoOn(r) {
		c.stand(r, c.elapsed-r.releaseTried)
	}
	r.releaseTried = c.elapsed
}

func (c *Coordinator) releaseNext(r *robot) bool {
	c.lift(r, r.exit)
	defer c.lower(r, r.exit)
	return c.token.Release(r.id)
}

// stand notes that a robot has been kept from its next cell for a while longer.
func (c *Coordinator) stand(r *robot, while time.Duration) {
	here := c.token.Path(r.id)[0]
	r.stood += while
	if !r.blocked && r.stood > time.Duration(here.Wait+c.motion.headway)*c.motion.step {
		r.blocked = true
		c.counts.Blocked++
	}
}

// advance frees the cell that a robot has wholly left.
func (c *Coordinator) advance(r *robot) {
	path := c.token.Path(r.id)
	r.heading, r.known = c.grid.Heading(path[0].Cell, path[1].Cell), c.grid.Point(path[1].Cell)
	c.token.Advance(r.id)
	r.first++
	r.pickAt, r.dropAt = max(r.pickAt-1, offPlan), max(r.dropAt-1, offPlan)
	r.stood, r.blocked, r.changed = 0, false, true
	r.advancedAt, c.watchdog.movedAt = c.elapsed, c.elapsed
}

// publish puts out a robot's plan and record, if they have changed.
func (c *Coordinator) publish(r *robot) {
	if r.changed && r.hasPlan {
		r.plan, r.unsaved = c.planOf(r, r.plan.Version+1), true
		c.out.Plans = append(c.out.Plans, r.plan)
	}
	if r.unsaved {
		c.out.Robots = append(c.out.Robots, c.record(r))
	}
	r.changed, r.unsaved = false, false
}

func (c *Coordinator) planOf(r *robot, version uint64) Plan {
	path := c.token.Path(r.id)
	plan := Plan{Robot: r.name, Version: version, Waypoints: make([]Waypoint, len(path)), Released: c.token.Held(r.id)}
	at := func(step planning.Step) time.Duration { return c.now - c.elapsed + time.Duration(step)*c.motion.step }
	heading := r.heading
	for i, visit := range path {
		w := &plan.Waypoints[i]
		if i > 0 {
			heading = c.grid.Heading(path[i-1].Cell, visit.Cell)
		}
		w.Index, w.At, w.Yaw = r.first+uint64(i), c.grid.Point(visit.Cell), yawOf(heading)
		w.X, w.Y = c.site.Centre(w.At)
		w.Arrival, w.Departure = at(visit.Enter), at(visit.Enter+visit.Stay)
		if i+1 < len(path) {
			w.Departure = at(path[i+1].Enter - 1)
			w.Arrival = min(w.Arrival, w.Departure)
		}
	}
	if r.dropAt != offPlan {
		plan.Waypoints[r.dropAt].Action, plan.Waypoints[r.dropAt].Task = Deliver, r.task.Task.ID
	}
	if r.pickAt != offPlan {
		plan.Waypoints[r.pickAt].Action, plan.Waypoints[r.pickAt].Task = Pickup, r.task.Task.ID
	}
	return plan
}

func yawOf(d planning.Direction) float64 { return [4]float64{0, math.Pi / 2, math.Pi, -math.Pi / 2}[d] }

// directionOf returns the direction nearest to a yaw.
func directionOf(yaw float64) planning.Direction {
	return planning.Direction(int(math.Round(math.Remainder(yaw, 2*math.Pi)/(math.Pi/2))) & 3)
}
