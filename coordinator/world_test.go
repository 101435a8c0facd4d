package coordinator

import (
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/planning"
)

// A world is the real coordinator, a store, and robots that do only what an event tells them to.
// Nothing is delivered unless an event delivers it, so a message is lost by leaving its event out.
type world struct {
	scenario
	c        *Coordinator
	now      time.Duration
	robots   []*worldRobot
	records  map[string]RobotRecord
	tasks    []TaskStatus
	restarts int
	pushes   int
}

type scenario struct {
	site     *planning.Site
	settings Settings
	tasks    [][2]string
	// These break the rule on purpose.
	afterStart func(*Coordinator)
	afterTick  func(*world)
}

// lateMessages is how many of a robot's earlier poses can still arrive.
const lateMessages = 3

type worldRobot struct {
	name    string
	pose    Pose
	reached uint64 // the index of the waypoint that it last stood on
	plan    Plan
	unread  []Plan    // newer ones, of which any may arrive
	sent    []message // from the last few places that it has been in
}

type message struct {
	pose  Pose
	stamp time.Duration
}

type eventKind uint8

const (
	drive       eventKind = iota // takes its newest plan, moves a whole cell and is heard: short for several of the others
	move                         // a little over half a cell, or the rest of the way, unheard
	report                       // one fresh pose arrives
	settleDown                   // enough of them to be trusted
	latePose                     // an earlier pose arrives, perhaps again
	takePlan                     // a plan arrives, and those before it never do
	acknowledge                  // its acknowledgement arrives
	loseTrack                    // the coordinator takes it as silent
	push                         // it is pushed off its line, has its plan withdrawn, and is put back
	restart
)

type event struct {
	kind         eventKind
	robot, which uint8
}

func (e event) String() string {
	name := []string{"drive", "move", "report", "settle", "late pose", "take plan", "acknowledge", "silence", "push", "restart"}[e.kind]
	return fmt.Sprintf("%s(r%d, %d)", name, e.robot, e.which)
}

func newWorld(s scenario) *world {
	m := &world{scenario: s, now: time.Hour, records: map[string]RobotRecord{}}
	m.start()
	for _, r := range s.site.Robots {
		x, y := s.site.Centre(r.Start)
		m.robots = append(m.robots, &worldRobot{name: r.Name, pose: Pose{X: x, Y: y}})
		m.report(m.robots[len(m.robots)-1], 1)
	}
	for i, stations := range s.tasks {
		m.c.Submit(m.now, Task{ID: fmt.Sprint(i), Pickup: stations[0], Delivery: stations[1]})
	}
	m.tick()
	return m
}

// start makes a coordinator from what its forerunners put out, and nothing else.
func (m *world) start() {
	memory := Memory{Epoch: 100, Tasks: m.tasks}
	for _, name := range slices.Sorted(maps.Keys(m.records)) {
		memory.Robots = append(memory.Robots, m.records[name])
	}
	var err error
	if m.c, err = New(m.site, m.settings, memory); err != nil {
		panic(err)
	}
	if m.afterStart != nil {
		m.afterStart(m.c)
	}
}

func (m *world) tick() {
	out := m.c.Tick(m.now)
	for _, record := range out.Robots {
		m.records[record.Name] = record
	}
	for _, status := range out.Tasks {
		if i := slices.IndexFunc(m.tasks, func(s TaskStatus) bool { return s.Task == status.Task }); i >= 0 {
			m.tasks[i] = status
		} else {
			m.tasks = append(m.tasks, status)
		}
	}
	for _, r := range m.robots {
		for _, plan := range out.Plans {
			// A plan that releases what the one before did is the same to a robot.
			if n := len(r.unread); plan.Robot == r.name && n > 0 && sameRelease(r.unread[n-1], plan) {
				r.unread[n-1] = plan
			} else if plan.Robot == r.name {
				r.unread = append(r.unread, plan)
			}
		}
	}
	if m.afterTick != nil {
		m.afterTick(m)
	}
}

