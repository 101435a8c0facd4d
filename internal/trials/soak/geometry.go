package soak

import (
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/model"
)

// The checker's own geometry. It must not use the package plane, or a fault there would hide itself.

// segment is a straight line between two positions, which may be the same.
type segment struct{ a, b model.Pose }

func apart(a, b model.Pose) float64 { return math.Sqrt((a.X-b.X)*(a.X-b.X) + (a.Y-b.Y)*(a.Y-b.Y)) }

func turn(from, to float64) float64 { return math.Abs(math.Remainder(to-from, 2*math.Pi)) }

// at returns the position a share of the way along.
func (s segment) at(share float64) model.Pose {
	return model.Pose{X: s.a.X + share*(s.b.X-s.a.X), Y: s.a.Y + share*(s.b.Y-s.a.Y)}
}

// share returns how far along the position is that is nearest to p.
func (s segment) share(p model.Pose) float64 {
	dx, dy := s.b.X-s.a.X, s.b.Y-s.a.Y
	if dx == 0 && dy == 0 {
		return 0
	}
	return max(0, min(1, ((p.X-s.a.X)*dx+(p.Y-s.a.Y)*dy)/(dx*dx+dy*dy)))
}

func (s segment) distance(p model.Pose) float64 { return apart(p, s.at(s.share(p))) }

// gap returns the least distance between two segments. It lies at an end of one, or where their lines cross.
func (s segment) gap(t segment) float64 {
	least := min(s.distance(t.a), s.distance(t.b), t.distance(s.a), t.distance(s.b))
	tx, ty := t.b.X-t.a.X, t.b.Y-t.a.Y
	if share := ((t.a.X-s.a.X)*ty - (t.a.Y-s.a.Y)*tx) / ((s.b.X-s.a.X)*ty - (s.b.Y-s.a.Y)*tx); share > 0 && share < 1 {
		least = min(least, t.distance(s.at(share)))
	}
	return least
}

// collinear reports whether two segments share a stretch.
func (s segment) collinear(t segment) bool {
	var shared []model.Pose
	for _, p := range [4]model.Pose{s.a, s.b, t.a, t.b} {
		if max(s.distance(p), t.distance(p)) < rounding {
			shared = append(shared, p)
		}
	}
	return slices.ContainsFunc(shared, func(p model.Pose) bool { return apart(p, shared[0]) > rounding })
}

// line is some waypoints of one plan, or of several.
type line []model.Waypoint

// segments yields the moves, and each waypoint that no move leads to.
func (l line) segments(yield func(segment) bool) {
	for i, w := range l {
		s := segment{w.Pose, w.Pose}
		if i > 0 && l[i-1].Index+1 == w.Index {
			s.a = l[i-1].Pose
		}
		if !yield(s) {
			return
		}
	}
}

func (l line) distance(p model.Pose) float64 {
	least := math.Inf(1)
	for s := range l.segments {
		least = min(least, s.distance(p))
	}
	return least
}

func (l line) gap(other line) float64 {
	least := math.Inf(1)
	for s := range l.segments {
		for t := range other.segments {
			least = min(least, s.gap(t))
		}
	}
	return least
}
