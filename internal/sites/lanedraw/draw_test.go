package lanedraw

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/sites/floor"
	"github.com/tokenfleet/tokenfleet/internal/sites/occupancy"
)

// box is left, bottom, width and height.
type box [4]float64

func (b box) holds(x, y float64) bool { return x > b[0] && y > b[1] && x < b[0]+b[2] && y < b[1]+b[3] }

// building is a rectangle of floor with obstacles, turned about the map's origin.
type building struct {
	width, height, yaw, resolution float64
	obstacles                      []box
}

func (b building) request(disc float64) Request {
	m := &occupancy.Map{Resolution: b.resolution}
	var right, top float64
	for _, corner := range [][2]float64{{b.width, 0}, {0, b.height}, {b.width, b.height}} {
		x, y := plane.Rotate(corner[0], corner[1], b.yaw)
		m.OriginX, m.OriginY, right, top = min(m.OriginX, x), min(m.OriginY, y), max(right, x), max(top, y)
	}
	m.Width, m.Height = int((right-m.OriginX)/b.resolution)+2, int((top-m.OriginY)/b.resolution)+2
	m.Pixels = make([]occupancy.State, m.Width*m.Height)
	sin, cos := math.Sincos(b.yaw)
	for i := range m.Pixels {
		mapX, mapY := m.OriginX+(float64(i%m.Width)+0.5)*b.resolution, m.OriginY+(float64(i/m.Width)+0.5)*b.resolution
		x, y := mapX*cos+mapY*sin, mapY*cos-mapX*sin
		if !(box{0, 0, b.width, b.height}).holds(x, y) || slices.ContainsFunc(b.obstacles, func(o box) bool { return o.holds(x, y) }) {
			m.Pixels[i] = occupancy.Occupied
		}
	}
	f := floor.Measure(m, false).For(disc)
	return Request{Floor: f, Area: append(f.Areas, nil)[0]}
}

// inside returns a lane's ends in the building's own frame.
func (b building) inside(d *Drawing, l [2]int) (from, to point) {
	frame := plane.Invert(point{Yaw: b.yaw})
	return plane.Compose(frame, d.Nodes[l[0]]), plane.Compose(frame, d.Nodes[l[1]])
}

func TestACorridorHasTwoStraightLanesWhereThereIsRoom(t *testing.T) {
	for _, c := range []struct {
		width float64
		lanes int
	}{{1.2, 1}, {1.6, 1}, {2, 2}, {2.6, 2}} {
		for _, yaw := range []float64{0, math.Pi / 6} {
			b := building{width: 20, height: c.width, yaw: yaw, resolution: 0.05}
			d := Draw(b.request(0.4), 0)
			var offsets []float64 // of the lanes that cross the middle
			for _, l := range d.Lanes {
				if from, to := b.inside(d, l); min(from.X, to.X) < 10.3 && max(from.X, to.X) > 10.3 {
					if offsets = append(offsets, from.Y); math.Abs(from.Y-to.Y) > 0.03 {
						t.Errorf("width %v, yaw %v: the lane from %v to %v is not along the walls", c.width, yaw, from, to)
					}
				}
			}
			if len(offsets) != c.lanes {
				t.Fatalf("width %v, yaw %v: lanes at %v", c.width, yaw, offsets)
			}
			low, high := slices.Min(offsets), slices.Max(offsets)
			if math.Abs(low+high-c.width) > 0.12 || c.lanes == 2 && high-low < 0.8 || len(d.Nodes) > 10 {
				t.Errorf("width %v, yaw %v: lanes at %v, and %d nodes", c.width, yaw, offsets, len(d.Nodes))
			}
		}
	}
}

func TestLanesGoThroughTheMiddleOfDoors(t *testing.T) {
	for _, yaw := range []float64{0, 0.3, 0.9} {
		b := building{width: 16, height: 6, yaw: yaw, resolution: 0.05}
		var doors []float64
		for i := range 4 {
			left := 4 * float64(i)
			door := left + 0.9 + 0.67*float64(i)
			doors = append(doors, door)
			b.obstacles = append(b.obstacles, box{left - 0.1, 2, 0.1, 4}, box{left, 2, door - 0.475 - left, 0.1}, box{door + 0.475, 2, left + 4 - door - 0.475, 0.1})
		}
		d := Draw(b.request(0.4), 0)
		for _, door := range doors {
			if !slices.ContainsFunc(d.Lanes, func(l [2]int) bool {
				from, to := b.inside(d, l)
				return plane.OffLine(point{X: door, Y: 2.05}, from, to) < 0.06 && slant(plane.Bearing(from, to), math.Pi/2) < gentle
			}) {
				t.Errorf("yaw %v: no lane goes straight through the door at %v", yaw, door)
			}
		}
	}
}

