package coordinator

import (
	"fmt"
	"time"

	"github.com/tokenfleet/tokenfleet/planning"
)

const (
	// patientFailures is how many searches in a row may fail before someone is told.
	patientFailures = 5
	// patientConfirmation is how long a robot waits for a confirmation before someone is told.
	patientConfirmation = time.Minute
)

// Alerts lists what needs someone's attention now: the fleet's first, then each robot's.
func (c *Coordinator) Alerts() []Alert {
	alerts := c.fleetAlerts()
	for r := range c.eachRobot {
		if c.elapsed < r.badTill {
			alerts = append(alerts, Alert{CodeBadOdometry, false, r.name,
				fmt.Sprintf("robot %q sent a pose that is not finite, which was ignored", r.name),
				"check its odometry and localisation"})
		}
		if alert := c.robotAlert(r); alert.Code != "" {
			alert.Robot, alert.Message = r.name, fmt.Sprintf("robot %q %s", r.name, alert.Message)
			alerts = append(alerts, alert)
		}
	}
	return alerts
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
		return Alert{Code: CodeNeverHeard, Message: fmt.Sprintf("has not been heard from, and %v stays closed", r.known),
			Remedy: "start it, and check its odometry topic and the network" + remove}
	case !c.audible(r):
		return Alert{Code: CodeSilent, Severe: true,
			Message: fmt.Sprintf("has been silent for %.0f s near %v, and its cells stay closed", (c.elapsed - r.heardAt).Seconds(), r.known),
			Remedy:  "check its power and link: it resumes when it is heard" + remove}
	case r.astray || !c.placed(r):
		return c.strayAlert(r)
	case r.leftover != "":
		return Alert{Code: CodeDeliveryFailed, Severe: true,
			Message: fmt.Sprintf("is paused at %v with the load of task %q, whose delivery failed", r.known, r.leftover),
			Remedy:  "unload it, then resume it"}
	case c.stuck(r):
		return Alert{Code: CodeStuck, Severe: true,
			Message: fmt.Sprintf("is free to move and has stood at %v for %.0f s", r.known, r.lag.Seconds()),
			Remedy:  "check that its way is clear, its drive is on and it gets its plans: it resumes when it moves" + remove}
	case r.paused:
		return Alert{Code: CodePaused, Message: "is paused, and others go round it", Remedy: "resume it"}
	case c.awaitsConfirmation(r) && c.elapsed-r.handlingSince > patientConfirmation:
		return Alert{Code: CodeUnconfirmed,
			Message: fmt.Sprintf("has waited %.0f s at %v to %v task %q",
				(c.elapsed - r.handlingSince).Seconds(), r.known, r.task.nextAction(), r.task.Task.ID),
			Remedy: "confirm it, as done or as failed"}
	case r.failures >= patientFailures:
		return Alert{Code: CodeNoWay, Message: c.noWay(r), Remedy: "open the closed cells or move what is in its way"}
	}
	return Alert{}
}

func (c *Coordinator) strayAlert(r *robot) Alert {
	if c.claimsOrigin(r) {
		return Alert{Code: CodeAtOrigin, Severe: true,
			Message: fmt.Sprintf("says that it is at the origin, and was expected at %v: its odometry is not in the map frame", r.known),
			Remedy:  "set localization to tf or start_pose, or localise it; if it really is there, move it a little"}
	}
	alert := Alert{Code: CodeOffPath, Severe: true, Remedy: "leave it standing on a free cell: it rejoins by itself",
		Message: fmt.Sprintf("is off its path at (%.2f, %.2f) m, and the cells that it may touch are closed", r.pose.X, r.pose.Y)}
	if cell := c.cellOf(r); cell == planning.NoCell {
		alert.Remedy = "it is not on a free cell: drive it onto one or correct its localisation, and it rejoins by itself"
	} else if other := c.obstructor(r, cell); other != nil && !c.placed(r) {
		alert.Remedy = fmt.Sprintf("it is too near robot %q or its released cells: move them apart, and it rejoins by itself", other.name)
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
	from := c.base(r)
	resting := func(cell planning.Cell) bool { return c.token.Rester(cell, r.id) != planning.Nobody }
	for _, stop := range c.stops(r, t) {
		way, _ := c.grid.Detour(from, stop.Cell, c.token.Barred, resting)
		for _, cell := range append(way, stop.Cell) {
			if resting(cell) {
				return fmt.Sprintf(": robot %q rests at %v, on the only way to %v",
					c.robots[c.token.Rester(cell, r.id)].name, c.grid.Point(cell), c.grid.Point(stop.Cell))
			}
		}
		from = stop.Cell
	}
	return ""
}
