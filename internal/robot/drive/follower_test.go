package drive_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/robot/body"
	"github.com/tokenfleet/tokenfleet/internal/robot/drive"
	"github.com/tokenfleet/tokenfleet/model"
)

// hardship is what a base and its odometry are like, against what the follower is told.
type hardship struct {
	name          string
	period        time.Duration
	declared, lag time.Duration
	late          int
	slip, noise   float64
	mishaps       float64
}

const ms = time.Millisecond

var hardships = []hardship{
	{name: "sound", period: tick, declared: 50 * ms, lag: 50 * ms, noise: 0.005},
	{name: "odometry at 10 Hz", period: 100 * ms, declared: 50 * ms, lag: 50 * ms, noise: 0.005},
	{name: "odometry at 100 Hz", period: 10 * ms, declared: 50 * ms, lag: 50 * ms, noise: 0.005},
	{name: "no lag at all", period: tick, declared: 150 * ms},
	{name: "lag 0.3 s", period: tick, declared: 300 * ms, lag: 300 * ms},
	{name: "lag 0.1 s more than declared", period: tick, declared: 50 * ms, lag: 150 * ms},
	{name: "odometry 0.2 s late", period: tick, declared: 250 * ms, lag: 50 * ms, late: 4},
	{name: "slip 15%", period: tick, declared: 50 * ms, lag: 50 * ms, slip: 0.15},
	{name: "noise 3 cm", period: tick, declared: 50 * ms, lag: 50 * ms, noise: 0.03},
	{name: "stalls", period: tick, declared: 50 * ms, lag: 50 * ms, noise: 0.005, mishaps: 0.2},
	{name: "all at once", period: tick, declared: 150 * ms, lag: 150 * ms, late: 1, slip: 0.1, noise: 0.02, mishaps: 0.1},
}

func (h hardship) rig(omni bool, seed uint64, yaw float64) *rig {
	c := defaults()
	c.Omni, c.Lag = omni, h.declared
	b := body.ConfigFor(c)
	b.Lag, b.Slip, b.Noise, b.YawNoise = h.lag, h.slip, h.noise, h.noise
	b.Stalls.Rate, b.Slowdowns.Rate = h.mishaps, h.mishaps
	r := newRig(c, b, plane.Pose{Yaw: yaw}, seed)
	r.period, r.late = h.period, h.late
	return r
}

func TestItKeepsWithinToleranceOfWhatIsReleased(t *testing.T) {
	for _, h := range hardships {
		var worst [2]float64
		for seed := range uint64(100) {
			random, omni := rand.New(rand.NewPCG(seed, 0)), seed%2
			moves := ""
			for range 8 {
				moves += strings.Repeat(string("ENWS"[random.IntN(4)]), 1+random.IntN(5))
			}
			r := h.rig(omni == 1, seed, random.Float64()*2*math.Pi)
			off, done := r.travel(way(moves), 1+random.IntN(4), nil)
			if !done || off > defaults().Tolerance {
				t.Errorf("%s, seed %d: finished %v, %v, at worst %.3f m off", h.name, seed, done, r.State(), off)
			}
			worst[omni] = max(worst[omni], off)
		}
		t.Logf("%-30s at worst %.3f m off the line; omnidirectional %.3f m", h.name, worst[0], worst[1])
	}
}

func TestItTakesLittleLongerThanTheLimitsAllow(t *testing.T) {
	// At 1 m/s and 1 m/s² a leg takes a second more than its length, and a quarter turn at 2 rad/s takes π/4 s.
	for moves, least := range map[string]float64{
		"E": 2, "EEEEEEEEEE": 11, "EEENNN": 8 + math.Pi/4, "ENENEN": 12 + 5*math.Pi/4, "WW": 3 + math.Pi/2,
	} {
		r := soundRig(plane.Pose{})
		r.travel(way(moves), 3, nil)
		took := r.elapsed.Seconds()
		t.Logf("%s: %.2f s against %.2f s", moves, took, least)
		if took > 1.05*least {
			t.Errorf("%s took %.2f s, and the limits allow %.2f s", moves, took, least)
		}
	}
}

