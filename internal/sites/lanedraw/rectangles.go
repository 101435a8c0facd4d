package lanedraw

import (
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/plane"
)

// run is the columns from low to high of one row, both included.
type run struct{ low, high int32 }

// sheet is the floor that is still open to streets of one direction, as runs along that direction.
type sheet struct {
	direction     int
	corner        point // of row 0 and column 0, with the direction as its Yaw
	sin, cos      float64
	along, across float64 // metres between columns, and between rows
	shortest      int32   // run that is worth a street
	rows          [][]run
}

// rectangle is the same run in several rows.
type rectangle struct {
	sheet *sheet
	run
	first, last int32
	worth       float64
}

func (s *sheet) at(column, row float64) point {
	x, y := column*s.along, row*s.across
	return point{X: s.corner.X + x*s.cos - y*s.sin, Y: s.corner.Y + x*s.sin + y*s.cos}
}

// newSheet covers the box round the area.
func (d *drawer) newSheet(direction int) *sheet {
	yaw, low, high := d.directions[direction], d.area.Low, d.area.High
	s := &sheet{direction: direction, along: max(2*d.floor.Resolution, d.floor.Disc/2), across: max(d.floor.Resolution, d.floor.Disc/8)}
	s.sin, s.cos = math.Sincos(yaw)
	s.shortest = int32(shortestStreet / s.along)
	var left, right, bottom, top float64
	for _, corner := range []point{high, {X: low.X, Y: high.Y}, {X: high.X, Y: low.Y}} {
		x, y := plane.Rotate(corner.X-low.X, corner.Y-low.Y, -yaw)
		left, right, bottom, top = min(left, x), max(right, x), min(bottom, y), max(top, y)
	}
	s.corner = plane.Compose(point{X: low.X, Y: low.Y, Yaw: yaw}, point{X: left, Y: bottom})
	s.rows = make([][]run, int((top-bottom)/s.across+1e-6)+1)
	for row := range s.rows {
		s.rows[row] = []run{{0, int32((right - left) / s.along)}}
	}
	s.keep(func(p point) bool { return d.floor.Holds(d.area, d.floor.Pixel(p)) })
	return s
}

// keep cuts the runs down to where open is true.
func (s *sheet) keep(open func(point) bool) {
	for row, runs := range s.rows {
		var kept []run
		for _, r := range runs {
			for low, column := r.low, r.low; column <= r.high+1; column++ {
				if column <= r.high && open(s.at(float64(column), float64(row))) {
					continue
				}
				if column-1-low >= s.shortest {
					kept = append(kept, run{low, column - 1})
				}
				low = column + 1
			}
		}
		s.rows[row] = kept
	}
}

// rectangles returns, for each run, the best rectangle that starts in it. A rectangle is worth its area with a
// lane's width added. One where robots can pass each other is worth far more, or a long single lane would take its floor.
func (s *sheet) rectangles(lane, twoLanes float64) []rectangle {
	type growing struct {
		run
		first int32
		best  int
	}
	var best []rectangle
	var open, next []growing
	for row, runs := range s.rows {
		for _, r := range runs {
			start := len(next)
			add := func(g growing) bool { // the oldest of two equal ones is enough
				known := slices.ContainsFunc(next[max(start, len(next)-4):], func(o growing) bool { return o.run == g.run && o.first <= g.first })
				if !known {
					next = append(next, g)
				}
				return !known
			}
			for _, g := range open {
				if g.run = (run{max(g.low, r.low), min(g.high, r.high)}); g.high-g.low >= s.shortest {
					add(g)
				}
			}
			if add(growing{r, int32(row), len(best)}) {
				best = append(best, rectangle{})
			}
		}
		for _, g := range next {
			width, length := float64(int32(row)-g.first)*s.across, float64(g.high-g.low)*s.along
			worth := length * (width + lane)
			if width >= twoLanes && max(width, length) >= shortestPair {
				worth *= 4
			}
			if worth > best[g.best].worth {
				best[g.best] = rectangle{s, g.run, g.first, int32(row), worth}
			}
		}
		open, next = next, open[:0]
	}
	return best
}
