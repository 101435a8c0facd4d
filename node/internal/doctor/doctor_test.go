//go:build ros

package doctor

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
	"github.com/tokenfleet/tokenfleet/node/internal/rostest"
)

// problems returns a report's errors and warnings for a robot, an error's code in capitals.
// It leaves out the warnings that a busy machine can cause.
func problems(output, robot string) string {
	var codes []string
	for _, m := range regexp.MustCompile(`(?m)^(ERROR|WARNING) +`+robot+`: .* \[(\w+)\]\n +remedy: \S`).FindAllStringSubmatch(output, -1) {
		if m[1] == "ERROR" {
			codes = append(codes, strings.ToUpper(m[2]))
		} else if !slices.Contains([]string{"slow_odometry", "odometry_gap", "stale_transform"}, m[2]) {
			codes = append(codes, m[2])
		}
	}
	return strings.Join(codes, " ")
}

// siteFor lines the robots up, 2 m apart.
func siteFor(robots []string) string {
	row := "  " + strings.Repeat("..", len(robots)) + "\n"
	var parking, starts string
	for i, name := range robots {
		parking += fmt.Sprintf("  - {at: [%d, 0]}\n", 2*i)
		starts += fmt.Sprintf("  - {name: %s, at: [%d, 0]}\n", name, 2*i)
	}
	return "tokenfleet_site: 1\ncell_size: 1\ngrid: |\n" + row + row + row +
		"stations: [{name: shelf, at: [0, 2]}, {name: dock, at: [2, 2]}]\nparking:\n" + parking + "robots:\n" + starts
}

func TestEachWrongRobotGetsItsDiagnosisAndNothingMoves(t *testing.T) {
	t.Parallel()
	ward := []struct{ robot, want, says string }{
		{"healthy", "", "(0.50, 0.50) m"},
		{"stamped", "", "/stamped/cmd_vel takes geometry_msgs/msg/TwistStamped"},
		{"forced", "WRONG_TYPE", "set the follower's stamped to true"},
		{"renamed", "NO_TOPIC", "set robots.renamed.odom_topic to it: /renamed/odometry\n"},
		{"typed", "WRONG_TYPE", "geometry_msgs/msg/PoseStamped"},
		{"slow", "SLOW_ODOMETRY", ""},
		{"zero", "zero_stamp", ""},
		{"frozen", "FROZEN_STAMP", ""},
		{"ahead", "clock_skew", "s ahead"},
		{"late", "late_odometry", ""},
		{"frame", "NO_TRANSFORM", `to "odom\n\x1b[2J" has arrived on /frame/tf or /frame/tf_static; these have: "map" to "odom"`},
		{"stale", "STALE_TRANSFORM", ""},
		{"outside", "OFF_SITE", ""},
		{"deaf", "NOBODY_LISTENS", ""},
		{"latched", "QOS", "transient local, and the publisher is volatile"},
		{"deadline", "QOS", "deadline of 2s"},
		{"ack", "QOS", "reliable, and the publisher is best effort"},
		{"rival", "RIVAL_PUBLISHER", "published by /ward"},
		{"nav2", "", "/nav2/controller_server, which is active"},
		{"nav2stock", "NAV2_SETTING", "goal.xy_goal_tolerance is 0.25"},
		{"nav2idle", "NAV2_NOT_ACTIVE", `"inactive"`},
		{"without", "NO_NAV2", ""},
	}
	w := rostest.New(t)
	rostest.Program(t, "doctor")
	var names []string
	for _, c := range ward {
		names = append(names, c.robot)
	}
	file := "/**:\n  ros__parameters: {localization: tf, tf_topic: '/{robot}/tf', site: " + w.Write("site.yaml", siteFor(names)) + "}\n" +
		"follower_forced:\n  ros__parameters: {stamped: false}\n"
	for _, robot := range []string{"nav2", "nav2stock", "nav2idle", "without"} {
		file += "follower_" + robot + ":\n  ros__parameters: {output: nav2, nav2_server: controller_server, clear_costmap: false}\n"
	}
	robots := w.Exec("python3", append([]string{"testdata/ward.py"}, names...)...)
	w.Until(nil, "the robots", func() bool { return robots.Says("ready") })

	doctor := w.Start("doctor", "--ros-args", "--params-file", w.Write("fleet.yaml", file))
	if status := doctor.Wait(); status != 1 || doctor.Says("\x1b") {
		t.Errorf("exit status %d, or a frame's name was printed raw", status)
	}
	for _, c := range ward {
		if got := problems(doctor.Output(), c.robot); got != c.want || !doctor.Says(c.says) {
			t.Errorf("%s has [%s], want [%s] and %q", c.robot, got, c.want, c.says)
		}
	}

	harmless := regexp.MustCompile(`^(ready|doctor publishes /rosout|doctor subscribes \S*/(clock|odom|tf|tf_static)|` +
		`doctor calls \S*/(get_state|list_parameters|get_parameters))$`)
	for line := range strings.Lines(robots.Output()) {
		if !harmless.MatchString(strings.TrimSpace(line)) {
			t.Errorf("the robots saw: %s", line)
		}
	}
	if !robots.Says("doctor publishes /rosout") || !robots.Says("doctor calls /nav2/controller_server/get_state") {
		t.Error("the robots did not see the doctor")
	}
	if t.Failed() {
		t.Log(doctor.Output())
	}
}

