package planning

import (
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/minheap"
)

// Stop is a cell that a path must call at.
type Stop struct {
	Cell  Cell
	Dwell Step
}

// MaxStops is the most stops that one search plans through: a pickup and a delivery.
const MaxStops = 2

// Query asks for a new tail for one robot's path.
type Query struct {
	Robot   int
	Start   Step      // when it is ready in its last held cell
	Heading Direction // which way it faces there
	Stops   []Stop
	// Rest says where the path may end, after its stops. If nil, it ends at the last stop.
	Rest func(Cell) bool
	// Gap is how many steps a cell stays empty between this robot and any other: k-TP's k.
	Gap Step
	// Turn is the time that a quarter turn and a half turn take; the second is at most twice the first.
	Turn [2]Step
	// Risk, if set, makes passing close to other robots cost something.
	Risk *Risk

	// The rest trade the best answer for time. Zero switches each off.

	Below Cost // only a path that costs less will do
	Haste int  // after this many expansions, settle for ever longer paths
	Limit int  // give up after this many expansions
}

// Cost is the step at which a path is done with its last stop, plus its risk, in fractions of a step.
type Cost int64

// StepCost is the cost of one step.
const StepCost Cost = 64

// Found is a search's answer. It is valid until the next search.
type Found struct {
	Tail  []Visit
	Stops [MaxStops]int // where in Tail the stops are
	Cost  Cost
}

// node is the robot in one cell, during one of the cell's safe intervals.
type node struct {
	cell    Cell
	time    Step  // when it is there, any dwell included
	end     Step  // the last step of the interval
	cost    int32 // since the start
	togo    Step  // a lower bound on the time to the last stop
	parent  int32
	sibling int32 // another node of the same cell
	stage   uint8 // stops made
	heading Direction
	dead    bool // a better node has replaced it
}

// Search is A* over safe intervals, through all of a query's stops at once and
// guided by true distances. A cell has finitely many intervals, so when there
// is no path it runs out of nodes and says so. Its memory is reused.
type Search struct {
	token     *Token
	distances *Distances
	expanded  int

	q        Query
	tables   [MaxStops][]uint16
	after    [MaxStops]Step // the least time from reaching a stop to being done with the last
	deadline [MaxStops]Step // when someone else comes to rest on a stop
	soonest  Step           // before which the last stop cannot be done
	greed    int32          // the weight of the heuristic, in units of 1/StepCost

	nodes []node
	first []int32 // per cell: its newest node, valid only if that node names the cell
	open  minheap.Heap
	tail  []Visit
}

// NewSearch returns a search through the given token.
func NewSearch(token *Token, distances *Distances) *Search {
	return &Search{token: token, distances: distances, first: make([]int32, token.grid.Size())}
}

// Expanded counts the nodes expanded by all searches so far: the measure of work done.
func (s *Search) Expanded() int { return s.expanded }

// Find returns the tail that is done with its last stop soonest and meets no
// other path, or, for a query without stops, that comes to rest soonest.
func (s *Search) Find(q Query) (Found, bool) {
	if !s.begin(q) {
		return Found{}, false
	}
	for count, hurry := 1, q.Haste; len(s.open) > 0; {
		id := s.open.Pop()
		n := s.nodes[id]
		if n.dead {
			continue
		}
		if int(n.stage) == len(q.Stops) && n.end == Forever && !s.token.Barred(n.cell) && (q.Rest == nil || q.Rest(n.cell)) {
			return s.trace(id), true
		}
		s.expanded++
		if count++; count == q.Limit {
			break
		}
		s.expand(id, n)
		if count == hurry {
			hurry += q.Haste
			s.hurry()
		}
	}
	return Found{}, false
}

