package routegraph

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// spot is where a station or parking can be proposed. There is no map to show other floor, so it is a node or a point on a lane.
type spot struct {
	node model.Node // has no name if it is on a lane
	lane [2]string  // the lane's nodes, sorted
	at   planning.Point
	cell lanegraph.Cell
	role role
}

type role int

// The roles, from the best for a proposal to the worst.
const (
	deadEnd role = iota
	through      // a node with two neighbours
	midLane      // the middle of a lane, or of one of its halves
	junction
	restOfLane // for stations only: a robot that is parked there blocks the same lane
)

func (s *spot) pose() plane.Pose { return plane.Pose{X: s.node.X, Y: s.node.Y} }

func laneKey(l model.Lane) [2]string { return [2]string{min(l.From, l.To), max(l.From, l.To)} }

// findSpots lists the spots in the part of each level where the default kind of robot works. None is in a lift or on a lane with a door.
func (p *proposal) findSpots() (spots []*spot) {
	g, works, seen := p.graph, p.homes(), map[planning.Point]bool{}
	add := func(s *spot) {
		if s.at = p.point(s.node); works(s.cell) && !seen[s.at] && s.node.Lift == "" {
			spots = append(spots, s)
		}
		seen[s.at] = true
	}
	doors := map[[2]string]bool{}
	var pairs [][2]string
	for _, lane := range p.site.Lanes {
		key := laneKey(lane)
		if _, known := doors[key]; !known {
			pairs = append(pairs, key)
		}
		doors[key] = doors[key] || lane.Door != ""
	}
	for i, n := range p.site.Nodes {
		s := &spot{node: n, cell: lanegraph.Cell(i), role: junction}
		if count := len(neighbours(g, s.cell)); count == 2 {
			s.role = through
		} else if count == 1 && standsClear(g, s.cell) {
			s.role = deadEnd
		}
		add(s)
	}
	for _, key := range pairs {
		from, to := g.Node(key[0]), g.Node(key[1])
		if doors[key] || p.site.Nodes[from].Lift != "" || p.site.Nodes[to].Lift != "" {
			continue
		}
		line := []plane.Pose{g.At(from), g.At(to)}
		cuts := resample(line, int(plane.Distance(line[0], line[1])/p.site.CellSize+1e-6))
		for i, cut := range cuts {
			at := toMillimetre(cut)
			s := &spot{node: model.Node{X: at.X, Y: at.Y, Level: p.site.Nodes[from].Level}, lane: key, role: restOfLane}
			if i == len(cuts)/4 || i == len(cuts)/2 || i == 3*len(cuts)/4 {
				s.role = midLane
			}
			if s.cell = g.Nearest(g.Level(from), 0, cut, millimetre); s.cell != lanegraph.NoCell && !g.IsPiece(s.cell) {
				add(s)
			}
		}
	}
	return spots
}

// homes tells whether a cell is in its level's strongly connected part with the most stations and parking, and then the most waypoints.
func (p *proposal) homes() func(lanegraph.Cell) bool {
	g := p.graph
	regions, votes := g.Regions(0, func(lanegraph.Cell) bool { return false }), map[int32]int{}
	for _, at := range p.endpoints() {
		votes[regions[g.Cell(at)]] += lanegraph.MaxWaypoints
	}
	best := map[int]int32{}
	for c := range lanegraph.Cell(g.Waypoints()) {
		if region := regions[c]; region != lanegraph.NoRegion {
			votes[region]++
			if old, known := best[g.Level(c)]; !known || votes[region] > votes[old] {
				best[g.Level(c)] = region
			}
		}
	}
	return func(c lanegraph.Cell) bool { return regions[c] != lanegraph.NoRegion && regions[c] == best[g.Level(c)] }
}

func (p *proposal) endpoints() (points []planning.Point) {
	for _, s := range p.site.Stations {
		points = append(points, s.At)
	}
	for _, s := range p.site.Parking {
		points = append(points, s.At)
	}
	return points
}

