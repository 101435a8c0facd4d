package lanegraph

import (
	"fmt"
	"slices"
)

// A restart or a halt leaves each robot where its release ended. The fleet gets going again only if one of them then has a
// clear way to free parking. On a grid the nearest one has. On lanes, two robots at a merge can each block the other's way out.
//
// So the waypoints are peeled, outwards from a parking place. A waypoint is peeled when its way to one that has been peeled
// passes clear of all those that have not. Whichever robots stand on peeled waypoints, the one that was peeled first can leave.
// Where the peeling gets stuck, releases are no longer allowed to end on the waypoints in the way. That cannot spoil an
// earlier peeling, so it is done once for each parking place.

// exit is a move out of a waypoint.
type exit struct {
	from, to element
	beside   []element // waypoints that are in its way, and where a robot can stand while another is on from
}

type peeling struct {
	*audit
	exits  [][]exit // by the element that they lead to
	parked []bool   // by element: it is parking, so a robot may never leave it
	absent []bool   // no crew works there

	peeled  []bool
	target  map[element]bool
	carried map[element][]element // for a waypoint that is only passed: those in the way of the rest of the leg
	waiting map[element][]*exit   // exits, by a waypoint that must be peeled first
	ready   []*exit
	stalled []*exit
	told    map[[2]Cell]bool
}

func findTraps(a *audit) {
	size := a.waypoints * len(a.spec.Kinds)
	p := &peeling{
		audit: a, exits: make([][]exit, size), parked: make([]bool, size), absent: slices.Repeat([]bool{true}, size),
		peeled: make([]bool, size), told: map[[2]Cell]bool{},
	}
	parking, rounds := map[*crew][]element{}, 0
	for _, l := range a.lots {
		if l.crew != nil {
			e := a.element(l.cell, l.crew.kind)
			p.parked[e], parking[l.crew] = true, append(parking[l.crew], e)
			rounds = max(rounds, len(parking[l.crew]))
		}
	}
	for c := range parking {
		for cell := range Cell(a.waypoints) {
			if c.serves(cell) {
				p.absent[a.element(cell, c.kind)] = false
			}
		}
	}
	if !p.listExits() {
		return
	}
	for round := range rounds {
		var targets []element
		for _, c := range a.crews {
			if own := parking[c]; len(own) > 0 {
				targets = append(targets, own[round%len(own)])
			}
		}
		p.peel(targets)
	}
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

func (p *peeling) peel(targets []element) {
	clear(p.peeled)
	p.target, p.carried, p.waiting = map[element]bool{}, map[element][]element{}, map[element][]*exit{}
	p.ready, p.stalled = p.ready[:0], p.stalled[:0]
	for _, e := range targets {
		p.target[e] = true
		p.accept(e)
	}
	for next := 0; next < len(p.ready) || p.unstick(); {
		for ; next < len(p.ready); next++ {
			p.try(p.ready[next])
		}
	}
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
	if len(p.waiting) > 0 {
		p.ready = append(p.ready, p.waiting[e]...)
		delete(p.waiting, e)
	}
}

// pending returns the waypoints that keep an exit from being used. It reports false if one of them always will.
func (p *peeling) pending(x *exit) (inWay []element, possible bool) {
	beside := x.beside
	if !p.MayStop(p.split(x.to)) {
		beside = slices.Concat(beside, p.carried[x.to])
	}
	for _, e := range beside {
		switch {
		case !p.coexist(e, x.from):
		case p.parked[e] && !p.target[e]:
			return nil, false
		case !p.peeled[e] && p.MayStop(p.split(e)) && !slices.Contains(inWay, e):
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
	case !p.MayStop(p.split(x.from)):
		p.carried[x.from] = inWay
		p.accept(x.from)
	default:
		p.waiting[inWay[0]], p.stalled = append(p.waiting[inWay[0]], x), append(p.stalled, x)
	}
}

// unstick bars stopping on as few waypoints as lets the peeling go on. It reports whether there is more to do.
func (p *peeling) unstick() bool {
	if p.stalled = slices.DeleteFunc(p.stalled, func(x *exit) bool { return p.peeled[x.from] }); len(p.stalled) == 0 {
		return false
	}
	var best *exit
	var bar []element
	for _, x := range p.stalled {
		inWay, _ := p.pending(x)
		if slices.ContainsFunc(inWay, p.isEndpoint) || len(inWay) > 1 && !p.isEndpoint(x.from) {
			inWay = []element{x.from}
		}
		if !slices.ContainsFunc(inWay, p.isEndpoint) && (best == nil || len(inWay) < len(bar)) {
			best, bar = x, inWay
		}
	}
	if best == nil {
		p.tellTrap(p.stalled[0])
		p.accept(p.stalled[0].from)
		return true
	}
	for _, e := range bar {
		cell, kind := p.split(e)
		p.passes[cell] |= 1 << kind
		p.wake(e)
	}
	p.ready = append(p.ready, best)
	return true
}

// isEndpoint reports whether robots must be able to stop on a waypoint.
func (p *peeling) isEndpoint(e element) bool {
	cell, _ := p.split(e)
	return p.parked[e] || p.stations[cell]
}

func (p *peeling) tellTrap(x *exit) {
	inWay, _ := p.pending(x)
	own, _ := p.split(x.from)
	other, _ := p.split(inWay[slices.IndexFunc(inWay, p.isEndpoint)])
	if key := [2]Cell{min(own, other), max(own, other)}; !p.told[key] && !p.parked[x.from] {
		p.told[key] = true
		p.Flaws = append(p.Flaws, Finding{Trap, own, []Cell{other}, fmt.Sprintf(
			"robots at %s and at %s could block each other's way out; move one of them, or give it another lane", p.named[own], p.named[other])})
	}
}
