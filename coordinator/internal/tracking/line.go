package tracking

import (
	"time"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/layout"
	"github.com/tokenfleet/tokenfleet/internal/robot/odometry"
	"github.com/tokenfleet/tokenfleet/model"
)

// place is how far a robot is past its line's first waypoint, in cells.
type place struct {
	progress float64       // never goes back, and never past what is released
	along    float64       // by the last pose alone
	short    time.Duration // for which it has reached back into the cell that it has left
}

// follow moves the robot on along its line, if it has one. It returns how many waypoints it has reached, and whether
// it has become late. Within the tolerance of a waypoint its footprint is inside that cell, so it has left those before.
func (t *Tracker) follow(line *layout.Line, passed, dt time.Duration) (reached int, delayed bool) {
	if line.Released == 0 {
		return 0, false
	}
	along, on := t.onLine(line, dt)
	if !on {
		t.leaveLine()
		return 0, false
	}
	step, tolerance := float64(t.clock.Motion.Step), t.settings.Tolerance/t.layout.CellSize
	t.jolted = t.jolted || along < t.along-2*tolerance
	// The pose before this one must bear it out.
	along, t.along = min(along, t.along+min(2*float64(dt)/step, 0.25)), along
	if !t.Trusted() {
		t.keepTime()
		return 0, false
	}
	defer t.closeIn(line)
	if line.Released == 1 {
		t.progress, t.jolted = max(t.progress, along), false
		return 0, false
	}
	gained := t.turnProgress(line) + time.Duration(max(0, along-t.progress)*step)
	t.progress = max(t.progress, along)
	reached = max(0, int(along+tolerance))
	for range reached {
		line.Heading = t.layout.Grid.Heading(line.Path[0].Cell, line.Path[1].Cell)
		line.Path, line.Released = line.Path[1:], line.Released-1
		t.pardoned = false
		t.progress--
		t.along--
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

// onLine reports whether the robot is within the tolerance of its released line, and how far along it.
//
// A waypoint counts as reached from the tolerance short of it, so the line starts a little back. It starts as far back as
// keeps the footprint inside the cell. For the moment that noise lasts, it starts as far back as the robot may still be.
func (t *Tracker) onLine(line *layout.Line, dt time.Duration) (along float64, on bool) {
	tolerance, back := t.settings.Tolerance, -min(t.progress, 0)*t.layout.CellSize
	if t.Stuck() {
		back = 0 // it may be standing because it finds itself off the line that it was given
	}
	along, off := t.locate(line, min(back, max(0, t.layout.CellSize/2-t.settings.RobotRadius-tolerance)))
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
		at.Yaw = layout.Yaw(line.Heading)
		return at
	}
	legs, behind, off := odometry.Line{Waypoint: waypoint, Len: line.Released, LeadIn: back}.Locate(t.pose)
	return legs - behind/t.layout.CellSize, off
}
