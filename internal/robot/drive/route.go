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
	config Config

	hasPlan  bool
	version  uint64
	unseen   uint64       // the lowest index above all that have been released
	points   []plane.Pose // the released waypoints
	indices  []uint64
	passages []passage
	// kept is how many of the points come before the plan's first. The coordinator counts a waypoint as reached from the
	// tolerance short of it, and on short lanes the robot has others still to pass by then.
	kept int

	// The robot is on the leg that starts at from and ends at points[next], once it is placed.
	placed bool
	from   plane.Pose
	next   int
	direct bool // from is where the robot was, and not a waypoint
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
	faces     bool // it has a heading
}

// precision returns how near the robot must come to a station before it has arrived.
func (r *Route) precision() float64 {
	return min(strayShare*r.config.Tolerance, odometry.WorstPrecision)
}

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
	limit := math.Inf(1) // on the way to the first waypoint, which a plan no longer tells
	if len(released) > 0 {
		if i := slices.Index(r.indices, released[0].Index); i >= 0 {
			limit = r.passages[i].limit
		} else if len(released) > 1 {
			limit = limitOf(released[1])
		}
	}
	r.carryOver(released)
	r.hasPlan, r.version = true, p.Version
	r.points, r.indices, r.passages = r.points[:r.kept], r.indices[:r.kept], r.passages[:r.kept]
	for i := range released {
		r.points = append(r.points, released[i].Pose)
		r.indices = append(r.indices, released[i].Index)
		r.passages = append(r.passages, passage{limit: min(limit, limitOf(released[i]))})
		r.unseen, limit = max(r.unseen, released[i].Index+1), math.Inf(1)
	}
	r.survey()
	r.faces = p.Released > 0 && released[p.Released-1].Face
	r.handling = p.Released > 0 && (released[p.Released-1].Action != model.NoAction || released[p.Released-1].Task != "")
	if r.hasBeyond = p.Released < len(p.Waypoints); r.hasBeyond {
		r.beyond = p.Waypoints[p.Released].Pose
	}
	return true
}

func limitOf(w model.Waypoint) float64 {
	if w.Speed > 0 {
		return w.Speed
	}
	return math.Inf(1)
}

// carryOver finds the robot's leg among newly released waypoints.
func (r *Route) carryOver(released []model.Waypoint) {
	if r.kept = 0; len(released) > 0 && released[0].Index >= r.unseen {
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
	r.placed = r.placed && len(released) > 0 && r.keepUpTo(released[0])
}

// keepUpTo keeps the waypoints that the robot has yet to pass before a plan's first, if all are within the tolerance of that.
func (r *Route) keepUpTo(first model.Waypoint) bool {
	end := slices.Index(r.indices, first.Index)
	far := func(p plane.Pose) bool { return plane.Distance(p, first.Pose) > r.config.Tolerance }
	if end <= r.next || slices.ContainsFunc(r.points[r.next:end], far) {
		return false
	}
	r.kept = copy(r.points, r.points[r.next:end])
	copy(r.indices, r.indices[r.next:end])
	copy(r.passages, r.passages[r.next:end])
	r.next = 0
	return true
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
	return r.indices[r.kept]
}

// near reports whether a pose is within tolerance of the line. Unlike locate, it does not move the robot's place.
func (r *Route) near(pose plane.Pose) bool {
	if r.placed && plane.OffLine(pose, r.from, r.points[r.next]) <= r.config.Tolerance {
		return true
	}
	_, _, distance := r.nearest(pose)
	return distance <= r.config.Tolerance
}

// nearest returns the leg of the line that is nearest to a pose, by its start and the number of its end, and how near it is.
func (r *Route) nearest(pose plane.Pose) (from plane.Pose, next int, distance float64) {
	if len(r.points) == 0 {
		return from, 0, math.Inf(1)
	}
	line := odometry.Line{Waypoint: func(i int) plane.Pose { return r.points[i] }, Len: len(r.points)}
	legs, _, distance := line.Locate(pose)
	if distance <= r.config.Tolerance {
		next = min(int(legs)+1, len(r.points)-1)
		return r.points[max(next-1, 0)], next, distance
	}
	line.LeadIn = r.config.Tolerance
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
	if !(r.placed && plane.OffLine(pose, r.from, r.points[r.next]) <= r.config.Tolerance) && !r.place(pose) {
		return false
	}
	r.movedBack = r.hasReached && r.indices[r.next] <= r.reachedIndex && plane.Distance(pose, r.reached) > max(r.config.CellSize/2, 1.2*r.config.Tolerance)
	if !r.movedBack && plane.Distance(pose, r.points[r.next]) <= r.config.Tolerance {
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
		if !passed || !r.passes(r.next) {
			return
		}
		r.advance()
	}
}

func (r *Route) advance() {
	r.noteReached()
	r.from, r.direct = r.points[r.next], false
	r.next++
}

// place puts the robot on the nearest leg. No cell is released twice at once, so there is no mistaking it.
func (r *Route) place(pose plane.Pose) bool {
	from, next, distance := r.nearest(pose)
	switch {
	case distance <= r.config.Tolerance:
		r.from, r.next, r.direct = from, next, next == 0
	case r.joining && r.inCell(pose, r.points[0]):
		r.from, r.next, r.direct = pose, 0, true
	default:
		return false
	}
	r.placed, r.joining = true, false
	return true
}

// inCell reports whether a robot stands in a waypoint's cell, give or take noise.
// From further away, the straight line to it could cross the corner of a shelf.
func (r *Route) inCell(pose, centre plane.Pose) bool {
	return max(math.Abs(pose.X-centre.X), math.Abs(pose.Y-centre.Y)) <= (r.config.CellSize+r.config.Tolerance)/2
}

// stop returns the next waypoint at which the robot must stand: a corner, or the last that is released.
func (r *Route) stop() int {
	i := r.next
	for r.passes(i) {
		i++
	}
	return i
}

// driveUp has the robot drive straight from a pose to the end of its leg.
func (r *Route) driveUp(pose plane.Pose) { r.from, r.direct = pose, true }

// facing returns the heading that the robot must turn to at the end of its leg, if it has one and stays there.
func (r *Route) facing() (yaw float64, must bool) {
	return r.points[r.next].Yaw, r.faces && r.next == len(r.points)-1
}
