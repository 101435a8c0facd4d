package fakerobots

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/planning"
)

// referee watches the robots' true footprints, and counts each time that one touches another or an obstacle.
type referee struct {
	site   *planning.Site
	radius float64
	names  []string
	order  []int // the robots, by x

	closest  float64 // between two centres, so far
	contacts int
	// touching has the pairs in contact at the last look. A robot paired with itself touches an obstacle.
	touching, before map[[2]int]bool
}

func newReferee(site *planning.Site, radius float64, names []string) *referee {
	r := &referee{
		site: site, radius: radius, names: names, closest: math.Inf(1),
		touching: map[[2]int]bool{}, before: map[[2]int]bool{},
	}
	for i := range names {
		r.order = append(r.order, i)
	}
	return r
}

// look takes every robot's pose, and describes the contacts that have begun.
func (r *referee) look(poses []plane.Pose) (begun []string) {
	r.touching, r.before = r.before, r.touching
	clear(r.touching)
	touch := func(a, b int, other string) {
		pair := [2]int{min(a, b), max(a, b)}
		if r.touching[pair] = true; !r.before[pair] {
			r.contacts++
			begun = append(begun, fmt.Sprintf("%s touches %s at (%.2f, %.2f) m", r.names[a], other, poses[a].X, poses[a].Y))
		}
	}
	slices.SortFunc(r.order, func(a, b int) int { return cmp.Compare(poses[a].X, poses[b].X) })
	for i, a := range r.order {
		if r.touchesObstacle(poses[a]) {
			touch(a, a, "an obstacle")
		}
		for _, b := range r.order[i+1:] {
			if poses[b].X-poses[a].X >= max(r.closest, 2*r.radius) {
				break
			}
			d := plane.Distance(poses[a], poses[b])
			if r.closest = min(r.closest, d); d < 2*r.radius {
				touch(a, b, r.names[b])
			}
		}
	}
	return begun
}

// touchesObstacle counts the site's edge as one.
func (r *referee) touchesObstacle(p plane.Pose) bool {
	low, high := r.site.Locate(p.X-r.radius, p.Y-r.radius), r.site.Locate(p.X+r.radius, p.Y+r.radius)
	half := r.site.CellSize / 2
	for at := low; at.Y <= high.Y; at.Y++ {
		for at.X = low.X; at.X <= high.X; at.X++ {
			x, y := r.site.Centre(at)
			if !r.site.Grid.Free(at) && plane.Length(max(math.Abs(p.X-x)-half, 0), max(math.Abs(p.Y-y)-half, 0)) < r.radius {
				return true
			}
		}
	}
	return false
}
