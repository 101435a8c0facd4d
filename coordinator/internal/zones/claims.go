package zones

import "slices"

// This file turns a path into claims, and keeps the zones' slots in step with them.

// lay works out a robot's claims from its visits, and puts them in their zones in place of the old ones.
func (t *Token) lay(robot int) {
	t.clearClaims(robot)
	r := &t.routes[robot]
	r.claims, r.hops, r.passed, r.owned = r.claims[:0], append(r.hops[:0], hop{}), 0, 0
	start := int32(-1) // of the leg
	reach := func(zones []int32, clear int) {
		for _, zone := range zones {
			if i := t.newest[zone]; int(i) < len(r.claims) && r.claims[i].zone == zone && r.claims[i].clear > start {
				r.claims[i].clear = int32(clear)
			} else {
				t.newest[zone], r.claims = int32(len(r.claims)), append(r.claims, claim{zone, start, int32(clear)})
			}
		}
	}
	reach(t.rules.Zones(r.visits[0].Cell, r.kind), 1)
	start = 0
	for i := 1; i < len(r.visits); i++ {
		to := r.visits[i].Cell
		move, _ := t.rules.Link(r.visits[i-1].Cell, to, r.kind)
		ends := t.rules.MayStop(to, r.kind) || i == r.held-1 || i == len(r.visits)-1
		r.hops = append(r.hops, hop{move.Piece, t.clock.Of(r.kind).Move(move.Length, move.Speed), ends})
		reach(t.rules.Zones(move.Piece, r.kind), i)
		if reach(t.rules.Zones(to, r.kind), i+1); ends {
			start = int32(i)
		}
	}
	for _, c := range r.claims {
		t.insert(robot, c)
	}
}

func (t *Token) insert(robot int, c claim) {
	r := &t.routes[robot]
	s := slot{from: always, to: forever, robot: int32(robot), first: c.first, clear: c.clear}
	if int(c.first) < r.held-1 {
		r.owned++
	} else {
		s.from = r.departure(int(c.first))
	}
	if int(c.clear) < len(r.visits) {
		s.to = r.visits[c.clear].Enter
	}
	at := len(t.slots[c.zone])
	for at > 0 && t.slots[c.zone][at-1].from > s.from {
		at--
	}
	t.slots[c.zone] = slices.Insert(t.slots[c.zone], at, s)
}

func (t *Token) clearClaims(robot int) {
	for _, c := range t.routes[robot].claims {
		t.clearClaim(robot, c)
	}
}

func (t *Token) clearClaim(robot int, c claim) {
	at := len(t.before(robot, c))
	t.slots[c.zone] = slices.Delete(t.slots[c.zone], at, at+1)
}

// before returns the slots that come before a robot's claim in its zone.
func (t *Token) before(robot int, c claim) []slot {
	slots, at := t.slots[c.zone], 0
	for int(slots[at].robot) != robot || slots[at].first != c.first {
		at++
	}
	return slots[:at]
}

// departure returns when the robot sets off from a visit.
func (r *route) departure(visit int) step { return r.visits[visit+1].Enter - r.hops[visit+1].drive }

// legEnd returns the visit at which the leg from the given one ends.
func (r *route) legEnd(start int) int {
	end := start + 1
	for !r.hops[end].ends {
		end++
	}
	return end
}

// nextClaims returns those that begin with the first leg that is not held.
func (r *route) nextClaims() []claim { return r.claimsFrom(r.owned, r.held-1) }

// claimsFrom returns the claims, from the given one on, that have begun when the robot sets off from a visit.
func (r *route) claimsFrom(first, visit int) []claim {
	end := first
	for end < len(r.claims) && r.claims[end].first <= r.passed+int32(visit) {
		end++
	}
	return r.claims[first:end]
}
