package coordinator

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/budget"
	"github.com/tokenfleet/tokenfleet/internal/testkit/testsite"
	"github.com/tokenfleet/tokenfleet/planning"
)

// openFloor has so many robots, each beside a station of its own.
func openFloor(robots, columns int) *planning.Site {
	grid, _ := planning.NewGrid(4*columns, 4*((robots+columns-1)/columns))
	site := &planning.Site{Grid: grid, CellSize: 1}
	for i := range robots {
		at, name := planning.Point{X: 4*(i%columns) + 1, Y: 4*(i/columns) + 1}, fmt.Sprint("n", i)
		site.Parking, site.Robots = append(site.Parking, planning.Parking{At: at}), append(site.Robots, planning.Robot{Name: name, Start: at})
		site.Stations = append(site.Stations, planning.Station{Name: name, At: planning.Point{X: at.X + 2, Y: at.Y + 2}})
	}
	return site
}

func TestABacklogLeavesRoutingItsShare(t *testing.T) {
	for _, c := range []struct{ robots, waiting int }{{300, 4096}, {2, 90_000}} {
		eachMode(t, func(t *testing.T, s Settings) {
			site, random := openFloor(c.robots, min(c.robots, 20)), rand.New(rand.NewPCG(1, 2))
			fleet, err := New(site, s, Memory{})
			if err != nil {
				t.Fatal(err)
			}
			for n := range c.waiting {
				fleet.Submit(0, drawTask(random, site, n))
			}
			routed := map[string]bool{}
			for now := tick; now < 10*time.Second; now += tick {
				for _, r := range site.Robots {
					fleet.Observe(now, r.Name, fleet.fleet.Layout.Centre(site.Grid.Cell(r.Start)), now)
				}
				fleet.Submit(now, drawTask(random, site, c.waiting+int(now/tick)))
				for _, plan := range fleet.Tick(now).Plans {
					if plan.Released > 1 {
						routed[plan.Robot] = true
					}
				}
			}
			if len(routed) < (c.robots+2)/3 {
				t.Errorf("with %d tasks waiting, %d of %d robots have been sent off", c.waiting, len(routed), c.robots)
			}
		})
	}
}

const shelves = `
	#B####A####C#
	.............
	#0#1#2#3###D#`

func TestAnUnattendedOrSlowStationHoldsUpOnlyItsOwnWork(t *testing.T) {
	for _, held := range [][2]string{{"A", "D"}, {"D", "A"}} {
		for _, every := range []time.Duration{time.Hour, 50 * time.Second} {
			eachMode(t, func(t *testing.T, s Settings) {
				site := testsite.Draw(shelves)
				site.Stations[1].Confirm = true
				f := newShopFloor(t, site, s)
				for i := range 5000 { // more than are looked at together
					f.Submit(f.clock, Task{ID: fmt.Sprint("h", i), Pickup: held[0], Delivery: held[1], Priority: 1})
				}
				f.run(30 * time.Second)
				for i := range 5 {
					f.order(fmt.Sprint("t", i), "B", "C")
				}
				for range 5 * time.Minute / tick {
					f.tick()
					for r := range f.fleet.Each {
						if r.Job.Overdue() > every {
							action, _ := r.Job.Task().Next()
							_ = f.Confirm(f.clock, r.TaskID(), action, true, "")
						}
					}
				}
				if last, _ := f.Task("t4"); last.State != Done || f.alerted(CodeUnconfirmed) != (every == time.Hour) {
					t.Errorf("tasks %v, confirmed after %v: %+v, %v", held, every, f.Robots(), f.Alerts())
				}
			})
		}
	}
}

func TestAStationThatWasPromptCannotTakeTheWholeFleetEither(t *testing.T) {
	site := testsite.Draw(shelves)
	site.Stations[1].Confirm = true
	f := newShopFloor(t, site, Defaults())
	f.order("first", "D", "A")
	f.until("it is confirmed", func() bool { return f.Confirm(f.clock, "first", Deliver, true, "") == nil })
	for i := range 10 {
		f.order(fmt.Sprint("h", i), "D", "A")
	}
	if f.run(3 * time.Second); f.Counts().Assigned != 3 {
		t.Errorf("%d of 4 robots work for it", f.Counts().Assigned)
	}
	f.run(2 * time.Minute)
	f.order("t", "B", "C")
	f.await("t", Done)
}

