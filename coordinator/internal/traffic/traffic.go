// Package traffic decides where each robot may drive. It is the only owner of the token.
//
// A robot may not enter a cell for one of two reasons. The cell is released to another robot, or it is closed.
// The operator closes cells, and so does a robot that may be in them without having them released.
// release.go has the release rule and its invariants, and closures.go has the closed cells.
package traffic

import (
	"time"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/budget"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/layout"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/timing"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Traffic is the floor as all robots share it.
type Traffic struct {
	layout *layout.Layout
	clock  *timing.Clock
	token  token
	lanes  *laneToken // the same, or nil on a grid
	robots []*Robot   // by their number in the token; nil where there is none
	paused bool

	byOperator map[planning.Cell]bool // the cells that the operator has closed
	closures   int                    // the reasons for which cells are closed, summed over all cells
	reach      []*layout.Reach        // by kind, as of the last Survey
	stale      bool                   // cells have been closed or opened since then
	disturbed  []int                  // robots whose paths may no longer be possible

	blocks  int
	movedAt time.Duration
}

// Robot is one robot's path, and what of it is released.
type Robot struct {
	traffic *Traffic
	token   token
	id      int
	kind    *layout.Kind
	motion  *timing.Motion
	told    int              // how many of the released waypoints its plan lets it drive to
	lead    []layout.Stretch // how it gets onto its first waypoint, while it rejoins its lanes

	inService bool // it can be relied on to drive. Otherwise nothing is released to it
	paused    bool
	closed    []planning.Cell // the closures on its account; sorted
	exit      []planning.Cell // the cells, closed by the operator, through which it may leave a closed area
	withdrawal
	withdrawnShadow, releasedShadow shadow

	// Where on its path it must pick up and deliver, or OffPath.
	pickAt, dropAt int

	known   planning.Point // where it last was on a path, or else its start
	heading float64        // in which it entered that cell
	first   uint64         // the index of its path's first waypoint; only grows
	plan    model.Plan     // the newest put out
	hasPlan bool           // one has been put out, or is about to be
	changed bool           // its plan must go out again
	unsaved bool           // its record must

	stood        time.Duration // in its cell, wanting to go on
	blocked      bool
	releaseTried time.Duration
	advancedAt   time.Duration
}

// OffPath is the position of a stop that is not on a robot's path.
const OffPath = -1

// New returns an empty floor, and the cache that its searches read true distances from.
func New(l *layout.Layout, clock *timing.Clock) (*Traffic, budget.Distances) {
	token, distances := newToken(l, clock)
	t := &Traffic{layout: l, clock: clock, token: token, byOperator: map[planning.Cell]bool{}}
	t.lanes, _ = token.(*laneToken)
	for _, kind := range l.Kinds {
		t.reach = append(t.reach, kind.Open)
	}
	return t, distances
}

// Add returns a new robot, which has no place yet. Its plans' versions and indices start from the epoch.
func (t *Traffic) Add(id int, name string, kind *layout.Kind, start planning.Point, epoch uint64) *Robot {
	if id == len(t.robots) {
		t.robots = append(t.robots, nil)
	}
	t.token.Enlist(id, kind.Number)
	t.robots[id] = &Robot{
		traffic: t, token: t.token, id: id, kind: kind, motion: t.clock.Of(kind.Number), pickAt: OffPath, dropAt: OffPath,
		known: start, first: epoch, plan: model.Plan{Robot: name, Version: epoch},
	}
	return t.robots[id]
}

// Paused reports whether the whole fleet is paused.
func (t *Traffic) Paused() bool { return t.paused }

// SetPaused stops or resumes the releases to all robots.
func (t *Traffic) SetPaused(paused bool) { t.paused = paused }

// Blocks counts the times that a robot stood for another's sake, beyond any wait in its plan.
func (t *Traffic) Blocks() int { return t.blocks }

// MovedAt returns when any robot last reached a cell.
func (t *Traffic) MovedAt() time.Duration { return t.movedAt }

// Paused reports whether the operator has paused this robot.
func (r *Robot) Paused() bool { return r.paused }

// SetPaused notes the operator's word. The caller must take the robot out of service, or back into it.
func (r *Robot) SetPaused(paused bool) { r.paused, r.unsaved = paused, true }

// InService reports whether the robot can be relied on to drive.
func (r *Robot) InService() bool { return r.inService }

// SetInService starts or stops the releases to the robot.
func (r *Robot) SetInService(in bool) {
	r.inService, r.blocked, r.advancedAt = in, false, r.traffic.clock.Elapsed()
}

// Path returns the robot's cells, from the last that it has reached. They are valid until any path changes.
func (r *Robot) Path() []planning.Visit { return r.token.Path(r.id) }

// Released returns how many cells of the path are released. It is 0 for a robot that has no place.
func (r *Robot) Released() int { return r.token.Held(r.id) }

// Placed reports whether the robot has a path.
func (r *Robot) Placed() bool { return r.Released() > 0 }

// Tail returns the part of the path that may be replaced, from its base on.
func (r *Robot) Tail() []planning.Visit { return r.token.Tail(r.id) }

// Base returns the last released cell, where any new path begins.
func (r *Robot) Base() planning.Cell { return r.Tail()[0].Cell }

// Destination returns the cell where the path ends.
func (r *Robot) Destination() planning.Cell {
	path := r.Path()
	return path[len(path)-1].Cell
}

// BacksOut reports whether the robot's path goes against a one-way lane.
func (r *Robot) BacksOut() bool {
	rules, path := r.traffic.layout.Rules, r.Path()
	for i := 1; rules != nil && i < len(path); i++ {
		if rules.Move(path[i-1].Cell, path[i].Cell, r.kind.Number) == nil {
			return true
		}
	}
	return false
}

// Known returns where the robot last was on a path, or else its start.
func (r *Robot) Known() planning.Point { return r.known }

// Heading returns the direction in which the robot entered that cell.
func (r *Robot) Heading() float64 { return r.heading }

// Face sets the heading of a robot that is heard for the first time.
func (r *Robot) Face(yaw float64) { r.heading = r.kind.Align(yaw) }

// Line returns where the robot has been told to drive. It is valid until any path changes.
func (r *Robot) Line() layout.Line {
	return layout.Line{
		Path: r.Path(), Released: r.told, Heading: r.heading, Known: r.known, Withdrawn: r.withdrawn, GoesOn: r.GoesOn(),
	}
}

// ReleasedLine returns all that is released to the robot, whether or not it has been told.
func (r *Robot) ReleasedLine() []planning.Visit { return r.Path()[:r.Released()] }

// Rester returns another robot whose path ends in a cell, or Nobody.
func (r *Robot) Rester(cell planning.Cell) int { return r.token.Rester(cell, r.id) }

// RestsOn reports whether the path of one among some other robots ends in this one's way on a cell of lanes.
func (r *Robot) RestsOn(cell planning.Cell, among func(other int) bool) bool {
	return r.traffic.lanes.ResterAmong(cell, r.id, among) != planning.Nobody
}

// Holder returns a robot to which any of the room is released that this one would need on a cell, or Nobody.
func (r *Robot) Holder(cell planning.Cell) int { return r.token.Holder(cell, r.id) }

// Visitors calls visit for each robot that plans to be in this one's way on a cell between two steps, and has not been released that.
func (r *Robot) Visitors(cell planning.Cell, from, to planning.Step, visit func(robot int)) {
	r.token.Visitors(cell, r.id, from, to, visit)
}

// Claims reports whether a robot of some kind on a cell would be in room that is released to this one, or closed on its account.
func (r *Robot) Claims(kind *layout.Kind, cell planning.Cell) bool {
	return kind.Closes(r.kind.Shadow(r.releasedCells()), cell) || kind.Closes(r.closed, cell)
}

func (r *Robot) releasedCells() []planning.Cell { return layout.CellsOf(r.ReleasedLine()) }
