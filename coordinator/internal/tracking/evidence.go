package tracking

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/layout"
	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/robot/odometry"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Space is freed only by poses that are fresh, physically possible and consistent with those before.
// The stamps say what is fresh. This file judges the rest, and a pose comes out as one of three:
//
//   - trusted: it follows smoothly from the last, and may free cells;
//   - believed: it is possible but sudden, as after a shove, a silence or a restart. It closes cells,
//     and frees none until smooth poses have followed it for a while;
//   - doubted: the robot cannot be there. Waiting does not help. The pose must come back, or an operator must vouch for it.

// settle is how long poses must agree before they are trusted. It is also how long a robot must stand
// to count as at rest, and be on its line to count as following it.
const settle = odometry.Settle

// Wandering is the number of jumps from which a localiser's guesses say nothing of where its robot is.
const Wandering = 3

// evidence is what is believed of a robot's position.
type evidence struct {
	located bool          // something ties the robot to a place. Until then any free cell is believed
	seen    bool          // a pose has been believed since the start. Until then sure is only a guess
	sure    model.Pose    // the newest place where the robot is taken to have been
	unsure  time.Duration // the time that it has had since then
	// Two points follow the believed poses at a limited speed, so that many small jumps add up.
	tether model.Pose // at the top speed. A pose that is far from it is doubted
	pacer  model.Pose // at the speed of ordinary driving. A pose that is far from it is sudden

	wary time.Duration // of believed poses that must still come before one is trusted
	// grace is the time that the robot had for its last pose, if that was sudden. The next pose may correct that one,
	// and so gets the same time.
	grace  time.Duration
	doubt  doubt
	repeat odometry.Repeat
	// jolted says that the believed pose has jumped on the way to the next cell. The follower may have stopped for that.
	jolted bool
}

// doubt lasts from a pose that is doubted until poses are trusted again.
type doubt struct {
	jumps  int // to poses that were doubted; 0 if there is no doubt
	pose   model.Pose
	latest bool // no pose has been believed since
	cause  Objection
	// caughtUp is where the first jump led, if that may have been a repeated position catching up.
	caughtUp *model.Pose
	// earlier is a doubted place where the robot may be, if its pose went on to one where it cannot.
	earlier *model.Pose
}

// Objection says why a robot cannot be at a pose.
type Objection uint8

// The objections.
const (
	NoObjection Objection = iota
	TooFar
	InObstacle
	AtOrigin
)

// Doubt returns the last pose that was doubted, why, and how many jumps led to it. Jumps is 0 if there is no doubt.
func (t *Tracker) Doubt() (pose model.Pose, cause Objection, jumps int) {
	return t.doubt.pose, t.doubt.cause, t.doubt.jumps
}

// Located reports whether anything ties the robot to a place.
func (t *Tracker) Located() bool { return t.located }

// Trusted reports whether the newest pose may free cells.
func (t *Tracker) Trusted() bool { return t.wary == 0 }

// mistrust has poses free nothing for at least so long.
func (e *evidence) mistrust(while time.Duration) { e.wary = max(e.wary, while) }

// weigh judges a new pose, dt after the last, and reports whether it is believed.
// Witnessed is how much the pose counts towards trust.
func (t *Tracker) weigh(pose model.Pose, line *layout.Line, dt, witnessed time.Duration) bool {
	t.unsure += dt
	if t.doubt.jumps >= Wandering {
		t.unsure = min(t.unsure, 3*usualPeriod) // or one of its guesses would fall on its line by chance
	}
	ordinary := t.ordinary(min(dt, time.Second))
	if !t.Audible() {
		ordinary = 0
	}
	sudden := plane.Distance(t.pacer, pose) > ordinary+1.5*t.settings.Tolerance
	if cause := t.object(pose, line, dt, sudden); cause != NoObjection {
		t.doubtPose(pose, dt, cause)
		return false
	}

	t.tether = plane.Towards(t.tether, pose, t.topSpeed()*(t.unsure+t.grace).Seconds())
	if !t.located || t.doubt.latest {
		t.tether = pose
	}
	t.pacer, t.wary, t.grace = plane.Towards(t.pacer, pose, ordinary), max(0, t.wary-witnessed), 0
	t.jolted = t.jolted || t.doubt.latest || t.Audible() && plane.Distance(t.sure, pose) > t.settings.Speed*dt.Seconds()+2*t.settings.Tolerance
	if sudden || !t.Audible() && line.Released > 1 { // the first pose after a gap may itself be late
		t.pacer, t.grace = pose, t.unsure
		t.mistrust(settle)
	}
	if t.Trusted() && t.doubt.jumps > 0 {
		t.doubt, t.unsaved = doubt{}, true
	}
	t.seen, t.sure, t.unsure, t.doubt.latest = true, pose, 0, false
	return true
}

func (t *Tracker) doubtPose(pose model.Pose, dt time.Duration, cause Objection) {
	if t.doubt.jumps == 0 || !t.smooth(t.doubt.pose, pose, dt) {
		t.noteJump(pose, cause)
	}
	// A grid's obstacle is seldom a whole cell, so a robot that is driven by hand may really clip one. Beside lanes there may be open floor.
	if cause == InObstacle && t.smooth(t.sure, pose, dt) && (t.layout.Site.Grid == nil || len(t.kind.CellsNear(t.level, pose, t.settings.RobotRadius)) > 0) {
		t.sure, t.tether = pose, pose
	}
	t.doubt.pose, t.doubt.cause, t.doubt.latest, t.grace = pose, cause, true, 0
	t.mistrust(settle)
}

