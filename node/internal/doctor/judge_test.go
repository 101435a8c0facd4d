package doctor

import (
	"strings"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/localize"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
)

func TestOdometry(t *testing.T) {
	runChecks(t, nil, []check{
		{name: "healthy", says: "/amr1/odom arrives at 20 Hz"},
		{name: "nobody there", spoil: func(s *scene) { s.graph, s.domain = graph{}, 7 }, want: "NO_NODES", says: "domain 7"},
		{name: "other names, the likeliest first, and none of another robot", spoil: func(s *scene) {
			s.rename(odom, "/odom")
			s.amr1.samples = nil
			for _, topic := range []string{"/amr2/odom", "/camera/pose", "/hall/amr1/odom"} {
				s.publish(topic, "/driver", odometryType, reliable)
			}
		}, want: "NO_TOPIC", says: "set robots.amr1.odom_topic to it: /hall/amr1/odom, /odom, /camera/pose\n"},
		{name: "wrong type", spoil: func(s *scene) { s.graph[odom].Publishers[0].Type, s.amr1.samples = "geometry_msgs/msg/Pose", nil },
			want: "WRONG_TYPE", says: "geometry_msgs/msg/Pose"},
		{name: "mute", spoil: func(s *scene) { s.amr1.samples = nil }, want: "NO_MESSAGES"},
		{name: "10 Hz", spoil: func(s *scene) { s.thin(func(i int) bool { return i%2 == 0 && i > 0 }) }},
		{name: "5 Hz", spoil: func(s *scene) { s.thin(func(i int) bool { return i%4 == 0 }) }, want: "slow_odometry", says: "5.0 Hz"},
		{name: "2 Hz", spoil: func(s *scene) { s.thin(func(i int) bool { return i%10 == 0 }) }, want: "SLOW_ODOMETRY"},
		{name: "2 Hz with a long time-out", given: values{"odom_timeout": 1.0},
			spoil: func(s *scene) { s.thin(func(i int) bool { return i%10 == 0 }) }, want: "slow_odometry"},
		{name: "one message", spoil: func(s *scene) { s.thin(func(i int) bool { return i == 0 }) }, want: "SLOW_ODOMETRY"},
		{name: "a gap", spoil: func(s *scene) { s.thin(func(i int) bool { return i < 20 || i > 30 }) }, want: "odometry_gap", says: "0.60 s"},
		{name: "found late", spoil: func(s *scene) { s.thin(func(i int) bool { return i > 70 }); s.amr1.newcomer = true }, says: "19 Hz"},
		{name: "found late, and slow", spoil: func(s *scene) { s.thin(func(i int) bool { return i == 99 }); s.amr1.newcomer = true }, want: "SLOW_ODOMETRY"},
		{name: "it ends", spoil: func(s *scene) { s.thin(func(i int) bool { return i < 30 }) }, want: "ODOMETRY_GAP"},
		{name: "each stamp ten times", spoil: func(s *scene) { s.each(func(i int, m *sample) { m.stamp = s.amr1.samples[i/10*10].stamp }) },
			want: "SLOW_ODOMETRY"},
	})
}

