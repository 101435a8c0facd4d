// Package contact watches the true footprints of round robots, and counts each time that one touches something.
package contact

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Watch has the counts of one run. The site's edge counts as an obstacle.
type Watch struct {
	WithRobots, WithObstacles int
	// Closest is the least distance between two centres so far, and ClosestObstacle that from a centre to an obstacle.
	// They start at infinity. An obstacle is measured once it is within a cell of the footprint.
	Closest, ClosestObstacle float64

	site   *planning.Site
	radius float64
	names  []string
	order  []int // the robots, by x
	// touching has the pairs in contact at the last look. A robot paired with itself touches an obstacle.
	touching, before map[[2]int]bool
}

// NewWatch returns a watch that has seen nothing.
func NewWatch(site *planning.Site, radius float64, names []string) *Watch {
	w := &Watch{
		site: site, radius: radius, names: names, Closest: math.Inf(1), ClosestObstacle: math.Inf(1),
		touching: map[[2]int]bool{}, before: map[[2]int]bool{},
	}
	for i := range names {
		w.order = append(w.order, i)
	}
	return w
}

// Contacts counts both kinds.
func (w *Watch) Contacts() int { return w.WithRobots + w.WithObstacles }

// Look takes every robot's pose, and describes the contacts that have begun.
func (w *Watch) Look(poses []plane.Pose) (begun []string) {
	w.touching, w.before = w.before, w.touching
	clear(w.touching)
	touch := func(a, b int, other string, count *int) {
		pair := [2]int{min(a, b), max(a, b)}
		if w.touching[pair] = true; !w.before[pair] {
			*count++
			begun = append(begun, fmt.Sprintf("%s touches %s at (%.2f, %.2f) m", w.names[a], other, poses[a].X, poses[a].Y))
		}
	}
	slices.SortFunc(w.order, func(a, b int) int { return cmp.Compare(poses[a].X, poses[b].X) })
	for i, a := range w.order {
		d := w.toObstacle(poses[a], max(w.radius, min(w.ClosestObstacle, w.radius+w.site.CellSize)))
		if w.ClosestObstacle = min(w.ClosestObstacle, d); d < w.radius {
			touch(a, a, "an obstacle", &w.WithObstacles)
		}
		for _, b := range w.order[i+1:] {
			if poses[b].X-poses[a].X >= max(w.Closest, 2*w.radius) {
				break
			}
			d := plane.Distance(poses[a], poses[b])
			if w.Closest = min(w.Closest, d); d < 2*w.radius {
				touch(a, b, w.names[b], &w.WithRobots)
			}
		}
	}
	return begun
}

// toObstacle returns the distance to the nearest obstacle, or infinity if none is within reach.
func (w *Watch) toObstacle(p plane.Pose, reach float64) float64 {
	low, high := w.site.Locate(p.X-reach, p.Y-reach), w.site.Locate(p.X+reach, p.Y+reach)
	half, nearest := w.site.CellSize/2, math.Inf(1)
	for at := low; at.Y <= high.Y; at.Y++ {
		for at.X = low.X; at.X <= high.X; at.X++ {
			if w.site.Grid.Free(at) {
				continue
			}
			x, y := w.site.Centre(at)
			if d := plane.Length(max(math.Abs(p.X-x)-half, 0), max(math.Abs(p.Y-y)-half, 0)); d <= reach {
				nearest = min(nearest, d)
			}
		}
	}
	return nearest
}
