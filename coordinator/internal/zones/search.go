package zones

import (
	"slices"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/timing"
	"github.com/tokenfleet/tokenfleet/internal/minheap"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/planning"
)

const stepCost = int32(planning.StepCost)

// node is the robot on one waypoint, during one of the waypoint's safe intervals.
type node struct {
	leg     *leg // by which it came; nil at the start, and after a stop
	yaw     float64
	cell    cell
	time    step  // when it is there, any dwell included
	end     step  // when it must have arrived clear of the waypoint's zones
	cost    int32 // since the start
	togo    step  // a lower bound on the time to the last stop or, after that, to a place of rest
	parent  int32
	sibling int32 // another node of the same waypoint
	stage   uint8 // stops made
	dead    bool  // a better node has replaced it
}

// Search is A* over safe intervals, as planning.Search is. A leg needs a free interval in all of its zones.
type Search struct {
	token     *Token
	distances *Distances
	facing    func(cell) (yaw float64, must bool)
	exits     [][]exits // by kind and waypoint; worked out when first needed
	expanded  int

	q        planning.Query
	kind     int
	motion   *timing.Motion
	gaps     gaps
	tables   [planning.MaxStops + 1][]uint16
	after    [planning.MaxStops]step // the least time from reaching a stop to being done with the last
	deadline [planning.MaxStops]step // when someone else sets off to rest on a stop
	soonest  step                    // before which the last stop cannot be done
	greed    int32                   // the weight of the heuristic, in units of 1/StepCost

	nodes []node
	first []int32 // by waypoint: its newest node, valid only if that node names the waypoint
	open  minheap.Heap
	tail  []planning.Visit
}

// NewSearch returns a search through the given token. Facing gives the heading that a robot must have at a stop.
func NewSearch(token *Token, distances *Distances, facing func(cell) (yaw float64, must bool)) *Search {
	return &Search{
		token: token, distances: distances, facing: facing,
		exits: make([][]exits, len(token.rules.Kinds())), first: make([]int32, token.rules.Waypoints()),
	}
}

// Expanded counts the nodes expanded by all searches so far: the measure of work done.
func (s *Search) Expanded() int { return s.expanded }

// Find returns the tail that is done with its last stop soonest and meets no other path, or, for a query without stops,
// one that soon comes to rest. The robot starts with the given yaw. The query's Heading and Turn are not used.
func (s *Search) Find(q planning.Query, yaw float64) (planning.Found, bool) {
	if !s.begin(q, yaw) {
		return planning.Found{}, false
	}
	for count, hurry := 1, q.Haste; len(s.open) > 0; {
		id := s.open.Pop()
		n := s.nodes[id]
		if n.dead {
			continue
		}
		if int(n.stage) == len(q.Stops) && n.end == forever && !s.token.Barred(n.cell, s.kind) && (q.Rest == nil || q.Rest(n.cell)) {
			return s.trace(id), true
		}
		s.expanded++
		if count++; count == q.Limit {
			break
		}
		s.expand(id, &n)
		if count == hurry {
			hurry += q.Haste
			s.hurry()
		}
	}
	return planning.Found{}, false
}

// Follow returns a tail along the given waypoints, which may go against one-way lanes. The first is the robot's base,
// and it rests on the last. The query has no stops.
func (s *Search) Follow(q planning.Query, yaw float64, way []cell) (planning.Found, bool) {
	s.begin(q, yaw)
	moves := make([]*lanegraph.Move, len(way)-1)
	for i := range moves {
		move, _ := s.token.rules.Link(way[i], way[i+1], s.kind)
		moves[i] = &move
	}
	if l, start := newLeg(s.token.rules, s.motion, moves, s.kind), s.nodes[0]; !s.barred(&l) {
		s.drive(0, &start, &l)
	}
	if last := len(s.nodes) - 1; last > 0 && s.nodes[last].end == forever {
		return s.trace(int32(last)), true
	}
	return planning.Found{}, false
}

