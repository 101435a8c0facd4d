package odometry

import (
	"math"

	"github.com/tokenfleet/tokenfleet/internal/plane"
)

// A robot aims to stop within Precision of a station, in metres. It drives up again if it has stopped further away
// than WorstPrecision. Neither grows with the tolerance.
const (
	Precision      = 0.05
	WorstPrecision = 0.1
)

// Line is the released line of a plan. A robot is on it while it is within the tolerance of it.
//
// A waypoint counts as reached from the tolerance short of it, and the next plan starts there. So the line has a lead-in,
// which lies behind the first waypoint. The robot allows itself the longest lead-in, the tolerance. So it never stops for
// being off a line that the coordinator sees it on.
type Line struct {
	// Waypoint returns one of Len waypoints. The first has the heading by which it was reached.
	Waypoint func(i int) plane.Pose
	Len      int
	LeadIn   float64 // metres
}

// start returns where the lead-in begins.
func (l Line) start() plane.Pose {
	first := l.Waypoint(0)
	if l.LeadIn == 0 {
		return first
	}
	sin, cos := math.Sincos(first.Yaw)
	return plane.Pose{X: first.X - l.LeadIn*cos, Y: first.Y - l.LeadIn*sin}
}

// Locate returns how far a pose is from the line, and its place on it. That is a number of legs from the first
// waypoint, or else some metres behind it. A released line never crosses itself.
func (l Line) Locate(pose plane.Pose) (legs, behind, off float64) {
	from := l.Waypoint(0)
	nearest, share := plane.Project(pose, from, l.start())
	behind, off = share*l.LeadIn, plane.Distance(pose, nearest)
	for i := 1; i < l.Len; i++ {
		to := l.Waypoint(i)
		nearest, share := plane.Project(pose, from, to)
		if distance := plane.Distance(pose, nearest); distance < off {
			legs, behind, off = float64(i-1)+share, 0, distance
		}
		from = to
	}
	return legs, behind, off
}
