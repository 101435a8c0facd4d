package zones

import "github.com/tokenfleet/tokenfleet/planning"

// sweep is Retime's memory.
type sweep struct {
	turn    []int32 // by zone: the slot whose turn it is
	players []player
	ready   []int32
}

// player is how far a robot has got in the sweep.
type player struct {
	visit, claim int
	awaits       int32 // the zone in which another is first, or -1
}

// Retime keeps every path and every zone's passing order, and gives each visit the earliest time that they allow.
// It reports false if some robot never gets its turn, which means that the order has a cycle. No token made by Search
// and SetTail has one. Timing.KeepWaits is for lockstep, and has no effect here.
func (t *Token) Retime(timing planning.Timing) bool {
	s := &t.sweep
	if s.turn == nil {
		s.turn = make([]int32, len(t.slots))
	}
	clear(s.turn)
	s.players, s.ready = s.players[:0], s.ready[:0]
	for robot, r := range t.routes {
		if s.players = append(s.players, player{claim: r.owned, awaits: -1}); len(r.visits) > 0 {
			r.visits[0].Enter = min(r.visits[0].Enter, timing.Now)
			s.ready = append(s.ready, int32(robot))
		}
	}
	for played := 0; played < len(s.ready); played++ { //nolint:intrange // playing adds to the list
		for t.playLeg(s.ready[played], &timing) {
		}
	}
	for robot, r := range t.routes {
		if s.players[robot].visit < len(r.visits)-1 {
			return false
		}
	}
	return true
}

// playLeg retimes a robot's next leg, and reports whether it could: the robot must be first in all of that leg's zones.
func (t *Token) playLeg(robot int32, timing *planning.Timing) bool {
	s, r := &t.sweep, &t.routes[robot]
	p := &s.players[robot]
	if p.visit+1 >= len(r.visits) {
		return false
	}
	depart := r.visits[p.visit].Enter + r.visits[p.visit].Stay
	if p.visit == 0 {
		depart = timing.Next[robot] - r.hops[1].drive
	}
	if p.visit >= r.held-1 {
		depart = max(depart, timing.Now)
	}
	claims := r.claimsFrom(p.claim, p.visit)
	for _, c := range claims {
		slots, turn := t.slots[c.zone], s.turn[c.zone]
		if slots[turn].robot != robot {
			p.awaits = c.zone
			return false
		}
		if turn > 0 && slots[turn-1].robot != robot {
			depart = max(depart, slots[turn-1].to+timing.Headway-1)
		}
	}
	for _, c := range claims {
		t.slots[c.zone][s.turn[c.zone]].from = depart
	}
	p.claim += len(claims)
	for end := r.legEnd(p.visit); p.visit < end; {
		p.visit++
		visit := &r.visits[p.visit]
		visit.Enter = depart + r.hops[p.visit].drive
		depart = visit.Enter + visit.Stay
		t.leave(r, p.visit)
	}
	return true
}

// leave ends the claims that a route is clear of at a visit, and wakes the robots that wait for that.
func (t *Token) leave(r *route, visit int) {
	s := &t.sweep
	for _, zone := range t.rules.Zones(r.hops[visit].piece, r.kind) {
		slots, turn := t.slots[zone], s.turn[zone]
		if slots[turn].clear != r.passed+int32(visit) {
			continue
		}
		slots[turn].to = r.visits[visit].Enter
		if s.turn[zone]++; int(turn)+1 < len(slots) && s.players[slots[turn+1].robot].awaits == zone {
			next := slots[turn+1].robot
			s.players[next].awaits, s.ready = -1, append(s.ready, next)
		}
	}
}
