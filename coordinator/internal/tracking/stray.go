package tracking

import (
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

	joining  bool // it has been sent to the middle of joinCell, to rejoin there
	joinCell planning.Cell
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

// Settle returns the cell that a robot without a line has come to rest in, or NoCell, and whether it is in the middle.
// A robot that is first heard on its start need not wait for that.
func (t *Tracker) Settle(start planning.Point) (cell planning.Cell, centred bool) {
	if !t.Trusted() {
		return planning.NoCell, false
	}
	cell = t.layout.CellAt(t.pose)
	centred = plane.Distance(t.pose, t.layout.Centre(cell)) <= t.settings.Tolerance
	if expected := centred && !t.located && t.layout.Grid.Point(cell) == start; !t.standing() && !expected {
		return planning.NoCell, false
	}
	t.located = true
	return cell, centred
}

// Rejoin notes that the robot's line is now one cell. If it must still show that it follows that line, it stays astray.
func (t *Tracker) Rejoin(cell planning.Cell, astray bool) {
	now := t.clock.Elapsed()
	t.progress, t.along, t.lineSince, t.arrival = 0, 0, now, arrival{}
	t.astray, t.joining, t.joinCell, t.joinedAt = astray, astray, cell, now
}

// Obstructs reports whether this robot makes it unsafe for a stray to drive to the middle of its cell.
// That way leads out of the cells round it, so a robot that keeps to its line in one of those is no danger.
func (t *Tracker) Obstructs(stray *Tracker, cell planning.Cell) bool {
	tolerance, centre := t.settings.Tolerance, t.layout.Centre(cell)
	nears := func(at model.Pose) bool {
		off := plane.OffLine(at, stray.pose, centre)
		return off < 2*t.settings.RobotRadius+tolerance/2 && off < plane.Distance(at, stray.pose)-tolerance/8
	}
	unseen := t.located && !t.heard && slices.Contains(t.near, cell)
	return unseen && plane.Distance(stray.pose, centre) > tolerance ||
		t.heard && len(t.near) > 0 && nears(t.sure) || t.mayBeAsDoubted() && nears(t.doubt.pose)
}

// NoteNear works out where the robot may be, if it is not known to be on its line.
func (t *Tracker) NoteNear(line layout.Line) {
	var near []planning.Cell
	switch {
	case line.Released > 0 && !t.astray:
	case !t.located:
		near = layout.Union(t.touches(t.pose), []planning.Cell{t.layout.Grid.Cell(line.Known)})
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
	return t.layout.CellsNear(t.pose, t.settings.RobotRadius+t.settings.Tolerance/8)
}

// mayBeAsDoubted reports whether the newest doubted pose might be true all the same.
func (t *Tracker) mayBeAsDoubted() bool {
	d := &t.doubt
	return d.jumps > 0 && (d.jumps < Wandering || d.latest && (t.AtRest() >= 3*settle || t.standing() && t.Audible()))
}

// touches returns the cells that the robot may touch before it is next seen, if it is at a pose.
func (t *Tracker) touches(at model.Pose) []planning.Cell {
	reach := t.settings.RobotRadius + t.settings.Tolerance
	if joining := t.joining && t.layout.CellAt(at) == t.joinCell; !joining && !t.standing() {
		reach += t.layout.CellSize // it is moving, and nobody knows where to
	}
	return t.layout.CellsNear(at, reach)
}
