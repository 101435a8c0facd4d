package lanedraw

import (
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/sites/floor"
)

type pixel = floor.Pixel

// What a step costs, in tenths of a pixel for each pixel's length.
const (
	openCost  = 10
	wallCost  = 40  // at the rim of the floor; it falls to openCost where there is comfort
	berthCost = 200 // a way goes through a berth only if there is no other
	buckets   = 512 // more than the dearest step
	unreached = math.MaxUint32
	onLane    = 255
)

// way is a pixel's cheapest way to a lane.
type way struct {
	cost   uint32
	root   pixel  // where it meets the lane
	length uint16 // in tenths of a pixel, or the most that fits
	step   uint8  // the one that led here from the lane's side, or onLane
	toll   uint8  // the cost of driving on this pixel; 0 outside the area
}

// field knows the way from every pixel of the area to the lanes. Ways keep to the middle of narrow places.
type field struct {
	d     *drawer
	ways  []way
	queue [buckets][]pixel
}

func newField(d *drawer) *field { return &field{d: d, ways: make([]way, d.floor.Size())} }

// shade sets every pixel's toll.
func (f *field) shade(places []Place) {
	fl := f.d.floor
	for p := range fl.Size() {
		if fl.Holds(f.d.area, p) {
			tight := max(0, min(1, (f.d.comfort-fl.Of(p))/(f.d.comfort-fl.Disc)))
			f.ways[p].toll = uint8(openCost + tight*(wallCost-openCost))
		}
	}
	for _, p := range places {
		f.reserve(p)
	}
}

func (f *field) reserve(place Place) {
	if place.Berth > 0 {
		f.d.floor.Around(place.At, place.Berth+f.d.floor.Resolution/2, func(p pixel, _ float64) {
			if f.ways[p].toll > 0 {
				f.ways[p].toll = berthCost
			}
		})
	}
}

// open reports whether lanes may use a pixel.
func (f *field) open(p pixel) bool { return f.ways[p].toll > 0 && f.ways[p].toll < berthCost }

// roomiest returns the open point that is farthest from obstacles.
func (f *field) roomiest() point {
	best, most := f.d.area.Middle, 0.0
	for p := range f.d.floor.Size() {
		if room := f.d.floor.Of(p); f.open(p) && room > most {
			best, most = f.d.floor.Centre(p), room
		}
	}
	return best
}

// survey finds every way anew.
func (f *field) survey() {
	for p := range f.ways {
		f.ways[p].cost = unreached
	}
	for _, l := range f.d.lanes() {
		f.seed(f.d.ends(l))
	}
	f.spread()
}

// add takes in a new line of lanes.
func (f *field) add(line []point) {
	for i := 1; i < len(line); i++ {
		f.seed(line[i-1], line[i])
	}
	f.spread()
}

func (f *field) seed(a, b point) {
	steps := int(2*plane.Distance(a, b)/f.d.floor.Resolution) + 1
	for i := range steps + 1 {
		p := f.d.floor.Pixel(between(a, b, float64(i)/float64(steps)))
		if w := &f.ways[p]; w.toll > 0 && w.cost > 0 {
			*w = way{root: p, step: onLane, toll: w.toll}
			f.queue[0] = append(f.queue[0], p)
		}
	}
}

// spread is Dijkstra's search from the seeds, with a bucket for each cost.
func (f *field) spread() {
	var lengths [16]uint32
	for i, s := range f.d.floor.Steps {
		lengths[i] = uint32(math.Round(10 * s.Length))
	}
	for cost, waiting := uint32(0), len(f.queue[0]); waiting > 0; cost++ {
		bucket := f.queue[cost%buckets]
		slices.Sort(bucket) // memory is much faster in order
		for _, p := range bucket {
			from := f.ways[p]
			if from.cost != cost {
				continue
			}
			steps, allAllowed := f.d.floor.Open(p)
			for i := range steps {
				q := p + steps[i].Offset
				to := &f.ways[q]
				next := cost + lengths[i]*uint32(to.toll)/10
				if to.toll > 0 && next < to.cost && (allAllowed || f.d.floor.Allows(p, steps[i])) {
					*to = way{next, from.root, uint16(min(math.MaxUint16, uint32(from.length)+lengths[i])), uint8(i), to.toll}
					f.queue[next%buckets] = append(f.queue[next%buckets], q)
					waiting++
				}
			}
		}
		waiting -= len(bucket)
		if f.queue[cost%buckets] = bucket[:0]; cap(bucket) > 1<<14 {
			f.queue[cost%buckets] = nil
		}
	}
}

// metres returns the length of a pixel's way.
func (f *field) metres(p pixel) float64 {
	if f.ways[p].cost == unreached {
		return math.Inf(1)
	}
	return float64(f.ways[p].length) * f.d.floor.Resolution / 10
}

// path returns a pixel's way, from the pixel to the lane.
func (f *field) path(p pixel) (path []point) {
	for {
		path = append(path, f.d.floor.Centre(p))
		if f.ways[p].step == onLane || f.ways[p].cost == unreached {
			return path
		}
		p -= f.d.floor.Steps[f.ways[p].step].Offset
	}
}

// served returns the share of the area that is near enough to a lane.
func (f *field) served() float64 {
	near, all := 0, 0
	for p := range f.d.floor.Size() {
		if f.ways[p].toll > 0 {
			if all++; f.metres(p) <= Serves {
				near++
			}
		}
	}
	return float64(near) / float64(all)
}
