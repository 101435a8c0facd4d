package floor

import (
	"math"

	"github.com/tokenfleet/tokenfleet/internal/plane"
)

// CutOff is an area that the disc cannot drive to.
type CutOff struct {
	*Area
	// Gap is the width of the narrowest gap on the widest way there, in metres. It is 0 if obstacles close every way.
	Gap   float64
	GapAt plane.Pose
}

// CutOffs lists the areas other than main that have at least so many square metres, the largest first.
func (f *Floor) CutOffs(main *Area, least float64) []CutOff {
	var list []CutOff
	index := map[int32]int{}
	for _, a := range f.Areas {
		if a != main && a.SquareMetres >= least {
			index[a.label], list = len(list), append(list, CutOff{Area: a})
		}
	}
	if len(list) == 0 {
		return nil
	}
	f.spread(main, func(p, narrowest Pixel) {
		if i, listed := index[f.labels[p]]; listed {
			list[i].Gap, list[i].GapAt, _ = f.Gap(narrowest)
			delete(index, f.labels[p])
		}
	})
	return list
}

// spread lets the disc shrink until it has been on every free pixel that it can reach from an area.
// It reports each pixel of another area with the narrowest pixel on the way there.
func (f *Floor) spread(from *Area, reached func(p, narrowest Pixel)) {
	type way struct{ to, narrowest Pixel }
	const levelsPerPixel = 8
	level := func(p Pixel) int { return int(min(f.Of(p), f.Disc) / f.Resolution * levelsPerPixel) }
	waiting, seen := make([][]way, int(f.Disc/f.Resolution*levelsPerPixel)+1), make([]bool, f.Size())
	leave := func(w way) {
		for _, s := range f.Steps[:4] {
			next := way{w.to + s.Offset, w.narrowest}
			if seen[next.to] || f.Of(next.to) < 0 || f.Holds(from, next.to) {
				continue
			}
			if seen[next.to] = true; f.Of(next.to) < f.Of(w.narrowest) {
				next.narrowest = next.to
			}
			waiting[level(next.narrowest)] = append(waiting[level(next.narrowest)], next)
		}
	}
	for p := range f.Size() {
		if f.Holds(from, p) {
			leave(way{p, p})
		}
	}
	for i := len(waiting) - 1; i >= 0; i-- {
		for len(waiting[i]) > 0 {
			front := waiting[i]
			waiting[i] = nil
			for _, w := range front {
				if f.labels[w.to] != 0 {
					reached(w.to, w.narrowest)
				}
				leave(w)
			}
		}
	}
}

// Gap measures between the obstacle that is nearest to a pixel, and the nearest one on the pixel's other side.
// If there is none about as near, it returns twice the pixel's room.
func (r *Room) Gap(p Pixel) (width float64, middle plane.Pose, found bool) {
	at := r.Centre(p)
	nearest := func(wanted func(plane.Pose) bool) (solid plane.Pose, found bool) {
		within := 1.5*r.Of(p) + 3*r.Resolution
		r.Around(at, within, func(q Pixel, distance float64) {
			if r.Of(q) < 0 && distance < within && wanted(r.Centre(q)) {
				solid, found, within = r.Centre(q), true, distance
			}
		})
		return solid, found
	}
	a, _ := nearest(func(plane.Pose) bool { return true })
	b, found := nearest(func(b plane.Pose) bool {
		return math.Cos(plane.Bearing(at, a)-plane.Bearing(at, b)) < -0.5
	})
	if !found {
		return 2 * r.Of(p), at, false
	}
	width = plane.Length(max(0, math.Abs(a.X-b.X)-r.Resolution), max(0, math.Abs(a.Y-b.Y)-r.Resolution))
	return width, plane.Pose{X: (a.X + b.X) / 2, Y: (a.Y + b.Y) / 2}, true
}