func (s *Search) begin(q planning.Query, yaw float64) bool {
	s.q, s.nodes, s.open, s.greed, s.soonest = q, s.nodes[:0], s.open[:0], stepCost, 0
	s.kind, s.gaps = s.token.routes[q.Robot].kind, s.token.gaps(q.Robot, q.Gap)
	if s.motion = s.token.clock.Of(s.kind); s.exits[s.kind] == nil {
		s.exits[s.kind] = make([]exits, len(s.first))
	}
	s.tables[len(q.Stops)] = s.distances.toRest(s.kind)
	var after step
	for i, stop := range slices.Backward(q.Stops) {
		s.tables[i], s.after[i] = s.distances.To(s.kind, stop.Cell), after+stop.Dwell
		if i > 0 {
			after = s.after[i] + step(s.tables[i][q.Stops[i-1].Cell])
		}
		if !s.foresee(i) {
			return false
		}
	}
	base := s.token.Tail(q.Robot)[0].Cell
	s.add(node{cell: base, time: q.Start, end: s.gaps.until(s.token.rules.Zones(base, s.kind), always), parent: -1, yaw: yaw})
	return true
}

// foresee looks at the other paths through a stop, and reports whether it can be made at all.
func (s *Search) foresee(i int) bool {
	stop, final := s.q.Stops[i], s.final(i)
	s.deadline[i] = forever
	for _, zone := range s.token.rules.Zones(stop.Cell, s.kind) {
		for _, other := range s.token.slots[zone] {
			switch {
			case int(other.robot) == s.q.Robot:
			case other.to == forever && final:
				return false
			case other.to == forever:
				s.deadline[i] = min(s.deadline[i], max(s.q.Start, other.from))
			case final:
				s.soonest = max(s.soonest, other.to+s.gaps.gap+stop.Dwell)
			}
		}
	}
	return true
}

// final reports whether the path must end at a stop.
func (s *Search) final(stop int) bool { return s.q.Rest == nil && stop == len(s.q.Stops)-1 }

func (s *Search) expand(id int32, n *node) {
	if stage := int(n.stage); stage < len(s.q.Stops) && s.q.Stops[stage].Cell == n.cell {
		stopped := *n
		stopped.leg, stopped.parent, stopped.stage, stopped.time = nil, id, n.stage+1, n.time+s.q.Stops[stage].Dwell
		if yaw, must := s.facing(n.cell); must {
			stopped.yaw, stopped.time = yaw, stopped.time+turning(s.motion, n.yaw, yaw)
		}
		if stopped.cost += (stopped.time - n.time) * stepCost; stopped.time <= n.end && (!s.final(stage) || n.end == forever) {
			s.add(stopped)
		}
	}
	known := &s.exits[s.kind][n.cell]
	if known.legs == nil {
		*known = legsFrom(s.token.rules, s.motion, n.cell, s.kind, nil)
	}
	// Where there are too many legs to list, the one that is open may be missing.
	if !s.driveAll(id, n, known.legs) && !known.all && n.end == forever {
		legs := legsFrom(s.token.rules, s.motion, n.cell, s.kind, s.staysOpen).legs
		s.expanded += len(legs)
		s.driveAll(id, n, legs)
	}
}

// driveAll reports whether each of the legs could be driven.
func (s *Search) driveAll(id int32, n *node, legs []leg) (each bool) {
	each = true
	for i := range legs {
		each = !s.barred(&legs[i]) && s.drive(id, n, &legs[i]) && each
	}
	return each
}

// staysOpen reports whether a move is neither barred, nor near the end of another path.
func (s *Search) staysOpen(m *lanegraph.Move) bool {
	return !s.token.Barred(m.To, s.kind) && !s.token.Barred(m.Piece, s.kind) && s.token.Rester(m.Piece, s.q.Robot) == planning.Nobody
}

func (s *Search) barred(l *leg) bool {
	barred := s.token.barred[s.kind]
	for _, m := range l.moves {
		if barred[m.To] > 0 || barred[m.Piece] > 0 {
			return true
		}
	}
	return false
}

// drive adds a node for each safe interval at the end of a leg that the robot can get into. It reports whether there is any.
func (s *Search) drive(id int32, n *node, l *leg) (some bool) {
	last := l.last()
	for depart := n.time + turning(s.motion, n.yaw, l.moves[0].Yaw); ; {
		free, ok := s.gaps.window(l.zones, depart, l.steps, n.end)
		if !ok {
			return some
		}
		var risk int32
		if depart = max(depart, free.from); s.q.Risk != nil && int(n.stage) < len(s.q.Stops) {
			depart, risk = s.gaps.safest(s.q.Risk, free, depart, l.steps)
		}
		child := node{leg: l, yaw: last.Yaw, cell: last.To, time: depart + l.steps, end: free.to, parent: id, stage: n.stage}
		if child.cost = n.cost + (child.time-n.time)*stepCost + risk; free.to != forever {
			child.end = s.gaps.until(s.token.rules.Zones(last.To, s.kind), child.time)
		}
		if s.add(child); child.end >= n.end {
			return true
		}
		depart, some = child.end, true
	}
}

