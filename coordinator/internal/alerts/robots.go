package alerts

import (
	"fmt"
	"strings"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/jobs"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/roster"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/tracking"
	"github.com/tokenfleet/tokenfleet/model"
)

// The messages in this file complete a sentence that begins with the robot's name.

// patientFailures is how many searches in a row may fail before someone is told.
const patientFailures = 5

func odometryAlert(r *roster.Robot) model.Alert {
	if !r.Tracker.SentNonsense() {
		return model.Alert{}
	}
	return model.Alert{Code: model.CodeBadOdometry, Message: "sent a pose that is not finite, which was ignored", Remedy: "check its odometry and localisation"}
}

func (m *Monitor) oldPlanAlert(r *roster.Robot) model.Alert {
	if len(r.Traffic.Withdrawn()) == 0 {
		return model.Alert{}
	}
	return model.Alert{Code: model.CodeOldPlan,
		Message: "may still drive a plan that was withdrawn, so these cells stay closed: " + m.listCells(r.Traffic.Withdrawn()),
		Remedy: "check that it gets its plans: they open when it acknowledges a newer plan or drives part of one. " +
			"If you know that it has dropped the old plan and stands where it says, clear this alert"}
}

func unlistedAlert(r *roster.Robot) model.Alert {
	if deleted, alive := r.Unlisted(); !deleted || !alive {
		return model.Alert{}
	}
	return model.Alert{Code: model.CodeNotInSite, Message: "has been deleted from the site file, but is still heard, so it keeps its cells",
		Remedy: "take it off the floor and remove it from the fleet, or put it back in the site file and resume it"}
}

func (m *Monitor) robotAlert(r *roster.Robot) model.Alert {
	const remove = "; if it has been taken off the floor, remove it from the fleet"
	switch _, _, jumps := r.Tracker.Doubt(); {
	case !r.Tracker.Audible() && !r.Tracker.Heard():
		return model.Alert{Code: model.CodeNeverHeard, Message: "has not been heard from, so these cells stay closed: " + m.listCells(r.Traffic.Closed()),
			Remedy: "start it, and check its odometry topic and the network" + remove}
	case !r.Tracker.Audible():
		return model.Alert{Code: model.CodeSilent, Severe: true,
			Message: fmt.Sprintf("has been silent for %.0f s near %v, so these cells stay closed: %s",
				r.Tracker.Silence().Seconds(), m.where(r), m.listCells(r.Traffic.Closed())),
			Remedy: "check its power and link: it resumes when it is heard" + remove}
	case jumps > 0:
		return m.doubtAlert(r)
	case !r.Tracked():
		return m.strayAlert(r)
	case r.Job.Leftover() != "":
		return model.Alert{Code: model.CodeDeliveryFailed, Severe: true,
			Message: fmt.Sprintf("is paused at %v with the load of task %q, whose delivery failed", m.where(r), r.Job.Leftover()),
			Remedy:  "unload it, then resume it"}
	case r.Tracker.Stuck():
		return model.Alert{Code: model.CodeStuck, Severe: true,
			Message: fmt.Sprintf("is free to move and has stood at %v for %.0f s", m.where(r), r.Tracker.Lag().Seconds()),
			Remedy: "check that its way is clear, its drive is on and it gets its plans, and read its follower's log, " +
				"which may ask for a restart: it resumes when it moves" + remove}
	case r.Traffic.Paused():
		return model.Alert{Code: model.CodePaused, Message: "is paused, and others go round it", Remedy: "resume it"}
	case r.Job.Unattended():
		action, _ := r.Job.Task().Next()
		return model.Alert{Code: model.CodeUnconfirmed,
			Message: fmt.Sprintf("has waited %.0f s at %v to %v task %q, and other tasks for that station wait",
				r.Job.HandlingFor().Seconds(), m.where(r), action, r.TaskID()),
			Remedy: "confirm it, as done or as failed"}
	case r.Traffic.BacksOut():
		return model.Alert{Code: model.CodeBackingOut,
			Message: fmt.Sprintf("goes against a one-way lane near %v, because robots there had no other way out", m.where(r)),
			Remedy:  "keep clear of it: it goes on by itself"}
	case m.router.Failures(r.ID) >= patientFailures:
		return model.Alert{Code: model.CodeNoWay, Message: m.noWay(r), Remedy: "open the closed cells or move what is in its way"}
	}
	return model.Alert{}
}

