package doctor

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/robotconfig"
)

var (
	// The fleet cannot work unless the coordinator and a follower agree on these.
	mustAgree = []string{"localization", "map_frame", "tolerance", useSimTime}
	// Plans are timed by these.
	shouldAgree = []string{"speed", "acceleration", "turn_rate"}
	// The other checks rest on these too.
	checkedBy = []string{
		"odom_topic", "tf_topic", "odom_frame", "base_frame", "output", "base", "cmd_vel_topic",
		"nav2_action", "nav2_server", "controller_id", "goal_checker_id", "progress_checker_id",
	}
)

// coordinatorSettings checks that the coordinator takes the parameters, and that one that runs has the same.
func (x *exam) coordinatorSettings() {
	for _, problem := range lines(x.fleet.coordinator.Node.Validate()) {
		x.warn(codeSettings, "if this value is for one robot, give it under robots.NAME, or to that robot's follower alone",
			"the coordinator would not start with these parameters: %s", problem)
	}
	var seen []string
	for _, r := range x.fleet.robots {
		for _, e := range x.graph[r.coordinatorPlan].Publishers {
			if !slices.Contains(seen, e.Node) {
				seen = append(seen, e.Node)
				x.runsWith(e, x.fleet.coordinator, slices.Concat(mustAgree, shouldAgree))
			}
		}
	}
}

// followerSettings checks that the follower's parameters fit the coordinator's, and that one that runs has the same.
func (x *exam) followerSettings() {
	r := x.robot
	differs := func(name string, own, theirs any, severe bool, remedy string) {
		if own != theirs {
			x.add(model.Alert{
				Code: codeSettings, Severe: severe, Remedy: remedy,
				Message: fmt.Sprintf("%s is %v for the follower, and %v for the coordinator", name, own, theirs),
			})
		}
	}
	const share = "give both the same value, in the /** section of the parameter file"
	for _, name := range slices.Concat(mustAgree, shouldAgree) {
		remedy := share
		if r.planned.value(name) != x.fleet.coordinator.value(name) {
			remedy = "the coordinator takes it from the robot's kind or level; give the follower the site, and leave this parameter out for it"
		}
		differs(name, r.follower.value(name), r.planned.value(name), slices.Contains(mustAgree, name), remedy)
	}
	differs("plan_topic", r.plan, r.coordinatorPlan, true, share)
	differs("odom_topic", r.odom, r.coordinatorOdom, len(x.graph[r.coordinatorOdom].Publishers) == 0, share)
	x.ownOutput()
	x.readsSite()
	for _, e := range x.graph[r.plan].Subscribers {
		if _, isFollower := x.parameters[e.Node]["output"]; isFollower {
			x.runsWith(e, r.follower, slices.Concat(mustAgree, shouldAgree, checkedBy))
		}
	}
}

// readsSite checks that a follower on lanes can look up what its plans do not carry.
func (x *exam) readsSite() {
	if x.fleet.graph != nil && x.robot.follower.Site == "" {
		x.warn(codeSettings, "give the follower the coordinator's site", "the follower has no site, so it ignores speed limits and stations' headings")
	}
}

// ownOutput checks that no other follower would drive this robot.
func (x *exam) ownOutput() {
	output := func(r *robot) string { return cmp.Or(r.action, r.cmdVel) }
	for _, other := range x.fleet.robots {
		if other != x.robot && output(other) == output(x.robot) {
			x.fail(codeSettings, "put {robot} into cmd_vel_topic or nav2_action, and give each robot a namespace",
				"%s is %s's too, so both followers would drive both robots", output(other), other.name)
			return
		}
	}
}

// runsWith compares one of tokenfleet's running nodes with the settings that the doctor was given for it.
func (x *exam) runsWith(e msg.Endpoint, s *settings, names []string) {
	running := x.parameters[e.Node]
	if _, ours := running["plan_topic"]; !ours {
		return
	}
	for _, name := range names {
		value, known := running[name]
		// A node that takes a value from the site lists the default.
		fromSite := value == new(defaults()).value(name) && (!s.isGiven(name) || name == "tolerance" && s.Tolerance == x.fleet.scenario.Tolerance)
		if known && !fromSite && x.meaning(name, value) != x.meaning(name, s.value(name)) {
			x.warn(codeSettings, "give the doctor the same files and values as that node, launch arguments included; or restart the node with the new ones",
				"%s runs with %s %q, and the doctor checked %q", e.Node, name, fmt.Sprint(value), fmt.Sprint(s.value(name)))
		}
	}
}

// meaning returns a parameter's value as text. Two names of one topic give the same text.
func (x *exam) meaning(name string, value any) string {
	text := fmt.Sprint(value)
	if strings.HasSuffix(name, "_topic") || name == "nav2_action" {
		if topic, err := x.fleet.resolve(robotconfig.Expand(text, x.robot.name)); err == nil {
			return topic
		}
	}
	return text
}
