package coordinator

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/testkit/testsite"
	"github.com/tokenfleet/tokenfleet/planning"
)

// pushAndPutBack has a stalled robot's plan withdrawn, and leaves it on its old line.
func (f *shopFloor) pushAndPutBack(p *puppet) {
	x, y := p.X, p.Y
	f.push(p, x, y+0.18)
	f.run(3 * time.Second)
	f.push(p, x, y)
}

func TestAWithdrawnPlanStaysClosedWhileTheRobotMayNotKnow(t *testing.T) {
	eachMode(t, func(t *testing.T, s Settings) {
		f, p := heldInLane(t, s)
		p.deaf, p.acknowledges = true, true // of its old plan
		f.pushAndPutBack(p)
		f.Acknowledge(f.clock, "r0", 1<<60) // no plan has had this version
		f.run(time.Minute)
		f.restart()
		if f.run(time.Minute); !f.keeps("r0", 8, 1) || !strings.Contains(f.alert(CodeOldPlan).Message, "(8, 1)") {
			t.Fatal(f.Alerts())
		}
		p.stalled = false // it drives the old plan, which proves nothing
		f.run(time.Minute)
		f.alert(CodeOldPlan)
		p.deaf = false
		f.await("t", Done)
		f.await("u", Done)
	})
}

func TestAWithdrawnPlanIsOpenedByEvidenceOrTheOperator(t *testing.T) {
	for name, evidence := range map[string]func(*shopFloor, *puppet){
		"an acknowledgement":   func(_ *shopFloor, p *puppet) { p.acknowledges = true },
		"driving a newer plan": func(_ *shopFloor, p *puppet) { p.stalled = false },
		"the operator":         func(f *shopFloor, _ *puppet) { _ = f.Clear(f.clock, "r0", CodeOldPlan) },
	} {
		eachMode(t, func(t *testing.T, s Settings) {
			f, p := heldInLane(t, s)
			f.pushAndPutBack(p)
			f.run(5 * time.Second)
			f.alert(CodeOldPlan)
			evidence(f, p)
			if f.run(15 * time.Second); f.alerted(CodeOldPlan) {
				t.Errorf("after %s: %v", name, f.Alerts())
			}
		})
	}
}

func TestARobotWithNothingToDoDrivesToShowThatItHasTheNewPlan(t *testing.T) {
	eachMode(t, func(t *testing.T, s Settings) {
		f := newShopFloor(t, testsite.Draw(hall), s)
		f.run(time.Second)
		p := f.puppets["r1"]
		p.stalled = true
		f.push(p, 4.5, 4.5) // onto other parking
		f.run(6 * time.Second)
		f.alert(CodeOldPlan)
		p.stalled = false
		if f.run(time.Minute); len(f.Alerts()) > 0 || !f.is("r1", Idle)() {
			t.Errorf("%+v, %v", f.Robots(), f.Alerts())
		}
	})
}

func TestAMovingStrayHasAMarginThatOutlivesARestart(t *testing.T) {
	f := newShopFloor(t, testsite.Draw(hall), Defaults())
	f.run(time.Second)
	p := f.puppets["r1"]
	p.stalled = true
	f.push(p, 5.5, 1.5)
	p.mute = true
	for range 2 {
		if !f.keeps("r1", 5, 1) || !f.keeps("r1", 6, 1) || !f.keeps("r1", 5, 0) || f.keeps("r1", 3, 3) {
			t.Fatalf("the closed cells are %v", f.fleet.Layout.Points(f.fleet.Named("r1").Traffic.Closed()))
		}
		f.restart()
		f.run(10 * time.Second)
	}
	p.mute = false
	if f.run(3 * time.Second); f.keeps("r1", 6, 1) {
		t.Error("the margin stays round a robot that stands")
	}
}

func TestAStrayIsNotSentPastAnother(t *testing.T) {
	f := newShopFloor(t, testsite.Draw(hall), Defaults())
	f.run(time.Second)
	a, b := f.puppets["r0"], f.puppets["r1"]
	a.stalled, b.stalled = true, true
	f.push(b, 6.03, 2.38)
	b.mute = true
	f.push(a, 5.5, 4)
	f.push(a, 5.9, 2.98) // its way to the middle of the cell brushes the other
	a.stalled = false
	if f.run(time.Minute); a.X != 5.9 || !strings.Contains(f.alert(CodeOffPath).Remedy, `"r1"`) {
		t.Fatalf("it is at %v: %v", a.Pose, f.Alerts())
	}
	b.mute, b.stalled = false, false // it moves away from the first, which can then go too
	if f.run(time.Minute); len(f.Alerts()) > 0 {
		t.Error(f.Alerts())
	}
}

func TestADriftTowardsAParkedRobotJamsNothing(t *testing.T) {
	eachMode(t, func(t *testing.T, s Settings) {
		for _, drift := range []float64{0.16, 0.22, 0.38} {
			f := newShopFloor(t, testsite.Draw("#A###1###B# 0.........p"), s)
			_ = f.SetPaused("r1", true)
			f.order("t", "A", "B")
			p := f.puppets["r0"]
			f.until("beside r1", func() bool { return p.X > 5.45 })
			p.stalled = true
			f.push(p, 5.5, 1.5-drift)
			f.run(3 * time.Second)
			p.stalled = false
			f.await("t", Done)
		}
	})
}

