package web

import (
	"math"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/web/api"
	"github.com/tokenfleet/tokenfleet/model"
)

// line has the positions of a plan's waypoints, in any one unit.
type line []plane.Pose

// cellLine is in the numbers of a grid's cells.
func cellLine(waypoints []model.Waypoint) line {
	return convert(waypoints, func(w model.Waypoint) plane.Pose { return plane.Pose{X: float64(w.At.X), Y: float64(w.At.Y)} })
}

// scaledLine is in metres from an origin, times scale.
func scaledLine(waypoints []model.Waypoint, origin [2]float64, scale float64) line {
	return convert(waypoints, func(w model.Waypoint) plane.Pose {
		return plane.Pose{X: (w.X - origin[0]) * scale, Y: (w.Y - origin[1]) * scale}
	})
}

// corners returns the numbers of the line's ends, and of the points where it turns.
func (l line) corners() (corners []int) {
	const straight = 1e-6 // radians
	var heading plane.Pose
	for i := range l {
		if i == 0 {
			corners = append(corners, i)
			continue
		}
		step := plane.Pose{X: l[i].X - l[i-1].X, Y: l[i].Y - l[i-1].Y}
		switch along, across := step.X*heading.X+step.Y*heading.Y, step.X*heading.Y-step.Y*heading.X; {
		case step == plane.Pose{}:
		case math.Abs(across) < straight*along:
			corners[len(corners)-1] = i
		default:
			corners, heading = append(corners, i), step
		}
	}
	return corners
}

// wholeCorners returns where the corners are, in whole units.
func (l line) wholeCorners() []api.Cell {
	return convert(l.corners(), func(i int) api.Cell { return api.Cell{whole(l[i].X), whole(l[i].Y)} })
}

// length returns the length of the line through its first n points.
func (l line) length(n int) (length float64) {
	for i := 1; i < min(n, len(l)); i++ {
		length += plane.Distance(l[i-1], l[i])
	}
	return length
}

// moves counts the moves between the first n points.
func (l line) moves(n int) (moves int) {
	for i := 1; i < min(n, len(l)); i++ {
		if l[i] != l[i-1] {
			moves++
		}
	}
	return moves
}
