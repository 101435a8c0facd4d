package lanedraw

import (
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/plane"
)

// tidy simplifies the lanes until nothing more can be done. It never parts lanes that are joined, and it leaves the places' spurs alone.
func (d *drawer) tidy() {
	for changed := true; changed; {
		changed = false
		for u := range d.nodes {
			changed = d.dropStub(u) || d.unbend(u) || changed
		}
		for _, l := range d.lanes() {
			if d.linked(l[0], l[1]) {
				changed = d.merge(l[0], l[1]) || d.dropSliver(l[0], l[1]) || changed
			}
		}
	}
}

// dropStub removes a dead end that is too short to be of use.
func (d *drawer) dropStub(u int) bool {
	next := d.nodes[u].next
	if len(next) != 1 || d.nodes[u].fixed || len(d.nodes[next[0]].next) < 3 || d.span(u, next[0]) >= min(d.apart, Serves/2) {
		return false
	}
	d.detach(u)
	return true
}

// unbend replaces the two lanes of a slight bend by one.
func (d *drawer) unbend(u int) bool {
	if len(d.nodes[u].next) != 2 || d.nodes[u].fixed {
		return false
	}
	v, w := d.nodes[u].next[0], d.nodes[u].next[1]
	a, at, b := d.at(v), d.at(u), d.at(w)
	off := plane.OffLine(at, a, b)
	if off > touch && (off > d.floor.Disc || d.linked(v, w) || d.nodes[v].fixed || d.nodes[w].fixed ||
		!d.fits(a, b, d.nearly(min(d.roomOn(a, at), d.roomOn(at, b)))) || d.crowds(a, b, u, v, w)) {
		return false
	}
	d.detach(u)
	d.link(v, w)
	return true
}

// crowds reports whether a lane from a to b would cross, graze or run beside a lane that has none of the given nodes.
func (d *drawer) crowds(a, b point, own ...int) bool {
	middle := between(a, b, 0.5)
	return slices.ContainsFunc(d.lanesNear(a, b, d.apart), func(l lane) bool {
		c, e := d.ends(l)
		return !slices.Contains(own, l[0]) && !slices.Contains(own, l[1]) && (plane.Gap(a, b, c, e) < d.apart/8 ||
			slant(plane.Bearing(a, b), plane.Bearing(c, e)) < sharp && plane.OffLine(middle, c, e) < d.apart)
	})
}

// merge makes one node of two that are less than a robot's width apart, or of two bends that are not much farther.
func (d *drawer) merge(u, v int) bool {
	if d.nodes[u].fixed || d.nodes[v].fixed {
		return false
	}
	span := d.span(u, v)
	bends := len(d.nodes[u].next) == 2 && len(d.nodes[v].next) == 2
	if span >= d.apart && (!bends || span >= 1.5*d.apart) || len(d.nodes[u].next)+len(d.nodes[v].next) == 2 {
		return false
	}
	best, least := point{}, math.Inf(1)
	for _, at := range d.mergers(u, v) {
		at = rounded(at)
		if strain := d.strain(u, v, at) + d.strain(v, u, at); strain < least && (span < d.apart/2 || !d.pinches(u, v, at)) {
			best, least = at, strain
		}
	}
	if least == math.Inf(1) {
		return false
	}
	next := d.detach(v)
	d.move(u, best)
	for _, w := range next {
		d.link(u, w)
	}
	return true
}

// pinches reports whether a lane of u and one of v would meet at too sharp an angle, if the two nodes became one.
func (d *drawer) pinches(u, v int, at point) bool {
	for _, s := range d.nodes[u].next {
		for _, t := range d.nodes[v].next {
			if s != v && t != u && s != t && bend(d.at(s), at, d.at(t)) > math.Pi-1.5*sharp {
				return true
			}
		}
	}
	return false
}

// mergers returns the points where two nodes could become one: at either, half way, or where two of their other lanes would meet.
func (d *drawer) mergers(u, v int) []point {
	a, b := d.at(u), d.at(v)
	points := []point{a, b, between(a, b, 0.5)}
	for _, s := range d.nodes[u].next {
		for _, t := range d.nodes[v].next {
			beyond := ahead(a, d.heading(s, u), d.apart)
			if share, meets := crossing(d.at(s), beyond, d.at(t), ahead(b, d.heading(t, v), d.apart)); meets && s != v && t != u {
				if at := between(d.at(s), beyond, share); plane.OffLine(at, a, b) < d.apart {
					points = append(points, at)
				}
			}
		}
	}
	return points
}

