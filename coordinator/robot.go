package coordinator

import (
	"time"

	"github.com/tokenfleet/tokenfleet/planning"
)

// offPlan is the position of a stop that is not on a robot's path.
const offPlan = -1

// robot is all that the coordinator knows of one, apart from its path in the token.
type robot struct {
	id    int
	name  string
	start planning.Point
	// siteStart is the start that the site gave it, if any did. It is unlisted if this site no longer does.
	siteStart *planning.Point
	unlisted  bool

	// inService: it has a place in the token, is heard, on its path, and not stuck, paused or unattended.
	// Otherwise its path ends with what is released, and guards keeps others away.
	inService bool
	paused    bool
	guards    []planning.Cell // each barred once in the token, for this robot
	exit      []planning.Cell // the closed cells that its path may leave a closed area by

	task     *task
	leftover string // the failed task whose load it still has
	// Where on its path the task's stops are. Nothing past a stop is released until the stop is done.
	pickAt, dropAt int
	handling       bool
	handlingSince  time.Duration
	confirmed      bool

	first   uint64             // the index of its path's first waypoint; only grows
	heading planning.Direction // in which it entered that cell
	plan    Plan               // the newest put out
	hasPlan bool               // one has been or is about to be
	changed bool               // its plan must go out again
	unsaved bool               // its record must

	stood      time.Duration // in its cell, wanting to go on
	blocked    bool
	advancedAt time.Duration // when it last reached a cell, or had no reason to

	failures  int           // searches in a row that found no path
	retryAt   planning.Step // no search for it before this step
	aimless   bool          // its path was made for a task that it no longer has
	madeLate  bool          // a delay has pushed its delivery back since it was planned
	lateTried planning.Step // how late it was when a better path was last sought

	tracker
}

// nextStop returns where on its path the robot must next stop, or offPlan.
func (r *robot) nextStop() int {
	if r.pickAt != offPlan {
		return r.pickAt
	}
	return r.dropAt
}

// routed reports whether the robot's path serves the whole of a task.
func (r *robot) routed() bool { return r.dropAt != offPlan }

func (r *robot) loaded() bool { return r.leftover != "" || r.task != nil && r.task.State == Carrying }

func (r *robot) forgetStops() {
	r.pickAt, r.dropAt, r.handling, r.confirmed, r.changed = offPlan, offPlan, false, false, true
}

// enlist adds a robot, not yet placed, under a free number.
func (c *Coordinator) enlist(name string, start planning.Point) *robot {
	r := &robot{name: name, start: start, pickAt: offPlan, dropAt: offPlan, first: c.epoch}
	r.plan, r.known = Plan{Robot: name, Version: c.epoch}, start
	r.pose.X, r.pose.Y = c.site.Centre(start)
	r.near, r.pacer = []planning.Cell{c.grid.Cell(start)}, r.pose
	if len(c.byName) == len(c.robots) {
		c.robots = append(c.robots, nil)
	}
	for r.id = len(c.robots) - 1; c.robots[r.id] != nil; {
		r.id--
	}
	c.robots[r.id], c.byName[name] = r, r
	return r
}

func (c *Coordinator) placed(r *robot) bool { return c.token.Held(r.id) > 0 }

// base returns the last cell released to a robot, where any new path of its begins.
func (c *Coordinator) base(r *robot) planning.Cell { return c.token.Tail(r.id)[0].Cell }

// destination returns the cell where a robot's path ends.
func (c *Coordinator) destination(r *robot) planning.Cell {
	path := c.token.Path(r.id)
	return path[len(path)-1].Cell
}

// stopReleased reports whether a robot has been released all the way to its next stop.
func (c *Coordinator) stopReleased(r *robot) bool {
	return r.nextStop() != offPlan && r.nextStop() < c.token.Held(r.id)
}

func (c *Coordinator) heldCells(r *robot) []planning.Cell {
	cells := make([]planning.Cell, c.token.Held(r.id))
	for i := range cells {
		cells[i] = c.token.Path(r.id)[i].Cell
	}
	return cells
}
