package coordinator

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/testkit/testsite"
	"github.com/tokenfleet/tokenfleet/planning"
)

// lane is the only way between its stations, and has the map's origin in a wall.
const lane = `
	#0#A#####1#
	...........
	###B#####C#`

// heldInLane has r0 stand at x = 5.5 with a load, and three more cells released. r1 has a task that leads through it.
func heldInLane(t *testing.T, s Settings) (*shopFloor, *puppet) {
	f := newShopFloor(t, testsite.Draw(lane), s)
	_ = f.SetPaused("r1", true)
	f.order("t", "A", "C")
	p := f.puppets["r0"]
	f.until("half way", func() bool { return p.X > 5.45 })
	_ = f.SetPaused("r1", false)
	p.stalled = true
	f.tick()
	f.order("u", "B", "A")
	return f, p
}

func TestAPoseThatCannotBeTrueFreesNothing(t *testing.T) {
	for name, claim := range map[string]Pose{
		"in a wall by the origin": {X: 0.05, Y: 0.02},
		"off the map":             {X: 1e6, Y: -40},
		"on a free cell far away": {X: 0.5, Y: 1.5},
		"a cell ahead":            {X: 6.5, Y: 1.5},
		"three cells ahead":       {X: 8.5, Y: 1.5},
		"a cell behind":           {X: 4.5, Y: 1.5},
	} {
		for _, restarts := range []bool{false, true} {
			eachMode(t, func(t *testing.T, s Settings) {
				f, p := heldInLane(t, s)
				p.says = &claim
				if f.run(5 * time.Second); restarts {
					f.restart()
				}
				f.run(time.Minute)
				code := map[bool]Code{true: CodeAtOrigin, false: CodeDoubtedPose}[claim.X < 0.1]
				if !f.keeps("r0", 5, 1) || !strings.Contains(f.alert(code).Message, "(5, 1)") {
					t.Fatalf("%s: %v", name, f.Alerts())
				}
				p.says, p.stalled = nil, false
				f.await("t", Done)
				f.await("u", Done)
			})
		}
	}
}

func TestOneOutlierFreesNothingHoweverSmall(t *testing.T) {
	for ahead := 0.05; ahead < 3; ahead += 0.05 {
		f, p := heldInLane(t, Defaults())
		f.push(p, 6.1, 1.5) // its footprint is in two cells
		p.says = &Pose{X: p.X + ahead, Y: p.Y}
		f.tick()
		p.says = nil
		if f.run(3 * time.Second); !f.keeps("r0", 5, 1) || f.released["r0"].Waypoints[0].At.X != 5 {
			t.Errorf("one pose %.2f m ahead freed the cell behind", ahead)
		}
	}
}

func TestACellIsFreedOnlyWhenTheFootprintHasLeftIt(t *testing.T) {
	f, p := heldInLane(t, Defaults())
	for x := 5.5; x < 6.34; x += 0.02 {
		p.X = x
		if f.run(300 * time.Millisecond); !f.keeps("r0", 5, 1) {
			t.Fatalf("(5, 1) was freed with the robot at %.2f", x)
		}
	}
	p.X = 6.36
	if f.run(300 * time.Millisecond); f.keeps("r0", 5, 1) {
		t.Fatal("(5, 1) is still held with the robot within tolerance of the next waypoint")
	}
	p.X = 6.22
	if f.run(time.Second); !f.is("r0", OffPath)() || !f.keeps("r0", 5, 1) {
		t.Errorf("it has crept back into (5, 1), and is %+v", f.Robots()[0])
	}
}

func TestAPoseThatSlidesFasterThanAnyRobotIsDoubted(t *testing.T) {
	f, p := heldInLane(t, Defaults())
	for _, x := range []float64{6.1, 6.7, 7.3, 7.9, 8.5} {
		p.says = &Pose{X: x, Y: 1.5}
		f.tick()
	}
	if f.run(time.Minute); !f.keeps("r0", 5, 1) || !f.alerted(CodeDoubtedPose) {
		t.Error(f.Alerts())
	}
}

func TestARobotThatComesBackFromSilenceOffItsLineIsDoubtedAndOnItBelieved(t *testing.T) {
	f, p := heldInLane(t, Defaults())
	p.mute = true
	f.run(time.Minute)
	p.mute, p.says = false, &Pose{X: 1.5, Y: 1.5}
	if f.run(time.Minute); !f.keeps("r0", 5, 1) || !f.alerted(CodeDoubtedPose) {
		t.Fatal(f.Alerts())
	}
	p.mute, p.says, p.stalled = true, nil, false
	f.run(time.Minute)
	p.mute = false
	f.await("t", Done)
}

