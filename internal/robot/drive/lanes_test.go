package drive_test

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/robot/body"
	"github.com/tokenfleet/tokenfleet/internal/robot/drive"
	"github.com/tokenfleet/tokenfleet/internal/robot/pursuit"
	"github.com/tokenfleet/tokenfleet/model"
)

// lanes is a line that is built lane by lane. Each waypoint has the heading by which it is reached.
type lanes []model.Waypoint

func lanesFrom(yaw float64) lanes { return lanes{{Index: 1, Pose: plane.Pose{Yaw: yaw}}} }

func (l lanes) then(turn, metres, limit float64) lanes {
	last := l[len(l)-1]
	pose := plane.Compose(plane.Compose(last.Pose, plane.Pose{Yaw: turn}), plane.Pose{X: metres})
	return append(l, model.Waypoint{Index: last.Index + 1, Pose: pose, Speed: limit})
}

// off returns how far a pose is from the line, and the highest limit of the lanes within some distance of it.
func (l lanes) off(p plane.Pose, near float64) (off, limit float64) {
	off = math.Inf(1)
	for i, to := range l[1:] {
		d := plane.OffLine(p, l[i].Pose, to.Pose)
		if off = min(off, d); d <= near {
			if limit = max(limit, to.Speed); to.Speed == 0 {
				limit = math.Inf(1)
			}
		}
	}
	return off, limit
}

// randomLanes has straight stretches, single bends and curves. It never turns far enough to meet itself.
func randomLanes(d *rand.Rand) lanes {
	start := 7 * d.Float64()
	l := lanesFrom(start).then(0, 1, 0)
	for range 6 {
		turn, metres := 0.6*d.Float64()-0.3, []float64{0.02, 0.08, 0.2, 0.5, 1.6}[d.IntN(5)]
		limit := []float64{0, 0, 0.25, 0.6}[d.IntN(4)]
		for range 1 + d.IntN(8) {
			if math.Abs(plane.Wrap(l[len(l)-1].Yaw+turn-start)) > 1.3 {
				turn = 0
			}
			l = l.then(turn, metres, limit)
		}
	}
	return l
}

type pilot interface {
	SetPlan(model.Plan) bool
	Step(plane.Pose, time.Duration) drive.Velocity
	State() drive.State
}

// journey plays the coordinator, whose plan starts at the last waypoint that the robot has come within the tolerance of.
type journey struct {
	pilot
	base      *body.Body
	line      lanes
	tolerance float64
	reached   int
	version   uint64
	frozen    *plane.Pose
}

func (j *journey) step() {
	pose := j.base.Measure()
	if j.frozen != nil {
		pose = *j.frozen
	}
	for j.reached+1 < len(j.line) && plane.Distance(pose, j.line[j.reached+1].Pose) <= 0.7*j.tolerance {
		j.reached++
	}
	j.version++
	plan := whole(j.version, append([]model.Waypoint(nil), j.line[j.reached:]...))
	plan.Waypoints[0].Speed = 0
	j.SetPlan(plan)
	j.base.Command(j.Step(pose, tick))
	j.base.Step(tick)
}

func (j *journey) speed() float64 { return plane.Length(j.base.Velocity().X, j.base.Velocity().Y) }

// randomJourney draws a differential base, an omnidirectional one, or one that runs Nav2.
func randomJourney(seed uint64) (j *journey, nav2 bool) {
	d := rand.New(rand.NewPCG(seed, 1))
	c := defaults()
	c.Tolerance, c.Speed = []float64{0.1, 0.15, 0.25}[d.IntN(3)], []float64{0.7, 1, 1.5}[d.IntN(3)]
	c.Lag, c.Omni, nav2 = []time.Duration{tick, 3 * tick}[d.IntN(2)], seed%3 == 1, seed%3 == 2
	j = &journey{pilot: drive.New(c), line: randomLanes(d), tolerance: c.Tolerance}
	if nav2 {
		c.Speed, c.Lag = 0.6, tick
		j.pilot = pursuit.New(c, pursuit.Tuning{Lookahead: 0.25, GoalTolerance: 0.04, YawTolerance: 0.1, TurnBeyond: 0.785}, true)
	}
	j.base = body.New(body.ConfigFor(c), j.line[0].Pose, seed)
	return j, nav2
}

