package knots

import (
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/planning"
)

// floor has the robots of a knot in some places, and says where each could drive while the others stand.
type floor struct {
	rules  *lanegraph.Rules
	robots []Robot
	at     []cell
	taken  []int32 // by zone: the sum of 1 + the number of each robot in it
	shut   []map[cell]bool
	work   int

	// The last flood.
	reached []cell
	from    []cell  // by waypoint: the one before it
	flooded []int32 // by waypoint: the number of the last flood that reached it
	floods  int32
}

func newFloor(rules *lanegraph.Rules, robots []Robot) floor {
	f := floor{
		rules: rules, robots: robots, taken: make([]int32, rules.ZoneCount()),
		from: make([]cell, rules.Waypoints()), flooded: make([]int32, rules.Waypoints()),
	}
	for i, r := range robots {
		f.at, f.shut = append(f.at, r.At), append(f.shut, map[cell]bool{})
		f.mark(i, 1)
	}
	return f
}

func (f *floor) mark(robot int, sign int32) {
	for _, zone := range f.rules.Zones(f.at[robot], f.robots[robot].Kind) {
		f.taken[zone] += sign * int32(1+robot)
	}
}

// put moves a robot. Robots may overlap until all have been put.
func (f *floor) put(robot int, at cell) {
	if f.work++; f.at[robot] != at {
		f.mark(robot, -1)
		f.at[robot] = at
		f.mark(robot, 1)
	}
}

func (f *floor) arrange(places []cell) {
	for robot, at := range places {
		f.put(robot, at)
	}
}

// clear reports whether a robot may drive the piece of a move, and on to its To.
func (f *floor) clear(robot int, m *lanegraph.Move) bool {
	r := &f.robots[robot]
	if f.work++; !m.Kinds.Has(r.Kind) {
		return false
	}
	for _, zone := range f.rules.Zones(m.Piece, r.Kind) {
		if by := f.taken[zone]; by != 0 && by != int32(1+robot) {
			return false
		}
	}
	return !f.isShut(robot, m.Piece) && !f.isShut(robot, m.To)
}

func (f *floor) isShut(robot int, c cell) bool {
	shut, known := f.shut[robot][c]
	if !known {
		shut = f.robots[robot].Shut(c)
		f.shut[robot][c] = shut
	}
	return shut
}

// flood returns the waypoints to which a robot can drive from one, which is the first. They are valid until the next flood.
func (f *floor) flood(robot int, start cell) []cell {
	f.floods++
	f.reached, f.flooded[start] = append(f.reached[:0], start), f.floods
	for next := 0; next < len(f.reached); next++ {
		moves := f.rules.Moves(f.reached[next])
		for i := range moves {
			if m := &moves[i]; f.flooded[m.To] != f.floods && f.clear(robot, m) {
				f.flooded[m.To], f.from[m.To], f.reached = f.floods, f.reached[next], append(f.reached, m.To)
			}
		}
	}
	return f.reached
}

// way returns the waypoints by which a robot gets to one that it can reach, without the one where it is.
func (f *floor) way(robot int, to cell) (way []cell) {
	for f.flood(robot, f.at[robot]); to != f.at[robot]; to = f.from[to] {
		way = append(way, to)
	}
	slices.Reverse(way)
	return way
}

// frees reports whether a robot can drive to its goal, and then each settled one in turn to its own.
func (f *floor) frees(robot int) bool {
	goal := f.goal(robot)
	if goal == planning.NoCell {
		return false
	}
	defer f.arrange(slices.Clone(f.at))
	f.put(robot, goal)
	for waiting, last := len(f.robots), -1; waiting != last; {
		waiting, last = 0, waiting
		for i, r := range f.robots {
			if !r.Settled {
				continue
			}
			if goal = f.goal(i); goal == planning.NoCell {
				waiting++
			} else {
				f.put(i, goal)
			}
		}
		if waiting == 0 {
			return true
		}
	}
	return false
}

// goal returns the nearest waypoint at which a robot would be free, or NoCell.
func (f *floor) goal(robot int) cell {
	r, from := &f.robots[robot], f.at[robot]
	for _, stop := range r.Via {
		if !slices.Contains(f.flood(robot, from), stop) {
			return planning.NoCell
		}
		from = stop
	}
	switch {
	case r.Goal == nil:
	case r.Goal(from):
		return from
	default:
		if i := slices.IndexFunc(f.flood(robot, from), r.Goal); i >= 0 {
			return f.reached[i]
		}
	}
	return planning.NoCell
}