func TestALocaliserThatRestartsOnTheRobotsOwnLineIsDoubted(t *testing.T) {
	site := testsite.Draw(lane)
	site.OriginX, site.OriginY = -7.5, -1.5
	f := newShopFloor(t, site, Defaults())
	f.order("t", "A", "C")
	p := f.puppets[f.await("t", Carrying).Robot]
	f.until("half way", func() bool { return p.X > -2.05 })
	p.stalled, p.mute = true, true
	f.run(10 * time.Second)
	p.mute, p.says = false, &Pose{X: 0.04, Y: -0.02, Yaw: 0.01}
	if f.run(time.Minute); !f.keeps("r0", 5, 1) || !f.alerted(CodeAtOrigin) {
		t.Error(f.Alerts())
	}
}

func TestAnOperatorCanVouchForAPoseThatIsOnTheFloorAndAtRest(t *testing.T) {
	f := newShopFloor(t, testsite.Draw(hall), Defaults())
	f.run(time.Second)
	p := f.puppets["r0"]
	p.acknowledges, p.says = true, &Pose{X: -3, Y: 1}
	f.run(5 * time.Second)
	if err := f.Clear(f.clock, "r0", CodeDoubtedPose); codeOf(err) != CodeInvalid {
		t.Errorf("off the map: %v", err)
	}
	p.says, p.X, p.Y, p.stalled = nil, 6.7, 2.4, true
	f.tick()
	if err := f.Clear(f.clock, "r0", CodeDoubtedPose); codeOf(err) != CodeInvalid {
		t.Errorf("while it changes: %v", err)
	}
	f.run(time.Minute)
	if err := f.Clear(f.clock, "r0", CodeAtOrigin); err != nil || !f.keeps("r0", 0, 4) || !f.keeps("r0", 6, 2) {
		t.Fatalf("clearing another alert gave %v, and left %v", err, f.Alerts())
	}
	if err := f.Clear(f.clock, "r0", CodeDoubtedPose); err != nil {
		t.Fatal(err)
	}
	p.stalled = false
	if f.run(time.Minute); len(f.Alerts()) > 0 || !f.is("r0", Idle)() {
		t.Errorf("%+v, %v", f.Robots(), f.Alerts())
	}
	if codeOf(f.Clear(f.clock, "nobody", CodeOldPlan)) != CodeUnknownRobot || codeOf(f.Clear(f.clock, "r0", CodeSilent)) != CodeInvalid {
		t.Error("a bad request was not refused")
	}
}

func TestAJumpingLocaliserLeavesOnlyTheTruePlaceClosed(t *testing.T) {
	f := newShopFloor(t, testsite.Draw(hall), Defaults())
	f.run(time.Second)
	p := f.puppets["r0"]
	for i := range 30 {
		p.says = &Pose{X: 3.5 + float64(i*3%8), Y: 0.5 + float64(i%3)}
		f.run(time.Second)
	}
	p.mute = true
	for range 2 {
		if f.run(5 * time.Second); !slices.Equal(f.fleet.Layout.Points(f.fleet.Named("r0").Traffic.Closed()), []planning.Point{{Y: 4}}) {
			t.Errorf("the closed cells are %v", f.fleet.Layout.Points(f.fleet.Named("r0").Traffic.Closed()))
		}
		f.restart()
	}
}

// The way back from a station passes the places of the way there, so an old pose looks like progress.
func TestLatePosesAfterARestartFreeNothing(t *testing.T) {
	for _, stamped := range []bool{true, false} {
		for _, messages := range []int{1, 10, 60} {
			if !stamped && messages > 10 {
				continue // without stamps, a pose that stays for 2 s is the truth
			}
			f := newShopFloor(t, testsite.Draw("B0...A. ......."), Defaults())
			f.order("t", "A", "B")
			p := f.puppets["r0"]
			f.until("nearly there", func() bool { return p.X > 4.45 })
			p.stalled = true
			late, stamp := p.Pose, f.clock
			f.run(6 * time.Second)
			p.stalled = false
			f.await("t", Carrying)
			p.stalled, p.mute = true, true
			f.restart()
			for i := range messages {
				f.Observe(f.clock, "r0", late, map[bool]time.Duration{true: stamp + time.Duration(i)*tick}[stamped])
				f.tick()
			}
			if !f.keeps("r0", 5, 0) {
				t.Errorf("%d late poses, stamped %t, freed the cell that the robot is in", messages, stamped)
			}
			p.stalled, p.mute = false, false
			f.await("t", Done)
		}
	}
}

func TestARepeatedMessageIsNoSignOfLife(t *testing.T) {
	for stamp, want := range map[time.Duration]RobotState{0: Idle, time.Hour: Silent} {
		f := newShopFloor(t, testsite.Draw(hall), Defaults())
		p := f.puppets["r0"]
		p.mute = true
		for range 100 {
			f.Observe(f.clock, "r0", p.Pose, stamp)
			f.tick()
		}
		if !f.is("r0", want)() {
			t.Errorf("with the stamp %v it is %+v", stamp, f.Robots()[0])
		}
	}
}

