package drive

import (
	"math"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/model"
)

// SharpTurn is the angle, in radians, beyond which a robot turns on the spot before it is given a way.
const SharpTurn = 0.3

const (
	// retryAfter is the pause before a goal that did not bring the robot to its end is sent again.
	retryAfter = time.Second
	// standingLimit is how long a robot may stand with a running goal before it is sent again.
	// A server that was killed says nothing of its goals.
	standingLimit = 3 * time.Second
	// The least that counts as not standing.
	movedMetres, movedRadians = 0.02, 0.1
	// level is how far short of a waypoint, along the leg, a robot is as good as there.
	level = 0.02
	// shortTries is how often a goal may succeed short of WorstPrecision before the robot counts as there all the same.
	shortTries = 2
	// turnTries is how often a turn is sent to a robot that does not turn, before it is given the way all the same.
	turnTries = 3
	// offHeading is how far from a station's heading, in radians, a robot may be without being turned to it.
	offHeading = 0.05
	// A curve is as tight as a corner if a robot can roll straight on for less than tightShare of the tolerance.
	tightShare = 1.5
	// A controller takes limitDelay seconds to hear of a speed limit, and then brakes with limitBraking of the acceleration.
	limitDelay, limitBraking = 0.2, 0.7
)

// Controller is someone else's path follower, such as Nav2's. It tells the Guide when the newest goal has ended.
type Controller interface {
	// Send replaces the running goal, if any, and reports false if that cannot be done now.
	Send(Way) bool
	// Running reports whether the newest goal is under way.
	Running() bool
	// Cancel stops the robot. It is called again and again for as long as the robot must stand.
	Cancel()
}

// Guide keeps a Controller supplied with the released part of a plan, in pieces that it can drive without leaving the line.
type Guide struct {
	config     Config
	controller Controller
	route      Route
	jumps      Jumps

	mayRound  bool
	cutTooFar bool // the robot has left its line while it rounded a corner
	rounding  bool // the newest goal has a corner, and the robot is near it

	goal     goal
	arrived  bool    // the robot rests at the end of its leg
	missed   bool    // it has stopped beside that end or beyond it, and drives up to it again
	limit    float64 // of the speed, or 0
	stoodAt  plane.Pose
	stoodFor time.Duration
}

// goal is the newest one that was sent.
type goal struct {
	kind      goalKind
	end       uint64
	heading   float64
	failed    bool // an older goal may still be running
	succeeded bool
	pause     time.Duration // left before it may be sent again
	// Of the goals in a row that had this kind and end.
	tries, successes int
	// A turn that is over, and by how much it missed its heading.
	turned   bool
	leftOver float64
}

type goalKind uint8

const (
	noGoal goalKind = iota
	toTurn
	toDrive
)

// NewGuide returns a guide without a plan, which stops at every corner.
func NewGuide(c Config, controller Controller) *Guide {
	return &Guide{config: c, controller: controller, route: Route{config: c}, jumps: Jumps{config: c}}
}

// SetPlan takes a plan if it is usable and the newest so far, and reports whether it did. It keeps nothing of p.
func (g *Guide) SetPlan(p model.Plan) bool {
	taken := g.route.SetPlan(p)
	g.arrived = g.arrived && g.route.placed
	return taken
}

// Releases reports whether the newest plan releases the waypoint with this index.
func (g *Guide) Releases(index uint64) bool { return g.route.Releases(index) }

// RoundCorners says whether a goal may lead round released corners. It has no effect once CutTooFar is true.
func (g *Guide) RoundCorners(may bool) { g.mayRound = may }

// CutTooFar reports whether the robot stops at corners because it once left its line at one.
func (g *Guide) CutTooFar() bool { return g.cutTooFar }

// EndsShort reports whether the controller has called a goal reached while the robot was not at its waypoint.
func (g *Guide) EndsShort() bool { return g.goal.kind == toDrive && g.goal.successes >= shortTries }

// SpeedLimit returns how fast the controller may drive now, in m/s, or 0 if as fast as it likes.
// The limit falls ahead of a slower lane or a bend.
func (g *Guide) SpeedLimit() float64 { return g.limit }

