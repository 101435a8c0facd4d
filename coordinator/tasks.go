package coordinator

import (
	"strings"
	"time"
	"unicode/utf8"

	"github.com/tokenfleet/tokenfleet/planning"
)

// maxText is the longest id, station or robot name, or reason, in bytes.
const maxText = 256

// Submit adds a task and returns its status. A repeat of a known task changes
// nothing and gets that task's status; a refusal is a status too. Only a task
// that is accepted appears in the next Output. The last 10,000 ended tasks are known.
func (c *Coordinator) Submit(now time.Duration, order Task) TaskStatus {
	c.setTime(now)
	return c.submit(order)
}

func (c *Coordinator) submit(order Task) TaskStatus {
	known := c.tasks.byID[order.ID]
	if known != nil && c.same(known.Task, order) {
		return known.TaskStatus
	}
	t, refusal := c.newTask(order)
	switch {
	case known != nil:
		refusal = refuse(CodeIDInUse, "the id %q belongs to the task from %q to %q with priority %d; give this one another",
			order.ID, known.Task.Pickup, known.Task.Delivery, known.Task.Priority)
	case refusal == nil && c.tasks.open >= c.settings.MaxTasks:
		refusal = refuse(CodeQueueFull, "%d tasks are open, which is max_tasks; send it again later", c.tasks.open)
	}
	if refusal != nil {
		c.counts.Refused++
		return TaskStatus{Task: order, State: Refused, Code: refusal.Code, Reason: refusal.Reason, Submitted: c.now, Finished: c.now}
	}
	t.Submitted = c.now
	c.open(t)
	c.report(t)
	c.checkCutOff(t)
	return t.TaskStatus
}

// same reports whether two orders are one, however their stations are spelt.
func (c *Coordinator) same(a, b Task) bool {
	one := func(a, b string) bool {
		cellA, okA := c.station(a)
		cellB, okB := c.station(b)
		return a == b || okA && okB && cellA == cellB
	}
	return a.Priority == b.Priority && one(a.Pickup, b.Pickup) && one(a.Delivery, b.Delivery)
}

func (c *Coordinator) newTask(order Task) (*task, *Refusal) {
	if strings.TrimSpace(order.ID) == "" || len(order.ID) > maxText || !utf8.ValidString(order.ID) {
		return nil, refuse(CodeInvalid, "a task needs an id of 1 to %d bytes of UTF-8", maxText)
	}
	var cells [2]planning.Cell
	for i, name := range [2]string{order.Pickup, order.Delivery} {
		role := [2]string{"pickup", "delivery"}[i]
		cell, ok := c.station(name)
		if !ok || len(name) > maxText {
			return nil, refuse(CodeUnknownStation,
				"the %s %.64q is no station of this site; give a station's name, or its cell as \"12,7\"", role, name)
		}
		if cells[i] = cell; !c.floor.served[c.floor.open[cell]] {
			return nil, refuse(CodeUnreachable, "no robot can drive to the %s %q and back; open a way in the site", role, name)
		}
	}
	if c.floor.open[cells[0]] != c.floor.open[cells[1]] {
		return nil, refuse(CodeUnreachable, "no way leads from %q to %q and back; open one in the site", order.Pickup, order.Delivery)
	}
	return &task{
		TaskStatus: TaskStatus{Task: order}, pickup: cells[0], delivery: cells[1],
		since: c.step, length: c.grid.Manhattan(cells[0], cells[1]),
	}, nil
}

func (c *Coordinator) open(t *task) {
	c.tasks.add(t)
	c.floor.awaited[t.delivery]++
	c.planner.rematch = true
}

func (c *Coordinator) report(t *task) { c.out.Tasks = append(c.out.Tasks, t.TaskStatus) }

// want counts a task's remaining stops as wanted (1), or no longer (-1).
func (c *Coordinator) want(t *task, change int32) {
	c.floor.wanted[t.goal()] += change
	c.floor.claimed[t.goal()] += change
	if t.State == Assigned {
		c.floor.wanted[t.pickup] += change
	}
}

// attach gives a task to a robot. The caller reports it.
func (c *Coordinator) attach(t *task, r *robot, state TaskState) {
	t.State, t.robot, t.Robot, r.task = state, r, r.name, t
	r.retryAt, r.failures, r.advancedAt = 0, 0, c.elapsed
	c.tasks.newestServed = max(c.tasks.newestServed, t.since)
	c.want(t, 1)
}

// detach takes a task from its robot, which keeps its path until it has a better one.
func (c *Coordinator) detach(t *task) {
	r := t.robot
	c.want(t, -1)
	r.forgetStops()
	r.task, r.aimless, r.retryAt, r.failures = nil, true, 0, 0
	t.State, t.robot, t.Robot = Waiting, nil, ""
}

// unassign returns a task that is not loaded to the set.
func (c *Coordinator) unassign(t *task) {
	c.detach(t)
	c.report(t)
	c.planner.rematch = true
}

func (c *Coordinator) end(t *task, state TaskState, code Code, reason string) {
	name := t.Robot
	if t.robot != nil {
		c.detach(t)
	}
	t.State, t.Robot, t.Code, t.Reason, t.Finished = state, name, code, reason, c.now
	c.floor.awaited[t.delivery]--
	c.tasks.open--
	c.tasks.remember(t)
	c.planner.rematch = true
	switch state {
	case Done:
		c.counts.Done++
		c.counts.ServiceTime += max(0, t.Finished-t.Submitted)
	case Cancelled:
		c.counts.Cancelled++
	default:
		c.counts.Failed++
	}
	c.report(t)
}

// mayBeLoading reports whether a robot may have begun its pickup, seen or not.
func (c *Coordinator) mayBeLoading(r *robot) bool {
	return r.pickAt != offPlan && (r.handling || c.stopReleased(r) && (!c.tracked(r) || r.wary > 0))
}

// Cancel ends a task. One that is not loaded ends at once. A robot that has the
// load, or is loading, takes it back to the pickup: the task stays open with
// CodeReturning, and ends with CodeReturned. Once the delivery cell has been
// released it is too late.
func (c *Coordinator) Cancel(now time.Duration, id string) (TaskStatus, error) {
	c.setTime(now)
	t := c.tasks.byID[id]
	if t == nil {
		return TaskStatus{}, refuse(CodeUnknownTask, "there is no task %.64q", id)
	}
	r := t.robot
	switch {
	case t.State == Cancelled || t.Code == CodeReturning:
	case t.State.Ended():
		return t.TaskStatus, refuse(CodeTooLate, "task %q has ended: it is %v", id, t.State)
	case t.State == Carrying && c.stopReleased(r):
		return t.TaskStatus, refuse(CodeTooLate, "robot %q is delivering task %q; send a new task to bring the load back", r.name, id)
	case t.State == Carrying || r != nil && c.mayBeLoading(r):
		c.want(t, -1)
		t.Code, t.Reason = CodeReturning, "cancelled with the load on board, which goes back to the pickup"
		c.want(t, 1)
		r.dropAt, r.retryAt, r.changed = offPlan, 0, true
		c.report(t)
	default:
		c.end(t, Cancelled, CodeCancelled, "cancelled before its pickup")
	}
	return t.TaskStatus, nil
}
