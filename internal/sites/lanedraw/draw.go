// Package lanedraw draws lanes on the floor of a map.
//
// It works in these steps, each in a file of its own:
//
//  1. Streets. The largest rectangles of floor that lie along the walls get evenly spaced straight lanes.
//  2. Passages. Lanes that are near each other on the floor, but far apart along lanes, are joined. Floor that is far from
//     every lane gets a branch.
//  3. Diagonals and other shortcuts are added until driving along lanes is not much longer than driving freely.
//  4. Places are joined to the lanes, and more are proposed.
//
// Between the steps, tidy merges junctions that are close together and takes out needless bends.
// The same request always gives the same drawing.
package lanedraw

import (
	"cmp"
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/sites/floor"
)

// Serves is how far a robot may have to drive from a lane to any part of the floor, in metres.
const Serves = 1.5

const (
	// gentle is a bend that a robot takes without stopping, in radians.
	gentle = 0.28
	// sharp is the least angle between two lanes that meet. At less, they are in each other's way for too long.
	sharp = 0.45
)

// Place is a station, a parking or a robot's start, which must get a node exactly where it is.
type Place struct {
	At plane.Pose
	// Face says that robots stop with the heading At.Yaw, so they should arrive that way.
	Face bool
	// Berth is how far other lanes must keep away, for a place where robots rest. It is 0 for any other.
	Berth float64
}

// Request says what to draw. The disc must be able to drive from the area to each of the places.
type Request struct {
	Floor  *floor.Floor
	Area   *floor.Area
	Places []Place
	// Parking and Stations are how many more to propose.
	Parking, Stations int
	// Berth is that of proposed parking. It is at least the disc's diameter.
	Berth float64
}

// Drawing is a connected graph of straight lanes, for use in both directions.
type Drawing struct {
	// Nodes are in reading order. The Yaw of proposed parking is its way out.
	Nodes []plane.Pose
	Lanes [][2]int
	// Places has the node of each place of the request.
	Places []int
	// Parking and Stations are the nodes proposed. There may be fewer than were asked for.
	Parking, Stations []int
	// Served is the share of the area that is within Serves of a lane.
	Served float64
	// Detour estimates the distance between nodes along lanes, over their distance on the open floor.
	Detour float64
}

// drawer holds one drawing in progress.
type drawer struct {
	network
	floor      *floor.Floor
	area       *floor.Area
	directions []float64 // of the walls, each followed by the one at right angles to it
	field      *field
	places     squares[Place]
	everyPlace []Place
	widest     float64 // of the berths

	// In metres.
	apart   float64 // robots on lanes this far apart can pass each other
	comfort float64 // the room that a lane keeps from obstacles where it can
	inset   float64 // from the rim of open floor to the first lane: enough for parking at the wall
	pitch   float64 // the most between lanes on open floor
}

// Draw draws lanes. Seed 0 spreads the proposed places best. On a tight floor, another may find room for more.
func Draw(r Request, seed uint64) *Drawing {
	d := &drawer{floor: r.Floor, area: r.Area, apart: 2*r.Floor.Disc + 0.005, comfort: r.Floor.Disc + 0.25}
	d.inset, d.pitch = min(d.apart+0.17, Serves-0.15), max(2*Serves+0.5, 1.5*d.apart)
	for _, yaw := range r.Floor.Directions(r.Area) {
		d.directions = append(d.directions, yaw, yaw+math.Pi/2)
	}
	d.field = newField(d)
	r.Berth = max(r.Berth, d.apart)
	p := newProposal(d, r.Berth, seed)

	nodes, detour := d.drawAround(r.Places)
	parking := p.bays(r.Parking, r.Berth)
	if len(parking) < r.Parking { // lanes must give way
		all := slices.Concat(r.Places, p.claimParking(parking, r.Parking))
		nodes, detour = d.drawAround(all)
		nodes, parking = nodes[:len(r.Places)], slices.DeleteFunc(nodes[len(r.Places):], func(u int) bool { return d.inTheWay(u, r.Berth) })
	}
	stations := p.bays(r.Stations, 0)
	stations = append(stations, p.onLanes(r.Stations-len(stations))...)
	if places := slices.Concat(nodes, parking, stations); len(places) > len(d.lanes())/25 { // enough to matter
		d.shield(places)
		detour = d.shorten(d.newGauge(), fairDetour)
	}
	d.widen()
	return d.finish(&Drawing{Places: nodes, Parking: parking, Stations: stations, Detour: detour})
}

