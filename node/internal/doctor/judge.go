package doctor

import (
	"fmt"

	"github.com/tokenfleet/tokenfleet/model"
)

// The doctor's own codes. It also reports those of the localiser and of nav2check.
const (
	codeSite            model.Code = "site"
	codeSettings        model.Code = "settings"
	codeNoNodes         model.Code = "no_nodes"
	codeNoTopic         model.Code = "no_topic"
	codeWrongType       model.Code = "wrong_type"
	codeQoS             model.Code = "qos"
	codeNoMessages      model.Code = "no_messages"
	codeSlowOdometry    model.Code = "slow_odometry"
	codeOdometryGap     model.Code = "odometry_gap"
	codeZeroStamp       model.Code = "zero_stamp"
	codeFrozenStamp     model.Code = "frozen_stamp"
	codeStampOrder      model.Code = "stamp_order"
	codeClockSkew       model.Code = "clock_skew"
	codeWrongClock      model.Code = "wrong_clock"
	codeNoClock         model.Code = "no_clock"
	codeOffSite         model.Code = "off_site"
	codeOffStart        model.Code = "off_start"
	codeSharedCell      model.Code = "shared_cell"
	codeUnsteadyPose    model.Code = "unsteady_pose"
	codeNobodyListens   model.Code = "nobody_listens"
	codeRivalPublisher  model.Code = "rival_publisher"
	codeNoNav2          model.Code = "no_nav2"
	codeNav2NotActive   model.Code = "nav2_not_active"
	codeNav2NotAnswered model.Code = "nav2_not_answered"
)

// exam judges one robot, or with no robot the fleet as a whole.
type exam struct {
	*evidence
	fleet  *fleet
	robot  *robot
	report *report
}

// judge compares what was seen with what should be there.
func judge(f *fleet, e *evidence) *report {
	x := exam{evidence: e, fleet: f, report: &report{robots: len(f.robots)}}
	x.site()
	x.coordinatorSettings()
	if e.graph.empty() {
		x.fail(codeNoNodes, "start the robots' drivers; give this machine the robots' ROS_DOMAIN_ID and middleware, "+
			"and check the firewall, ROS_AUTOMATIC_DISCOVERY_RANGE and ROS_STATIC_PEERS",
			"no other node was found in ROS domain %d, so no robot was checked", e.domain)
		return x.report
	}
	x.clock()
	for _, x.robot = range f.robots {
		x.followerSettings()
		if x.odometry() {
			x.stamps()
		}
		x.frames()
		x.place()
		x.plans()
		if x.robot.follower.Output == toNav2 {
			x.nav2()
		} else {
			x.commands()
		}
	}
	return x.report
}

func (x *exam) heard() *heard { return x.robots[x.robot.name] }

func (x *exam) add(a model.Alert) {
	if x.robot != nil {
		a.Robot = x.robot.name
	}
	x.report.findings = append(x.report.findings, a)
}

func (x *exam) pass(format string, args ...any) {
	x.add(model.Alert{Message: fmt.Sprintf(format, args...)})
}

func (x *exam) warn(code model.Code, remedy, format string, args ...any) {
	x.add(model.Alert{Code: code, Message: fmt.Sprintf(format, args...), Remedy: remedy})
}

func (x *exam) fail(code model.Code, remedy, format string, args ...any) {
	x.add(model.Alert{Code: code, Severe: true, Message: fmt.Sprintf(format, args...), Remedy: remedy})
}

// quiet runs a check, and reports whether it found nothing.
func (x *exam) quiet(check func()) bool {
	before := len(x.report.findings)
	check()
	return len(x.report.findings) == before
}
