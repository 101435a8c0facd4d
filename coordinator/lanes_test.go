package coordinator

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/testkit/testsite"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/planning"
)

// laneSite reads a site whose robots need 0.5 m on each side, so that its pieces are a metre long.
func laneSite(t *testing.T, text string) *planning.Site {
	t.Helper()
	s, err := maps.Parse("site.yaml", []byte("tokenfleet_site: 2\nrobot_radius: 0.35\ntolerance: 0.15\n"+text), 0)
	if err != nil {
		t.Fatal(err)
	}
	return s.Site
}

func onLanes(t *testing.T, text string) *shopFloor {
	f := newShopFloor(t, laneSite(t, text), Defaults())
	f.run(time.Second)
	return f
}

// between returns the cuts and pieces of the lane that runs along a line of y, between two values of x.
func (f *shopFloor) between(y, fromX, toX float64) (points []planning.Point) {
	for c := range planning.Cell(f.fleet.Layout.Size()) {
		if at := f.fleet.Layout.Centre(c); math.Abs(at.Y-y) < 1e-9 && at.X > fromX && at.X < toX {
			points = append(points, f.fleet.Layout.Point(c))
		}
	}
	return points
}

func (f *shopFloor) end(robot string) Waypoint {
	plan := f.released[robot]
	return plan.Waypoints[plan.Released-1]
}

// busyLanes returns a fleet with eight tasks on random lanes.
func busyLanes(t *testing.T, seed uint64, s Settings) *shopFloor {
	random := rand.New(rand.NewPCG(seed, 0))
	site := testsite.Lanes(random, 4, 4, 0)
	s.RobotRadius, s.Tolerance = site.Kinds[0].RobotRadius, site.Kinds[0].Tolerance
	for i := range site.Kinds {
		site.Kinds[i].Speed = 0
	}
	f := newShopFloor(t, site, s)
	for n := range 8 {
		f.order(fmt.Sprint(n), site.Stations[random.IntN(len(site.Stations))].Name, site.Stations[random.IntN(len(site.Stations))].Name)
	}
	return f
}

// The puppets know nothing of lanes, speed limits or headings.
func TestRobotsWrittenForGridsFinishTheirTasksOnLanesThroughRestarts(t *testing.T) {
	for seed := range uint64(24) {
		random, s := rand.New(rand.NewPCG(seed, 1)), Defaults()
		s.Mode, s.Algorithm = []Mode{Fleet, Classic}[seed%2], []Algorithm{TP, KTP, PTP}[seed%3]
		f := busyLanes(t, seed, s)
		for range 6 {
			f.run(time.Duration(random.IntN(150)) * tick)
			f.restart()
		}
		f.until(fmt.Sprint("seed ", seed, " is done"), func() bool { return len(f.Tasks()) == 0 })
		if i := slices.IndexFunc(f.events, func(s TaskStatus) bool { return s.State > Done }); i >= 0 || f.alerted(CodeOffPath) {
			t.Errorf("seed %d: %+v %+v", seed, f.events[max(i, 0)], f.Alerts())
		}
	}
}

// pair has two lanes from west to east. They are 0.6 m apart, so robots on them would touch.
const pair = `
nodes: [{name: w, x: 0, y: 0}, {name: e, x: 12, y: 0}, {name: a, x: 2, y: 0.6}, {name: b, x: 10, y: 0.6},
  {name: in, x: -3, y: 0}, {name: out, x: 15, y: 0}, {name: p, x: 0, y: -3}, {name: q, x: 12, y: -3}]
lanes: [{from: w, to: e}, {from: w, to: a}, {from: a, to: b, speed: 0.5}, {from: b, to: e},
  {from: in, to: w}, {from: e, to: out}, {from: w, to: p}, {from: e, to: q}]
stations: [{name: in, at: in, yaw: 90deg, dwell: 1}, {name: out, at: out}]
parking: [{name: p, at: p, yaw: 90deg}, {name: q, at: q}]
robots: [{name: r1, at: p}, {name: r2, at: q}]
`

