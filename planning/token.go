package planning

import (
	"math"
	"slices"
)

// Step is a time, or a length of time, in steps. Driving to the next cell takes one.
type Step = int32

// Forever is when a robot leaves the last cell of its path.
const Forever Step = math.MaxInt32 / 2

// always is when a robot enters a cell that it holds: nobody can come first.
const always = -Forever

// Nobody stands for no robot. Robots are numbered from 0.
const Nobody = -1

// Visit is one cell of a path. The robot is there from Enter until the step
// before it enters the next cell, and stays in the last for ever.
type Visit struct {
	Cell  Cell
	Enter Step
	Stay  Step // the least time that it needs there, to turn or handle a load
	Wait  Step // the time beyond that which it was first planned to stand there
}

// slot is a visit, as its cell sees it.
type slot struct {
	enter, leave Step // both included
	robot        int32
	next         Cell // where it goes from here
}

type route struct {
	visits []Visit
	held   int // visits[:held] are released; at least 1 unless the robot is absent
}

// Token holds every robot's path, and each cell's passing order.
//
// The first visits of a path are held: released to the robot, to be neither
// changed nor taken back. The methods keep these true whatever the times say:
//
//   - a cell is held by one robot at most, and by that robot once;
//   - a held visit goes only when Advance or Remove says that the robot has left.
type Token struct {
	grid    *Grid
	slots   [][]slot // per cell, sorted by enter, so a held one is first
	routes  []route
	barred  []int32 // per cell, the reasons why no path may enter it
	shifted bool    // slots may overlap
	sweep   sweep
}

// NewToken returns a token with no robot in it.
func NewToken(g *Grid) *Token {
	return &Token{grid: g, slots: make([][]slot, g.Size()), barred: make([]int32, g.Size())}
}

// Path returns a robot's visits from the last that it has reached. They are valid until the token changes.
func (t *Token) Path(robot int) []Visit {
	if robot >= len(t.routes) {
		return nil
	}
	return t.routes[robot].visits
}

// Held returns how many visits of a robot's path are released.
func (t *Token) Held(robot int) int {
	if robot >= len(t.routes) {
		return 0
	}
	return t.routes[robot].held
}

// Holder returns the robot that a cell is released to, or Nobody.
func (t *Token) Holder(c Cell) int {
	if slots := t.slots[c]; len(slots) > 0 && slots[0].enter == always {
		return int(slots[0].robot)
	}
	return Nobody
}

// Rester returns a robot other than the given one whose path ends in c, or Nobody.
func (t *Token) Rester(c Cell, except int) int {
	for _, s := range t.slots[c] {
		if s.leave == Forever && int(s.robot) != except {
			return int(s.robot)
		}
	}
	return Nobody
}

// Visitors calls visit for each robot that plans to be in c between two steps and has not been released it.
func (t *Token) Visitors(c Cell, from, to Step, visit func(robot int)) {
	for _, s := range t.slots[c] {
		if s.enter != always && s.enter <= to && s.leave >= from {
			visit(int(s.robot))
		}
	}
}

// Bar adds a reason why no new path or release may enter c. Paths that already do are the caller's to mend.
func (t *Token) Bar(c Cell) { t.barred[c]++ }

// Unbar takes one such reason away.
func (t *Token) Unbar(c Cell) { t.barred[c]-- }

// Barred reports whether c may not be entered.
func (t *Token) Barred(c Cell) bool { return t.barred[c] > 0 }

// Place puts an absent robot in the token, holding a line of cells and resting
// in the last. It refuses if one of them is held already. Other paths through
// them are the caller's to mend.
func (t *Token) Place(robot int, cells []Cell, now Step) bool {
	for i, c := range cells {
		if t.Holder(c) != Nobody || slices.Contains(cells[:i], c) {
			return false
		}
	}
	for len(t.routes) <= robot {
		t.routes = append(t.routes, route{})
	}
	r := &t.routes[robot]
	for i, c := range cells {
		r.visits = append(r.visits, Visit{Cell: c, Enter: now + Step(i)})
	}
	r.held = len(cells)
	for i := range r.visits {
		t.insert(robot, i)
	}
	return true
}

// Remove takes a robot out, with all that it holds.
func (t *Token) Remove(robot int) {
	if robot >= len(t.routes) {
		return
	}
	for _, v := range t.routes[robot].visits {
		t.slots[v.Cell] = slices.DeleteFunc(t.slots[v.Cell], func(s slot) bool { return int(s.robot) == robot })
	}
	t.routes[robot] = route{}
}

// Tail returns the part of a path that may be replaced, from the last held visit on.
func (t *Token) Tail(robot int) []Visit {
	r := &t.routes[robot]
	return r.visits[r.held-1:]
}