func TestNobodyQueuesForAConfirmationInALaneThatItCannotLeave(t *testing.T) {
	eachMode(t, func(t *testing.T, s Settings) {
		site := testsite.Draw(`
			.>>>>A.
			.#####.
			.......
			0#1#B#C`)
		site.Stations[0].Confirm = true
		f := newShopFloor(t, site, s)
		f.order("first", "A", "B")
		f.until("it is confirmed", func() bool { return f.Confirm(f.clock, "first", Pickup, true, "") == nil })
		f.await("first", Done)
		f.order("h1", "A", "B")
		f.order("h2", "A", "C")
		f.run(2 * time.Minute)
		f.order("t", "B", "C")
		f.await("t", Done)
	})
}

func TestARobotLeavesAClosureByTheShortestWay(t *testing.T) {
	eachMode(t, func(t *testing.T, s Settings) {
		f := newShopFloor(t, testsite.Draw(`
			#A############B#
			0..............p
			#.############.#
			#..............#`), s)
		f.order("t", "A", "B")
		p := f.puppets[f.await("t", Carrying).Robot]
		f.until("it is in the aisle", func() bool { return p.X > 2.6 })
		var aisle []planning.Point
		for x := 2; x < 14; x++ {
			aisle = append(aisle, planning.Point{X: x, Y: 1})
		}
		_ = f.SetClosed(aisle, true)
		f.until("it has delivered", func() bool {
			if p.X > 6 && p.X < 13 && p.Y < 2 {
				t.Fatalf("it drives on through the closed aisle, at %v", p.Pose)
			}
			return f.Counts().Done == 1
		})
	})
}

func TestTasksGoOnWhenAClosureLeavesNoWayBack(t *testing.T) {
	eachMode(t, func(t *testing.T, s Settings) {
		f := newShopFloor(t, testsite.Draw(`
			##0#1##A#
			>>>>>>>..
			.######..
			........B`), s)
		_ = f.SetClosed([]planning.Point{{Y: 2}}, true)
		for i := range 6 {
			f.order(fmt.Sprint(i), "AB"[i%2:][:1], "BA"[i%2:][:1])
		}
		f.until("all are done", func() bool { return f.Counts().Done == 6 })
	})
}

func TestNoCellIsReleasedBetweenItsClosingAndTheMendingOfPaths(t *testing.T) {
	f, p := heldInLane(t, Defaults())
	f.budget.Spend(100 * budget.PerSecond)
	_ = f.SetClosed([]planning.Point{{X: 9, Y: 1}}, true)
	p.stalled = false
	if f.run(10 * time.Second); p.X != 8.5 {
		t.Errorf("it is at %v", p.Pose)
	}
}

func TestATaskKeepsItsAgeAcrossARestart(t *testing.T) {
	f := newShopFloor(t, testsite.Draw(hall), Defaults())
	_ = f.SetPaused("", true)
	f.order("old", "C", "B")
	f.run(11 * time.Minute)
	for i := range 6 {
		f.Submit(f.clock, Task{ID: fmt.Sprint(i), Pickup: "A", Delivery: "B", Priority: 1})
	}
	f.restart()
	f.Tick(0) // as while /clock is awaited
	_ = f.SetPaused("", false)
	if f.await("old", Carrying); f.Counts().Done > 0 {
		t.Errorf("%d newer tasks went first", f.Counts().Done)
	}
}

func TestTimePassesWhateverSilentAfterIs(t *testing.T) {
	for _, silentAfter := range []time.Duration{150 * time.Millisecond, 1e9 * time.Second, 1<<63 - 1} {
		s, site := Defaults(), testsite.Draw(hall)
		s.SilentAfter, s.StuckAfter, site.Stations[0].Dwell = silentAfter, 1<<63-1, 5*time.Second
		f := newShopFloor(t, site, s)
		f.order("t", "A", "B")
		if took := f.await("t", Done).Finished - time.Hour; took > 25*time.Second {
			t.Errorf("with silent_after %v a task took %v", silentAfter, took)
		}
	}
}