func TestAClosedLaneLeavesTheOneBesideItOpen(t *testing.T) {
	f := onLanes(t, pair)
	if err := f.SetClosed(f.between(0, 0, 12), true); err != nil {
		t.Fatal(err)
	}
	f.puppets["r1"].speed = 0.5
	f.order("t", "in", "out")
	f.until("r1 is half way", func() bool { return f.puppets["r1"].X > 6 })
	f.delays = nil
	if f.run(5 * time.Second); f.puppets["r1"].Y != 0.6 || f.end("r1").Speed != 0.5 && f.end("r1").X < 10 || len(f.delays) > 0 {
		t.Errorf("r1 is at %v, its plan is %+v, and its delays are %v", f.puppets["r1"].Pose, f.released["r1"], f.delays)
	}
	f.await("t", Done)
	if err := f.SetClosed([]planning.Point{{X: 1, Y: 1}}, true); codeOf(err) != CodeInvalid {
		t.Errorf("closing a point on no lane: %v", err)
	}
}

func TestOnLanesAStandingRobotIsDelayed(t *testing.T) {
	f := onLanes(t, pair)
	f.order("t", "in", "out")
	f.until("r1 is half way", func() bool { return f.puppets["r1"].X > 6 })
	f.puppets["r1"].stalled, f.delays = true, nil
	if f.run(time.Second); len(f.delays) > 0 {
		t.Errorf("after a second: %v", f.delays)
	}
	if f.run(time.Second); len(f.delays) != 1 {
		t.Errorf("after two seconds: %v", f.delays)
	}
}

func TestASilentRobotClosesTheLaneBesideItButNotTheAisleThatItIsParkedAt(t *testing.T) {
	f := onLanes(t, pair)
	f.puppets["r2"].mute = true
	f.order("first", "in", "out")
	f.await("first", Done)
	f.order("second", "out", "in")
	f.until("r1 is half way back", func() bool { return f.puppets["r1"].X < 7 })
	f.puppets["r1"].mute, f.puppets["r1"].stalled, f.puppets["r2"].mute = true, true, false
	f.run(5 * time.Second)
	f.order("third", "out", "in")
	if f.run(time.Minute); f.puppets["r2"].Y != -3 || !f.alerted(CodeCutOff) || !strings.Contains(f.alert(CodeSilent).Message, `between "w" and "e"`) {
		t.Errorf("r2 is at %v, and the alerts are %v", f.puppets["r2"].Pose, f.Alerts())
	}
}

func TestAStrayRejoinsByTheNearestPointOfItsLane(t *testing.T) {
	f := onLanes(t, pair)
	r1 := f.puppets["r1"]
	r1.stalled, r1.acknowledges = true, true
	f.push(r1, 0.3, -1.6)
	f.until("it has a way back", func() bool { return f.released["r1"].Released == 2 })
	if way := f.released["r1"].Waypoints; way[0].X != 0 || way[0].Y != -1.6 || way[1].X != 0 || way[1].Y != -2 || way[1].Index != way[0].Index+1 {
		t.Errorf("its way back is %+v", way)
	}
	r1.stalled = false
	f.until("it is at rest again", f.is("r1", Idle))
	r1.stalled = true
	f.push(r1, 1, -2)
	if f.run(5 * time.Second); !strings.Contains(f.alert(CodeDoubtedPose).Message, "on no lane") {
		t.Errorf("a metre from its lane: %v", f.Alerts())
	}
}

func TestARestartDoesNotSendAStrayStraightToItsWaypoint(t *testing.T) {
	f := onLanes(t, pair)
	r1 := f.puppets["r1"]
	r1.stalled, r1.acknowledges = true, true
	f.push(r1, 0.3, -1.6)
	f.until("it has a way back", func() bool { return f.released["r1"].Released == 2 })
	old := f.end("r1")
	f.restart()
	f.until("it has a new way back", func() bool {
		plan := f.released["r1"]
		if plan.Released == 1 {
			t.Fatalf("it is sent off the lane by %+v", plan)
		}
		return plan.Released == 2 && plan.Waypoints[0].Index > old.Index
	})
	r1.stalled = false
	f.until("it is at rest again", f.is("r1", Idle))
}