func TestAHallHasDiagonals(t *testing.T) {
	b := building{width: 22, height: 18, yaw: 0.2, resolution: 0.1}
	d := Draw(b.request(0.4), 0)
	diagonals := 0
	for _, l := range d.Lanes {
		from, to := b.inside(d, l)
		if yaw := plane.Bearing(from, to); slant(yaw, 0) > sharp && slant(yaw, math.Pi/2) > sharp {
			diagonals++
		}
		if plane.Distance(from, to) < 0.8 {
			t.Errorf("the junctions at %v and %v are too close", from, to)
		}
	}
	if diagonals < 5 || diagonals > len(d.Lanes)/2 || d.Detour > 1.12 {
		t.Errorf("%d of %d lanes are diagonals, and the detour is %v", diagonals, len(d.Lanes), d.Detour)
	}
}

// randomRequest makes a floor with clutter and walls, and some places on it.
func randomRequest(rng *rand.Rand) Request {
	uniform := func(low, high float64) float64 { return low + (high-low)*rng.Float64() }
	b := building{width: uniform(3, 14), height: uniform(2, 10), yaw: uniform(0, 1.5) * float64(rng.IntN(2)), resolution: []float64{0.05, 0.1, 0.1}[rng.IntN(3)]}
	for range rng.IntN(int(b.width*b.height/3) + 1) {
		o := box{uniform(0, b.width), uniform(0, b.height), uniform(0.1, 1), uniform(0.1, 1)}
		if rng.IntN(3) == 0 {
			o[2+rng.IntN(2)] = uniform(1, 6)
		}
		b.obstacles = append(b.obstacles, o)
	}
	r := b.request(uniform(0.2, 0.6))
	if r.Area == nil || r.Area.SquareMetres < 0.5 {
		return randomRequest(rng)
	}
	r.Parking, r.Stations = rng.IntN(5), rng.IntN(5)
	for want := rng.IntN(4); len(r.Places) < want; {
		at := point{X: uniform(r.Area.Low.X, r.Area.High.X), Y: uniform(r.Area.Low.Y, r.Area.High.Y), Yaw: uniform(-3, 3)}
		if r.Floor.Clears(at, at, r.Floor.Disc) && r.Floor.AreaAt(at, r.Floor.Disc) == r.Area {
			r.Places = append(r.Places, Place{At: at, Face: rng.IntN(2) == 0, Berth: float64(rng.IntN(2)) * (2*r.Floor.Disc + 0.005)})
		}
	}
	return r
}

// faults lists the promises that a drawing breaks.
func faults(r Request, d *Drawing) (found []string) {
	faultf := func(format string, args ...any) { found = append(found, fmt.Sprintf(format, args...)) }
	g, seen := simple.NewUndirectedGraph(), map[point]bool{}
	for i, at := range d.Nodes {
		if g.AddNode(simple.Node(i)); seen[rounded(at)] {
			faultf("two nodes are at %v", at)
		}
		seen[rounded(at)] = true
	}
	for _, l := range d.Lanes {
		a, b := d.Nodes[l[0]], d.Nodes[l[1]]
		if g.SetEdge(simple.Edge{F: simple.Node(l[0]), T: simple.Node(l[1])}); !r.Floor.Clears(a, b, r.Floor.Squeeze-0.002) {
			faultf("the lane from %v to %v is too narrow", a, b)
		}
	}
	if parts := len(topo.ConnectedComponents(g)); parts != 1 || len(d.Lanes) == 0 {
		faultf("the %d lanes are in %d parts", len(d.Lanes), parts)
	}
	for i, p := range r.Places {
		if at := d.Nodes[d.Places[i]]; at.X != p.At.X || at.Y != p.At.Y {
			faultf("the place at %v has its node at %v", p.At, at)
		}
	}
	if len(r.Places) > 0 { // they may be anywhere, even in the only door
		return found
	}
	if d.Served < 0.95 {
		faultf("only %v is served", d.Served)
	}
	for _, u := range d.Parking {
		for _, l := range d.Lanes {
			if gap := plane.OffLine(d.Nodes[u], d.Nodes[l[0]], d.Nodes[l[1]]); gap < 2*r.Floor.Disc && l[0] != u && l[1] != u {
				faultf("a lane passes %v m from the parking at %v", gap, d.Nodes[u])
			}
		}
	}
	return found
}

func TestDrawingsKeepTheirPromises(t *testing.T) {
	for seed := range uint64(40) {
		r := randomRequest(rand.New(rand.NewPCG(seed, 0)))
		d := Draw(r, 0)
		if found := faults(r, d); len(found) > 0 {
			t.Errorf("seed %d: %q", seed, found)
		}
		if seed%10 == 0 && !reflect.DeepEqual(d, Draw(r, 0)) {
			t.Errorf("seed %d: a second drawing differs", seed)
		}
	}
}

func BenchmarkDraw(b *testing.B) {
	racks := building{width: 60, height: 45, yaw: 0.3, resolution: 0.05} // 4 megapixels
	for i := range 36 {
		racks.obstacles = append(racks.obstacles, box{3 + 14.5*float64(i%4), 3 + 3.6*float64(i/4), 11, 1.2})
	}
	r := racks.request(0.4)
	r.Parking, r.Stations = 20, 40
	for b.Loop() {
		Draw(r, 0)
	}
}
