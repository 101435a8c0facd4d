package lanegraph

import (
	"fmt"
	"math"
	"slices"
)

// A restart or a halt leaves each robot where its release ended. The fleet gets going again only if one of them then has a
// clear way to free parking. On a grid the nearest one has. On lanes, two robots at a merge can each block the other's way out.
//
// So the waypoints are peeled, outwards from a parking place. A waypoint is peeled when its way to one that has been peeled
// passes clear of all those that have not. Whichever robots stand on peeled waypoints, the one that was peeled first can leave.
// Where the peeling gets stuck, releases are no longer allowed to end on the waypoints in the way. That cannot spoil an
// earlier peeling, so it is done once for each parking place.
//
// With several kinds, all of them are peeled towards that place, whoever it is meant for. Robots that then meet head on, each
// bound for its own parking, are not trapped: the planner moves one of them aside.

// exit is a move out of a waypoint.
type exit struct {
	from, to element
	beside   []element // waypoints that are in its way, and where a robot can stand while another is on from
}

type peeling struct {
	*audit
	working []*crew  // those that have parking
	exits   [][]exit // by the element that they lead to
	parked  []bool   // by element: it is parking, so a robot may never leave it
	absent  []bool   // no crew works there

	peeled  []bool
	passed  []bool // no release may end there
	bars    int    // how many of those there are
	excused bool   // this peeling has let an exit pass a station
	targets []element
	carried [][]element // for a waypoint that is only passed: those in the way of the rest of the leg
	waiting [][]*exit   // exits, by a waypoint that must be peeled first
	ready   []*exit
	stalled []*exit
	told    map[[2]Cell]bool
}

func findTraps(a *audit) {
	size := a.waypoints * len(a.spec.Kinds)
	p := &peeling{
		audit: a, exits: make([][]exit, size), parked: make([]bool, size), absent: slices.Repeat([]bool{true}, size),
		peeled: make([]bool, size), passed: make([]bool, size), carried: make([][]element, size), waiting: make([][]*exit, size),
		told: map[[2]Cell]bool{},
	}
	parking, rounds := make([][]*lot, len(a.levels)), 0
	for _, l := range a.lots {
		if l.crew != nil {
			p.parked[a.element(l.cell, l.crew.kind)], parking[l.crew.level] = true, append(parking[l.crew.level], l)
			rounds = max(rounds, len(parking[l.crew.level]))
		}
		if l.crew != nil && !slices.Contains(p.working, l.crew) {
			p.working = append(p.working, l.crew)
		}
	}
	for _, c := range p.working {
		for cell := range Cell(a.waypoints) {
			if c.serves(cell) {
				p.absent[a.element(cell, c.kind)] = false
			}
		}
	}
	if !p.listExits() {
		return
	}
	// A peeling that has counted on a robot's driving off a station is spoilt by later bars, and is done again.
	barsThen := slices.Repeat([]int{-1}, rounds)
	for again := true; again; {
		again = false
		for round, then := range barsThen {
			if then >= p.bars {
				continue
			}
			var targets []element
			for _, c := range p.working {
				if lots := parking[c.level]; round < len(lots) {
					targets = append(targets, p.element(p.nearest(c, lots[round].cell), c.kind))
				}
			}
			if barsThen[round] = p.bars; p.peel(targets) {
				again = true
			} else {
				barsThen[round] = math.MaxInt
			}
		}
	}
}

// nearest returns the waypoint of a crew's region that is the fewest moves from a cell, or any if no lanes lead there.
func (p *peeling) nearest(c *crew, to Cell) Cell {
	seen := map[Cell]bool{to: true}
	for queue := []Cell{to}; len(queue) > 0; queue = queue[1:] {
		if c.serves(queue[0]) {
			return queue[0]
		}
		for _, m := range slices.Concat(p.entries[queue[0]], p.moves[queue[0]]) {
			if !seen[m.To] {
				seen[m.To], queue = true, append(queue, m.To)
			}
		}
	}
	return Cell(slices.Index(c.regions, c.home))
}

// listExits reports whether a robot can stand in the way of any of them, other than on parking or on its end.
func (p *peeling) listExits() (contested bool) {
	for i := range p.exits {
		to := element(i)
		cell, kind := p.split(to)
		for _, m := range p.entries[cell] {
			x := exit{from: p.element(m.To, kind), to: to}
			if !m.Kinds.Has(kind) || p.absent[to] || p.absent[x.from] {
				continue
			}
			for _, e := range p.overlaps[p.element(m.Piece, kind)] {
				if int(e) < len(p.absent) && !p.absent[e] && p.coexist(e, x.from) && (e != to || p.parked[e]) {
					x.beside, contested = append(x.beside, e), contested || !p.parked[e]
				}
			}
			p.exits[to] = append(p.exits[to], x)
		}
	}
	return contested
}

func (p *peeling) coexist(e, f element) bool {
	_, overlap := slices.BinarySearch(p.overlaps[e], f)
	return e != f && !overlap
}

