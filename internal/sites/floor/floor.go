// Package floor tells where a round robot can drive on a Nav2 map: how much room each pixel has, which areas
// are joined to each other, and how narrow the gaps between the others are.
package floor

import (
	"math"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/sites/occupancy"
)

// border is the solid pixels added round the image, so that every step from a free pixel stays in the raster.
const border = 2

// Pixel numbers a pixel of a Room, row by row from the lowest y.
type Pixel = int32

// Room holds the distance from each pixel of a map to the nearest obstacle.
type Room struct {
	Width, Height int // with the border
	Resolution    float64
	origin        plane.Pose
	// metres is measured from a pixel's centre to half a pixel before the centre of the nearest solid one.
	// It is negative on solid pixels.
	metres []float32
}

// Measure works out the room on a map. Unexplored pixels count as floor only if asked for.
func Measure(m *occupancy.Map, unexploredIsFloor bool) *Room {
	r := &Room{Width: m.Width + 2*border, Height: m.Height + 2*border, Resolution: m.Resolution}
	r.origin = plane.Pose{X: m.OriginX - border*m.Resolution, Y: m.OriginY - border*m.Resolution}
	r.metres = make([]float32, r.Width*r.Height)
	for y := range m.Height {
		for x, state := range m.Pixels[y*m.Width : (y+1)*m.Width] {
			if p := (y+border)*r.Width + x + border; state == occupancy.Free || state == occupancy.Unexplored && unexploredIsFloor {
				r.metres[p] = r.metres[p-r.Width] + 1
			}
		}
	}
	for p := len(r.metres) - r.Width - 1; p >= 0; p-- {
		r.metres[p] = min(r.metres[p], r.metres[p+r.Width]+1)
	}
	envelope := make([]parabola, 0, r.Width)
	for y := range r.Height {
		r.finishRow(r.metres[y*r.Width:(y+1)*r.Width], envelope)
	}
	return r
}

// parabola is the squared distance along a row to the solid pixel of column x. It is the lowest one from "from" on.
type parabola struct{ x, height, from float64 }

// finishRow turns distances within columns into distances in the plane (Felzenszwalb and Huttenlocher's method).
func (r *Room) finishRow(row []float32, envelope []parabola) {
	for x, d := range row {
		next := parabola{float64(x), float64(d) * float64(d), math.Inf(-1)}
		for len(envelope) > 0 {
			last := envelope[len(envelope)-1]
			if next.from = (next.height + next.x*next.x - last.height - last.x*last.x) / (2 * (next.x - last.x)); next.from > last.from {
				break
			}
			envelope = envelope[:len(envelope)-1]
		}
		envelope = append(envelope, next)
	}
	for x := range row {
		for len(envelope) > 1 && envelope[1].from < float64(x) {
			envelope = envelope[1:]
		}
		across := float64(x) - envelope[0].x
		row[x] = float32((math.Sqrt(across*across+envelope[0].height) - 0.5) * r.Resolution)
	}
}

// Size returns the number of pixels.
func (r *Room) Size() Pixel { return Pixel(len(r.metres)) }

// Pixel returns the pixel that holds a position. Outside the map it returns a solid one.
func (r *Room) Pixel(at plane.Pose) Pixel {
	x, y := (at.X-r.origin.X)/r.Resolution, (at.Y-r.origin.Y)/r.Resolution
	if !(x >= 0 && y >= 0 && x < float64(r.Width) && y < float64(r.Height)) {
		return 0
	}
	return Pixel(int(y)*r.Width + int(x))
}

// Centre returns the middle of a pixel in the map frame.
func (r *Room) Centre(p Pixel) plane.Pose {
	x, y := p%Pixel(r.Width), p/Pixel(r.Width)
	return plane.Pose{X: r.origin.X + (float64(x)+0.5)*r.Resolution, Y: r.origin.Y + (float64(y)+0.5)*r.Resolution}
}

// Of returns the room at a pixel's centre, in metres. It takes obstacles for round, so it may be a fifth of a pixel too much.
func (r *Room) Of(p Pixel) float64 { return float64(r.metres[p]) }

