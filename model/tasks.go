package model

import (
	"fmt"
	"time"
)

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

// Phase is how far a robot has come with a pickup or a delivery. It only goes forward.
type Phase uint8

// The phases. Journals store these values.
const (
	PhaseOnItsWay Phase = iota
	// PhaseReleased begins when the station is released to the robot. It may then load or unload without being seen.
	PhaseReleased
	PhaseHandling // it has been seen at the station
	PhaseConfirmed
)

// Action is what a robot does at a waypoint. The values are those of the ROS message.
type Action uint8

// The actions.
const (
	NoAction Action = iota
	Pickup
	Deliver
)

func (a Action) String() string { return nameOf(a, "none", "pickup", "deliver") }

func nameOf[T ~uint8](value T, names ...string) string {
	if int(value) < len(names) {
		return names[value]
	}
	return fmt.Sprintf("unknown(%d)", uint8(value))
}
