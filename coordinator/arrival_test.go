package coordinator

import (
	"slices"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/testkit/testsite"
)

// strayer returns a fleet of two, in which the robot that is sent to a distant pickup has been pushed off its line.
func strayer(t *testing.T, s Settings) (*shopFloor, *puppet) {
	f := newShopFloor(t, testsite.Draw("0...............A ................B 1................"), s)
	f.order("t", "A", "B")
	p := f.puppets[f.await("t", Assigned).Robot]
	f.until("it is under way", func() bool { return p.X > 3 })
	p.stalled, p.acknowledges = true, true
	f.push(p, p.X, p.Y+0.2)
	f.events = nil
	return f, p
}

func TestARobotThatStraysBrieflyKeepsItsTask(t *testing.T) {
	eachMode(t, func(t *testing.T, s Settings) {
		f, p := strayer(t, s)
		f.until("it is told to rejoin", func() bool { return len(p.plan.Waypoints) == 1 })
		p.stalled = false
		for x := p.X - 1; f.Counts().Carrying == 0; f.tick() {
			if p.X < x || f.clock > time.Hour+5*time.Minute {
				t.Fatalf("it was sent back, to %+v", p.Pose)
			}
		}
		if slices.ContainsFunc(f.events, func(e TaskStatus) bool { return e.Robot != p.plan.Robot || e.Code != "" }) {
			t.Errorf("%+v", f.events)
		}
	})
}

func TestARobotThatStaysAstrayLosesItsTask(t *testing.T) {
	for name, c := range map[string]struct {
		then   func(*shopFloor, *puppet)
		within time.Duration
	}{
		"standing": {func(*shopFloor, *puppet) {}, 21 * time.Second},
		"silent":   {func(_ *shopFloor, p *puppet) { p.mute = true }, 4 * time.Second},
		"paused":   {func(f *shopFloor, p *puppet) { _ = f.SetPaused(p.plan.Robot, true) }, time.Second},
	} {
		f, p := strayer(t, Defaults())
		c.then(f, p)
		f.run(c.within)
		if status, _ := f.Task("t"); status.Robot == p.plan.Robot {
			t.Errorf("%s: after %v the task is %+v", name, c.within, status)
		}
	}
}

func TestARobotThatStraysAgainAndAgainWithoutGettingOnLosesItsTask(t *testing.T) {
	f, p := strayer(t, Defaults())
	f.until("it is told to rejoin", func() bool { return len(p.plan.Waypoints) == 1 })
	cell := p.plan.Waypoints[0]
	for range 6 {
		f.push(p, cell.X, cell.Y)
		f.run(4 * time.Second)
		f.push(p, cell.X, cell.Y+0.2)
		f.run(time.Second)
	}
	if status, _ := f.Task("t"); status.Robot == p.plan.Robot {
		t.Errorf("the task is %+v", status)
	}
}

func TestALoadMovesOnlyOnceTheRobotHasReallyArrived(t *testing.T) {
	s := Defaults()
	s.RobotRadius, s.Tolerance = 0.1, 0.4
	for _, c := range []struct {
		short float64
		wait  time.Duration
	}{{0, 0}, {0.08, time.Second}, {0.3, 3 * time.Second}} {
		f := newShopFloor(t, testsite.Draw("0.A..B ......"), s)
		f.order("t", "A", "B")
		p, station := f.puppets["r0"], Pose{X: 2.5, Y: 0.5}
		f.until("it is near", func() bool { return plane.Distance(p.Pose, station) < 0.55 })
		for p.stalled = true; p.X < station.X-c.short; f.tick() {
			if p.X = min(p.X+0.02, station.X-c.short); f.Counts().Carrying > 0 && station.X-p.X > 0.05 {
				t.Fatalf("it was loaded while it drove, at %+v", p.Pose)
			}
		}
		stopped := f.clock
		if took := f.await("t", Carrying).PickedUp - stopped; (took - c.wait).Abs() > 2*tick {
			t.Errorf("%v m short, it was loaded after %v", c.short, took)
		}
	}
}