func TestAStandstillIsReportedWithWhoWaitsForWhom(t *testing.T) {
	s := Defaults()
	s.StuckAfter = time.Hour // so that no other alert says it
	f, p := heldInLane(t, s)
	if f.run(50 * time.Second); f.alerted(CodeNoProgress) {
		t.Fatalf("too soon: %v", f.Alerts())
	}
	f.run(30 * time.Second)
	if got := f.alert(CodeNoProgress).Message; !strings.Contains(got, `"r1" waits for "r0", which is delayed at (5, 1)`) {
		t.Error(got)
	}
	p.stalled = false
	if f.run(3 * time.Second); f.alerted(CodeNoProgress) {
		t.Error(f.Alerts())
	}
}

func TestOneRobotAtAStandstillIsReportedWhileOthersWork(t *testing.T) {
	s := Defaults()
	s.StuckAfter = time.Hour
	f := newShopFloor(t, testsite.Draw("0A.B#1C.D ....#...."), s)
	f.puppets["r1"].stalled = true
	f.order("held", "C", "D")
	for i := range 50 {
		f.order(fmt.Sprint(i), "A", "B")
	}
	if f.run(130 * time.Second); f.Counts().Waiting == 0 || !strings.Contains(f.alert(CodeNoProgress).Message, `"r1" is delayed`) {
		t.Error(f.Counts(), f.Alerts())
	}
}

func TestWaitingThatIsMeantRaisesNoAlert(t *testing.T) {
	site := testsite.Draw(shelves)
	site.Stations[1].Dwell = 15 * time.Minute
	f := newShopFloor(t, site, Defaults())
	f.run(5 * time.Minute)
	_ = f.SetPaused("", true)
	f.order("t", "A", "B")
	f.order("u", "A", "C")
	f.run(5 * time.Minute)
	_ = f.SetPaused("", false)
	for range 16 * 60 {
		if f.run(time.Second); f.alerted(CodeNoProgress) {
			t.Fatal(f.Alerts())
		}
	}
}

func TestAFaultOfThePlannerIsReportedAndWorkGoesOn(t *testing.T) {
	l, _ := NewLockstep(testsite.Draw("0..1 AppB"), Defaults())
	cell := func(x int) planning.Visit { return planning.Visit{Cell: planning.Cell(x), Enter: planning.Step(x)} }
	back := func(x int) planning.Visit { return planning.Visit{Cell: planning.Cell(x), Enter: planning.Step(3 - x)} }
	l.c.fleet.Numbered(0).Traffic.Try([]planning.Visit{cell(0), cell(1), cell(2), cell(3)})
	l.c.fleet.Numbered(1).Traffic.Try([]planning.Visit{back(3), back(2), back(1), back(0)}) // head on
	l.Submit(Task{ID: "t", Pickup: "A", Delivery: "B"})
	for range 30 {
		l.Step(never)
	}
	if l.Counts().Done != 1 || !slices.ContainsFunc(l.Alerts(), func(a Alert) bool { return a.Code == CodePlannerFault }) {
		t.Error(l.Counts(), l.Alerts())
	}
}

func TestClassicModeReportsATaskThatItStarves(t *testing.T) {
	eachMode(t, func(t *testing.T, s Settings) {
		// One of the far task's stations is always where another path ends.
		l, _ := NewLockstep(testsite.Draw("A.........B ........... 0.1.2...... ........... C.......D.."), s)
		starved := false
		for step := range 900 {
			l.Submit(Task{ID: fmt.Sprint("b", step), Pickup: "A", Delivery: "B"})
			l.Submit(Task{ID: fmt.Sprint("d", step), Pickup: "C", Delivery: "D"})
			if step == 30 {
				l.Submit(Task{ID: "far", Pickup: "B", Delivery: "D"})
			}
			l.Step(never)
			starved = starved || slices.ContainsFunc(l.Alerts(), func(a Alert) bool { return a.Code == CodeStarved })
		}
		if starved != (s.Mode == Classic) {
			t.Errorf("starved: %t; %v", starved, l.Alerts())
		}
	})
}

func TestNobodyWaitsInTheAisleForARobotThatIsKeptWaiting(t *testing.T) {
	site := testsite.Draw(shelves)
	site.Stations[1].Confirm = true
	f := newShopFloor(t, site, Defaults())
	f.order("held", "A", "D")
	p := f.puppets[f.await("held", Assigned).Robot]
	f.until("it waits", func() bool { return p.plan.Released > 0 && p.plan.Waypoints[0].Action == Pickup })
	if f.run(8 * time.Second); len(p.plan.Waypoints) == 1 {
		t.Error("its path was cut short at once")
	}
	if f.run(3 * time.Second); len(p.plan.Waypoints) != 1 {
		t.Errorf("others are still planned round its path %v", p.plan.Waypoints)
	}
}

