package coordinator

import (
	"math"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/testkit/testsite"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// slowHall is the hall with stations that take 20 s.
func slowHall(confirm bool) *planning.Site {
	site := testsite.Draw(hall)
	for i := range site.Stations {
		site.Stations[i].Dwell, site.Stations[i].Confirm = 20*time.Second, confirm
	}
	return site
}

// handling runs until task t is being loaded or unloaded, and returns its robot.
func (f *shopFloor) handling(state TaskState) (string, *puppet) {
	name := f.await("t", state).Robot
	f.until("it is at the station", f.is(name, Handling))
	return name, f.puppets[name]
}

func TestAShoveAtAStationNeitherMovesTheTaskNorRepeatsTheAction(t *testing.T) {
	for _, state := range []TaskState{Assigned, Carrying} {
		for _, shove := range []float64{0.2, 2} {
			for _, restarts := range []bool{false, true} {
				eachMode(t, func(t *testing.T, s Settings) { shoveAtStation(t, s, state, shove, restarts) })
			}
		}
	}
}

func shoveAtStation(t *testing.T, s Settings, state TaskState, shove float64, restarts bool) {
	f := newShopFloor(t, slowHall(false), s)
	f.order("t", "A", "B")
	name, p := f.handling(state)
	began, station := p.plan.Waypoints[0], p.Pose
	f.run(15 * time.Second)
	p.stalled = true
	f.push(p, p.X, p.Y+shove)
	f.Submit(f.clock, Task{ID: "urgent", Pickup: "C", Delivery: "A", Priority: 1})
	if f.run(5 * time.Second); restarts {
		f.restart()
	}
	if _, err := f.Cancel(f.clock, "t"); state == Carrying && codeOf(err) != CodeTooLate {
		t.Fatalf("a cancel gives %v", err)
	}
	p.stalled = false
	f.until("the stop is done", func() bool {
		status, _ := f.Task("t")
		for _, w := range p.plan.Waypoints {
			if w.Task == "t" && w.Action == began.Action && w.Index != began.Index || status.Robot != name {
				t.Fatalf("%+v, with the plan %+v", status, p.plan)
			}
		}
		return status.State > state
	})
	if f.site.Locate(p.X, p.Y) != f.site.Locate(station.X, station.Y) {
		t.Errorf("the stop was done at %v", p.Pose)
	}
}

func TestTimeAwayFromTheStationIsNoDwellTime(t *testing.T) {
	f := newShopFloor(t, slowHall(false), Defaults())
	f.order("t", "A", "B")
	_, p := f.handling(Assigned)
	f.run(5 * time.Second)
	p.stalled = true
	f.push(p, p.X, p.Y+0.3)
	f.run(time.Minute)
	p.stalled = false
	f.handling(Assigned)
	if back := f.clock; (f.await("t", Carrying).PickedUp - back - 15*time.Second).Abs() > time.Second {
		t.Errorf("it stayed for another %v", f.clock-back)
	}
}

func TestAConfirmationOutlivesAShoveAndARestart(t *testing.T) {
	for _, shoved := range []bool{false, true} {
		f := newShopFloor(t, slowHall(true), Defaults())
		f.order("t", "A", "B")
		_, p := f.handling(Assigned)
		if shoved {
			p.stalled = true
			f.push(p, p.X+0.3, p.Y)
			f.run(3 * time.Second)
		}
		if err := f.Confirm(f.clock, "t", Pickup, true, ""); err != nil {
			t.Fatal(err)
		}
		stored := f.Tick(f.clock).Robots
		if len(stored) != 1 || stored[0].Phase != model.PhaseConfirmed {
			t.Fatalf("the tick stores %+v", stored)
		}
		f.restart()
		p.stalled = false
		f.await("t", Carrying)
	}
}

func TestACancelAfterThePickupIsReleasedHasTheLoadPutBack(t *testing.T) {
	eachMode(t, func(t *testing.T, s Settings) {
		f := newShopFloor(t, testsite.Draw(hall), s)
		f.order("t", "B", "A")
		name := f.await("t", Assigned).Robot
		f.until("the pickup is released", func() bool { return f.keeps(name, 9, 0) })
		if status, err := f.Cancel(f.clock, "t"); err != nil || status.Code != CodeReturning {
			t.Fatalf("%+v, %v", status, err)
		}
		if status := f.await("t", Cancelled); status.Code != CodeReturned {
			t.Errorf("%+v", status)
		}
	})
}

func TestALoadThatCanGoNowhereIsTakenOffByHand(t *testing.T) {
	eachMode(t, func(t *testing.T, s Settings) {
		site := testsite.Draw(hall)
		site.Robots = site.Robots[:1]
		f := newShopFloor(t, site, s)
		f.order("t", "A", "B")
		for _, released := range []bool{false, true} {
			f.until("the pickup is released or not", func() bool { return f.keeps("r0", 1, 0) == released })
			if _, err := f.Unload(f.clock, "t"); codeOf(err) != CodeNotHandling {
				t.Fatalf("before the pickup: %v", err)
			}
		}
		f.until("it has left A", func() bool { return f.puppets["r0"].X > 3 })
		_ = f.SetClosed([]planning.Point{site.Stations[0].At, site.Stations[1].At}, true)
		_, _ = f.Cancel(f.clock, "t")
		f.run(time.Minute)
		for range 2 {
			if status, err := f.Unload(f.clock, "t"); err != nil || status.State != Cancelled || status.Code != CodeUnloaded || f.Robots()[0].Loaded {
				t.Fatalf("%+v, %v", status, err)
			}
		}
		f.order("u", "C", "C")
		f.await("u", Done)
		if _, err := f.Unload(f.clock, "u"); codeOf(err) != CodeTooLate {
			t.Errorf("after the delivery: %v", err)
		}
	})
}

func TestARobotThatIsAddedKeepsItsHeading(t *testing.T) {
	f := newShopFloor(t, testsite.Draw(hall), Defaults())
	if err := f.AddRobotFacing("new", planning.Point{X: 4, Y: 4}, math.NaN()); codeOf(err) != CodeInvalid {
		t.Errorf("got %v", err)
	}
	_ = f.AddRobotFacing("new", planning.Point{X: 4, Y: 4}, 2)
	f.restart()
	if yaw := f.Memory().Robots[2].StartYaw; yaw == nil || *yaw != 2 {
		t.Errorf("its heading is %v", yaw)
	}
}

func TestEveryActionIsAskedForEvenWithoutDwellTime(t *testing.T) {
	eachMode(t, func(t *testing.T, s Settings) {
		f := newShopFloor(t, testsite.Draw("0.A.B ....."), s)
		asked, deliver := map[string]bool{}, f.link
		f.link = func(plan Plan) {
			last := plan.Waypoints[plan.Released-1]
			asked[last.Action.String()+" "+last.Task] = true
			deliver(plan)
		}
		for _, order := range [][3]string{{"first", "A", "B"}, {"next", "B", "A"}, {"same", "A", "A"}} {
			f.order(order[0], order[1], order[2])
			if f.await(order[0], Done); !asked["pickup "+order[0]] || !asked["deliver "+order[0]] {
				t.Errorf("the plans have asked only for %v", asked)
			}
		}
	})
}

func TestARobotThatMayHaveMissedAnActionIsAskedAgainAfterAShove(t *testing.T) {
	f := newShopFloor(t, slowHall(false), Defaults())
	f.order("first", "A", "B")
	p := f.puppets[f.await("first", Done).Robot]
	p.deaf, p.stalled = true, true
	f.order("t", "B", "A")
	f.handling(Assigned)
	f.push(p, p.X, p.Y+0.3)
	f.run(5 * time.Second)
	p.deaf = false
	if f.run(time.Second); p.plan.Waypoints[0].Action != Pickup {
		t.Errorf("its plan is %+v", p.plan)
	}
}

// askedAgain has a stalled robot pushed off the station where it was to pick up, until a new plan asks for that again.
func askedAgain(t *testing.T) (_ *shopFloor, robot string, at Pose) {
	f := newShopFloor(t, slowHall(false), Defaults())
	f.order("first", "A", "B")
	p := f.puppets[f.await("first", Done).Robot]
	p.stalled, p.acknowledges = true, true
	f.order("t", "B", "A")
	name, _ := f.handling(Assigned)
	station := p.Pose
	f.push(p, station.X, station.Y+1)
	f.until("it is asked again", func() bool { return p.plan.Released == 2 && p.plan.Waypoints[1].Action == Pickup })
	return f, name, station
}

func TestARobotThatWasAskedAgainAndCameBackIsNotAskedAThirdTime(t *testing.T) {
	f, name, station := askedAgain(t)
	p := f.puppets[name]
	p.stalled = false
	f.until("it is back", f.is(name, Handling))
	f.run(time.Second)
	p.stalled = true
	f.push(p, station.X, station.Y+0.3)
	if f.run(5 * time.Second); p.plan.Waypoints[0].Action != NoAction || p.plan.Waypoints[0].Task != "t" {
		t.Errorf("its plan is %+v", p.plan)
	}
}

func TestARobotThatWasAskedAgainAndDidNotComeBackIsAskedOnceMore(t *testing.T) {
	f, name, station := askedAgain(t)
	p := f.puppets[name]
	p.deaf = true
	f.push(p, station.X+0.4, station.Y+1)
	f.push(p, station.X+0.4, station.Y)
	f.run(5 * time.Second)
	f.push(p, station.X, station.Y)
	f.until("it is at the station", f.is(name, Handling))
	f.push(p, station.X+0.3, station.Y)
	f.run(5 * time.Second)
	p.deaf = false
	if f.run(time.Second); p.plan.Waypoints[0].Action != Pickup {
		t.Errorf("its plan is %+v", p.plan)
	}
}

func TestTimeOnTheMoveIsNoDwellTimeEither(t *testing.T) {
	f := newShopFloor(t, slowHall(false), Defaults())
	f.order("t", "A", "B")
	_, p := f.handling(Assigned)
	p.stalled = true
	for range 10 {
		f.push(p, 1.5, 2.5)
		f.push(p, 1.5, 1)
	}
	f.push(p, 1.5, 0.5)
	if back := f.clock; f.await("t", Carrying).PickedUp-back < 19*time.Second {
		t.Errorf("it stayed for only %v", f.clock-back)
	}
}

func TestARobotThatReachesItsStationAstrayIsNotAskedAgain(t *testing.T) {
	f := newShopFloor(t, slowHall(false), Defaults())
	f.order("t", "B", "A")
	name := f.await("t", Assigned).Robot
	p := f.puppets[name]
	f.until("it is about to arrive", func() bool { return p.Y < 1.2 && p.X > 8.7 })
	p.stalled = true
	for _, to := range []Pose{{X: 9.1, Y: 0.9}, {X: 9.5, Y: 0.5}, {X: 9.8, Y: 0.5}} {
		f.push(p, to.X, to.Y)
		f.run(300 * time.Millisecond)
	}
	if f.run(3 * time.Second); p.plan.Waypoints[0].Action != NoAction || p.plan.Waypoints[0].Task != "t" {
		t.Errorf("its plan is %+v", p.plan)
	}
}

func TestAPickupThatALostWriteMayHaveReleasedCountsAsReleased(t *testing.T) {
	for behind, want := range map[bool]TaskState{false: Waiting, true: Assigned} {
		f := newShopFloor(t, testsite.Draw("0......A.B .........."), Defaults())
		f.order("t", "A", "B")
		f.until("the cell before the pickup is released", func() bool { return f.keeps("r0", 6, 0) })
		memory := f.Memory()
		memory.Behind = behind
		if f.restartFrom(f.site, memory); f.Tasks()[0].State != want {
			t.Errorf("behind %t: %+v", behind, f.Tasks())
		}
	}
}