func TestABurstOfQueuedPosesIsNoJump(t *testing.T) {
	for _, stamped := range []bool{true, false} {
		f := newShopFloor(t, testsite.Draw("0A..........B ............."), Defaults())
		p := f.puppets["r0"]
		p.mute = true
		f.order("t", "A", "B")
		for f.Counts().Done == 0 {
			var queue []message
			for range 20 {
				f.tick()
				queue = append(queue, message{p.Pose, map[bool]time.Duration{true: f.clock}[stamped]})
			}
			for _, m := range queue {
				f.Observe(f.clock, "r0", m.pose, m.stamp)
			}
			if f.alerted(CodeDoubtedPose) || f.clock > 2*time.Hour {
				t.Fatalf("stamped %t: %v", stamped, f.Alerts())
			}
		}
	}
}

func TestAPoseThatSlidesAtTwiceTheSpeedFreesNothingWhileItDoes(t *testing.T) {
	f, p := heldInLane(t, Defaults())
	f.run(time.Second)
	for x := 5.7; x < 8.5; x += 0.2 {
		p.says = &Pose{X: x, Y: 1.5}
		f.tick()
	}
	if f.run(time.Second); !f.keeps("r0", 5, 1) {
		t.Error("the cell that the robot stands in was freed")
	}
}

func TestAFewLostMessagesDoNotExcuseAJump(t *testing.T) {
	f, p := heldInLane(t, Defaults())
	p.mute = true
	f.run(500 * time.Millisecond)
	p.mute, p.says = false, &Pose{X: 7.5, Y: 1.5}
	if f.run(time.Minute); !f.keeps("r0", 5, 1) {
		t.Error(f.Alerts())
	}
}

func TestOneWrongPoseAfterAGapDoesNotMakeTheTruthDoubted(t *testing.T) {
	for _, wrong := range []float64{5.5, 6.4, 7.4} {
		f, p := heldInLane(t, Defaults())
		p.stalled, p.mute = false, true
		f.run(5 * time.Second)
		f.restart()
		f.Observe(f.clock, "r0", Pose{X: wrong, Y: 1.5}, f.clock)
		p.mute = false
		f.await("t", Done)
	}
}

func TestAPositionThatWasRepeatedMayCatchUpIfItGoesOn(t *testing.T) {
	f := newShopFloor(t, testsite.Draw("0A..........B ............."), Defaults())
	f.order("t", "A", "B")
	p := f.puppets["r0"]
	f.until("it is at speed", func() bool { return p.X > 4 })
	p.says = new(p.Pose)
	f.run(1200 * time.Millisecond)
	p.says = nil
	f.await("t", Done)
}

func TestAPositionCatchesUpOnlySoonSoFarAndOnItsLine(t *testing.T) {
	for name, c := range map[string]struct {
		repeated time.Duration
		by       Pose
	}{
		"after a stop": {6 * time.Second, Pose{X: 1.5}},
		"too far":      {1500 * time.Millisecond, Pose{X: 2.6}},
		"off its line": {1500 * time.Millisecond, Pose{X: 1, Y: 1}},
	} {
		f := newShopFloor(t, testsite.Draw("0A..........B ............."), Defaults())
		f.order("t", "A", "B")
		p := f.puppets["r0"]
		f.until("it is at speed", func() bool { return p.X > 4.45 })
		p.stalled = true
		f.run(c.repeated)
		for _, more := range []float64{0, 0.1} {
			p.says = &Pose{X: p.X + c.by.X + more, Y: p.Y + c.by.Y}
			f.tick()
		}
		if f.run(5 * time.Second); !f.keeps("r0", 4, 0) || !f.alerted(CodeDoubtedPose) {
			t.Errorf("%s: %v", name, f.Alerts())
		}
	}
}

func TestARebootIsKnownWhereTheReleaseEndsAtTheOrigin(t *testing.T) {
	for _, claim := range []Pose{{}, {X: 0.02, Yaw: 0.01}} {
		site := testsite.Draw("B....A0 .......")
		site.OriginX, site.OriginY = -0.5, -0.5
		f := newShopFloor(t, site, Defaults())
		f.order("t", "A", "B")
		p := f.puppets["r0"]
		f.until("B is released", func() bool { return f.keeps("r0", 0, 0) })
		p.stalled, p.mute = true, true
		f.run(30 * time.Second)
		p.mute, p.says = false, &claim
		if f.run(10 * time.Second); f.Counts().Done > 0 || !f.alerted(CodeAtOrigin) {
			t.Errorf("%v: %v", claim, f.Alerts())
		}
	}
}

