package doctor

import (
	"slices"
	"time"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/localize"
)

const (
	// A stamp within sameClock of a clock is taken to be from that clock. The localiser reports smaller delays.
	sameClock = 10 * time.Second
	// A stamp may be mostAhead of its arrival before the clocks are said to differ.
	mostAhead = 500 * time.Millisecond
	// The stamps may gain or lose mostDrift of the time that passes.
	mostDrift = 0.2
	// No calendar clock is within a year of its epoch.
	year = 365 * 24 * time.Hour
)

const synchronise = "synchronise the machines' clocks, for example with chrony; the fleet can drive without that, but its logs cannot be compared"

// clock checks simulated time, if a node of the fleet uses it.
func (x *exam) clock() {
	if !x.fleet.coordinator.SimTime && !slices.ContainsFunc(x.fleet.robots, func(r *robot) bool { return r.follower.SimTime }) {
		return
	}
	switch sources := x.graph["/clock"].Publishers; {
	case !x.clockHeard:
		x.fail(codeNoClock, "on real robots, set use_sim_time to false; in a simulation, start the simulator and bridge its clock",
			"nothing arrived on /clock, and use_sim_time is set")
	case len(sources) > 1:
		x.fail(codeRivalPublisher, "run one simulator, and bridge its clock once", "/clock has %d publishers: %s", len(sources), nodes(sources))
	case !x.clockRuns():
		x.fail(codeNoClock, "let the simulation run", "/clock did not advance, and use_sim_time is set")
	}
}

func frozen(samples []sample) bool {
	first := samples[0].stamp
	return len(samples) > 1 && first != 0 && !slices.ContainsFunc(samples, func(s sample) bool { return s.stamp != first })
}

// stamps checks the odometry's stamps against each other, and against the follower's clock.
func (x *exam) stamps() {
	topic, samples := x.robot.odom, x.heard().samples
	const stampEach = "make the driver stamp each message with the time of its measurement"
	backwards := 0
	for i := 1; i < len(samples); i++ {
		if samples[i].stamp < samples[i-1].stamp {
			backwards++
		}
	}
	switch {
	case slices.ContainsFunc(samples, func(s sample) bool { return s.stamp == 0 }):
		x.warn(codeZeroStamp, stampEach+"; a node with use_sim_time stamps 0 until it hears /clock",
			"%s has stamps of 0, so late and repeated messages cannot be told from new ones", topic)
	case frozen(samples):
		x.fail(codeFrozenStamp, stampEach+", and check that it still hears its hardware",
			"%s repeats the stamp %.3f, so the follower takes the odometry for stale", topic, samples[0].stamp.Seconds())
	case backwards > 0:
		x.warn(codeStampOrder, "leave one publisher on the topic, and let the robot's clock be slewed, not stepped",
			"%s has stamps that go backwards, in %d of %d messages", topic, backwards, len(samples))
	case !x.robot.follower.SimTime || x.clockRuns():
		x.stampsClock(samples)
	}
}

func (x *exam) stampsClock(samples []sample) {
	topic, simulated := x.robot.odom, x.robot.follower.SimTime
	age, third := leastAge(samples, simulated), (len(samples)+2)/3
	onOther := (simulated || x.clockHeard) && leastAge(samples, !simulated).Abs() < min(sameClock, age.Abs()) && age.Abs() > sameClock
	drift := leastAge(samples[len(samples)-third:], simulated) - leastAge(samples[:third], simulated)
	passed := x.ended.on(simulated) - x.began.on(simulated)
	late := slices.IndexFunc(x.heard().suspects, func(a model.Alert) bool { return a.Code == localize.CodeLateOdometry })
	switch {
	case onOther && simulated:
		x.fail(codeWrongClock, "give the robot's nodes and tokenfleet's the same use_sim_time", "%s is stamped with real time, and use_sim_time is set", topic)
	case onOther:
		x.fail(codeWrongClock, "set use_sim_time to true for the coordinator and the followers",
			"%s is stamped with the simulated time of /clock, and use_sim_time is not set", topic)
	case drift.Abs() > x.robot.follower.OdomTimeout && drift.Abs().Seconds() > mostDrift*passed.Seconds():
		x.warn(codeClockSkew, "keep the publisher's queue short, and check the link and the load; in a simulation, set use_sim_time",
			"the stamps on %s moved by %+.1f s against their arrival, so messages queue up or the robot's clock runs at another rate", topic, -drift.Seconds())
	case !simulated && samples[0].stamp < year:
		x.warn(codeClockSkew, "in a simulation, bridge /clock and set use_sim_time; on a robot, stamp with the system's time",
			"%s has the stamp %.1f s, which is simulated time or the time since the robot started", topic, samples[0].stamp.Seconds())
	case age >= sameClock:
		x.warn(codeClockSkew, synchronise, "the stamps on %s are %.1f s behind this machine's clock", topic, age.Seconds())
	case age < -mostAhead:
		x.warn(codeClockSkew, synchronise, "the stamps on %s are %.1f s ahead of this machine's clock", topic, -age.Seconds())
	case late >= 0:
		x.add(x.heard().suspects[late])
	default:
		x.pass("%s has stamps that advance, and agree with this machine's clock to %.2f s", topic, age.Abs().Seconds())
	}
}

// leastAge returns the shortest time from a stamp to its arrival, which is the one least changed by the link and the load.
func leastAge(samples []sample, simulated bool) time.Duration {
	age := func(s sample) time.Duration { return s.arrived.on(simulated) - s.stamp }
	least := age(samples[0])
	for _, s := range samples {
		least = min(least, age(s))
	}
	return least
}
