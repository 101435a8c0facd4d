package coordinator

import (
	"errors"
	"fmt"
	"time"

	"github.com/tokenfleet/tokenfleet/planning"
)

// Lockstep drives a coordinator through the model of the literature: in each
// step, which counts as one second, every robot moves one cell or stays, and
// turns take no time. A robot is released a cell at the moment that it moves,
// so one may follow another closely, while swaps and rotations cannot happen.
type Lockstep struct {
	c       *Coordinator
	due     []*robot
	aimless int // steps in a row in which no robot had a path for a task
	barren  int // steps in a row without a pickup or a delivery
}

// NewLockstep returns a fleet whose robots stand on their starts, at step 0. Robots are numbered in the site's order.
func NewLockstep(site *planning.Site, settings Settings) (*Lockstep, error) {
	c, err := newCoordinator(site, settings, true)
	if err != nil {
		return nil, err
	}
	c.budget.unlimited = settings.Mode == Classic
	for _, robot := range site.Robots {
		r := c.enlist(robot.Name, robot.Start)
		r.inService, r.heading, r.near = true, directionOf(robot.Yaw), nil
		c.token.Place(r.id, []planning.Cell{site.Grid.Cell(robot.Start)}, 0)
	}
	c.step = -1 // so that step 0 is new
	return &Lockstep{c: c}, nil
}

// Submit adds a task at the current step.
func (l *Lockstep) Submit(task Task) TaskStatus { return l.c.submit(task) }

// Step plans, then moves the robots on by one step, but for those that are
// delayed. It returns the changes to tasks, which are valid until the next Submit or Step.
func (l *Lockstep) Step(delayed func(robot int) bool) []TaskStatus {
	c := l.c
	work := max(2*workPerTick, min(lockstepWork*len(c.robots), mostLockstepWork))
	c.budget.earn(work, work)
	c.plan()
	for _, r := range c.robots {
		c.handle(r)
	}
	held := l.move(delayed)
	c.now += time.Second
	c.elapsed = c.now
	for _, r := range c.robots {
		c.handle(r)
	}
	changes := c.out.Tasks
	c.out.Tasks = changes[:0]
	l.watchProgress(changes, held)
	return changes
}

// The planning work that a step may take: per robot, and in all.
const lockstepWork, mostLockstepWork = 120, 180_000

// move reports whether any robot was held up by a delay.
func (l *Lockstep) move(delayed func(robot int) bool) bool {
	c := l.c
	due, driving, late := l.due[:0], 0, 0
	for _, r := range c.robots {
		path := c.token.Path(r.id)
		if r.delayed = len(path) > 1 && delayed(r.id); len(path) > 1 {
			driving++
		}
		switch {
		case r.delayed:
			r.lag += time.Second
			late++
			continue
		case !c.mayGoOn(r):
		case path[1].Enter <= c.step+1:
			due = append(due, r)
		case c.settings.Mode == Fleet:
			c.stand(r, time.Second)
		}
		r.lag = 0
	}
	c.counts.Delays += late
	c.observeDelays(driving, late)
	// Each move may free the cell that another robot is waiting for.
	for moved := true; moved; {
		waiting := due[:0]
		for _, r := range due {
			if c.token.Release(r.id) {
				c.advance(r)
			} else {
				waiting = append(waiting, r)
			}
		}
		due, moved = waiting, len(waiting) < len(due)
	}
	for _, r := range due {
		if c.stand(r, time.Second); !r.blocked && c.settings.Mode == Classic {
			r.blocked = true
			c.counts.Blocked++
		}
	}
	l.due = due
	return late > 0
}

func (l *Lockstep) watchProgress(changes []TaskStatus, delayed bool) {
	working, handling := false, false
	for _, r := range l.c.robots {
		working, handling = working || r.routed(), handling || r.handling
	}
	if !delayed && !handling {
		l.aimless++
		l.barren++
	}
	if working {
		l.aimless = 0
	}
	progress := l.c.tasks.open == 0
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
	c := l.c
	if l.aimless < 500+2*(c.grid.Width()+c.grid.Height()) && l.barren < 1000+4*c.grid.Size() {
		return nil
	}
	var causes []error
	for t := range c.tasks.each {
		causes = append(causes, fmt.Errorf("task %q is stuck: %s", t.Task.ID, l.why(t)))
		if len(causes) == 3 {
			break
		}
	}
	if more := c.tasks.open - len(causes); more > 0 {
		causes = append(causes, fmt.Errorf("and %d more tasks are open", more))
	}
	if flaws := c.flaws(); len(flaws) > 0 {
		causes = append(causes, fmt.Errorf("the site is not well-formed: %s", flaws[0].Message))
	}
	return errors.Join(causes...)
}

func (l *Lockstep) why(t *task) string {
	c := l.c
	if t.robot != nil {
		return fmt.Sprintf("robot %q %s", t.Robot, c.noWay(t.robot))
	}
	why := "no robot can take it"
	for _, r := range c.robots {
		if obstacle := c.inTheWay(r, t); obstacle != "" && (r.failures > 0 || r.id == 0) {
			why = fmt.Sprintf("robot %q finds no way from %v%s", r.name, r.known, obstacle)
		}
	}
	return why
}

// At returns where a robot is.
func (l *Lockstep) At(robot int) planning.Point { return l.c.robots[robot].known }

// Plan returns a robot's path from where it is.
func (l *Lockstep) Plan(robot int) Plan { return l.c.planOf(l.c.robots[robot], 0) }

// Robots returns the state of every robot.
func (l *Lockstep) Robots() []RobotStatus {
	for _, r := range l.c.robots {
		r.pose = l.c.centre(l.c.base(r))
		r.pose.Yaw = yawOf(r.heading)
	}
	return l.c.Robots()
}

// Tasks returns the open tasks in the order of their submission.
func (l *Lockstep) Tasks() []TaskStatus { return l.c.Tasks() }

// Counts returns the fleet's figures. A delay counts if the robot had somewhere to go.
func (l *Lockstep) Counts() Counts { return l.c.Counts() }

// Alerts lists what needs someone's attention now.
func (l *Lockstep) Alerts() []Alert { return l.c.Alerts() }
