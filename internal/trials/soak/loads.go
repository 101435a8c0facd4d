package soak

import (
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// load is where a task's load truly is, whatever the coordinator says.
//
// It moves as soon as a robot stands on a waypoint of its own plan that asks for that, heard or not. It also moves when
// the coordinator announces that it has, if the robot is truly at the station: people there read the fleet's state.
type load struct {
	robot    string // that has picked it up
	down     bool   // it has left that robot again
	downAt   planning.Point
	askedFor [3]uint64 // by action: the index of the waypoint at which the coordinator has seen the robot begin it
}

// doErrand has a robot in a cell, so far from its middle, do what its own plan asks for there.
func (c *checker) doErrand(r *robot, cell planning.Point, aside float64) {
	if w := r.errand; w.Action != model.NoAction && w.At == cell && aside <= c.Settings.Tolerance && r.off == 0 && r.hand == nil {
		if t := c.tasks[w.Task]; w.Action == model.Pickup {
			c.pickUp(t, r.name)
		} else if t.status.Code != model.CodeUnloaded {
			c.putDown(t, r.name, cell)
		}
	}
}

func (c *checker) pickUp(t *taskRecord, robot string) {
	switch id := t.task.ID; {
	case t.load.robot == robot, t.botched, t.unloaded:
	case t.load.robot != "":
		c.fail(ErrTask, "%s is to pick up %s, which %s has taken", robot, id, t.load.robot)
	case c.loads[robot] != "":
		c.fail(ErrTask, "%s picks up %s with %s on board", robot, id, c.loads[robot])
	case t.status.State.Ended() || t.status.Robot != robot:
		c.fail(ErrTask, "%s picks up %s, which is said to be %v with %q", robot, id, t.status.State, t.status.Robot)
	default:
		t.load.robot, c.loads[robot] = robot, id
	}
}

func (c *checker) putDown(t *taskRecord, robot string, at planning.Point) {
	switch {
	case t.load.robot != robot:
		c.fail(ErrTask, "%s is to deliver %s, which it has not picked up", robot, t.task.ID)
	case !t.load.down:
		t.load.down, t.load.downAt = true, at
		delete(c.loads, robot)
	case t.load.downAt != at && !t.botched:
		c.fail(ErrTask, "%s is to put %s down at %v, and has left it at %v", robot, t.task.ID, at, t.load.downAt)
	}
}

// checkLoad holds a new status against where the load is.
func (c *checker) checkLoad(t *taskRecord, s model.TaskStatus) {
	switch {
	case t.load.robot != "" && (s.Robot != t.load.robot || s.Code == model.CodeCancelled):
		c.fail(ErrTask, "%s has picked up %s, which is now said to be %v with %q: %s", t.load.robot, t.task.ID, s.State, s.Robot, s.Reason)
	case s.State == model.Carrying:
		t.status.Robot = s.Robot
		c.pickUp(t, s.Robot)
	case s.State == model.Done:
		c.putDown(t, s.Robot, t.to.At)
	case s.Code == model.CodeReturned:
		c.putDown(t, s.Robot, t.from.At)
	case s.State.Ended() && c.loads[s.Robot] == t.task.ID: // someone takes it off
		t.load.down = true
		delete(c.loads, s.Robot)
	}
}

// checkAskedOnce sees that no plan asks again for an action that a robot has been seen to begin.
func (c *checker) checkAskedOnce(plan model.Plan) {
	for i, w := range plan.Waypoints {
		if w.Action == model.NoAction {
			continue
		}
		switch asked := &c.tasks[w.Task].load.askedFor[w.Action]; {
		case *asked != 0 && *asked != w.Index:
			c.fail(ErrTask, "%s is asked a second time to %v %s", plan.Robot, w.Action, w.Task)
		case i == 0:
			*asked = w.Index
		}
	}
}
