package drive

import (
	"math"

	"github.com/tokenfleet/tokenfleet/internal/plane"
)

// Way is a goal for a Controller: a stretch of the released line, or a turn on the spot.
type Way struct {
	// Points begin at the robot's place. The last has the heading that the robot should end with.
	Points []plane.Pose
	// End is the index of the released waypoint at which the robot ends.
	End uint64
}

// maxPosesPerLeg keeps a waypoint that is absurdly far away from filling the memory.
const maxPosesPerLeg = 1000

// Densify returns two or more poses along the way, at most spacing apart, each facing the way that it is driven.
func (w Way) Densify(spacing float64) []plane.Pose {
	var poses []plane.Pose
	for i, to := range w.Points[1:] {
		from := w.Points[i]
		steps := min(math.Ceil(plane.Distance(from, to)/spacing-1e-9), maxPosesPerLeg)
		for step := range int(steps) {
			share := float64(step) / steps
			poses = append(poses, plane.Pose{X: from.X + share*(to.X-from.X), Y: from.Y + share*(to.Y-from.Y), Yaw: plane.Bearing(from, to)})
		}
	}
	end := w.Points[len(w.Points)-1]
	if len(poses) == 0 {
		return []plane.Pose{end, end} // Regulated Pure Pursuit can be set to refuse a single pose
	}
	return append(poses, end)
}
