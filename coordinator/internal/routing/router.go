// Package routing decides who plans when, and gives robots their tasks and paths. Classic mode and fleet mode
// are two ways to do that. Routing decides how well the fleet runs. Whether it is safe is up to package traffic.
package routing

import (
	"math/rand/v2"
	"time"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/budget"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/dispatch"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/jobs"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/layout"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/roster"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/timing"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/traffic"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// mode is a way to run one turn of the token.
type mode interface {
	turn()
}

// Router plans for a fleet.
type Router struct {
	layout   *layout.Layout
	settings *model.Settings
	clock    *timing.Clock
	traffic  *traffic.Traffic
	jobs     *jobs.Jobs
	budget   *budget.Budget
	dispatch *dispatch.Dispatcher
	random   *rand.Rand
	mode     mode

	robots  []*robot // by number; nil where one was removed
	size    int      // how many are not nil
	delays  delayModel
	survey  survey
	inquiry inquiry
	untying untying
	endings map[planning.Cell]bool // what endsPath has found since cells were last closed or opened
	buffer  [planning.MaxStops]planning.Stop
	moves   []layout.Move

	// What has happened since fleet mode last looked.
	rematch    bool            // tasks or robots have changed
	delayed    bool            // a robot has been delayed
	resurveyed bool            // cells have been closed or opened
	confirmed  []planning.Cell // a wait has ended at these stations

	stats Stats
}

// Stats are routing's figures.
type Stats struct {
	Replans, Replaced int // as in model.Counts
	InService         int // robots, at the last step
	Faults            int // times that the passing order had a cycle; always 0
	FaultAt           time.Duration
}

// robot is a member, with what routing keeps of it.
type robot struct {
	roster.Robot
	failures  int           // searches in a row that found no path
	retryAt   planning.Step // no search for it before this step
	jammedAt  planning.Step // 1 + the step since which it has found no way to a place of rest, or 0
	makesWay  bool          // it has a part in untying a knot, so nothing else may give it a path
	aimless   bool          // its path was made for a task that it no longer has
	madeLate  bool          // a delay has pushed its delivery back since it was planned
	lateTried planning.Step // how late it was when a better path was last sought
}

func (r *robot) task() *jobs.Task { return r.Job.Task() }

// New returns a router for a fleet, with its present members and tasks.
func New(fleet *roster.Roster, b *budget.Budget) *Router {
	p := &Router{
		layout: fleet.Layout, settings: fleet.Settings, clock: fleet.Clock, traffic: fleet.Traffic, jobs: fleet.Jobs, budget: b,
		dispatch: dispatch.New(fleet.Layout, fleet.Settings, fleet.Clock, fleet.Jobs, b),
		random:   rand.New(rand.NewPCG(uint64(fleet.Settings.Seed), 0)),
		survey:   newSurvey(fleet.Jobs.Open() > 0), endings: map[planning.Cell]bool{}, rematch: true,
	}
	if p.mode = (&fleetMode{Router: p}); p.settings.Mode == model.Classic {
		p.mode = &classicMode{Router: p}
	}
	for r := range fleet.Each {
		p.Add(r)
	}
	p.ObserveDelays(0, 0)
	return p
}

// Plan is one turn of the token. It works until the budget is spent, and leaves the rest for the next turn.
func (p *Router) Plan() {
	if p.survey.due {
		p.budget.Sparingly(p.takeStock)
	}
	p.mode.turn()
}

// Stats returns routing's figures.
func (p *Router) Stats() Stats { return p.stats }

// Failures returns how many searches in a row have found no path for a robot.
func (p *Router) Failures(robot int) int { return p.robots[robot].failures }

// Add takes a new member.
func (p *Router) Add(r *roster.Robot) {
	if r.ID == len(p.robots) {
		p.robots = append(p.robots, nil)
	}
	p.robots[r.ID], p.size = &robot{Robot: *r}, p.size+1
}

// Remove forgets a member.
func (p *Router) Remove(robot int) { p.robots[robot], p.size = nil, p.size-1 }

// SetInService takes a robot out of service or back into it. Out of service, its path ends with what is released.
func (p *Router) SetInService(robot int, in bool) {
	r := p.robots[robot]
	r.Traffic.SetInService(in)
	r.retryAt, r.failures, r.jammedAt, p.rematch = 0, 0, 0, true
	// The cells that it closed are about to open. Until that is surveyed, they would cut it off from every task.
	p.survey.due = p.survey.due || in && len(r.Traffic.Closed()) > 0
	if !in && r.Traffic.Placed() {
		p.Halt(robot)
	}
}

// Halt ends a robot's path with what is released. In fleet mode, the paths that were to pass there must be mended.
func (p *Router) Halt(robot int) {
	if r := p.robots[robot]; r.Traffic.Shorten() {
		if r.retryAt = 0; p.settings.Mode == model.Fleet {
			p.traffic.Disturb(r.Traffic.Base())
		}
	}
}

// NoteTask takes a task that has just been submitted.
func (p *Router) NoteTask(t *jobs.Task) {
	p.rematch = true
	p.checkCutOff(t)
}

// NoteDelay says that a robot has become late.
func (p *Router) NoteDelay() { p.delayed = true }

// NoteClosures says that the operator has closed or opened cells.
func (p *Router) NoteClosures() { clear(p.endings) }

// Follow brings a robot's path in line with a change of its work.
func (p *Router) Follow(change jobs.Change) {
	p.rematch = p.rematch || change.Kind == jobs.Freed
	if change.Kind == jobs.Unchanged || change.Robot == planning.Nobody {
		return
	}
	r := p.robots[change.Robot]
	if change.Confirmed && p.settings.Mode == model.Fleet {
		p.confirmed = append(p.confirmed, r.Traffic.Base())
	}
	switch change.Kind {
	case jobs.Loaded:
		r.Traffic.ForgetPickup()
		r.task().Notes.Ticket = 0
	case jobs.Turned:
		r.Traffic.ForgetDelivery()
		r.retryAt = 0
	default:
		r.free()
	}
}

// free is for a robot that has lost its task. It keeps its path until it has a better one.
func (r *robot) free() {
	r.Traffic.ForgetStops()
	r.aimless, r.retryAt, r.failures = true, 0, 0
}

// attach gives a task to a robot, and reports it.
func (p *Router) attach(t *jobs.Task, r *robot) {
	p.jobs.Attach(t, r.Job)
	p.jobs.Report(t)
	r.Traffic.Excuse(p.clock.Elapsed())
	r.retryAt, r.failures = 0, 0
}

// count returns the figures of the fleet that dispatch needs.
func (p *Router) count() dispatch.Fleet {
	fleet := dispatch.Fleet{Size: p.size}
	if !p.layout.AnyConfirms() {
		return fleet // the others would not be read
	}
	for r := range p.inService {
		if fleet.InService++; r.task() != nil && p.layout.Confirms(r.task().Goal()) {
			fleet.Bound++
		}
	}
	return fleet
}

func (p *Router) each(yield func(*robot) bool) {
	for _, r := range p.robots {
		if r != nil && !yield(r) {
			return
		}
	}
}

func (p *Router) inService(yield func(*robot) bool) {
	for _, r := range p.robots {
		if r != nil && r.Traffic.InService() && !yield(r) {
			return
		}
	}
}

// beats returns the steps of so many beats.
func (p *Router) beats(n int) planning.Step { return planning.Step(n) * p.clock.Motion.Beat }

func (p *Router) uses(t model.Technique) bool { return p.settings.Without&t == 0 }