func TestStartsEditedInTheSite(t *testing.T) {
	before, after := testsite.Draw("0A...p...B .......... 1........p"), testsite.Draw("0A...1...B .......... p........p")
	for _, heard := range []bool{false, true} {
		for _, recorded := range []bool{false, true} {
			f := newShopFloor(t, before, Defaults())
			p := f.puppets["r1"]
			p.mute, p.acknowledges = !heard, true
			f.run(time.Second)
			memory := f.Memory()
			if !recorded {
				memory.Robots[1].SiteStart = nil // as in a journal of format 1
			}
			p.mute, p.X, p.Y, p.stalled = true, 5.5, 0.5, true
			f.restartFrom(after, memory)
			f.tick()
			f.restart()
			f.order("t", "A", "B")
			if f.await("t", Done); f.keeps("r1", 0, 2) != (heard || !recorded) {
				t.Errorf("heard %t, recorded %t: %v", heard, recorded, f.Alerts())
			}
			p.mute = false
			if f.run(10 * time.Second); len(f.Alerts()) > 0 || f.keeps("r1", 0, 2) {
				t.Errorf("heard %t, recorded %t: %v", heard, recorded, f.Alerts())
			}
		}
	}
}

func TestARobotDeletedFromTheSiteGoesUnlessItIsHeard(t *testing.T) {
	for _, heard := range []bool{false, true} {
		f := newShopFloor(t, testsite.Draw(hall), Defaults())
		_ = f.AddRobot("added", planning.Point{X: 4, Y: 4})
		f.run(time.Second)
		f.puppets["r1"].mute = !heard
		f.restartFrom(testsite.Draw(strings.Replace(hall, "1", "p", 1)), f.Memory())
		f.run(time.Minute)
		if member := f.fleet.Named("r1") != nil; member != heard || f.alerted(CodeNotInSite) != heard || f.fleet.Named("added") == nil {
			t.Errorf("heard %t: %+v, %v", heard, f.Robots(), f.Alerts())
		}
	}
}

func TestAReleaseThatTheStoreHasLostIsStillKeptClear(t *testing.T) {
	f, p := heldInLane(t, Defaults())
	memory := f.Memory()
	p.stalled = false
	f.until("one more cell is released", func() bool { return f.keeps("r0", 9, 1) })
	p.mute, memory.Behind = true, true
	f.restartFrom(f.site, memory)
	f.released["r0"], f.places["r0"] = Plan{Version: p.plan.Version}, nil
	p.deaf = true
	if f.run(time.Minute); p.X != 9.5 || !f.keeps("r0", 9, 1) {
		t.Fatalf("it is at %v: %v", p.Pose, f.Alerts())
	}
	p.mute, p.deaf = false, false
	f.await("t", Done)
	if slices.ContainsFunc(f.Alerts(), func(a Alert) bool { return a.Severe }) {
		t.Error(f.Alerts())
	}
}

func TestAStrayInAnotherRobotsCellWaitsToBeMoved(t *testing.T) {
	f := newShopFloor(t, testsite.Draw(hall), Defaults())
	f.order("t", "A", "B")
	p := f.puppets[f.await("t", Carrying).Robot]
	f.until("half way", func() bool { return p.X > 4.45 })
	other := f.puppets[map[bool]string{true: "r1", false: "r0"}[p == f.puppets["r0"]]]
	p.stalled, other.stalled = true, true
	f.push(other, 6.5, 3)
	f.push(other, 6.5, 0.7)
	f.run(5 * time.Second)
	if remedy := f.alert(CodeOffPath).Remedy; other.plan.Released > 0 || !strings.Contains(remedy, "move them apart") {
		t.Errorf("its plan is %v, and the remedy %q", other.plan, remedy)
	}
}

func TestAnAcknowledgementWaitsForThePosesThatItMayHaveOvertaken(t *testing.T) {
	f, p := heldInLane(t, Defaults())
	f.pushAndPutBack(p)
	p.mute = true
	f.Acknowledge(f.clock, "r0", p.plan.Version)
	f.run(2 * time.Second)
	p.mute = false
	if f.run(time.Second); !f.alerted(CodeOldPlan) {
		t.Error("the old plan was opened after a second of poses")
	}
	if f.run(time.Second); f.alerted(CodeOldPlan) {
		t.Error("it is still closed after two")
	}
}

func TestASuddenPoseOpensNothingRoundAStray(t *testing.T) {
	f := newShopFloor(t, testsite.Draw(hall), Defaults())
	f.run(time.Second)
	p := f.puppets["r1"]
	p.stalled = true
	f.push(p, 5.6, 1.5)
	f.tick()
	p.says = &Pose{X: 5.05, Y: 1.5}
	if f.run(time.Second); f.alerted(CodeDoubtedPose) || !f.keeps("r1", 7, 1) {
		t.Errorf("the closed cells are %v", f.fleet.Layout.Points(f.fleet.Named("r1").Traffic.Closed()))
	}
}

func TestARobotDeletedFromTheSiteStaysWhileItIsHeardButNotLocalised(t *testing.T) {
	f := newShopFloor(t, testsite.Draw(hall), Defaults())
	f.run(time.Second)
	f.puppets["r1"].mute = true
	f.restartFrom(testsite.Draw(strings.Replace(hall, "1", "p", 1)), f.Memory())
	f.Lose(f.clock, "r1")
	if f.run(time.Minute); !f.alerted(CodeNotInSite) {
		t.Error(f.Alerts())
	}
}
