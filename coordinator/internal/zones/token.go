// Package zones is the token and the search for a site with lanes. They are those of package planning, with a passing order
// for each zone in place of each cell. A grid keeps its own pair, which is faster there. The tests hold each pair against the other.
//
// A leg leads from one waypoint where a robot may stop to the next. Most legs are one move. A path claims every zone of a leg
// from setting off on that leg, and gives each one up when it has arrived clear of it.
package zones

import (
	"slices"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/timing"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/planning"
)

type (
	step = planning.Step
	cell = planning.Cell
)

const (
	forever = planning.Forever
	always  = -forever // when a robot has set off into a zone that it holds: nobody can come first
)

// claim is a path's stay in one zone. It counts visits from the start of the path as that was last laid.
type claim struct {
	zone  int32
	first int32 // the visit from which the robot sets off into the zone, or -1 if it starts there
	clear int32 // the visit at which it is out again; one past the last if it stays
}

// slot is a claim, as its zone sees it.
type slot struct {
	from, to     step // another robot may set off into the zone at to
	robot        int32
	first, clear int32
}

// hop is the move to a visit.
type hop struct {
	piece cell
	drive step
	ends  bool // a leg ends with it
}

type route struct {
	kind   int
	visits []planning.Visit
	hops   []hop   // by visit; the first has no meaning
	passed int32   // the visits that have been dropped since the claims were laid
	claims []claim // by first
	held   int     // visits[:held] are released; at least 1 unless the robot is absent
	owned  int     // claims[:owned] are those of the held visits
}

// Token holds every robot's path, and each zone's passing order. Whatever the times say:
//
//   - a zone is held by one robot at most;
//   - a held zone is freed only when Advance or Remove says that the robot has left it.
type Token struct {
	rules  *lanegraph.Rules
	clock  *timing.Clock
	slots  [][]slot // by zone, sorted by from, so held ones are first
	routes []route
	barred [][]int32 // by kind and cell, the reasons why no path may enter it
	newest []int32   // by zone: where lay last put a claim on it. It may be stale
	sweep  sweep
}

// NewToken returns a token with no robot in it. The clock says how the kinds of robot move.
func NewToken(rules *lanegraph.Rules, clock *timing.Clock) *Token {
	t := &Token{rules: rules, clock: clock, slots: make([][]slot, rules.ZoneCount()), newest: make([]int32, rules.ZoneCount())}
	for range rules.Kinds() {
		t.barred = append(t.barred, make([]int32, rules.Size()))
	}
	return t
}

// Enlist says which kind an absent robot is of. It comes before all other calls for that robot.
func (t *Token) Enlist(robot, kind int) {
	for len(t.routes) <= robot {
		t.routes = append(t.routes, route{})
	}
	t.routes[robot].kind = kind
}

// Path returns a robot's visits from the last that it has reached. They are valid until the token changes.
func (t *Token) Path(robot int) []planning.Visit { return t.routes[robot].visits }

// Held returns how many visits of a robot's path are released.
func (t *Token) Held(robot int) int { return t.routes[robot].held }

// Tail returns the part of a path that may be replaced, from the last held visit on.
func (t *Token) Tail(robot int) []planning.Visit {
	r := &t.routes[robot]
	return r.visits[r.held-1:]
}

// Holder returns a robot that holds any of the room that the given one would need on a cell, or Nobody. It prefers another.
func (t *Token) Holder(c cell, robot int) int {
	holder := planning.Nobody
	for _, zone := range t.rules.Zones(c, t.routes[robot].kind) {
		if slots := t.slots[zone]; len(slots) > 0 && slots[0].from == always && (holder == planning.Nobody || holder == robot) {
			holder = int(slots[0].robot)
		}
	}
	return holder
}

// Rester returns another robot whose path ends where it is in the way of the given one on a cell, or Nobody.
func (t *Token) Rester(c cell, robot int) int {
	return t.ResterAmong(c, robot, func(int) bool { return true })
}

// ResterAmong is Rester for only some of the other robots.
func (t *Token) ResterAmong(c cell, robot int, among func(other int) bool) int {
	for _, zone := range t.rules.Zones(c, t.routes[robot].kind) {
		for _, s := range t.slots[zone] {
			if s.to == forever && int(s.robot) != robot && among(int(s.robot)) {
				return int(s.robot)
			}
		}
	}
	return planning.Nobody
}

// Visitors calls visit for each robot that plans to be in the given one's way on a cell between two steps, and does not hold that room yet.
func (t *Token) Visitors(c cell, robot int, from, to step, visit func(robot int)) {
	for _, zone := range t.rules.Zones(c, t.routes[robot].kind) {
		for _, s := range t.slots[zone] {
			if s.from != always && s.from < to && s.to > from {
				visit(int(s.robot))
			}
		}
	}
}

// Passing calls visit for each robot whose path comes near a cell, some of them more than once.
func (t *Token) Passing(c cell, visit func(robot int)) {
	for kind := range t.barred {
		for _, zone := range t.rules.Zones(c, kind) {
			for _, s := range t.slots[zone] {
				visit(int(s.robot))
			}
		}
	}
}

// Bar changes the number of reasons why no new path or release of a kind may enter a cell.
func (t *Token) Bar(c cell, kind int, reasons int32) { t.barred[kind][c] += reasons }