func TestAStrayDoesNotRejoinTowardsAWithdrawnPlan(t *testing.T) {
	f := onLanes(t, `
nodes: [{name: p, x: 0, y: 0}, {name: m, x: 4, y: 0}, {name: s, x: 8, y: 0}, {name: j, x: 4, y: 0.8}, {name: q, x: 4, y: 2.7}]
lanes: [{from: p, to: m}, {from: m, to: s}, {from: m, to: j}, {from: j, to: q}]
stations: [{name: s, at: s}]
parking: [{name: p, at: p}, {name: q, at: q}]
robots: [{name: r1, at: p}, {name: r2, at: q}]`)
	r1, r2 := f.puppets["r1"], f.puppets["r2"]
	r2.mute = true
	f.run(5 * time.Second)
	f.order("t", "s", "s")
	f.until("r1 may pass m", func() bool { return f.end("r1").X > 4 })
	r1.stalled, r1.deaf, r2.stalled, r2.mute = true, true, true, false
	f.push(r1, r1.X, -0.3)
	f.until("r1's plan is withdrawn", func() bool { return f.alerted(CodeOldPlan) })
	f.push(r2, 4, 1.3)
	if f.run(5 * time.Second); f.end("r2").Y != 2.7 || f.released["r2"].Waypoints[0].Y != 1.3 {
		t.Errorf("r2 is to rejoin by %+v", f.released["r2"])
	}
}

func TestAStrayJustPastAWaypointRejoinsAwayFromTheRobotBehindIt(t *testing.T) {
	f := newShopFloor(t, laneSite(t, `
nodes: [{name: p, x: 0, y: 0}, {name: a, x: 4, y: 0}, {name: b, x: 4.8, y: 0}, {name: q, x: 9, y: 0}]
lanes: [{from: p, to: a}, {from: a, to: b}, {from: b, to: q}]
stations: [{name: a, at: a}]
parking: [{name: p, at: p}, {name: q, at: q}]
robots: [{name: r1, at: a}, {name: r2, at: q}]`), Defaults())
	f.puppets["r1"].stalled, f.puppets["r2"].X = true, 4.92
	f.until("r2 is on its way", func() bool { return f.puppets["r2"].X > 5.5 })
}

func TestAStrayIsGivenNoWaypointInTheRoomOfARobotThatIsExpected(t *testing.T) {
	f := newShopFloor(t, laneSite(t, `
nodes: [{name: p, x: 0, y: 0}, {name: b, x: 8.1, y: 0}, {name: q, x: 9, y: 0}]
lanes: [{from: p, to: b}, {from: b, to: q}]
stations: [{name: b, at: b}]
parking: [{name: p, at: p}, {name: q, at: q}]
robots: [{name: r1, at: p}, {name: r2, at: q}]`), Defaults())
	f.puppets["r1"].X, f.puppets["r2"].mute = 7.96, true
	for range 100 {
		if f.tick(); f.puppets["r1"].X > 7.96 {
			t.Fatalf("r1 has been sent towards r2 by %+v", f.released["r1"])
		}
	}
	f.puppets["r2"].mute = false
	f.until("r1 is parked", func() bool { return f.puppets["r1"].X == 0 })
}

func TestAfterARestartAStrayKeepsAwayFromARobotWhosePosesAreAllDoubted(t *testing.T) {
	f := onLanes(t, pair)
	r1, r2 := f.puppets["r1"], f.puppets["r2"]
	r1.stalled, r2.stalled = true, true
	for _, to := range []Pose{{X: 12}, {X: 0.9}, {X: 0.45, Y: -1.4}} {
		f.push(r2, to.X, to.Y)
	}
	r2.says = &Pose{X: 50, Y: 50}
	f.push(r1, 0, -2.5)
	f.push(r1, -0.3, -1.9)
	f.restart()
	for range 100 {
		if f.tick(); f.released["r1"].Released > 1 && f.released["r1"].Waypoints[0].Y == -1.9 {
			t.Fatalf("r1 is sent nearer to r2 by %+v", f.released["r1"])
		}
	}
}