// Ended says how the newest goal ended, unless it was cancelled.
func (g *Guide) Ended(success bool) {
	if g.goal.succeeded, g.goal.failed, g.goal.pause = success, !success, retryAfter; success {
		g.goal.successes++
	}
}

// Gap says that poses are missing, so that the next one may be anywhere.
func (g *Guide) Gap() { g.jumps.Gap() }

// Halt stops the robot, as when odometry is stale.
func (g *Guide) Halt() {
	g.Gap()
	g.halt(Halted)
}

func (g *Guide) halt(why State) State {
	g.controller.Cancel()
	g.goal, g.arrived, g.missed, g.rounding = goal{}, false, false, false
	return why
}

// Step takes a pose in the map frame, and the time since the last one.
func (g *Guide) Step(pose plane.Pose, dt time.Duration) State {
	r := &g.route
	switch {
	case !r.HasPlan():
		return NoPlan
	case !plane.Finite(pose):
		g.Halt()
		return Halted
	case g.jumps.Doubts(r, pose, dt):
		return g.halt(Jumped)
	case !r.locate(pose):
		g.cutTooFar = g.cutTooFar || g.rounding && len(r.points) > 0
		return g.halt(OffPath)
	}
	g.goal.pause, g.stoodFor = g.goal.pause-dt, g.stoodFor+dt
	if plane.Distance(pose, g.stoodAt) > movedMetres || math.Abs(plane.Wrap(pose.Yaw-g.stoodAt.Yaw)) > movedRadians {
		g.stoodAt, g.stoodFor = pose, 0
	}
	g.progress(pose)
	early := g.config.Speed * (g.config.Lag.Seconds() + limitDelay)
	if g.mayRound && !g.cutTooFar { // a robot that cuts a corner is on the next lane sooner
		early += 2 * g.config.Tolerance
	}
	if g.limit = r.speedLimit(remaining(pose, r.from, r.points[r.next])-early, limitBraking*g.config.Acceleration); math.IsInf(g.limit, 1) {
		g.limit = 0
	}
	if g.arrived {
		if !g.turnsAtRest(pose) {
			g.controller.Cancel()
		}
		return Arrived
	}
	g.pursue(pose)
	return Driving
}

// turnsAtRest turns the robot to its waypoint's heading, and reports whether it is still turning.
// Without one it uses the wait to face the way that it will leave, except at a station.
func (g *Guide) turnsAtRest(pose plane.Pose) bool {
	r := &g.route
	if yaw, must := r.facing(); must {
		return g.turnsTo(pose, yaw, offHeading, math.MaxInt)
	}
	return r.hasBeyond && !r.handling && g.turns(pose, plane.Bearing(r.points[r.next], r.beyond))
}

// progress moves on from a corner that is rounded or reached, and notices arrival at the end.
func (g *Guide) progress(pose plane.Pose) {
	r := &g.route
	for g.arrived = g.reached(pose); r.next+1 < len(r.points); g.arrived = g.reached(pose) {
		at, after := r.points[r.next], r.points[r.next+1]
		// A goal may end before the robot has come to a short last leg.
		near := plane.Distance(pose, after) <= r.precision() || g.goal.kind == toDrive && g.goal.succeeded && plane.Distance(pose, after) <= r.config.Tolerance
		if !g.arrived && !(g.rounds(r.from, r.next) && (near || plane.OffLine(pose, at, after) < plane.OffLine(pose, r.from, at))) {
			return
		}
		g.arrived, g.missed = false, false
		r.advance()
	}
}

// reached reports whether the robot is at the end of its leg, as nearly as its controller will bring it there.
func (g *Guide) reached(pose plane.Pose) bool {
	r := &g.route
	to := r.points[r.next]
	distance, aimed := plane.Distance(pose, to), g.goal.kind == toDrive && g.goal.end == r.indices[r.next]
	switch {
	case g.arrived || aimed && g.goal.successes >= shortTries:
		return distance <= r.config.Tolerance
	case distance > r.precision():
		return false
	}
	return distance <= level || !g.missed && remaining(pose, r.from, to) <= level || aimed && (g.goal.succeeded || g.stoodFor >= retryAfter)
}