// drawAround starts afresh, and draws all the lanes. It returns the places' nodes.
func (d *drawer) drawAround(places []Place) (nodes []int, detour float64) {
	d.network = network{index: newSquares[lane](d.pitch)}
	d.places, d.everyPlace, d.widest = newSquares[Place](d.pitch), nil, d.apart
	for _, p := range places {
		d.addPlace(p)
	}
	d.field.shade(places)

	d.layStreets()
	d.trimStreets()
	if len(d.lanes()) == 0 {
		d.laySeed()
	}
	d.field.survey()
	d.openPassages()
	d.branchOut()
	d.openPassages()
	d.closeEnds()
	d.tidy()
	g := d.newGauge()
	d.layDiagonals()
	detour = d.shorten(g, goodDetour)

	if d.field.survey(); d.field.served() < enoughServed-0.015 { // tidying has drawn lanes back from some floor
		d.branchOut()
	}
	for _, p := range places {
		nodes = append(nodes, d.attach(p))
	}
	return nodes, detour
}

func (d *drawer) addPlace(p Place) {
	d.places.add(p.At, p.At, p)
	d.everyPlace, d.widest = append(d.everyPlace, p), max(d.widest, p.Berth)
}

// fits reports whether a lane from a to b has so much room, and keeps out of every berth.
func (d *drawer) fits(a, b point, room float64) bool {
	return d.floor.Clears(a, b, room) && !d.intrudes(a, b)
}

// intrudes reports whether a segment enters the berth of a place other than its own ends.
func (d *drawer) intrudes(a, b point) bool {
	return slices.ContainsFunc(d.places.near(a, b, d.widest), func(p Place) bool {
		return plane.OffLine(p.At, a, b) < p.Berth && (a == b || min(plane.Distance(p.At, a), plane.Distance(p.At, b)) > 0)
	})
}

// roomOn returns the least room along a segment, up to comfort. It is good to about half a pixel.
func (d *drawer) roomOn(a, b point) float64 {
	least, length := min(d.comfort, d.floor.Near(b)), plane.Distance(a, b)
	for done := 0.0; done < length && least > 0; {
		room := d.floor.Near(plane.Towards(a, b, done))
		least = min(least, room)
		done += max(d.floor.Resolution/2, room-least)
	}
	return least
}

// nearly returns the room to ask of a lane that should be about as roomy as something that has been measured.
func (d *drawer) nearly(room float64) float64 {
	disc := d.floor.Disc
	return max(disc, disc+0.7*(min(room, d.comfort)-disc)-d.floor.Resolution/2)
}

// finish numbers the nodes from the top of the map down, and measures what they serve.
func (d *drawer) finish(out *Drawing) *Drawing {
	var order []int
	for u := range d.nodes {
		if len(d.nodes[u].next) > 0 || d.nodes[u].fixed {
			order = append(order, u)
		}
	}
	slices.SortFunc(order, func(u, v int) int {
		a, b := d.at(u), d.at(v)
		return cmp.Or(cmp.Compare(math.Round(b.Y), math.Round(a.Y)), cmp.Compare(a.X, b.X), cmp.Compare(b.Y, a.Y))
	})
	number := make([]int, len(d.nodes))
	for i, u := range order {
		number[u], out.Nodes = i, append(out.Nodes, point{X: d.at(u).X, Y: d.at(u).Y})
	}
	for _, l := range d.lanes() {
		out.Lanes = append(out.Lanes, laneOf(number[l[0]], number[l[1]]))
	}
	slices.SortFunc(out.Lanes, func(l, m [2]int) int { return slices.Compare(l[:], m[:]) })
	for _, u := range out.Parking {
		if next := d.nodes[u].next; len(next) > 0 {
			out.Nodes[number[u]].Yaw = d.heading(u, next[0])
		}
	}
	for _, list := range [][]int{out.Places, out.Parking, out.Stations} {
		for i, u := range list {
			list[i] = number[u]
		}
	}
	slices.Sort(out.Parking)
	slices.Sort(out.Stations)
	if len(d.everyPlace) > 0 { // ways go round berths, and would seem longer than they are
		d.field.shade(nil)
	}
	d.field.survey()
	out.Served = d.field.served()
	return out
}
