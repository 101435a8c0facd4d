// Package coordinator runs Token Passing for a fleet of robots.
//
// It has no clock, I/O or goroutine. Odometry, tasks and the time go in, and Tick returns the plans and
// events that follow. So a run depends on its inputs alone. One goroutine must own a Coordinator.
//
// Planned times decide how well the fleet runs. Safety rests on the release rule alone: a robot drives only
// to cells that are released to it, and a cell is released to one robot at a time. Only odometry that
// is fresh, possible and consistent frees a cell.
//
// This package only connects the parts, which are in its internal folder.
package coordinator

import (
	"errors"
	"fmt"
	"time"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/alerts"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/budget"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/jobs"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/layout"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/roster"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/routing"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/timing"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/traffic"
	"github.com/tokenfleet/tokenfleet/planning"
)

// discovery is how long a robot that was deleted from the site has to show that it is still on the floor.
const discovery = 10 * time.Second

// Coordinator is the fleet's state. Its times are on the caller's clock. That clock
// may jump: the coordinator then carries on as if little time had passed.
type Coordinator struct {
	fleet   *roster.Roster
	budget  *budget.Budget
	router  *routing.Router
	monitor *alerts.Monitor

	delays int
	out    Output
}

// New returns a coordinator for a site, carrying on from what its forerunners
// left, if anything. It never changes the site, and nor may the caller.
func New(site *planning.Site, settings Settings, memory Memory) (*Coordinator, error) {
	c, err := assemble(site, settings, memory, false)
	if err != nil {
		return nil, err
	}
	if err := checkRoom(c.fleet.Layout, settings); err != nil {
		return nil, err
	}
	if err := c.SetClosed(memory.Floor.Closed, true); err != nil {
		return nil, fmt.Errorf("the closed cells do not fit this site: %w", err)
	}
	c.fleet.Traffic.SetPaused(memory.Floor.Paused)
	c.budget.Earn(budget.PerTick, budget.PerTick)
	c.out.Floor = nil
	for r := range c.fleet.Each {
		c.review(r)
	}
	return c, nil
}

// checkRoom sees that a robot which is within its tolerance stays inside the room that is released to it.
func checkRoom(l *layout.Layout, s Settings) error {
	need := s.RobotRadius + s.Tolerance
	if l.Rules != nil && need > l.Rules.Clearance(0)+1e-9 {
		kind := l.Site.Kinds[0]
		return fmt.Errorf("the site leaves room for robot_radius %v and tolerance %v, not for %v and %v; use the site's values, or change them there",
			kind.RobotRadius, kind.Tolerance, s.RobotRadius, s.Tolerance)
	}
	if l.Rules == nil && 2*need > l.CellSize+1e-9 {
		return fmt.Errorf("robot_radius %v and tolerance %v need cells of at least %.3g m, and the site's are %v m; "+
			"use larger cells or a smaller tolerance", s.RobotRadius, s.Tolerance, 2*need, l.CellSize)
	}
	return nil
}

func assemble(site *planning.Site, settings Settings, memory Memory, lockstep bool) (*Coordinator, error) {
	if err := settings.Validate(); err != nil {
		return nil, err
	}
	if err := site.Validate(); err != nil {
		return nil, err
	}
	l, err := layout.New(site, &settings, !lockstep, memory)
	if err != nil {
		return nil, err
	}
	on := timing.Grid
	switch {
	case lockstep && l.Rules != nil:
		return nil, errors.New("the lockstep model needs a grid with one kind of robot; simulate this site with real motion")
	case lockstep:
		on = timing.Lockstep
	case l.Rules != nil:
		on = timing.Lanes
	}
	clock := timing.NewClock(l.KindSettings(), site.CellSize, on)
	floor, distances := traffic.New(l, clock)
	c := &Coordinator{budget: budget.New(distances, lockstep && settings.Mode == Classic), fleet: roster.New(l, clock, floor)}
	if err := c.fleet.Restore(memory); err != nil {
		return nil, err
	}
	c.router = routing.New(c.fleet, c.budget)
	c.monitor = alerts.New(c.fleet, c.router)
	return c, nil
}

