package coordinator

import (
	"time"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/budget"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/roster"
	"github.com/tokenfleet/tokenfleet/planning"
)

// The planning work that a step may take: per robot, and in all.
const lockstepWork, mostLockstepWork = 120, 180_000

// Lockstep drives a coordinator through the model of the literature: in each
// step, which counts as one second, every robot moves one cell or stays, and
// turns take no time. A robot is released a cell at the moment that it moves,
// so one may follow another closely, while swaps and rotations cannot happen.
type Lockstep struct {
	c       *Coordinator
	due     []*roster.Robot
	aimless int // steps in a row in which no robot had a path for a task
	barren  int // steps in a row without a pickup or a delivery
}

// NewLockstep returns a fleet whose robots stand on their starts, at step 0. Robots are numbered in the site's order.
// The site must be a grid with one kind of robot.
func NewLockstep(site *planning.Site, settings Settings) (*Lockstep, error) {
	c, err := assemble(site, settings, Memory{}, true)
	if err != nil {
		return nil, err
	}
	for r := range c.fleet.Each {
		r.Traffic.Place(r.Tracker.Joins()[0], r.Tracker.Pose().Yaw)
		r.Traffic.SetInService(true)
	}
	return &Lockstep{c: c}, nil
}

// Submit adds a task at the current step.
func (l *Lockstep) Submit(task Task) TaskStatus { return l.c.submit(task) }

// Step plans, then moves the robots on by one step, but for those that are
// delayed. It returns the changes to tasks, which are valid until the next Submit or Step.
func (l *Lockstep) Step(delayed func(robot int) bool) []TaskStatus {
	c := l.c
	work := max(2*budget.PerTick, min(lockstepWork*c.fleet.Len(), mostLockstepWork))
	c.budget.Earn(work, work)
	c.monitor.Watch()
	c.router.Plan()
	for r := range c.fleet.Each {
		c.handle(r)
	}
	held := l.move(delayed)
	c.fleet.Clock.PassStep()
	for r := range c.fleet.Each {
		c.handle(r)
	}
	changes := c.fleet.Jobs.TakeReports()
	l.watchProgress(changes, held)
	return changes
}

// move reports whether any robot was held up by a delay.
func (l *Lockstep) move(delayed func(robot int) bool) bool {
	c := l.c
	due, driving, late, classic := l.due[:0], 0, 0, c.fleet.Settings.Mode == Classic
	for r := range c.fleet.Each {
		path := r.Traffic.Path()
		if len(path) > 1 {
			driving++
		}
		r.Tracker.SetDelayed(len(path) > 1 && delayed(r.ID))
		switch {
		case r.Tracker.Delayed():
			late++
		case !r.Traffic.GoesOn():
		case path[1].Enter <= c.fleet.Clock.Step()+1:
			due = append(due, r)
		case !classic:
			r.Traffic.Stand(time.Second)
		}
	}
	c.delays += late
	c.router.ObserveDelays(driving, late)
	// Each move may free the cell that another robot is waiting for.
	for moved := true; moved; {
		waiting := due[:0]
		for _, r := range due {
			if !r.Traffic.Move() {
				waiting = append(waiting, r)
			}
		}
		due, moved = waiting, len(waiting) < len(due)
	}
	for _, r := range due {
		if r.Traffic.Stand(time.Second); classic {
			r.Traffic.SetBlocked(true)
		}
	}
	l.due = due
	return late > 0
}

func (l *Lockstep) watchProgress(changes []TaskStatus, delayed bool) {
	working, handling := false, false
	for r := range l.c.fleet.Each {
		working, handling = working || r.Traffic.Routed(), handling || r.Job.Handling()
	}
	if !delayed && !handling {
		l.aimless++
		l.barren++
	}
	if working {
		l.aimless = 0
	}
	progress := l.c.fleet.Jobs.Open() == 0
	for _, t := range changes {
		progress = progress || t.State >= Carrying
	}
	if progress {
		l.aimless, l.barren = 0, 0
	}
}

// Stuck says which task or robot is stuck and why, once the fleet has gone
// without progress for far longer than any task takes. Delays do not count.
func (l *Lockstep) Stuck() error {
	if floor := l.c.fleet.Layout; l.aimless < 500+2*floor.Across() && l.barren < 1000+4*floor.Size() {
		return nil
	}
	return l.c.monitor.Explain()
}

// At returns where a robot is.
func (l *Lockstep) At(robot int) planning.Point { return l.c.fleet.Numbered(robot).Traffic.Known() }

// Plan returns a robot's path from where it is.
func (l *Lockstep) Plan(robot int) Plan {
	r := l.c.fleet.Numbered(robot)
	return r.Traffic.Draft(0, r.Errand())
}

// Robots returns the state of every robot.
func (l *Lockstep) Robots() []RobotStatus {
	list := l.c.Robots()
	for r := range l.c.fleet.Each {
		list[r.ID].Pose = l.c.fleet.Layout.Centre(r.Traffic.Base())
		list[r.ID].Yaw = r.Traffic.Heading()
	}
	return list
}

// Tasks returns the open tasks in the order of their submission.
func (l *Lockstep) Tasks() []TaskStatus { return l.c.Tasks() }

// Counts returns the fleet's figures. A delay counts if the robot had somewhere to go.
func (l *Lockstep) Counts() Counts { return l.c.Counts() }

// Alerts lists what needs someone's attention now.
func (l *Lockstep) Alerts() []Alert { return l.c.Alerts() }
