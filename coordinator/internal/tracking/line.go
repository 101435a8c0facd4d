package tracking

import (
	"time"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/layout"
	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/robot/odometry"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// place is how far a robot is past its line's first waypoint, in metres.
type place struct {
	progress float64       // never goes back, and never past what is released
	along    float64       // by the last pose alone
	short    time.Duration // for which it has reached back into the cell that it has left
}

// follow moves the robot on along its line, if it has one. It returns how many waypoints it has reached, and whether it has become late.
func (t *Tracker) follow(line *layout.Line, passed, dt time.Duration) (reached int, delayed bool) {
	if line.Released == 0 {
		return 0, false
	}
	along, on := t.onLine(line, dt)
	if !on {
		t.leaveLine()
		return 0, false
	}
	tolerance := t.settings.Tolerance
	t.jolted = t.jolted || along < t.along-2*tolerance
	// The pose before this one must bear it out.
	along, t.along = min(along, t.along+min(2*t.settings.Speed*dt.Seconds(), t.layout.CellSize/4)), along
	if !t.Trusted() {
		t.keepTime()
		return 0, false
	}
	defer t.closeIn(line)
	if line.Released == 1 {
		t.progress, t.jolted = max(t.progress, along), false
		return 0, false
	}
	gained := t.turnProgress(line) + t.motion.Driving(max(0, along-t.progress), t.move(line, 0).Speed)
	t.progress = max(t.progress, along)
	reached = t.reached(line, along)
	for range reached {
		move := t.move(line, 0)
		line.Heading, line.Path, line.Released = move.Yaw, line.Path[1:], line.Released-1
		t.pardoned, t.progress, t.along = false, t.progress-move.Length, t.along-move.Length
		// A plan that starts where the robot is tells it that its pose is believed. One that starts behind it does not.
		t.jolted = t.jolted && t.along > tolerance
	}
	if line.Released == 1 {
		t.keepTime()
		return reached, false
	}
	if reached > 0 {
		t.passWaypoint(line)
	}
	return reached, t.measureLag(line, passed, gained)
}

// reached returns how many waypoints a robot has reached that is so far along its line. It has then left all before them.
func (t *Tracker) reached(line *layout.Line, along float64) (count int) {
	for i := 1; i < line.Released; i++ {
		move := t.move(line, i-1)
		if along -= move.Length; along+t.settings.Tolerance < -1e-12 {
			break
		}
		// A grid's cell is square, so the footprint is inside it from the tolerance short of its middle.
		if t.layout.Rules == nil || t.clearOf(line.Path[i-1].Cell, move.To, along) {
			count = i
		}
	}
	return count
}

// clearOf reports whether a robot on lanes, so far past the end of a move, no longer needs that move's room.
// The room of a waypoint is round. One that still drives must be well inside, or noise would put it out again.
func (t *Tracker) clearOf(from, to planning.Cell, past float64) bool {
	const wellInside, stopped = 0.7, 500 * time.Millisecond
	tolerance, end := t.settings.Tolerance, t.layout.Centre(to)
	distance := plane.Distance(t.pose, end)
	switch {
	case distance > tolerance: // beyond a sharp corner, or still short of it?
		return past >= 0 && plane.OffLine(t.pose, t.layout.Centre(from), end) > tolerance
	case past >= 0 || t.AtRest() >= stopped:
		return true
	}
	return max(distance, -past) <= wellInside*tolerance
}

// move returns the line's move from one of its waypoints to the next.
func (t *Tracker) move(line *layout.Line, from int) layout.Move {
	move, _ := t.kind.Move(line.Path[from].Cell, line.Path[from+1].Cell)
	return move
}

// onLine reports whether the robot is within the tolerance of its released line, and how far along it.
//
// A waypoint counts as reached from the tolerance short of it, so the line starts a little back. It starts as far back as
// keeps the footprint inside the cell. For the moment that noise lasts, it starts as far back as the robot may still be.
func (t *Tracker) onLine(line *layout.Line, dt time.Duration) (along float64, on bool) {
	tolerance, back := t.settings.Tolerance, -min(t.progress, 0)
	if t.Stuck() {
		back = 0 // it may be standing because it finds itself off the line that it was given
	}
	along, off := t.locate(line, min(back, t.kind.Slack))
	if off <= tolerance {
		t.short = 0
		return along, true
	}
	along, off = t.locate(line, back)
	t.short += min(dt, usualPeriod)
	return along, off <= tolerance && t.short <= settle/4
}

// locate projects the robot on its released line, which starts so far back.
func (t *Tracker) locate(line *layout.Line, back float64) (along, off float64) {
	waypoint := func(i int) model.Pose {
		at := t.layout.Centre(line.Path[i].Cell)
		at.Yaw = line.Heading
		return at
	}
	legs, behind, off := odometry.Line{Waypoint: waypoint, Len: line.Released, LeadIn: back}.Locate(t.pose)
	for i := 0; float64(i) < legs; i++ {
		along += min(legs-float64(i), 1) * t.move(line, i).Length
	}
	return along - behind, off
}