// rounds reports whether the robot drives from a through a waypoint without a stop. It never does so where it turns back.
func (g *Guide) rounds(a plane.Pose, i int) bool {
	r, corners := &g.route, g.mayRound && !g.cutTooFar
	if r.passes(i) {
		return corners || !r.bendsAt(i) || r.passages[i].runOut >= tightShare*r.config.Tolerance
	}
	b, c := r.points[i], r.points[i+1]
	turn := math.Abs(plane.Wrap(plane.Bearing(b, c) - plane.Bearing(a, b)))
	return corners && turn < 0.6*math.Pi && plane.Distance(a, b) > g.config.CellSize/2
}

// pursue sends the way to the next stop, or first the turn that it begins with.
func (g *Guide) pursue(pose plane.Pose) {
	r := &g.route
	last, before := r.next, r.from
	for ; last+1 < len(r.points) && g.rounds(before, last); last++ {
		before = r.points[last]
	}
	to, end := r.points[r.next], r.indices[last]
	place, _ := plane.Project(pose, r.from, to)
	heading := plane.Bearing(r.from, to)
	underWay := g.goal.kind == toDrive && g.goal.end >= r.indices[r.next] && g.controller.Running()
	if !underWay {
		g.missed = remaining(pose, r.from, to) < 2*plane.Distance(pose, place)+level
	}
	if g.missed && r.next == last {
		place, heading, before = pose, plane.Bearing(pose, to), pose
	}
	switch {
	case underWay:
		g.noteCorner(pose, last)
	case g.goal.kind == toDrive && g.goal.end == end && g.goal.pause > 0, g.turns(pose, heading):
		return
	}
	if g.goal.kind != toDrive || g.goal.end != end || g.overdue() {
		points := append([]plane.Pose{place}, r.points[r.next:last+1]...)
		if points[len(points)-1].Yaw = plane.Bearing(before, r.points[last]); g.config.Omni {
			points[len(points)-1].Yaw = pose.Yaw
		}
		g.send(toDrive, Way{points, end})
	}
}

// noteCorner notes whether a robot that now left its line would have done so by rounding a corner.
func (g *Guide) noteCorner(pose plane.Pose, last int) {
	r, near := &g.route, g.config.CellSize/2
	ahead := r.next < last && !straight(r.from, r.points[r.next], r.points[r.next+1]) && plane.Distance(pose, r.points[r.next]) < near
	g.rounding = ahead || g.rounding && plane.Distance(pose, r.from) < near
}

// turns has a differential base turn on the spot if it faces far from its way, and reports whether it is still doing so.
// A controller that does not turn it is given the way all the same.
func (g *Guide) turns(pose plane.Pose, heading float64) bool {
	return !g.config.Omni && g.turnsTo(pose, heading, SharpTurn, turnTries)
}

// turnsTo has the robot turn on the spot if it is more than an angle from a heading, and reports whether it is still doing so.
// It gives up after so many tries. A robot that swings on after its turn is over is turned again.
func (g *Guide) turnsTo(pose plane.Pose, heading, angle float64, tries int) bool {
	off, goal := math.Abs(plane.Wrap(heading-pose.Yaw)), &g.goal
	begun := goal.kind == toTurn && math.Abs(plane.Wrap(heading-goal.heading)) <= angle && !(goal.turned && off > goal.leftOver+angle)
	switch {
	case !begun && off <= angle, begun && goal.turned:
		return false
	case begun && (goal.succeeded || off <= angle/3 || goal.tries >= tries && g.overdue()):
		goal.turned, goal.leftOver = true, off
		return false
	case !begun || g.overdue():
		pose.Yaw = heading
		g.send(toTurn, Way{[]plane.Pose{pose}, g.route.indices[g.route.next]})
	}
	return true
}

// overdue reports whether the newest goal should be sent again.
func (g *Guide) overdue() bool {
	if g.goal.failed || !g.controller.Running() {
		return g.goal.pause <= 0
	}
	return g.stoodFor > standingLimit
}

func (g *Guide) send(kind goalKind, way Way) {
	if !g.controller.Send(way) {
		return
	}
	next := goal{kind: kind, end: way.End, heading: way.Points[len(way.Points)-1].Yaw}
	if kind == g.goal.kind && way.End == g.goal.end {
		next.tries, next.successes = g.goal.tries, g.goal.successes
	}
	next.tries++
	g.goal, g.stoodFor = next, 0
}