// strain is how far the lanes of u swing if it moves, those that go straight on counting most. It is infinite if one would not fit.
func (d *drawer) strain(u, partner int, to point) (strain float64) {
	if d.at(u) == to {
		return 0
	}
	for _, w := range d.nodes[u].next {
		if w == partner {
			continue
		}
		from := d.at(w)
		swing := turn(d.heading(w, u), plane.Bearing(from, to))
		straight := slices.ContainsFunc(d.nodes[w].next, func(x int) bool { return bend(d.at(x), from, d.at(u)) < 0.02 })
		if straight && swing > gentle/2 && d.span(u, partner) > 0.75*d.apart || d.nodes[w].fixed || plane.Distance(from, to) < 2*touch ||
			!d.fits(from, to, d.nearly(d.roomOn(from, d.at(u)))) || d.crowds(from, to, u, partner, w) {
			return math.Inf(1)
		}
		if strain += swing; straight {
			strain += 2 * swing
		}
	}
	return strain
}

// dropSliver removes the longest side of a triangle that is too thin to be two ways.
func (d *drawer) dropSliver(u, v int) bool {
	for _, w := range d.nodes[u].next {
		if d.linked(w, v) && !d.nodes[u].fixed && !d.nodes[v].fixed && !d.nodes[w].fixed && max(d.span(u, w), d.span(w, v)) <= d.span(u, v) && plane.OffLine(d.at(w), d.at(u), d.at(v)) < 0.6*d.apart {
			d.unlink(u, v)
			return true
		}
	}
	return false
}

// widen moves nodes by less than a pixel, and adds bends, where a lane just touches the corner of an obstacle.
func (d *drawer) widen() {
	for range 3 {
		for _, l := range d.lanes() {
			if !d.linked(l[0], l[1]) || d.shortfall(d.ends(l)) == 0 {
				continue
			}
			for range 3 {
				d.nudge(l[0])
				d.nudge(l[1])
			}
			if d.shortfall(d.ends(l)) > 0 {
				d.kink(l)
			}
		}
	}
}

// shortfall returns how much less room than the disc needs a lane has, in metres. From a pixel on, it is infinite.
func (d *drawer) shortfall(a, b point) float64 {
	if d.floor.Clears(a, b, d.floor.Disc) {
		return 0
	}
	low, high := 0.0, d.floor.Resolution
	if !d.floor.Clears(a, b, d.floor.Disc-high) {
		return math.Inf(1)
	}
	for range 7 {
		if middle := (low + high) / 2; d.floor.Clears(a, b, d.floor.Disc-middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}

// easiest searches round a point for where lanes to the given nodes are least short of room.
func (d *drawer) easiest(at point, next []int) (best point, least float64) {
	total := func(p point) (sum float64) {
		for _, v := range next {
			if sum += d.shortfall(p, d.at(v)); d.intrudes(p, d.at(v)) && !d.intrudes(at, d.at(v)) || plane.Distance(p, d.at(v)) < touch {
				return math.Inf(1)
			}
		}
		return sum
	}
	best, least = at, total(at)
	for step := d.floor.Resolution / 8; step <= d.floor.Resolution && least > 0; step *= 2 {
		for i := range 8 {
			p := rounded(ahead(at, float64(i)*math.Pi/4, step))
			if sum := total(p); sum < least {
				best, least = p, sum
			}
		}
	}
	return best, least
}

func (d *drawer) nudge(u int) {
	if !d.nodes[u].fixed {
		best, _ := d.easiest(d.at(u), d.nodes[u].next)
		d.move(u, best)
	}
}

// kink bends a lane at its narrowest point, if that gives it the room that it needs.
func (d *drawer) kink(l lane) {
	a, b := d.ends(l)
	var path []point
	for done := d.floor.Resolution; done < plane.Distance(a, b)-d.floor.Resolution; done += d.floor.Resolution / 2 {
		path = append(path, rounded(plane.Towards(a, b, done)))
	}
	if len(path) == 0 {
		return
	}
	throat, _ := d.throat(path)
	if at, shortfall := d.easiest(throat, l[:]); shortfall < d.shortfall(a, b) {
		d.divert(l, d.addNode(at))
	}
}