func (m *Monitor) doubtAlert(r *roster.Robot) model.Alert {
	const remedy = "correct its localisation, and it resumes by itself. If it really is there, let it stand and clear this alert"
	pose, cause, jumps := r.Tracker.Doubt()
	alert, claim := model.Alert{Code: model.CodeDoubtedPose, Severe: true, Remedy: remedy}, "says that it is at "+metres(pose)
	switch {
	case cause == tracking.AtOrigin && !r.Tracker.Located():
		alert.Code, claim = model.CodeAtOrigin, "says that it is at the origin, as odometry does that is not in the map frame"
		alert.Remedy = "set localization to tf or start_pose, or " + remedy
	case cause == tracking.AtOrigin:
		alert.Code, claim = model.CodeAtOrigin, "says that it is at the origin, as after a restart of its odometry or localiser"
	case jumps >= tracking.Wandering:
		claim = fmt.Sprintf("has a pose that has jumped %d times, last to %s", jumps, metres(pose))
	case cause == tracking.InObstacle:
		claim += ", which is on no " + m.Layout.FloorWord()
		alert.Remedy = "correct its localisation, and it resumes by itself. If it really is there, drive it back onto the floor"
		if m.Layout.Site.Grid == nil {
			alert.Remedy = strings.TrimSuffix(alert.Remedy, "the floor") + "a lane"
		}
	default:
		claim += ", where it cannot have got to at its speed or by its plan"
	}
	alert.Message = fmt.Sprintf("%s. It was expected near %v, and these cells stay closed: %s", claim, m.where(r), m.listCells(r.Traffic.Closed()))
	return alert
}

func (m *Monitor) strayAlert(r *roster.Robot) model.Alert {
	alert := model.Alert{Code: model.CodeOffPath, Severe: true, Remedy: "leave it standing on a " + m.Layout.FloorWord() + ": it rejoins by itself",
		Message: fmt.Sprintf("is off its path at %s, so these cells are closed: %s", metres(r.Tracker.Pose()), m.listCells(r.Traffic.Closed()))}
	if r.Traffic.Placed() {
		return alert
	}
	if _, other, _ := m.ChooseJoin(r, r.Tracker.Joins()); other != nil {
		alert.Remedy = fmt.Sprintf("it is too near robot %q or in its released cells: move them apart, and it rejoins by itself", other.Name)
	} else if m.Paused(r) {
		alert.Remedy = "resume it and the fleet, and it rejoins by itself"
	}
	return alert
}

// noWay says where a robot cannot get to, and who rests in its way.
func (m *Monitor) noWay(r *roster.Robot) string {
	if t := r.Job.Task(); t != nil {
		return fmt.Sprintf("finds no way from %v for task %q%s", m.where(r), t.ID(), m.obstacle(r, t))
	}
	return fmt.Sprintf("finds no way from %v to a task or to parking", m.where(r))
}

func (m *Monitor) obstacle(r *roster.Robot, t *jobs.Task) string {
	if other := m.Numbered(m.router.InTheWay(r.ID, t)); other != nil {
		return fmt.Sprintf(": robot %q rests at %v, on the only way to its stations", other.Name, m.Layout.Name(other.Traffic.Destination()))
	}
	return ""
}

func metres(p model.Pose) string { return fmt.Sprintf("(%.2f, %.2f) m", p.X, p.Y) }