func TestItDoesNotSlowOnAStraight(t *testing.T) {
	r := soundRig(plane.Pose{})
	r.travel(way(strings.Repeat("E", 20)), 2, func(int) {
		if x := r.base.Pose().X; x > 1 && x < 19 && r.command.X < 0.999 {
			t.Fatalf("%.3f m/s at x = %.2f", r.command.X, x)
		}
	})
}

func TestADifferentialBaseTurnsOnTheSpotAndAnOmnidirectionalOneNotAtAll(t *testing.T) {
	points := way("EENN")
	r := soundRig(plane.Pose{})
	r.travel(points, 4, func(int) {
		if at := r.base.Pose(); at.Yaw > 0.3 && at.Yaw < 1.1 && plane.Distance(at, points[2].Pose) > 0.03 || r.command.Y != 0 {
			t.Fatalf("turning at %+v with %+v", at, r.command)
		}
	})
	omni := hardships[0].rig(true, 1, 0.7)
	omni.travel(points, 4, func(int) {
		if yaw := omni.base.Pose().Yaw; math.Abs(yaw-0.7) > 0.02 {
			t.Fatalf("the heading went from 0.7 to %.2f", yaw)
		}
	})
}

func TestCommandsKeepToTheLimits(t *testing.T) {
	for _, omni := range []bool{false, true} {
		r, c := hardships[len(hardships)-1].rig(omni, 3, 2), defaults()
		var last drive.Velocity
		r.travel(way("EEENWWSSSSE"), 3, func(int) {
			v, dt := r.command, tick.Seconds()
			if math.Hypot(v.X, v.Y) > c.Speed+1e-9 || math.Abs(v.Yaw) > c.TurnRate ||
				math.Hypot(v.X-last.X, v.Y-last.Y) > c.Acceleration*dt+1e-9 || math.Abs(v.Yaw-last.Yaw) > c.TurnAcceleration*dt+1e-9 {
				t.Fatalf("%+v after %+v", v, last)
			}
			last = v
		})
	}
}

func TestItWaitsStillAtTheLastReleasedWaypoint(t *testing.T) {
	for action, wantYaw := range map[model.Action]float64{model.NoAction: math.Pi / 2, model.Pickup: 0} {
		points := way("EEN")
		points[2].Action = action
		r := soundRig(plane.Pose{})
		r.SetPlan(model.Plan{Version: 1, Waypoints: points, Released: 3})
		r.run(6 * time.Second)
		at := r.base.Pose()
		if plane.Distance(at, points[2].Pose) > 0.02 || math.Abs(at.Yaw-wantYaw) > 0.16 {
			t.Errorf("%v: waiting at %+v", action, at)
		}
		if r.run(time.Minute); r.base.Pose() != at || r.State() != drive.Arrived {
			t.Errorf("%v: fidgeted from %+v to %+v", action, at, r.base.Pose())
		}
	}
}

func TestItStopsOffItsPathAndRejoinsWhenTold(t *testing.T) {
	r := soundRig(plane.Pose{})
	r.SetPlan(whole(1, way("EEEE")))
	r.run(2 * time.Second)
	r.base.Place(plane.Pose{X: 1.4, Y: 0.6})
	for version := range uint64(40) {
		r.SetPlan(whole(2+version, way("EEEE")[1:]))
		if r.step(); r.command != (drive.Velocity{}) || r.State() != drive.OffPath {
			t.Fatalf("%v, with %+v", r.State(), r.command)
		}
	}
	rejoin := func(version uint64, at plane.Pose) {
		r.SetPlan(whole(version, []model.Waypoint{{Index: 100 + version, Pose: at}}))
		r.run(6 * time.Second)
	}
	if rejoin(50, plane.Pose{X: 2, Y: 1}); r.State() != drive.OffPath {
		t.Fatalf("%v towards a waypoint in another cell", r.State())
	}
	if rejoin(51, plane.Pose{X: 1, Y: 1}); r.State() != drive.Arrived || plane.Distance(r.base.Pose(), plane.Pose{X: 1, Y: 1}) > 0.03 {
		t.Fatalf("%v at %+v", r.State(), r.base.Pose())
	}
	r.base.Place(plane.Pose{X: 1.5, Y: 1})
	if r.step(); r.State() != drive.OffPath {
		t.Fatalf("%v after a second push; it must wait to be told again", r.State())
	}
}