func sameRelease(a, b Plan) bool {
	return slices.EqualFunc(a.Waypoints[:a.Released], b.Waypoints[:b.Released], func(v, w Waypoint) bool { return v.Index == w.Index })
}

func (m *world) report(r *worldRobot, times int) {
	for range times {
		m.now += time.Second
		m.c.Observe(m.now, r.name, r.pose, m.now)
		m.tick()
	}
}

// ahead returns the waypoints of a plan that the robot would drive to.
func (r *worldRobot) ahead(plan Plan) []Waypoint {
	released := plan.Waypoints[:plan.Released]
	if i := slices.IndexFunc(released, func(w Waypoint) bool { return w.Index > r.reached }); i >= 0 {
		return released[i:]
	}
	return nil
}

func (r *worldRobot) take(which int) {
	r.plan, r.unread = r.unread[which], r.unread[which+1:]
	if ahead := r.ahead(r.plan); len(ahead) > 0 && plane.Distance(r.pose, ahead[0].Pose) == 0 {
		r.reached = ahead[0].Index
	}
}

func (m *world) move(r *worldRobot) {
	m.now += time.Second
	r.sent = append(r.sent[max(0, len(r.sent)+1-lateMessages):], message{r.pose, m.now - time.Second/2})
	goal := r.ahead(r.plan)[0]
	r.pose.Yaw = math.Atan2(goal.Y-r.pose.Y, goal.X-r.pose.X)
	if share := 0.55 / plane.Distance(r.pose, goal.Pose); share < 0.9 {
		r.pose.X, r.pose.Y = r.pose.X+share*(goal.X-r.pose.X), r.pose.Y+share*(goal.Y-r.pose.Y)
	} else {
		r.pose.X, r.pose.Y, r.reached = goal.X, goal.Y, goal.Index
	}
}

// events lists all that can happen next.
func (m *world) events() (events []event) {
	if m.restarts == 0 {
		events = append(events, event{kind: restart})
	}
	for i, r := range m.robots {
		add := func(kind eventKind, count int) {
			for which := range count {
				events = append(events, event{kind, uint8(i), uint8(which)})
			}
		}
		moves := min(1, len(r.ahead(r.plan)))
		add(drive, max(moves, min(1, len(r.unread))))
		add(move, moves)
		add(report, 1)
		add(settleDown, 1)
		add(latePose, len(r.sent))
		add(takePlan, len(r.unread))
		add(acknowledge, min(1, len(m.c.fleet.Named(r.name).Traffic.Withdrawn())))
		add(loseTrack, 1)
		if x, y := m.site.Centre(m.site.Locate(r.pose.X, r.pose.Y)); x == r.pose.X && y == r.pose.Y {
			add(push, 1-m.pushes)
		}
	}
	return events
}

func (m *world) apply(e event) {
	switch r := m.robots[e.robot]; e.kind {
	case drive:
		if len(r.unread) > 0 {
			r.take(len(r.unread) - 1)
		}
		for was := r.reached; r.reached == was && len(r.ahead(r.plan)) > 0; {
			m.move(r)
		}
		m.report(r, 2)
	case move:
		m.move(r)
	case report:
		m.report(r, 1)
	case settleDown:
		m.report(r, 5)
	case latePose:
		m.now += time.Second
		m.c.Observe(m.now, r.name, r.sent[e.which].pose, r.sent[e.which].stamp)
	case takePlan:
		r.take(int(e.which))
	case acknowledge:
		m.c.Acknowledge(m.now, r.name, r.plan.Version)
	case loseTrack:
		m.c.Lose(m.now, r.name)
	case push:
		was := r.pose
		r.pose.X, r.pose.Y = was.X+0.18, was.Y+0.18
		m.report(r, 8)
		r.pose = was
		m.report(r, 4)
		m.pushes++
	case restart:
		m.restarts++
		m.start()
	}
	m.tick()
}