func TestStamps(t *testing.T) {
	simulated := values{useSimTime: true}
	late := model.Alert{Code: localize.CodeLateOdometry, Message: "late", Remedy: "hurry"}
	runChecks(t, nil, []check{
		{name: "zero", spoil: func(s *scene) { s.each(func(_ int, m *sample) { m.stamp = 0 }) }, want: "zero_stamp"},
		{name: "frozen", spoil: func(s *scene) { s.each(func(_ int, m *sample) { m.stamp = today }) }, want: "FROZEN_STAMP"},
		{name: "backwards", spoil: func(s *scene) { s.amr1.samples[9].stamp -= time.Second }, want: "stamp_order", says: "1 of 100"},
		{name: "ahead", spoil: func(s *scene) { s.shiftStamps(3 * time.Second) }, want: "clock_skew", says: "3.0 s ahead"},
		{name: "behind", spoil: func(s *scene) { s.shiftStamps(-time.Hour) }, want: "clock_skew", says: "3600.0 s behind"},
		{name: "late", spoil: func(s *scene) { s.shiftStamps(-time.Second); s.amr1.suspects = []model.Alert{late} }, want: "late_odometry"},
		{name: "queueing", spoil: func(s *scene) { s.each(func(i int, m *sample) { m.stamp -= time.Duration(i) * 25 * time.Millisecond }) },
			want: "clock_skew", says: "moved by -1.6 s"},
		{name: "since boot", spoil: func(s *scene) { s.shiftStamps(time.Minute - today) }, want: "clock_skew", says: "since the robot started"},
		{name: "simulated, and not declared", spoil: func(s *scene) { s.simulate(1, true) }, want: "WRONG_CLOCK", says: "is not set"},
		{name: "real, beside a simulation", spoil: func(s *scene) { s.simulate(1, false) }},
		{name: "real, and declared simulated", given: simulated, spoil: func(s *scene) { s.simulate(1, false) }, want: "WRONG_CLOCK", says: "real time"},
		{name: "a fast simulation counts in its own time", given: simulated, spoil: func(s *scene) { s.simulate(2, true) }, says: "at 10 Hz"},
		{name: "no clock", given: simulated, want: "NO_CLOCK", says: "nothing arrived on /clock"},
		{name: "a paused clock", given: simulated, spoil: func(s *scene) { s.simulate(0, false) }, want: "NO_CLOCK", says: "did not advance"},
		{name: "two clocks", given: simulated, spoil: func(s *scene) {
			s.simulate(1, true)
			s.publish("/clock", "/a", "", reliable)
			s.publish("/clock", "/b", "", reliable)
		}, want: "RIVAL_PUBLISHER"},
	})
}

func TestFrames(t *testing.T) {
	lose := func(s *scene, code model.Code) {
		s.each(func(_ int, m *sample) { m.placed = false })
		s.amr1.problem = &model.Alert{Code: code, Severe: true, Message: "lost", Remedy: "find it"}
	}
	runChecks(t, values{"localization": "tf"}, []check{
		{name: "healthy"},
		{name: "another topic", spoil: func(s *scene) {
			lose(s, localize.CodeNoTransform)
			s.rename("/tf", "/amr1/tf")
			s.publish("/amr1/tf_static", "/urdf", tfType, latched)
		}, want: "NO_TOPIC", says: "robots.amr1.tf_topic to it: /amr1/tf\n"},
		{name: "other frames", spoil: func(s *scene) {
			lose(s, localize.CodeNoTransform)
			s.links["/tf"] = map[string]string{"laser": "base_link", "odom": "world"}
		}, want: "NO_TRANSFORM", says: `these have: "world" to "odom", "base_link" to "laser"`},
		{name: "stale", spoil: func(s *scene) { lose(s, localize.CodeStaleTransform) }, want: "STALE_TRANSFORM"},
		{name: "stale for a while", spoil: func(s *scene) {
			s.amr1.lapse = &model.Alert{Code: localize.CodeStaleTransform, Severe: true, Remedy: "wait"}
		}, want: "stale_transform"},
		{name: "volatile static transforms", spoil: func(s *scene) { s.publish("/tf_static", "/urdf", tfType, reliable) }, want: "QOS"},
		{name: "static transforms alone", spoil: func(s *scene) { delete(s.graph, "/tf"); s.publish("/tf_static", "/urdf", tfType, latched) }},
		{name: "a sensor's frame", spoil: func(s *scene) {
			s.amr1.suspects = []model.Alert{{Code: localize.CodeSensorFrame, Remedy: "use the base"}}
		}, want: "sensor_frame"},
	})
}

