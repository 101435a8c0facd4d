package drive

import (
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/robot/odometry"
	"github.com/tokenfleet/tokenfleet/model"
)

// Route is the released part of a robot's newest plan, and the robot's place on it.
type Route struct {
	tolerance, cellSize float64

	hasPlan bool
	version uint64
	unseen  uint64       // the lowest index above all that have been released
	points  []plane.Pose // the released waypoints
	indices []uint64

	// The robot is on the leg that starts at from and ends at points[next], once it is placed.
	placed bool
	from   plane.Pose
	next   int
	// joining lets the robot drive to points[0] from beside the line. It holds for
	// a first plan and for a plan to rejoin, until the robot has been on the line.
	joining bool

	// The coordinator frees the cells behind a robot. So one that is moved back behind the last waypoint that it
	// reached may drive that part again only when a plan, or a repeat of one, shows that it is still released.
	reached      plane.Pose
	reachedIndex uint64
	hasReached   bool
	movedBack    bool

	beyond    plane.Pose // the first waypoint that is not released
	hasBeyond bool
	handling  bool // the last released waypoint is a pickup or a delivery
}

func newRoute(tolerance, cellSize float64) Route {
	return Route{tolerance: tolerance, cellSize: cellSize}
}

// precision returns how near the robot must come to a station before it has arrived.
func (r *Route) precision() float64 { return min(strayShare*r.tolerance, odometry.WorstPrecision) }

// usable reports whether a plan can be driven: one that releases more than it
// has, or has a waypoint that is nowhere or out of order, cannot.
func usable(p model.Plan) bool {
	if p.Released < 0 || p.Released > len(p.Waypoints) {
		return false
	}
	for i := range min(p.Released+1, len(p.Waypoints)) {
		if !plane.Finite(p.Waypoints[i].Pose) || i > 0 && p.Waypoints[i].Index <= p.Waypoints[i-1].Index {
			return false
		}
	}
	return true
}

// SetPlan takes a plan if it is usable and the newest so far, and reports whether it did. It keeps nothing of p.
// A plan that releases nothing leaves the robot off its path, wherever it is.
func (r *Route) SetPlan(p model.Plan) bool {
	if r.hasPlan && p.Version < r.version || !usable(p) {
		return false
	}
	if r.movedBack {
		r.movedBack, r.hasReached = false, false
	}
	if r.hasPlan && p.Version == r.version {
		return false
	}
	released := p.Waypoints[:p.Released]
	r.carryOver(released)
	r.hasPlan, r.version = true, p.Version
	r.points, r.indices = r.points[:0], r.indices[:0]
	for i := range released {
		r.points = append(r.points, released[i].Pose)
		r.indices = append(r.indices, released[i].Index)
		r.unseen = max(r.unseen, released[i].Index+1)
	}
	r.handling = p.Released > 0 && (released[p.Released-1].Action != model.NoAction || released[p.Released-1].Task != "")
	if r.hasBeyond = p.Released < len(p.Waypoints); r.hasBeyond {
		r.beyond = p.Waypoints[p.Released].Pose
	}
	return true
}

// carryOver finds the robot's leg among newly released waypoints.
func (r *Route) carryOver(released []model.Waypoint) {
	if len(released) > 0 && released[0].Index >= r.unseen {
		// The robot cannot have driven to a waypoint that it never knew: it is asked to go there.
		r.placed, r.joining = false, true
		return
	}
	if r.placed {
		for i := range released {
			if released[i].Index == r.indices[r.next] {
				r.next = i
				return
			}
		}
	}
	r.placed = false
}

// HasPlan reports whether the route has taken a plan.
func (r *Route) HasPlan() bool { return r.hasPlan }

// Releases reports whether the newest plan releases the waypoint with this index.
func (r *Route) Releases(index uint64) bool { return slices.Contains(r.indices, index) }

// first returns the index that the plan begins with, or zero if it releases nothing.
func (r *Route) first() uint64 {
	if len(r.indices) == 0 {
		return 0
	}
	return r.indices[0]
}

