package coordinator

import (
	"cmp"
	"errors"
	"maps"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/planning"
)

const tick = 100 * time.Millisecond

// puppet does all that a robot must, at one metre a second, and turns at once.
type puppet struct {
	Pose
	plan               Plan
	reached            uint64
	speed              float64 // if not 1
	stalled, mute      bool
	deaf, acknowledges bool
	says               *Pose // in place of the truth
}

func (p *puppet) receive(plan Plan) {
	if plan.Version > p.plan.Version && !p.deaf {
		p.plan = plan
	}
}

// ahead returns the released waypoints that it has not reached.
func (p *puppet) ahead() []Waypoint {
	return slices.DeleteFunc(slices.Clone(p.plan.Waypoints[:p.plan.Released]), func(w Waypoint) bool { return w.Index <= p.reached })
}

func (p *puppet) drive() {
	reach := tick.Seconds() * cmp.Or(p.speed, 1)
	for _, w := range p.ahead() {
		gap := plane.Distance(p.Pose, w.Pose)
		if p.stalled {
			return
		}
		if gap > 1e-9 {
			p.Yaw = math.Atan2(w.Y-p.Y, w.X-p.X)
		}
		if gap > reach+1e-9 {
			p.X, p.Y = p.X+reach*math.Cos(p.Yaw), p.Y+reach*math.Sin(p.Yaw)
			return
		}
		p.X, p.Y, p.reached, reach = w.X, w.Y, w.Index, reach-gap
	}
}

// shopFloor runs puppets against a coordinator, and checks the release rule at every tick.
type shopFloor struct {
	*Coordinator
	t        testing.TB
	site     *planning.Site
	settings Settings
	clock    time.Duration
	puppets  map[string]*puppet
	link     func(Plan) // delivers a plan, or does not
	events   []TaskStatus
	delays   []Delay
	// released is the newest plan put out for each robot, and places the cell of each index ever released.
	released map[string]Plan
	places   map[string]map[uint64]planning.Point
}

func newShopFloor(t testing.TB, site *planning.Site, settings Settings) *shopFloor {
	settings.TurnRate, settings.Acceleration = 1000, 1000
	c, err := New(site, settings, Memory{Epoch: 100})
	if err != nil {
		t.Fatal(err)
	}
	f := &shopFloor{
		Coordinator: c, t: t, site: site, settings: settings, clock: time.Hour, puppets: map[string]*puppet{},
		released: map[string]Plan{}, places: map[string]map[uint64]planning.Point{},
	}
	f.link = func(plan Plan) {
		if p := f.puppets[plan.Robot]; p != nil {
			p.receive(plan)
		}
	}
	for _, r := range site.Robots {
		f.puppets[r.Name] = &puppet{Pose: c.fleet.Layout.Centre(c.fleet.Layout.Cell(r.Start))}
	}
	return f
}

func (f *shopFloor) tick() {
	f.clock += tick
	names := slices.Sorted(maps.Keys(f.puppets))
	for _, name := range names {
		p := f.puppets[name]
		if p.drive(); !p.mute {
			f.Observe(f.clock, name, *cmp.Or(p.says, &p.Pose), f.clock)
			if p.acknowledges {
				f.Acknowledge(f.clock, name, p.plan.Version)
			}
		}
	}
	out := f.Tick(f.clock)
	f.events, f.delays = append(f.events, out.Tasks...), append(f.delays, out.Delays...)
	for _, plan := range out.Plans {
		f.audit(plan)
		f.link(plan)
	}
	holders := map[planning.Point]string{}
	for _, name := range names {
		if f.fleet.Named(name) == nil {
			continue
		}
		if plan, ok := f.Plan(name); ok && f.clock%time.Second == 0 {
			f.link(plan)
		}
		newest := f.released[name]
		for _, w := range slices.Concat(newest.Waypoints[:newest.Released], f.puppets[name].ahead()) {
			if other, taken := holders[w.At]; taken && other != name {
				f.t.Fatalf("%v is released to both %s and %s", w.At, name, other)
			}
			holders[w.At] = name
		}
		for _, other := range names {
			if other != name && plane.Distance(f.puppets[name].Pose, f.puppets[other].Pose) < f.room(name, other) {
				f.t.Fatalf("%s and %s touch", name, other)
			}
		}
	}
	if f.router.Stats().Faults > 0 {
		f.t.Fatal("the passing order has a cycle")
	}
}

