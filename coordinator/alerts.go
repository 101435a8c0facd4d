package coordinator

import (
	"fmt"
	"strings"

	"github.com/tokenfleet/tokenfleet/planning"
)

// patientFailures is how many searches in a row may fail before someone is told.
const patientFailures = 5

// Alerts lists what needs someone's attention now: the fleet's first, then each robot's.
func (c *Coordinator) Alerts() []Alert {
	alerts := append(c.fleetAlerts(), c.progressAlerts()...)
	for r := range c.eachRobot {
		for _, alert := range [...]Alert{c.odometryAlert(r), c.robotAlert(r), c.oldPlanAlert(r), c.unlistedAlert(r)} {
			if alert.Code != "" {
				alert.Robot, alert.Message = r.name, fmt.Sprintf("robot %q %s", r.name, alert.Message)
				alerts = append(alerts, alert)
			}
		}
	}
	return alerts
}

func (c *Coordinator) odometryAlert(r *robot) Alert {
	if c.elapsed >= r.badTill {
		return Alert{}
	}
	return Alert{Code: CodeBadOdometry, Message: "sent a pose that is not finite, which was ignored", Remedy: "check its odometry and localisation"}
}

func (c *Coordinator) oldPlanAlert(r *robot) Alert {
	if len(r.withdrawn) == 0 {
		return Alert{}
	}
	return Alert{Code: CodeOldPlan,
		Message: "may still drive a plan that was withdrawn, so these cells stay closed: " + c.listCells(r.withdrawn),
		Remedy: "check that it gets its plans: they open when it acknowledges a newer plan or drives part of one. " +
			"If you know that it has dropped the old plan and stands where it says, clear this alert"}
}

func (c *Coordinator) unlistedAlert(r *robot) Alert {
	if !r.unlisted || !r.heard && !r.lost {
		return Alert{}
	}
	return Alert{Code: CodeNotInSite, Message: "has been deleted from the site file, but is still heard, so it keeps its cells",
		Remedy: "take it off the floor and remove it from the fleet, or put it back in the site file and resume it"}
}

// listCells names some cells, and counts the rest.
func (c *Coordinator) listCells(cells []planning.Cell) string {
	const most = 12
	var names []string
	for _, p := range c.points(cells[:min(len(cells), most)]) {
		names = append(names, p.String())
	}
	if len(cells) > most {
		names = append(names, fmt.Sprintf("and %d more", len(cells)-most))
	}
	return strings.Join(names, " ")
}

func (c *Coordinator) flaws() []planning.Flaw {
	if !c.floor.audited {
		c.floor.flaws, c.floor.audited = c.site.Flaws(), true
	}
	return c.floor.flaws
}

func (c *Coordinator) fleetAlerts() (alerts []Alert) {
	warn := func(code Code, remedy, format string, args ...any) {
		alerts = append(alerts, Alert{Code: code, Message: fmt.Sprintf(format, args...), Remedy: remedy})
	}
	if flaws := c.flaws(); len(flaws) > 0 {
		warn(CodeNotWellFormed, "run tokenfleet check on the site, and mend what it lists",
			"the site is not well-formed, so tasks may never finish: %s", flaws[0].Message)
	}
	if c.floor.paused {
		warn(CodePaused, "resume the fleet", "the fleet is paused")
	}
	if n := len(c.floor.closed); n > 0 {
		warn(CodeClosed, "open them when the way is clear", "cells closed by the operator: %d", n)
	}
	if count, oldest := c.cutOffTasks(); count > 0 {
		warn(CodeCutOff, "open the closed cells, clear or remove the robot in the way, or cancel the tasks",
			"tasks that are cut off: %d, the oldest being %q", count, oldest.Task.ID)
	}
	return alerts
}

// cutOffTasks counts the tasks whose stations are parted from each other, or from every robot in service.
func (c *Coordinator) cutOffTasks() (count int, oldest *task) {
	for t := range c.tasks.each {
		if t.cutOff {
			if count++; oldest == nil {
				oldest = t
			}
		}
	}
	return count, oldest
}

