//go:build ros

package fakerobots

import (
	"math"
	"syscall"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
	"github.com/tokenfleet/tokenfleet/node/internal/rostest"
)

func TestRobotsAvoidNothingAndContactFailsTheRun(t *testing.T) {
	t.Parallel()
	w := rostest.New(t)
	robots := w.Start("fake_robots", rostest.Params("site:=small-4", "only:=[agent1,agent2]", "clock_rate:=20")...)
	n := w.Node("reckless")
	plan := &msg.Plan{Version: 1, Released: 3}
	for i := range 3 { // from agent1's start to agent2's
		plan.Waypoints = append(plan.Waypoints, msg.Waypoint{Index: uint64(i), X: 12.5, Y: 5.5 + float64(i)})
	}
	rostest.Must(rcl.NewPublisher[msg.Plan](n, "agent1/fleet_plan", rcl.Latched(1))).Queue(plan)
	w.Until(n, "the contact", func() bool { return robots.Says("contact: agent") })
	robots.Signal(syscall.SIGINT)
	if status := robots.Wait(); status != 1 || !robots.Says("robots: 2\n") || !robots.Says("contacts: 1\n") {
		t.Errorf("exit status %d", status)
	}
}

func TestOdometryStartsAtZeroAndTheTransformFollowsItsDrift(t *testing.T) {
	t.Parallel()
	w := rostest.New(t)
	w.Start("fake_robots", rostest.Params("site:=small-4", "only:=agent1", "clock_rate:=10",
		"drive:=cmd_vel", "localization:=tf", "drift:=0.2", "noise:=0")...)
	n := w.Node("driver")
	odometry := rostest.Collect[msg.Odometry](n, "agent1/odom", rcl.Reliable(10))
	tf := rostest.Collect[msg.TFMessage](n, "/tf", rcl.Reliable(10))
	w.Until(n, "odometry and a transform", func() bool { return len(*odometry) > 0 && len(*tf) > 0 })
	first := (*tf)[0].Transforms[0]
	if m := (*odometry)[0]; m.Pose.Pose != msg.PoseOf(0, 0, 0) || m.Header.FrameID != "agent1/odom" ||
		first.Header.FrameID != "map" || first.ChildFrameID != "agent1/odom" || first.Transform.Translation != (msg.Vector3{X: 12.5, Y: 5.5}) {
		t.Fatalf("at the start: %+v and %+v", m, first)
	}
	commands := rostest.Must(rcl.NewPublisher[msg.Twist](n, "agent1/cmd_vel", rcl.Reliable(1)))
	w.Until(n, "the transform to turn as the odometry drifts", func() bool {
		commands.Queue(&msg.Twist{Angular: msg.Vector3{Z: 2}})
		return math.Abs((*tf)[len(*tf)-1].Transforms[0].Transform.Rotation.Yaw()) > 0.05
	})
}

func TestTheClockWaitsForASlowCoordinator(t *testing.T) {
	t.Parallel()
	w := rostest.New(t)
	w.Start("fake_robots", rostest.Params("site:=small-4", "clock_rate:=1000")...)
	n := w.Node("slow", rostest.Params("use_sim_time:=true")...)
	states := rostest.Must(rcl.NewPublisher[msg.FleetState](n, "fleet/state", rcl.Latched(1)))
	// Unheld, the clock gains tens of seconds between two of these.
	var last time.Time
	short := 0
	n.WallTimer(100*time.Millisecond, func() {
		if gain := n.Now().Sub(last); gain > 2*coordinatorLead {
			short = 0
		} else if gain > 0 {
			short++
		}
		last = n.Now()
		states.Queue(&msg.FleetState{Header: msg.Header{Stamp: msg.TimeOf(last)}})
	})
	w.Until(n, "the clock to keep to the coordinator's pace", func() bool { return short == 10 })
}

func TestBadParametersAreNamed(t *testing.T) {
	t.Parallel()
	for parameter, want := range map[string]string{
		"only:=[agent1,nobody]": `only names "nobody"`, "odom_rate:=0": "odom_rate is 0", "stall_rat:=1": "did you mean stall_rate?",
	} {
		robots := rostest.New(t).Start("fake_robots", rostest.Params("site:=small-4", parameter)...)
		if robots.Wait() != 1 || !robots.Says(want) {
			t.Errorf("%s: no %q", parameter, want)
		}
	}
}

func TestASecondProcessFollowsTheFirstsClock(t *testing.T) {
	t.Parallel()
	w := rostest.New(t)
	w.Start("fake_robots", rostest.Params("site:=small-4", "only:=agent0", "clock_rate:=5")...)
	second := w.Start("fake_robots", rostest.Params("site:=small-4", "only:=agent1", "use_sim_time:=true")...)
	n := w.Node("probe", rostest.Params("use_sim_time:=true")...)
	odometry := rostest.Collect[msg.Odometry](n, "agent1/odom", rcl.BestEffort(1))
	w.Until(n, "odometry on simulated time", func() bool {
		return len(*odometry) > 10 && n.Now().Sub((*odometry)[len(*odometry)-1].Header.Stamp.Time()).Abs() < time.Second
	})
	second.Signal(syscall.SIGSTOP)
	stopped := n.Now()
	w.Until(n, "three simulated seconds", func() bool { return n.Now().Sub(stopped) > 3*time.Second })
	second.Signal(syscall.SIGCONT)
	w.Until(n, "a warning of the time lost", func() bool { return second.Says("cannot keep up") })
}

func TestAcknowledgementsFollowThePlansTopic(t *testing.T) {
	t.Parallel()
	w := rostest.New(t)
	probe := w.Node("probe")
	w.Start("fake_robots", append(rostest.Params("site:=small-8", "only:=[agent0]"), "-r", "agent0/fleet_plan:=/orders")...)
	acks := rostest.Collect[msg.PlanAck](probe, "/orders_ack", rcl.Latched(1))
	rostest.Must(rcl.NewPublisher[msg.Plan](probe, "/orders", rcl.Latched(1))).Queue(&msg.Plan{Version: 7})
	w.Until(probe, "the acknowledgement", func() bool { return len(*acks) > 0 && (*acks)[0].Version == 7 })
}