// peel reports whether it has counted on a robot's driving off a station.
func (p *peeling) peel(targets []element) bool {
	p.excused = false
	clear(p.peeled)
	clear(p.carried)
	clear(p.waiting)
	p.targets, p.ready, p.stalled = targets, p.ready[:0], nil
	for _, e := range targets {
		p.accept(e)
	}
	for next := 0; next < len(p.ready) || p.unstick(); {
		for ; next < len(p.ready); next++ {
			p.try(p.ready[next])
		}
	}
	return p.excused
}

func (p *peeling) accept(e element) {
	p.peeled[e] = true
	for i := range p.exits[e] {
		if x := &p.exits[e][i]; !p.peeled[x.from] {
			p.ready = append(p.ready, x)
		}
	}
	p.wake(e)
}

func (p *peeling) wake(e element) {
	p.ready, p.waiting[e] = append(p.ready, p.waiting[e]...), nil
}

// pending returns the waypoints that keep an exit from being used. It reports false if one of them always will.
func (p *peeling) pending(x *exit) (inWay []element, possible bool) {
	for _, e := range x.beside {
		if p.parked[e] && !slices.Contains(p.targets, e) {
			return nil, false
		}
		if !p.peeled[e] && !p.passed[e] {
			inWay = append(inWay, e)
		}
	}
	for _, e := range p.carried[x.to] {
		if !p.peeled[e] && !p.passed[e] && p.coexist(e, x.from) && !slices.Contains(inWay, e) {
			inWay = append(inWay, e)
		}
	}
	return inWay, true
}

func (p *peeling) try(x *exit) {
	if p.peeled[x.from] {
		return
	}
	switch inWay, possible := p.pending(x); {
	case !possible:
	case len(inWay) == 0:
		p.accept(x.from)
	case p.passed[x.from]:
		p.carried[x.from] = inWay
		p.accept(x.from)
	default:
		p.waiting[inWay[0]], p.stalled = append(p.waiting[inWay[0]], x), append(p.stalled, x)
	}
}

// unstick lets the peeling go on, by barring stops on some waypoints. It reports whether there is more to do.
// It takes the exit that has waited longest. Later ones often wait only because of that one.
func (p *peeling) unstick() bool {
	for len(p.stalled) > 0 && p.peeled[p.stalled[0].from] {
		p.stalled = p.stalled[1:]
	}
	if len(p.stalled) == 0 {
		return false
	}
	x := p.stalled[0]
	bar, _ := p.pending(x)
	if slices.ContainsFunc(bar, p.isEndpoint) {
		bar = p.passStations(x, bar)
	}
	for _, e := range bar {
		cell, kind := p.split(e)
		p.passed[e], p.passes[cell] = true, p.passes[cell]|1<<kind
		p.bars++
		p.wake(e)
	}
	p.ready = append(p.ready, x)
	return true
}

// passStations deals with an exit that a robot on a station would block. It returns the waypoints on which to bar stops.
// If that robot could drive off, the planner moves it aside, and there is no trap. Nor is there if neither could arrive second.
func (p *peeling) passStations(x *exit, inWay []element) (bar []element) {
	trapped := slices.IndexFunc(inWay, func(e element) bool {
		return p.isEndpoint(e) && !p.drivesOff(e, x.from) && (p.arrives(e, x.from) || p.arrives(x.from, e))
	})
	if trapped >= 0 && !p.isEndpoint(x.from) {
		return []element{x.from}
	}
	if trapped >= 0 {
		p.tellTrap(x.from, inWay[trapped])
	}
	p.accept(x.from)
	p.excused = true
	return slices.DeleteFunc(inWay, p.isEndpoint)
}

// drivesOff reports whether a robot on a waypoint can get to one where no robot rests or works, clear of another robot.
func (p *peeling) drivesOff(e, other element) bool {
	return p.clearLeg(e, other, p.Moves, func(end element) bool { return !p.isEndpoint(end) || slices.Contains(p.targets, end) })
}

// arrives reports whether a robot can come to a waypoint while another robot stands.
func (p *peeling) arrives(e, other element) bool {
	return p.clearLeg(e, other, p.Entries, func(start element) bool { return start != e })
}

// clearLeg reports whether some moves lead from a waypoint to a good one where a robot may stop, clear of another robot.
func (p *peeling) clearLeg(e, other element, moves func(Cell) []Move, good func(element) bool) bool {
	cell, kind := p.split(e)
	_, found := p.Detour(kind, cell, moves, func(m *Move) int {
		if !p.coexist(p.element(m.Piece, kind), other) {
			return Impassable
		}
		return 0
	}, func(to Cell) bool { return !p.passed[p.element(to, kind)] && good(p.element(to, kind)) })
	return found
}

// isEndpoint reports whether robots must be able to stop on a waypoint.
func (p *peeling) isEndpoint(e element) bool {
	cell, _ := p.split(e)
	return p.parked[e] || p.stations[cell]
}

func (p *peeling) tellTrap(e, f element) {
	own, _ := p.split(e)
	other, _ := p.split(f)
	if key := [2]Cell{min(own, other), max(own, other)}; !p.told[key] && !p.parked[e] {
		p.told[key] = true
		p.Flaws = append(p.Flaws, Finding{Trap, own, []Cell{other}, fmt.Sprintf(
			"robots at %s and at %s could block each other's way out; give them lanes that are further apart, or move one of them", p.named[own], p.named[other])})
	}
}
