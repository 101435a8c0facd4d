package coordinator

import (
	"cmp"
	"slices"
	"time"

	"github.com/tokenfleet/tokenfleet/planning"
)

// Nobody knows when a confirmation will come, so a station that asks for one must not hold up other work.
const (
	// promptConfirmation is how long, after the dwell time, plans count on a robot's leaving the station.
	promptConfirmation = 10 * time.Second
	// patientConfirmation is how long it waits there before the station counts as unattended.
	patientConfirmation = time.Minute
)

func (c *Coordinator) awaitsConfirmation(r *robot) bool {
	return r.handling && !r.confirmed && !c.lockstep && c.floor.confirm[c.base(r)]
}

// overdue returns how long a robot has waited for a confirmation beyond the dwell time.
func (c *Coordinator) overdue(r *robot) time.Duration {
	if !c.awaitsConfirmation(r) {
		return 0
	}
	return c.elapsed - r.handlingSince - c.floor.stations[c.base(r)].Dwell
}

func (c *Coordinator) keptWaiting(r *robot) bool { return c.overdue(r) > promptConfirmation }

// unattended takes a robot out of service, which closes its station, so that tasks which need it wait without a robot.
func (c *Coordinator) unattended(r *robot) bool { return c.overdue(r) > patientConfirmation }

// endPathAtStation has others stop queueing behind a robot that is kept waiting.
func (c *Coordinator) endPathAtStation(r *robot) {
	c.floor.prompt[c.base(r)] = false
	c.halt(r)
}

// serveQueues lets the robots that wait for it, the oldest task first, try before all others
// once a station has been confirmed. Otherwise newcomers could take it from them for ever.
func (c *Coordinator) serveQueues() {
	if len(c.planner.confirmed) == 0 {
		return
	}
	var waiting []*robot
	for r := range c.eachRobot {
		if r.inService && r.task != nil && r.nextStop() == offPlan && slices.ContainsFunc(c.stops(r, r.task),
			func(stop planning.Stop) bool { return slices.Contains(c.planner.confirmed, stop.Cell) }) {
			waiting = append(waiting, r)
		}
	}
	c.planner.confirmed = nil
	slices.SortFunc(waiting, func(a, b *robot) int { return cmp.Compare(a.task.serial, b.task.serial) })
	for _, r := range waiting {
		if r.retryAt = 0; r == waiting[0] || c.budget.left() {
			c.direct(r)
		}
	}
}

// endsPath reports whether paths that stop at a station must end there. That is so where it asks for confirmation,
// and a robot that queued for it could not drive away again. No robot is then planned to come after one that stops there.
func (c *Coordinator) endsPath(station planning.Cell) bool {
	if c.lockstep || !c.floor.confirm[station] {
		return false
	}
	traps, known := c.floor.traps[station]
	if !known {
		for d := planning.East; d <= planning.South; d++ {
			if from := c.grid.Point(station).Step(d); c.grid.Allows(from, d.Opposite()) && !c.floor.closed[c.grid.Cell(from)] {
				traps = traps || !c.escapes(c.grid.Cell(from), station)
			}
		}
		c.floor.traps[station] = traps
	}
	return traps
}

// escapes reports whether a way leads from a cell to parking that avoids a station and the closed cells.
func (c *Coordinator) escapes(from, station planning.Cell) bool {
	seen := map[planning.Cell]bool{from: true, station: true}
	for queue := []planning.Cell{from}; len(queue) > 0; queue = queue[1:] {
		if c.floor.parking[queue[0]] {
			return true
		}
		for d := planning.East; d <= planning.South; d++ {
			if next := c.grid.Next(queue[0], d); next != planning.NoCell && !seen[next] && !c.floor.closed[next] {
				seen[next], queue = true, append(queue, next)
			}
		}
	}
	return false
}

// restsAtStop reports whether a robot's path is to end at a stop until that is done.
func (c *Coordinator) restsAtStop(r *robot) bool {
	if r.routed() {
		return c.endsPath(r.task.goal()) || c.keptWaiting(r)
	}
	return r.pickAt != offPlan && c.endsPath(r.task.pickup) || c.keptWaiting(r)
}

// mustQueue reports whether one of a robot's stops is taken by another that rests there until it is confirmed.
func (c *Coordinator) mustQueue(r *robot) bool {
	return r.task != nil && slices.ContainsFunc(c.stops(r, r.task), func(stop planning.Stop) bool {
		other := c.token.Rester(stop.Cell, r.id)
		return other != planning.Nobody && c.restsAtStop(c.robots[other])
	})
}
