package msg

import "github.com/tokenfleet/tokenfleet/model"

// The types of tokenfleet_msgs. Their fields are explained in msgs/. States, actions and codes have the
// coordinator's own Go types, whose values are the messages' constants.

// Task is an order to carry a load.
type Task model.Task

// TaskStatus is how far a task has come.
type TaskStatus struct {
	Task                          Task
	State                         model.TaskState
	Robot                         string
	Code                          model.Code
	Reason                        string
	Submitted, PickedUp, Finished Time
}

// Waypoint is one cell of a plan.
type Waypoint struct {
	Index              uint64
	X, Y, Yaw          float64
	Arrival, Departure Time
	Action             model.Action
	Task               string
}

// Plan is a robot's way.
type Plan struct {
	Header    Header
	Version   uint64
	Waypoints []Waypoint
	Released  uint32
}

// Alert is a robot's own word of a trouble.
type Alert model.Alert

// PlanAck says which plan a robot has taken.
type PlanAck struct{ Version uint64 }

// Delay reports a robot that fell behind.
type Delay struct {
	Header Header
	Robot  string
	Lag    float64
}

// RobotState is a robot as last seen.
type RobotState struct {
	Name, Task, WaitingFor string
	X, Y, Yaw, Lag         float64
	Loaded                 bool
	State                  model.RobotState
}

// FleetState is the whole fleet at a glance.
type FleetState struct {
	Header                                               Header
	Robots                                               []RobotState
	TasksWaiting, TasksAssigned, TasksCarrying           uint64
	TasksDone, TasksCancelled, TasksFailed, TasksRefused uint64
	Delays, Blocked, Replans, Replaced                   uint64
	ServiceTime                                          float64
	Paused                                               bool
	Closed                                               []string
	Alerts                                               []model.Alert
}

// Presence is a coordinator's sign of life.
type Presence struct {
	Instance, Host string
	PID            uint32
	Driving        float64
}

// CodeOK is the code of a request that was carried out.
const CodeOK model.Code = "ok"

// Reply is the response of a service that answers with no more than an outcome.
type Reply struct {
	Success bool
	Code    model.Code
	Reason  string
}

// TaskReply is the response of a service that also answers with a task's status.
type TaskReply struct {
	Success bool
	Code    model.Code
	Reason  string
	Status  TaskStatus
}

// The requests and responses of the services.
type (
	// SubmitTaskRequest submits a task.
	SubmitTaskRequest struct{ Task Task }
	// SubmitTaskResponse answers it.
	SubmitTaskResponse TaskReply
	// CancelTaskRequest withdraws a task.
	CancelTaskRequest struct{ ID string }
	// CancelTaskResponse answers it.
	CancelTaskResponse TaskReply
	// UnloadTaskRequest says that a task's load has been taken off by hand.
	UnloadTaskRequest struct{ ID string }
	// UnloadTaskResponse answers it.
	UnloadTaskResponse TaskReply
	// ConfirmRequest reports how loading or unloading ended.
	ConfirmRequest struct {
		ID     string
		Action model.Action
		Failed bool
		Reason string
	}
	// ConfirmResponse answers it.
	ConfirmResponse Reply
	// SetPausedRequest pauses or resumes a robot, or with no name the fleet.
	SetPausedRequest struct {
		Robot  string
		Paused bool
	}
	// SetPausedResponse answers it.
	SetPausedResponse Reply
	// AddRobotRequest adds a robot.
	AddRobotRequest struct {
		Robot, Start string
		Yaw          float64
	}
	// AddRobotResponse answers it.
	AddRobotResponse Reply
	// RemoveRobotRequest takes a robot out.
	RemoveRobotRequest struct{ Robot string }
	// RemoveRobotResponse answers it.
	RemoveRobotResponse Reply
	// ClearRobotRequest ends the doubt that a robot's alert reports.
	ClearRobotRequest struct {
		Robot string
		Alert model.Code
	}
	// ClearRobotResponse answers it.
	ClearRobotResponse Reply
	// SetClosedRequest closes or reopens cells.
	SetClosedRequest struct {
		Cells  []string
		Closed bool
	}
	// SetClosedResponse answers it.
	SetClosedResponse Reply
)