// violation checks the release rule: the cells that a robot touches, or may drive to by any plan that it has
// or may yet get, are stored as its own, and are no other robot's.
func (m *world) violation() string {
	owners := map[planning.Point]string{}
	for _, r := range m.robots {
		const radius = 0.3
		cells := []planning.Point{
			m.site.Locate(r.pose.X-radius, r.pose.Y-radius), m.site.Locate(r.pose.X+radius, r.pose.Y+radius),
		}
		for _, plan := range append([]Plan{r.plan}, r.unread...) {
			for _, w := range r.ahead(plan) {
				cells = append(cells, w.At)
			}
		}
		record := m.records[r.name]
		for _, p := range cells {
			if other := owners[p]; other != "" && other != r.name {
				return fmt.Sprintf("%s and %s may both be in %v", other, r.name, p)
			}
			if owners[p] = r.name; !slices.Contains(record.Released, p) && !slices.Contains(record.Guarded, p) {
				return fmt.Sprintf("%s may be in %v, which is not stored as its own", r.name, p)
			}
		}
	}
	return ""
}

// key is equal for two worlds that differ only in their clocks, their planned times and the numbering of their plans.
func (m *world) key() string {
	key := []byte{byte(m.restarts), byte(m.pushes)}
	add := func(values ...float64) {
		for _, v := range values {
			key = binary.AppendVarint(key, int64(math.Round(100*v)))
		}
	}
	flags := func(flags ...bool) {
		for _, flag := range flags {
			key = append(key, map[bool]byte{true: 1}[flag])
		}
	}
	for _, status := range m.tasks {
		key = append(append(key, byte(status.State)), status.Robot...)
	}
	for _, r := range m.robots {
		seen := m.c.fleet.Named(r.name)
		pickAt, dropAt := seen.Traffic.Stops()
		add(r.pose.X, r.pose.Y, seen.Tracker.Pose().X, seen.Tracker.Pose().Y, float64(seen.Traffic.Released()), float64(pickAt), float64(dropAt))
		add(peek(seen.Tracker, "along").Float(), peek(seen.Tracker, "progress").Float())
		for _, count := range []reflect.Value{
			peek(seen.Tracker, "wary"), peek(seen.Tracker, "stamps", "behind"), peek(seen.Tracker, "doubt", "jumps"), peek(seen.Traffic, "heeded"),
		} {
			key = binary.AppendVarint(key, count.Int())
		}
		flags(seen.Tracker.Heard(), seen.Tracker.Lost(), seen.Tracker.Astray(), seen.Traffic.InService(), seen.Traffic.Acknowledged())
		flags(r.plan.Version >= peek(seen.Traffic, "voidedBy").Uint())
		for _, sent := range r.sent {
			add(sent.pose.X, sent.pose.Y)
			flags(sent.stamp > seen.Tracker.Memory().Stamp, sent.stamp > m.records[r.name].Stamp)
		}
		for _, plan := range append([]Plan{r.plan}, r.unread...) {
			for _, w := range r.ahead(plan) {
				add(w.X, w.Y)
			}
			add(-1)
		}
		for _, visit := range seen.Traffic.Path() {
			add(float64(visit.Cell))
			seen.Traffic.Visitors(visit.Cell, -planning.Forever, planning.Forever, func(robot int) { add(float64(-2 - robot)) })
		}
		for _, cells := range [][]planning.Cell{seen.Traffic.Closed(), seen.Traffic.Withdrawn()} {
			add(-1)
			for _, cell := range cells {
				add(float64(cell))
			}
		}
	}
	return string(key)
}

// peek reads a private field. The key needs all state that matters, and the product has no use for most of it.
func peek(owner any, path ...string) reflect.Value {
	value := reflect.ValueOf(owner).Elem()
	for _, name := range path {
		value = value.FieldByName(name)
	}
	return value
}
