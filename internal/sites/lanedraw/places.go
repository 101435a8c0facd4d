package lanedraw

import (
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/plane"
)

// attach gives a place a node exactly where it is, and joins that to the lanes.
func (d *drawer) attach(p Place) int {
	at := point{X: p.At.X, Y: p.At.Y}
	for _, u := range d.nodesNear(at, at, touch) {
		if d.nodes[u].fixed && rounded(d.at(u)) == rounded(at) {
			return u
		}
		if !d.nodes[u].fixed {
			d.move(u, at)
			d.nodes[u].fixed = true
			return u
		}
	}
	d.nodes = append(d.nodes, node{at: at, fixed: true})
	u := len(d.nodes) - 1
	if s, found := d.nearest(at, d.floor.Disc/2); found && d.mayDivert(s, p) {
		d.divert(s.lane, u)
	} else if foot, found := d.spur(p); found {
		d.join(u, d.nodeAt(foot))
	} else if entry, found := d.floor.Entry(at, d.floor.Disc+2*d.floor.Resolution); found && d.field.ways[entry].cost != unreached {
		path := append([]point{at}, d.field.path(entry)...)
		if root, found := d.nearest(path[len(path)-1], d.apart); found {
			path[len(path)-1] = root.at
		}
		d.join(u, d.lay(d.straighten(path)[1:]...))
	}
	return u
}

// inTheWay reports whether a place is on a through lane, or any lane but its spur comes within so many metres.
func (d *drawer) inTheWay(u int, berth float64) bool {
	return len(d.nodes[u].next) != 1 ||
		slices.ContainsFunc(d.lanesNear(d.at(u), d.at(u), berth-touch), func(l lane) bool { return !slices.Contains(l[:], u) })
}

// shield gives a berth to each place that no lane passes, so that it stays out of the way of those that are still to come.
func (d *drawer) shield(places []int) {
	for _, u := range places {
		if !d.inTheWay(u, d.apart) {
			d.addPlace(Place{At: d.at(u), Berth: d.apart - touch})
		}
	}
}

// mayDivert reports whether a lane that passes close to a place can be led through it instead.
func (d *drawer) mayDivert(s spot, p Place) bool {
	a, b := d.ends(s.lane)
	return plane.Distance(s.at, p.At) < touch ||
		p.Berth == 0 && bend(a, p.At, b) < gentle && d.fits(a, p.At, d.floor.Disc) && d.fits(p.At, b, d.floor.Disc)
}

// spur returns the best point of the lanes for a straight spur from a place.
func (d *drawer) spur(p Place) (best point, found bool) {
	reach := d.pitch + d.widest
	least := math.Inf(1)
	consider := func(foot point, bonus float64) {
		if cost := plane.Distance(p.At, foot) - bonus; cost < least {
			if cost += d.awkwardness(p, foot); cost < least {
				best, least, found = foot, cost, true
			}
		}
	}
	if s, meets := d.hit(p.At, p.At.Yaw+math.Pi, reach); meets && p.Face {
		consider(s.at, 2*d.apart) // the robot arrives with its heading
	}
	for _, l := range d.lanesNear(p.At, p.At, reach) {
		a, b := d.ends(l)
		foot, _ := plane.Project(p.At, a, b)
		consider(foot, 0)
		consider(a, 0)
		consider(b, 0)
	}
	return best, found
}

// awkwardness is what speaks against a spur, as metres of extra length. It is infinite if the spur is not possible.
func (d *drawer) awkwardness(p Place, foot point) (metres float64) {
	if plane.Distance(p.At, foot) < touch || !d.floor.Clears(p.At, foot, d.floor.Disc) {
		return math.Inf(1)
	}
	for _, other := range d.places.near(p.At, foot, d.widest) {
		// A spur cannot help starting near a neighbour, but it should get no nearer.
		gap, start := plane.OffLine(other.At, p.At, foot), plane.Distance(other.At, p.At)
		switch {
		case gap < min(other.Berth, start-touch):
			return math.Inf(1)
		case gap < min(d.apart, start-touch) || plane.Distance(other.At, foot) < d.apart && start > touch:
			metres += 4 * d.apart
		}
	}
	if near := d.nodesNear(foot, foot, d.apart); len(near) > 0 &&
		!slices.ContainsFunc(near, func(u int) bool { return plane.Distance(d.at(u), foot) <= touch }) {
		metres += d.apart / 2
	}
	if d.runsBeside([]point{p.At, foot}) {
		metres += d.apart
	}
	return metres
}
