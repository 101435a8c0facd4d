package model

import "time"

// Waypoint is one cell of a plan, or one point on its lanes.
type Waypoint struct {
	Index uint64 // grows along the robot's life; once released it always means the same place
	At    Point
	Pose
	Arrival, Departure time.Duration // as planned, on the caller's clock
	Action             Action
	Task               string  // also without an Action, where the robot returns to one that it has begun
	Speed              float64 // the limit on the way here in m/s, or 0 for none
	Face               bool    // a robot that stops here turns to Yaw
}

// Plan is a robot's way, from the last waypoint that it has reached.
type Plan struct {
	Robot     string
	Version   uint64
	Waypoints []Waypoint
	Released  int // how many of the waypoints the robot may drive to
}

// Delay reports a robot that was free to move and fell behind.
type Delay struct {
	Robot string
	Lag   time.Duration
}

// RobotState is what a robot is doing. The values are those of the ROS message.
type RobotState uint8

// A robot's states.
const (
	Idle    RobotState = iota
	Moving             // driving, or waiting as planned
	Delayed            // free to move, and did not
	Blocked            // waiting for a cell or a way
	Handling
	Paused
	OffPath
	Silent // not heard from yet, or not lately
)

func (s RobotState) String() string {
	return nameOf(s, "idle", "moving", "delayed", "blocked", "handling", "paused", "off_path", "silent")
}

// RobotStatus is a robot as last seen.
type RobotStatus struct {
	Name string
	Pose
	State      RobotState
	Task       string
	WaitingFor string // the robot whose cell it needs
	Lag        time.Duration
	Loaded     bool
}