func TestAHealthyFleetPassesBeforeAndWhileItRuns(t *testing.T) {
	t.Parallel()
	w := rostest.New(t)
	for _, program := range []string{"doctor", "coordinator", "follower", "fake_robots"} {
		rostest.Program(t, program)
	}
	site := w.Write("site.yaml", twoRobots)
	args := func(own ...string) []string {
		return rostest.Params(append(own, "site:="+site, "localization:=tf", "use_sim_time:=true", "journal:=off", "dashboard:=off")...)
	}
	passes := func(warnings string, own ...string) *rostest.Process {
		doctor := w.Start("doctor", args(append(own, "wait:=60", "duration:=3")...)...)
		if status := doctor.Wait(); status != 0 || problems(doctor.Output(), `\w+`) != warnings {
			t.Errorf("exit status %d, or other warnings than [%s]", status, warnings)
		}
		return doctor
	}
	w.Start("fake_robots", args("drive:=cmd_vel", "stamped:=true", "clock_rate:=1", "odom_rate:=20")...)
	if before := passes(""); !before.Says("robots: 2,") || !before.Says("no follower runs") {
		t.Error("it did not check both robots, or saw a follower")
	}

	w.Start("coordinator", args()...)
	follower := w.Start("follower", args("robot:=amr1", "base:=omni")...)
	n := w.Node("test")
	w.Until(n, "the fleet", func() bool { return follower.Says("so that is sent") && len(n.Endpoints(plan).Publishers) > 0 })
	if during := passes("settings", "robot:=amr1"); !during.Says("robots: 1,") || !during.Says(`/follower runs with base "omni"`) ||
		!during.Says("TwistStamped from /follower to /fake_robots") {
		t.Error("it did not check amr1 alone, or did not know its follower")
	}
}

func TestTheDoctorKnowsEveryParameterOfTheFollower(t *testing.T) {
	t.Parallel()
	w := rostest.New(t)
	w.Start("follower", rostest.Params("robot:=amr1")...)
	n := w.Node("test")
	remote := rostest.Must(rcl.NewRemoteParameters(n, "/follower"))
	var listed values
	n.WallTimer(askPeriod, func() { remote.Read(func(all values) { listed = all }) })
	w.Until(n, "the follower's parameters", func() bool { return listed != nil })
	own := defaults()
	own.Name = "amr1"
	for name, value := range listed {
		if _, err := table().Find(name); err != nil {
			t.Errorf("the doctor's table lacks %s", name)
		} else if fmt.Sprint(own.value(name)) != fmt.Sprint(value) {
			t.Errorf("%s is %v by default, and the doctor takes it for %v", name, value, own.value(name))
		}
	}
}

func TestWithoutAResultTheDoctorFails(t *testing.T) {
	t.Parallel()
	w := rostest.New(t)
	file := w.Write("fleet.yaml", "follower_agent1:\n  ros__parameters:\n    output: wheels\n")
	if p := w.Start("doctor", append(rostest.Params("site:=small-4"), "--params-file", file)...); p.Wait() != 1 || !p.Says(file+":3: output is") {
		t.Error("a bad value in a follower's section was not refused with its line")
	}
	p := w.Start("doctor", rostest.Params("site:=small-4", "wait:=600")...)
	w.Until(nil, "the doctor to listen", func() bool { return p.Says("listening") })
	if p.Signal(syscall.SIGINT); p.Wait() != 1 || !p.Says("interrupted") {
		t.Error("an interrupted run did not fail")
	}
	if p := w.Start("doctor", rostest.Params("site:=small-4", "wait:=0", "duration:=3")...); p.Wait() != 1 || problems(p.Output(), `\w+`) != "NO_NODES" {
		t.Error("an empty domain was not reported")
	}
}
