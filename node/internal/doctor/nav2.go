package doctor

import (
	"strings"

	"github.com/tokenfleet/tokenfleet/internal/textfile"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/nav2check"
)

// An action's server shows in the graph as the publisher of its feedback, so the doctor needs no client of the action.
const (
	feedback           = "/_action/feedback"
	followPathFeedback = "nav2_msgs/action/FollowPath_FeedbackMessage"
)

const needsTF = "it waits for the transform from its costmap's global_frame to robot_base_frame, so check those, and that it reads the robot's TF topic"

// nav2 checks the FollowPath action, the server behind it, and where its commands go.
func (x *exam) nav2() {
	r := x.robot
	state, answered := x.states[r.server]
	if answered && state.ID != msg.StateActive {
		x.fail(codeNav2NotActive, "start Nav2's lifecycle manager with autostart, and list the server in its node_names; if that fails, read the server's log",
			"%s is in the state %s, so it accepts no goal on %s", r.server, textfile.Quote(state.Label), r.action)
		if state.ID != msg.StateInactive { // it makes its action and its plugins' parameters when it is configured
			return
		}
	}
	servers := x.actionServers()
	if len(servers) == 0 {
		return
	}
	switch {
	case !hasNode(servers, r.server):
		x.warn(codeNav2NotAnswered, "set nav2_server to "+servers[0].Node,
			"%s is served by %s, not by %s, so the server's state and parameters were not checked", r.action, nodes(servers), r.server)
	case !answered && x.parameters[r.server] == nil:
		x.fail(codeNav2NotActive, "read its log; "+needsTF, "%s offers %s, but answers nothing, as when it is stuck while it activates", r.server, r.action)
	case !answered:
		x.warn(codeNav2NotAnswered, "check the link and the robot's load, and ask with: ros2 lifecycle get "+r.server,
			"%s serves %s, but did not say whether it is active", r.server, r.action)
		x.nav2Settings()
	default:
		if state.ID == msg.StateActive {
			x.pass("%s is served by %s, which is active", r.action, r.server)
		}
		x.nav2Settings()
	}
	x.nav2Commands(servers[0].Node)
}

func (x *exam) actionServers() []msg.Endpoint {
	r := x.robot
	all := x.graph[r.action+feedback].Publishers
	servers := ofType(all, followPathFeedback)
	switch {
	case len(all) == 0:
		remedy := orRename("start Nav2's controller_server", "the follower's nav2_action", x.nearMisses(r.action+feedback, publishers, followPathFeedback))
		x.fail(codeNoNav2, strings.ReplaceAll(remedy, feedback, ""), "the action %s has no server", r.action)
	case len(servers) == 0:
		x.fail(codeWrongType, "set nav2_action to the controller server's follow_path",
			"the action %s is a %s, not a nav2_msgs/action/FollowPath", r.action, strings.TrimSuffix(all[0].Type, "_FeedbackMessage"))
	case len(servers) > 1:
		x.fail(codeRivalPublisher, "run one controller server for each robot, each in its own namespace; one that was killed is listed for up to 20 s more",
			"the action %s has %d servers: %s", r.action, len(servers), nodes(servers))
	}
	return servers
}

func (x *exam) nav2Settings() {
	r, s := x.robot, x.robot.follower
	parameters, answered := x.parameters[r.server]
	if !answered {
		x.warn(codeNav2NotAnswered, "check the link and the robot's load, and ask with: ros2 param dump "+r.server,
			"%s did not give its parameters, so they were not checked", r.server)
		return
	}
	review := nav2check.Check(parameters, nav2check.Fleet{
		ControllerID: s.ControllerID, GoalCheckerID: s.GoalCheckerID, ProgressCheckerID: s.ProgressCheckerID,
		Tolerance: s.Tolerance, Speed: s.Speed, Omni: s.Drive(s.CellSize).Omni, SimTime: s.SimTime, Lanes: x.fleet.graph != nil,
	})
	for _, problem := range review.Problems {
		problem.Message = "in " + r.server + ", " + problem.Message
		x.add(problem)
	}
	switch {
	case len(review.Problems) > 0:
	case review.Controller == "":
		x.warn(codeNav2NotAnswered, "if this is not Nav2's controller_server, check by hand that it keeps the robot on its path",
			"%s names no controller in its parameters, so they were not checked", r.server)
	default:
		x.pass("%s runs %s, with no setting that is known to fail", r.server, review.Controller)
	}
}
