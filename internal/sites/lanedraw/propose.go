package lanedraw

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/minheap"
	"github.com/tokenfleet/tokenfleet/internal/plane"
)

// offWall is the room that a proposed place keeps from the wall behind it, beyond the disc, in metres.
const offWall = 0.05

// candidate is a point that could hold a place, with its way out as its Yaw.
type candidate struct {
	point
	setting setting
}

// setting is what a candidate has behind it. Its value is how much the candidate's distance from other places counts.
type setting float64

const (
	atFlatWall setting = 1
	atObstacle setting = 0.6
	inTheOpen  setting = 0.15
)

type mark uint8

const (
	inWindow mark = 1 + iota
	flooded
)

// proposal chooses places for parking and stations.
type proposal struct {
	*drawer
	berth  float64
	seed   uint64
	listed []candidate
	marks  []mark // by pixel, for blocks
}

func newProposal(d *drawer, berth float64, seed uint64) *proposal {
	return &proposal{drawer: d, berth: berth, seed: seed}
}

// candidates lists points all over the area, and more densely along its obstacles.
func (p *proposal) candidates() []candidate {
	if p.listed != nil {
		return p.listed
	}
	fl := p.floor
	stride := max(1, pixel(fl.Disc/2/fl.Resolution))
	thinning := stride | 1 // of the pixels along a wall; an odd number leaves some on walls of both directions
	for px := range fl.Size() {
		if !fl.Holds(p.area, px) {
			continue
		}
		at, spare := rounded(fl.Centre(px)), fl.Of(px)-fl.Disc
		x, y := px%pixel(fl.Width), px/pixel(fl.Width)
		switch {
		case spare >= offWall-1e-6 && spare < offWall+fl.Resolution-1e-6 && (x+2*y)%thinning == 0:
			at.Yaw, _ = fl.Away(at)
			p.listed = append(p.listed, p.squareUp(at))
		case x%stride == 0 && y%stride == 0:
			at.Yaw, _ = fl.Away(at)
			p.listed = append(p.listed, candidate{at, inTheOpen})
		}
	}
	return p.listed
}

// squareUp turns a point straight away from the wall behind it, if that runs along the building with no door or corner near.
func (p *proposal) squareUp(at point) candidate {
	for _, yaw := range p.directions {
		if turn(yaw, at.Yaw) > math.Pi/2 {
			yaw += math.Pi
		}
		uneven := func(side float64) bool {
			return math.Abs(p.floor.Near(ahead(at, yaw+math.Pi/2, side*p.apart))-p.floor.Near(at)) > p.floor.Disc/8+p.floor.Resolution/2
		}
		if turn(yaw, at.Yaw) < gentle && !slices.ContainsFunc([]float64{-1.5, -1, -0.5, 0.5, 1, 1.5}, uneven) {
			return candidate{point{X: at.X, Y: at.Y, Yaw: yaw}, atFlatWall}
		}
	}
	return candidate{at, atObstacle}
}

// spread offers candidates to take until it has taken n. The one that is farthest from every place comes first.
func (p *proposal) spread(candidates []candidate, n int, take func(candidate) bool) {
	if n <= 0 {
		return
	}
	// A rank may be out of date, but only ever too good. With no place yet, the outermost candidate is best.
	var queue minheap.Heap
	rank := func(i int32, metres float64) minheap.Entry {
		return minheap.Entry{Rank: ^math.Float64bits(metres * float64(candidates[i].setting) * p.favour(i)), Item: i}
	}
	middle, across := between(p.area.Low, p.area.High, 0.5), plane.Distance(p.area.Low, p.area.High)+p.berth+1
	room := make([]float64, len(candidates))
	for i, at := range candidates {
		room[i] = across + plane.Distance(at.point, middle)
		queue.Push(rank(int32(i), room[i]))
	}
	for n > 0 && len(queue) > 0 {
		i := queue.Pop()
		switch now := p.solitude(candidates[i].point, room[i]); {
		case now < p.berth+offWall:
		case now < room[i]:
			room[i] = now
			queue.Push(rank(i, now))
		case take(candidates[i]):
			n--
		}
	}
}

// favour lets each seed but the first prefer other candidates.
func (p *proposal) favour(candidate int32) float64 {
	if p.seed == 0 {
		return 1
	}
	return 1 + float64(rand.NewPCG(p.seed, uint64(candidate)).Uint64()%1000)/500
}

// solitude returns the distance to the nearest place, if that is less than most.
func (p *proposal) solitude(at point, most float64) float64 {
	others := p.everyPlace
	if squares := 2*most/p.pitch + 1; 10*squares*squares < float64(len(others)) {
		others = p.places.near(at, at, most)
	}
	for _, other := range others {
		most = min(most, plane.Distance(at, other.At))
	}
	return most
}

