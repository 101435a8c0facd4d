package follower

import "fmt"

// failure is why a goal did not succeed.
type failure struct {
	what, remedy string
	cause        cause
}

type cause uint8

const (
	other       cause = iota
	obstacle          // something in the costmap may be the cause
	noTransform       // a server meets this once if it gets a goal straight after its localiser's first transform
)

// nav2Errors has the error codes of nav2_msgs/FollowPath. Jazzy and Kilted have 100 to 107, and Lyrical adds the rest.
var nav2Errors = map[uint16]struct {
	name string
	failure
}{
	0: {"NONE", failure{"the goal was ended from outside",
		"see whether another client has sent or cancelled a goal, or controller_server was deactivated", other}},
	1: {"GOAL_REJECTED", failure{"the goal was rejected", "check that controller_server is active", other}},
	2: {"SEND_GOAL_FAILURE", failure{"the goal could not be sent", "check that controller_server is running", other}},
	100: {"UNKNOWN", failure{"it names no cause",
		"see controller_server's log, and check goal_checker_id and progress_checker_id", obstacle}},
	101: {"INVALID_CONTROLLER", failure{"it has no controller of that name",
		"set controller_id to one of controller_server's controller_plugins", other}},
	102: {"TF_ERROR", failure{"it cannot place the robot on the map",
		"check the transforms from map_frame to the costmap's frame and the base, and transform_tolerance", noTransform}},
	103: {"INVALID_PATH", failure{"it finds no part of the path near the robot",
		"check that the robot is localised, and that the local costmap holds the start of the path", other}},
	104: {"PATIENCE_EXCEEDED", failure{"it sees an obstacle on the path, and has waited too long",
		"clear the way; if the way is free, check the laser, the footprint and the inflation", obstacle}},
	105: {"FAILED_TO_MAKE_PROGRESS", failure{"the robot makes no progress",
		"clear the way, check that the base obeys cmd_vel, or relax the progress checker", obstacle}},
	106: {"NO_VALID_CONTROL", failure{"it sees an obstacle on the path",
		"clear the way; if the way is free, check the laser, the footprint and the inflation", obstacle}},
	107: {"CONTROLLER_TIMED_OUT", failure{"its local costmap gets no sensor data", "check the laser, and costmap_update_timeout", other}},
	108: {"TIMEOUT", failure{"it did not answer in time", "check that controller_server is running, and that its machine keeps up", other}},
}

// nav2Failure explains the result of a goal that did not succeed.
func nav2Failure(code uint16, message string) *failure {
	known, ok := nav2Errors[code]
	if !ok {
		known.name, known.failure = "unknown to this follower", failure{"it names a new cause", "see FollowPath.action of your Nav2, and controller_server's log", obstacle}
	}
	if message != "" {
		message = fmt.Sprintf(": %q", message)
	}
	known.what = fmt.Sprintf("Nav2 gave up: %s (error code %d, %s%s)", known.what, code, known.name, message)
	return &known.failure
}