// near reports whether a pose is within tolerance of the line. Unlike locate, it does not move the robot's place.
func (r *Route) near(pose plane.Pose) bool {
	if r.placed && plane.OffLine(pose, r.from, r.points[r.next]) <= r.tolerance {
		return true
	}
	_, _, distance := r.nearest(pose)
	return distance <= r.tolerance
}

// nearest returns the leg of the line that is nearest to a pose, by its start and the number of its end, and how near it is.
func (r *Route) nearest(pose plane.Pose) (from plane.Pose, next int, distance float64) {
	if len(r.points) == 0 {
		return from, 0, math.Inf(1)
	}
	line := odometry.Line{Waypoint: func(i int) plane.Pose { return r.points[i] }, Len: len(r.points)}
	legs, _, distance := line.Locate(pose)
	if distance <= r.tolerance {
		next = min(int(legs)+1, len(r.points)-1)
		return r.points[max(next-1, 0)], next, distance
	}
	line.LeadIn = r.tolerance
	_, _, distance = line.Locate(pose)
	return pose, 0, distance // from the lead-in it drives straight to the first waypoint
}

// locate finds the robot's place, and reports whether it is within tolerance of the line that it may drive.
func (r *Route) locate(pose plane.Pose) bool {
	if len(r.points) == 0 {
		return false
	}
	if r.placed {
		r.passStraightOn(pose)
	}
	if !(r.placed && plane.OffLine(pose, r.from, r.points[r.next]) <= r.tolerance) && !r.place(pose) {
		return false
	}
	r.movedBack = r.hasReached && r.indices[r.next] <= r.reachedIndex && plane.Distance(pose, r.reached) > r.cellSize/2
	if !r.movedBack && plane.Distance(pose, r.points[r.next]) <= r.tolerance {
		r.noteReached()
	}
	return !r.movedBack
}

func (r *Route) noteReached() {
	if index := r.indices[r.next]; !r.hasReached || index > r.reachedIndex {
		r.reached, r.reachedIndex, r.hasReached = r.points[r.next], index, true
	}
}

// passStraightOn counts as reached the waypoints that the robot has passed without needing to stop.
func (r *Route) passStraightOn(pose plane.Pose) {
	for r.next+1 < len(r.points) {
		at := r.points[r.next]
		passed := (pose.X-at.X)*(at.X-r.from.X)+(pose.Y-at.Y)*(at.Y-r.from.Y) >= 0
		if !passed || !straight(r.from, at, r.points[r.next+1]) {
			return
		}
		r.advance()
	}
}

func (r *Route) advance() {
	r.noteReached()
	r.from = r.points[r.next]
	r.next++
}

// place puts the robot on the nearest leg. No cell is released twice at once, so there is no mistaking it.
func (r *Route) place(pose plane.Pose) bool {
	from, next, distance := r.nearest(pose)
	switch {
	case distance <= r.tolerance:
		r.from, r.next = from, next
	case r.joining && r.inCell(pose, r.points[0]):
		r.from, r.next = pose, 0
	default:
		return false
	}
	r.placed, r.joining = true, false
	return true
}

// inCell reports whether a robot stands in a waypoint's cell, give or take noise.
// From further away, the straight line to it could cross the corner of a shelf.
func (r *Route) inCell(pose, centre plane.Pose) bool {
	return max(math.Abs(pose.X-centre.X), math.Abs(pose.Y-centre.Y)) <= (r.cellSize+r.tolerance)/2
}

// stop returns the next waypoint at which the robot must stand: a corner, or the last that is released.
func (r *Route) stop() int {
	i, before := r.next, r.from
	for i+1 < len(r.points) && straight(before, r.points[i], r.points[i+1]) {
		before = r.points[i]
		i++
	}
	return i
}

// straight reports whether the way from a to c through b is one line, driven in one direction.
func straight(a, b, c plane.Pose) bool {
	ux, uy, vx, vy := b.X-a.X, b.Y-a.Y, c.X-b.X, c.Y-b.Y
	along := ux*vx + uy*vy
	return along > 0 && math.Abs(ux*vy-uy*vx) <= 1e-3*along
}
