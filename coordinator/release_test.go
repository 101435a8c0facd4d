package coordinator

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/budget"
	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/testkit/testsite"
	"github.com/tokenfleet/tokenfleet/planning"
)

// The checks are in shopFloor.tick.
func TestNoCellIsReleasedTwiceOrTakenBackUnderDelaysBadLinksAndRestarts(t *testing.T) {
	const tasks = 8
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 1))
		site := testsite.Random(random, 2+random.IntN(5), 2+random.IntN(5), 0)
		f := newShopFloor(t, site, drawSettings(random, []Mode{Classic, Fleet}[seed%2]))
		deliver := f.link
		var inFlight []Plan
		f.link = func(plan Plan) { inFlight = append(inFlight, slices.Repeat([]Plan{plan}, random.IntN(3))...) }
		for n := range tasks {
			f.Submit(f.clock, drawTask(random, site, n))
		}
		for range time.Minute / tick {
			inFlight = slices.DeleteFunc(inFlight, func(plan Plan) bool {
				arrives := random.IntN(5) == 0
				if arrives {
					deliver(plan)
				}
				return arrives
			})
			for _, r := range site.Robots {
				p := f.puppets[r.Name]
				p.stalled = p.stalled && random.IntN(30) > 0 || random.IntN(150) == 0
				p.mute = p.mute && random.IntN(40) > 0 || random.IntN(300) == 0
			}
			if f.tick(); random.IntN(300) == 0 {
				f.restart()
			}
		}
		for _, p := range f.puppets {
			p.stalled, p.mute = false, false
		}
		f.link = deliver
		f.until("all tasks end", func() bool { return len(f.Tasks()) == 0 })
		if done := slices.DeleteFunc(f.events, func(s TaskStatus) bool { return s.State != Done }); len(done) != tasks {
			t.Fatalf("seed %d: %d tasks were sent, and these were done: %v", seed, tasks, done)
		}
	}
}

const hall = `
	.A.......B.
	...........
	...........
	...........
	0.1.p....C.`

const twoAisles = `
	0..........1
	.##########.
	A..........B
	.##########.
	p..........C`

func TestAStallIsReportedOnceWithinTwoStepsAndKeepingTimeNever(t *testing.T) {
	eachMode(t, func(t *testing.T, s Settings) {
		f := newShopFloor(t, testsite.Draw("0A..........B ............."), s)
		f.order("t", "A", "B")
		p := f.puppets["r0"]
		f.until("half way", func() bool { return p.X > 6 })
		p.stalled = true
		if f.run(time.Second); len(f.delays) != 0 {
			t.Fatalf("reported too soon: %v", f.delays)
		}
		if f.run(time.Second); len(f.delays) != 1 || !f.is("r0", Delayed)() {
			t.Fatalf("after two steps the reports are %v", f.delays)
		}
		f.run(3 * time.Second)
		p.stalled = false
		if f.await("t", Done); len(f.delays) != 1 || f.Counts().Replans != 0 {
			t.Errorf("reports %v, counts %+v", f.delays, f.Counts())
		}
	})
}

func TestARobotHeldUpByAnotherIsBlockedAndNotDelayed(t *testing.T) {
	site := testsite.Draw("AB..........CD pp############")
	site.Robots = []planning.Robot{{Name: "behind"}, {Name: "ahead", Start: planning.Point{X: 1}}}
	f := newShopFloor(t, site, settingsOf(Fleet, TP))
	f.order("first", "B", "D")
	f.order("second", "A", "C")
	f.until("both are under way", func() bool { return f.puppets["behind"].X > 3 })
	f.puppets["ahead"].stalled = true
	f.run(6 * time.Second)
	if behind := f.Robots()[0]; behind.State != Blocked || behind.WaitingFor != "ahead" || len(f.delays) != 1 {
		t.Errorf("behind is %+v, and the reports are %v", behind, f.delays)
	}
}

func TestARobotNeverHeardKeepsItsStartClosed(t *testing.T) {
	eachMode(t, func(t *testing.T, s Settings) {
		f := newShopFloor(t, testsite.Draw("0A.1.B ......"), s)
		f.puppets["r1"].mute = true
		f.order("t", "A", "B")
		f.await("t", Done) // the straight way would touch r1
		if _, has := f.Plan("r1"); has || !f.alerted(CodeNeverHeard) {
			t.Errorf("r1 has a plan, or is not named in %v", f.Alerts())
		}
	})
}

func TestARobotThatIsSilentStuckOrLostLosesItsTaskAndResumes(t *testing.T) {
	for code, fault := range map[Code]func(*shopFloor){
		CodeSilent: func(f *shopFloor) { f.puppets["r1"].mute = true },
		CodeStuck:  func(f *shopFloor) { f.puppets["r1"].stalled = true },
		CodePaused: func(f *shopFloor) { _ = f.SetPaused("r1", true) },
	} {
		eachMode(t, func(t *testing.T, s Settings) {
			f := newShopFloor(t, testsite.Draw(twoAisles), s)
			f.puppets["r0"].mute = true
			f.order("t", "A", "C")
			f.until("r1 is under way", func() bool { return plane.Distance(f.puppets["r1"].Pose, Pose{X: 11.5, Y: 0.5}) > 3 })
			fault(f)
			f.puppets["r0"].mute = false
			if status := f.await("t", Done); status.Robot != "r0" || !f.alerted(code) {
				t.Fatalf("%s: %+v with alerts %v", code, status, f.Alerts())
			}
			f.puppets["r1"].mute, f.puppets["r1"].stalled = false, false
			_ = f.SetPaused("r1", false)
			f.until("r1 rests where it may", func() bool {
				return f.is("r1", Idle)() && f.fleet.Layout.Kinds[0].MayRest(f.fleet.Named("r1").Traffic.Base())
			})
		})
	}
}

