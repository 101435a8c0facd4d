package drive

import (
	"math"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/model"
)

// State is what a Follower did in its last step.
type State uint8

// A follower's states.
const (
	NoPlan  State = iota
	Driving       // turning at a corner included
	Arrived       // at the last released waypoint
	OffPath
	Halted  // by its caller, or for a pose that is not a number
	Jumped  // its pose is on its line, but further on than it can have driven
	Blocked // its pose does not answer the commands, and they have used up the room that is released
)

func (s State) String() string {
	return [...]string{"without a plan", "driving", "arrived", "off its path", "halted", "in doubt of its pose", "blocked"}[s]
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
	jumps  Jumps
	unseen unseen
	probe  probe
	late   time.Duration
	// arrived holds while the robot rests at the end of its leg, so that noise does not make it fidget.
	arrived bool
	outside time.Duration // for which its pose has been too far from there
	faced   bool          // it has turned to the heading that it must have there
	heading float64       // the one that an omnidirectional base keeps
}

// New returns a follower without a plan. The configuration must be valid.
func New(c Config) *Follower {
	return &Follower{config: c, route: Route{config: c}, jumps: Jumps{config: c}}
}

// Reset forgets everything, as a restart of the robot's software does.
func (f *Follower) Reset() { *f = *New(f.config) }

// SetPlan takes a plan if it is usable and the newest so far, and reports whether it did. It keeps nothing of p.
func (f *Follower) SetPlan(p model.Plan) bool {
	if !f.route.SetPlan(p) {
		return false
	}
	f.arrived = f.arrived && f.route.placed
	return true
}

// State returns what the follower did in its last step.
func (f *Follower) State() State { return f.state }

// Seen reports whether the pose has shown the motion that was commanded. If it has not, the robot may be further along an
// older plan than its pose says. It must then not acknowledge a newer plan, because that opens the cells of the older one.
func (f *Follower) Seen() bool {
	return plane.Distance(f.unseen.low, f.unseen.high) <= f.config.Tolerance
}

// Halt tells the follower that the base is being sent zeros, as when odometry
// is stale. The next Step starts from rest.
func (f *Follower) Halt() {
	f.jumps.Gap()
	f.halt(Halted)
}

// SetLate says by how much the poses are older than Lag allows for. The follower brakes that much earlier.
func (f *Follower) SetLate(late time.Duration) { f.late = late }

func (f *Follower) halt(why State) Velocity {
	f.unseen.coast(f.motion.estimate, &f.config)
	f.state, f.motion, f.arrived = why, motion{}, false
	f.probe.stage = pausing
	return Velocity{}
}

// Step returns the velocity to hold until the next step. The pose is in the
// map frame, and dt is the time between steps: 0.1 s or less works well.
func (f *Follower) Step(pose plane.Pose, dt time.Duration) Velocity {
	switch {
	case !f.route.HasPlan():
		return f.halt(NoPlan)
	case !plane.Finite(pose):
		f.Halt()
		return Velocity{}
	case f.jumps.Doubts(&f.route, pose, dt):
		if f.route.near(pose) {
			return f.halt(Jumped)
		}
		return f.halt(OffPath)
	}
	if f.unseen.observe(pose, f.probe.turning(), &f.config, max(dt, 0).Seconds()) {
		f.probe = probe{}
	}
	switch {
	case !f.route.locate(pose):
		return f.halt(OffPath)
	case dt <= 0:
		return f.motion.command
	}
	if f.state != Driving && f.state != Arrived && f.state != Blocked {
		f.heading = pose.Yaw
	}
	f.progress(pose, dt)
	seconds := dt.Seconds()
	var want Velocity
	if f.arrived {
		f.state, want = Arrived, f.rest(pose, seconds)
	} else {
		f.faced = false
		f.state, want = f.pursue(pose, seconds)
	}
	command := f.motion.follow(want, &f.config, seconds)
	f.unseen.reckon(f.motion.estimate, seconds)
	return command
}

// restPatience is how long a robot at rest must seem to be off its waypoint before it drives up again.
// Noise would otherwise turn it round at a station.
const restPatience = 300 * time.Millisecond