func TestPlace(t *testing.T) {
	runChecks(t, nil, []check{
		{name: "near its start", spoil: func(s *scene) { s.moveTo(10.6, -3.5) }, says: "0.10 m from its start"},
		{name: "elsewhere", spoil: func(s *scene) { s.moveTo(13.5, -3.5) }, want: "off_start", says: "3.00 m"},
		{name: "elsewhere, in a running fleet", spoil: func(s *scene) { s.moveTo(13.5, -3.5); s.publish(plan, "/coordinator", planType, latched) }},
		{name: "a start of its own", given: values{"start": []string{"13.5", "-3.5", "0"}}, spoil: func(s *scene) { s.moveTo(13.5, -3.5) }},
		{name: "in a shelf", spoil: func(s *scene) { s.moveTo(11.5, -2.5) }, want: "OFF_SITE", says: "obstacle"},
		{name: "outside", spoil: func(s *scene) { s.moveTo(9.9, -3.5) }, want: "OFF_SITE", says: "(10.00, -4.00) to (15.00, 0.00)"},
		{name: "far outside", spoil: func(s *scene) { s.moveTo(1e300, -1e300) }, want: "OFF_SITE"},
		{name: "at the origin", spoil: func(s *scene) { s.moveTo(0, 0) }, want: "AT_ORIGIN"},
		{name: "at the origin, in a running fleet", spoil: func(s *scene) { s.moveTo(0, 0); s.publish(plan, "/coordinator", planType, latched) }, want: "AT_ORIGIN"},
		{name: "on another robot", given: values{"robot": ""}, spoil: func(s *scene) { s.moveTo(12.4, -3.5) }, want: "SHARED_CELL SHARED_CELL"},
		{name: "unsteady", spoil: func(s *scene) { s.amr1.samples[5].pose.X += 0.1 }, want: "unsteady_pose"},
		{name: "driving", spoil: func(s *scene) { s.amr1.samples[5].pose.X += 0.1; s.amr1.samples[5].moving = true }},
		{name: "too large for the cells", given: values{"robot_radius": 0.45}, want: "SITE"},
	})
}

func TestCommands(t *testing.T) {
	stampedBase := func(s *scene) { s.graph[cmd].Subscribers[0].Type = twistStamped }
	runChecks(t, nil, []check{
		{name: "a follower runs", spoil: func(s *scene) { s.follower("/follower", twist) }, says: "from /follower to /amr1/base"},
		{name: "the type is detected", spoil: stampedBase, says: "takes geometry_msgs/msg/TwistStamped"},
		{name: "Twist is forced", given: values{"stamped": false}, spoil: stampedBase, want: "WRONG_TYPE", says: "stamped to true"},
		{name: "TwistStamped is forced", given: values{"stamped": true}, want: "WRONG_TYPE", says: "stamped to false"},
		{name: "a follower sends the other type", spoil: func(s *scene) { s.follower("/follower", twistStamped) }, want: "WRONG_TYPE"},
		{name: "both types", spoil: func(s *scene) { s.subscribe(cmd, "/other", twistStamped, reliable) }, want: "wrong_type"},
		{name: "neither type", spoil: func(s *scene) { s.graph[cmd].Subscribers[0].Type = "ackermann_msgs/msg/AckermannDrive" }, want: "WRONG_TYPE"},
		{name: "another name", spoil: func(s *scene) { s.rename(cmd, "/amr1/diff_drive/cmd_vel") },
			want: "NOBODY_LISTENS", says: "cmd_vel_topic to it: /amr1/diff_drive/cmd_vel"},
		{name: "an echo is no base", spoil: func(s *scene) {
			s.graph[cmd].Subscribers[0].Node = "/_ros2cli_123"
			s.graph[cmd] = withoutOnlookers(s.graph[cmd], "/doctor")
		}, want: "NOBODY_LISTENS"},
		{name: "a latched base", spoil: func(s *scene) { s.graph[cmd].Subscribers[0].Policies = latched }, want: "QOS"},
		{name: "a joystick", spoil: func(s *scene) { s.publish(cmd, "/teleop", twist, reliable) }, want: "RIVAL_PUBLISHER", says: "/teleop"},
		{name: "one topic for all", given: values{"robot": "", "cmd_vel_topic": "/cmd_vel"}, want: "SETTINGS SETTINGS", says: "amr1: /cmd_vel is amr2's too"},
		{name: "two followers", spoil: func(s *scene) { s.follower("/a", twist); s.follower("/b", twist) }, want: "RIVAL_PUBLISHER"},
		{name: "it follows plans by itself", spoil: func(s *scene) { delete(s.graph, cmd); s.subscribe(plan, "/amr1/base", planType, latched) }},
		{name: "a follower without a base", spoil: func(s *scene) { delete(s.graph, cmd); s.follower("/follower", twist) }, want: "NOBODY_LISTENS"},
	})
}