// bays adds up to n places that are clear of the lanes, each on a straight spur. It returns their nodes.
func (p *proposal) bays(n int, berth float64) (nodes []int) {
	if n == 0 {
		return nil
	}
	p.spread(p.candidates(), n, func(c candidate) bool {
		at := c.point
		if _, crowded := p.nearest(at, max(berth, p.apart)+touch); crowded || !p.fits(at, at, p.floor.Disc) {
			return false
		}
		place := Place{At: point{X: at.X, Y: at.Y, Yaw: at.Yaw + math.Pi}, Face: c.setting == atFlatWall, Berth: berth}
		foot, found := p.spur(place)
		if !found {
			return false
		}
		if awkward := p.awkwardness(place, foot); awkward > p.apart || awkward > 0 && c.setting != inTheOpen {
			return false
		}
		p.addPlace(place)
		nodes = append(nodes, p.attach(place))
		return true
	})
	return nodes
}

// onLanes adds up to n stations on the lanes themselves, at dead ends first.
func (p *proposal) onLanes(n int) (nodes []int) {
	if n == 0 {
		return nil
	}
	var ends, along, junctions []candidate
	for _, node := range p.nodes {
		switch len(node.next) {
		case 0:
		case 1:
			ends = append(ends, candidate{node.at, inTheOpen})
		case 2:
			along = append(along, candidate{node.at, inTheOpen})
		default:
			junctions = append(junctions, candidate{node.at, inTheOpen})
		}
	}
	for _, l := range p.lanes() {
		for i, steps := 1, int(p.span(l[0], l[1])/p.apart); i < steps; i++ {
			along = append(along, candidate{rounded(between(p.at(l[0]), p.at(l[1]), float64(i)/float64(steps))), inTheOpen})
		}
	}
	for _, candidates := range [][]candidate{ends, along, junctions} {
		p.spread(candidates, n-len(nodes), func(c candidate) bool {
			p.addPlace(Place{At: c.point})
			nodes = append(nodes, p.attach(Place{At: c.point}))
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
	patience := 6000 // refusals, which are slow
	p.spread(p.candidates(), n-len(parking), func(c candidate) bool {
		at := c.point
		place := Place{At: point{X: at.X, Y: at.Y, Yaw: at.Yaw + math.Pi}, Face: c.setting == atFlatWall, Berth: p.berth}
		if patience == 0 || !p.fits(at, at, p.floor.Disc) {
			return false
		}
		if p.blocks(place) {
			patience--
			return false
		}
		p.addPlace(place)
		p.field.reserve(place)
		parking = append(parking, place)
		return true
	})
	return parking
}

// blocks reports whether a new berth would part the open floor round it, or shut in a place.
func (p *proposal) blocks(place Place) bool {
	fl := p.floor
	inner, outer := place.Berth+fl.Resolution, 2*place.Berth+p.pitch
	var window, rim []pixel
	if p.marks == nil {
		p.marks = make([]mark, fl.Size())
	}
	fl.Around(place.At, outer, func(px pixel, distance float64) {
		if p.field.open(px) && distance > inner {
			if p.marks[px], window = inWindow, append(window, px); distance < inner+1.5*fl.Resolution {
				rim = append(rim, px)
			}
		}
	})
	defer func() {
		for _, px := range window {
			p.marks[px] = 0
		}
	}()
	if len(rim) == 0 {
		return true
	}
	// Flood from one pixel of the rim. What is left of the rim was joined to it only through the berth.
	p.marks[rim[0]] = flooded
	for stack := []pixel{rim[0]}; len(stack) > 0; {
		px := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		steps, allAllowed := fl.Open(px)
		for i := range steps {
			if next := px + steps[i].Offset; p.marks[next] == inWindow && (allAllowed || fl.Allows(px, steps[i])) {
				p.marks[next], stack = flooded, append(stack, next)
			}
		}
	}
	if slices.ContainsFunc(rim, func(px pixel) bool { return p.marks[px] != flooded }) {
		return true
	}
	for _, other := range append(p.places.near(place.At, place.At, place.Berth+p.widest), place) {
		if plane.Distance(other.At, place.At) < place.Berth+p.widest+fl.Resolution && !p.hasExit(other, place) {
			return true
		}
	}
	return false
}

// hasExit reports whether a straight spur leads from a place to a flooded pixel, past all berths and one more.
func (p *proposal) hasExit(from, added Place) bool {
	for i := range 16 {
		gate := ahead(from.At, from.At.Yaw+float64(i)*math.Pi/8, max(from.Berth, p.apart)+2*p.floor.Resolution)
		if p.marks[p.floor.Pixel(gate)] == flooded && p.awkwardness(from, gate) < math.Inf(1) &&
			(from == added || plane.OffLine(added.At, from.At, gate) >= added.Berth) {
			return true
		}
	}
	return false
}
