package floor

import (
	"cmp"
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/plane"
)

// Step is a move to a pixel nearby.
type Step struct {
	Offset Pixel
	Length float64  // in pixels
	beside [2]Pixel // the pixels that it passes between
}

// Floor is the pixels where a disc fits, divided into the areas within which it can drive.
type Floor struct {
	*Room
	Disc float64 // the radius
	// Squeeze is the least room that a way through an area may have. The pixels' corners make it a little less than Disc.
	Squeeze float64
	// Areas has the largest first.
	Areas []*Area
	// Steps has the eight neighbours first, and then the eight knight's moves, which find gaps that lie between pixel centres.
	Steps [16]Step

	labels []int32 // 0 where the disc does not fit
}

// Area is a connected part of the floor. It is measured by where the disc's centre can be.
type Area struct {
	SquareMetres float64
	// Middle is where it has the most room.
	Middle plane.Pose
	// Low and High are the corners of the box round its pixels' centres.
	Low, High plane.Pose
	// AlongEdge is the share of the image's edge that the disc can touch.
	AlongEdge float64
	label     int32
}

// For finds the floor of a disc.
func (r *Room) For(disc float64) *Floor {
	f := &Floor{Room: r, Disc: disc, Squeeze: max(disc/2, disc-0.4*r.Resolution), labels: make([]int32, r.Size())}
	offset := func(x, y int) Pixel { return Pixel(y*r.Width + x) }
	for i, d := range [8][2]int{{1, 0}, {0, 1}, {1, 1}, {1, -1}, {2, 1}, {2, -1}, {1, 2}, {-1, 2}} {
		for j, sign := range [2]int{1, -1} {
			x, y := sign*d[0], sign*d[1]
			beside := [2]Pixel{offset(x/2, y/2), offset(x-x/2, y-y/2)}
			if x*y == 1 || x*y == -1 {
				beside = [2]Pixel{offset(x, 0), offset(0, y)}
			}
			f.Steps[2*i+j] = Step{offset(x, y), math.Hypot(float64(x), float64(y)), beside}
		}
	}
	for p := range r.Size() {
		if f.labels[p] == 0 && f.fits(p) {
			f.Areas = append(f.Areas, f.flood(p, int32(len(f.Areas)+1)))
		}
	}
	slices.SortStableFunc(f.Areas, func(a, b *Area) int { return cmp.Compare(b.SquareMetres, a.SquareMetres) })
	return f
}

func (f *Floor) fits(p Pixel) bool { return f.Of(p) >= f.Disc-1e-6 }

// Open returns the steps that are worth trying from a pixel of the floor. Away from obstacles, those are the eight neighbours.
func (f *Floor) Open(p Pixel) (steps []Step, allAllowed bool) {
	if f.Of(p) >= f.Disc+1.5*f.Resolution {
		return f.Steps[:8], true
	}
	return f.Steps[:], false
}

// Allows reports whether the disc can take a step. It takes a knight's move only where it cannot go round.
func (f *Floor) Allows(p Pixel, s Step) bool {
	if !f.fits(p + s.Offset) {
		return false
	}
	if f.fits(p+s.beside[0]) || f.fits(p+s.beside[1]) {
		return s.Length < 2
	}
	return f.Clears(f.Centre(p), f.Centre(p+s.Offset), f.Squeeze)
}

func (f *Floor) flood(seed Pixel, label int32) *Area {
	a := &Area{label: label}
	reach := Pixel(border + math.Ceil(f.Disc/f.Resolution-0.5-1e-6)) // the first row or column where the disc fits
	width, height := Pixel(f.Width), Pixel(f.Height)
	left, right, first, last, middle := width, Pixel(0), seed, seed, seed
	pixels, alongEdge := 0, 0
	f.labels[seed] = label
	for front, next := []Pixel{seed}, []Pixel(nil); len(front) > 0; front, next = next, front[:0] {
		for _, p := range front {
			x, y := p%width, p/width
			left, right, last = min(left, x), max(right, x), max(last, p)
			if pixels++; min(x, y, width-1-x, height-1-y) <= reach {
				alongEdge++
			}
			if f.metres[p] > f.metres[middle] {
				middle = p
			}
			steps, allAllowed := f.Open(p)
			for _, s := range steps {
				if q := p + s.Offset; f.labels[q] == 0 && (allAllowed || f.Allows(p, s)) {
					f.labels[q], next = label, append(next, q)
				}
			}
		}
	}
	a.SquareMetres, a.Middle = float64(pixels)*f.Resolution*f.Resolution, f.Centre(middle)
	a.Low, a.High = f.Centre(first/width*width+left), f.Centre(last/width*width+right)
	a.AlongEdge = min(1, float64(alongEdge)/float64(max(1, 2*(width+height-4*reach))))
	return a
}

// Holds reports whether a pixel is in an area.
func (f *Floor) Holds(a *Area, p Pixel) bool { return f.labels[p] == a.label }

// Entry returns the pixel of the floor that is nearest to a position and in sight of it, if there is one within so many metres.
func (f *Floor) Entry(at plane.Pose, within float64) (entry Pixel, found bool) {
	if p := f.Pixel(at); f.labels[p] != 0 {
		return p, true
	}
	f.Around(at, within, func(p Pixel, distance float64) {
		if f.labels[p] != 0 && distance < within && f.Clears(at, f.Centre(p), 0) {
			entry, found, within = p, true, distance
		}
	})
	return entry, found
}

// AreaAt returns the area of a position's Entry, or nil.
func (f *Floor) AreaAt(at plane.Pose, within float64) *Area {
	p, found := f.Entry(at, within)
	if !found {
		return nil
	}
	return f.Areas[slices.IndexFunc(f.Areas, func(a *Area) bool { return f.Holds(a, p) })]
}

// Around visits the pixels whose centres are within so many metres of a position.
func (r *Room) Around(at plane.Pose, metres float64, visit func(p Pixel, distance float64)) {
	x, y, reach := (at.X-r.origin.X)/r.Resolution-0.5, (at.Y-r.origin.Y)/r.Resolution-0.5, metres/r.Resolution
	for row := max(0, math.Ceil(y-reach)); row <= min(float64(r.Height-1), y+reach); row++ {
		for column := max(0, math.Ceil(x-reach)); column <= min(float64(r.Width-1), x+reach); column++ {
			if distance := plane.Length(column-x, row-y); distance <= reach {
				visit(Pixel(int(row)*r.Width+int(column)), distance*r.Resolution)
			}
		}
	}
}
