// Package plane is the geometry of poses on a flat floor.
package plane

import (
	"math"

	"github.com/tokenfleet/tokenfleet/model"
)

// Pose is a position and a heading. It also serves as the transform from the
// frame that it is given in to a frame that stands at it.
type Pose = model.Pose

// Compose returns where local, which is given relative to frame, lies in frame's parent.
func Compose(frame, local Pose) Pose {
	x, y := Rotate(local.X, local.Y, frame.Yaw)
	return Pose{X: frame.X + x, Y: frame.Y + y, Yaw: Wrap(frame.Yaw + local.Yaw)}
}

// Invert returns the transform that undoes p.
func Invert(p Pose) Pose {
	x, y := Rotate(-p.X, -p.Y, -p.Yaw)
	return Pose{X: x, Y: y, Yaw: Wrap(-p.Yaw)}
}

// Rotate turns a vector counter-clockwise.
func Rotate(x, y, angle float64) (float64, float64) {
	sin, cos := math.Sincos(angle)
	return x*cos - y*sin, x*sin + y*cos
}

// Wrap returns the same angle between -π and π.
func Wrap(angle float64) float64 {
	if angle >= -math.Pi && angle <= math.Pi {
		return angle
	}
	return angle - 2*math.Pi*math.Round(angle/(2*math.Pi))
}

// Length returns the length of a vector. Floors are too small to need the slower math.Hypot.
func Length(x, y float64) float64 { return math.Sqrt(x*x + y*y) }

// Distance returns how far apart two positions are.
func Distance(a, b Pose) float64 { return Length(a.X-b.X, a.Y-b.Y) }

// Finite reports whether p is free of NaN and infinities.
func Finite(p Pose) bool {
	sum := p.X + p.Y + p.Yaw
	return !math.IsNaN(sum) && !math.IsInf(sum, 0)
}

// Project returns the point of the segment from a to b that is nearest to p, and how far along it is, from 0 to 1.
func Project(p, a, b Pose) (nearest Pose, along float64) {
	dx, dy := b.X-a.X, b.Y-a.Y
	dot, squared := (p.X-a.X)*dx+(p.Y-a.Y)*dy, dx*dx+dy*dy
	switch {
	case dot <= 0:
		return a, 0
	case dot >= squared:
		return b, 1
	}
	return Pose{X: a.X + dx*dot/squared, Y: a.Y + dy*dot/squared}, dot / squared
}

// OffLine returns the distance from p to the segment between a and b.
func OffLine(p, a, b Pose) float64 {
	nearest, _ := Project(p, a, b)
	return Distance(p, nearest)
}

// Towards moves a position in the direction of another, by at most so far.
func Towards(from, to Pose, most float64) Pose {
	if gap := Distance(from, to); gap > most {
		return Pose{X: from.X + (to.X-from.X)*most/gap, Y: from.Y + (to.Y-from.Y)*most/gap}
	}
	return to
}

// Bearing returns the direction from one position to another.
func Bearing(from, to Pose) float64 { return math.Atan2(to.Y-from.Y, to.X-from.X) }

// Gap returns the distance between the segment from a to b and the segment from c to d.
func Gap(a, b, c, d Pose) float64 {
	switch {
	case a == b:
		return OffLine(a, c, d)
	case c == d:
		return OffLine(c, a, b)
	}
	side := func(from, to, p Pose) float64 { return (to.X-from.X)*(p.Y-from.Y) - (to.Y-from.Y)*(p.X-from.X) }
	const flat = 1e-12 // so that rounding cannot make two segments of one line cross
	if side(a, b, c)*side(a, b, d) < -flat && side(c, d, a)*side(c, d, b) < -flat {
		return 0
	}
	return min(OffLine(a, c, d), OffLine(b, c, d), OffLine(c, a, b), OffLine(d, a, b))
}
