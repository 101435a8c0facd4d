package planning

// Timing says how Retime sets the token's times.
type Timing struct {
	Now Step
	// Next is, per robot, the earliest step at which it can enter the second cell of its path.
	Next []Step
	// Headway is how many steps a cell stays empty between two robots.
	Headway Step
	// KeepWaits only ever makes a visit later, which keeps the margins that paths were planned with.
	KeepWaits bool
}

// sweep is Retime's memory.
type sweep struct {
	turn  []int32 // per cell: the slot whose turn it is
	at    []int32 // per robot: the visit that it has got to
	ready []int32
}

// Retime keeps every path and every cell's passing order, and gives each visit
// the earliest time that they allow. It plays the whole token through, each
// robot going on until it meets a cell where another is first, so it takes
// time linear in the number of visits.
//
// It reports false if some robot never gets its turn, which means that the
// order has a cycle. No token made by Search and SetTail has one.
func (t *Token) Retime(timing Timing) bool {
	s := &t.sweep
	if s.turn == nil {
		s.turn = make([]int32, len(t.slots))
	}
	clear(s.turn)
	s.at, s.ready = s.at[:0], s.ready[:0]
	for robot := range t.routes {
		s.at = append(s.at, 0)
		if visits := t.routes[robot].visits; len(visits) > 0 {
			visits[0].Enter = min(visits[0].Enter, timing.Now)
			s.ready = append(s.ready, int32(robot))
		}
	}
	for played := 0; played < len(s.ready); played++ { //nolint:intrange // playing adds to the list
		t.play(s.ready[played], &timing)
	}
	for robot, r := range t.routes {
		if int(s.at[robot]) < len(r.visits)-1 {
			return false
		}
	}
	return true
}

// play retimes a robot's visits as far as it is first in their cells, and wakes those that it makes way for.
func (t *Token) play(robot int32, timing *Timing) {
	s, r := &t.sweep, &t.routes[robot]
	i := int(s.at[robot])
	for ; i+1 < len(r.visits); i++ {
		here, next := &r.visits[i], &r.visits[i+1]
		slots, turn := t.slots[next.Cell], s.turn[next.Cell]
		if slots[turn].robot != robot {
			break
		}
		enter := here.Enter + here.Stay + 1
		if i == 0 {
			enter = timing.Next[robot]
		}
		if turn > 0 && slots[turn-1].robot != robot {
			enter = max(enter, slots[turn-1].leave+1+timing.Headway)
		}
		if timing.KeepWaits {
			enter = max(enter, next.Enter)
		}
		if next.Enter = enter; i+1 >= r.held {
			slots[turn].enter = enter
		}
		slots, turn = t.slots[here.Cell], s.turn[here.Cell]
		slots[turn].leave = enter - 1
		s.turn[here.Cell]++
		if int(turn)+1 < len(slots) {
			if other := slots[turn+1].robot; other != robot && t.routes[other].visits[s.at[other]+1].Cell == here.Cell {
				s.ready = append(s.ready, other)
			}
		}
	}
	s.at[robot] = int32(i)
}
