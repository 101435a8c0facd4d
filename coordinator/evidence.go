package coordinator

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/robot/odometry"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Space is freed only by poses that are fresh, physically possible and consistent with those before.
// The stamps say what is fresh. This file judges the rest, and a pose comes out as one of three:
//
//   - trusted: it follows smoothly from the last, and may free cells;
//   - believed: it is possible but sudden, as after a shove, a silence or a restart. It closes cells,
//     and frees none until smooth poses have followed it for a while;
//   - doubted: the robot cannot be there. Waiting does not help. The pose must come back, or an operator vouch for it.

// settle is how long poses must agree before they are trusted. It is also how long a robot must stand
// to be taken as at rest, and be on its line to be taken as following it.
const settle = odometry.Settle

// wandering is the number of jumps from which a localiser's guesses say nothing of where its robot is.
const wandering = 3

// evidence is what is believed of a robot's position.
type evidence struct {
	located bool          // something ties it to a place. Until then any free cell is believed
	sure    Pose          // the newest pose that was believed
	unsure  time.Duration // that the robot has had since then
	// These follow the believed poses at a limited speed, so that many small jumps add up.
	tether Pose // at the top speed
	pacer  Pose // at the fastest that is ordinary driving

	wary  time.Duration // of believed poses still to come before one is trusted
	spare time.Duration // that the robot had for its last pose, if that was sudden. The next may correct it, and gets the same
	doubt doubt

	repeat odometry.Repeat
	jolted bool // the pose that is believed has jumped on the way to the next cell
}

// doubt lasts from a pose that is doubted until poses are trusted again.
type doubt struct {
	jumps  int // to poses that were doubted; 0 if there is no doubt
	pose   Pose
	latest bool // no pose has been believed since
	cause  objection
	// caughtUp is where the first jump led, if it may have been a held position catching up.
	caughtUp *Pose
	// earlier is a doubted place where the robot may be, if its pose went on to one where it cannot.
	earlier *Pose
}

type objection uint8

const (
	noObjection objection = iota
	tooFar
	inObstacle
	atOrigin
)

func (r *robot) doubted() bool { return r.doubt.jumps > 0 }

// mistrust has poses free nothing for at least so long.
func (e *evidence) mistrust(while time.Duration) { e.wary = max(e.wary, while) }

// weigh judges a robot's new pose, dt after its last, and reports whether it is believed.
// Witnessed is how much the pose counts towards trust.
func (c *Coordinator) weigh(r *robot, pose Pose, dt, witnessed time.Duration) bool {
	r.unsure += dt
	if r.doubt.jumps >= wandering {
		r.unsure = min(r.unsure, 3*usualPeriod) // or one of its guesses would fall on its line by chance
	}
	ordinary := c.ordinary(min(dt, time.Second))
	if !c.audible(r) {
		ordinary = 0
	}
	sudden := distance(r.pacer, pose) > ordinary+1.5*c.settings.Tolerance
	defer r.repeat.Note(distance(r.pose, pose), c.settings.Speed, dt)
	if cause := c.object(r, pose, dt, sudden); cause != noObjection {
		c.doubtPose(r, pose, dt, cause)
		return false
	}
	if r.tether = towards(r.tether, pose, c.topSpeed()*(r.unsure+r.spare).Seconds()); !r.located || r.doubt.latest {
		r.tether = pose
	}
	r.pacer, r.wary = towards(r.pacer, pose, ordinary), max(0, r.wary-witnessed)
	r.jolted = r.jolted || c.audible(r) && distance(r.sure, pose) > c.settings.Speed*dt.Seconds()+2*c.settings.Tolerance
	if r.spare = 0; sudden || !c.audible(r) && c.token.Held(r.id) > 1 { // the first pose after a gap may itself be late
		r.pacer, r.spare = pose, r.unsure
		r.mistrust(settle)
	}
	if r.wary == 0 {
		r.unsaved = r.unsaved || r.doubted()
		r.doubt = doubt{}
	}
	r.sure, r.unsure, r.doubt.latest = pose, 0, false
	return true
}

func (c *Coordinator) doubtPose(r *robot, pose Pose, dt time.Duration, cause objection) {
	if !r.doubted() || !c.smooth(r.doubt.pose, pose, dt) {
		if at := r.doubt.earlier; at != nil && c.smooth(*at, pose, 0) {
			r.doubt.jumps = 0 // it has come back, which is no new guess
		}
		if cause == tooFar || r.doubt.jumps+1 >= wandering {
			r.doubt.earlier = nil
		} else if r.doubt.latest && r.doubt.cause == tooFar {
			r.doubt.earlier = new(r.doubt.pose)
		}
		r.doubt.jumps++
		r.doubt.caughtUp, r.unsaved = nil, r.unsaved || r.doubt.jumps <= wandering
		unseen := r.repeat.CatchUp(c.ordinary(time.Second), c.site.CellSize)
		if r.doubt.jumps == 1 && unseen > 0 && cause == tooFar && distance(pose, r.sure) <= unseen+c.site.CellSize/2 {
			r.doubt.caughtUp = &pose
		}
	}
	// A grid's obstacle is seldom a whole cell, so a robot that is driven by hand may clip one.
	if cause == inObstacle && c.smooth(r.sure, pose, dt) && len(c.cellsNear(pose, c.settings.RobotRadius)) > 0 {
		r.sure, r.tether = pose, pose
	}
	r.doubt.pose, r.doubt.cause, r.doubt.latest, r.spare = pose, cause, true, 0
	r.mistrust(settle)
}

