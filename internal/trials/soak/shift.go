package soak

import (
	"errors"
	"fmt"
	"runtime/debug"
	"time"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// step is the period of the robots' control, of their odometry and of the coordinator's tick.
const step = 100 * time.Millisecond

// What a shift can fail of.
var (
	ErrContact  = errors.New("contact")
	ErrDeadlock = errors.New("deadlock")
	ErrTask     = errors.New("task lost or mishandled")
	ErrRule     = errors.New("rule broken")
	ErrCrash    = errors.New("crash")
)

// Result is how a shift went.
type Result struct {
	// Err is the first thing that the checker found wrong, which ended the shift.
	Err     error
	Elapsed time.Duration
	// Acknowledged tasks, and how they ended.
	Acknowledged, Done, Cancelled, Failed int
	// Clearance is the least gap between two true footprints, in metres.
	Clearance float64
	// Counts are those of the last coordinator.
	Counts model.Counts
	// Injected counts the faults that took place: one that finds no fair occasion does not.
	Injected map[Fault]int
	// Codes counts the alerts that were raised, and the refusals and outcomes that were given.
	Codes map[model.Code]int
	// Helped counts the alerts that the operator had to act on.
	Helped map[model.Code]int
}

// world is one shift in progress.
type world struct {
	Config
	result Result
	now    time.Duration
	agenda map[int64][]func() // by step
	// unfinished counts the tasks yet to be sent and the faults not yet over.
	unfinished int
	dice       dice // for faults
	fleetDice  dice // for the kinds and levels of new robots

	robots           []*robot          // those on the floor
	byName, everyone map[string]*robot // those, and with them the ones that were carried off
	members          []member
	awaited          []planning.Robot // new ones that may be about to be set down
	floor            floor
	joined           int // for naming new ones
	closedForGood    bool
	link             link
	operator         operator
	host             host
	warehouse        warehouse
	checker          checker
	story            story
	// watch lets a test look at each step's end.
	watch     func()
	tornUntil time.Duration // a torn header is recent until then
}

// Run simulates a shift.
func Run(c Config) Result { return newWorld(c).run() }

func newWorld(c Config) *world {
	w := &world{Config: c, agenda: map[int64][]func(){}, dice: newDice(c.Seed, 1), fleetDice: newDice(c.Seed, 5)}
	w.result = Result{Clearance: 1e9, Injected: map[Fault]int{}, Codes: map[model.Code]int{}, Helped: map[model.Code]int{}}
	w.byName, w.everyone, w.operator = map[string]*robot{}, map[string]*robot{}, operator{world: w, dice: newDice(c.Seed, 4)}
	w.link = link{world: w, dice: newDice(c.Seed, 2)}
	w.host = host{world: w, site: c.Site, unsteady: -time.Hour, free: roomyDisk, offset: 1000 * time.Second}
	w.warehouse, w.checker, w.story = newWarehouse(w), newChecker(w), newStory(w)
	w.floor = newFloor(w)
	for _, r := range c.Site.Robots {
		w.enrol(r)
		w.place(r)
	}
	return w
}

func (w *world) run() (result Result) {
	defer func() {
		if cause := recover(); cause != nil {
			w.fail(ErrCrash, "%v\n%s", cause, debug.Stack())
		}
		w.host.cleanUp()
		w.result.Elapsed = w.now
		result = w.result
	}()
	w.story.begin()
	w.host.start()
	w.warehouse.open()
	for _, fault := range w.Faults {
		w.schedule(fault)
	}
	for w.result.Err == nil && !w.over() {
		w.advance()
	}
	w.story.end()
	return w.result
}

func (w *world) over() bool {
	if w.Backlog > 0 {
		return w.now >= w.Length
	}
	return w.now >= w.Length/2 && w.unfinished == 0 && w.checker.open == 0
}

func (w *world) advance() {
	w.now += step
	due := int64(w.now / step)
	for _, event := range w.agenda[due] {
		event()
	}
	delete(w.agenda, due)
	for _, r := range w.robots {
		r.step()
	}
	w.checker.checkFloor()
	w.host.step()
	w.checker.checkProgress()
	if w.watch != nil {
		w.watch()
	}
}

// after runs an event when d has passed, and in the next step at the earliest.
func (w *world) after(d time.Duration, event func()) {
	due := int64((w.now + max(d, step)) / step)
	w.agenda[due] = append(w.agenda[due], event)
}

// until tries something at intervals, starting now, until it succeeds.
func (w *world) until(every time.Duration, try func() bool) {
	if !try() {
		w.after(every, func() { w.until(every, try) })
	}
}

func (w *world) fail(kind error, format string, args ...any) {
	if w.result.Err == nil {
		w.result.Err = fmt.Errorf("%w at %.1f s: %s", kind, w.now.Seconds(), fmt.Sprintf(format, args...))
	}
}
