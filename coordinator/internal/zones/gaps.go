package zones

import (
	"slices"

	"github.com/tokenfleet/tokenfleet/planning"
)

// gaps finds the times that other robots leave free for one robot.
type gaps struct {
	token *Token
	robot int32
	gap   step    // to keep between it and any other
	base  []int32 // the zones of the waypoint where its tail begins
}

// window is a time in which a robot may be in some zones.
type window struct{ from, to step }

// gaps takes a gap as planning.Query has it, where 1 lets a robot set off as another arrives.
func (t *Token) gaps(robot int, gap step) gaps {
	return gaps{t, int32(robot), max(0, gap-1), t.rules.Zones(t.Tail(robot)[0].Cell, t.routes[robot].kind)}
}

// closes returns when the robot must be out of a zone for another's slot, which is the first of any other there or not.
// A delay may have used up the gap behind it where it stands. It is there all the same, and may leave.
func (g *gaps) closes(zone int32, other *slot, first bool) step {
	if g.gap > 0 && first && slices.Contains(g.base, zone) {
		return other.from
	}
	return other.from - g.gap
}

// window returns the first time in which some zones are free for so many steps, from earliest on.
// It reports false if those steps cannot be over by latest.
func (g *gaps) window(zones []int32, earliest, steps, latest step) (free window, ok bool) {
	free.from = always
	for settled := false; !settled; {
		settled, free.to = true, forever
		for _, zone := range zones {
			first, slots := true, g.token.slots[zone]
			for i := range slots {
				other := &slots[i]
				if other.robot == g.robot {
					continue
				}
				if closes := g.closes(zone, other, first); closes >= earliest+steps {
					free.to = min(free.to, closes)
					break
				}
				if first, free.from = false, max(free.from, other.to+g.gap); free.from > earliest {
					settled, earliest = false, free.from
				}
			}
			if earliest+steps > latest {
				return free, false
			}
		}
	}
	return free, true
}

// until returns when a robot that is in some zones at a step must be out of them.
func (g *gaps) until(zones []int32, at step) step {
	end := forever
	for _, zone := range zones {
		first, slots := true, g.token.slots[zone]
		for i := range slots {
			if other := &slots[i]; other.robot != g.robot {
				if other.from >= at {
					end = min(end, g.closes(zone, other, first))
					break
				}
				first = false
			}
		}
	}
	return end
}

// price returns the risk of driving a leg in a window. Risk counts in beats, and a leg weighs as much as it is long.
func (g *gaps) price(risk *planning.Risk, free window, depart, steps step) int32 {
	beat := g.token.clock.Motion.Beat
	return steps * risk.Price((depart+steps-risk.Now)/beat, (depart-free.from)/beat, (free.to-depart-steps)/beat)
}

// safest picks when to set off in a window: waiting costs time, and may save more in risk.
func (g *gaps) safest(risk *planning.Risk, free window, earliest, steps step) (depart step, price int32) {
	beat := g.token.clock.Motion.Beat
	depart, price = earliest, g.price(risk, free, earliest, steps)
	for later := earliest + beat; later+steps <= free.to && (later-earliest)*stepCost < price; later += beat {
		if less := g.price(risk, free, later, steps); less+(later-depart)*stepCost < price {
			depart, price = later, less
		}
	}
	return depart, price
}
