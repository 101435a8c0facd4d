package soak

import (
	"slices"
	"time"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// patience is how long the fleet may go without a pickup or the end of a task. It is also how long each task
// may go without one, of its own or of an older task. The end of a fault starts both again.
const patience = 5 * time.Minute

// excuse starts the wait again, as when a fault ends.
func (c *checker) excuse() { c.progress, c.faultEnded = c.now, c.now }

// excused reports whether nobody is waiting for a task: it is of the backlog, or needs a station that nobody attends.
func (c *checker) excused(t *taskRecord) bool { return t.backlog || c.unattended(t) }

func (c *checker) unattended(t *taskRecord) bool {
	absent := c.warehouse.absent
	return absent != nil && (t.from.At == *absent && (t.status.State < model.Carrying || t.cancelled) || t.to.At == *absent || c.shutIn(t, *absent))
}

// mayHave reports whether a robot has the load of an open task, or nobody can know that it has not.
func (c *checker) mayHave(r *robot, t *taskRecord) bool {
	return t.status.Robot == r.name && !t.status.State.Ended() && (t.releasedTo == r.name || c.tornUntil > 0)
}

// shutIn reports whether a load's only open way to its delivery leads through a cell, as after a push into a dead end.
func (c *checker) shutIn(t *taskRecord, by planning.Point) bool {
	r := c.byName[t.status.Robot]
	return r != nil && c.mayHave(r, t) && c.floor.shutIn(r, t.to.At, by)
}

// allTied reports whether every robot that can do a task and reach the unattended station has a load for that, or stands at it. A sound
// fleet must not let that happen, but robots that were out of service or not yet there when the station was left can bring it about.
func (c *checker) allTied(task *taskRecord) bool {
	if len(c.result.Injected) == 1 {
		return false
	}
	for _, r := range c.robots {
		reaches := func(to planning.Point) bool { return c.floor.reaches(r.listing, to) }
		if c.warehouse.absent != nil && (!reaches(*c.warehouse.absent) || !reaches(task.from.At) || !reaches(task.to.At)) {
			continue
		}
		tied := func(t *taskRecord) bool { return c.mayHave(r, t) && c.unattended(t) }
		if c.warehouse.absent == nil || r.cell() != *c.warehouse.absent && !slices.ContainsFunc(c.ordered, tied) {
			return false
		}
	}
	return true
}

// noteApproach counts it as headway on lanes when a robot has fewer waypoints to a task's next stop than any has had. A trip there
// can take minutes. This can happen only so often, so robots that drive in circles are still found out.
func (c *checker) noteApproach(plan model.Plan) {
	i := slices.IndexFunc(plan.Waypoints, func(w model.Waypoint) bool { return w.Action != model.NoAction })
	if i < 0 || c.Site.Grid != nil {
		return
	}
	t := c.tasks[plan.Waypoints[i].Task]
	if nearest := &t.nearest[plan.Waypoints[i].Action]; *nearest == 0 || 1+i < *nearest {
		*nearest, t.handled = 1+i, c.now
	}
}

func (c *checker) checkProgress() {
	if c.now-c.progress > patience {
		c.fail(ErrDeadlock, "nothing has been picked up or ended for %v, with %d tasks open", patience, c.open)
	}
	if c.now%(10*time.Second) != 0 || c.now-c.faultEnded <= patience {
		return
	}
	// Fleet mode lets newer tasks pass a waiting one for 600 steps, and classic mode for ever.
	// Under endless load, classic mode may also block one loaded robot again and again.
	passing := time.Duration(600 * c.Site.CellSize / c.Settings.Speed * float64(time.Second))
	headway, patience := c.faultEnded, patience
	if c.Site.Grid == nil { // the random lanes are mostly single tracks, on which a robot waits for all the others in turn
		patience += time.Duration(len(c.robots)) * time.Minute
	}
	for _, t := range c.ordered {
		if headway = max(headway, t.handled); t.status.State.Ended() || c.unattended(t) ||
			c.Settings.Mode == model.Classic && (t.status.State == model.Waiting || c.Backlog > 0) {
			continue
		}
		if c.now-headway > patience && (t.status.State == model.Carrying || c.now-t.accepted > passing+patience) {
			c.fail(ErrDeadlock, "neither %s nor an older task has got on for %v: it is %v %s", t.task.ID, patience, t.status.State, t.status.Robot)
		}
	}
}