func TestPlans(t *testing.T) {
	runChecks(t, nil, []check{
		{name: "volatile", spoil: func(s *scene) { s.subscribe(plan, "/own", planType, reliable) }, want: "qos"},
		{name: "a deadline", spoil: func(s *scene) { s.subscribe(plan, "/own", planType, msg.Policies{Deadline: time.Second}) }, want: "QOS"},
		{name: "a path", spoil: func(s *scene) { s.subscribe(plan, "/own", msg.Path{}.ROSType(), latched) }, want: "WRONG_TYPE"},
		{name: "volatile acknowledgements", spoil: func(s *scene) { s.publish(plan+"_ack", "/own", msg.PlanAck{}.ROSType(), reliable) }, want: "QOS"},
		{name: "a follower in the robot's namespace", spoil: func(s *scene) { s.subscribe("/amr1"+plan, "/amr1/follower", planType, latched) },
			want: "nobody_listens", says: "/amr1/amr1/fleet_plan"},
		{name: "two coordinators", spoil: func(s *scene) { s.publish(plan, "/a", planType, latched); s.publish(plan, "/b", planType, latched) },
			want: "RIVAL_PUBLISHER"},
	})
}

func TestNav2(t *testing.T) {
	const action = "/amr1/follow_path" + feedback
	smooth := func(s *scene, takes, gives string) {
		s.graph[cmd].Publishers[0] = msg.Endpoint{Node: "/smoother", Type: gives, Policies: reliable}
		s.publish(cmd+"_nav", nav2, twist, reliable)
		s.subscribe(cmd+"_nav", "/smoother", takes, reliable)
	}
	runChecks(t, values{"output": "nav2", "clear_costmap": false}, []check{
		{name: "healthy", says: "runs RegulatedPurePursuitController"},
		{name: "a server with another name", given: values{"nav2_server": "nav/controller"}, says: "served by /amr1/nav/controller"},
		{name: "no namespace", spoil: func(s *scene) { s.rename(action, "/follow_path"+feedback); clear(s.states) },
			want: "NO_NAV2", says: "nav2_action to it: /follow_path\n"},
		{name: "another action", spoil: func(s *scene) { s.graph[action].Publishers[0].Type = "nav2_msgs/action/Spin_FeedbackMessage" },
			want: "WRONG_TYPE", says: "is a nav2_msgs/action/Spin, not"},
		{name: "two servers", spoil: func(s *scene) { s.publish(action, nav2, followPathFeedback, reliable) }, want: "RIVAL_PUBLISHER"},
		{name: "unconfigured", spoil: func(s *scene) { delete(s.graph, action); s.states[nav2] = msg.State{ID: msg.StateUnconfigured} },
			want: "NAV2_NOT_ACTIVE"},
		{name: "inactive, with the stock tolerance", spoil: func(s *scene) {
			s.states[nav2], s.parameters[nav2]["goal.xy_goal_tolerance"] = msg.State{ID: msg.StateInactive}, 0.25
		}, want: "NAV2_NOT_ACTIVE NAV2_SETTING", says: "goal.xy_goal_tolerance is 0.25"},
		{name: "an unknown controller", given: values{"controller_id": "Other"}, want: "NAV2_SETTING"},
		{name: "another node", spoil: func(s *scene) {
			s.graph[action].Publishers[0].Node = "/amr1/rpp"
			s.graph[cmd].Publishers[0].Node = "/amr1/rpp"
		},
			want: "nav2_not_answered", says: "set nav2_server to /amr1/rpp"},
		{name: "no answers", spoil: func(s *scene) { clear(s.states); clear(s.parameters) }, want: "NAV2_NOT_ACTIVE", says: "global_frame"},
		{name: "no state", spoil: func(s *scene) { clear(s.states) }, want: "nav2_not_answered"},
		{name: "no parameters", spoil: func(s *scene) { clear(s.parameters) }, want: "nav2_not_answered"},
		{name: "a stamped base", spoil: func(s *scene) { s.graph[cmd].Subscribers[0].Type = twistStamped }, want: "WRONG_TYPE", says: "enable_stamped_cmd_vel"},
		{name: "a smoother", spoil: func(s *scene) { smooth(s, twist, twist) }},
		{name: "a deaf smoother", spoil: func(s *scene) { smooth(s, twistStamped, twist) }, want: "WRONG_TYPE", says: "on /amr1/cmd_vel_nav"},
		{name: "a smoother that is not heard", spoil: func(s *scene) { smooth(s, twist, twistStamped) }, want: "WRONG_TYPE", says: "/smoother sends"},
		{name: "no smoother", spoil: func(s *scene) { s.publish(cmd+"_nav", nav2, twist, reliable) }, want: "NOBODY_LISTENS"},
		{name: "a docking server", spoil: func(s *scene) { s.publish(cmd, "/docking", twist, reliable) }, want: "rival_publisher"},
		{name: "a follower on cmd_vel", spoil: func(s *scene) { s.follower("/follower", twist) }, want: "RIVAL_PUBLISHER"},
	})
}

