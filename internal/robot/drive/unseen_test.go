package drive_test

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/robot/body"
	"github.com/tokenfleet/tokenfleet/internal/robot/drive"
)

// someRig returns one of several kinds of base, by the seed.
func someRig(seed uint64, change func(*body.Config)) (*rig, *rand.Rand) {
	random, c := rand.New(rand.NewPCG(seed, 1)), defaults()
	if c.Omni = seed%2 == 1; seed%3 == 0 {
		c.Speed, c.Acceleration = 0.5, 0.3
	}
	b := body.ConfigFor(c)
	if change != nil {
		change(&b)
	}
	r := newRig(c, b, plane.Pose{Yaw: random.Float64() - 0.5}, seed)
	r.period = time.Duration(1+random.IntN(2)) * tick
	return r, random
}

func upTo(random *rand.Rand, d time.Duration) time.Duration {
	return time.Duration(random.Int64N(int64(d)))
}

func TestAFrozenPoseNeverTakesTheRobotBeyondWhatIsReleased(t *testing.T) {
	points := way("EEENNE")
	for seed := range uint64(240) {
		r, random := someRig(seed, nil)
		r.SetPlan(whole(1, points))
		r.run(upTo(random, 11*time.Second))
		frozen, liveYaw, jitter := r.base.Measure(), random.IntN(2) == 0, 0.005*float64(random.IntN(2))
		r.says = func(p plane.Pose) plane.Pose {
			if p.X, p.Y = frozen.X+jitter*(2*random.Float64()-1), frozen.Y; !liveYaw {
				p.Yaw = frozen.Yaw
			}
			return p
		}
		var worst, turned float64
		for step := 1; r.elapsed < 3*time.Minute; step++ {
			r.step()
			worst, turned = max(worst, offLine(r.base.Pose(), points)), turned+r.command.Yaw*r.period.Seconds()
			if step == 600 {
				r.Halt() // which must not give the room back
			}
		}
		if worst > defaults().Tolerance || math.Abs(turned) > math.Pi {
			t.Errorf("seed %d: frozen at %.2f, it went %.2f m off its line and turned by %.1f rad", seed, frozen, worst, turned)
		}
	}
}

func TestAPositionThatFreezesWhileTheRobotRollsToAHaltKeepsTheRestUnseen(t *testing.T) {
	points := way("EEE")
	for seed := range uint64(120) {
		r, random := someRig(seed, nil)
		r.SetPlan(whole(1, points))
		for halt := 1.8 + random.Float64()/2; r.base.Pose().X < halt; {
			r.step()
		}
		var frozen plane.Pose
		for step, freezes := 0, random.IntN(8); step < 40; step++ {
			if step == freezes {
				frozen = r.base.Measure()
			}
			r.Halt()
			r.base.Command(drive.Velocity{})
			r.base.Step(r.period)
		}
		r.says = func(p plane.Pose) plane.Pose { return plane.Pose{X: frozen.X, Y: frozen.Y, Yaw: p.Yaw} }
		if r.run(time.Minute); offLine(r.base.Pose(), points) > defaults().Tolerance {
			t.Errorf("seed %d: frozen at %.2f, it went on to %.2f", seed, frozen, r.base.Pose())
		}
	}
}

func TestNoiseAndBlipsInAFrozenPositionAreNoMotion(t *testing.T) {
	points := way("EEEE")
	for seed := range uint64(60) {
		r, random := someRig(seed, nil)
		r.SetPlan(whole(1, points))
		r.run(3 * time.Second)
		frozen, noise, blip := r.base.Pose(), 0.03*float64(seed/6%2), 0.2*(random.Float64()-0.5)*float64(seed/12%3)
		r.says = func(p plane.Pose) plane.Pose {
			p.X, p.Y = frozen.X+noise*random.NormFloat64(), frozen.Y+noise*random.NormFloat64()
			if r.elapsed%(5*time.Second) == 0 {
				p.X += blip
			}
			return p
		}
		if r.run(2 * time.Minute); offLine(r.base.Pose(), points) > defaults().Tolerance || r.Seen() {
			t.Errorf("seed %d: frozen at %.2f, it went on to %.2f; seen: %t", seed, frozen, r.base.Pose(), r.Seen())
		}
	}
}

func TestABlockedRobotAlwaysResumes(t *testing.T) {
	points, blocked := way("EENNWWWS"), false
	for seed := range uint64(240) {
		r, random := someRig(seed, func(b *body.Config) {
			b.DeadBand, b.Slip = 0.13*float64(seed/6%2), 0.1*float64(seed/12%2)
		})
		off, done := r.travel(points, 1+random.IntN(3), func(int) {
			if !r.base.Stalled() && r.elapsed < 5*time.Minute && random.Float64() < r.period.Seconds()/10 {
				r.base.Stall(upTo(random, 40*time.Second))
			}
			blocked = blocked || r.State() == drive.Blocked
		})
		if !done || off > defaults().Tolerance {
			t.Errorf("seed %d: finished %v, is %v at %.2f, at worst %.3f m off", seed, done, r.State(), r.base.Pose(), off)
		}
	}
	if !blocked {
		t.Error("no stall outlasted the room")
	}
}

func TestARobotThatIsBlockedJustShortOfItsEndArrives(t *testing.T) {
	end := plane.Pose{X: 2}
	for seed := range uint64(60) {
		r, _ := someRig(seed, nil)
		r.SetPlan(whole(1, way("EE")))
		for short := 0.02 + 0.01*float64(seed); plane.Distance(r.base.Pose(), end) > short; {
			r.step()
		}
		r.base.Place(r.base.Pose())
		r.base.Stall(10 * time.Minute)
		if r.run(10*time.Minute + 10*time.Second); r.State() != drive.Arrived || plane.Distance(r.base.Pose(), end) > 0.06 {
			t.Errorf("seed %d: %v at %.2f", seed, r.State(), r.base.Pose())
		}
	}
}

