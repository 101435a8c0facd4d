package drive

import (
	"math"

	"github.com/tokenfleet/tokenfleet/internal/plane"
)

// Way is what is left to drive of a route, for a controller other than Follower.
type Way struct {
	// Points run from the robot's place on its line to a released waypoint, whose index is End.
	Points []plane.Pose
	End    uint64
}

// Ahead returns the way to the last released waypoint or, with toCorner, to the
// first corner before it. It reports false if the robot is off its path.
func (r *Route) Ahead(pose plane.Pose, toCorner bool) (Way, bool) {
	if !r.locate(pose) {
		return Way{}, false
	}
	for r.next+1 < len(r.points) {
		at := r.points[r.next]
		cut := plane.OffLine(pose, at, r.points[r.next+1]) < plane.OffLine(pose, r.from, at)
		if !cut && plane.Distance(pose, at) > r.tolerance {
			break
		}
		r.advance()
	}
	last := len(r.points) - 1
	if toCorner {
		last = r.stop()
	}
	place, _ := plane.Project(pose, r.from, r.points[r.next])
	return Way{append([]plane.Pose{place}, r.points[r.next:last+1]...), r.indices[last]}, true
}

// Densify returns poses along the way, at most spacing apart, each facing the way that it is driven.
func (w Way) Densify(spacing float64) []plane.Pose {
	var poses []plane.Pose
	end := w.Points[len(w.Points)-1]
	for i, to := range w.Points[1:] {
		from := w.Points[i]
		steps := math.Ceil(plane.Distance(from, to)/spacing - 1e-9)
		if steps > 0 {
			end.Yaw = math.Atan2(to.Y-from.Y, to.X-from.X)
		}
		for step := range int(min(steps, maxPosesPerLeg)) {
			share := float64(step) / min(steps, maxPosesPerLeg)
			poses = append(poses, plane.Pose{X: from.X + share*(to.X-from.X), Y: from.Y + share*(to.Y-from.Y), Yaw: end.Yaw})
		}
	}
	return append(poses, end)
}

// maxPosesPerLeg keeps a waypoint that is absurdly far away from filling the memory.
const maxPosesPerLeg = 1000

// SharpTurn is the angle, in radians, beyond which a robot turns on the spot before it is given a way.
const SharpTurn = 0.3