// scatter orders spots so that each of the first is as far as it can be from those before it. The rest come in a fixed random order.
func scatter(spots []*spot) []*spot {
	const first = 200
	rand.New(rand.NewPCG(1, 0)).Shuffle(len(spots), func(i, j int) { spots[i], spots[j] = spots[j], spots[i] })
	gaps := slices.Repeat([]float64{math.Inf(1)}, len(spots))
	for i := 1; i < min(first, len(spots)); i++ {
		last, farthest := spots[i-1], i
		for j := i; j < len(spots); j++ {
			if lanegraph.LevelOf(spots[j].at) == lanegraph.LevelOf(last.at) {
				gaps[j] = min(gaps[j], plane.Distance(spots[j].pose(), last.pose()))
			}
			if gaps[j] > gaps[farthest] {
				farthest = j
			}
		}
		spots[i], spots[farthest], gaps[farthest] = spots[farthest], spots[i], gaps[i]
	}
	return spots
}

// sortByTraffic puts first the spots where a parked robot would block the fewest of the shortest routes between stations.
func (p *proposal) sortByTraffic(spots []*spot, stations []lanegraph.Cell) {
	const sources = 32
	g := p.graph
	routes := make([]int, g.Size())
	for i := 0; i < len(stations); i += 1 + len(stations)/sources {
		parent, below := slices.Repeat([]lanegraph.Cell{lanegraph.NoCell}, g.Waypoints()), make([]int, g.Waypoints())
		for _, c := range stations {
			below[c] = 1
		}
		reached := []lanegraph.Cell{stations[i]}
		parent[stations[i]] = stations[i]
		for next := 0; next < len(reached); next++ {
			for _, m := range g.Moves(reached[next]) {
				if m.Kinds.Has(0) && parent[m.To] == lanegraph.NoCell {
					parent[m.To], reached = reached[next], append(reached, m.To)
				}
			}
		}
		for _, c := range slices.Backward(reached[1:]) {
			routes[c] += below[c]
			below[parent[c]] += below[c]
		}
	}
	blocked := map[*spot]int{}
	for _, s := range spots {
		for _, c := range shadow(g, s.cell) {
			blocked[s] = max(blocked[s], routes[c])
		}
	}
	slices.SortStableFunc(spots, func(a, b *spot) int { return cmp.Or(blocked[a]-blocked[b], int(a.role-b.role)) })
}

// shadow returns the cells on which a robot would touch one on the given cell.
func shadow(g *lanegraph.Graph, c lanegraph.Cell) []lanegraph.Cell {
	return g.Shadow(g.Level(c), g.At(c), g.At(c), g.Clearance(0))
}

// crowd marks the shadow of a cell.
func crowd(marks map[lanegraph.Cell]bool, g *lanegraph.Graph, c lanegraph.Cell) {
	for _, near := range shadow(g, c) {
		marks[near] = true
	}
}

// withNodes returns a copy of a site in which each spot on a lane is a node. It names those nodes.
func withNodes(site *planning.Site, graph *lanegraph.Graph, spots []*spot, name func() string) *planning.Site {
	result, cuts := *site, map[[2]string][]model.Node{}
	result.Nodes, result.Lanes = slices.Clone(site.Nodes), nil
	result.Stations, result.Parking = slices.Clone(site.Stations), slices.Clone(site.Parking)
	for _, s := range spots {
		if n := s.node; n.Name == "" {
			n.Name = name()
			result.Nodes, cuts[s.lane] = append(result.Nodes, n), append(cuts[s.lane], n)
		}
	}
	for _, lane := range site.Lanes {
		inside, start := cuts[laneKey(lane)], graph.At(graph.Node(lane.From))
		along := func(n model.Node) float64 { return plane.Distance(start, plane.Pose{X: n.X, Y: n.Y}) }
		slices.SortFunc(inside, func(a, b model.Node) int { return cmp.Compare(along(a), along(b)) })
		for _, n := range inside {
			part := lane
			part.To, lane.From = n.Name, n.Name
			result.Lanes = append(result.Lanes, part)
		}
		result.Lanes = append(result.Lanes, lane)
	}
	return &result
}