func TestABaseThatWasStoppedAltogetherDoesNotBackAway(t *testing.T) {
	for seed := range uint64(120) {
		r, random := someRig(seed, nil)
		r.SetPlan(whole(1, way("EEE")))
		r.run(upTo(random, 4*time.Second))
		r.base.Stall(upTo(random, time.Minute))
		for furthest := 0.0; r.elapsed < 90*time.Second; r.step() {
			if furthest = max(furthest, r.base.Pose().X); r.base.Pose().X < furthest-0.02 {
				t.Fatalf("seed %d: back from %.2f to %.2f", seed, furthest, r.base.Pose().X)
			}
		}
	}
}

func TestABaseThatCanOnlyTurnResumes(t *testing.T) {
	for seed := range uint64(60) {
		r, random := someRig(seed, nil)
		r.SetPlan(whole(1, way("EEE")))
		r.run(time.Second + upTo(random, 2*time.Second))
		for at, until := r.base.Pose(), time.Minute+upTo(random, time.Minute); r.elapsed < until; {
			r.base.Command(drive.Velocity{Yaw: r.Step(r.base.Measure(), r.period).Yaw})
			r.base.Step(r.period)
			if r.elapsed += r.period; r.base.Velocity().X > 0 {
				r.base.Place(at)
			}
		}
		if r.run(20 * time.Second); r.State() != drive.Arrived {
			t.Errorf("seed %d: %v at %.2f", seed, r.State(), r.base.Pose())
		}
	}
}

func TestMotorsThatIgnoreLowSpeedsGetRoundCorners(t *testing.T) {
	for _, motors := range []struct{ speed, turn float64 }{{0.05, 0}, {0.13, 0.3}, {0.17, 0}, {0, 0.6}} {
		for seed := range uint64(24) {
			r, random := someRig(seed, func(b *body.Config) {
				b.DeadBand, b.TurnDeadBand = motors.speed, motors.turn
			})
			off, done := r.travel(way("EENWWWSSEN"), 1+random.IntN(3), nil)
			took := r.elapsed
			r.run(5 * time.Second)
			if !done || off > defaults().Tolerance || took > 80*time.Second || r.command != (drive.Velocity{}) {
				t.Errorf("%+v, seed %d: finished %v after %v, at worst %.3f m off, and is told %.2f", motors, seed, done, took, off, r.command)
			}
		}
	}
}

func TestItBrakesEarlierForPosesThatAreKnownToBeLate(t *testing.T) {
	r := soundRig(plane.Pose{})
	r.SetPlan(whole(1, way("EEEE")))
	r.run(2 * time.Second)
	r.late = 5
	r.SetLate(5 * tick)
	for range 200 {
		if r.step(); r.base.Pose().X > 4.05 {
			t.Fatalf("it overshot to %.2f", r.base.Pose())
		}
	}
}

func TestCommandsToABlockedBaseAreNoRoomForAFrozenOneOnTheWayBack(t *testing.T) {
	r, points := soundRig(plane.Pose{}), way("EEE")
	r.SetPlan(whole(1, points))
	r.run(time.Second)
	r.base.Place(plane.Pose{X: 0.3})
	r.base.Stall(3 * time.Second)
	r.run(3 * time.Second)
	frozen := r.base.Measure()
	r.says = func(p plane.Pose) plane.Pose { return plane.Pose{X: frozen.X, Y: frozen.Y, Yaw: p.Yaw} }
	points[0].Index = 200 // a plan to rejoin, in the cell that it is in
	r.SetPlan(whole(2, points[:1]))
	for r.elapsed < time.Minute {
		if r.step(); r.base.Pose().X < -defaults().Tolerance {
			t.Fatalf("it has overshot to %.2f", r.base.Pose())
		}
	}
}

func TestJitterAndDriftOfAFrozenPositionAreNoMotion(t *testing.T) {
	points := way("EEE")
	for seed := range uint64(120) {
		r, random := someRig(seed, nil)
		r.period = time.Duration([]int{10, 20, 100}[seed/6%3]) * time.Millisecond
		r.SetPlan(whole(1, points))
		r.run(upTo(random, 2*time.Second))
		frozen, began, jitter, drift := r.base.Measure(), r.elapsed, 0.03, 0.0
		if random.IntN(3) == 0 {
			jitter, drift = 0, 0.01
		}
		r.says = func(p plane.Pose) plane.Pose {
			p.X = frozen.X + jitter*(2*random.Float64()-1) + drift*(r.elapsed-began).Seconds()
			p.Y = frozen.Y + jitter*(2*random.Float64()-1)
			return p
		}
		for r.elapsed < 90*time.Second {
			if r.step(); r.base.Pose().X > 3+defaults().Tolerance {
				t.Fatalf("seed %d: frozen at %.2f, it has reached %.2f after %v", seed, frozen, r.base.Pose(), r.elapsed)
			}
		}
	}
}

func TestAPositionThatCatchesUpAfterAFreezeIsNoJump(t *testing.T) {
	r := soundRig(plane.Pose{})
	r.SetPlan(whole(1, way("EEEEEE")))
	r.run(2 * time.Second)
	frozen := r.seen[0]
	r.says = func(plane.Pose) plane.Pose { return frozen }
	r.run(2 * time.Second)
	r.says = nil
	if r.run(15 * time.Second); r.State() != drive.Arrived {
		t.Errorf("%v at %.2f", r.State(), r.base.Pose())
	}
}