// SetTail replaces a robot's tail with one that starts in the same cell. It may be a prefix of the old tail.
func (t *Token) SetTail(robot int, tail []Visit) {
	r := &t.routes[robot]
	t.withdraw(robot)
	r.visits[r.held-1].Stay, r.visits[r.held-1].Wait = tail[0].Stay, tail[0].Wait
	r.visits = append(r.visits[:r.held], tail[1:]...)
	t.submit(robot)
}

// Lift takes a robot's tail away and lets others plan as if it left its last
// held cell at the given step. The token is no valid plan until SetTail follows.
func (t *Token) Lift(robot int, leave Step) {
	t.SetTail(robot, t.Tail(robot)[:1])
	t.slots[t.Tail(robot)[0].Cell][0].leave = leave
}

// Shift makes the rest of a robot's path later, and nobody else's. Paths may then overlap.
func (t *Token) Shift(robot int, by Step) {
	r := &t.routes[robot]
	t.withdraw(robot)
	t.shifted = true
	for i := 1; i < len(r.visits); i++ {
		r.visits[i].Enter += by
	}
	for i := range r.held - 1 {
		t.slots[r.visits[i].Cell][0] = t.slotOf(robot, i)
	}
	t.submit(robot)
}

// Ahead returns the robot that holds the given one's next cell or passes it
// earlier: itself if it still holds that cell, and Nobody if its turn has come.
// Overlap says that the times are at fault: the two are not gap steps apart.
func (t *Token) Ahead(robot int, gap Step) (other int, overlap bool) {
	next := t.Tail(robot)[1]
	first := t.slots[next.Cell][0]
	if first.enter == next.Enter {
		return Nobody, false
	}
	return int(first.robot), int(first.robot) != robot && first.leave+gap >= next.Enter
}

// Release gives a robot the next cell of its path if there is one, it is not
// barred, and the robot's turn there has come. This is the release rule.
func (t *Token) Release(robot int) bool {
	r := &t.routes[robot]
	if r.held == len(r.visits) {
		return false
	}
	next := r.visits[r.held]
	slots := t.slots[next.Cell]
	if t.Barred(next.Cell) || slots[0].enter != next.Enter {
		return false
	}
	mine := slices.IndexFunc(slots, func(s slot) bool { return int(s.robot) == robot })
	slots[0], slots[mine] = slots[mine], slots[0] // they differ only if two robots are due at once
	slots[0].enter = always
	r.held++
	return true
}

// Advance frees the first cell of a robot that is wholly inside its second, which it must hold.
func (t *Token) Advance(robot int) {
	r := &t.routes[robot]
	c := r.visits[0].Cell
	t.slots[c] = slices.Delete(t.slots[c], 0, 1)
	r.visits = r.visits[1:]
	r.held--
}

// slotsFrom returns a cell's slots without some that cannot matter to a robot that comes at the given step or later.
func (t *Token) slotsFrom(c Cell, robot int32, step Step) []slot {
	slots := t.slots[c]
	if len(slots) < 8 || t.shifted || slots[0].leave == Forever {
		return slots
	}
	// No two overlap, so only the last that begins before the step can reach past it.
	at := 0
	for n := len(slots); n > 1; n -= n / 2 {
		if slots[at+n/2].enter < step {
			at += n / 2
		}
	}
	for at > 0 && slots[at].robot == robot {
		at--
	}
	return slots[at:]
}

func (t *Token) slotOf(robot, i int) slot {
	r := &t.routes[robot]
	s := slot{enter: r.visits[i].Enter, leave: Forever, robot: int32(robot), next: NoCell}
	if i < r.held {
		s.enter = always
	}
	if i+1 < len(r.visits) {
		s.leave, s.next = r.visits[i+1].Enter-1, r.visits[i+1].Cell
	}
	return s
}

func (t *Token) insert(robot, i int) {
	s, c := t.slotOf(robot, i), t.routes[robot].visits[i].Cell
	slots := append(t.slots[c], s) //nolint:gocritic // stored back below
	at := len(slots) - 1
	for ; at > 0 && slots[at-1].enter > s.enter; at-- {
		slots[at] = slots[at-1]
	}
	slots[at], t.slots[c] = s, slots
}

// withdraw takes a robot's visits that are not held out of their cells.
func (t *Token) withdraw(robot int) {
	for _, v := range t.Tail(robot)[1:] {
		slots := t.slots[v.Cell]
		at := 0
		for slots[at].enter != v.Enter || int(slots[at].robot) != robot {
			at++
		}
		t.slots[v.Cell] = append(slots[:at], slots[at+1:]...)
	}
}

// submit is the opposite of withdraw.
func (t *Token) submit(robot int) {
	r := &t.routes[robot]
	t.slots[r.visits[r.held-1].Cell][0] = t.slotOf(robot, r.held-1)
	for i := r.held; i < len(r.visits); i++ {
		t.insert(robot, i)
	}
}