func TestARobotThatIsMovedBackAlongItsLineWaitsToHearThatItIsStillReleased(t *testing.T) {
	r := soundRig(plane.Pose{})
	r.SetPlan(whole(2, way("EEE")))
	r.run(10 * time.Second)
	r.Halt()
	r.base.Place(plane.Pose{X: 1})
	r.step()
	r.SetPlan(whole(1, way("EEE")))
	if r.run(10 * time.Second); r.State() != drive.OffPath || r.base.Pose().X != 1 {
		t.Fatalf("it is %v at %.2f", r.State(), r.base.Pose())
	}
	r.SetPlan(whole(2, way("EEE")))
	if r.run(10 * time.Second); r.State() != drive.Arrived {
		t.Errorf("after a repeat it is %v at %.2f", r.State(), r.base.Pose())
	}
}

func TestARobotWhosePlanTurnsBackAtSpeedBrakesInAStraightLine(t *testing.T) {
	r := soundRig(plane.Pose{})
	r.SetPlan(whole(1, way("EEEEEE")))
	for r.base.Pose().X < 2.8 {
		r.step()
	}
	r.SetPlan(whole(2, []model.Waypoint{{Index: 200, Pose: plane.Pose{X: 3}}, {Index: 201, Pose: plane.Pose{X: 2}}}))
	for range 60 {
		if r.step(); math.Abs(r.base.Pose().Y) > 0.03 {
			t.Fatalf("it has swerved to %.2f", r.base.Pose())
		}
	}
}

func TestAnEmptyPlanVoidsTheOldOne(t *testing.T) {
	r := soundRig(plane.Pose{})
	r.SetPlan(whole(1, way("EEEE")))
	r.run(2 * time.Second)
	r.SetPlan(whole(3, nil))
	r.SetPlan(whole(2, way("EEEE")))
	if r.run(2 * time.Second); r.command != (drive.Velocity{}) || r.State() != drive.OffPath {
		t.Fatalf("%v, with %+v", r.State(), r.command)
	}
	r.SetPlan(whole(4, []model.Waypoint{{Index: 200, Pose: plane.Pose{X: 2}}}))
	if r.run(6 * time.Second); plane.Distance(r.base.Pose(), plane.Pose{X: 2}) > 0.03 {
		t.Errorf("rejoined at %+v", r.base.Pose())
	}
}

func TestAFreshFollowerFindsItsPlace(t *testing.T) {
	points := way("EEENN")
	for name, at := range map[string]plane.Pose{
		"on the first leg": {X: 1.6, Y: 0.1}, "past the corner": {X: 3, Y: 0.5}, "beside its first waypoint": {X: -0.3, Y: 0.4},
	} {
		r := soundRig(at)
		r.SetPlan(whole(1, points))
		for range 300 {
			if r.step(); r.base.Pose().X < at.X-0.1 {
				t.Fatalf("%s: drove back to %+v", name, r.base.Pose())
			}
		}
		if plane.Distance(r.base.Pose(), points[5].Pose) > 0.03 {
			t.Errorf("%s: ended at %+v", name, r.base.Pose())
		}
	}
}

func TestANudgedRobotReturnsToItsWaypoint(t *testing.T) {
	r := soundRig(plane.Pose{})
	r.SetPlan(whole(1, way("E")))
	r.run(3 * time.Second)
	r.base.Place(plane.Pose{X: 1, Y: 0.13})
	if r.run(4 * time.Second); plane.Distance(r.base.Pose(), plane.Pose{X: 1}) > 0.05 {
		t.Errorf("stayed at %+v", r.base.Pose())
	}
}