// room returns how far apart two robots must be.
func (f *shopFloor) room(a, b string) float64 {
	first, second := f.fleet.Named(a), f.fleet.Named(b)
	switch {
	case first == nil || second == nil:
		return 2 * f.settings.RobotRadius
	case first.Tracker.Level() != second.Tracker.Level():
		return 0
	}
	return first.Kind.Settings.RobotRadius + second.Kind.Settings.RobotRadius
}

// audit checks a new plan against those before it.
func (f *shopFloor) audit(plan Plan) {
	old, r := f.released[plan.Robot], f.fleet.Named(plan.Robot)
	if plan.Version <= old.Version {
		f.t.Fatalf("%s: version %d follows %d", plan.Robot, plan.Version, old.Version)
	}
	if f.places[plan.Robot] == nil {
		f.places[plan.Robot] = map[uint64]planning.Point{}
	}
	for _, w := range plan.Waypoints[:plan.Released] {
		if at, known := f.places[plan.Robot][w.Index]; known && at != w.At {
			f.t.Fatalf("%s: waypoint %d was at %v and is at %v", plan.Robot, w.Index, at, w.At)
		}
		f.places[plan.Robot][w.Index] = w.At
	}
	if old.Released > 0 && r != nil && !r.Tracker.Astray() && plan.Waypoints[plan.Released-1].Index < old.Waypoints[old.Released-1].Index {
		f.t.Fatalf("%s: a released waypoint was taken back", plan.Robot)
	}
	f.released[plan.Robot] = plan
}

func (f *shopFloor) run(d time.Duration) {
	for range d / tick {
		f.tick()
	}
}

func (f *shopFloor) until(what string, holds func() bool) {
	f.t.Helper()
	for start := f.clock; !holds(); f.tick() {
		if f.clock-start > 20*time.Minute {
			f.t.Fatalf("never: %s\n%+v\n%+v\n%+v", what, f.Robots(), f.Tasks(), f.Alerts())
		}
	}
}

func (f *shopFloor) order(id, pickup, delivery string) TaskStatus {
	return f.Submit(f.clock, Task{ID: id, Pickup: pickup, Delivery: delivery})
}

// await runs until a task is in a state, and returns its status.
func (f *shopFloor) await(id string, state TaskState) (status TaskStatus) {
	f.t.Helper()
	f.until(id+" is "+state.String(), func() bool {
		status, _ = f.Task(id)
		return status.State == state
	})
	return status
}

func (f *shopFloor) is(robot string, state RobotState) func() bool {
	return func() bool { return f.fleet.State(f.fleet.Named(robot)) == state }
}

func (f *shopFloor) alerted(code Code) bool {
	return slices.ContainsFunc(f.Alerts(), func(a Alert) bool { return a.Code == code && a.Remedy != "" })
}

func (f *shopFloor) closed(x, y int) bool {
	return f.fleet.Numbered(0).Traffic.Barred(f.site.Grid.Cell(planning.Point{X: x, Y: y}))
}

// keeps reports whether a cell is released to a robot or closed on its account.
func (f *shopFloor) keeps(robot string, x, y int) bool {
	r, cell := f.fleet.Named(robot), f.site.Grid.Cell(planning.Point{X: x, Y: y})
	return r.Traffic.Holder(cell) == r.ID || r.Traffic.Claims(r.Kind, cell) && r.Traffic.Barred(cell)
}

func (f *shopFloor) alert(code Code) Alert {
	f.t.Helper()
	alerts := f.Alerts()
	i := slices.IndexFunc(alerts, func(a Alert) bool { return a.Code == code })
	if i < 0 {
		f.t.Fatalf("there is no %s among %v", code, alerts)
	}
	return alerts[i]
}

// push moves a puppet by hand, at a walking pace.
func (f *shopFloor) push(p *puppet, x, y float64) {
	for to := (Pose{X: x, Y: y}); p.X != x || p.Y != y; f.tick() {
		if share := 0.1 / plane.Distance(p.Pose, to); share < 1 {
			p.X, p.Y = p.X+share*(x-p.X), p.Y+share*(y-p.Y)
		} else {
			p.X, p.Y = x, y
		}
	}
}

func (f *shopFloor) restart() {
	f.restartFrom(f.site, f.Memory())
}

func (f *shopFloor) restartFrom(site *planning.Site, memory Memory) {
	c, err := New(site, f.settings, memory)
	if err != nil {
		f.t.Fatal(err)
	}
	f.Coordinator, f.site = c, site
}

func codeOf(err error) Code {
	if refusal := (*Refusal)(nil); errors.As(err, &refusal) {
		return refusal.Code
	}
	return ""
}
