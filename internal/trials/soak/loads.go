package soak

import (
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// load is where a task's load truly is, whatever the coordinator says.
//
// It moves as soon as a robot stands on a waypoint of its own plan that asks for that, heard or not. A robot that has
// not got that plan can still be served by the people at the station, who see every plan. So the load also moves when the
// coordinator says so, if a plan has asked for the action there and the robot has truly stayed at the station.
type load struct {
	robot  string // that has picked it up
	down   bool   // it has left that robot again
	downAt planning.Point
	asked  [3]asking // by action
}

// asking is how an action has been asked for.
type asking struct {
	released map[planning.Point]bool // the stations that plans have released with it
	index    uint64                  // of the waypoint, if that was released together with it
	begun    bool                    // a plan has shown that the robot reached that waypoint
}

// doErrand has a robot, so far from the middle of a place, do what its own plan asks for there.
func (c *checker) doErrand(r *robot, cell planning.Point, aside float64) {
	if w := r.errand; w.Action != model.NoAction && w.At == cell && aside <= r.own.Tolerance && r.off == 0 && r.hand == nil {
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
	case s.State == model.Carrying && !t.load.asked[model.Pickup].released[t.from.At],
		s.State == model.Done && !t.load.asked[model.Deliver].released[t.to.At],
		s.Code == model.CodeReturned && !t.load.asked[model.Deliver].released[t.from.At]:
		c.fail(ErrTask, "%s is said to be %v, and no plan has asked %s for that", t.task.ID, s.State, s.Robot)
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

// checkAskedOnce sees that no plan asks again for an action that a robot has driven to.
func (c *checker) checkAskedOnce(plan model.Plan) {
	for i, w := range plan.Waypoints {
		if w.Action == model.NoAction {
			continue
		}
		asked := &c.tasks[w.Task].load.asked[w.Action]
		if asked.begun && asked.index != w.Index {
			c.fail(ErrTask, "%s is asked a second time to %v %s", plan.Robot, w.Action, w.Task)
		}
		if i >= plan.Released {
			continue
		}
		if asked.released == nil {
			asked.released = map[planning.Point]bool{}
		}
		if asked.released[w.At] = true; i > 0 && w.Index > c.frontier[plan.Robot] {
			asked.index = w.Index
		}
		asked.begun = asked.begun || i == 0 && asked.index == w.Index
	}
}
