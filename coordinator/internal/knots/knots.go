// Package knots frees robots on lanes that stand in each other's way, so that none of them can get to where it must.
//
// It looks for moves, by one robot at a time, after which some robot has a clear way. Times play no part: a robot that
// stands keeps its room for as long as it likes. The search is over the places of all the robots at once. It first tries
// moves that take a robot to a waypoint where the search has not had it yet, so a long queue that must back off costs little.
// It leaves out no move, and so finds a way whenever there is one within its limit.
package knots

import (
	"math/rand/v2"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/minheap"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/planning"
)

type cell = planning.Cell

// Robot is one that stands in a knot.
type Robot struct {
	Kind int
	At   planning.Cell
	// Shut reports whether it may not enter a cell, wherever the others of the knot are.
	Shut func(planning.Cell) bool
	// It is free when it can drive through Via, in order, and on to a waypoint that Goal accepts. With no Goal it only makes way.
	Via  []planning.Cell
	Goal func(planning.Cell) bool
	// Settled says that it is at its goal already. It makes way only if it can get back to one afterwards.
	Settled bool
}

// Step is a robot's way from the waypoint where it stands, which is the first.
type Step struct {
	Robot int
	Way   []planning.Cell
}

// Solution is what frees one robot.
type Solution struct {
	Steps []Step
	Freed int
}

// Moves says what robots may do to get out of a knot.
type Moves uint8

const (
	// Usual moves keep to one-way lanes, and end where a robot may stop.
	Usual Moves = iota
	// Any moves may also end on other waypoints, and go against one-way lanes. Few of those are preferred.
	Any
	// None asks whether a robot is free already.
	None
)

// state is where the robots are: as in its parent, except for one.
type state struct {
	parent  int32
	robot   int32
	to      cell
	steps   uint32
	against uint32 // moves against one-way lanes
	backs   bool   // the last was one
}

// placing is a robot on a waypoint.
type placing struct {
	robot int
	at    cell
}

type search struct {
	floor
	start  []cell
	moves  Moves
	states []state
	open   minheap.Heap
	seen   map[uint64]bool // the states, by the sum of their placings' hashes
	placed map[placing]bool
}

// Untie returns steps that free one of the robots, if it finds any within a limit on its work. It also returns the work done.
func Untie(rules *lanegraph.Rules, robots []Robot, moves Moves, limit int) (_ Solution, work int, found bool) {
	s := &search{
		floor: newFloor(rules, robots), moves: moves, states: []state{{parent: -1}}, open: minheap.Heap{{}},
		seen: map[uint64]bool{}, placed: map[placing]bool{},
	}
	for i, r := range robots {
		s.start, s.placed[placing{i, r.At}] = append(s.start, r.At), true
	}
	for s.seen[s.key()] = true; len(s.open) > 0 && s.work < limit; {
		id := s.open.Pop()
		s.visit(id)
		for i := range robots {
			if !robots[i].Settled && s.frees(i) {
				return Solution{s.steps(id), i}, s.work, true
			}
		}
		if moves != None {
			s.expand(id)
		}
	}
	return Solution{}, s.work, false
}

func hash(robot int, at cell) uint64 { return rand.NewPCG(uint64(robot), uint64(at)).Uint64() }

func (s *search) key() (sum uint64) {
	for robot, at := range s.at {
		sum += hash(robot, at)
	}
	return sum
}

// history returns the states that lead to one, without the first.
func (s *search) history(id int32) (chain []state) {
	for ; id > 0; id = s.states[id].parent {
		chain = append(chain, s.states[id])
	}
	slices.Reverse(chain)
	return chain
}

// visit puts the robots where a state has them.
func (s *search) visit(id int32) {
	s.arrange(s.start)
	for _, step := range s.history(id) {
		s.put(int(step.robot), step.to)
	}
}

func (s *search) expand(id int32) {
	parent, key := s.states[id], s.key()
	for robot, from := range s.at {
		add := func(to cell, backs bool) {
			key := key - hash(robot, from) + hash(robot, to)
			if s.work++; s.seen[key] {
				return
			}
			next := state{id, int32(robot), to, parent.steps + 1, parent.against, backs}
			if backs {
				next.against++
			}
			rank := uint64(next.against)<<48 | uint64(next.steps)<<32 | uint64(len(s.states))
			if s.placed[placing{robot, to}] {
				rank |= 1 << 63
			}
			s.seen[key], s.placed[placing{robot, to}] = true, true
			s.open.Push(minheap.Entry{Rank: rank, Item: int32(len(s.states))})
			s.states = append(s.states, next)
		}
		for _, to := range s.flood(robot, from)[1:] {
			if s.moves == Any || s.rules.MayStop(to, s.robots[robot].Kind) {
				add(to, false)
			}
		}
		entries := s.rules.Entries(from)
		for i := range entries {
			if s.moves == Any && s.clear(robot, &entries[i]) {
				add(entries[i].To, true)
			}
		}
	}
}

// steps returns the ways that lead to a state. Moves in a row by one robot become one way.
func (s *search) steps(id int32) (steps []Step) {
	s.visit(0)
	for _, next := range s.history(id) {
		robot := int(next.robot)
		if len(steps) == 0 || steps[len(steps)-1].Robot != robot {
			steps = append(steps, Step{robot, []cell{s.at[robot]}})
		}
		way := []cell{next.to}
		if !next.backs {
			way = s.way(robot, next.to)
		}
		last := &steps[len(steps)-1]
		last.Way = append(last.Way, way...)
		s.put(robot, next.to)
	}
	return steps
}
