package jobs

import (
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Task is an order that has been accepted.
type Task struct {
	status           model.TaskStatus
	pickup, delivery planning.Cell
	robot            *Robot
	since            planning.Step
	serial           int
	cutOff           bool

	// Notes are kept for dispatch and routing. This package never reads them.
	Notes Notes
}

// Notes are what planning remembers of a task.
type Notes struct {
	Length   planning.Step // from the pickup to the delivery; the Manhattan distance until it is Measured
	Measured bool
	Setbacks int // times that it has changed robots or given way. They are limited, so that it ends

	// Ticket is its place in the queue of tasks whose robots have no path: 1 + the step at which it joined, or 0.
	Ticket planning.Step
	// HeldUpAt lists the stations at which paths have ended in its way since then.
	HeldUpAt []planning.Cell
}

// Status returns all that is told of the task.
func (t *Task) Status() model.TaskStatus { return t.status }

// ID returns the task's id.
func (t *Task) ID() string { return t.status.Task.ID }

// State returns how far the task has come.
func (t *Task) State() model.TaskState { return t.status.State }

// Priority returns the priority that the task was submitted with.
func (t *Task) Priority() int32 { return t.status.Task.Priority }

// Since returns the step at which the task was submitted.
func (t *Task) Since() planning.Step { return t.since }

// Serial numbers the tasks in the order of their submission.
func (t *Task) Serial() int { return t.serial }

// CutOff reports whether no robot has a way for the task.
func (t *Task) CutOff() bool { return t.cutOff }

// Returning reports whether the task was cancelled, and its load goes back.
func (t *Task) Returning() bool { return t.status.Code == model.CodeReturning }

// Committed reports whether the load is on a robot or may be, so that the task can go to no other.
func (t *Task) Committed() bool {
	return t.robot != nil && (t.status.State == model.Carrying || t.Returning() || t.robot.progress.Phase >= model.PhaseReleased)
}

// Robot returns the number of the robot that has the task, or Nobody.
func (t *Task) Robot() int {
	if t.robot == nil {
		return planning.Nobody
	}
	return t.robot.id
}

// Pickup returns where the load is to be picked up.
func (t *Task) Pickup() planning.Cell { return t.pickup }

// Goal returns where the load is to be put down.
func (t *Task) Goal() planning.Cell {
	if t.Returning() {
		return t.pickup
	}
	return t.delivery
}

// Next returns what is to be done next, and where.
func (t *Task) Next() (model.Action, planning.Cell) {
	if t.status.State == model.Carrying {
		return model.Deliver, t.Goal()
	}
	return model.Pickup, t.pickup
}
