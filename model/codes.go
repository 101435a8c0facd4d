package model

import "fmt"

// Code names the cause of a refusal, an outcome or an alert, for programs to act on.
type Code string

// Why a request is refused.
const (
	CodeInvalid        Code = "invalid"
	CodeUnknownStation Code = "unknown_station"
	CodeUnreachable    Code = "unreachable"
	CodeIDInUse        Code = "id_in_use"
	CodeQueueFull      Code = "queue_full"
	CodeUnknownTask    Code = "unknown_task"
	CodeUnknownRobot   Code = "unknown_robot"
	CodeRobotExists    Code = "robot_exists"
	CodeNoRoom         Code = "no_room"
	CodeTooLate        Code = "too_late"
	CodeNotHandling    Code = "not_handling"
)

// What has become of a task.
const (
	CodeCutOff         Code = "cut_off" // an alert too
	CodeCancelled      Code = "cancelled"
	CodeReturning      Code = "returning"
	CodeReturned       Code = "returned"
	CodeUnloaded       Code = "unloaded"
	CodePickupFailed   Code = "pickup_failed"
	CodeDeliveryFailed Code = "delivery_failed" // an alert too
	CodeRobotRemoved   Code = "robot_removed"
)

// What an alert is about.
const (
	CodeNeverHeard    Code = "never_heard"
	CodeSilent        Code = "silent"
	CodeStuck         Code = "stuck"
	CodeOffPath       Code = "off_path"
	CodeAtOrigin      Code = "at_origin"
	CodeBadOdometry   Code = "bad_odometry"
	CodeNoWay         Code = "no_way"
	CodeBackingOut    Code = "backing_out"
	CodeUnconfirmed   Code = "unconfirmed"
	CodePaused        Code = "paused"
	CodeClosed        Code = "closed"
	CodeNotWellFormed Code = "not_well_formed"
	CodeDoubtedPose   Code = "doubted_pose"
	CodeOldPlan       Code = "old_plan"
	CodeNotInSite     Code = "not_in_site"
	CodeNoProgress    Code = "no_progress"
	CodeStarved       Code = "starved"
	CodePlannerFault  Code = "planner_fault"
)

// Refusal is the error that a coordinator answers a request with.
type Refusal struct {
	Code   Code
	Reason string
}

func (r *Refusal) Error() string { return r.Reason }

// Refuse returns a refusal with a formatted reason.
func Refuse(code Code, format string, args ...any) *Refusal {
	return &Refusal{code, fmt.Sprintf(format, args...)}
}
