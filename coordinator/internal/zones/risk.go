package zones

import (
	"slices"

	"github.com/tokenfleet/tokenfleet/planning"
)

// Risk returns the risk of the first visits of a robot's tail as it stands in the token, as Search would count it.
func (t *Token) Risk(risk *planning.Risk, robot, visits int, gap step) (sum planning.Cost) {
	r, own, tight := &t.routes[robot], t.gaps(robot, gap), t.gaps(robot, 1)
	var zones []int32
	for start := r.held - 1; start < r.held+visits-2; start = r.legEnd(start) {
		end := r.legEnd(start)
		zones = zones[:0]
		for _, h := range r.hops[start+1 : end+1] {
			zones = append(zones, t.rules.Zones(h.piece, r.kind)...)
		}
		depart := r.departure(start)
		steps := r.visits[end].Enter - depart
		free, _ := tight.window(zones, depart, steps, forever) // retiming may have used up the gaps
		sum += planning.Cost(own.price(risk, window{free.from + own.gap, free.to - own.gap}, depart, steps))
	}
	return sum
}

// Collision returns p-TP's measure of a new tail, as planning.Chain.Collision does on a grid. The chain's steps are beats.
// Another robot counts as met if it is in a zone of the waypoint, or in one that is entered on the way there.
func (t *Token) Collision(chain *planning.Chain, robot int, tail []planning.Visit, now step, enough float64) (sum float64, worst cell) {
	kind, beat := t.routes[robot].kind, t.clock.Motion.Beat
	beats := func(s step) step { return (max(s, now-2*beat) - now + 2*beat + beat/2) / beat }
	m := meeting{chain: chain, robot: int32(robot), beats: func(s step) step { return beats(s) - 2 }}
	var zones []int32
	most := 0.0
	worst = planning.NoCell
	for i, v := range tail {
		if zones = append(zones, t.rules.Zones(v.Cell, kind)...); i > 0 {
			move, _ := t.rules.Link(tail[i-1].Cell, v.Cell, kind)
			for _, zone := range t.rules.Zones(move.Piece, kind) {
				if !slices.Contains(t.rules.Zones(tail[i-1].Cell, kind), zone) {
					zones = append(zones, zone)
				}
			}
		}
		enter := m.beats(v.Enter)
		last, leave := enter, forever
		if i+1 < len(tail) {
			last = m.beats(tail[i+1].Enter) - 1
			leave = last
		}
		if last < enter {
			continue // a move of less than a beat counts with the next
		}
		risk := 0.0
		for n := max(enter, 0); n <= last; n++ {
			if others := m.anyOther(t, zones, n); others > 0 {
				risk += others * chain.Occupancy(n, enter, leave)
			}
		}
		if sum, zones = sum+risk, zones[:0]; risk > most {
			most, worst = risk, v.Cell
		}
		if sum >= enough {
			break
		}
	}
	return sum, worst
}

type meeting struct {
	chain  *planning.Chain
	robot  int32
	beats  func(step) step // from now
	chance []chance
}

// chance is the probability that a robot is in a zone.
type chance struct {
	robot, zone int32
	p           float64
}

// anyOther returns the probability that another robot is in any of some zones, n beats from now.
func (m *meeting) anyOther(t *Token, zones []int32, n step) float64 {
	m.chance = m.chance[:0]
	for i, zone := range zones {
		if slices.Contains(zones[:i], zone) {
			continue
		}
		for _, s := range t.slots[zone] {
			enter := max(0, m.beats(s.from)+1)
			if enter > n {
				break // a robot is never early
			}
			if s.robot == m.robot {
				continue
			}
			// One robot's stays in a zone exclude each other.
			at := slices.IndexFunc(m.chance, func(c chance) bool { return c.robot == s.robot && c.zone == zone })
			if at < 0 {
				at, m.chance = len(m.chance), append(m.chance, chance{robot: s.robot, zone: zone})
			}
			m.chance[at].p += m.chain.Occupancy(n, enter, max(enter, m.beats(s.to)-1))
		}
	}
	// Neighbouring zones share most of a stay, so each robot counts with its likeliest. Different robots are independent.
	empty := 1.0
	for i, c := range m.chance {
		beaten := func(o chance) bool { return o.robot == c.robot && o.p > c.p }
		tied := func(o chance) bool { return o.robot == c.robot && o.p == c.p }
		if !slices.ContainsFunc(m.chance, beaten) && !slices.ContainsFunc(m.chance[:i], tied) {
			empty *= 1 - min(c.p, 1)
		}
	}
	return 1 - empty
}