func TestANoisyPoseDoesNotTurnARobotRoundAtItsWaypoint(t *testing.T) {
	r := soundRig(plane.Pose{})
	r.SetPlan(whole(1, way("")))
	r.run(time.Second)
	r.says = func(p plane.Pose) plane.Pose { return plane.Pose{X: p.X, Y: p.Y + 0.14, Yaw: p.Yaw} }
	if r.run(2 * tick); r.State() != drive.Arrived || r.command != (drive.Velocity{}) {
		t.Errorf("it is %v, and commands %+v", r.State(), r.command)
	}
}

func TestARobotThatStandsBesideAStationDrivesUpToItWhateverTheTolerance(t *testing.T) {
	c, points := defaults(), way("E")
	c.Tolerance, points[1].Action = 0.4, model.Pickup
	r := newRig(c, body.ConfigFor(c), plane.Pose{X: 1, Y: 0.2}, 1)
	r.SetPlan(whole(1, points))
	if r.run(10 * time.Second); r.State() != drive.Arrived || plane.Distance(r.base.Pose(), points[1].Pose) > 0.1 {
		t.Errorf("it is %v at %+v", r.State(), r.base.Pose())
	}
}

func TestOnlyTheNewestUsablePlanIsTaken(t *testing.T) {
	f := drive.New(defaults())
	nowhere, disordered := way("EE"), way("EE")
	nowhere[1].X, disordered[2].Index = math.NaN(), 0
	if !f.SetPlan(whole(5, way("E"))) {
		t.Fatal("a good plan was refused")
	}
	for name, p := range map[string]model.Plan{
		"older": whole(4, way("EE")), "repeated": whole(5, way("EE")),
		"NaN": whole(6, nowhere), "disordered": whole(6, disordered),
		"releases too many": {Version: 6, Waypoints: way("E"), Released: 3},
	} {
		if f.SetPlan(p) {
			t.Errorf("took a plan that is %s", name)
		}
	}
	if f.Reset(); !f.SetPlan(whole(1, way("E"))) {
		t.Error("Reset kept the version")
	}
}

func TestItSendsZerosWithoutAPlanOrAPose(t *testing.T) {
	r := soundRig(plane.Pose{})
	if r.step(); r.command != (drive.Velocity{}) || r.State() != drive.NoPlan {
		t.Fatalf("%v, with %+v", r.State(), r.command)
	}
	r.SetPlan(whole(1, way("EEEE")))
	r.run(2 * time.Second)
	if v := r.Step(plane.Pose{X: math.NaN()}, tick); v != (drive.Velocity{}) || r.State() != drive.Halted {
		t.Fatalf("%v, with %+v", r.State(), v)
	}
	if r.step(); r.command.X <= 0 || r.command.X > 0.051 {
		t.Errorf("started again with %+v, not from rest", r.command)
	}
}

func TestValidateNamesEachParameter(t *testing.T) {
	c := defaults()
	if err := c.Validate(); err != nil {
		t.Fatal(err)
	}
	c.Speed, c.Lag = math.NaN(), -time.Second
	if err := c.Validate(); err == nil || !strings.Contains(err.Error(), "speed is NaN") || !strings.Contains(err.Error(), "lag is -1") {
		t.Errorf("got %v", err)
	}
}

// lap drives round a square once, as a fleet simulator does: a plan, then steps.
func lap() (run func(), steps int) {
	c, points := defaults(), way("EEENNNWWWSS")
	f, b := drive.New(c), body.New(body.ConfigFor(c), plane.Pose{}, 1)
	version := uint64(0)
	return func() {
		version++
		for i := range points {
			points[i].Index += 100
		}
		b.Place(plane.Pose{})
		f.SetPlan(whole(version, points))
		for range 360 {
			b.Command(f.Step(b.Measure(), tick))
			b.Step(tick)
		}
	}, 360
}

func TestDrivingAllocatesNothing(t *testing.T) {
	run, _ := lap()
	if n := testing.AllocsPerRun(5, run); n != 0 {
		t.Errorf("%v allocations a lap", n)
	}
}

func BenchmarkFollowerAndBase(b *testing.B) {
	run, steps := lap()
	for b.Loop() {
		run()
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*steps), "ns/step")
}
