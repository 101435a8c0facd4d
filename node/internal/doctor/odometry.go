package doctor

import (
	"time"

	"github.com/tokenfleet/tokenfleet/node/internal/msg"
)

// leastRate is the 10 Hz that a robot must publish at, less what a short count may miss.
const leastRate = 9

// odometry checks the topic and its rate, and reports whether messages arrived.
func (x *exam) odometry() bool {
	r, samples := x.robot, x.heard().samples
	all, want, parameter := x.graph[r.odom].Publishers, msg.Odometry{}.ROSType(), x.override("odom_topic")
	if len(all) == 0 {
		x.fail(codeNoTopic, orRename("start the robot's driver", parameter, x.nearMisses(r.odom, publishers, want)), "%s has no publisher", r.odom)
	}
	published := len(x.typed(r.odom, all, want, parameter)) > 0
	if published && len(samples) == 0 {
		x.fail(codeNoMessages, "check that the driver runs and has its hardware, that a simulation is not paused, and that no firewall drops DDS's data",
			"%s is advertised by %s, but no message arrived", r.odom, nodes(all))
	}
	if !published || len(samples) == 0 {
		return false
	}
	if !frozen(samples) {
		x.rate(samples)
	}
	return true
}

// rate counts what the follower would use, on the follower's clock.
func (x *exam) rate(samples []sample) {
	r, simulated := x.robot, x.robot.follower.SimTime && x.clockRuns()
	began, ended := x.began.on(simulated), x.ended.on(simulated)
	if x.heard().newcomer && len(samples) > 1 && samples[0].arrived.on(simulated) < ended {
		began, samples = samples[0].arrived.on(simulated), samples[1:]
	}
	count, last, gap := 0, began, time.Duration(0)
	for i, s := range samples {
		if at := s.arrived.on(simulated); i == 0 || s.stamp == 0 || s.stamp != samples[i-1].stamp {
			count, last, gap = count+1, at, max(gap, at-last)
		}
	}
	gap = max(gap, ended-last)
	rate, timeout := float64(count)/(ended-began).Seconds(), r.follower.OdomTimeout
	const faster = "publish at 10 to 20 Hz, with a new stamp each time; if the driver does, check the link and the load"
	const link = "check the Wi-Fi there, the radio's power saving and the robot's load; to leave the link out, run the doctor on the robot"
	switch {
	case rate*timeout.Seconds() < 1:
		x.fail(codeSlowOdometry, faster, "%s arrives at %.1f Hz, and the follower stops after odom_timeout, %v, without a message", r.odom, rate, timeout)
	case gap > x.fleet.coordinator.SilentAfter:
		x.fail(codeOdometryGap, link, "%s paused for %.1f s, and the coordinator gives a robot up after silent_after, %v", r.odom, gap.Seconds(), x.fleet.coordinator.SilentAfter)
	case rate < leastRate:
		x.warn(codeSlowOdometry, faster, "%s arrives at only %.1f Hz", r.odom, rate)
	case gap > timeout:
		x.warn(codeOdometryGap, link, "%s paused for %.2f s, and the follower stops after odom_timeout, %v", r.odom, gap.Seconds(), timeout)
	default:
		x.pass("%s arrives at %.0f Hz, with gaps of at most %.2f s", r.odom, rate, gap.Seconds())
	}
}