func TestALostRobotIsReleasedNothing(t *testing.T) {
	f := newShopFloor(t, testsite.Draw("0.A.B ....."), Defaults())
	f.run(time.Second)
	f.puppets["r0"].mute = true
	f.Lose(f.clock, "r0")
	f.order("t", "A", "B")
	if f.run(time.Second); f.released["r0"].Released != 1 {
		t.Fatalf("its plan is %+v", f.released["r0"])
	}
	f.puppets["r0"].mute = false
	f.await("t", Done)
}

func TestAPushedRobotClosesItsCellsAndRejoinsWhereItIs(t *testing.T) {
	eachMode(t, func(t *testing.T, s Settings) {
		f := newShopFloor(t, testsite.Draw(hall), s)
		f.order("t", "A", "B")
		p := f.puppets[f.await("t", Carrying).Robot]
		f.until("half way", func() bool { return p.X > 5 })
		p.stalled = true
		f.push(p, 3.9, 2.6)
		f.run(time.Second)
		if !f.alerted(CodeOffPath) || !f.closed(4, 2) {
			t.Fatalf("alerts: %v", f.Alerts())
		}
		f.until("it is told to rejoin", func() bool { return p.plan.Waypoints[0].At == planning.Point{X: 3, Y: 2} })
		p.stalled = false
		if f.await("t", Done); len(f.Alerts()) > 0 {
			t.Errorf("alerts: %v", f.Alerts())
		}
	})
}

func TestOdometryThatIsLateNotFiniteOrResetMovesNothing(t *testing.T) {
	f := newShopFloor(t, testsite.Draw(twoAisles), Defaults())
	f.run(time.Second)
	f.Observe(f.clock, "r1", Pose{X: 5, Y: 2.5}, f.clock-time.Second)
	f.Observe(f.clock, "r1", Pose{X: math.NaN()}, f.clock)
	if !f.is("r1", Idle)() || !f.alerted(CodeBadOdometry) {
		t.Fatalf("%+v, %v", f.Robots(), f.Alerts())
	}
	f.puppets["r1"].mute = true
	for stamp := time.Duration(0); stamp < 20*time.Second; stamp += tick { // its clock has restarted too
		f.tick()
		f.Observe(f.clock, "r1", Pose{}, stamp)
	}
	if plan, _ := f.Plan("r1"); !f.alerted(CodeAtOrigin) || plan.Waypoints[0].At != (planning.Point{X: 11}) {
		t.Errorf("its plan is %v, and the alerts are %v", plan, f.Alerts())
	}
}

func TestAClockThatJumpsRaisesNoAlarm(t *testing.T) {
	f := newShopFloor(t, testsite.Draw("0A......B ........."), Defaults())
	f.order("t", "A", "B")
	f.await("t", Carrying)
	for _, now := range []time.Duration{0, 1000 * time.Hour, f.clock} {
		if f.Tick(now); len(f.Alerts()) > 0 {
			t.Errorf("at %v: %v", now, f.Alerts())
		}
	}
	f.await("t", Done)
}

func TestABurstOfTasksIsPlannedOverManyTicks(t *testing.T) {
	grid, _ := planning.NewGrid(120, 120)
	site := &planning.Site{Grid: grid, CellSize: 1}
	for i := range 400 {
		x, y := 6*(i%20)+1, 6*(i/20)+1
		name := "r" + string(rune('a'+i%20)) + string(rune('a'+i/20))
		site.Parking = append(site.Parking, planning.Parking{At: planning.Point{X: x, Y: y}})
		site.Robots = append(site.Robots, planning.Robot{Name: name, Start: planning.Point{X: x, Y: y}})
		site.Stations = append(site.Stations, planning.Station{Name: name, At: planning.Point{X: x + 3, Y: y + 3}})
	}
	f, random := newShopFloor(t, site, Defaults()), rand.New(rand.NewPCG(1, 0))
	f.tick()
	for n := range 1000 {
		f.Submit(f.clock, drawTask(random, site, n))
	}
	moving := func() int {
		return len(slices.DeleteFunc(f.Robots(), func(r RobotStatus) bool { return r.State != Moving }))
	}
	if f.tick(); moving() > 200 {
		t.Errorf("one tick has planned for %d robots", moving())
	}
	for range 30 {
		if f.tick(); f.budget.Credit() < -budget.PerTick {
			t.Errorf("a tick has overspent by %d", -f.budget.Credit())
		}
	}
	if moving() < 200 {
		t.Errorf("only %d robots have set off", moving())
	}
}
