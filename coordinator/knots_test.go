package coordinator

import (
	"strings"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

func inBothModes(t *testing.T, site string, test func(*testing.T, *shopFloor)) {
	for _, mode := range []Mode{Fleet, Classic} {
		t.Run(string(mode), func(t *testing.T) {
			s := Defaults()
			s.Mode = mode
			test(t, newShopFloor(t, laneSite(t, site), s))
		})
	}
}

// backsOut runs until something holds, and reports whether any robot has gone against a one-way lane meanwhile.
func (f *shopFloor) backsOut(what string, holds func() bool) (backed bool) {
	f.t.Helper()
	f.until(what, func() bool {
		backed = backed || f.alerted(model.CodeBackingOut)
		return holds()
	})
	return backed
}

func (f *shopFloor) after(d time.Duration) func() bool {
	end := f.clock + d
	return func() bool { return f.clock >= end }
}

func TestRobotsOfTwoKindsThatStandHeadOnMakeWay(t *testing.T) {
	inBothModes(t, `
kinds: [{name: other, robot_radius: 0.35}]
nodes: [{name: w1, x: 0, y: 3}, {name: w2, x: 0, y: -3}, {name: w, x: 0, y: 0}, {name: a, x: 6, y: 0}, {name: b, x: 8, y: 0},
  {name: c, x: 10, y: 0}, {name: d, x: 12, y: 0}, {name: e, x: 18, y: 0}, {name: e1, x: 18, y: 3}, {name: e2, x: 18, y: -3},
  {name: far, x: 24, y: 0}]
lanes: [{from: w, to: w1, kinds: [other]}, {from: w, to: w2, kinds: [other]}, {from: w, to: a}, {from: a, to: b}, {from: b, to: c}, {from: c, to: d},
  {from: d, to: e}, {from: e, to: e1, kinds: [default]}, {from: e, to: e2, kinds: [default]}, {from: e, to: far}]
stations: [{name: b, at: b}]
parking: [{name: w1, at: w1}, {name: w2, at: w2}, {name: e1, at: e1}, {name: e2, at: e2}]
robots: [{name: r1, at: a}, {name: r2, at: b}, {name: r3, at: c, kind: other}, {name: r4, at: d, kind: other}]`, func(t *testing.T, f *shopFloor) {
		f.until("all are parked", func() bool {
			return f.puppets["r1"].Y != 0 && f.puppets["r2"].Y != 0 && f.puppets["r3"].Y != 0 && f.puppets["r4"].Y != 0
		})
		if f.run(time.Minute); len(f.Alerts()) > 0 {
			t.Errorf("%v", f.Alerts())
		}
	})
}

func TestRobotsOnEachOthersParkingChangePlaces(t *testing.T) {
	const site = `
kinds: [{name: other, robot_radius: 0.35}]
nodes: [{name: p, x: 0, y: 3}, {name: m, x: 4, y: 3}, {name: q, x: 8, y: 3}, {name: s, x: 4, y: 6}, {name: e, x: 4, y: 9}]
lanes: [{from: p, to: m}, {from: m, to: q}, {from: m, to: s}, {from: s, to: e}]
stations: [{name: s, at: s}]
parking: [{name: p, at: p}, {name: q, at: q}]
robots: [{name: r1, at: p}, {name: r2, at: q, kind: other}]`
	inBothModes(t, site, func(_ *testing.T, f *shopFloor) {
		r1, r2 := f.puppets["r1"], f.puppets["r2"]
		r1.X, r2.X = 8, 0
		f.order("t", "s", "s")
		f.await("t", Done)
		f.until("each is on its own", func() bool { return r1.X == 0 && r2.X == 8 })
	})
}

func TestAParkedRobotMakesWayForATrapAndParksAgain(t *testing.T) {
	// Two robots must change ends on a single track, and r3 stands in its only siding.
	const site = `
kinds: [{name: other, robot_radius: 0.35}]
nodes: [{name: p, x: 0, y: 3}, {name: m, x: 8, y: 3}, {name: q, x: 16, y: 3}, {name: siding, x: 8, y: 4}]
lanes: [{from: p, to: m}, {from: m, to: q}, {from: m, to: siding}]
stations: [{name: m, at: m}]
parking: [{name: q, at: q}, {name: p, at: p}, {name: siding, at: siding}]
robots: [{name: r1, at: p}, {name: r2, at: q, kind: other}, {name: r3, at: siding}]`
	inBothModes(t, site, func(_ *testing.T, f *shopFloor) {
		r1, r2, r3 := f.puppets["r1"], f.puppets["r2"], f.puppets["r3"]
		r1.X, r2.X = 16, 0
		f.until("each is on parking of its kind", func() bool {
			return r2.X == 16 && (r1.X == 0 && r3.Y == 4 || r3.X == 0 && r1.Y == 4)
		})
	})
}

// hairpin is a one-way loop that turns back at a tip. Its way out passes close to the station on its way in.
const hairpin = `
nodes: [{name: o, x: 10, y: 0}, {name: s, x: 15, y: 0}, {name: tip, x: 18, y: 0}, {name: by, x: 15, y: 0.6}, {name: n, x: 10, y: 5},
  {name: p, x: 6, y: 0}, {name: q, x: 6, y: 5}]
lanes: [{from: o, to: s, one_way: true}, {from: s, to: tip, one_way: true}, {from: tip, to: by, one_way: true}, {from: by, to: n, one_way: true},
  {from: n, to: o, one_way: true}, {from: o, to: p}, {from: n, to: q}]
stations: [{name: s, at: s}]
parking: [{name: p, at: p}, {name: q, at: q}]
`

func TestARobotBacksOutOfATrap(t *testing.T) {
	inBothModes(t, hairpin+"robots: [{name: r1, at: s}, {name: r2, at: tip}]", func(t *testing.T, f *shopFloor) {
		if !f.backsOut("r2 is out", func() bool { return f.puppets["r2"].Y > 2 }) {
			t.Error("nobody was told")
		}
		f.order("t", "s", "s")
		f.await("t", Done)
		if f.run(time.Minute); len(f.Alerts()) > 0 {
			t.Errorf("%v", f.Alerts())
		}
	})
}

func TestAClosureCanMakeATrap(t *testing.T) {
	site := strings.NewReplacer("nodes: [", "nodes: [{name: x, x: 18, y: 5}, ", "lanes: [", "lanes: [{from: tip, to: x}, {from: x, to: n}, ").Replace(hairpin)
	for _, closed := range []bool{false, true} {
		inBothModes(t, site+"robots: [{name: r1, at: s}, {name: r2, at: tip}]", func(t *testing.T, f *shopFloor) {
			if err := f.SetClosed([]planning.Point{{X: 18_000, Y: 1000}}, closed); err != nil {
				t.Fatal(err)
			}
			if f.backsOut("r2 is parked", func() bool { return f.puppets["r2"].X == 6 }) != closed {
				t.Errorf("the other way out is closed: %v", closed)
			}
		})
	}
}

func TestAParkedRobotMakesWayBeforeAnyBacksOut(t *testing.T) {
	// r1 is out of r2's way if it turns off to the place where r3 is parked.
	site := strings.NewReplacer("nodes: [", "nodes: [{name: x, x: 15, y: -3}, ",
		"lanes: [", "lanes: [{from: s, to: x}, {from: x, to: p, one_way: true}, ", "parking: [", "parking: [{name: x, at: x}, ").Replace(hairpin)
	inBothModes(t, site+"robots: [{name: r1, at: s}, {name: r2, at: tip}, {name: r3, at: x}]", func(t *testing.T, f *shopFloor) {
		if f.backsOut("r2 is parked", func() bool { return f.puppets["r2"].X == 6 }) {
			t.Error("a robot has backed out")
		}
	})
}

func TestRobotsThatAClosureHasCutOffFromParkingMakeWayForATask(t *testing.T) {
	inBothModes(t, `
nodes: [{name: p, x: 0, y: 3}, {name: q, x: 0, y: -3}, {name: o, x: 0, y: 0}, {name: a, x: 5, y: 0}, {name: j, x: 8, y: 0}, {name: siding, x: 8, y: 3},
  {name: b, x: 11, y: 0}, {name: c, x: 13, y: 0}]
lanes: [{from: p, to: o}, {from: q, to: o}, {from: o, to: a}, {from: a, to: j}, {from: j, to: siding}, {from: j, to: b}, {from: b, to: c}]
stations: [{name: b, at: b, dwell: 5}, {name: c, at: c, dwell: 5}]
parking: [{name: p, at: p}, {name: q, at: q}]
robots: [{name: r1, at: b}, {name: r2, at: c}]`, func(t *testing.T, f *shopFloor) {
		if err := f.SetClosed([]planning.Point{{X: 4000}}, true); err != nil {
			t.Fatal(err)
		}
		f.order("there", "b", "c")
		f.order("back", "c", "b")
		f.until("both are done", func() bool { return len(f.Tasks()) == 0 })
	})
}

func TestRobotsThatAClosureHasCutOffFromParkingLetOneOutOfADeadEnd(t *testing.T) {
	f := newShopFloor(t, laneSite(t, `
nodes: [{name: p, x: 0, y: 3}, {name: q, x: 0, y: -3}, {name: u, x: -3, y: 0}, {name: o, x: 0, y: 0}, {name: j, x: 8, y: 0},
  {name: siding, x: 8, y: 3}, {name: a, x: 10, y: 0}, {name: b, x: 11, y: 0}, {name: c, x: 12, y: 0}, {name: s, x: 7, y: 0}]
lanes: [{from: p, to: o}, {from: q, to: o}, {from: u, to: o}, {from: o, to: s}, {from: s, to: j}, {from: j, to: siding}, {from: j, to: a}, {from: a, to: b}, {from: b, to: c}]
stations: [{name: s, at: s}, {name: c, at: c}]
parking: [{name: p, at: p}, {name: q, at: q}, {name: u, at: u}]
robots: [{name: r1, at: a}, {name: r2, at: b}, {name: r3, at: c}]`), Defaults())
	if err := f.SetClosed([]planning.Point{{X: 6000}}, true); err != nil {
		t.Fatal(err)
	}
	for _, id := range []string{"1", "2", "3", "4"} {
		f.order(id, "c", "s")
	}
	f.until("all are done", func() bool { return len(f.Tasks()) == 0 })
}

func TestAParkedRobotMakesWayWhenAClosureLeavesOnlyTheLanePastIt(t *testing.T) {
	inBothModes(t, `
nodes: [{name: p, x: 0, y: 3}, {name: w, x: 3, y: 3}, {name: e, x: 12, y: 3}, {name: s, x: 15, y: 3}, {name: by, x: 7, y: 7},
  {name: q, x: 7, y: 7.6}, {name: n, x: 7, y: 11}]
kinds: [{name: other, robot_radius: 0.35}]
lanes: [{from: p, to: w}, {from: w, to: e, kinds: [default]}, {from: e, to: s, kinds: [default]}, {from: w, to: by, kinds: [default]},
  {from: by, to: e, kinds: [default]}, {from: q, to: n, kinds: [other]}, {from: n, to: w, kinds: [other]}]
stations: [{name: s, at: s}]
parking: [{name: p, at: p}, {name: q, at: q}]
robots: [{name: r1, at: p}, {name: r2, at: q, kind: other}]`, func(t *testing.T, f *shopFloor) {
		if err := f.SetClosed([]planning.Point{{X: 7000, Y: 3000}}, true); err != nil {
			t.Fatal(err)
		}
		f.order("t", "s", "s")
		f.await("t", Done)
	})
}

func TestRobotsThatAreWedgedDoNotHoldUpAnotherKnot(t *testing.T) {
	// On the upper level, w1 and w2 can make no move at all.
	site := strings.NewReplacer("nodes: [", `nodes: [{name: a, x: 0, y: 0.51, level: up}, {name: b, x: 0, y: -0.51, level: up}, {name: m, x: 1, y: 0, level: up},
  {name: e, x: 6, y: 0, level: up}, {name: e1, x: 6, y: 3, level: up}, {name: e2, x: 6, y: -3, level: up}, `,
		"lanes: [", "lanes: [{from: a, to: m}, {from: b, to: m}, {from: m, to: e}, {from: e, to: e1}, {from: e, to: e2}, ",
		"parking: [", "parking: [{name: e1, at: e1}, {name: e2, at: e2}, ").Replace(hairpin)
	inBothModes(t, site+"robots: [{name: w1, at: a}, {name: w2, at: b}, {name: r1, at: s}, {name: r2, at: tip}]", func(t *testing.T, f *shopFloor) {
		f.puppets["r2"].mute = true
		f.run(20 * time.Second)
		f.puppets["r2"].mute = false
		f.until("r2 is parked", func() bool { return f.puppets["r2"].X == 6 })
		if f.run(time.Minute); !strings.HasPrefix(f.alert(CodeNoWay).Robot, "w") {
			t.Errorf("%v", f.Alerts())
		}
	})
}

func TestBackingOutOutlivesARestartAtAnyTick(t *testing.T) {
	for ticks := 20; ticks < 120; ticks += 3 {
		f := newShopFloor(t, laneSite(t, hairpin+"robots: [{name: r1, at: s}, {name: r2, at: tip}]"), Defaults())
		f.run(time.Duration(ticks) * tick)
		f.restart()
		f.until("both are parked", func() bool { return f.puppets["r1"].X == 6 && f.puppets["r2"].X == 6 })
	}
}

// ring is a one-way loop. Its parking lies just behind a and b.
const ring = `
nodes: [{name: o, x: 10, y: 0}, {name: a, x: 13, y: 0}, {name: b, x: 15, y: 0}, {name: c, x: 17, y: 0}, {name: e, x: 20, y: 0}, {name: n, x: 15, y: 8},
  {name: p, x: 6, y: 0}, {name: q, x: 10, y: -4}, {name: u, x: 15, y: 12}]
lanes: [{from: o, to: a, one_way: true}, {from: a, to: b, one_way: true}, {from: b, to: c, one_way: true}, {from: c, to: e, one_way: true},
  {from: e, to: n, one_way: true}, {from: n, to: o, one_way: true}, {from: o, to: p}, {from: o, to: q}, {from: n, to: u}]
stations: [{name: c, at: c, confirm: true}]
parking: [{name: p, at: p}, {name: q, at: q}, {name: u, at: u}]
robots: [{name: r1, at: a}, {name: r2, at: b}, {name: r3, at: c}]
`

func TestRobotsThatOnlyHaveToWaitKeepToOneWayLanes(t *testing.T) {
	for cause, hold := range map[string]func(f *shopFloor, on bool){
		"a silent robot": func(f *shopFloor, on bool) { f.puppets["r3"].mute = on },
		"a stuck robot":  func(f *shopFloor, on bool) { f.puppets["r3"].stalled = on },
		"a closure":      func(f *shopFloor, on bool) { _ = f.SetClosed([]planning.Point{{X: 19_000}}, on) },
		"a confirmation": func(f *shopFloor, on bool) {
			if on {
				f.order("t", "c", "c")
			} else {
				_ = f.Confirm(f.clock, "t", Pickup, false, "nothing there")
			}
		},
	} {
		inBothModes(t, ring, func(t *testing.T, f *shopFloor) {
			hold(f, true)
			if f.backsOut("two minutes have passed", f.after(2*time.Minute)) || f.puppets["r1"].X < 13 || f.puppets["r1"].Y != 0 {
				t.Errorf("behind %s, r1 has got to %v", cause, f.puppets["r1"].Pose)
			}
			hold(f, false)
			f.until("r1 goes on after "+cause, func() bool { return f.puppets["r1"].Y > 1 })
			if f.run(2 * time.Minute); len(f.Alerts()) > 0 {
				t.Errorf("after %s: %v", cause, f.Alerts())
			}
		})
	}
}
