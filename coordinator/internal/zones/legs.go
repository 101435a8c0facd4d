package zones

import (
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/timing"
	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
)

// leg is a way from a waypoint to one where a robot may stop, past none where it may.
type leg struct {
	moves []*lanegraph.Move
	zones []int32
	steps step // for driving it, with the turns on the way
}

func (l *leg) last() *lanegraph.Move { return l.moves[len(l.moves)-1] }

// exits are the legs from one waypoint.
type exits struct {
	legs []leg
	all  bool // none was left out
}

// waysToEach bounds the legs from one waypoint to another. More than one is useful only when some are taken or closed.
const waysToEach = 3

// legsFrom lists a kind's legs over the moves that are open, those with the fewest moves first. If open is nil, all are.
func legsFrom(rules *lanegraph.Rules, motion *timing.Motion, from cell, kind int, open func(*lanegraph.Move) bool) exits {
	legs, all, reached := []leg{}, true, map[cell]int{from: waysToEach}
	for queue := [][]*lanegraph.Move{nil}; len(queue) > 0; queue = queue[1:] {
		way, at := queue[0], from
		if len(way) > 0 {
			at = way[len(way)-1].To
		}
		if len(way) > 0 && rules.MayStop(at, kind) {
			legs = append(legs, newLeg(rules, motion, way, kind))
			continue
		}
		for i := range rules.Moves(at) {
			m := &rules.Moves(at)[i]
			loops := slices.ContainsFunc(way, func(o *lanegraph.Move) bool { return o.To == m.To })
			if m.Kinds.Has(kind) && !loops && (open == nil || open(m)) {
				if reached[m.To] >= waysToEach {
					all = all && m.To == from
					continue
				}
				reached[m.To]++
				queue = append(queue, append(slices.Clip(way), m))
			}
		}
	}
	return exits{legs, all}
}

func newLeg(rules *lanegraph.Rules, motion *timing.Motion, moves []*lanegraph.Move, kind int) leg {
	l := leg{moves: moves, zones: rules.Zones(moves[0].Piece, kind), steps: motion.Move(moves[0].Length, moves[0].Speed)}
	for i, m := range moves[1:] {
		l.steps += turning(motion, moves[i].Yaw, m.Yaw) + motion.Move(m.Length, m.Speed)
		l.zones = slices.Concat(l.zones, rules.Zones(m.Piece, kind))
		slices.Sort(l.zones)
		l.zones = slices.Compact(l.zones)
	}
	return l
}

func angle(from, to float64) float64 { return math.Abs(plane.Wrap(to - from)) }

func turning(motion *timing.Motion, from, to float64) step { return motion.Turning(angle(from, to)) }