func (s *Search) begin(q Query) bool {
	s.q, s.nodes, s.open, s.greed, s.soonest = q, s.nodes[:0], s.open[:0], int32(StepCost), 0
	var after Step
	for i, stop := range slices.Backward(q.Stops) {
		s.tables[i], s.deadline[i] = s.distances.To(stop.Cell), Forever
		s.after[i] = after + stop.Dwell
		if i > 0 {
			after = s.after[i] + Step(s.tables[i][q.Stops[i-1].Cell])
		}
		final := q.Rest == nil && i == len(q.Stops)-1
		for _, other := range s.token.slots[stop.Cell] {
			switch {
			case int(other.robot) == q.Robot:
			case other.leave == Forever && final:
				return false
			case other.leave == Forever:
				s.deadline[i] = min(s.deadline[i], max(q.Start, other.enter))
			case final:
				s.soonest = max(s.soonest, other.leave+1+q.Gap+stop.Dwell)
			}
		}
	}
	start := node{cell: s.token.Tail(q.Robot)[0].Cell, time: q.Start, end: Forever, parent: -1, heading: q.Heading}
	for _, other := range s.token.slots[start.cell] {
		if int(other.robot) != q.Robot {
			// A delay may have used up the gap. The robot is there all the same, and may leave at once.
			start.end = max(q.Start, other.enter-1-q.Gap)
			break
		}
	}
	s.add(start)
	return true
}

func (s *Search) expand(id int32, n node) {
	q := &s.q
	if int(n.stage) < len(q.Stops) && q.Stops[n.stage].Cell == n.cell {
		dwell, final := q.Stops[n.stage].Dwell, q.Rest == nil && int(n.stage) == len(q.Stops)-1
		if n.time+dwell <= n.end && (!final || n.end == Forever) {
			stopped := n
			stopped.parent, stopped.stage = id, n.stage+1
			stopped.time, stopped.cost = n.time+dwell, n.cost+dwell*int32(StepCost)
			s.add(stopped)
			if dwell == 0 {
				return
			}
		}
	}
	for turn := range Direction(4) {
		d := (n.heading + turn) & 3
		if next := s.token.grid.Next(n.cell, d); next != NoCell && !s.token.Barred(next) {
			s.enter(id, &n, next, d)
		}
	}
}

// enter adds a node for each safe interval of the next cell that the robot can get into.
func (s *Search) enter(id int32, n *node, next Cell, d Direction) {
	earliest, latest := n.time+s.turning(n.heading, d)+1, n.end+1
	robot, gap := int32(s.q.Robot), s.q.Gap
	from := always // when the interval begins
	for _, other := range s.token.slotsFrom(next, robot, earliest) {
		if other.robot == robot {
			continue
		}
		if end := other.enter - 1 - gap; end >= earliest && end >= from {
			s.arrive(id, n, next, d, earliest, from, end)
		}
		if from = max(from, other.leave+1+gap); from > latest || other.leave == Forever {
			return
		}
	}
	s.arrive(id, n, next, d, earliest, from, Forever)
}

func (s *Search) arrive(id int32, n *node, next Cell, d Direction, earliest, from, end Step) {
	time := max(earliest, from)
	if time > n.end+1 {
		return
	}
	var risk int32
	if s.q.Risk != nil && int(n.stage) < len(s.q.Stops) {
		time, risk = s.q.Risk.safest(time, min(end, n.end+1), from, end)
	}
	if time == n.end+1 && time == from && s.token.closesRing(s.q.Robot, n.cell, next, time) {
		return
	}
	child := node{cell: next, time: time, end: end, parent: id, stage: n.stage, heading: d}
	child.cost = n.cost + (time-n.time)*int32(StepCost) + risk
	s.add(child)
}

// closesRing reports whether a move that arrives at the given step completes a
// swap or a rotation: robots that each need the next one's cell to be left first.
func (t *Token) closesRing(robot int, from, to Cell, step Step) bool {
	for range t.routes {
		i := slices.IndexFunc(t.slots[to], func(s slot) bool { return s.leave == step-1 && int(s.robot) != robot })
		if i < 0 {
			return false
		}
		if to = t.slots[to][i].next; to == from || to == NoCell {
			return to == from
		}
	}
	return false
}