func TestARobotThatStandsAfterAJumpIsToldThatItIsBelieved(t *testing.T) {
	f, p := heldInLane(t, Defaults())
	first := p.plan.Waypoints[0].Index
	if f.run(time.Minute); p.plan.Waypoints[0].Index != first {
		t.Fatal("a robot that only stands has had its plan replaced")
	}
	p.X += 0.6
	if f.run(20 * time.Second); p.plan.Waypoints[0].Index <= first+3 || p.plan.Waypoints[0].At.X != 6 {
		t.Errorf("its plan is %v", p.plan.Waypoints)
	}
}

func TestAJumpPastAWaypointIsToldThatItIsBelievedToo(t *testing.T) {
	f, p := heldInLane(t, Defaults())
	f.push(p, 6.25, 1.5)
	first := p.plan.Waypoints[0].Index
	p.X += 0.6
	if f.run(20 * time.Second); p.plan.Waypoints[0].Index <= first+3 {
		t.Errorf("its plan is %v", p.plan.Waypoints)
	}
}

func TestALatePoseAfterARestartDoesNotMakeADrivingRobotDoubted(t *testing.T) {
	f, p := heldInLane(t, Defaults())
	p.stalled, p.mute = false, true
	f.run(time.Second)
	late := p.Pose
	f.run(time.Second)
	f.restart()
	f.Observe(f.clock, "r0", late, f.clock)
	p.mute = false
	f.await("t", Done)
}

func TestTruePosesThatLookSuspectAreBelieved(t *testing.T) {
	site := testsite.Draw("0A....B .......")
	site.OriginX, site.OriginY = -6.5, -0.5 // B is at the origin
	f := newShopFloor(t, site, Defaults())
	f.order("t", "A", "B")
	p := f.puppets["r0"]
	f.until("B is released", func() bool { return f.keeps("r0", 6, 0) })
	p.mute = true
	f.run(10 * time.Second)
	p.mute, p.says = false, &Pose{X: -0.01}
	f.await("t", Done)

	f = newShopFloor(t, testsite.Draw("0...B .#..A"), Defaults())
	f.run(time.Second)
	p = f.puppets["r0"]
	p.stalled = true
	for _, to := range []Pose{{X: 0.9, Y: 0.9}, {X: 1.2, Y: 1.15}, {X: 2.2, Y: 1.15}} { // across the obstacle's edge
		f.push(p, to.X, to.Y)
	}
	p.stalled = false
	f.order("t", "A", "B")
	f.await("t", Done)
}

func TestAPlaceWhereADoubtedRobotHasStoodStaysClosed(t *testing.T) {
	f := newShopFloor(t, testsite.Draw(hall), Defaults())
	f.run(time.Second)
	p := f.puppets["r0"]
	p.stalled = true
	for i := range 4 {
		p.X, p.Y = 2.5+2*float64(i), 1.5
		f.run(10 * time.Second)
	}
	p.mute = true
	f.run(10 * time.Second)
	f.restart()
	if f.run(time.Minute); !f.keeps("r0", 8, 1) {
		t.Error(f.Alerts())
	}
}

func TestACellIsClosedAgainByTheFirstPoseThatReachesBackIntoIt(t *testing.T) {
	f, p := heldInLane(t, Defaults())
	for f.keeps("r0", 5, 1) {
		p.X = min(p.X+0.05, 6.36)
		f.tick()
	}
	p.X = 6.27
	if f.tick(); f.is("r0", OffPath)() || !f.keeps("r0", 5, 1) {
		t.Errorf("it keeps %v, and is %+v", f.fleet.Layout.Points(f.fleet.Named("r0").Traffic.Closed()), f.Robots()[0])
	}
	p.X = 6.4
	if f.tick(); f.keeps("r0", 5, 1) {
		t.Error("(5, 1) stays closed after a moment's noise")
	}
}

func TestARobotThatIsCarriedAndThenRebootsKeepsThePlaceThatItWasCarriedTo(t *testing.T) {
	f, p := heldInLane(t, Defaults())
	p.says = &Pose{X: 10.5, Y: 1.5}
	f.run(time.Second)
	p.says = &Pose{}
	f.run(time.Second)
	p.says = &Pose{X: 10.5, Y: 1.5}
	if f.tick(); !f.keeps("r0", 10, 1) {
		t.Fatal("the place is opened when the pose comes back to it")
	}
	p.says = &Pose{}
	for range 2 {
		if f.run(10 * time.Second); !f.keeps("r0", 10, 1) {
			t.Fatalf("the closed cells are %v", f.fleet.Layout.Points(f.fleet.Named("r0").Traffic.Closed()))
		}
		f.restart()
	}
}