func TestRobotsThatWaitForAStationGetItOldestTaskFirst(t *testing.T) {
	for seed := range int64(8) {
		site, s := openFloor(16, 4), Defaults()
		site.Stations[0].Confirm, s.Seed = true, seed
		f := newShopFloor(t, site, s)
		f.order("first", "n1", "n0")
		r := f.fleet.Named(f.await("first", Carrying).Robot)
		f.until("it is kept waiting", func() bool { return r.Job.KeptWaiting() })
		for i := range 3 {
			f.order(fmt.Sprint(i), fmt.Sprint("n", 2+(5*i+int(seed))%14), "n0")
			f.run(7 * time.Second)
		}
		_ = f.Confirm(f.clock, "first", Deliver, true, "")
		f.tick()
		if oldest := f.fleet.Jobs.Task("0").Robot(); !f.fleet.Numbered(oldest).Traffic.Routed() {
			t.Errorf("seed %d: the oldest task has no way yet", seed)
		}
	}
}

func TestATaskKeepsItsPlaceInTheQueueUntilItsPickup(t *testing.T) {
	site := openFloor(4, 4)
	site.Stations[0].Confirm = true
	f := newShopFloor(t, site, Defaults())
	f.order("first", "n1", "n0")
	r := f.fleet.Named(f.await("first", Carrying).Robot)
	f.until("it is kept waiting", func() bool { return r.Job.KeptWaiting() })
	f.order("next", "n3", "n0")
	f.run(time.Second)
	next := f.fleet.Jobs.Task("next")
	ticket := next.Notes.Ticket
	_ = f.Confirm(f.clock, "first", Deliver, true, "")
	if f.tick(); ticket == 0 || next.Notes.Ticket != ticket || !f.fleet.Numbered(next.Robot()).Traffic.Routed() {
		t.Errorf("with a path, which it may yet lose, its ticket %d has become %d", ticket, next.Notes.Ticket)
	}
	if f.await("next", Carrying); next.Notes.Ticket != 0 {
		t.Error("it has its ticket after the pickup")
	}
}

func TestWhenAWayOpensTheTaskThatHasQueuedLongestGoesFirst(t *testing.T) {
	for _, first := range []int{0, 1} {
		f := newShopFloor(t, laneSite(t, `
nodes: [{name: o, x: 0, y: 0}, {name: a, x: 0, y: 3}, {name: b, x: 0, y: -3}, {name: p, x: -3, y: 0}, {name: e, x: 9, y: 0},
  {name: c, x: 9, y: 3}, {name: d, x: 9, y: -3}, {name: q, x: 12, y: 0}]
lanes: [{from: o, to: a}, {from: o, to: b}, {from: o, to: p}, {from: o, to: e}, {from: e, to: c}, {from: e, to: d}, {from: e, to: q}]
stations: [{name: a, at: a, dwell: 5}, {name: b, at: b, dwell: 5}, {name: c, at: c}, {name: d, at: d}]
parking: [{name: p, at: p}, {name: q, at: q}]
robots: [{name: r1, at: a}, {name: r2, at: b}]`), Defaults())
		f.run(time.Second)
		f.order("0", "a", "c")
		f.order("1", "b", "d")
		f.run(time.Second)
		gate := []planning.Point{{X: 5000}}
		_ = f.SetClosed(gate, true)
		f.run(2 * time.Minute)
		f.fleet.Jobs.Task(fmt.Sprint(first)).Notes.Ticket = 1
		_ = f.SetClosed(gate, false)
		if f.await(fmt.Sprint(first), Done); len(f.Tasks()) != 1 {
			t.Errorf("task %d was not the first", first)
		}
	}
}