// Near returns the room at any position, by interpolation.
func (r *Room) Near(at plane.Pose) float64 {
	x, y := (at.X-r.origin.X)/r.Resolution-0.5, (at.Y-r.origin.Y)/r.Resolution-0.5
	if !(x >= 0 && y >= 0 && x < float64(r.Width-1) && y < float64(r.Height-1)) {
		return -r.Resolution / 2
	}
	p, right, up := int(y)*r.Width+int(x), float32(x-float64(int(x))), float32(y-float64(int(y)))
	low := r.metres[p]*(1-right) + r.metres[p+1]*right
	high := r.metres[p+r.Width]*(1-right) + r.metres[p+r.Width+1]*right
	return float64(low*(1-up) + high*up)
}

// Away returns the direction in which the room grows fastest, and how fast: 1 in front of a wall, and less between two.
func (r *Room) Away(at plane.Pose) (yaw, slope float64) {
	step := 2 * r.Resolution
	near := func(dx, dy float64) float64 { return r.Near(plane.Pose{X: at.X + dx, Y: at.Y + dy}) }
	dx, dy := near(step, 0)-near(-step, 0), near(0, step)-near(0, -step)
	return math.Atan2(dy, dx), plane.Length(dx, dy) / (2 * step)
}

// Clears reports whether a disc can slide from a to b. It may touch a solid pixel's square, but not overlap it.
func (r *Room) Clears(a, b plane.Pose, radius float64) bool {
	const touching = 1e-4 // pixels, for rounding
	radius = max(radius-touching*r.Resolution, touching*r.Resolution)
	length, doubt := plane.Distance(a, b), 0.92*r.Resolution // a position is 0.71 from its pixel's centre, and a corner juts out 0.21
	for done := 0.0; ; {
		at := plane.Towards(a, b, done)
		spare := r.Of(r.Pixel(at)) - radius
		switch {
		case spare < -doubt:
			return false
		case spare > doubt+r.Resolution/2:
			done += spare - doubt
		default:
			done += max(radius, 2*r.Resolution)
			if r.overlaps(at, plane.Towards(a, b, done), radius) {
				return false
			}
		}
		if done >= length {
			return true
		}
	}
}

// overlaps compares a short move with every solid pixel round it.
func (r *Room) overlaps(a, b plane.Pose, radius float64) bool {
	pixels := func(p plane.Pose) plane.Pose {
		return plane.Pose{X: (p.X - r.origin.X) / r.Resolution, Y: (p.Y - r.origin.Y) / r.Resolution}
	}
	a, b, radius = pixels(a), pixels(b), radius/r.Resolution
	left, right := int(max(0, min(a.X, b.X)-radius)), int(min(float64(r.Width-1), max(a.X, b.X)+radius))
	bottom, top := int(max(0, min(a.Y, b.Y)-radius)), int(min(float64(r.Height-1), max(a.Y, b.Y)+radius))
	for y := bottom; y <= top; y++ {
		for x := left; x <= right; x++ {
			if room := r.metres[y*r.Width+x]; room > 0 {
				x += max(0, int(float64(room)/r.Resolution)-1)
			} else if squareWithin(float64(x), float64(y), a, b, radius) {
				return true
			}
		}
	}
	return left > right || bottom > top
}

// squareWithin reports whether the unit square with this lower left corner is nearer to a segment than radius.
func squareWithin(x, y float64, a, b plane.Pose, radius float64) bool {
	if off := plane.OffLine(plane.Pose{X: x + 0.5, Y: y + 0.5}, a, b); off >= radius+math.Sqrt2/2 || off < radius+0.5 {
		return off < radius+0.5
	}
	corners := [4]plane.Pose{{X: x, Y: y}, {X: x + 1, Y: y}, {X: x + 1, Y: y + 1}, {X: x, Y: y + 1}}
	for i, corner := range corners {
		if plane.Gap(corner, corners[(i+1)%4], a, b) < radius {
			return true
		}
	}
	return false
}