func (t *Tracker) noteJump(to model.Pose, cause Objection) {
	d := &t.doubt
	if d.earlier != nil && t.smooth(*d.earlier, to, 0) {
		d.jumps = 0 // it has come back, which is no new guess
	}
	d.jumps++
	if cause == TooFar || d.jumps >= Wandering {
		d.earlier = nil
	} else if d.latest && d.cause == TooFar {
		d.earlier = new(d.pose)
	}
	d.caughtUp, t.unsaved = nil, t.unsaved || d.jumps <= Wandering
	unseen := t.repeat.CatchUp(t.ordinary(time.Second), t.layout.CellSize)
	if d.jumps == 1 && unseen > 0 && cause == TooFar && plane.Distance(to, t.sure) <= unseen+t.layout.CellSize/2 {
		d.caughtUp = &to
	}
}

// topSpeed is what no robot exceeds, driven or pushed.
func (t *Tracker) topSpeed() float64 { return max(2*t.settings.Speed, odometry.WalkingPace) }

// ordinary returns how far a robot drives in some time. It may be half again as fast as plans assume.
func (t *Tracker) ordinary(dt time.Duration) float64 { return 1.5 * t.settings.Speed * dt.Seconds() }

// smooth reports whether ordinary driving and noise can lead from one pose to the other in dt.
func (t *Tracker) smooth(from, to model.Pose, dt time.Duration) bool {
	return plane.Distance(from, to) <= 2*t.settings.Tolerance+t.ordinary(min(dt, time.Second))
}

// object says why the robot cannot be at a pose, if it cannot.
func (t *Tracker) object(pose model.Pose, line *layout.Line, dt time.Duration, sudden bool) Objection {
	shove := t.layout.CellSize / 2
	switch {
	case t.resets(pose, line, sudden):
		return AtOrigin
	case t.kind.CellAt(t.level, pose) == planning.NoCell:
		return InObstacle
	case !t.located:
		return NoObjection
	case t.doubt.latest && t.smooth(t.doubt.pose, pose, dt) && plane.Distance(pose, t.sure) > shove:
		// A position that has caught up shows it by going on along the robot's line.
		if at := t.doubt.caughtUp; at != nil && t.kind.Covers(line.Cells(), pose) && plane.Distance(pose, *at) > t.settings.Tolerance/2 {
			return NoObjection
		}
		return TooFar
	}
	// Unseen, a robot gets only to where it was sent or is expected, and by ordinary driving.
	reach := shove + t.topSpeed()*min(t.unsure, usualPeriod).Seconds()
	if had := t.unsure + t.grace; had > usualPeriod &&
		(t.kind.Covers(line.Cells(), pose) || t.kind.Covers(line.Withdrawn, pose) || t.kind.Covers(t.near, pose)) {
		reach += t.ordinary(had - usualPeriod)
	}
	if plane.Distance(pose, t.tether) > reach {
		return TooFar
	}
	return NoObjection
}

// resets recognises odometry or a localiser that has started again from zero, even where the origin is on the robot's line.
func (t *Tracker) resets(pose model.Pose, line *layout.Line, sudden bool) bool {
	const exact = 1e-3
	away, tolerance := plane.Length(pose.X, pose.Y), t.settings.Tolerance
	switch {
	case !t.located:
		return away <= 2*tolerance && math.Hypot(t.layout.Site.Centre(line.Known)) > t.layout.CellSize
	case away > tolerance:
		return false
	case t.doubt.latest && t.doubt.cause == AtOrigin:
		return true
	case plane.Length(t.sure.X, t.sure.Y) <= 2*tolerance:
		return false
	}
	return away+math.Abs(pose.Yaw) < exact || t.heard && sudden && math.Abs(pose.Yaw) < aligned && !t.arrives(pose, line)
}

// arrives reports whether a pose is the end of the released line, with a heading that the robot could have there.
func (t *Tracker) arrives(pose model.Pose, line *layout.Line) bool {
	if line.Released < 2 {
		return false
	}
	last := t.move(line, line.Released-2)
	faces := func(yaw float64) bool { return between(pose.Yaw, yaw) <= math.Pi/4 }
	return plane.Distance(t.layout.Centre(last.To), pose) <= t.settings.Tolerance && (faces(last.Yaw) || faces(t.sure.Yaw))
}

// Vouch takes the robot to be where it says, on the operator's word. It does nothing unless the newest pose is
// doubted, and is at the origin or not as the operator says. The error completes a sentence about the robot.
func (t *Tracker) Vouch(atOrigin bool, line layout.Line) (Verdict, error) {
	switch {
	case !t.doubt.latest || atOrigin != (t.doubt.cause == AtOrigin):
		return Verdict{}, nil
	case !t.Audible():
		return Verdict{}, errors.New("is silent, so there is no pose to accept; start it, or remove it from the fleet")
	case t.Cell() == planning.NoCell:
		return Verdict{}, fmt.Errorf("says that it is at (%.2f, %.2f) m, which is on no %s; localise it or drive it onto one", t.pose.X, t.pose.Y, t.layout.FloorWord())
	case !t.standing():
		return Verdict{}, fmt.Errorf("has a pose that is still changing; let it stand for %v, and ask again", settle)
	}
	t.evidence, t.unsaved = evidence{located: true, seen: true, sure: t.pose, tether: t.pose, pacer: t.pose}, true
	t.along = math.Inf(1) // the operator bears the pose out
	v := Verdict{Fresh: true, Believed: true}
	v.Reached, v.Delayed = t.follow(&line, 0, 0)
	return v, nil
}
