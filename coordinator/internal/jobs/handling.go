package jobs

import (
	"fmt"
	"strings"
	"time"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Nobody knows when a confirmation will come, so a station that asks for one must not hold up other work.
const (
	// promptConfirmation is how long, after the dwell time, plans count on a robot's leaving the station.
	promptConfirmation = 10 * time.Second
	// patientConfirmation is how long it waits there before the station counts as unattended.
	patientConfirmation = time.Minute
)

// Robot is one robot's work.
type Robot struct {
	jobs     *Jobs
	id       int
	name     string
	task     *Task
	leftover string // the failed task whose load it still has
	unsaved  bool
	visit
}

// Progress is how far a robot has come with its next stop. It outlives a withdrawn plan and a restart.
type Progress struct {
	// Phase only goes forward. From PhaseReleased on the load may have moved, so the task stays with this robot.
	Phase       model.Phase
	Told        bool // the station was released together with the action, so a robot that gets there knows of both
	Interrupted bool // the robot lost its place after it had begun
}

// visit is a robot's Progress, and its time at the station.
type visit struct {
	progress Progress
	asked    bool          // its newest plan has released the stop
	retold   bool          // that plan asks again for an action that it may have missed, and released the station with it
	present  bool          // the station is the start of its path
	unseen   bool          // it has not been known to stand there since Handle was last called
	since    time.Duration // when it would have arrived, had it never been away
	stayed   time.Duration // until Handle was last called
}

// NewRobot returns a robot without work.
func (j *Jobs) NewRobot(id int, name string) *Robot { return &Robot{jobs: j, id: id, name: name} }

// Task returns the robot's task, or nil.
func (r *Robot) Task() *Task { return r.task }

// Leftover returns the id of the failed task whose load the robot still has, if any.
func (r *Robot) Leftover() string { return r.leftover }

// SetLeftover restores such a load or, with an empty id, says that it has been taken off.
func (r *Robot) SetLeftover(id string) { r.leftover = id }

// Loaded reports whether the robot has a load.
func (r *Robot) Loaded() bool {
	return r.leftover != "" || r.task != nil && r.task.State() == model.Carrying
}

// Handling reports whether the robot is at a station, to load or unload.
func (r *Robot) Handling() bool { return r.present }

// HandlingFor returns how long it has been there.
func (r *Robot) HandlingFor() time.Duration { return r.jobs.clock.Elapsed() - r.since }

// Progress returns how far the robot has come with its next stop.
func (r *Robot) Progress() Progress { return r.progress }

// Restore sets the progress of a robot that has got its task back after a restart.
func (r *Robot) Restore(p Progress) { r.progress = p }

func (r *Robot) enter(phase model.Phase) {
	if phase > r.progress.Phase {
		r.progress.Phase, r.unsaved = phase, true
	}
}

// NoteReleased says that the robot's next stop is released, and that a plan with its action is going out.
// Together says that the station had not been released before. It reports whether this is the first such plan.
func (r *Robot) NoteReleased(together bool) (first bool) {
	r.enter(model.PhaseReleased)
	first, r.asked = !r.asked, true
	switch {
	case together && !r.progress.Interrupted:
		r.progress.Told, r.unsaved = true, true
	case together && !r.progress.Told:
		r.retold = true
	}
	return first
}

// reach notes that the robot has got to its station. If it was retold, that shows that it knows of the action.
func (r *Robot) reach() {
	if r.retold {
		r.progress.Told, r.progress.Interrupted, r.retold, r.unsaved = true, false, false, true
	}
	r.enter(model.PhaseHandling)
}

// NoteUnseen says that the robot is silent or off its line. That time is no dwell time.
func (r *Robot) NoteUnseen() { r.unseen = r.present }

// Interrupt says that the robot has lost its place, and whether it had reached its station by then.
// A stop that it has begun goes on when it is back there.
func (r *Robot) Interrupt(reached bool) {
	if reached && r.progress.Phase >= model.PhaseReleased {
		r.reach()
	}
	r.asked, r.retold = false, false
	switch r.progress.Phase {
	case model.PhaseOnItsWay:
	case model.PhaseReleased:
		r.progress.Told, r.unsaved = false, true
	default:
		r.present, r.stayed = false, min(r.stayed, r.jobs.layout.Dwell(r.station()))
		r.progress.Interrupted, r.unsaved = true, true
	}
}

func (r *Robot) endVisit() { r.visit, r.unsaved = visit{}, r.unsaved || r.visit != visit{} }

// TakeUnsaved reports whether the Progress has changed since the last call.
func (r *Robot) TakeUnsaved() (unsaved bool) {
	unsaved, r.unsaved = r.unsaved, false
	return unsaved
}

func (r *Robot) station() planning.Cell {
	_, station := r.task.Next()
	return station
}

// AwaitsConfirmation reports whether the robot is at a station that has yet to confirm.
func (r *Robot) AwaitsConfirmation() bool {
	return r.present && r.progress.Phase < model.PhaseConfirmed && r.jobs.layout.Confirms(r.station())
}

// Overdue returns how long the robot has waited for a confirmation beyond the dwell time.
func (r *Robot) Overdue() time.Duration {
	if !r.AwaitsConfirmation() {
		return 0
	}
	return r.HandlingFor() - r.jobs.layout.Dwell(r.station())
}

// KeptWaiting reports whether plans should no longer count on the robot's leaving its station.
func (r *Robot) KeptWaiting() bool { return r.Overdue() > promptConfirmation }

// Unattended reports whether the robot has waited for so long that its station should count as closed.
func (r *Robot) Unattended() bool { return r.Overdue() > patientConfirmation }

// Dwell returns how many steps the robot still needs at a station for the given action.
func (r *Robot) Dwell(station planning.Cell, action model.Action) planning.Step {
	left, step := r.jobs.layout.Dwell(station), r.jobs.clock.Motion.Step
	if r.present {
		if next, _ := r.task.Next(); next == action {
			left -= r.HandlingFor()
		}
	}
	return planning.Step(max(0, min((left+step-1)/step, 100_000)))
}

// Handle starts or finishes the loading or unloading of a robot that stands on its next stop.
// The dwell time runs once it has arrived. Busy is false while it only waits for a confirmation.
func (r *Robot) Handle(arrived bool) (change Change, busy bool) {
	j, t := r.jobs, r.task
	if !r.asked && !j.clock.Motion.Lockstep {
		return Change{}, true // a plan must ask for the action first
	}
	if !r.present || r.unseen {
		r.present, r.unseen, r.since = true, false, j.clock.Elapsed()-r.stayed
		r.reach()
	}
	if r.unseen = !arrived; r.unseen {
		return Change{}, true
	}
	r.stayed = r.HandlingFor()
	dwelling := r.stayed < j.layout.Dwell(r.station())
	if !dwelling && r.AwaitsConfirmation() {
		return Change{}, false
	}
	j.servedAt = j.clock.Elapsed()
	confirmed := r.progress.Phase == model.PhaseConfirmed
	switch {
	case dwelling:
		return Change{}, true
	case t.State() == model.Assigned:
		j.wanted[t.pickup]--
		t.status.State, t.status.PickedUp = model.Carrying, j.clock.Now()
		r.endVisit()
		j.Report(t)
		change = Change{Kind: Loaded, Robot: r.id}
	case t.Returning():
		change = j.end(t, model.Cancelled, model.CodeReturned, "cancelled, and the load is back at the pickup")
	default:
		change = j.end(t, model.Done, "", "")
	}
	change.Confirmed = confirmed
	return change, true
}

// NoteSlow notes that the robot's station keeps it waiting.
func (r *Robot) NoteSlow() { r.jobs.prompt[r.station()] = false }

// Confirm says how a task's pickup or delivery went. After a success, Handle finishes the stop.
// After a failed delivery, the robot has a Leftover.
func (j *Jobs) Confirm(t *Task, action model.Action, ok bool, reason string) (Change, error) {
	next, _ := t.Next()
	r := t.robot
	switch {
	case action != model.Pickup && action != model.Deliver:
		return Change{}, model.Refuse(model.CodeInvalid, "confirm either a pickup or a delivery")
	case t.confirmedAs(action, ok):
		return Change{}, nil
	case t.State().Ended() || action < next:
		return Change{}, model.Refuse(model.CodeTooLate, "task %q is %v", t.ID(), t.State())
	case r == nil || r.progress.Phase < model.PhaseHandling || action != next:
		return Change{}, model.Refuse(model.CodeNotHandling, "no robot is at the station to %v task %q; confirm when it has arrived", action, t.ID())
	}
	if r.AwaitsConfirmation() && !r.KeptWaiting() {
		j.prompt[r.station()] = true
	}
	if ok {
		r.enter(model.PhaseConfirmed)
		return Change{Robot: r.id, Confirmed: true}, nil
	}
	code, what := model.CodePickupFailed, "the pickup failed"
	if action == model.Deliver {
		code, what, r.leftover = model.CodeDeliveryFailed, fmt.Sprintf("the delivery failed, and the load is on robot %q", r.name), t.ID()
	}
	reason = strings.ToValidUTF8(reason[:min(len(reason), maxText)], "")
	return j.end(t, model.Failed, code, strings.TrimSuffix(what+": "+reason, ": ")), nil
}

// confirmedAs reports whether a task is already past an action, with the given outcome.
func (t *Task) confirmedAs(action model.Action, ok bool) bool {
	state, code := t.status.State, t.status.Code
	delivered := state == model.Done || code == model.CodeReturned
	switch {
	case action == model.Pickup && ok:
		return delivered || state == model.Carrying || code == model.CodeDeliveryFailed
	case action == model.Pickup:
		return code == model.CodePickupFailed
	case ok:
		return delivered
	}
	return code == model.CodeDeliveryFailed
}
