package coordinator

import (
	"time"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/jobs"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/roster"
	"github.com/tokenfleet/tokenfleet/model"
)

// Submit adds a task and returns its status. A repeat of a known task changes
// nothing and gets that task's status; a refusal is a status too. Only a task
// that is accepted appears in the next Output. The last 10,000 ended tasks are known.
func (c *Coordinator) Submit(now time.Duration, order Task) TaskStatus {
	c.setTime(now)
	return c.submit(order)
}

func (c *Coordinator) submit(order Task) TaskStatus {
	t, status := c.fleet.Jobs.Submit(order)
	if t == nil {
		return status
	}
	c.router.NoteTask(t)
	return t.Status()
}

// task finds a task, and its robot if it has one.
func (c *Coordinator) task(id string) (*jobs.Task, *roster.Robot, error) {
	if t := c.fleet.Jobs.Task(id); t != nil {
		return t, c.fleet.Numbered(t.Robot()), nil
	}
	return nil, nil, model.Refuse(CodeUnknownTask, "there is no task %.64q", id)
}

// Cancel ends a task. It ends at once if its pickup has not been released to a robot. From then on the robot may
// load unseen, so it makes the pickup and puts the load back: the task stays open with CodeReturning, and ends with
// CodeReturned. Once the delivery has been released it is too late.
func (c *Coordinator) Cancel(now time.Duration, id string) (TaskStatus, error) {
	c.setTime(now)
	t, _, err := c.task(id)
	if err != nil {
		return TaskStatus{}, err
	}
	change, err := c.fleet.Jobs.Cancel(t)
	c.router.Follow(change)
	return t.Status(), err
}

// Unload says that a task's load has been taken off its robot by hand. The task ends as
// Cancelled with CodeUnloaded, and the robot takes other work. A repeat changes nothing.
func (c *Coordinator) Unload(now time.Duration, id string) (TaskStatus, error) {
	c.setTime(now)
	t, r, err := c.task(id)
	if err != nil {
		return TaskStatus{}, err
	}
	change, err := c.fleet.Jobs.Unload(t, r != nil && r.Approaching())
	c.router.Follow(change)
	return t.Status(), err
}

// Confirm says how a task's pickup or delivery went, once its robot has reached the
// station. A repeat changes nothing. A failed pickup fails the task. So does a
// failed delivery, and the robot is paused with the load until it is resumed.
func (c *Coordinator) Confirm(now time.Duration, id string, action Action, ok bool, reason string) error {
	c.setTime(now)
	t, r, err := c.task(id)
	if err != nil {
		return err
	}
	change, err := c.fleet.Jobs.Confirm(t, action, ok, reason)
	c.router.Follow(change)
	if change.Confirmed {
		c.handle(r)
	} else if change.Kind == jobs.Freed && r.Job.Leftover() != "" {
		r.Traffic.SetPaused(true)
		c.review(r)
	}
	return err
}
