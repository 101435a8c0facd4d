package testsite

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Lanes returns a well-formed site of lanes at any angle. They cross without a node, pass nearer than two robots are wide,
// merge at acute angles, and include one-way loops, curves and very short lanes. Some sites have several kinds of robot,
// or two levels that overlap in plan.
//
// The site has so many robots and stations, and at least two of each. The robots start on parking, and each level has
// spare parking besides. Every kind can reach the first two stations of a level, and the spare parking.
func Lanes(random *rand.Rand, robots, stations, spare int) *planning.Site {
	robots, stations = max(robots, 2), max(stations, 2)
	kinds, levels := drawKinds(random), []string{""}
	if robots >= 3 && stations >= 4 && random.IntN(4) == 0 {
		levels = []string{"ground", "upper"}
	}
	for tries := 1; ; tries++ {
		if tries%20 == 0 { // these kinds hardly fit together
			kinds = drawKinds(random)
		}
		draft, complete := &planning.Site{Kinds: kinds, CellSize: lanegraph.PieceLength(kinds[0])}, true
		var floors []*laneFloor // by station
		for i, name := range levels {
			share := func(total int) int { return (total + len(levels) - 1 - i) / len(levels) }
			floor := newLaneFloor(random, draft, name)
			floor.drawLanes(share(robots) + share(stations) + spare)
			complete = complete && floor.furnish(share(robots), share(stations), spare)
			floors = append(floors, slices.Repeat([]*laneFloor{floor}, share(stations))...)
		}
		if !complete {
			continue
		}
		if site := mend(random, draft, floors); site != nil {
			return site
		}
	}
}

// mend moves the stations that have flaws until none has, so that hard lanes are kept. It returns nil if that does not help.
func mend(random *rand.Rand, draft *planning.Site, floors []*laneFloor) *planning.Site {
	origin, reach := oneOf(random, draft.Nodes...), oneOf(random, 0, 0.3, 3, 3, 100, 5000) // on a lane, near the lanes, or far away
	dx, dy := between(random, -reach, reach)-origin.X, between(random, -reach, reach)-origin.Y
	for range 4 + len(floors) {
		site := settle(draft, dx, dy)
		if _, err := site.Graph(); err != nil {
			return nil
		}
		flaws := site.Flaws()
		if len(flaws) == 0 {
			return site
		}
		for _, flaw := range flaws {
			i := slices.IndexFunc(site.Stations, func(s planning.Station) bool { return s.At == flaw.At })
			if i < 0 || !floors[i].placeStation(i, i-slices.Index(floors, floors[i]) >= 2) {
				return nil
			}
		}
	}
	return nil
}

func between(random *rand.Rand, low, high float64) float64 { return low + (high-low)*random.Float64() }

func oneOf[T any](random *rand.Rand, from ...T) T { return from[random.IntN(len(from))] }

func drawKinds(random *rand.Rand) []model.Kind {
	kinds := []model.Kind{{Name: model.DefaultKind, RobotRadius: oneOf(random, 0.22, 0.3, 0.3, 0.4), Tolerance: oneOf(random, 0.1, 0.15)}}
	others := []model.Kind{
		{Name: "tugger", RobotRadius: between(random, 0.45, 0.7), Tolerance: oneOf(random, 0.15, 0.2), Speed: oneOf(random, 0.5, 0.7), TurnRate: oneOf(random, 0, 1.0), Acceleration: oneOf(random, 0, 0.5)},
		{Name: "runner", RobotRadius: between(random, 0.15, 0.25), Tolerance: oneOf(random, 0.1, 0.12), Speed: oneOf(random, 0, 1.2, 1.6), Acceleration: oneOf(random, 0, 1.5)},
	}
	for _, i := range random.Perm(len(others))[:oneOf(random, 0, 0, 1, 1, 2)] {
		kinds = append(kinds, others[i])
	}
	return kinds
}

// settle returns a draft as a site, moved by some metres. In a draft, the X of each place is the number of its node.
func settle(draft *planning.Site, dx, dy float64) *planning.Site {
	site := new(*draft)
	site.Nodes, site.Stations, site.Parking, site.Robots = slices.Clone(site.Nodes), slices.Clone(site.Stations), slices.Clone(site.Parking), slices.Clone(site.Robots)
	for i := range site.Nodes {
		site.Nodes[i].X, site.Nodes[i].Y = site.Nodes[i].X+dx, site.Nodes[i].Y+dy
	}
	points := lanegraph.Points(site.Nodes)
	for i := range site.Stations {
		site.Stations[i].At = points[site.Stations[i].At.X]
	}
	for i := range site.Parking {
		site.Parking[i].At = points[site.Parking[i].At.X]
	}
	for i := range site.Robots {
		site.Robots[i].Start = points[site.Robots[i].Start.X]
	}
	return site
}

