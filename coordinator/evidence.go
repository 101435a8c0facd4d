package coordinator

import (
	"fmt"
	"math"
	"slices"
	"time"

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
// to be taken as at rest, and be on its line to be taken as following it. It spans two repeats of a plan.
const settle = 2 * time.Second

// wandering is the number of jumps from which a localiser's guesses say nothing of where its robot is.
const wandering = 3

// evidence is what is believed of a robot's position.
type evidence struct {
	located bool          // something ties it to a place. Until then any free cell is believed
	sure    Pose          // the newest pose that was believed
	tether  Pose          // follows sure at the highest possible speed, so that many small jumps add up
	unsure  time.Duration // that the robot has had since sure
	wary    time.Duration // of believed poses still to come before one is trusted
	doubt   doubt
}

// doubt lasts from a pose that is doubted until poses are trusted again.
type doubt struct {
	jumps  int // to poses that were doubted; 0 if there is no doubt
	pose   Pose
	latest bool // no pose has been believed since
	cause  objection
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
	sudden := !c.smooth(r.pose, pose, dt)
	if !c.audible(r) {
		sudden = !c.smooth(r.pose, pose, 0)
	}
	if cause := c.object(r, pose, dt, sudden); cause != noObjection {
		if !r.doubted() || !c.smooth(r.doubt.pose, pose, dt) {
			r.doubt.jumps++
			r.unsaved = r.unsaved || r.doubt.jumps <= wandering
		}
		r.doubt.pose, r.doubt.cause, r.doubt.latest = pose, cause, true
		r.mistrust(settle)
		return false
	}
	if gap, most := distance(r.tether, pose), c.topSpeed()*r.unsure.Seconds(); gap > most && r.located {
		r.tether.X, r.tether.Y = r.tether.X+(pose.X-r.tether.X)*most/gap, r.tether.Y+(pose.Y-r.tether.Y)*most/gap
	} else {
		r.tether = pose
	}
	r.sure, r.unsure, r.doubt.latest = pose, 0, false
	if r.wary = max(0, r.wary-witnessed); sudden {
		r.mistrust(settle)
	}
	if r.wary == 0 && r.doubted() {
		r.doubt, r.unsaved = doubt{}, true
	}
	return true
}

// topSpeed is what no robot exceeds, driven or pushed. Robots may well be faster than plans assume.
func (c *Coordinator) topSpeed() float64 { return 2*c.settings.Speed + c.site.CellSize }

// smooth reports whether ordinary driving and noise can lead from one pose to the other in dt.
func (c *Coordinator) smooth(from, to Pose, dt time.Duration) bool {
	return distance(from, to) <= 2*c.settings.Tolerance+1.25*c.settings.Speed*min(dt, time.Second).Seconds()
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
		return tooFar
	}
	// Unseen, a robot gets only to where it was sent or is expected.
	had := r.unsure
	if had > usualPeriod && c.token.Holder(cell) != r.id && !slices.Contains(r.withdrawn, cell) && !slices.Contains(r.near, cell) {
		had = usualPeriod
	}
	if distance(pose, r.tether) > shove+c.topSpeed()*had.Seconds() {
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
	return away+math.Abs(pose.Yaw) < exact || r.heard && sudden && math.Abs(pose.Yaw) < aligned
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
	r.evidence, r.unsaved = evidence{located: true, sure: r.pose, tether: r.pose}, true
	first := r.first
	r.along = math.Inf(1) // the operator bears the pose out
	if c.track(r, 0, 0); r.first == first && c.token.Held(r.id) > 1 {
		// The robot may doubt the pose too, and nothing in its plan would tell it to stop.
		r.astray = true
		c.withdraw(r)
		c.track(r, 0, 0)
	}
	return nil
}

func metres(p Pose) string { return fmt.Sprintf("(%.2f, %.2f) m", p.X, p.Y) }
