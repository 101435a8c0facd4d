package soak

import (
	"slices"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/service"
	"github.com/tokenfleet/tokenfleet/internal/service/request"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// checker judges a shift by the robots' true poses and by what the coordinator says. It uses none of the
// coordinator's or the follower's geometry, and sees each message before the link can lose it.
type checker struct {
	*world
	progress, faultEnded time.Duration
	poses                []model.Pose
	owners               []string // by cell: the robot whose newest plan releases it

	plans    map[string]model.Plan // the newest, of each member
	frontier map[string]uint64     // the highest index ever released under each name
	versions map[string]uint64
	paused   map[string]bool // as acknowledged; "" is the fleet
	closed   map[planning.Point]bool

	tasks   map[string]*taskRecord
	ordered []*taskRecord     // those that are acknowledged, in that order
	open    int               // acknowledged and not ended
	loads   map[string]string // the task whose load each robot truly has
	moved   map[string]bool   // robots that were ever moved by force
	gone    map[string]bool   // robots that were removed
}

func newChecker(w *world) checker {
	return checker{
		owners: make([]string, w.Site.Grid.Size()),
		world:  w, plans: map[string]model.Plan{}, frontier: map[string]uint64{}, versions: map[string]uint64{},
		paused: map[string]bool{}, closed: map[planning.Point]bool{}, tasks: map[string]*taskRecord{},
		loads: map[string]string{}, moved: map[string]bool{}, gone: map[string]bool{},
	}
}

func (c *checker) checkAlert(a model.Alert) {
	if c.result.Codes[a.Code]++; a.Message == "" || a.Remedy == "" {
		c.fail(ErrRule, "an alert lacks its message or remedy: %+v", a)
	}
}

// noteRequest learns what the coordinator has agreed to.
func (c *checker) noteRequest(r request.Request, reply request.Reply) {
	if reply.Refusal != nil {
		c.result.Codes[reply.Refusal.Code]++
		return
	}
	switch r.Kind {
	case request.KindSetPaused:
		c.paused[r.Robot] = r.On
	case request.KindSetClosed:
		for _, p := range r.Cells {
			c.closed[p] = r.On
		}
	case request.KindRemoveRobot:
		c.noteRemoval(r.Robot)
	case request.KindCancel:
		c.tasks[r.Task.ID].cancelled = true
	case request.KindUnload:
		c.tasks[r.Task.ID].unloaded = true
	case request.KindConfirm:
		t := c.tasks[r.Task.ID]
		t.confirmed[r.Action], t.botched = t.confirmed[r.Action] || r.On, t.botched || !r.On
	}
}

// noteRemoval learns that a robot is out of the fleet.
func (c *checker) noteRemoval(name string) {
	if plan, member := c.plans[name]; member {
		c.disown(plan)
		c.gone[name] = true
	}
	delete(c.paused, name)
	delete(c.plans, name)
}

func (c *checker) disown(plan model.Plan) {
	for _, w := range plan.Waypoints[:plan.Released] {
		if cell := c.Site.Grid.Cell(w.At); c.owners[cell] == plan.Robot {
			c.owners[cell] = ""
		}
	}
}

func (c *checker) checkOutput(out service.Output) {
	if c.host.free == 0 && slices.ContainsFunc(out.Plans, func(p model.Plan) bool { return lastReleased(p) > c.frontier[p.Robot] }) {
		c.fail(ErrRule, "a release was published while nothing could be stored")
	}
	for _, status := range out.Tasks {
		c.checkStatus(status)
	}
	for _, plan := range out.Plans {
		c.checkAskedOnce(plan)
		c.checkPlan(plan)
	}
	for _, plan := range out.Plans {
		c.checkExclusive(plan)
	}
}

func lastReleased(p model.Plan) uint64 {
	if p.Released == 0 {
		return 0
	}
	return p.Waypoints[p.Released-1].Index
}

// checkPlan holds a plan against the robot's earlier ones, across restarts too.
func (c *checker) checkPlan(plan model.Plan) {
	name, old := plan.Robot, c.plans[plan.Robot]
	if plan.Version <= c.versions[name] {
		c.fail(ErrRule, "%s's plan has version %d after %d", name, plan.Version, c.versions[name])
	}
	c.plans[name], c.versions[name] = plan, plan.Version
	c.disown(old)
	released := plan.Waypoints[:plan.Released]
	if r := c.byName[name]; r != nil && old.Released > 0 && (len(released) == 0 || released[0].Index > lastReleased(old)+1) {
		r.withdrawn, r.voidedBy = append(r.withdrawn, old.Waypoints[:old.Released]...), plan.Version
	}
	if len(released) == 0 { // a void plan, for a robot that stands off its path
		return
	}
	if last := released[len(released)-1]; last.Action == model.Pickup {
		c.tasks[last.Task].releasedTo = name
	}
	for _, was := range old.Waypoints[:old.Released] {
		kept := func(w model.Waypoint) bool { return w.Index == was.Index && w.At == was.At }
		if was.Index >= released[0].Index && !slices.ContainsFunc(released, kept) {
			c.fail(ErrRule, "waypoint %d at %v was taken back from %s", was.Index, was.At, name)
		}
	}
	for i, w := range released[1:] {
		from := released[i].At
		switch {
		case w.Index <= c.frontier[name]:
		case slices.ContainsFunc(c.robots, func(r *robot) bool { return r.name != name && c.overlaps(r.body.Pose(), c.Settings.RobotRadius, w.At) }) && !c.BreakRelease:
			c.fail(ErrRule, "%v was released to %s with another robot in it", w.At, name)
		case c.paused[""] || c.paused[name]:
			c.fail(ErrRule, "%v was released to %s during a pause", w.At, name)
		case c.closed[w.At] && !c.closed[from]: // a robot that is caught in a closed aisle may drive out of it
			c.fail(ErrRule, "%v is closed, and was released to %s", w.At, name)
		case !slices.ContainsFunc([]planning.Direction{0, 1, 2, 3}, func(d planning.Direction) bool {
			return from.Step(d) == w.At && c.Site.Grid.Allows(from, d)
		}):
			c.fail(ErrRule, "%s was released a move from %v to %v, which the site forbids", name, from, w.At)
		}
	}
	c.frontier[name] = max(c.frontier[name], lastReleased(plan))
}

// checkExclusive checks that no cell is released to two robots.
func (c *checker) checkExclusive(plan model.Plan) {
	if c.byName[plan.Robot] == nil {
		return // it has been carried off
	}
	for _, w := range plan.Waypoints[:plan.Released] {
		owner := &c.owners[c.Site.Grid.Cell(w.At)]
		if *owner != "" && *owner != plan.Robot {
			c.fail(ErrRule, "%v is released to both %s and %s", w.At, plan.Robot, *owner)
		}
		*owner = plan.Robot
	}
}
