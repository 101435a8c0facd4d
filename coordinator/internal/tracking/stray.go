package tracking

import (
	"math"
	"slices"
	"time"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/layout"
	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// briefStray is how long a robot may take to stop, get a plan to rejoin and drive it, before its trouble counts as lasting.
const briefStray = 20 * time.Second

// stray is what is known of a robot that has left its line, or has none.
type stray struct {
	astray    bool            // it has been off its line, and is not yet back for long
	lineSince time.Duration   // when it was last seen off its line
	near      []planning.Cell // where it may be, while it is astray or has no line

	// A robot that strays again before it has reached a waypoint gets no more time.
	pardoned   bool
	briefUntil time.Duration

	joining  bool            // it has been sent to a waypoint, to rejoin there
	joinWay  []planning.Cell // that waypoint, and the pieces that lead there
	joinedAt time.Duration
}

// Astray reports whether the robot has left its line, and is not yet back for long.
func (t *Tracker) Astray() bool { return t.astray }

// StraysBriefly reports whether the robot is astray, but heard, believed, and likely to be back soon.
func (t *Tracker) StraysBriefly() bool {
	return t.astray && t.Audible() && t.doubt.jumps == 0 && t.clock.Elapsed() < t.briefUntil
}

func (t *Tracker) leaveLine() {
	now := t.clock.Elapsed()
	if !t.astray && !t.Stuck() {
		t.anchor, t.stillSince = t.pose, now
		if !t.pardoned {
			t.pardoned, t.briefUntil = true, now+briefStray
		}
	}
	t.astray, t.lineSince, t.along = true, now, 0
	t.keepTime()
}

// AwaitsPlan reports whether the robot is stuck after a jump of its pose. Only a new plan tells it that the pose is believed.
func (t *Tracker) AwaitsPlan() bool { return t.jolted && t.Stuck() }

// Recover looks at a stray that still has its line. One that is back on it is astray no more, unless it must wait.
// It reports whether the robot has come to rest off the line, and so needs a new one.
func (t *Tracker) Recover(wait bool) (needsLine bool) {
	now := t.clock.Elapsed()
	switch {
	case !t.Trusted():
		return false
	case now-t.lineSince >= settle && !wait:
		t.astray, t.joining = false, false
		return false
	}
	onTheWay := t.joining && now-t.joinedAt < 3*settle
	return t.lineSince == now && t.standing() && !onTheWay
}

// ForgetLine notes that the robot's plan has been withdrawn.
func (t *Tracker) ForgetLine() {
	t.astray, t.joining, t.jolted = true, false, false
	t.keepTime()
}

// Settle returns the ways to a waypoint for a robot that has no line and has come to rest, and whether it is there already.
// A robot that is first heard on its start need not wait for that.
func (t *Tracker) Settle(start planning.Point) (joins []layout.Join, centred bool) {
	if !t.Trusted() {
		return nil, false
	}
	cell := t.Cell()
	centred = plane.Distance(t.pose, t.layout.Centre(cell)) <= t.settings.Tolerance
	if expected := centred && !t.located && t.layout.Point(cell) == start; !t.standing() && !expected {
		return nil, false
	}
	if !t.located && centred && t.layout.Point(cell) == start {
		joins = []layout.Join{{Cell: cell}}
	} else {
		joins = t.Joins()
	}
	t.located = true
	return joins, centred
}

// Joins lists the ways from the newest pose to a waypoint, the best first.
func (t *Tracker) Joins() []layout.Join {
	if t.Cell() == planning.NoCell {
		return nil
	}
	return t.kind.Joins(t.level, t.pose)
}

// Rejoin notes that the robot's line is now one waypoint. If it must still show that it follows that line, it stays astray.
func (t *Tracker) Rejoin(join layout.Join, astray bool) {
	now := t.clock.Elapsed()
	t.progress, t.along, t.lineSince, t.arrival = 0, 0, now, arrival{}
	t.astray, t.joining, t.joinWay, t.joinedAt = astray, astray, join.Cells(), now
}

// Obstructs reports whether this robot, which may drive the given cells, makes it unsafe for a stray to join a waypoint.
// On a grid that way leads out of the cells round it, so a robot that keeps to its line in one of those is no danger.
func (t *Tracker) Obstructs(drivable []planning.Cell, stray *Tracker, join layout.Join) bool {
	if t.level != stray.level {
		return false
	}
	tolerance, centre, onLanes := stray.settings.Tolerance, t.layout.Centre(join.Cell), t.layout.Rules != nil
	way, room := []model.Pose{stray.pose}, t.settings.RobotRadius+stray.settings.RobotRadius+tolerance/2
	for _, s := range join.Lead {
		way = append(way, s.From)
	}
	if way = append(way, centre); onLanes {
		room += tolerance / 2
	}
	nears := func(a, b model.Pose, spread float64) bool {
		gap := math.Inf(1)
		for i, to := range way[1:] {
			gap = min(gap, plane.Gap(a, b, way[i], to))
		}
		return gap < room+spread && gap < plane.OffLine(stray.pose, a, b)-tolerance/8
	}
	for a, b := range t.kind.Lines(drivable) {
		if nears(a, b, t.settings.Tolerance) {
			return true
		}
	}
	enters := func(closures []planning.Cell) bool {
		return stray.kind.Closes(closures, join.Cell) || slices.ContainsFunc(join.Lead, func(s layout.Stretch) bool {
			return s.Enters(func(cell planning.Cell) bool { return stray.kind.Closes(closures, cell) })
		})
	}
	// The way onto the lane is on no piece. So a robot that is only known by its closures must share none with the stray.
	beside := onLanes && len(layout.Without(t.near, stray.near)) < len(t.near)
	unseen := (t.located || onLanes) && !t.seen && (beside || enters(t.near))
	// A stray that is in the middle of a grid's cell needs no more room. A waypoint on lanes may lie in the other's.
	return unseen && (plane.Distance(stray.pose, centre) > tolerance || onLanes && enters(t.near)) ||
		t.seen && len(t.near) > 0 && nears(t.sure, t.sure, 0) || t.mayBeAsDoubted() && nears(t.doubt.pose, t.doubt.pose, 0) ||
		t.joining && onLanes && enters(t.kind.Shadow(t.joinWay))
}

// NoteNear works out where the robot may be, if it is not known to be on its line.
func (t *Tracker) NoteNear(line layout.Line) {
	var near []planning.Cell
	switch {
	case line.Released > 0 && !t.astray:
	case !t.located:
		near = layout.Union(t.touches(t.pose), t.kind.Shadow([]planning.Cell{t.layout.Cell(line.Known)}))
	case !t.Trusted():
		near = layout.Union(t.touches(t.pose), t.near)
	default:
		near = t.touches(t.pose)
	}
	t.near, t.unsaved = near, t.unsaved || !slices.Equal(near, t.near)
}

// MayTouch returns the cells off its line that a robot may be in, or come to before it is next seen.
func (t *Tracker) MayTouch() []planning.Cell {
	cells := t.near
	if t.mayBeAsDoubted() {
		cells = layout.Union(cells, t.touches(t.doubt.pose))
	}
	if t.doubt.earlier != nil {
		cells = layout.Union(cells, t.touches(*t.doubt.earlier))
	}
	return cells
}

// Overhang returns the cells under a robot on its line, while it reaches back into the one that it has left.
func (t *Tracker) Overhang() []planning.Cell {
	if t.short == 0 {
		return nil
	}
	return t.kind.CellsNear(t.level, t.pose, t.settings.RobotRadius+t.settings.Tolerance/8)
}

// mayBeAsDoubted reports whether the newest doubted pose might be true all the same.
func (t *Tracker) mayBeAsDoubted() bool {
	d := &t.doubt
	return d.jumps > 0 && (d.jumps < Wandering || d.latest && (t.AtRest() >= 3*settle || t.standing() && t.Audible()))
}

// touches returns the cells that the robot may touch before it is next seen, if it is at a pose.
func (t *Tracker) touches(at model.Pose) []planning.Cell {
	reach := t.settings.RobotRadius + t.settings.Tolerance
	if t.joining && t.kind.Covers(t.joinWay, at) {
		return layout.Union(t.kind.CellsNear(t.level, at, reach), t.kind.Shadow(t.joinWay))
	}
	if !t.standing() {
		reach += t.layout.CellSize // it is moving, and nobody knows where to
	}
	return t.kind.CellsNear(t.level, at, reach)
}