func TestTheDwellWaitsForARobotThatTurnsToItsStation(t *testing.T) {
	for turning, want := range map[bool]time.Duration{true: 4200 * time.Millisecond, false: 3 * time.Second} {
		f := onLanes(t, pair)
		r1 := f.puppets["r1"]
		f.order("t", "in", "out")
		f.until("r1 is at the station", func() bool { return r1.X == -3 })
		if w := f.end("r1"); !w.Face || w.Yaw != math.Pi/2 || w.Action != Pickup {
			t.Fatalf("it was sent to %+v", w)
		}
		arrived := f.clock
		for turning && r1.Yaw > math.Pi/2 {
			r1.Yaw = max(math.Pi/2, r1.Yaw-0.05)
			f.tick()
		}
		if took := f.await("t", Carrying).PickedUp - arrived; (took - want).Abs() > 3*tick {
			t.Errorf("turning %v: the pickup took %v", turning, took)
		}
	}
}

func TestAReleaseEndsWhereTheLineDoublesBack(t *testing.T) {
	f := onLanes(t, `
nodes: [{name: p, x: 0, y: 0}, {name: tip, x: 6, y: 0}, {name: s, x: 0, y: 1.5}]
lanes: [{from: p, to: tip}, {from: tip, to: s}]
stations: [{name: s, at: s}]
parking: [{name: p, at: p}]
robots: [{name: r1, at: p}]`)
	f.order("t", "s", "s")
	f.until("r1 is at the tip", func() bool {
		if r1 := f.puppets["r1"]; r1.X < 5.8 && f.end("r1").Y > 0 {
			t.Fatalf("at %v it may drive to %+v", r1.Pose, f.end("r1"))
		}
		return f.puppets["r1"].X > 5.8
	})
	f.await("t", Done)
}

// narrow has a gate that only the default kind fits through.
const narrow = `
kinds: [{name: wide, robot_radius: 0.8, speed: 0.5}]
nodes: [{name: a, x: 0, y: 0}, {name: b, x: 5, y: 0}, {name: c, x: 10, y: 0}, {name: d, x: 15, y: 0}, {name: e, x: 20, y: 0},
  {name: p, x: 5, y: 9}, {name: q, x: 10, y: -3}, {name: spare, x: 10, y: 4}]
lanes: [{from: a, to: b}, {from: b, to: c}, {from: c, to: d}, {from: d, to: e, kinds: [default]}, {from: b, to: p}, {from: c, to: q}, {from: c, to: spare}]
stations: [{name: a, at: a}, {name: d, at: d}, {name: e, at: e}]
parking: [{name: p, at: p}, {name: q, at: q}, {name: spare, at: spare}]
`

func TestATaskGoesToAKindThatCanDoIt(t *testing.T) {
	f := onLanes(t, narrow+"robots: [{name: small, at: p}, {name: large, at: q, kind: wide}]")
	f.puppets["large"].speed = 0.5
	f.puppets["small"].mute = true
	f.run(5 * time.Second)
	f.order("gate", "d", "e")
	f.order("open", "d", "a")
	open := f.await("open", Done)
	if gate, _ := f.Task("gate"); gate.State != Waiting || gate.Code != CodeCutOff || open.Robot != "large" || len(f.delays) > 0 {
		t.Errorf("%+v and %+v, with the delays %v", gate, open, f.delays)
	}
	f.puppets["small"].mute = false
	if gate := f.await("gate", Done); gate.Robot != "small" {
		t.Errorf("%+v", gate)
	}
}

func TestARobotThatIsDeletedFromTheSiteKeepsItsSize(t *testing.T) {
	f := onLanes(t, narrow+"robots: [{name: small, at: p}, {name: large, at: q, kind: wide}]")
	f.restartFrom(laneSite(t, narrow+"robots: [{name: small, at: p}]"), f.Memory())
	if f.run(time.Second); f.fleet.Named("large").Kind.Settings.RobotRadius != 0.8 {
		t.Error("it has shrunk")
	}
	beside := planning.Point{X: 10_000, Y: -2000}
	if err := f.AddRobot("new", beside); codeOf(err) != CodeNoRoom || !strings.Contains(err.Error(), `"large"`) {
		t.Errorf("a robot a metre from it: %v", err)
	}
	if err := f.AddRobot("new", planning.Point{X: 10_000, Y: 4000}); err != nil {
		t.Error(err)
	}
}

