package coordinator

import (
	"slices"

	"github.com/tokenfleet/tokenfleet/planning"
)

// Plan returns the newest plan put out for a robot, to be sent again. There is
// none until the robot has been placed. The waypoints must not be changed.
func (c *Coordinator) Plan(robot string) (Plan, bool) {
	if r := c.byName[robot]; r != nil && r.plan.Waypoints != nil {
		return r.plan, true
	}
	return Plan{}, false
}

// Robots returns the state of every robot.
func (c *Coordinator) Robots() []RobotStatus {
	list := make([]RobotStatus, 0, len(c.byName))
	for r := range c.eachRobot {
		status := RobotStatus{Name: r.name, Pose: r.pose, State: c.state(r), Task: r.leftover, Lag: r.lag, Loaded: r.loaded()}
		if r.task != nil {
			status.Task = r.task.Task.ID
		}
		if other := c.waitingFor(r); other != nil {
			status.WaitingFor = other.name
		}
		list = append(list, status)
	}
	return list
}

func (c *Coordinator) state(r *robot) RobotState {
	switch {
	case !c.audible(r):
		return Silent
	case !c.tracked(r):
		return OffPath
	case r.handling:
		return Handling
	case r.paused || c.floor.paused:
		return Paused
	case r.delayed:
		return Delayed
	case r.blocked || r.task != nil && len(c.token.Path(r.id)) == 1:
		return Blocked
	case len(c.token.Path(r.id)) > 1:
		return Moving
	}
	return Idle
}

// waitingFor returns the robot that keeps a standing one from its next cell, or rests on its next stop.
func (c *Coordinator) waitingFor(r *robot) *robot {
	other := planning.Nobody
	switch {
	case c.token.Held(r.id) != 1:
	case c.mayGoOn(r) && r.stood > 0:
		other, _ = c.token.Ahead(r.id, 0)
	case r.task != nil && r.nextStop() == offPlan:
		for _, stop := range slices.Backward(c.stops(r, r.task)) {
			if rester := c.token.Rester(stop.Cell, r.id); rester != planning.Nobody {
				other = rester
			}
		}
	}
	if other == planning.Nobody || other == r.id {
		return nil
	}
	return c.robots[other]
}

// Task returns the status of an open task, or of one of the last 10,000 that ended.
func (c *Coordinator) Task(id string) (TaskStatus, bool) {
	if t := c.tasks.byID[id]; t != nil {
		return t.TaskStatus, true
	}
	return TaskStatus{}, false
}

// Tasks returns the open tasks in the order of their submission.
func (c *Coordinator) Tasks() []TaskStatus {
	list := make([]TaskStatus, 0, c.tasks.open)
	for t := range c.tasks.each {
		list = append(list, t.TaskStatus)
	}
	return list
}

// Counts returns the fleet's figures.
func (c *Coordinator) Counts() Counts {
	counts := c.counts
	for r := range c.eachRobot {
		if r.task != nil && r.task.State == Carrying {
			counts.Carrying++
		} else if r.task != nil {
			counts.Assigned++
		}
	}
	counts.Waiting = c.tasks.open - counts.Assigned - counts.Carrying
	return counts
}
