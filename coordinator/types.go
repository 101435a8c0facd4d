package coordinator

import (
	"fmt"
	"time"

	"github.com/tokenfleet/tokenfleet/planning"
)

// Pose is a position in the map frame, in metres, and a heading in radians from +x.
type Pose struct{ X, Y, Yaw float64 }

// Task is an order to carry a load. A station is given by its name, or by its cell as "12,7".
type Task struct {
	ID, Pickup, Delivery string
	Priority             int32 // higher goes first
}

// TaskState is how far a task has come. The values are those of the ROS message.
type TaskState uint8

// A task's states. Those from Done on are final.
const (
	Waiting TaskState = iota
	Assigned
	Carrying
	Done
	Cancelled
	Failed
	Refused
)

// Ended reports whether the state is final.
func (s TaskState) Ended() bool { return s >= Done }

func (s TaskState) String() string {
	return nameOf(s, "waiting", "assigned", "carrying", "done", "cancelled", "failed", "refused")
}

// TaskStatus is all that is known of a task. Its times are on the caller's clock, and zero until they happen.
type TaskStatus struct {
	Task                          Task
	State                         TaskState
	Robot                         string
	Code                          Code
	Reason                        string
	Submitted, PickedUp, Finished time.Duration
}

// Action is what a robot does at a waypoint. The values are those of the ROS message.
type Action uint8

// The actions.
const (
	NoAction Action = iota
	Pickup
	Deliver
)

func (a Action) String() string { return nameOf(a, "none", "pickup", "deliver") }

// Waypoint is one cell of a plan.
type Waypoint struct {
	Index uint64 // grows along the robot's life; once released it always means the same place
	At    planning.Point
	Pose
	Arrival, Departure time.Duration // as planned, on the caller's clock
	Action             Action
	Task               string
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

// RobotRecord is what must be remembered of a robot across a restart.
type RobotRecord struct {
	Name       string
	Start      planning.Point
	Version    uint64           // of its newest plan
	FirstIndex uint64           // of the waypoint at Released[0]
	Released   []planning.Point // empty until the robot has been placed
	Guarded    []planning.Point // other cells that it may touch
	Paused     bool
	Leftover   string // the failed task whose load is still on board

	// The zero value of each of the rest is the cautious one.

	SiteStart *planning.Point  // the start that the site gave it, or nil if the site does not list it
	Stamp     time.Duration    // of its newest pose, on its own clock
	Near      []planning.Point // those of Guarded that it was only seen near; the others are on a withdrawn plan
	Doubted   *Pose            // where it says that it is, if that is not believed
}

// FloorRecord is what the operator has set for the whole site.
type FloorRecord struct {
	Paused bool
	Closed []planning.Point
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

// Alert is a condition that needs someone's attention for as long as it is listed.
type Alert struct {
	Code            Code
	Severe          bool   // an error, not a warning
	Robot           string // empty if it is about the fleet
	Message, Remedy string
}

func nameOf[T ~uint8](value T, names ...string) string {
	if int(value) < len(names) {
		return names[value]
	}
	return fmt.Sprintf("unknown(%d)", uint8(value))
}
