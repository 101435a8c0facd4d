package lanedraw

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/plane"
)

// offWall is the room that a proposed place keeps from the wall behind it, beyond the disc, in metres.
const offWall = 0.05

// proposal chooses places for parking and stations.
type proposal struct {
	*drawer
	berth float64
	rng   *rand.Rand
	// The candidates, from the best kind to the worst. Each has its way out as its Yaw.
	atFlatWall, atObstacle, inTheOpen []point
	listed                            bool
}

func newProposal(d *drawer, berth float64, seed uint64) *proposal {
	return &proposal{drawer: d, berth: berth, rng: rand.New(rand.NewPCG(seed, 0))}
}

// candidates lists the points that could hold a place, by kind and in random order.
func (p *proposal) candidates() [][]point {
	if !p.listed {
		p.list()
	}
	return [][]point{p.atFlatWall, p.atObstacle, p.inTheOpen}
}

func (p *proposal) list() {
	fl := p.floor
	stride := max(1, pixel(fl.Disc/2/fl.Resolution))
	for px := range fl.Size() {
		if !fl.Holds(p.area, px) {
			continue
		}
		at, spare := rounded(fl.Centre(px)), fl.Of(px)-fl.Disc
		x, y := px%pixel(fl.Width), px/pixel(fl.Width)
		switch {
		case spare >= offWall-1e-6 && spare < offWall+fl.Resolution-1e-6 && p.rng.Int32N(stride) == 0:
			at.Yaw, _ = fl.Away(at)
			if yaw, flat := p.flatWall(at); flat {
				at.Yaw = yaw
				p.atFlatWall = append(p.atFlatWall, at)
			} else {
				p.atObstacle = append(p.atObstacle, at)
			}
		case x%stride == 0 && y%stride == 0:
			at.Yaw, _ = fl.Away(at)
			p.inTheOpen = append(p.inTheOpen, at)
		}
	}
	p.listed = true
	for _, list := range p.candidates() {
		p.rng.Shuffle(len(list), func(i, j int) { list[i], list[j] = list[j], list[i] })
	}
}

// flatWall reports whether the wall behind a point runs along the building, with no door or corner near. It returns the way out.
func (p *proposal) flatWall(at point) (yaw float64, flat bool) {
	for _, yaw := range p.directions {
		if turn(yaw, at.Yaw) > math.Pi/2 {
			yaw += math.Pi
		}
		uneven := func(side float64) bool {
			return math.Abs(p.floor.Near(ahead(at, yaw+math.Pi/2, side*p.apart))-p.floor.Near(at)) > p.floor.Disc/8+p.floor.Resolution/2
		}
		if turn(yaw, at.Yaw) < gentle && !slices.ContainsFunc([]float64{-1.5, -1, -0.5, 0.5, 1, 1.5}, uneven) {
			return yaw, true
		}
	}
	return 0, false
}

// spread offers candidates to take until it has taken n, as far from each other and from other places as it can.
// A candidate that take refuses is not offered again.
func (p *proposal) spread(candidates []point, n int, take func(point) bool) (taken int) {
	if n <= 0 {
		return 0
	}
	candidates = slices.Clone(candidates)
	closest := p.berth + offWall
	for spacing := max(closest, 1.5*math.Sqrt(p.area.SquareMetres/float64(n))); ; spacing = max(closest, 0.75*spacing) {
		others := newSquares[point](spacing)
		for _, list := range p.places.items {
			for _, place := range list {
				others.add(place.At, place.At, place.At)
			}
		}
		candidates = slices.DeleteFunc(candidates, func(at point) bool {
			if taken == n || slices.ContainsFunc(others.near(at, at, spacing), func(o point) bool { return plane.Distance(o, at) < spacing }) {
				return false
			}
			if take(at) {
				taken++
				others.add(at, at, at)
			}
			return true
		})
		if taken == n || spacing == closest {
			return taken
		}
	}
}

// bays adds up to n places that are clear of the lanes, each on a straight spur. It returns their nodes.
func (p *proposal) bays(n int, berth float64) (nodes []int) {
	if n == 0 {
		return nil
	}
	for kind, candidates := range p.candidates() {
		p.spread(candidates, n-len(nodes), func(at point) bool {
			if _, crowded := p.nearest(at, max(berth, p.apart)+touch); crowded || !p.fits(at, at, p.floor.Disc) {
				return false
			}
			place := Place{At: point{X: at.X, Y: at.Y, Yaw: at.Yaw + math.Pi}, Face: kind == 0, Berth: berth}
			foot, found := p.spur(place)
			if !found || p.awkwardness(place, foot) > p.apart*float64(kind) || kind == 0 && turn(plane.Bearing(at, foot), at.Yaw) > 0.02 {
				return false
			}
			p.addPlace(place)
			nodes = append(nodes, p.attach(place))
			return true
		})
	}
	return nodes
}