// progress moves on from a corner that is reached, and notices arrival at the end.
func (f *Follower) progress(pose plane.Pose, dt time.Duration) {
	r, tolerance := &f.route, f.config.Tolerance
	for r.next+1 < len(r.points) {
		to := r.points[r.next]
		if !f.arrived && (r.stop() != r.next || remaining(pose, r.from, to) > cornerShare*tolerance) {
			return
		}
		f.arrived = false
		if plane.OffLine(pose, to, r.points[r.next+1]) > strayShare*tolerance {
			r.driveUp(pose) // it has missed the corner, and drives up to it again
			return
		}
		r.advance()
	}
	end := r.points[r.next]
	if !f.arrived && remaining(pose, r.from, end) > arriveShare*tolerance {
		return
	}
	if f.outside += dt; plane.Distance(pose, end) <= f.restsWithin() {
		f.arrived, f.outside = true, 0
	} else if f.arrived = f.arrived && f.outside < restPatience; !f.arrived {
		r.driveUp(pose)
	}
}

// restsWithin returns how far from the end of its leg the robot may stand.
func (f *Follower) restsWithin() float64 {
	if r := &f.route; r.handling && r.stop() == len(r.points)-1 && !f.arrived {
		return r.precision()
	}
	return strayShare * f.config.Tolerance
}

// remaining returns how far the end of a leg lies ahead of p, along the leg.
func remaining(p, from, to plane.Pose) float64 {
	length := plane.Distance(from, to)
	if length == 0 {
		return 0
	}
	return ((to.X-p.X)*(to.X-from.X) + (to.Y-p.Y)*(to.Y-from.Y)) / length
}

// rest stands still, and turns to the waypoint's heading if it has one. Otherwise a differential base
// uses the wait to face the way that it will leave, except at a station, where a load may be on its way on or off.
func (f *Follower) rest(pose plane.Pose, dt float64) Velocity {
	r := &f.route
	if yaw, must := r.facing(); must {
		return Velocity{Yaw: f.face(pose, yaw, dt)}
	}
	if f.config.Omni || !r.hasBeyond || r.handling {
		return Velocity{}
	}
	at := r.points[r.next]
	turn := plane.Wrap(plane.Bearing(at, r.beyond) - f.motion.predictYaw(pose, &f.config))
	if math.Abs(turn) < aimed {
		return Velocity{}
	}
	return Velocity{Yaw: turnRate(spare(turn, f.unseen.turned, slackTurn), &f.config, dt)}
}

// face returns the rate at which to turn to a heading. If the turn does not show, it probes until the base answers.
func (f *Follower) face(pose plane.Pose, yaw, dt float64) (rate float64) {
	c := &f.config
	if f.heading = yaw; f.probe.stage == swingingOut || f.probe.stage == swingingBack {
		_, rate = f.probe.step(pose, &leg{}, 0, false, &f.motion, c, dt)
		return rate
	}
	turn := plane.Wrap(yaw - f.motion.predictYaw(pose, c))
	room := spare(turn, f.unseen.turned, slackTurn)
	spent := math.Abs(room) < faced
	switch f.faced = math.Abs(turn) < aimed && (f.faced || spent); {
	case f.faced:
		return 0
	case spent:
		f.probe.wait(pose, &f.motion, c, dt)
		return 0
	}
	return turnRate(room, c, dt)
}

// pursue returns the velocity that takes the robot along its leg and onto it.
func (f *Follower) pursue(pose plane.Pose, dt float64) (State, Velocity) {
	c, u := &f.config, &f.unseen
	soon := f.motion.predict(pose, c)
	l := f.leg(pose, soon, dt)
	turn := f.aim(&l, soon, dt)
	facing := 1.0
	if !c.Omni {
		facing = max(0, min(1, (askew-math.Abs(turn))/(askew-aimed)))
	}
	if f.probe.stage != pausing {
		speed, rate := f.probe.step(pose, &l, u.roomToProbe(&l, c), facing > 0, &f.motion, c, dt)
		if f.probe.stage == stroking && speed == 0 {
			u.sight.beginTrial() // so that the whole stroke counts
		}
		if c.Omni && f.probe.side != 0 {
			return Blocked, f.velocity(&f.probe.across, soon, 0, f.probe.side*speed, rate, dt)
		}
		return Blocked, f.velocity(&l, soon, speed, 0, rate, dt)
	}

	room, turnRoom := u.room(&l, c), spare(turn, u.turned, slackTurn)
	spent := l.blind && room <= arriveShare*c.Tolerance
	switch {
	case spent && u.sight.streak == 0 && f.nearEnough(pose, &l):
		f.arrived = true
		return Driving, Velocity{}
	case math.Abs(u.turned) > askew && facing > 0, f.probe.tried && !f.probe.answered, // it may truly face anywhere
		math.Abs(turnRoom) < seenTurn && facing < 0.5, spent && (facing == 1 || math.Abs(turnRoom) < seenTurn):
		f.probe.wait(pose, &f.motion, c, dt)
		return Blocked, Velocity{}
	case l.blind && facing == 1:
		turnRoom = 0 // steering by a pose that stands still would drive a curve
	case facing == 0 && f.motion.command.X*c.stoppingTime(f.motion.command.X) > c.Tolerance:
		turnRoom = 0 // a new plan has taken the way ahead back, so it brakes in a straight line first
	}
	aside := approach(spare(-l.left, l.gapLeft, slackShare*c.Tolerance), c.Speed/2, c.Acceleration/2, sidewaysGain, dt)
	along := facing * l.speed(room, c, dt)
	if speed := plane.Length(along, aside); c.Omni && speed > l.limit {
		along, aside = along*l.limit/speed, aside*l.limit/speed
	}
	return Driving, f.velocity(&l, soon, along, aside, turnRate(turnRoom, c, dt), dt)
}