func TestAWayOutOfAClosureNeverLeadsBackIn(t *testing.T) {
	eachMode(t, func(t *testing.T, s Settings) {
		// Its way out leads to A, and back through the same closed cell is the short way on to B.
		s.Lookahead = 1
		site := testsite.Draw(`
			#0####
			#.####
			B..A.p
			.###.#
			.....#`)
		site.Parking = site.Parking[1:]
		f := newShopFloor(t, site, s)
		f.order("t", "A", "B")
		f.until("it sets off", func() bool { return f.keeps("r0", 1, 1) })
		_ = f.SetClosed([]planning.Point{{X: 1, Y: 1}, {X: 1, Y: 2}}, true)
		p := f.puppets["r0"]
		f.await("t", Carrying)
		f.until("it has delivered", func() bool {
			if f.site.Locate(p.X, p.Y) == (planning.Point{X: 1, Y: 2}) {
				t.Fatal("it has come back into the closed area")
			}
			return f.Counts().Done == 1
		})
	})
}

func TestSeveralUnattendedStationsLeaveAReserve(t *testing.T) {
	site := openFloor(8, 4)
	for i := range 4 {
		site.Stations[i].Confirm = true
	}
	f := newShopFloor(t, site, Defaults())
	for i := range 40 {
		f.order(fmt.Sprint("h", i), fmt.Sprint("n", 4+i%4), fmt.Sprint("n", i/2%4))
	}
	if f.run(2 * time.Minute); f.Counts().Carrying < 4 {
		t.Fatal(f.Counts())
	}
	f.order("t", "n4", "n7")
	f.await("t", Done)
}

func TestAFleetOfOneHasNoReserve(t *testing.T) {
	eachMode(t, func(t *testing.T, s Settings) {
		site := testsite.Draw("0.A.B.C .......")
		site.Stations[2].Confirm = true
		f := newShopFloor(t, site, s)
		f.order("usual", "A", "B")
		f.Submit(f.clock, Task{ID: "urgent", Pickup: "A", Delivery: "C", Priority: 1})
		if f.await("urgent", Carrying); f.Counts().Done > 0 {
			t.Error("the task with the lower priority went first")
		}
	})
}

func TestARobotThatIsTiedUpLeavesThePickupToOthers(t *testing.T) {
	eachMode(t, func(t *testing.T, s Settings) {
		site := testsite.Draw(shelves)
		site.Stations[1].Dwell = 5 * time.Second
		f := newShopFloor(t, site, s)
		f.order("tied", "A", "D")
		f.until("it loads", f.is(f.await("tied", Assigned).Robot, Handling))
		f.run(4900 * time.Millisecond)
		f.await("tied", Carrying)
		_ = f.SetClosed([]planning.Point{site.Stations[3].At}, true)
		f.order("t", "A", "B")
		f.await("t", Done)
	})
}

func TestARobotThatIsShutInGivesUpItsTask(t *testing.T) {
	eachMode(t, func(t *testing.T, s Settings) {
		f := newShopFloor(t, testsite.Draw("0.......A.B.1 ########....."), s)
		_ = f.SetPaused("r1", true)
		f.order("t", "A", "B")
		f.await("t", Assigned)
		_ = f.SetPaused("r1", false)
		_ = f.SetClosed([]planning.Point{{X: 6}}, true)
		f.await("t", Done)
	})
}

func TestASlowStationGetsEveryRobotThatHasNothingElseToDo(t *testing.T) {
	site := testsite.Draw(shelves)
	site.Stations[1].Confirm = true
	f := newShopFloor(t, site, Defaults())
	for i := range 10 {
		f.order(fmt.Sprint("h", i), "A", "D")
	}
	if f.run(3 * time.Second); f.Counts().Assigned != 4 {
		t.Fatalf("%d of 4 robots work for it", f.Counts().Assigned)
	}
	f.order("t", "B", "C")
	if f.run(2 * time.Second); f.fleet.Jobs.Task("t").State() != Assigned {
		t.Error("other work has to wait")
	}
}

func TestMatchingWaitsUntilItHasPaidForItsLastRound(t *testing.T) {
	f := newShopFloor(t, testsite.Draw(hall), Defaults())
	f.budget.OnLoan(func() { f.budget.Spend(budget.PerSecond * 3 / 2) })
	f.order("t", "A", "B")
	if f.run(time.Second); f.Counts().Assigned > 0 {
		t.Error("it has matched on credit")
	}
	if f.run(time.Second); f.Counts().Assigned == 0 {
		t.Error("two seconds of work have not paid for it")
	}
}