// laneFloor draws one level of a site. It knows nodes by their numbers in the site.
type laneFloor struct {
	random  *rand.Rand
	site    *planning.Site
	level   string
	width   float64  // the room that two of the largest robots need to pass
	lanes   [][2]int // all of this level
	through []int    // nodes that every kind can reach and leave
	parked  []int
	onLanes float64 // the share of the stations that are on through lanes
}

func newLaneFloor(random *rand.Rand, site *planning.Site, level string) *laneFloor {
	f := &laneFloor{random: random, site: site, level: level, onLanes: oneOf(random, 0, 0.4, 0.4, 0.8)}
	for _, k := range site.Kinds {
		f.width = max(f.width, 2*(k.RobotRadius+k.Tolerance))
	}
	return f
}

func (f *laneFloor) chance(p float64) bool { return f.random.Float64() < p }

func (f *laneFloor) at(node int) plane.Pose {
	return plane.Pose{X: f.site.Nodes[node].X, Y: f.site.Nodes[node].Y}
}

func (f *laneFloor) node(at plane.Pose) int {
	n := len(f.site.Nodes)
	f.site.Nodes = append(f.site.Nodes, model.Node{Name: fmt.Sprint("n", n), X: at.X, Y: at.Y, Level: f.level})
	return n
}

// join adds lanes like the given one along some nodes.
func (f *laneFloor) join(like model.Lane, nodes ...int) {
	for i, to := range nodes[1:] {
		like.From, like.To = f.site.Nodes[nodes[i]].Name, f.site.Nodes[to].Name
		f.site.Lanes, f.lanes = append(f.site.Lanes, like), append(f.lanes, [2]int{nodes[i], to})
	}
}

// drawLanes draws a ring or an open aisle that all kinds may use, with chords and bypasses, large enough for so many places.
func (f *laneFloor) drawLanes(places int) {
	hubs := make([]int, 3+f.random.IntN(3)+places/5)
	radius, turn := f.width*between(f.random, 1.1, 1.9)*math.Sqrt(float64(places)+2), between(f.random, -math.Pi, math.Pi)
	for i := range hubs {
		angle := turn + 2*math.Pi*(float64(i)+between(f.random, -0.35, 0.35))/float64(len(hubs))
		x, y := plane.Rotate(radius*between(f.random, 0.5, 1.2), 0, angle)
		hubs[i] = f.node(plane.Pose{X: x, Y: y})
	}
	if f.chance(0.3) { // a figure of eight
		hubs[0], hubs[1] = hubs[1], hubs[0]
	}
	f.through = slices.Clone(hubs)
	open := f.chance(0.2)
	oneWay := oneOf(f.random, 0, 0, 0.5, 1)
	for i, from := range hubs {
		to := hubs[(i+1)%len(hubs)]
		if open && to == hubs[0] {
			break
		}
		f.way(from, to, model.Lane{OneWay: !open && f.chance(oneWay)})
		if f.chance(0.25) {
			f.bypass(from, to)
		}
	}
	for range f.random.IntN(2 + len(hubs)/2) {
		if from, to := oneOf(f.random, f.through...), oneOf(f.random, hubs...); plane.Distance(f.at(from), f.at(to)) > f.width {
			f.way(from, to, model.Lane{OneWay: f.chance(0.4), Kinds: f.someKinds(0.4, "")})
		}
	}
}

// someKinds returns, with a probability, a list of kinds that lacks one. It never lacks the one that is named.
func (f *laneFloor) someKinds(probability float64, kept string) (names []string) {
	barred := oneOf(f.random, f.site.Kinds...).Name
	if !f.chance(probability) || barred == kept {
		return nil
	}
	for _, k := range f.site.Kinds {
		if k.Name != barred {
			names = append(names, k.Name)
		}
	}
	return names
}

// beside returns the point a share of the way from one node to another, and so far to the left.
func (f *laneFloor) beside(from, to int, share, left float64) plane.Pose {
	a, b := f.at(from), f.at(to)
	a.Yaw = plane.Bearing(a, b)
	return plane.Compose(a, plane.Pose{X: share * plane.Distance(a, b), Y: left})
}

