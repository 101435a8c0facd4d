package lanedraw

import (
	"cmp"
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/plane"
)

const (
	// worthABranch is the square metres of unserved floor that always get a lane.
	worthABranch = 1.0
	// Smaller patches get one while less than enoughServed of the floor is served.
	enoughServed = 0.98
)

// patch is a connected part of the area that no lane serves.
type patch struct {
	heart  pixel // where a branch should lead
	pixels int
}

// patches returns the unserved parts of the area, the largest first.
func (f *field) patches() (patches []patch) {
	fl := f.d.floor
	seen := make([]bool, fl.Size())
	unserved := func(p pixel) bool { return f.open(p) && !seen[p] && f.metres(p) > Serves }
	var pixels []pixel
	for p := range fl.Size() {
		if !unserved(p) {
			continue
		}
		seen[p], pixels = true, append(pixels[:0], p)
		for i := 0; i < len(pixels); i++ {
			for _, s := range fl.Steps[:8] {
				if next := pixels[i] + s.Offset; unserved(next) {
					seen[next], pixels = true, append(pixels, next)
				}
			}
		}
		patches = append(patches, patch{f.heart(pixels), len(pixels)})
	}
	slices.SortStableFunc(patches, func(a, b patch) int { return cmp.Compare(b.pixels, a.pixels) })
	return patches
}

// heart returns the middle of a patch. If one lane to there would not serve it, it returns a roomy pixel at its far end.
func (f *field) heart(pixels []pixel) pixel {
	fl := f.d.floor
	var middle point
	for i, p := range pixels {
		middle = between(middle, fl.Centre(p), 1/float64(i+1))
	}
	depth := func(p pixel) float64 { return f.metres(p) + 1.5*min(fl.Of(p), fl.Disc+f.d.inset) }
	if deepest := slices.MaxFunc(pixels, func(p, q pixel) int { return cmp.Compare(depth(p), depth(q)) }); f.metres(deepest) > 2.5*Serves {
		return deepest
	}
	off := func(p pixel) float64 { return plane.Distance(fl.Centre(p), middle) }
	return slices.MinFunc(pixels, func(p, q pixel) int { return cmp.Compare(off(p), off(q)) })
}

// branchOut leads lanes to the floor that has none.
func (d *drawer) branchOut() {
	pixelArea := d.floor.Resolution * d.floor.Resolution
	for grew := true; grew; {
		grew = false
		patches, excess := d.field.patches(), -(1-enoughServed)*d.area.SquareMetres
		for _, p := range patches {
			excess += float64(p.pixels) * pixelArea
		}
		for _, p := range patches {
			size := float64(p.pixels) * pixelArea
			if size < worthABranch && excess <= 0 {
				break
			}
			if excess -= size; d.field.metres(p.heart) > Serves && d.branchTo(p.heart) {
				grew = true
			}
		}
	}
}

// branchTo adds a branch towards a pixel, and reports whether that has brought the pixel nearer to the lanes.
func (d *drawer) branchTo(heart pixel) bool {
	before := d.field.ways[heart].cost
	if before == unreached {
		return false
	}
	path := d.field.path(heart)
	path[len(path)-1] = d.root(heart).at
	slices.Reverse(path)
	if d.crossesBerth(path) {
		return false
	}
	if d.floor.Of(heart) < d.comfort { // a nook: there is no need to drive right into it
		path = path[:max(2, len(path)-int(Serves/3/d.floor.Resolution))]
	}
	line := d.straightBranch(path)
	if line == nil {
		line = d.straighten(path)
	}
	d.lay(line...)
	d.field.add(line)
	return d.field.ways[heart].cost < before
}

// straightBranch returns one straight lane along a direction of the building that passes near the end of a path, or nil.
func (d *drawer) straightBranch(path []point) []point {
	lines, room := d.throughThroat(path)
	goal, most := path[len(path)-1], lengthOf(path)+d.apart
	for _, line := range lines {
		start, found := d.hit(line, line.Yaw+math.Pi, most)
		if !found {
			continue
		}
		end, _ := plane.Project(goal, start.at, ahead(line, line.Yaw, most))
		if plane.Distance(end, goal) < Serves/2 && plane.Distance(start.at, end) > d.apart && d.fits(start.at, end, room) &&
			d.floor.Clears(end, goal, d.floor.Squeeze) && !d.runsBeside([]point{start.at, end}) {
			return []point{start.at, end}
		}
	}
	return nil
}
