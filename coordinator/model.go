package coordinator

import "github.com/tokenfleet/tokenfleet/model"

// The data that goes in and out. Package model defines and describes it.
//
//nolint:revive // each is described where it is defined
type (
	Pose        = model.Pose
	Task        = model.Task
	TaskState   = model.TaskState
	TaskStatus  = model.TaskStatus
	Action      = model.Action
	Waypoint    = model.Waypoint
	Plan        = model.Plan
	Delay       = model.Delay
	RobotState  = model.RobotState
	RobotStatus = model.RobotStatus
	Counts      = model.Counts
	Output      = model.Output
	Alert       = model.Alert
	RobotRecord = model.RobotRecord
	FloorRecord = model.FloorRecord
	Memory      = model.Memory
	Code        = model.Code
	Refusal     = model.Refusal
	Mode        = model.Mode
	Algorithm   = model.Algorithm
	Technique   = model.Technique
	Settings    = model.Settings
)

// The values of those types.
const (
	Waiting   = model.Waiting
	Assigned  = model.Assigned
	Carrying  = model.Carrying
	Done      = model.Done
	Cancelled = model.Cancelled
	Failed    = model.Failed
	Refused   = model.Refused

	NoAction = model.NoAction
	Pickup   = model.Pickup
	Deliver  = model.Deliver

	Idle     = model.Idle
	Moving   = model.Moving
	Delayed  = model.Delayed
	Blocked  = model.Blocked
	Handling = model.Handling
	Paused   = model.Paused
	OffPath  = model.OffPath
	Silent   = model.Silent

	CodeInvalid        = model.CodeInvalid
	CodeUnknownStation = model.CodeUnknownStation
	CodeUnreachable    = model.CodeUnreachable
	CodeIDInUse        = model.CodeIDInUse
	CodeQueueFull      = model.CodeQueueFull
	CodeUnknownTask    = model.CodeUnknownTask
	CodeUnknownRobot   = model.CodeUnknownRobot
	CodeRobotExists    = model.CodeRobotExists
	CodeNoRoom         = model.CodeNoRoom
	CodeTooLate        = model.CodeTooLate
	CodeNotHandling    = model.CodeNotHandling

	CodeCutOff         = model.CodeCutOff
	CodeCancelled      = model.CodeCancelled
	CodeReturning      = model.CodeReturning
	CodeReturned       = model.CodeReturned
	CodeUnloaded       = model.CodeUnloaded
	CodePickupFailed   = model.CodePickupFailed
	CodeDeliveryFailed = model.CodeDeliveryFailed
	CodeRobotRemoved   = model.CodeRobotRemoved

	CodeNeverHeard    = model.CodeNeverHeard
	CodeSilent        = model.CodeSilent
	CodeStuck         = model.CodeStuck
	CodeOffPath       = model.CodeOffPath
	CodeAtOrigin      = model.CodeAtOrigin
	CodeBadOdometry   = model.CodeBadOdometry
	CodeNoWay         = model.CodeNoWay
	CodeUnconfirmed   = model.CodeUnconfirmed
	CodePaused        = model.CodePaused
	CodeClosed        = model.CodeClosed
	CodeNotWellFormed = model.CodeNotWellFormed
	CodeDoubtedPose   = model.CodeDoubtedPose
	CodeOldPlan       = model.CodeOldPlan
	CodeNotInSite     = model.CodeNotInSite
	CodeNoProgress    = model.CodeNoProgress
	CodeStarved       = model.CodeStarved
	CodePlannerFault  = model.CodePlannerFault

	Classic = model.Classic
	Fleet   = model.Fleet

	TP  = model.TP
	KTP = model.KTP
	PTP = model.PTP

	Improve       = model.Improve
	ShareStations = model.ShareStations
	Matching      = model.Matching
	Reassign      = model.Reassign
	ShortFirst    = model.ShortFirst
	PlanTurns     = model.PlanTurns

	AutoPD = model.AutoPD
)

// Defaults returns the settings that a coordinator has unless told otherwise.
func Defaults() Settings { return model.Defaults() }