func (s *Search) turning(from, to Direction) Step {
	switch (from - to) & 3 {
	case 0:
		return 0
	case 2:
		return s.q.Turn[1]
	}
	return s.q.Turn[0]
}

// add keeps a node unless it is hopeless, or another in its interval is as far on at no more cost.
func (s *Search) add(n node) {
	if int(n.stage) < len(s.q.Stops) && !s.estimate(&n) {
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
		turn := s.turning(other.heading, n.heading) * int32(StepCost)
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
	stop := s.q.Stops[n.stage].Cell
	distance := Step(s.tables[n.stage][n.cell])
	if distance == NoWay || n.time+distance > s.deadline[n.stage] {
		return false
	}
	n.togo = distance + s.after[n.stage]
	if s.q.Turn[0] > 0 {
		n.togo += s.leastTurning(n.cell, n.heading, stop)
	}
	return s.q.Below == 0 || Cost(s.q.Start+n.togo)*StepCost+Cost(n.cost) < s.q.Below
}

// leastTurning is the time spent turning on the best way across an empty floor.
func (s *Search) leastTurning(from Cell, heading Direction, to Cell) Step {
	p, q := s.token.grid.points[from], s.token.grid.points[to]
	along, across := East, North
	if q[0] < p[0] {
		along = West
	}
	if q[1] < p[1] {
		across = South
	}
	switch {
	case from == to:
		return 0
	case p[1] == q[1]:
		return s.turning(heading, along)
	case p[0] == q[0]:
		return s.turning(heading, across)
	}
	return min(s.turning(heading, along), s.turning(heading, across)) + s.q.Turn[0]
}

// rank orders the open nodes: by estimated cost, then nearest to the goal. A
// node past the last stop comes before all others, as the way on to a resting
// place costs nothing and only has to exist.
func (s *Search) rank(n *node) uint64 {
	if int(n.stage) == len(s.q.Stops) {
		return uint64(n.cost)
	}
	estimate := max(int64(n.cost)+int64(n.togo)*int64(s.greed), int64(s.soonest-s.q.Start)*int64(StepCost))
	return 1<<62 | uint64(estimate)<<20 | uint64(n.togo)
}

// hurry makes the search greedier. It stays complete.
func (s *Search) hurry() {
	s.greed = min(s.greed+s.greed/8, 4*int32(StepCost))
	open := s.open
	s.open = s.open[:0]
	for _, e := range open {
		if n := &s.nodes[e.Item]; !n.dead {
			s.open.Push(minheap.Entry{Rank: s.rank(n), Item: e.Item})
		}
	}
}

func (s *Search) trace(id int32) Found {
	var found Found
	var stay Step
	tail := s.tail[:0]
	found.Cost = Cost(s.q.Start)*StepCost + Cost(s.nodes[id].cost)
	for ; id >= 0; id = s.nodes[id].parent {
		n := &s.nodes[id]
		if n.parent >= 0 && s.nodes[n.parent].cell == n.cell {
			stay += s.q.Stops[n.stage-1].Dwell
			found.Stops[n.stage-1] = len(tail)
			if int(n.stage) == len(s.q.Stops) {
				found.Cost = Cost(s.q.Start)*StepCost + Cost(n.cost)
			}
			continue
		}
		visit := Visit{Cell: n.cell, Enter: n.time, Stay: stay}
		if len(tail) > 0 {
			visit.Wait = tail[len(tail)-1].Enter - 1 - stay - n.time
		}
		tail = append(tail, visit)
		if n.parent >= 0 {
			stay = s.turning(s.nodes[n.parent].heading, n.heading)
		}
	}
	slices.Reverse(tail)
	for i := range s.q.Stops {
		found.Stops[i] = len(tail) - 1 - found.Stops[i]
	}
	found.Tail, s.tail = tail, tail
	return found
}