func TestLanesAreDrivenWithinTheirLimitsAndWithoutAStop(t *testing.T) {
	for seed := range uint64(300) {
		j, nav2 := randomJourney(seed)
		end := &j.line[len(j.line)-1]
		end.Yaw, end.Face, end.Action = float64(seed), true, model.Pickup
		share, askew := 0.55, 0.05
		if nav2 {
			share, askew = 0.9, 0.11 // its lookahead cuts tight curves
		}
		for steps := 0; j.State() != drive.Arrived; steps++ {
			j.step()
			at := j.base.Pose()
			off, limit := j.line.off(at, j.tolerance)
			underWay := steps > 20 && plane.Distance(at, end.Pose) > 2*j.tolerance
			if nav2 && math.Abs(j.base.Velocity().Yaw) > 0.1 {
				underWay = false // pure pursuit turns on the spot where a curve is tighter than its lookahead
			}
			if off > share*j.tolerance || j.speed() > 1.05*limit || underWay && j.speed() < 0.04 || steps > 10_000 {
				t.Fatalf("seed %d, step %d: %v at %.2f m/s where the limit is %v, %.3f m off the line of a tolerance of %v",
					seed, steps, j.State(), j.speed(), limit, off, j.tolerance)
			}
		}
		for range 100 {
			j.step()
		}
		if at := j.base.Pose(); plane.Distance(at, end.Pose) > 0.08 || math.Abs(plane.Wrap(at.Yaw-end.Yaw)) > askew || j.base.Velocity() != (drive.Velocity{}) {
			t.Fatalf("seed %d: ends at %+v, want %+v", seed, at, end.Pose)
		}
	}
}

func TestAPoseThatFreezesOnABendLeavesTheRobotWithinItsTolerance(t *testing.T) {
	for seed := range uint64(300) {
		j, nav2 := randomJourney(seed)
		if nav2 {
			continue // the guide does not see the commands
		}
		for range 20 + seed {
			j.step()
		}
		j.frozen = new(j.base.Measure())
		for range 600 {
			j.step()
			if off, _ := j.line.off(j.base.Pose(), 0); off > j.tolerance {
				t.Fatalf("seed %d: %.3f m off the line, of a tolerance of %v", seed, off, j.tolerance)
			}
		}
	}
}

func TestAWideCurveIsDrivenAtFullSpeed(t *testing.T) {
	line := lanesFrom(1).then(0, 2, 0)
	for range 15 {
		line = line.then(0.1, 0.5, 0)
	}
	c := defaults()
	j := &journey{pilot: drive.New(c), base: body.New(body.ConfigFor(c), line[0].Pose, 1), line: line.then(0, 2, 0), tolerance: c.Tolerance}
	for j.reached < 15 {
		if j.step(); j.reached > 0 && j.speed() < 0.98*c.Speed {
			t.Fatalf("%.2f m/s after waypoint %d", j.speed(), j.reached)
		}
	}
}

func TestATurnToAHeadingGoesOnAfterAStall(t *testing.T) {
	r := soundRig(plane.Pose{})
	r.SetPlan(whole(1, []model.Waypoint{{Index: 1, Pose: plane.Pose{Yaw: 2.5}, Face: true}}))
	r.run(10 * tick)
	r.base.Stall(5 * time.Second)
	r.run(10 * time.Second)
	if at := r.base.Pose(); math.Abs(at.Yaw-2.5) > 0.05 || plane.Length(at.X, at.Y) > 0.01 {
		t.Errorf("the robot is at %+v", at)
	}
}
