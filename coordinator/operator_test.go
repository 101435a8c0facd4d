package coordinator

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/testkit/testsite"
	"github.com/tokenfleet/tokenfleet/planning"
)

func TestBadTasksAreRefusedAndRepeatsAnswered(t *testing.T) {
	s := Defaults()
	s.MaxTasks = 1
	f := newShopFloor(t, testsite.Draw("0A.B#C ....#."), s)
	for _, c := range []struct {
		id, pickup, delivery string
		want                 Code
	}{
		{" ", "A", "B", CodeInvalid},
		{strings.Repeat("x", 257), "A", "B", CodeInvalid},
		{"t", "Z", "B", CodeUnknownStation},
		{"t", "A", "2,0", CodeUnknownStation},
		{"t", "A", "99,-1", CodeUnknownStation},
		{"t", "A", "C", CodeUnreachable},
		{"t", "A", "B", ""},
		{"t", "1, 0", "3,0", ""},
		{"t", "B", "A", CodeIDInUse},
		{"u", "B", "A", CodeQueueFull},
	} {
		if got := f.order(c.id, c.pickup, c.delivery); got.Code != c.want || (got.State == Refused) != (got.Reason != "") {
			t.Errorf("%v: got %+v", c, got)
		}
	}
	f.await("t", Done)
	if again := f.order("t", "A", "B"); again.State != Done || f.Counts().Done != 1 || len(f.Tasks()) > 0 {
		t.Errorf("a repeat gives %+v", again)
	}
}

func TestEndedTasksAreForgottenOldestFirst(t *testing.T) {
	f := newShopFloor(t, testsite.Draw("0A.B ...."), Defaults())
	for n := range 10_000 + 5 {
		f.order(fmt.Sprint(n), "A", "B")
		if _, err := f.Cancel(f.clock, fmt.Sprint(n)); err != nil {
			t.Fatal(err)
		}
	}
	_, old := f.Task("4")
	if _, recent := f.Task("5"); old || !recent || f.fleet.Jobs.Listed() > 100 {
		t.Errorf("task 4 is known: %v, task 5: %v, and %d are in the queue", old, recent, f.fleet.Jobs.Listed())
	}
}

func TestCancelInEveryState(t *testing.T) {
	eachMode(t, func(t *testing.T, s Settings) {
		f := newShopFloor(t, testsite.Draw(twoAisles), s)
		for _, state := range []TaskState{Waiting, Assigned, Carrying} {
			id := state.String()
			f.order(id, "A", "C")
			robot := f.await(id, state).Robot
			if state == Carrying {
				f.run(4 * time.Second)
			}
			if _, err := f.Cancel(f.clock, id); err != nil {
				t.Fatal(err)
			}
			status := f.await(id, Cancelled)
			if state == Carrying && (status.Code != CodeReturned || f.fleet.Named(robot).Traffic.Known() != planning.Point{Y: 2}) {
				t.Errorf("%+v, with the robot at %v", status, f.fleet.Named(robot).Traffic.Known())
			}
		}
		f.order("late", "A", "C")
		r := f.fleet.Named(f.await("late", Carrying).Robot)
		f.until("the delivery is released", func() bool { return r.Traffic.StopReleased() })
		if _, err := f.Cancel(f.clock, "late"); codeOf(err) != CodeTooLate {
			t.Errorf("got %v", err)
		}
		f.await("late", Done)
		if _, err := f.Cancel(f.clock, "none"); codeOf(err) != CodeUnknownTask {
			t.Errorf("got %v", err)
		}
	})
}

func TestDwellAndConfirmationGateDeparture(t *testing.T) {
	eachMode(t, func(t *testing.T, s Settings) {
		site := testsite.Draw("0.A..B ......")
		site.Stations[0].Dwell, site.Stations[1].Confirm = 5*time.Second, true
		f := newShopFloor(t, site, s)
		f.order("t", "A", "B")
		f.until("loading", func() bool { return f.is("r0", Handling)() && f.puppets["r0"].X > 2.45 })
		arrived := f.clock
		if err := f.Confirm(f.clock, "t", Deliver, true, ""); codeOf(err) != CodeNotHandling {
			t.Errorf("confirming early gives %v", err)
		}
		if loaded := f.await("t", Carrying).PickedUp; loaded-arrived != 5*time.Second {
			t.Errorf("loading took %v", loaded-arrived)
		}
		if f.run(2 * time.Minute); !f.alerted(CodeUnconfirmed) {
			t.Fatalf("%+v", f.Robots())
		}
		if err := f.Confirm(f.clock, "t", Deliver, false, "jammed"); err != nil {
			t.Fatal(err)
		}
		f.order("u", "B", "A")
		f.restart()
		if f.run(time.Minute); f.await("t", Failed).Code != CodeDeliveryFailed || !f.Robots()[0].Loaded || f.Counts().Waiting != 1 {
			t.Fatalf("%+v", f.Robots())
		}
		_ = f.SetPaused("r0", false)
		f.until("loading again", f.is("r0", Handling))
		for range 2 {
			if err := f.Confirm(f.clock, "u", Pickup, false, "empty"); err != nil {
				t.Fatal(err)
			}
		}
		if status := f.await("u", Failed); status.Reason != "the pickup failed: empty" || f.Robots()[0].Loaded {
			t.Errorf("%+v", status)
		}
	})
}

