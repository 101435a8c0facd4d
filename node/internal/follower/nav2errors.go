package follower

import "fmt"

// nav2Errors has the error codes of nav2_msgs/FollowPath. Jazzy and Kilted have 100 to 107, and Lyrical adds the rest.
var nav2Errors = map[uint16]struct{ name, remedy string }{
	0:   {"NONE", "see whether another client has sent or cancelled a goal, or controller_server was deactivated"},
	1:   {"GOAL_REJECTED", "check that controller_server is active"},
	2:   {"SEND_GOAL_FAILURE", "check that controller_server is running"},
	100: {"UNKNOWN", "see controller_server's log, and check goal_checker_id and progress_checker_id"},
	101: {"INVALID_CONTROLLER", "set controller_id to one of controller_server's controller_plugins"},
	102: {"TF_ERROR", "check the transforms from map_frame to the costmap's frame and the base, and transform_tolerance"},
	103: {"INVALID_PATH", "check that the robot is localised, and that the local costmap holds the start of the path"},
	104: {"PATIENCE_EXCEEDED", "the controller found no command for failure_tolerance; clear the way, or the local costmap if the way is free"},
	105: {"FAILED_TO_MAKE_PROGRESS", "clear the way, check that the base obeys cmd_vel, or relax the progress checker"},
	106: {"NO_VALID_CONTROL", "clear the way, or the local costmap if the way is free; check the footprint and the inflation"},
	107: {"CONTROLLER_TIMED_OUT", "the local costmap is not current; check its sensors, and costmap_update_timeout"},
	108: {"TIMEOUT", "check that controller_server is running, and that its machine keeps up"},
}

// nav2Failure explains the result of a goal that did not succeed.
func nav2Failure(code uint16, message string) error {
	known, ok := nav2Errors[code]
	if !ok {
		known.name, known.remedy = "unknown to this follower", "see FollowPath.action of your Nav2, and controller_server's log"
	}
	if message != "" {
		message = fmt.Sprintf(": %q", message)
	}
	return fmt.Errorf("the goal was aborted or cancelled with error code %d, %s%s; %s", code, known.name, message, known.remedy)
}