// onLanes adds up to n stations on the lanes themselves, at dead ends first.
func (p *proposal) onLanes(n int) (nodes []int) {
	if n == 0 {
		return nil
	}
	var ends, along []point
	for u, at := range p.nodes {
		if len(at.next) == 1 {
			ends = append(ends, p.at(u))
		} else if len(at.next) == 2 {
			along = append(along, p.at(u))
		}
	}
	for _, l := range p.lanes() {
		for i, steps := 1, int(p.span(l[0], l[1])/p.apart); i < steps; i++ {
			along = append(along, rounded(between(p.at(l[0]), p.at(l[1]), float64(i)/float64(steps))))
		}
	}
	var junctions []point
	for _, at := range p.nodes {
		if len(at.next) > 2 {
			junctions = append(junctions, at.at)
		}
	}
	for _, candidates := range [][]point{ends, along, junctions} {
		p.rng.Shuffle(len(candidates), func(i, j int) { candidates[i], candidates[j] = candidates[j], candidates[i] })
		p.spread(candidates, n-len(nodes), func(at point) bool {
			p.addPlace(Place{At: at})
			nodes = append(nodes, p.attach(Place{At: at}))
			return true
		})
	}
	return nodes
}

// claimParking adds to the parking that has been found, until there are n, on floor that lanes can do without.
// The lanes must then be drawn again.
func (p *proposal) claimParking(found []int, n int) (parking []Place) {
	for _, u := range found {
		at := p.at(u)
		at.Yaw = p.heading(p.nodes[u].next[0], u)
		parking = append(parking, Place{At: at, Face: true, Berth: p.berth})
		p.field.reserve(parking[len(parking)-1])
	}
	for kind, candidates := range p.candidates() {
		p.spread(candidates, n-len(parking), func(at point) bool {
			place := Place{At: point{X: at.X, Y: at.Y, Yaw: at.Yaw + math.Pi}, Face: kind == 0, Berth: p.berth}
			if !p.fits(at, at, p.floor.Disc) || p.blocks(place) {
				return false
			}
			p.addPlace(place)
			p.field.reserve(place)
			parking = append(parking, place)
			return true
		})
	}
	return parking
}

// blocks reports whether a new berth would part the open floor round it, or shut in a place.
func (p *proposal) blocks(place Place) bool {
	fl := p.floor
	rim, window := place.Berth+fl.Resolution, 2*place.Berth+2*p.pitch
	open := map[pixel]bool{}
	var around []pixel
	fl.Around(place.At, window, func(px pixel, distance float64) {
		if p.field.open(px) && distance > rim {
			if open[px] = true; distance < rim+1.5*fl.Resolution {
				around = append(around, px)
			}
		}
	})
	// Flood from the roomiest pixel of the rim. What is left of the rim was joined to it only through the berth.
	if len(around) == 0 {
		return true
	}
	start := slices.MaxFunc(around, func(a, b pixel) int { return int(math.Copysign(1, fl.Of(a)-fl.Of(b))) })
	reached := map[pixel]bool{start: true}
	for stack := []pixel{start}; len(stack) > 0; {
		px := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		for _, s := range fl.Steps {
			if next := px + s.Offset; open[next] && !reached[next] && fl.Allows(px, s) {
				reached[next], stack = true, append(stack, next)
			}
		}
	}
	if slices.ContainsFunc(around, func(px pixel) bool { return !reached[px] }) {
		return true
	}
	for _, other := range append(p.places.near(place.At, place.At, place.Berth+p.widest), place) {
		if plane.Distance(other.At, place.At) < place.Berth+p.widest+fl.Resolution && !p.hasExit(other, place, reached) {
			return true
		}
	}
	return false
}

// hasExit reports whether a straight spur leads from a place to one of the pixels, past all berths and one more.
func (p *proposal) hasExit(from, added Place, pixels map[pixel]bool) bool {
	for i := range 16 {
		gate := ahead(from.At, from.At.Yaw+float64(i)*math.Pi/8, max(from.Berth, p.apart)+2*p.floor.Resolution)
		if pixels[p.floor.Pixel(gate)] && p.awkwardness(from, gate) < math.Inf(1) &&
			(from == added || plane.OffLine(added.At, from.At, gate) >= added.Berth) {
			return true
		}
	}
	return false
}