// Tick plans and releases what the inputs so far allow, and returns what has changed since the last Tick.
// Its planning work is bounded, and what is left over waits for the next. Call it after each batch of inputs,
// and at least ten times a second.
func (c *Coordinator) Tick(now time.Duration) Output {
	c.setTime(now)
	c.fleet.Jobs.AgeRestored()
	for r := range c.fleet.Each {
		if deleted, alive := r.Unlisted(); deleted && !alive && c.fleet.Clock.Elapsed() > discovery {
			c.remove(r)
			continue
		}
		c.watch(r)
		c.handle(r)
	}
	c.monitor.Watch()
	c.router.Plan()
	for r := range c.fleet.Each {
		c.handle(r)
		release(r)
		if plan, changed := r.Traffic.Publish(r.Errand()); changed {
			c.out.Plans = append(c.out.Plans, plan)
		}
		if r.TakeUnsaved() {
			c.out.Robots = append(c.out.Robots, c.fleet.Record(r))
		}
	}
	out := c.out
	out.Tasks, c.out = c.fleet.Jobs.TakeReports(), Output{}
	return out
}

func release(r *roster.Robot) {
	had := r.Traffic.StopTold()
	if r.Traffic.Release() {
		r.Tracker.SetOff(r.Traffic.Line())
	}
	if r.Traffic.StopTold() && r.Job.NoteReleased(!had) {
		r.Tracker.AwaitTurn()
	}
}

func (c *Coordinator) setTime(now time.Duration) {
	if passed := c.fleet.Clock.Set(now); passed > 0 {
		c.budget.Earn(int(passed.Microseconds()*budget.PerSecond/1e6), budget.PerTick)
	}
}

// watch notices what no message announces: that a robot is silent or stuck, or waits long at a station.
func (c *Coordinator) watch(r *roster.Robot) {
	switch {
	case r.Traffic.LeadUntold() && c.fleet.Paused(r): // the pause has overtaken its plan to rejoin
		withdraw(r)
		c.review(r)
	case !r.Traffic.InService():
		c.reclaim(r)
	case !r.Fit():
		c.review(r)
	case r.Job.KeptWaiting(): // so that others stop queueing behind it
		r.Job.NoteSlow()
		c.router.Halt(r.ID)
	}
}

// review takes a robot out of service or back into it, and closes to others the cells that it may touch.
// It must follow every change to what is known of the robot.
func (c *Coordinator) review(r *roster.Robot) {
	fit := r.Fit()
	if r.Tracked() {
		r.Traffic.Joined()
	}
	if fit != r.Traffic.InService() {
		c.router.SetInService(r.ID, fit)
	}
	if fit {
		r.Traffic.KeepClear(r.Tracker.Overhang())
		return
	}
	if !r.Tracked() {
		r.Job.NoteUnseen()
	}
	c.reclaim(r)
	r.Traffic.KeepClear(r.Tracker.MayTouch())
}

// reclaim takes a task that it has not begun from a robot that is out of service, unless it will soon be back.
func (c *Coordinator) reclaim(r *roster.Robot) {
	if t := r.Job.Task(); t != nil && !t.Committed() && (r.Traffic.Paused() || !r.Tracker.StraysBriefly()) {
		c.router.Follow(c.fleet.Jobs.Unassign(t))
	}
}

// handle starts and finishes the loading or unloading of a robot that has reached its stop.
func (c *Coordinator) handle(r *roster.Robot) {
	for r.Traffic.NextStop() == 0 && r.Tracked() {
		change, busy := r.Job.Handle(r.Tracker.Arrived())
		if busy {
			r.Traffic.Excuse(c.fleet.Clock.Elapsed())
		}
		if change.Kind == jobs.Unchanged {
			return
		}
		c.router.Follow(change)
	}
}