// add keeps a node unless it is hopeless, or another in its interval is as far on at no more cost.
func (s *Search) add(n node) {
	if !s.estimate(&n) {
		return
	}
	n.sibling = s.first[n.cell]
	if int(n.sibling) >= len(s.nodes) || s.nodes[n.sibling].cell != n.cell {
		n.sibling = -1
	}
	for id := n.sibling; id >= 0; id = s.nodes[id].sibling {
		other := &s.nodes[id]
		if other.end != n.end {
			continue
		}
		var turn int32 // the most that one of the two headings can save over the other
		if other.yaw != n.yaw {
			turn = s.motion.Turning(angle(other.yaw, n.yaw)+timing.Gentle) * stepCost
		}
		if other.stage >= n.stage && other.cost+turn <= n.cost {
			return
		}
		if n.stage >= other.stage && n.cost+turn <= other.cost {
			other.dead = true
		}
	}
	id := int32(len(s.nodes))
	s.nodes, s.first[n.cell] = append(s.nodes, n), id
	s.open.Push(minheap.Entry{Rank: s.rank(&n), Item: id})
}

// estimate sets a node's time to go, and reports whether it can still make its stops.
func (s *Search) estimate(n *node) bool {
	distance := step(s.tables[n.stage][n.cell])
	if int(n.stage) == len(s.q.Stops) {
		n.togo = distance % planning.NoWay // with no way to a place of rest, the query may still accept another place
		return true
	}
	if n.togo = distance + s.after[n.stage]; distance == 0 {
		if yaw, must := s.facing(n.cell); must {
			n.togo += turning(s.motion, n.yaw, yaw)
		}
	}
	return distance != planning.NoWay && n.time+distance <= s.deadline[n.stage] &&
		(s.q.Below == 0 || planning.Cost(s.q.Start+n.togo)*planning.StepCost+planning.Cost(n.cost) < s.q.Below)
}

// rank orders the open nodes: by estimated cost, then nearest to the goal. A node past the last stop comes before all others,
// as the way on to a resting place costs nothing and only has to exist.
func (s *Search) rank(n *node) uint64 {
	estimate := int64(n.cost) + int64(n.togo)*int64(s.greed)
	if int(n.stage) == len(s.q.Stops) {
		return uint64(estimate)<<20 | uint64(n.togo)
	}
	return 1<<62 | uint64(max(estimate, int64(s.soonest-s.q.Start)*int64(stepCost)))<<20 | uint64(n.togo)
}

// hurry makes the search greedier. It stays complete.
func (s *Search) hurry() {
	s.greed = min(s.greed+s.greed/8, 4*stepCost)
	open := s.open
	s.open = s.open[:0]
	for _, e := range open {
		if n := &s.nodes[e.Item]; !n.dead {
			s.open.Push(minheap.Entry{Rank: s.rank(n), Item: e.Item})
		}
	}
}

func (s *Search) trace(id int32) planning.Found {
	var chain []*node
	for ; id >= 0; id = s.nodes[id].parent {
		chain = append(chain, &s.nodes[id])
	}
	slices.Reverse(chain)
	start := planning.Cost(s.q.Start) * planning.StepCost
	found := planning.Found{Tail: append(s.tail[:0], planning.Visit{Cell: chain[0].cell, Enter: s.q.Start})}
	found.Cost = start + planning.Cost(chain[len(chain)-1].cost)
	for i, n := range chain[1:] {
		before, here := chain[i], &found.Tail[len(found.Tail)-1]
		if n.leg == nil {
			here.Stay, found.Stops[before.stage] = here.Stay+n.time-before.time, len(found.Tail)-1
			found.Cost = start + planning.Cost(n.cost)
			continue
		}
		here.Stay += turning(s.motion, before.yaw, n.leg.moves[0].Yaw)
		time := n.time - n.leg.steps
		here.Wait = time - here.Enter - here.Stay
		for j, m := range n.leg.moves {
			visit := planning.Visit{Cell: m.To, Enter: time + s.motion.Move(m.Length, m.Speed)}
			if j+1 < len(n.leg.moves) {
				visit.Stay = turning(s.motion, m.Yaw, n.leg.moves[j+1].Yaw)
			}
			found.Tail, time = append(found.Tail, visit), visit.Enter+visit.Stay
		}
	}
	s.tail = found.Tail
	return found
}