func (c *Coordinator) robotAlert(r *robot) Alert {
	const remove = "; if it has been taken off the floor, remove it from the fleet"
	switch {
	case !r.heard && !c.lockstep:
		return Alert{Code: CodeNeverHeard, Message: "has not been heard from, so these cells stay closed: " + c.listCells(r.guards),
			Remedy: "start it, and check its odometry topic and the network" + remove}
	case !c.audible(r):
		return Alert{Code: CodeSilent, Severe: true,
			Message: fmt.Sprintf("has been silent for %.0f s near %v, so these cells stay closed: %s",
				(c.elapsed - r.heardAt).Seconds(), r.known, c.listCells(r.guards)),
			Remedy: "check its power and link: it resumes when it is heard" + remove}
	case r.doubted():
		return c.doubtAlert(r)
	case !c.tracked(r):
		return c.strayAlert(r)
	case r.leftover != "":
		return Alert{Code: CodeDeliveryFailed, Severe: true,
			Message: fmt.Sprintf("is paused at %v with the load of task %q, whose delivery failed", r.known, r.leftover),
			Remedy:  "unload it, then resume it"}
	case c.stuck(r):
		return Alert{Code: CodeStuck, Severe: true,
			Message: fmt.Sprintf("is free to move and has stood at %v for %.0f s", r.known, r.lag.Seconds()),
			Remedy:  "check that its way is clear, its drive is on and it gets its plans, and read its follower's log, which may ask for a restart: it resumes when it moves" + remove}
	case r.paused:
		return Alert{Code: CodePaused, Message: "is paused, and others go round it", Remedy: "resume it"}
	case c.unattended(r):
		return Alert{Code: CodeUnconfirmed,
			Message: fmt.Sprintf("has waited %.0f s at %v to %v task %q, and other tasks for that station wait",
				(c.elapsed - r.handlingSince).Seconds(), r.known, r.task.nextAction(), r.task.Task.ID),
			Remedy: "confirm it, as done or as failed"}
	case r.failures >= patientFailures:
		return Alert{Code: CodeNoWay, Message: c.noWay(r), Remedy: "open the closed cells or move what is in its way"}
	}
	return Alert{}
}

func (c *Coordinator) doubtAlert(r *robot) Alert {
	const remedy = "correct its localisation, and it resumes by itself. If it really is there, let it stand and clear this alert"
	alert, claim := Alert{Code: CodeDoubtedPose, Severe: true, Remedy: remedy}, "says that it is at "+metres(r.doubt.pose)
	switch {
	case r.doubt.cause == atOrigin && !r.located:
		alert.Code, claim = CodeAtOrigin, "says that it is at the origin, as odometry does that is not in the map frame"
		alert.Remedy = "set localization to tf or start_pose, or " + remedy
	case r.doubt.cause == atOrigin:
		alert.Code, claim = CodeAtOrigin, "says that it is at the origin, as after a restart of its odometry or localiser"
	case r.doubt.jumps >= wandering:
		claim = fmt.Sprintf("has a pose that has jumped %d times, last to %s", r.doubt.jumps, metres(r.doubt.pose))
	case r.doubt.cause == inObstacle:
		claim += ", which is on no free cell"
		alert.Remedy = "correct its localisation, and it resumes by itself. If it really is there, drive it back onto the floor"
	default:
		claim += ", where it cannot have got to at its speed or by its plan"
	}
	alert.Message = fmt.Sprintf("%s. It was expected near %v, and these cells stay closed: %s", claim, r.known, c.listCells(r.guards))
	return alert
}

func (c *Coordinator) strayAlert(r *robot) Alert {
	alert := Alert{Code: CodeOffPath, Severe: true, Remedy: "leave it standing on a free cell: it rejoins by itself",
		Message: fmt.Sprintf("is off its path at %s, so these cells are closed: %s", metres(r.pose), c.listCells(r.guards))}
	if c.placed(r) {
		return alert
	}
	if other := c.obstructor(r, c.cellAt(r.pose)); other != nil {
		alert.Remedy = fmt.Sprintf("it is too near robot %q or in its released cells: move them apart, and it rejoins by itself", other.name)
	} else if r.paused || c.floor.paused {
		alert.Remedy = "resume it and the fleet, and it rejoins by itself"
	}
	return alert
}

// noWay says where a robot cannot get to, and who rests in its way.
func (c *Coordinator) noWay(r *robot) string {
	if r.task == nil {
		return fmt.Sprintf("finds no way from %v to a task or to parking", r.known)
	}
	return fmt.Sprintf("finds no way from %v for task %q%s", r.known, r.task.Task.ID, c.inTheWay(r, r.task))
}

func (c *Coordinator) inTheWay(r *robot, t *task) string {
	for _, cell := range c.detour(r, c.stops(r, t)) {
		if other := c.token.Rester(cell, r.id); other != planning.Nobody {
			return fmt.Sprintf(": robot %q rests at %v, on the only way to its stations", c.robots[other].name, c.grid.Point(cell))
		}
	}
	return ""
}
