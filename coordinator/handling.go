package coordinator

import (
	"fmt"
	"strings"
	"time"

	"github.com/tokenfleet/tokenfleet/planning"
)

// handle starts and finishes the loading or unloading of a robot that has reached its stop.
func (c *Coordinator) handle(r *robot) {
	for r.nextStop() == 0 && c.tracked(r) {
		if !r.handling {
			r.handling, r.handlingSince = true, c.elapsed
		}
		dwelling := c.elapsed-r.handlingSince < c.floor.stations[c.base(r)].Dwell
		if !dwelling && c.awaitsConfirmation(r) {
			return
		}
		r.advancedAt, c.watchdog.movedAt, c.watchdog.servedAt = c.elapsed, c.elapsed, c.elapsed
		if dwelling {
			return
		}
		c.finishHandling(r)
	}
}

func (c *Coordinator) finishHandling(r *robot) {
	t := r.task
	if r.confirmed && c.settings.Mode == Fleet {
		c.planner.confirmed = append(c.planner.confirmed, c.base(r))
	}
	switch {
	case t.State == Assigned:
		c.floor.wanted[t.pickup]--
		t.State, t.PickedUp = Carrying, c.now
		r.pickAt, r.handling, r.confirmed, r.changed = offPlan, false, false, true
		c.report(t)
	case t.Code == CodeReturning:
		c.end(t, Cancelled, CodeReturned, "cancelled, and the load is back at the pickup")
	default:
		c.end(t, Done, "", "")
	}
}

// dwell returns how many steps a robot still needs at a station for the given action.
func (c *Coordinator) dwell(r *robot, cell planning.Cell, action Action) planning.Step {
	left := c.floor.stations[cell].Dwell
	if r.handling && action == r.task.nextAction() {
		left -= c.elapsed - r.handlingSince
	}
	return planning.Step(max(0, min((left+c.motion.step-1)/c.motion.step, 100_000)))
}

func (t *task) nextAction() Action {
	if t.State == Carrying {
		return Deliver
	}
	return Pickup
}

// Confirm says how a task's pickup or delivery went, while its robot is at the
// station. A repeat changes nothing. A failed pickup fails the task. So does a
// failed delivery, and the robot is paused with the load until it is resumed.
func (c *Coordinator) Confirm(now time.Duration, id string, action Action, ok bool, reason string) error {
	c.setTime(now)
	t := c.tasks.byID[id]
	if t == nil {
		return refuse(CodeUnknownTask, "there is no task %.64q", id)
	}
	if action != Pickup && action != Deliver {
		return refuse(CodeInvalid, "confirm either a pickup or a delivery")
	}
	if t.confirmedAs(action, ok) {
		return nil
	}
	if t.State.Ended() || action < t.nextAction() {
		return refuse(CodeTooLate, "task %q is %v", id, t.State)
	}
	r := t.robot
	if r == nil || !r.handling || action != t.nextAction() {
		return refuse(CodeNotHandling, "no robot is at the station to %v task %q; confirm when it has arrived", action, id)
	}
	reason = strings.ToValidUTF8(reason[:min(len(reason), maxText)], "")
	if c.awaitsConfirmation(r) && !c.keptWaiting(r) {
		c.floor.prompt[c.base(r)] = true
	}
	switch {
	case ok:
		r.confirmed = true
		c.handle(r)
	case action == Pickup:
		c.end(t, Failed, CodePickupFailed, strings.TrimSuffix("the pickup failed: "+reason, ": "))
	default:
		c.end(t, Failed, CodeDeliveryFailed, strings.TrimSuffix(
			fmt.Sprintf("the delivery failed, and the load is on robot %q: %s", r.name, reason), ": "))
		r.leftover, r.paused, r.unsaved = id, true, true
		c.review(r)
	}
	return nil
}

// confirmedAs reports whether a task is already past an action, with the given outcome.
func (t *task) confirmedAs(action Action, ok bool) bool {
	delivered := t.State == Done || t.Code == CodeReturned
	switch {
	case action == Pickup && ok:
		return delivered || t.State == Carrying || t.Code == CodeDeliveryFailed
	case action == Pickup:
		return t.Code == CodePickupFailed
	case ok:
		return delivered
	}
	return t.Code == CodeDeliveryFailed
}