func TestLevelsShareNoRoom(t *testing.T) {
	var nodes, lanes, stations, parking, robots []string
	for _, l := range []string{"up", "down"} {
		nodes = append(nodes, fmt.Sprintf("{name: %[1]s1, x: 0, y: 0, level: %[1]s}, {name: %[1]s2, x: 8, y: 0, level: %[1]s}", l))
		lanes, stations = append(lanes, fmt.Sprintf("{from: %[1]s1, to: %[1]s2}", l)), append(stations, fmt.Sprintf("{name: %[1]s, at: %[1]s2}", l))
		parking, robots = append(parking, fmt.Sprintf("{name: %[1]s1, at: %[1]s1}", l)), append(robots, fmt.Sprintf("{name: %[1]s, at: %[1]s1}", l))
	}
	list := func(items []string) string { return strings.Join(items, ", ") }
	f := onLanes(t, fmt.Sprintf("nodes: [%s]\nlanes: [%s]\nstations: [%s]\nparking: [%s]\nrobots: [%s]", list(nodes), list(lanes), list(stations), list(parking), list(robots)))
	f.order("up", "up", "up")
	f.order("down", "down", "down")
	if up, down := f.await("up", Done), f.await("down", Done); up.Robot != "up" || down.Robot != "down" || up.Finished != down.Finished {
		t.Errorf("%+v and %+v", up, down)
	}
	if status := f.order("across", "up", "down"); status.Code != CodeUnreachable {
		t.Errorf("from one level to another: %+v", status)
	}
}

func TestOnLanesKStillCountsTheTimeOfACell(t *testing.T) {
	s := Defaults()
	s.Algorithm, s.K = KTP, 3
	c, err := New(laneSite(t, pair), s, Memory{})
	if err != nil {
		t.Fatal(err)
	}
	if m := c.fleet.Clock.Motion; m.Step != 200*time.Millisecond || time.Duration(m.Gap-m.Headway)*m.Step != 3*time.Second {
		t.Errorf("%+v", m)
	}
}

func TestLanesRefuseLockstepAndALargerRobot(t *testing.T) {
	if _, err := NewLockstep(laneSite(t, pair), Defaults()); err == nil || !strings.Contains(err.Error(), "real motion") {
		t.Errorf("lockstep: %v", err)
	}
	s := Defaults()
	s.RobotRadius = 0.4
	if _, err := New(laneSite(t, pair), s, Memory{}); err == nil || !strings.Contains(err.Error(), "leaves room for robot_radius 0.35") {
		t.Errorf("a larger robot: %v", err)
	}
}

func TestAWaypointOnLanesIsReachedWellInsideItsRoomOrAtRest(t *testing.T) {
	f := onLanes(t, pair)
	r1 := f.puppets["r1"]
	r1.stalled = true
	f.order("t", "in", "out")
	f.run(time.Second)
	if f.push(r1, 0, -2.13); f.released["r1"].Waypoints[0].Y != -3 {
		t.Errorf("while it drives, 0.13 m short: %+v", f.released["r1"].Waypoints[0])
	}
	if f.run(time.Second); f.released["r1"].Waypoints[0].Y != -2 {
		t.Errorf("at rest: %+v", f.released["r1"].Waypoints[0])
	}
}

func TestARobotInsideASharpCornerHasNotPassedIt(t *testing.T) {
	f := onLanes(t, `
nodes: [{name: p, x: 10, y: 0}, {name: tip, x: 11.5, y: 0}, {name: s, x: 7.5, y: 3}]
lanes: [{from: p, to: tip}, {from: tip, to: s}]
stations: [{name: s, at: s}]
parking: [{name: p, at: p}]
robots: [{name: r1, at: p}]`)
	r1 := f.puppets["r1"]
	r1.stalled = true
	f.order("t", "s", "s")
	f.run(time.Second)
	f.push(r1, 11.2, 0.14) // within the tolerance of both lanes, and nearer to the second
	if f.run(2 * time.Second); f.end("r1").Y == 0 || f.released["r1"].Waypoints[0].X != 10 || f.alerted(CodeOffPath) {
		t.Errorf("%+v", f.released["r1"])
	}
}

