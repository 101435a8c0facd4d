package floor

import (
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/plane"
)

const (
	degree         = math.Pi / 180
	mostDirections = 5
	mostSamples    = 30_000
)

// Directions returns the directions of the walls round an area, from -45 to 45 degrees, the most common first.
// Each also stands for the one at right angles to it. There is always at least one.
func (f *Floor) Directions(a *Area) []float64 {
	samples := f.outline(a)
	var directions []float64
	strongest := 0
	for len(directions) < mostDirections {
		rough, along := commonest(samples)
		strongest = max(strongest, len(along))
		if len(directions) > 0 && len(along) < strongest/12 {
			break
		}
		yaw := f.sharpest(along, rough)
		if !slices.ContainsFunc(directions, func(other float64) bool { return skew(yaw, other) < 2*degree }) {
			directions = append(directions, math.Remainder(yaw, math.Pi/2))
		}
		if samples = slices.DeleteFunc(samples, func(s plane.Pose) bool { return skew(s.Yaw, rough) < 7*degree }); len(samples) == 0 {
			break
		}
	}
	return directions
}

// skew is the angle between two directions, where a quarter turn makes no difference.
func skew(a, b float64) float64 { return math.Abs(math.Remainder(a-b, math.Pi/2)) }

// outline samples the rim of an area, with the direction away from the wall.
func (f *Floor) outline(a *Area) []plane.Pose {
	var rim []Pixel
	for p := range f.Size() {
		if f.Holds(a, p) && f.Of(p) < f.Disc+f.Resolution {
			rim = append(rim, p)
		}
	}
	var samples []plane.Pose
	for i := 0; i < len(rim); i += 1 + len(rim)/mostSamples {
		// The walls of a slanted building are stairs of pixels. A wide stencil sees through them.
		at, x, y := f.Centre(rim[i]), 0.0, 0.0
		for turn := range 16 {
			dx, dy := plane.Rotate(0.8*f.Disc, 0, float64(turn)*math.Pi/8)
			room := f.Near(plane.Pose{X: at.X + dx, Y: at.Y + dy})
			x, y = x+dx*room, y+dy*room
		}
		at.Yaw = math.Atan2(y, x)
		samples = append(samples, at)
	}
	return samples
}

// commonest returns the whole degree that the most samples face, and the samples that nearly face it.
func commonest(samples []plane.Pose) (yaw float64, along []plane.Pose) {
	var votes [90]float64
	for _, s := range samples {
		for d := -3; d <= 3; d++ {
			votes[(int(math.Round(s.Yaw/degree))+d+360)%90] += float64(4 - max(d, -d))
		}
	}
	yaw = float64(slices.Index(votes[:], slices.Max(votes[:]))) * degree
	return yaw, slices.DeleteFunc(slices.Clone(samples), func(s plane.Pose) bool { return skew(s.Yaw, yaw) > 7*degree })
}

// sharpest finds the direction near rough in which the samples line up best.
func (f *Floor) sharpest(samples []plane.Pose, rough float64) float64 {
	bins := make([]float64, 4*(f.Width+f.Height)+4)
	sharpness := func(yaw float64) (sum float64) {
		clear(bins)
		sin, cos := math.Sincos(yaw)
		for _, s := range samples {
			x, y := (s.X-f.origin.X)/f.Resolution, (s.Y-f.origin.Y)/f.Resolution
			across := x*cos + y*sin
			if math.Abs(math.Sin(s.Yaw-rough)) > 0.5 {
				across = y*cos - x*sin + float64(2*(f.Width+f.Height))
			}
			bin, share := math.Modf(across + float64(f.Width+f.Height))
			bins[int(bin)] += 1 - share
			bins[int(bin)+1] += share
		}
		for i := 2; i < len(bins); i++ {
			sum += (bins[i-2] + 2*bins[i-1] + bins[i]) * (bins[i-2] + 2*bins[i-1] + bins[i])
		}
		return sum
	}
	best, most := rough, sharpness(rough)
	for _, step := range []float64{0.2 * degree, 0.01 * degree} {
		centre := best
		for i := -20; i <= 20; i++ {
			if s := sharpness(centre + float64(i)*step); s > most*(1+1e-9) {
				best, most = centre+float64(i)*step, s
			}
		}
	}
	if axis := math.Round(best/(math.Pi/2)) * math.Pi / 2; skew(best, 0) < degree && sharpness(axis) > 0.9*most {
		return axis
	}
	return best
}
