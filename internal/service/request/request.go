// Package request defines the requests that a warehouse system or an operator sends to a fleet.
// A request is plain data, so it can be queued, recorded and replayed.
package request

import (
	"fmt"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Kind says which of the coordinator's methods a request calls.
type Kind uint8

// The kinds. Recordings store these values, so they never change.
const (
	KindSubmit Kind = iota + 1
	KindCancel
	KindConfirm
	KindSetPaused
	KindAddRobot
	KindRemoveRobot
	KindSetClosed
	KindLookup
	KindClearRobot
	KindUnload
	KindAddRobotFacing
)

// Request is one call of a coordinator. Make it with one of this package's functions.
type Request struct {
	Kind   Kind
	Task   model.Task // only the ID, except to submit
	Action model.Action
	Robot  string
	Cells  []planning.Point
	Yaw    float64 // only with KindAddRobotFacing
	On     bool    // succeeded, paused or closed
	Reason string  // why a confirmation failed, or the code of the alert to clear
}

// Reply answers a request.
type Reply struct {
	// Status is the task's, in answer to Submit, Cancel, Unload and Lookup. A refused submission has one too.
	Status model.TaskStatus
	// Repeat is set if a submitted task was known already.
	Repeat bool
	// Refusal is nil if the request was carried out, or was a harmless repeat.
	Refusal *model.Refusal
}

// Submit adds a task, or asks after one that was sent before.
func Submit(t model.Task) Request { return Request{Kind: KindSubmit, Task: t} }

// Cancel withdraws a task.
func Cancel(id string) Request { return Request{Kind: KindCancel, Task: model.Task{ID: id}} }

// Unload says that a task's load has been taken off its robot by hand.
func Unload(id string) Request { return Request{Kind: KindUnload, Task: model.Task{ID: id}} }

// Confirm reports that a pickup or delivery succeeded, or why it failed.
func Confirm(id string, action model.Action, ok bool, reason string) Request {
	return Request{Kind: KindConfirm, Task: model.Task{ID: id}, Action: action, On: ok, Reason: reason}
}

// SetPaused pauses or resumes one robot, or the fleet if robot is empty.
func SetPaused(robot string, paused bool) Request {
	return Request{Kind: KindSetPaused, Robot: robot, On: paused}
}

// AddRobot brings a robot into the fleet.
func AddRobot(name string, start planning.Point) Request {
	return Request{Kind: KindAddRobot, Robot: name, Cells: []planning.Point{start}}
}

// AddRobotFacing brings a robot whose heading is known into the fleet.
func AddRobotFacing(name string, start planning.Point, yaw float64) Request {
	return Request{Kind: KindAddRobotFacing, Robot: name, Cells: []planning.Point{start}, Yaw: yaw}
}

// RemoveRobot says that a robot is physically off the floor.
func RemoveRobot(name string) Request { return Request{Kind: KindRemoveRobot, Robot: name} }

// ClearRobot ends the doubt that a robot's alert reports, on the operator's word.
func ClearRobot(name string, code model.Code) Request {
	return Request{Kind: KindClearRobot, Robot: name, Reason: string(code)}
}

// SetClosed closes or reopens cells.
func SetClosed(cells []planning.Point, closed bool) Request {
	return Request{Kind: KindSetClosed, Cells: cells, On: closed}
}

// Lookup asks for a task's status, and changes nothing.
func Lookup(id string) Request { return Request{Kind: KindLookup, Task: model.Task{ID: id}} }

// Refuse returns the reply that turns r down.
func (r Request) Refuse(code model.Code, reason string) Reply {
	reply := Reply{Refusal: &model.Refusal{Code: code, Reason: reason}}
	if r.Kind == KindSubmit {
		reply.Status = model.TaskStatus{Task: r.Task, State: model.Refused, Code: code, Reason: reason}
	}
	return reply
}

func (r Request) String() string {
	switch r.Kind {
	case KindSubmit:
		return fmt.Sprintf("submit %q from %q to %q", r.Task.ID, r.Task.Pickup, r.Task.Delivery)
	case KindCancel:
		return fmt.Sprintf("cancel %q", r.Task.ID)
	case KindUnload:
		return fmt.Sprintf("unload %q", r.Task.ID)
	case KindLookup:
		return fmt.Sprintf("look up %q", r.Task.ID)
	case KindConfirm:
		return fmt.Sprintf("confirm %v of %q ok=%t", r.Action, r.Task.ID, r.On)
	case KindSetPaused:
		return fmt.Sprintf("set_paused %q paused=%t", r.Robot, r.On)
	case KindAddRobot, KindAddRobotFacing:
		return fmt.Sprintf("add_robot %q at %v", r.Robot, r.Cells)
	case KindRemoveRobot:
		return fmt.Sprintf("remove_robot %q", r.Robot)
	case KindClearRobot:
		return fmt.Sprintf("clear_robot %q of %q", r.Robot, r.Reason)
	case KindSetClosed:
		return fmt.Sprintf("set_closed %v closed=%t", r.Cells, r.On)
	}
	return fmt.Sprintf("unknown request %d", r.Kind)
}
