package drive

import (
	"math"

	"github.com/tokenfleet/tokenfleet/internal/plane"
)

// gentleBend is the widest bend, in radians, that a robot takes without stopping. The coordinator's plans assume the same.
const gentleBend = 0.3 + 1e-6

// Distances are shares of the tolerance.
const (
	// A base that is stopped on a bend rolls straight on. That may take it this far from the line, and unseen motion this far.
	rollShare, blindRollShare = 0.5, 0.3
	// A curve's radius is measured over this much of it.
	curveShare = 3.0
)

const (
	// A curve may use these shares of the turn rate and of the acceleration. The rest is for steering and braking.
	curveTurning, curveAcceleration = 0.6, 0.4
	// crawl is the least speed that a bend asks for, in m/s. Motors may ignore less.
	crawl = 0.1
)

// passage is how a robot may come to a waypoint and pass it. Speeds are infinite where there is no limit.
type passage struct {
	limit     float64 // on the way there
	bend      float64 // the line's signed turn there, if the robot need not stop for it
	through   bool    // it need not
	bendSpeed float64
	runOut    float64 // how far it can roll straight on from a bend
}

// survey works out the bends of the line.
func (r *Route) survey() {
	for i := range r.points {
		r.measureBend(i)
	}
	for i := range r.points {
		r.rateBend(i)
	}
}

// before returns the waypoint before this one. That of the first is known only while the robot drives from it.
func (r *Route) before(i int) (at plane.Pose, known bool) {
	if i > 0 {
		return r.points[i-1], true
	}
	return r.from, r.placed && r.next == 0 && !r.direct
}

func (r *Route) measureBend(i int) {
	p := &r.passages[i]
	*p = passage{limit: p.limit}
	a, known := r.before(i)
	if !known || i+1 == len(r.points) {
		return
	}
	b, c := r.points[i], r.points[i+1]
	if p.through = straight(a, b, c); p.through || plane.Distance(a, b) == 0 || plane.Distance(b, c) == 0 {
		return
	}
	if turn := plane.Wrap(plane.Bearing(b, c) - plane.Bearing(a, b)); math.Abs(turn) <= gentleBend {
		p.through, p.bend = true, turn
	}
}

func (r *Route) rateBend(i int) {
	p, c := &r.passages[i], &r.config
	if p.bendSpeed = math.Inf(1); p.bend == 0 {
		return
	}
	var turned, most float64
	window := curveShare * c.Tolerance
	for j, way := i, 0.0; way < window && r.passages[j].through; j++ {
		turned, way = turned+r.passages[j].bend, way+plane.Distance(r.points[j], r.points[j+1])
		most = max(most, math.Abs(turned))
	}
	radius := window / most
	from, _ := r.before(i)
	p.runOut = r.runOut(i, plane.Bearing(from, r.points[i]), rollShare*c.Tolerance)
	lag := c.Lag.Seconds() * c.Acceleration
	p.bendSpeed = min(math.Sqrt(lag*lag+2*c.Acceleration*p.runOut)-lag, math.Sqrt(curveAcceleration*c.Acceleration*radius))
	if !c.Omni {
		p.bendSpeed = min(p.bendSpeed, radius*min(curveTurning*c.TurnRate, turnRate(aimed, c, 0)))
	}
	p.bendSpeed = max(p.bendSpeed, crawl)
}

// runOut returns how far a robot can go straight on from a waypoint until the line has bent so far aside.
// It is infinite if the line comes to a stop before that.
func (r *Route) runOut(i int, heading, aside float64) float64 {
	var along, left float64
	for start := r.points[i]; r.passages[i].through; i++ {
		x, y := plane.Rotate(r.points[i+1].X-start.X, r.points[i+1].Y-start.Y, -heading)
		if math.Abs(y) > aside {
			return along + (x-along)*(math.Copysign(aside, y)-left)/(y-left)
		}
		along, left = x, y
	}
	return math.Inf(1)
}

// passes reports whether the robot drives through a waypoint that is ahead of it without stopping.
// One that comes from beside the line does so only if its way happens to be straight.
func (r *Route) passes(i int) bool {
	if i == r.next && r.direct {
		return i+1 < len(r.points) && straight(r.from, r.points[i], r.points[i+1])
	}
	return r.passages[i].through
}

// bendsAt reports whether the robot passes a waypoint, and changes its direction there.
func (r *Route) bendsAt(i int) bool { return r.passages[i].bend != 0 && r.passes(i) }

// straightTo returns the first waypoint, from one on, at which the robot bends or stops.
func (r *Route) straightTo(i int) int {
	for r.passes(i) && !r.bendsAt(i) {
		i++
	}
	return i
}

// length returns the length of the line between two waypoints.
func (r *Route) length(from, to int) (metres float64) {
	for i := from; i < to; i++ {
		metres += plane.Distance(r.points[i], r.points[i+1])
	}
	return metres
}

// pointAfter returns the point of the line so far after a waypoint. The line goes straight on beyond its next stop.
func (r *Route) pointAfter(i int, metres float64) plane.Pose {
	for r.passes(i+1) && metres > r.length(i, i+1) {
		metres -= r.length(i, i+1)
		i++
	}
	a, b, share := r.points[i], r.points[i+1], metres/r.length(i, i+1)
	return plane.Pose{X: a.X + share*(b.X-a.X), Y: a.Y + share*(b.Y-a.Y)}
}

// speedLimit returns how fast the robot may be so far before the end of its leg, if it is to brake in time for
// the slower lanes and the bends ahead. It is infinite if nothing holds the robot below its own speed.
func (r *Route) speedLimit(ahead, braking float64) float64 {
	limit, top := r.passages[r.next].limit, r.config.Speed
	for i := r.next; i+1 < len(r.points) && 2*braking*ahead < top*top; i++ {
		there := min(r.passages[i].bendSpeed, r.passages[i+1].limit)
		limit = min(limit, math.Sqrt(there*there+2*braking*max(ahead, 0)))
		ahead += r.length(i, i+1)
	}
	if limit >= top {
		return math.Inf(1)
	}
	return limit
}

// straight reports whether the way from a to c through b is one line, driven in one direction.
func straight(a, b, c plane.Pose) bool {
	ux, uy, vx, vy := b.X-a.X, b.Y-a.Y, c.X-b.X, c.Y-b.Y
	along := ux*vx + uy*vy
	return along > 0 && math.Abs(ux*vy-uy*vx) <= 1e-3*along
}
