package soak

import (
	"slices"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/service"
	"github.com/tokenfleet/tokenfleet/internal/service/request"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// taskRecord is the checker's account of one task.
type taskRecord struct {
	task                         model.Task
	from, to                     planning.Station
	sent, loaded                 time.Duration // loaded is when the robot came to the pickup
	accepted, handled            time.Duration // handled is when it last got on
	acknowledged, backlog        bool
	status                       model.TaskStatus
	load                         load
	releasedTo                   string // the robot that its pickup was released to
	cancelled, botched, unloaded bool
	confirmed                    [3]bool // by action
	nearest                      [3]int  // by action: 1 + the fewest waypoints that a plan has had before it, or 0
}

func (c *checker) expect(task model.Task, from, to planning.Station) *taskRecord {
	c.tasks[task.ID] = &taskRecord{task: task, from: from, to: to, sent: c.now}
	return c.tasks[task.ID]
}

// checkStatus sees that a task only goes forward, ends once, and is not said to be where its robot has not been.
func (c *checker) checkStatus(s model.TaskStatus) {
	id := s.Task.ID
	t := c.tasks[id]
	switch {
	case t == nil || t.task != s.Task:
		c.fail(ErrTask, "there is a status for %+v, which was never sent", s.Task)
	case s.State == model.Refused:
		if c.result.Codes[s.Code]++; t.acknowledged || s.Code != service.CodeDiskFull {
			c.fail(ErrTask, "%s was refused: %s", id, s.Reason)
		}
	case t.status.State.Ended():
		if s != t.status {
			c.fail(ErrTask, "%s had ended as %+v, and is now %+v", id, t.status, s)
		}
	case t.status.State == model.Carrying && (s.State < model.Carrying || s.Robot != t.status.Robot):
		c.fail(ErrTask, "%s was on board %s, and is now %v with %q", id, t.status.Robot, s.State, s.Robot)
	default:
		c.advanceTask(t, s)
	}
}

func (c *checker) advanceTask(t *taskRecord, s model.TaskStatus) {
	if !t.acknowledged {
		// In the step in which the disk nearly fills, a task may have come first.
		if c.host.free == 0 || c.host.free != roomyDisk && c.now > c.host.filled {
			c.fail(ErrRule, "%s was accepted on a full disk", s.Task.ID)
		}
		t.acknowledged, t.accepted = true, c.now
		c.ordered = append(c.ordered, t)
		c.open++
		c.result.Acknowledged++
	}
	if s.Code != "" && s.Code != t.status.Code {
		c.result.Codes[s.Code]++
	}
	if s.State == model.Carrying && t.status.State != model.Carrying {
		t.loaded = c.checkHandled(t, s.Robot, t.from, model.Pickup, t.sent)
		c.progress, t.handled = c.now, c.now
	}
	if s.State == model.Assigned && t.status.State == model.Waiting && c.Settings.Mode == model.Classic {
		t.handled = c.now // classic mode may let a task wait for any length of time
	}
	if s.State.Ended() {
		c.checkEnd(t, s)
	}
	c.checkLoad(t, s)
	t.status = s
}

func (c *checker) checkEnd(t *taskRecord, s model.TaskStatus) {
	id, carried := s.Task.ID, t.status.State == model.Carrying
	switch s.State {
	case model.Done:
		if c.result.Done++; !carried || t.cancelled || t.botched {
			c.fail(ErrTask, "%s is called done (picked up: %t, cancelled: %t, failed: %t)", id, carried, t.cancelled, t.botched)
		}
		c.checkHandled(t, s.Robot, t.to, model.Deliver, t.loaded)
	case model.Cancelled:
		if c.result.Cancelled++; !t.cancelled && !t.unloaded {
			c.fail(ErrTask, "%s is called cancelled, and nobody asked for that", id)
		}
		if carried && !t.unloaded {
			c.checkHandled(t, s.Robot, t.from, model.Deliver, t.loaded)
		}
	case model.Failed:
		// A robot that was released its pickup may have loaded unheard. After a torn header, nobody knows whether it was.
		tookTheLoad := c.gone[s.Robot] && (carried || t.releasedTo == s.Robot || c.tornUntil > 0)
		if c.result.Failed++; s.Reason == "" || !t.botched && !tookTheLoad {
			c.fail(ErrTask, "%s failed without cause: %q", id, s.Reason)
		}
	}
	c.open, c.progress, t.handled = c.open-1, c.now, c.now
}

// checkHandled sees that the robot is at the station, has stayed the dwell time, and was let go by whoever must
// confirm. Of one that has been moved by force, it asks only for a visit since the given time. It returns the visit's start.
func (c *checker) checkHandled(t *taskRecord, robot string, at planning.Station, action model.Action, since time.Duration) time.Duration {
	if at.Confirm && !t.confirmed[action] {
		c.fail(ErrTask, "the %v of %s at %s was not confirmed", action, t.task.ID, at.Name)
	}
	r := c.everyone[robot]
	// Nav2's goal checker allows a quarter of a radian. A robot that cannot move looks like one that knows no headings.
	// So does one that stood on the station already, and has not got the plan with the stop in time.
	// And poses that arrive late may show a heading that it has since left.
	held := time.Duration(r.streak)*step < settling || r.stalledAt > 0 && c.now-r.stalledAt < at.Dwell+settling || r.errand.Task != t.task.ID || r.errand.Action != action || r.askedLate
	if at.Face && !held && turn(r.body.Pose().Yaw, at.Yaw) > 0.35 && !c.moved[robot] && r.liedAt < since-settling {
		c.fail(ErrRule, "%s faces %.2f at %s, whose heading is %.2f", robot, r.body.Pose().Yaw, at.Name, at.Yaw)
	}
	for _, v := range slices.Backward(r.visits) {
		if v.place == at.At && v.until >= since && (!v.left || c.moved[robot]) {
			if stay := c.now - v.from; stay < at.Dwell-2*step && !c.moved[robot] {
				c.fail(ErrTask, "%s stayed %v at %s, whose dwell time is %v", robot, stay, at.Name, at.Dwell)
			}
			return v.from
		}
	}
	c.fail(ErrTask, "%s was not at %s for the %v of %s", robot, at.Name, action, t.task.ID)
	return 0
}

// checkRestart asks a new coordinator after every acknowledged task.
func (c *checker) checkRestart(service *service.Service) {
	for _, t := range c.ordered {
		task := t.task
		was := t.status.State
		service.Do(c.host.clock(), request.Lookup(task.ID), func(reply request.Reply) {
			if reply.Refusal != nil || was >= model.Carrying && reply.Status.State != was {
				c.fail(ErrTask, "%s was %v before the restart, and now: %+v", task.ID, was, reply)
			}
		})
	}
}