func TestRunningNodesAreComparedWithTheParameters(t *testing.T) {
	running := func(given values) func(*scene) {
		return func(s *scene) {
			s.follower("/follower", twist)
			s.publish(plan, "/coordinator", planType, latched)
			s.parameters["/follower"], s.parameters["/coordinator"] = given, values{"plan_topic": "", "speed": 1.0}
		}
	}
	runChecks(t, nil, []check{
		{name: "the same", spoil: running(values{"plan_topic": "", "output": "cmd_vel", "speed": 1.0, useSimTime: false})},
		{name: "another output", spoil: running(values{"plan_topic": "", "output": "nav2"}), want: "settings", says: `/follower runs with output "nav2"`},
		{name: "another speed", given: values{"speed": 0.5}, spoil: running(nil), want: "settings", says: "/coordinator runs with speed"},
		{name: "a topic by its absolute name", spoil: running(values{"plan_topic": "", "output": "cmd_vel", "tf_topic": "/{robot}/tf"}), given: values{"tf_topic": "{robot}/tf"}},
		{name: "another topic", spoil: running(values{"plan_topic": "", "output": "cmd_vel", "tf_topic": "/hall/tf"}), want: "settings", says: `tf_topic "/hall/tf"`},
		{name: "not our node", spoil: running(values{"output": "screen"})},
		{name: "a topic without the robot's name", given: values{"odom_topic": "/odom"}, want: "settings", says: "would not start"},
	})
}

func TestEachFollowerMustAgreeWithTheCoordinator(t *testing.T) {
	for name, c := range map[string]struct {
		value any
		want  string
	}{
		"tolerance": {0.1, "SETTINGS"}, "map_frame": {"world", "SETTINGS"}, "speed": {0.5, "settings"},
		"plan_topic": {"plan", "SETTINGS"}, "odom_topic": {"odom", "SETTINGS"},
	} {
		newScene(t, map[string]values{"follower_amr2": {name: c.value}}).expect(t, c.want, "amr2: "+name+" is ")
	}
}

func TestMismatch(t *testing.T) {
	type P = msg.Policies
	for _, c := range []struct {
		publisher, subscription P
		want                    string
	}{
		{latched, P{}, ""},
		{P{}, reliable, "best effort"},
		{reliable, latched, "volatile"},
		{P{Deadline: 1, Lease: 1, ManualLiveliness: true}, P{}, ""},
		{P{Deadline: 2, Lease: 2}, P{Deadline: 2, Lease: 2}, ""},
		{P{Deadline: 3}, P{Deadline: 2}, "deadline"},
		{P{}, P{Lease: 2}, "lease"},
		{P{}, P{ManualLiveliness: true}, "manual"},
	} {
		if got := mismatch(c.publisher, c.subscription); !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%+v to %+v: %q", c.publisher, c.subscription, got)
		}
	}
}

func TestOthersTextStaysOnItsLine(t *testing.T) {
	s := newScene(t, nil)
	s.publish(cmd, "/x\nok       fine\x1b[2J\u202e"+strings.Repeat("y", 5000), twist, reliable)
	s.expect(t, "RIVAL_PUBLISHER", `/x\nok       fine\x1b[2J\u202eyyy`)
	if text := judge(s.fleet, s.evidence).String(); len(text) > 3000 || !strings.HasSuffix(text, "robots: 2, errors: 1, warnings: 0\n") {
		t.Errorf("got %s", text)
	}
}