func TestEachKindHasItsOwnTolerance(t *testing.T) {
	f := onLanes(t, strings.Replace(narrow, "speed: 0.5", "tolerance: 0.3", 1)+"robots: [{name: small, at: p}, {name: large, at: q, kind: wide}]")
	for name, want := range map[string]RobotState{"small": OffPath, "large": Idle} {
		p := f.puppets[name]
		if f.push(p, p.X+0.25, p.Y); !f.is(name, want)() {
			t.Errorf("%s is %v, 0.25 m off its line", name, f.fleet.State(f.fleet.Named(name)))
		}
	}
}

// untold runs a fleet until some robot holds a leg that doubles back, and has been told only the start of it.
func (f *shopFloor) untold() (robot string, next []planning.Point) {
	for range 600 {
		f.tick()
		for r := range f.fleet.Each {
			if plan := f.released[r.Name]; r.Traffic.Released() > plan.Released {
				move, _ := r.Kind.Move(r.Traffic.Path()[plan.Released-1].Cell, r.Traffic.Path()[plan.Released].Cell)
				return r.Name, f.fleet.Layout.Points([]planning.Cell{move.Piece, move.To})
			}
		}
	}
	return "", nil
}

func TestTheRestOfALegIsNotToldOnceItIsClosed(t *testing.T) {
	cases := 0
	for seed := uint64(0); cases < 3; seed++ {
		if seed == 200 {
			t.Fatalf("only %d legs doubled back", cases)
		}
		f := busyLanes(t, seed, Defaults())
		robot, next := f.untold()
		if robot == "" {
			continue
		}
		cases++
		told := f.end(robot).Index
		if err := f.SetClosed(next, true); err != nil {
			t.Fatal(err)
		}
		for range 100 {
			f.tick()
			plan := f.released[robot]
			if slices.ContainsFunc(plan.Waypoints[:plan.Released], func(w Waypoint) bool { return w.Index == told+1 && w.At == next[1] }) {
				t.Fatalf("seed %d: %s was sent into %v", seed, robot, next)
			}
		}
		_ = f.SetClosed(next, false) // it has taken the same points
		f.until(fmt.Sprint("seed ", seed, " is done"), func() bool { return len(f.Tasks()) == 0 })
	}
}

// fork has two one-way lanes that merge at m. No release may end on b, the last node of the southern one.
const fork = `
nodes: [{name: s, x: -8, y: 0}, {name: a, x: -1, y: 0.51}, {name: b, x: -1, y: -0.51}, {name: m, x: 0, y: 0}, {name: j, x: 4, y: 0},
  {name: k, x: 4, y: 6}, {name: l, x: -8, y: 6}, {name: p, x: 8, y: 0}, {name: q, x: 4, y: -4}, {name: u, x: -5, y: 3}, {name: v, x: -5, y: -3}]
lanes: [{from: s, to: u, one_way: true}, {from: s, to: v, one_way: true}, {from: u, to: a, one_way: true}, {from: v, to: b, one_way: true},
  {from: a, to: m, one_way: true}, {from: b, to: m, one_way: true}, {from: m, to: j, one_way: true},
  {from: j, to: k, one_way: true}, {from: k, to: l, one_way: true}, {from: l, to: s, one_way: true}, {from: j, to: p}, {from: j, to: q}]
stations: [{name: a, at: a}]
parking: [{name: p, at: p}, {name: q, at: q}]
robots: [{name: r1, at: p}, {name: r2, at: q}]
`

func TestARobotRejoinsWhereItMayStopButNotThroughAClosure(t *testing.T) {
	for _, closed := range []bool{false, true} {
		f := newShopFloor(t, laneSite(t, fork), Defaults())
		if err := f.SetClosed([]planning.Point{{}}, closed); err != nil {
			t.Fatal(err)
		}
		f.puppets["r1"].Pose = Pose{X: -1.2, Y: -0.63} // on the lane, a little before b
		f.until("r1 has a plan", func() bool { return f.released["r1"].Released > 0 })
		if end := f.end("r1"); closed == (end.At == planning.Point{}) || end.X == -1 {
			t.Errorf("with m closed (%v), it is to rejoin at %+v", closed, end)
		}
	}
}
