package jobs

import (
	"fmt"

	"github.com/tokenfleet/tokenfleet/model"
)

// These are the ways in which an operator ends a task.

// Cancel ends a task, or has its load taken back. A stop that has been released is made.
func (j *Jobs) Cancel(t *Task) (Change, error) {
	switch state := t.State(); {
	case state == model.Cancelled || t.Returning():
		return Change{}, nil
	case state.Ended():
		return Change{}, model.Refuse(model.CodeTooLate, "task %q has ended: it is %v", t.ID(), state)
	case state == model.Carrying && t.robot.progress.Phase >= model.PhaseReleased:
		return Change{}, model.Refuse(model.CodeTooLate, "robot %q is delivering task %q; send a new task to bring the load back", t.robot.name, t.ID())
	case t.Committed():
		j.want(t, -1)
		t.status.Code, t.status.Reason = model.CodeReturning, "cancelled with the load on board or about to be, so it goes back to the pickup"
		j.want(t, 1)
		j.Report(t)
		return Change{Kind: Turned, Robot: t.robot.id}, nil
	}
	return j.end(t, model.Cancelled, model.CodeCancelled, "cancelled before its pickup"), nil
}

// Unload ends a task whose load has been taken off its robot by hand. Approaching says that the robot is driving to its next stop.
func (j *Jobs) Unload(t *Task, approaching bool) (Change, error) {
	switch state := t.State(); {
	case t.status.Code == model.CodeUnloaded:
		return Change{}, nil
	case state.Ended():
		return Change{}, model.Refuse(model.CodeTooLate, "task %q has ended: it is %v", t.ID(), state)
	case !t.Committed():
		return Change{}, model.Refuse(model.CodeNotHandling, "no robot has the load of task %q; cancel it instead", t.ID())
	case state == model.Assigned && approaching:
		return Change{}, model.Refuse(model.CodeNotHandling,
			"robot %q is about to load task %q; ask again when it is at the pickup, or remove the robot", t.robot.name, t.ID())
	}
	return j.end(t, model.Cancelled, model.CodeUnloaded, fmt.Sprintf("the load was taken off robot %q by hand", t.robot.name)), nil
}

// Remove takes the robot out of the fleet. Its task waits again or, if the load may be on board, fails.
func (r *Robot) Remove() Change {
	switch t := r.task; {
	case t == nil:
		return Change{}
	case t.State() == model.Carrying:
		return r.jobs.end(t, model.Failed, model.CodeRobotRemoved, fmt.Sprintf("robot %q was removed with the load on board", r.name))
	case t.Committed():
		return r.jobs.end(t, model.Failed, model.CodeRobotRemoved, fmt.Sprintf("robot %q was removed at or near the pickup, and may have the load", r.name))
	}
	return r.jobs.Unassign(r.task)
}
