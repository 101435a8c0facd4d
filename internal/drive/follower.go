package drive

import (
	"math"
	"time"

	"github.com/tokenfleet/tokenfleet/coordinator"
	"github.com/tokenfleet/tokenfleet/internal/plane"
)

// State is what a Follower did in its last step.
type State uint8

// A follower's states.
const (
	NoPlan  State = iota
	Driving       // turning at a corner included
	Arrived       // at the last released waypoint
	OffPath
	Halted // by its caller, or for a pose that is not a number
)

func (s State) String() string {
	return [...]string{"without a plan", "driving", "arrived", "off its path", "halted"}[s]
}

// Distances as shares of the tolerance.
const (
	cornerShare = 0.2  // this near to a corner, the next leg begins while the last of the speed is shed
	arriveShare = 0.05 // this near to the end of the line, along it, the robot has arrived
	strayShare  = 0.7  // an arrived robot that is further from its waypoint drives up to it again
)

// Follower drives a base along the released part of its plan, and stops at the end of it.
type Follower struct {
	config Config
	route  Route
	state  State
	motion motion
	// arrived holds while the robot rests at the end of its leg, so that noise does not make it fidget.
	arrived bool
	heading float64 // the one that an omnidirectional base keeps
}

// New returns a follower without a plan. The configuration must be valid.
func New(c Config) *Follower {
	return &Follower{config: c, route: *NewRoute(c.Tolerance, c.CellSize)}
}

// Reset forgets everything, as a restart of the robot's software does.
func (f *Follower) Reset() { *f = *New(f.config) }

// SetPlan takes a plan if it is usable and the newest so far, and reports whether it did. It keeps nothing of p.
func (f *Follower) SetPlan(p coordinator.Plan) bool {
	if !f.route.SetPlan(p) {
		return false
	}
	f.arrived = f.arrived && f.route.placed
	return true
}

// State returns what the follower did in its last step.
func (f *Follower) State() State { return f.state }

// Halt tells the follower that the base is being sent zeros, as when odometry
// is stale. The next Step starts from rest.
func (f *Follower) Halt() { f.halt(Halted) }

func (f *Follower) halt(why State) Velocity {
	f.state, f.motion, f.arrived = why, motion{}, false
	return Velocity{}
}

// Step returns the velocity to hold until the next step. The pose is in the
// map frame, and dt is the time between steps: 0.1 s or less works well.
func (f *Follower) Step(pose plane.Pose, dt time.Duration) Velocity {
	switch {
	case !f.route.HasPlan():
		return f.halt(NoPlan)
	case !plane.Finite(pose):
		return f.halt(Halted)
	case !f.route.locate(pose):
		return f.halt(OffPath)
	case dt <= 0:
		return f.motion.command
	}
	if f.state != Driving && f.state != Arrived {
		f.heading = pose.Yaw
	}
	f.progress(pose)
	seconds := dt.Seconds()
	if f.arrived {
		f.state = Arrived
		return f.motion.follow(f.rest(pose, seconds), &f.config, seconds)
	}
	f.state = Driving
	return f.motion.follow(f.pursue(pose, seconds), &f.config, seconds)
}

// progress moves on from a corner that is reached, and notices arrival at the end.
func (f *Follower) progress(pose plane.Pose) {
	r, tolerance := &f.route, f.config.Tolerance
	for r.next+1 < len(r.points) {
		to := r.points[r.next]
		if !f.arrived && (r.stop() != r.next || remaining(pose, r.from, to) > cornerShare*tolerance) {
			return
		}
		f.arrived = false
		if offLine(pose, to, r.points[r.next+1]) > strayShare*tolerance {
			r.from = pose // it has missed the corner, and drives up to it again
			return
		}
		r.advance()
	}
	end := r.points[r.next]
	if f.arrived || remaining(pose, r.from, end) <= arriveShare*tolerance {
		if f.arrived = plane.Distance(pose, end) <= strayShare*tolerance; !f.arrived {
			r.from = pose
		}
	}
}

// remaining returns how far the end of a leg lies ahead of p, along the leg.
func remaining(p, from, to plane.Pose) float64 {
	length := plane.Distance(from, to)
	if length == 0 {
		return 0
	}
	return ((to.X-p.X)*(to.X-from.X) + (to.Y-p.Y)*(to.Y-from.Y)) / length
}

// rest stands still. A differential base uses the wait to face the way that it
// will leave, except at a station, where a load may be on its way on or off.
func (f *Follower) rest(pose plane.Pose, dt float64) Velocity {
	r := &f.route
	if f.config.Omni || !r.hasBeyond || r.handling {
		return Velocity{}
	}
	at := r.points[r.next]
	turn := plane.Wrap(math.Atan2(r.beyond.Y-at.Y, r.beyond.X-at.X) - f.motion.predictYaw(pose, &f.config))
	if math.Abs(turn) < aimed {
		return Velocity{}
	}
	return Velocity{Yaw: turnRate(turn, &f.config, dt)}
}

// pursue returns the velocity that takes the robot along its leg and onto it.
func (f *Follower) pursue(pose plane.Pose, dt float64) Velocity {
	r, c := &f.route, &f.config
	to, stop := r.points[r.next], r.points[r.stop()]
	length := plane.Distance(r.from, to)
	ux, uy := (to.X-r.from.X)/length, (to.Y-r.from.Y)/length
	soon := f.motion.predict(pose, c)
	ahead := (stop.X-soon.X)*ux + (stop.Y-soon.Y)*uy
	left := (soon.Y-to.Y)*ux - (soon.X-to.X)*uy
	speed := approach(max(ahead, 0), c.Speed, brakingShare*c.Acceleration, positionGain, dt)

	if c.Omni {
		aside := approach(-left, c.Speed/2, c.Acceleration/2, sidewaysGain, dt)
		v := f.motion.slide(speed, aside, math.Atan2(uy, ux)-soon.Yaw, c, dt)
		v.Yaw = turnRate(plane.Wrap(f.heading-soon.Yaw), c, dt)
		return v
	}
	// Aim at a point of the line some way ahead: further at speed, or the robot would weave.
	reach := max(2*c.Tolerance, (0.5+c.Lag.Seconds()+dt)*f.motion.command.X)
	turn := plane.Wrap(math.Atan2(reach*uy-left*ux, reach*ux+left*uy) - soon.Yaw)
	facing := (askew - math.Abs(turn)) / (askew - aimed)
	return Velocity{X: speed * max(0, min(1, facing)), Yaw: turnRate(turn, c, dt)}
}