// nearEnough reports whether a base that does not answer has as good as arrived. Motors that ignore low speeds
// stand a little short. One that is further away than a stroke must first show that it is not blocked.
func (f *Follower) nearEnough(pose plane.Pose, l *leg) bool {
	r, tolerance := &f.route, f.config.Tolerance
	return plane.Distance(pose, r.points[r.stop()]) <= f.restsWithin() &&
		(l.ahead < strokeShare*tolerance || f.probe.answered)
}

// leg places the robot, at the pose that it will soon have, on the stretch that it drives.
func (f *Follower) leg(pose, soon plane.Pose, dt float64) leg {
	r, c := &f.route, &f.config
	from, next := r.from, r.next
	for end := r.straightTo(next); r.bendsAt(end) && remaining(soon, from, r.points[end]) < 0; end = r.straightTo(next) {
		from, next = r.points[end], end+1
	}
	to, end := r.points[next], r.straightTo(next)
	length, speed := plane.Distance(from, to), plane.Length(f.motion.estimate.X, f.motion.estimate.Y)
	l := leg{ux: (to.X - from.X) / length, uy: (to.Y - from.Y) / length, direct: r.direct}
	l.ahead = (r.points[end].X-soon.X)*l.ux + (r.points[end].Y-soon.Y)*l.uy - f.late.Seconds()*speed
	l.left = (soon.Y-to.Y)*l.ux - (soon.X-to.X)*l.uy
	l.reckoned = plane.Pose{X: f.unseen.reckoned.X - to.X, Y: f.unseen.reckoned.Y - to.Y}
	l.posed = plane.Pose{X: pose.X - to.X, Y: pose.Y - to.Y}
	f.unseen.place(&l, pose, c)
	early := speed*(f.late.Seconds()+dt) + max(0, l.gapAlong)
	l.limit = r.speedLimit(remaining(soon, r.from, r.points[r.next])-early, brakingShare*c.Acceleration)
	if r.bendsAt(end) {
		f.lookRound(&l, end, speed)
	}
	return l
}

// lookRound adds to a leg what lies beyond the bend that it ends at.
func (f *Follower) lookRound(l *leg, bend int, speed float64) {
	r := &f.route
	toBend, further := l.ahead, r.length(bend, r.stop())
	if l.blind { // it then drives straight on
		l.ahead += min(further, r.runOut(bend, l.bearing(), blindRollShare*f.config.Tolerance))
		return
	}
	l.ahead += further
	// The heading trails its aim. Aiming along a chord of twice that way makes up for it.
	if chord := 2 * speed / headingGain; chord > toBend {
		at, end := r.points[bend], r.pointAfter(bend, chord-toBend)
		l.lead = plane.Wrap(math.Atan2(end.Y-at.Y+toBend*l.uy, end.X-at.X+toBend*l.ux) - l.bearing())
	}
}

// aim returns how far the base should turn.
func (f *Follower) aim(l *leg, soon plane.Pose, dt float64) float64 {
	c := &f.config
	if c.Omni {
		return plane.Wrap(f.heading - soon.Yaw)
	}
	// Aim at a point of the line some way ahead: further at speed, or the robot would weave.
	reach := max(2*c.Tolerance, (0.5+c.Lag.Seconds()+dt)*f.motion.command.X)
	return plane.Wrap(math.Atan2(reach*l.uy-l.left*l.ux, reach*l.ux+l.left*l.uy) + l.lead - soon.Yaw)
}

// velocity turns speeds along and to the left of a leg into the base's own. A differential base has only the first.
func (f *Follower) velocity(l *leg, soon plane.Pose, along, aside, turn, dt float64) Velocity {
	v := Velocity{X: along}
	if f.config.Omni {
		v = f.motion.slide(along, aside, l.bearing()-soon.Yaw, &f.config, dt)
	}
	v.Yaw = turn
	return v
}
