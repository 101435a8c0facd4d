package soak

import (
	"math"
	"slices"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/model"
)

// lie is a false pose that a robot reports.
type lie struct {
	pose    func(truth model.Pose) model.Pose
	onBoard bool // its follower is given it too
	// fair is false once nobody could tell the pose from a true one, which ends the lie.
	fair func() bool
}

// tell has a robot report a false pose for a while, unless the coordinator has yet to learn where it truly is.
func (r *robot) tell(what string, l *lie, length time.Duration, over func()) bool {
	// After a torn header it may be anywhere that the lost release led to, until it has been heard for a while.
	unplaced := r.now < r.tornUntil && time.Duration(r.streak)*step < 4*time.Second
	if r.lie != nil || unplaced || !r.wellKnown() || !l.fair() {
		return false
	}
	r.story.say("%s %s for %.1f s (on board: %t); it says %.2f and is at %.2f",
		r.name, what, length.Seconds(), l.onBoard, l.pose(r.body.Pose()), r.body.Pose())
	r.lie = l
	r.after(length, func() {
		if r.lie == l {
			r.lie = nil
		}
		over()
	})
	return true
}

// wellKnown reports whether a robot has a plan, is not being moved, and has a pose that is not in doubt.
func (r *robot) wellKnown() bool {
	_, placed := r.checker.plans[r.name]
	return placed && r.hand == nil && r.now-r.forcedAt > time.Second && r.now-r.teleported > 5*time.Second &&
		r.host.listening() && !r.host.doubts(r) && !r.awaitsOperator && (!r.checker.moved[r.name] || r.host.hears(r))
}

// farFrom reports whether a pose is well away from every place that the robot is in or may drive to.
func (r *robot) farFrom(p model.Pose) bool {
	near := func(q model.Pose) bool { return plane.Distance(p, q) < 2.5*r.Site.CellSize }
	plan := r.checker.plans[r.name]
	return !near(r.body.Pose()) && !near(r.forcedFrom) &&
		!slices.ContainsFunc(slices.Concat(plan.Waypoints[:plan.Released], r.withdrawn), func(w model.Waypoint) bool { return near(w.Pose) })
}

// elsewhere is a lie that puts a robot in another place, from which it moves as it truly does.
func (r *robot) elsewhere(at model.Pose) *lie {
	frame := plane.Compose(at, plane.Invert(r.body.Pose()))
	l := &lie{pose: func(truth model.Pose) model.Pose { return plane.Compose(frame, truth) }, onBoard: r.dice.chance(0.7)}
	l.fair = func() bool {
		p := l.pose(r.body.Pose())
		return r.floor.offFloor(r, p) && plane.Distance(p, r.body.Pose()) > r.Site.CellSize || r.farFrom(p)
	}
	return l
}

// misjudge has a robot report a pose that is in a wall, off the map, no number, or on the floor far away.
func (r *robot) misjudge(over func()) bool {
	at := r.floor.anywhere(r)
	at.X = pick(r.dice, at.X, at.X, at.X, math.NaN(), 1e6)
	return r.tell("is mislocalised", r.elsewhere(at), r.dice.seconds(0.1, pick(r.dice, 1, 20.0)), over)
}

// restartLocaliser has a robot report the origin, or a pose next to it, after a reboot or without one.
func (r *robot) restartLocaliser(over func()) bool {
	reset := func(over func()) bool {
		l := r.elsewhere(model.Pose{X: r.dice.between(-0.05, 0.05), Y: r.dice.between(-0.05, 0.05), Yaw: 0.01})
		if r.dice.chance(0.5) { // exactly zero is known for what it is, even on the robot's own line
			l.pose = func(model.Pose) model.Pose { return model.Pose{} }
			l.fair = func() bool {
				return r.farFrom(model.Pose{}) || r.heardLive() && plane.Distance(r.body.Pose(), model.Pose{}) > r.Site.CellSize
			}
		}
		return r.tell("starts again from the origin", l, r.dice.seconds(0.5, 12), over)
	}
	if r.dice.chance(0.5) {
		return reset(over)
	}
	return r.reboot(func() {
		if r.dead || !reset(over) {
			over()
		}
	})
}

// wander has a robot's localiser make a new guess every so often.
func (r *robot) wander(over func()) bool {
	period, next := r.dice.seconds(0.1, 3), r.now
	var guess model.Pose
	return r.tell("has a localiser that jumps", &lie{
		pose: func(model.Pose) model.Pose { return guess }, onBoard: true,
		fair: func() bool {
			for tries := 0; r.now >= next || !r.farFrom(guess); tries++ {
				if guess, next = r.floor.anywhere(r), r.now+period; tries == 20 {
					return false
				}
			}
			return true
		},
	}, r.dice.seconds(3, 30), over)
}

// leapAhead has a robot report that it is further along its own line, once or for a while.
// Only a coordinator that hears it all along can tell.
func (r *robot) leapAhead(over func()) bool {
	plan := r.checker.plans[r.name]
	if plan.Released < 2 || !r.heardLive() || r.streak < 3 {
		return false
	}
	at, truth := pick(r.dice, plan.Waypoints[1:plan.Released]...).Pose, r.body.Pose()
	if plane.Distance(at, truth) < r.Site.CellSize/2+0.3*r.own.Speed {
		return false
	}
	at.Yaw = truth.Yaw
	return r.tell("leaps ahead", &lie{pose: func(model.Pose) model.Pose { return at }, onBoard: r.dice.chance(0.5), fair: r.heardLive},
		pick(r.dice, step, r.dice.seconds(0.2, 8)), over)
}

// freeze has a robot's pose stop changing while its wheels may still turn.
func (r *robot) freeze(over func()) bool {
	at, turns := r.body.Measure(), r.dice.chance(0.5) // the gyroscope may still work
	boots := r.boots                                  // a follower that starts afresh cannot know how far the robot has gone unseen
	// Nor can one that leaves the driving to Nav2, so it acknowledges a withdrawal as if the robot stood at its pose.
	voidedBy := r.voidedBy
	return r.tell("has a frozen position", &lie{
		pose: func(truth model.Pose) model.Pose {
			if turns {
				at.Yaw = truth.Yaw
			}
			return at
		},
		onBoard: !r.blind, fair: func() bool { return r.boots == boots && (!r.blind || r.voidedBy == voidedBy) },
	}, r.dice.seconds(1, 25), over)
}

// heardLive reports whether the coordinator has a robot's last pose, and will get and store the next.
func (r *robot) heardLive() bool {
	return r.off+r.mute+r.lost == 0 && r.queue == nil && (r.nearby > 0 || r.link.sound()) && r.now-r.clockSet > step &&
		r.host.listening() && r.now-r.host.unsteady > time.Second && r.host.hears(r)
}