func TestClosedCellsAreAvoidedAndWhatTheyCutOffWaits(t *testing.T) {
	eachMode(t, func(t *testing.T, s Settings) {
		f := newShopFloor(t, testsite.Draw(twoAisles), s)
		f.order("round", "A", "B")
		p := f.puppets[f.await("round", Carrying).Robot]
		_ = f.SetClosed([]planning.Point{{X: 8, Y: 2}}, true)
		f.until("it has gone round", func() bool {
			if f.site.Locate(p.X, p.Y) == (planning.Point{X: 8, Y: 2}) {
				t.Fatal("the robot is in the closed cell")
			}
			return f.Counts().Done == 1
		})
		wall := []planning.Point{{X: 8, Y: 0}, {X: 8, Y: 4}}
		_ = f.SetClosed(wall, true)
		f.order("across", "A", "B")
		f.tick()
		f.restart()
		if f.run(time.Minute); f.Tasks()[0].Code != CodeCutOff || !f.alerted(CodeCutOff) {
			t.Fatalf("%+v", f.Tasks())
		}
		_ = f.SetClosed(wall, false)
		f.await("across", Done)
	})
}

func TestAPausedFleetIsReleasedNothingMore(t *testing.T) {
	f := newShopFloor(t, testsite.Draw(twoAisles), Defaults())
	f.order("t", "A", "B")
	p := f.puppets[f.await("t", Carrying).Robot]
	_ = f.SetPaused("", true)
	end := p.plan.Waypoints[p.plan.Released-1]
	if f.run(time.Minute); plane.Distance(p.Pose, end.Pose) > 0 {
		t.Fatalf("the robot is at %v, and was released to %v", p.Pose, end.At)
	}
	_ = f.SetPaused("", false)
	f.await("t", Done)
}

func TestRemovingAndAddingRobots(t *testing.T) {
	f := newShopFloor(t, testsite.Draw(twoAisles), Defaults())
	remove := func(name string) {
		if err := f.RemoveRobot(f.clock, name); err != nil {
			t.Fatal(err)
		}
		delete(f.puppets, name)
	}
	f.order("loaded", "A", "B")
	remove(f.await("loaded", Carrying).Robot)
	if status := f.await("loaded", Failed); status.Code != CodeRobotRemoved {
		t.Errorf("%+v", status)
	}
	f.order("empty", "A", "B")
	remove(f.await("empty", Assigned).Robot)
	start := planning.Point{Y: 4}
	for _, c := range []struct {
		name string
		at   planning.Point
		want Code
	}{
		{"a/b", start, CodeInvalid},
		{"wall", planning.Point{X: 1, Y: 1}, CodeInvalid},
		{"r0", start, ""},
		{"r0", planning.Point{}, CodeRobotExists},
		{"other", start, CodeNoRoom},
	} {
		if err := f.AddRobot(c.name, c.at); codeOf(err) != c.want {
			t.Errorf("%v: got %v", c, err)
		}
	}
	f.tick()
	f.restart()
	f.puppets["r0"] = &puppet{Pose: Pose{X: 0.5, Y: 4.5}}
	if f.await("empty", Done); len(f.Robots()) != 1 {
		t.Errorf("%+v", f.Robots())
	}
}

func TestBadSettingsAreAllNamed(t *testing.T) {
	site, s := testsite.Draw("0A"), Defaults()
	s.Tolerance = 0.3
	if _, err := New(site, s, Memory{}); err == nil || !strings.Contains(err.Error(), "cells of at least 1.2 m") {
		t.Errorf("got %v", err)
	}
	s.Mode, s.P, s.Speed = "fast", 0, -1
	if _, err := New(site, s, Memory{}); err == nil || strings.Count(err.Error(), "it must be") != 3 {
		t.Errorf("got %v", err)
	}
}

func TestATaskThatNoRobotCanGetToWaitsVisibly(t *testing.T) {
	f := newShopFloor(t, testsite.Draw("0..A.B ......"), Defaults())
	wall := []planning.Point{{X: 2}, {X: 2, Y: 1}}
	_ = f.SetClosed(wall, true)
	f.order("t", "A", "B")
	if f.run(3 * time.Second); f.Tasks()[0].Code != CodeCutOff {
		t.Fatalf("%+v", f.Tasks())
	}
	_ = f.SetClosed(wall, false)
	f.await("t", Done)
}
