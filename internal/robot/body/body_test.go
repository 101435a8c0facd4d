package body

import (
	"math"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/robot/drive"
)

const tick = 10 * time.Millisecond

var (
	perfect = Config{Limits: drive.Limits{Speed: 1, Acceleration: 1, TurnRate: 2, TurnAcceleration: 8}}
	ahead   = drive.Velocity{X: 1}
)

func hold(b *Body, v drive.Velocity, d time.Duration) {
	for range d / tick {
		b.Command(v)
		b.Step(tick)
	}
}

func near(t *testing.T, what string, got, want, within float64) {
	t.Helper()
	if !(math.Abs(got-want) <= within) {
		t.Errorf("%s is %.4f, want %.4f ± %v", what, got, want, within)
	}
}

func TestItKeepsToItsLimits(t *testing.T) {
	b := New(perfect, plane.Pose{}, 1)
	hold(b, drive.Velocity{X: 9, Y: 9}, 3*time.Second)
	near(t, "x after 3 s", b.Pose().X, 2.5, 0.01)
	near(t, "a differential base's y", b.Pose().Y, 0, 0)
	hold(b, drive.Velocity{X: math.NaN()}, 2*time.Second)
	near(t, "x after braking", b.Pose().X, 3, 0.01)
	hold(b, drive.Velocity{Yaw: 9}, time.Second)
	near(t, "yaw after 1 s", b.Pose().Yaw, 1.75, 0.02)

	omni := perfect
	omni.Omni = true
	b = New(omni, plane.Pose{Yaw: math.Pi / 2}, 1)
	hold(b, drive.Velocity{Y: 1}, 3*time.Second)
	near(t, "x after driving left, facing +y", b.Pose().X, -2.5, 0.01)
}

func TestLagDelaysTheWheels(t *testing.T) {
	c := perfect
	c.Acceleration, c.Lag = 1000, 300*time.Millisecond
	b := New(c, plane.Pose{}, 1)
	hold(b, ahead, c.Lag)
	near(t, "speed after one time constant", b.Velocity().X, 1-1/math.E, 0.01)
}

func TestACommandTimesOut(t *testing.T) {
	c := perfect
	c.Timeout = 500 * time.Millisecond
	b := New(c, plane.Pose{}, 1)
	b.Command(ahead)
	for range 300 {
		b.Step(tick)
	}
	near(t, "x", b.Pose().X, 0.25, 0.01)
}

func TestOdometryStartsAtZeroAndDriftsAndTheCorrectionMendsIt(t *testing.T) {
	start := plane.Pose{X: 5, Y: 3, Yaw: 1}
	for name, c := range map[string]Config{"drift": {Limits: perfect.Limits, Drift: 0.02}, "slip": {Limits: perfect.Limits, Slip: 0.1}} {
		b := New(c, start, 1)
		if b.Odometry() != (plane.Pose{}) {
			t.Errorf("%s: odometry starts at %+v", name, b.Odometry())
		}
		hold(b, ahead, 30*time.Second)
		if off := plane.Distance(plane.Compose(start, b.Odometry()), b.Pose()); off < 0.1 {
			t.Errorf("%s: dead reckoning is only %.3f m off after 30 m", name, off)
		}
		near(t, name+": the corrected error", plane.Distance(plane.Compose(b.Correction(), b.Odometry()), b.Pose()), 0, 1e-9)
	}
}

func TestNoiseIsBounded(t *testing.T) {
	c := perfect
	c.Noise = 0.02
	b, worst := New(c, plane.Pose{}, 1), 0.0
	for range 1000 {
		worst = max(worst, math.Abs(b.Measure().X))
	}
	near(t, "the largest error", worst, 0.0195, 0.0005)
}

func TestStallsAndSlowdowns(t *testing.T) {
	c := perfect
	c.SlowShare = 0.5
	b := New(c, plane.Pose{}, 1)
	b.Stall(2 * time.Second)
	hold(b, ahead, 2*time.Second)
	near(t, "x while stalled", b.Pose().X, 0, 0)
	b.Slow(2 * time.Second)
	hold(b, ahead, 2*time.Second)
	near(t, "speed while slowed", b.Velocity().X, 0.5, 1e-9)
	hold(b, ahead, time.Second)
	near(t, "speed afterwards", b.Velocity().X, 1, 1e-9)
}

func TestMishapsFollowTheSeedAndTheRate(t *testing.T) {
	c := perfect
	c.Stalls = Mishap{Rate: 0.5, Mean: 2 * time.Second}
	run := func(seed uint64, v drive.Velocity) (plane.Pose, int) {
		b := New(c, plane.Pose{}, seed)
		hold(b, v, 2000*time.Second)
		stalls, _ := b.Mishaps()
		return b.Pose(), stalls
	}
	first, stalls := run(1, ahead)
	near(t, "stalls in 2000 s, at 2 s between and 2 s each", float64(stalls), 500, 50)
	if again, _ := run(1, ahead); again != first {
		t.Error("one seed gave two runs")
	}
	if other, _ := run(2, ahead); other == first {
		t.Error("two seeds gave one run")
	}
	if _, stalls := run(1, drive.Velocity{}); stalls != 0 {
		t.Errorf("a parked base stalled %d times", stalls)
	}
}

func TestADeadBandSwallowsSlowCommands(t *testing.T) {
	b := New(Config{Limits: drive.Limits{Speed: 1, Acceleration: 100, TurnRate: 2, TurnAcceleration: 100}, DeadBand: 0.1, TurnDeadBand: 0.2}, plane.Pose{}, 1)
	for told, want := range map[drive.Velocity]drive.Velocity{{X: -0.09, Yaw: 0.2}: {Yaw: 0.2}, {X: 0.125, Yaw: -0.19}: {X: 0.125}} {
		b.Command(told)
		if b.Step(100 * time.Millisecond); b.Velocity() != want {
			t.Errorf("told %+v, it does %+v", told, b.Velocity())
		}
	}
}
