package model

import "time"

// Counts are the fleet's figures. Waiting, Assigned and Carrying are tasks open now; the rest run from the start.
type Counts struct {
	Waiting, Assigned, Carrying      int
	Done, Cancelled, Failed, Refused int
	// ServiceTime is the sum, over done tasks, of the time from submission to delivery.
	ServiceTime time.Duration
	Delays      int
	// Blocked counts the times that a robot stood, beyond any wait in its plan, for another's sake.
	Blocked int
	// Replans counts paths replaced because of a delay: in classic mode the robot
	// was blocked, in fleet mode it was made late and a better path was found.
	Replans int
	// Replaced counts the replans, and every other time that a path gave way to a better one.
	Replaced int
}

// Output is what a Tick asks its caller to do. To outlive a crash, store Tasks,
// Robots, Removed and Floor first, and only then publish anything.
type Output struct {
	Plans   []Plan       // those that changed
	Tasks   []TaskStatus // each change to an accepted task, in order
	Delays  []Delay
	Robots  []RobotRecord // those that changed
	Removed []string      // robots taken out of the fleet; apply these before Robots
	Floor   *FloorRecord  // if it changed
}

// Alert is a condition that needs someone's attention for as long as it is listed.
type Alert struct {
	Code            Code
	Severe          bool   // an error, not a warning
	Robot           string // empty if it is about the fleet
	Message, Remedy string
}