// Barred reports whether a kind may not enter a cell.
func (t *Token) Barred(c cell, kind int) bool { return t.barred[kind][c] > 0 }

// Obstructed reports whether a robot's tail enters a barred cell, or comes after a robot that stays for ever.
func (t *Token) Obstructed(robot int) bool {
	r := &t.routes[robot]
	if t.barredUntil(r, len(r.visits)-1) {
		return true
	}
	return slices.ContainsFunc(r.claims[r.owned:], func(c claim) bool {
		return slices.ContainsFunc(t.before(robot, c), func(s slot) bool { return s.to == forever })
	})
}

func (t *Token) barredUntil(r *route, last int) bool {
	for i := r.held; i <= last; i++ {
		if t.Barred(r.visits[i].Cell, r.kind) || t.Barred(r.hops[i].piece, r.kind) {
			return true
		}
	}
	return false
}

// Place puts an absent robot in the token, holding a line of waypoints and resting on the last.
// It refuses if another robot holds any of that room. Other paths through it are the caller's to mend.
func (t *Token) Place(robot int, cells []cell, now step) bool {
	r := &t.routes[robot]
	for i, c := range cells {
		room := c
		if i > 0 {
			move, _ := t.rules.Link(cells[i-1], c, r.kind)
			room, now = move.Piece, now+t.clock.Of(r.kind).Move(move.Length, move.Speed)
		}
		if t.Holder(room, robot) != planning.Nobody {
			r.visits = nil
			return false
		}
		r.visits = append(r.visits, planning.Visit{Cell: c, Enter: now})
	}
	r.held = len(cells)
	t.lay(robot)
	return true
}

// Remove takes a robot out, with all that it holds.
func (t *Token) Remove(robot int) {
	t.clearClaims(robot)
	t.routes[robot] = route{kind: t.routes[robot].kind}
}

// SetTail replaces a robot's tail with one that starts on the same waypoint. It may be a prefix of the old tail.
func (t *Token) SetTail(robot int, tail []planning.Visit) {
	r := &t.routes[robot]
	r.visits[r.held-1].Stay, r.visits[r.held-1].Wait = tail[0].Stay, tail[0].Wait
	r.visits = append(r.visits[:r.held], tail[1:]...)
	t.lay(robot)
}

// Retract ends a robot's path at one of its held visits, and frees the rest. The robot must never have been told to drive that.
func (t *Token) Retract(robot, held int) {
	r := &t.routes[robot]
	r.visits, r.held = r.visits[:held], held
	t.lay(robot)
}

// Lift takes a robot's tail away and lets others plan as if it left its last
// held waypoint at the given step. The token is no valid plan until SetTail follows.
func (t *Token) Lift(robot int, leave step) {
	t.SetTail(robot, t.Tail(robot)[:1])
	for _, c := range t.routes[robot].claims {
		if s := &t.slots[c.zone][len(t.before(robot, c))]; s.to == forever {
			s.to = leave + t.clock.Motion.Beat
		}
	}
}

// Shift makes the rest of a robot's path later, and nobody else's. Paths may then overlap.
func (t *Token) Shift(robot int, by step) {
	for i := range t.routes[robot].visits[1:] {
		t.routes[robot].visits[i+1].Enter += by
	}
	t.lay(robot)
}

// Ahead returns a robot that holds a zone of the given one's next leg or passes it earlier, or Nobody if its turn has come.
// Overlap says that the times are at fault: the two are not gap steps apart.
func (t *Token) Ahead(robot int, gap step) (other int, overlap bool) {
	other = planning.Nobody
	for _, c := range t.routes[robot].nextClaims() {
		before := t.before(robot, c)
		for _, s := range before {
			switch {
			case int(s.robot) == robot:
			case s.to+gap-1 > t.slots[c.zone][len(before)].from:
				return int(s.robot), true
			case other == planning.Nobody:
				other = int(s.robot)
			}
		}
	}
	return other, false
}

// Release gives a robot the next leg of its path if there is one, it is not barred, and the robot is first in every zone
// that it enters. This is the release rule.
func (t *Token) Release(robot int) bool {
	r := &t.routes[robot]
	if r.held == len(r.visits) {
		return false
	}
	last := r.legEnd(r.held - 1)
	if other, _ := t.Ahead(robot, 1); other != planning.Nobody || t.barredUntil(r, last) {
		return false
	}
	for _, c := range r.nextClaims() {
		t.slots[c.zone][len(t.before(robot, c))].from = always
		r.owned++
	}
	r.held = last + 1
	return true
}

// Advance frees the zones that a robot has left by reaching its second waypoint, which it must hold.
func (t *Token) Advance(robot int) {
	r := &t.routes[robot]
	r.visits, r.hops, r.held, r.passed = r.visits[1:], r.hops[1:], r.held-1, r.passed+1
	kept := r.owned
	for i := r.owned - 1; i >= 0; i-- {
		if c := r.claims[i]; c.clear <= r.passed {
			t.clearClaim(robot, c)
		} else {
			kept--
			r.claims[kept] = c
		}
	}
	r.claims, r.owned = r.claims[kept:], r.owned-kept
}
