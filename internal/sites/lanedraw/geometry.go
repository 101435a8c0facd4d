package lanedraw

import (
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/plane"
)

type point = plane.Pose

// ahead returns the point so many metres from another, in a direction.
func ahead(from point, yaw, metres float64) point {
	dx, dy := plane.Rotate(metres, 0, yaw)
	return point{X: from.X + dx, Y: from.Y + dy}
}

func between(a, b point, share float64) point {
	return point{X: a.X + (b.X-a.X)*share, Y: a.Y + (b.Y-a.Y)*share}
}

// rounded returns a point as the site file will hold it.
func rounded(p point) point {
	return point{X: math.Round(p.X*1000) / 1000, Y: math.Round(p.Y*1000) / 1000}
}

// turn is the angle between two headings, from 0 to π.
func turn(a, b float64) float64 { return math.Abs(plane.Wrap(a - b)) }

// slant is the angle between two lines, from 0 to π/2.
func slant(a, b float64) float64 { return math.Abs(math.Remainder(a-b, math.Pi)) }

// bend is how far a robot turns at b, on its way from a to c.
func bend(a, b, c point) float64 { return turn(plane.Bearing(a, b), plane.Bearing(b, c)) }

// crossing returns how far along the segment from a to b it meets the segment from c to d, from 0 to 1.
func crossing(a, b, c, d point) (share float64, meets bool) {
	cross := (b.X-a.X)*(d.Y-c.Y) - (b.Y-a.Y)*(d.X-c.X)
	if math.Abs(cross) < 1e-9 {
		return 0, false
	}
	share = ((c.X-a.X)*(d.Y-c.Y) - (c.Y-a.Y)*(d.X-c.X)) / cross
	other := ((c.X-a.X)*(b.Y-a.Y) - (c.Y-a.Y)*(b.X-a.X)) / cross
	const ends = 1e-9
	return share, share >= -ends && share <= 1+ends && other >= -ends && other <= 1+ends
}

func lengthOf(line []point) (metres float64) {
	for i := 1; i < len(line); i++ {
		metres += plane.Distance(line[i-1], line[i])
	}
	return metres
}

// squares files items under the squares of the plane that their segments pass through.
type squares[T comparable] struct {
	side  float64
	items map[[2]int32][]T
}

func newSquares[T comparable](side float64) squares[T] {
	return squares[T]{side, map[[2]int32][]T{}}
}

// each visits every square within so many metres of a segment once, and a few that are not.
func (s squares[T]) each(a, b point, within float64, visit func(key [2]int32)) {
	index := func(metres float64) int32 { return int32(math.Floor(metres / s.side)) }
	if a.X > b.X {
		a, b = b, a
	}
	for x := index(a.X - within); x <= index(b.X+within); x++ {
		from, to := a, b
		if b.X > a.X {
			from = between(a, b, max(0, (float64(x)*s.side-within-a.X)/(b.X-a.X)))
			to = between(a, b, min(1, (float64(x+1)*s.side+within-a.X)/(b.X-a.X)))
		}
		for y := index(min(from.Y, to.Y) - within); y <= index(max(from.Y, to.Y)+within); y++ {
			visit([2]int32{x, y})
		}
	}
}

func (s squares[T]) add(a, b point, item T) {
	s.each(a, b, 0, func(key [2]int32) { s.items[key] = append(s.items[key], item) })
}

func (s squares[T]) remove(a, b point, item T) {
	s.each(a, b, 0, func(key [2]int32) { s.items[key] = without(s.items[key], item) })
}

// near returns the items that may be within so many metres of a segment. A long item may come more than once.
func (s squares[T]) near(a, b point, within float64) (items []T) {
	s.each(a, b, within+1e-6, func(key [2]int32) { items = append(items, s.items[key]...) })
	return items
}

func without[T comparable](list []T, item T) []T {
	return slices.DeleteFunc(list, func(other T) bool { return other == item })
}