// way joins two nodes by a straight lane, a curve, or a lane with a very short one in it.
func (f *laneFloor) way(from, to int, like model.Lane) {
	length, nodes := plane.Distance(f.at(from), f.at(to)), []int{from}
	add := func(share, left float64) { nodes = append(nodes, f.node(f.beside(from, to, share, left))) }
	switch f.random.IntN(5) {
	case 0:
		parts, bulge := min(14, 2+int(length/between(f.random, 0.2, 0.9))), between(f.random, -0.35, 0.35)*length
		for i := 1; i < parts; i++ {
			share := float64(i) / float64(parts)
			add(share, bulge*math.Sin(math.Pi*share))
		}
	case 1:
		short := min(between(f.random, 0.03, 0.3), length/4)
		share := oneOf(f.random, 0, between(f.random, 0.2, 0.7))
		if share > 0 {
			add(share, 0)
		}
		add(share+short/length, oneOf(f.random, 0, between(f.random, -short, short)))
	case 2:
		add(between(f.random, 0.3, 0.7), 0)
	}
	if like.Kinds == nil {
		f.through = append(f.through, nodes[1:]...)
	}
	if f.chance(0.25) {
		like.Speed = oneOf(f.random, 0.3, 0.5, 0.8)
	}
	f.join(like, append(nodes, to)...)
}

// bypass adds a second way that forks and merges at acute angles. It is often too near for robots to pass each other.
func (f *laneFloor) bypass(from, to int) {
	left := oneOf(f.random, -1, 1.0) * f.width * between(f.random, 0.25, 1.3)
	a, b := f.node(f.beside(from, to, between(f.random, 0.15, 0.4), left)), f.node(f.beside(from, to, between(f.random, 0.6, 0.85), left))
	like := model.Lane{OneWay: f.chance(0.6), Kinds: f.someKinds(0.3, "")}
	if like.Kinds == nil {
		f.through = append(f.through, a, b)
	}
	f.join(like, to, b, a, from)
}

// spur adds a dead end that stays clear of all parking, and returns its last node. If it is for parking, that node is clear of all lanes.
func (f *laneFloor) spur(kinds []string, forParking bool) (end int, found bool) {
	for range 200 {
		root := oneOf(f.random, f.through...)
		from := f.at(root)
		from.Yaw = between(f.random, -math.Pi, math.Pi)
		to := plane.Compose(from, plane.Pose{X: f.width * between(f.random, 0.4, 2.6)})
		tooNear := func(p, a, b plane.Pose) bool { return plane.OffLine(p, a, b) < f.width+0.01 }
		if slices.ContainsFunc(f.parked, func(n int) bool { return tooNear(f.at(n), from, to) }) ||
			forParking && slices.ContainsFunc(f.lanes, func(l [2]int) bool { return tooNear(to, f.at(l[0]), f.at(l[1])) }) {
			continue
		}
		end = f.node(to)
		f.join(model.Lane{Kinds: kinds, Speed: oneOf(f.random, 0, 0, 0, 0.4)}, root, end)
		return end, true
	}
	return 0, false
}

func (f *laneFloor) heading(probability float64) (face bool, yaw float64) {
	if f.chance(probability) {
		return true, between(f.random, -math.Pi, math.Pi)
	}
	return false, 0
}

// placeStation puts one of the site's stations on a through lane or on a spur. An exclusive one may be out of some kind's reach.
func (f *laneFloor) placeStation(i int, mayBeExclusive bool) (found bool) {
	node, found := oneOf(f.random, f.through...), true
	if !f.chance(f.onLanes) || slices.ContainsFunc(f.site.Stations, func(s planning.Station) bool { return s.At.X == node }) {
		var kinds []string
		if mayBeExclusive {
			kinds = f.someKinds(0.25, "")
		}
		node, found = f.spur(kinds, false)
	}
	f.site.Stations[i].At.X = node
	return found
}

// furnish adds stations, parking and robots, and reports whether there was room for them.
func (f *laneFloor) furnish(robots, stations, spare int) bool {
	site := f.site
	for i := range stations {
		s := planning.Station{Name: fmt.Sprint("s", len(site.Stations)), At: planning.Point{X: -1}, Pickup: true, Delivery: true}
		s.Face, s.Yaw = f.heading(0.4)
		if site.Stations = append(site.Stations, s); !f.placeStation(len(site.Stations)-1, i >= 2) {
			return false
		}
	}
	for i := range robots + spare {
		kind, kinds := oneOf(f.random, site.Kinds...).Name, []string(nil)
		if i < robots {
			kinds = f.someKinds(0.2, kind)
		}
		node, found := f.spur(kinds, true)
		if !found {
			return false
		}
		p := planning.Parking{Name: fmt.Sprint("p", len(site.Parking)), At: planning.Point{X: node}, Charger: f.chance(0.2)}
		p.Face, p.Yaw = f.heading(0.25)
		site.Parking, f.parked = append(site.Parking, p), append(f.parked, node)
		if kind == model.DefaultKind {
			kind = ""
		}
		if i < robots {
			site.Robots = append(site.Robots, planning.Robot{Name: fmt.Sprint("r", len(site.Robots)), Start: p.At, Yaw: between(f.random, -math.Pi, math.Pi), Kind: kind})
		}
	}
	return true
}
