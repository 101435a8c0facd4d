package model

import "time"

// RobotRecord is what must be remembered of a robot across a restart.
type RobotRecord struct {
	Name       string
	Start      Point
	Version    uint64  // of its newest plan
	FirstIndex uint64  // of the waypoint at Released[0]
	Released   []Point // empty until the robot has been placed
	Guarded    []Point // other cells that it may touch
	Paused     bool
	Leftover   string // the failed task whose load is still on board

	// The zero value of each of the rest is the cautious one.

	SiteStart *Point        // the start that the site gave it, or nil if the site does not list it
	Stamp     time.Duration // of its newest pose, on its own clock
	Near      []Point       // those of Guarded that it was only seen near; the others are on a withdrawn plan
	Doubted   *Pose         // where it says that it is, if that is not believed
	// StartYaw is the heading that a robot was added with at run time, if one was given.
	StartYaw *float64
	// Phase is how far it has come with its task's next stop. Interrupted says that it lost its place after it had begun there.
	// Told says that it cannot have got there without the plan that asks for the action.
	// Without HasPhase, a release that ends at the station counts as a release of the stop.
	Phase                       Phase
	HasPhase, Interrupted, Told bool
	// Kind is its kind's name, unless that is the default one. It counts if the site no longer lists the robot.
	Kind string
	// Untold is how many of Released, at the end, no plan has let it drive yet.
	Untold int
}

// FloorRecord is what the operator has set for the whole site.
type FloorRecord struct {
	Paused bool
	Closed []Point
}

// Memory is what a coordinator starts from: the newest of everything that its forerunners put out.
type Memory struct {
	// Epoch is where plan versions and waypoint indices start for a robot with no record. Microseconds
	// of wall-clock time keep both growing even if the records are lost.
	Epoch   uint64
	Robots  []RobotRecord
	Removed []string     // robots of the site that the operator took out
	Tasks   []TaskStatus // in the order of submission; ended ones only answer repeats
	Floor   FloorRecord
	// Behind says that the last Output may be missing, as when a store has fallen back on its previous write.
	Behind bool
}