// topSpeed is what no robot exceeds, driven or pushed.
func (c *Coordinator) topSpeed() float64 { return max(2*c.settings.Speed, odometry.WalkingPace) }

// ordinary returns how far a robot drives in some time. It may be half again as fast as plans assume.
func (c *Coordinator) ordinary(dt time.Duration) float64 {
	return 1.5 * c.settings.Speed * dt.Seconds()
}

// smooth reports whether ordinary driving and noise can lead from one pose to the other in dt.
func (c *Coordinator) smooth(from, to Pose, dt time.Duration) bool {
	return distance(from, to) <= 2*c.settings.Tolerance+c.ordinary(min(dt, time.Second))
}

// object says why a robot cannot be at a pose, if it cannot.
func (c *Coordinator) object(r *robot, pose Pose, dt time.Duration, sudden bool) objection {
	cell, shove := c.cellAt(pose), c.site.CellSize/2
	switch {
	case c.resets(r, pose, sudden):
		return atOrigin
	case cell == planning.NoCell:
		return inObstacle
	case !r.located:
		return noObjection
	case r.doubt.latest && c.smooth(r.doubt.pose, pose, dt) && distance(pose, r.sure) > shove:
		// A position that has caught up shows it by going on along the robot's line.
		if at := r.doubt.caughtUp; at != nil && c.token.Holder(cell) == r.id && distance(pose, *at) > c.settings.Tolerance/2 {
			return noObjection
		}
		return tooFar
	}
	// Unseen, a robot gets only to where it was sent or is expected, and by ordinary driving.
	reach := shove + c.topSpeed()*min(r.unsure, usualPeriod).Seconds()
	if had := r.unsure + r.spare; had > usualPeriod &&
		(c.token.Holder(cell) == r.id || slices.Contains(r.withdrawn, cell) || slices.Contains(r.near, cell)) {
		reach += c.ordinary(had - usualPeriod)
	}
	if distance(pose, r.tether) > reach {
		return tooFar
	}
	return noObjection
}

// resets recognises odometry or a localiser that has started again from zero, even where the origin is on the robot's line.
func (c *Coordinator) resets(r *robot, pose Pose, sudden bool) bool {
	const exact = 1e-3
	away, tolerance := distance(pose, Pose{}), c.settings.Tolerance
	switch {
	case !r.located:
		return away <= 2*tolerance && math.Hypot(c.site.Centre(r.known)) > c.site.CellSize
	case away > tolerance:
		return false
	case r.doubt.latest && r.doubt.cause == atOrigin:
		return true
	case distance(r.sure, Pose{}) <= 2*tolerance:
		return false
	}
	return away+math.Abs(pose.Yaw) < exact || r.heard && sudden && math.Abs(pose.Yaw) < aligned && !c.arrives(r, pose)
}

// arrives reports whether a pose is the end of a robot's released line, with a heading that it could have there.
func (c *Coordinator) arrives(r *robot, pose Pose) bool {
	path := c.token.Path(r.id)[:c.token.Held(r.id)]
	if len(path) < 2 || distance(c.centre(c.base(r)), pose) > c.settings.Tolerance {
		return false
	}
	facing := directionOf(pose.Yaw)
	return facing == c.grid.Heading(path[len(path)-2].Cell, c.base(r)) || facing == directionOf(r.sure.Yaw)
}

// vouch takes a robot to be where it says, on the operator's word.
func (c *Coordinator) vouch(r *robot) error {
	switch {
	case !c.audible(r):
		return refuse(CodeInvalid, "robot %q is silent, so there is no pose to accept; start it, or remove it from the fleet", r.name)
	case c.cellAt(r.pose) == planning.NoCell:
		return refuse(CodeInvalid, "robot %q says that it is at %s, which is on no free cell; localise it or drive it onto one",
			r.name, metres(r.pose))
	case !c.standing(r):
		return refuse(CodeInvalid, "the pose of robot %q is still changing; let it stand for %v, and ask again", r.name, settle)
	}
	r.evidence, r.unsaved = evidence{located: true, sure: r.pose, tether: r.pose, pacer: r.pose}, true
	first := r.first
	r.along = math.Inf(1) // the operator bears the pose out
	if c.track(r, 0, 0); r.first == first && c.token.Held(r.id) > 1 {
		c.replacePlan(r)
		c.track(r, 0, 0)
	}
	return nil
}

func metres(p Pose) string { return fmt.Sprintf("(%.2f, %.2f) m", p.X, p.Y) }
