package shift

import (
	"math"
	"slices"
	"time"

	"github.com/tokenfleet/tokenfleet/coordinator"
	"github.com/tokenfleet/tokenfleet/internal/fleet"
	"github.com/tokenfleet/tokenfleet/internal/fleet/request"
	"github.com/tokenfleet/tokenfleet/planning"
)

// patience is how long a fleet may go without a pickup, the end of a task or the end of a fault.
const patience = 5 * time.Minute

// checker judges a shift by the robots' true poses and by what the coordinator says. It uses none of the
// coordinator's or the follower's geometry, and sees each message before the link can lose it.
type checker struct {
	*world
	progress time.Duration

	plans    map[string]coordinator.Plan // the newest, of each member
	frontier map[string]uint64           // the highest index ever released under each name
	versions map[string]uint64
	paused   map[string]bool // as acknowledged; "" is the fleet
	closed   map[planning.Point]bool

	tasks  map[string]*taskRecord
	open   int                         // acknowledged and not ended
	loads  map[string]string           // the task on board each robot
	visits map[string][]visit          // where each robot has truly been
	moved  map[string]bool             // robots that were ever moved by force
	gone   map[string]coordinator.Plan // the last plans of removed robots
}

// visit is a stay within a quarter of a cell of its centre.
type visit struct {
	cell        planning.Point
	from, until time.Duration
}

func newChecker(w *world) checker {
	return checker{
		world: w, plans: map[string]coordinator.Plan{}, frontier: map[string]uint64{}, versions: map[string]uint64{},
		paused: map[string]bool{}, closed: map[planning.Point]bool{}, tasks: map[string]*taskRecord{},
		loads: map[string]string{}, visits: map[string][]visit{}, moved: map[string]bool{}, gone: map[string]coordinator.Plan{},
	}
}

// checkFloor measures the true footprints against each other and against the obstacles.
func (c *checker) checkFloor() {
	radius := c.Settings.RobotRadius
	for i, r := range c.robots {
		a := r.body.Pose()
		for _, other := range c.robots[:i] {
			b := other.body.Pose()
			gap := math.Sqrt((a.X-b.X)*(a.X-b.X)+(a.Y-b.Y)*(a.Y-b.Y)) - 2*radius
			if gap < c.result.Clearance {
				c.result.Clearance = gap
			}
			if !(gap > 0) {
				c.fail(ErrContact, "%s at %.2f touches %s at %.2f", r.name, a, other.name, b)
			}
		}
		cell := r.cell()
		x, y := c.Site.Centre(cell)
		aside := math.Sqrt((a.X-x)*(a.X-x) + (a.Y-y)*(a.Y-y))
		if aside < c.Site.CellSize/4 {
			c.noteVisit(r.name, cell)
		}
		inside := aside+radius < c.Site.CellSize/2 && c.Site.Grid.Free(cell)
		if !inside && c.touches(a, radius, func(p planning.Point) bool { return !c.Site.Grid.Free(p) }) {
			c.fail(ErrContact, "%s at %.2f touches an obstacle", r.name, a)
		}
	}
}

func (c *checker) noteVisit(name string, cell planning.Point) {
	visits := c.visits[name]
	if n := len(visits); n > 0 && visits[n-1].cell == cell {
		visits[n-1].until = c.now
	} else {
		c.visits[name] = append(visits, visit{cell, c.now, c.now})
	}
}

// touches reports whether a disc overlaps a cell of some kind.
func (c *checker) touches(centre coordinator.Pose, radius float64, kind func(planning.Point) bool) bool {
	low, high := c.Site.Locate(centre.X-radius, centre.Y-radius), c.Site.Locate(centre.X+radius, centre.Y+radius)
	for p := low; p.Y <= high.Y; p.Y++ {
		for p.X = low.X; p.X <= high.X; p.X++ {
			if !kind(p) {
				continue
			}
			x, y := c.Site.Centre(p)
			half := c.Site.CellSize / 2
			if math.Hypot(max(0, math.Abs(centre.X-x)-half), max(0, math.Abs(centre.Y-y)-half)) < radius {
				return true
			}
		}
	}
	return false
}

// vacant reports whether a robot could be put at a pose without touching
// an obstacle, or a cell that another robot is in, is released or is to start on.
func (c *checker) vacant(r *robot, pose coordinator.Pose) bool {
	return !c.touches(pose, c.Settings.RobotRadius+0.05*c.Site.CellSize, func(p planning.Point) bool {
		for name, plan := range c.plans {
			if name != r.name && slices.ContainsFunc(plan.Waypoints[:plan.Released], func(w coordinator.Waypoint) bool { return w.At == p }) {
				return true
			}
		}
		for _, other := range c.robots {
			if other != r && c.touches(other.body.Pose(), c.Settings.RobotRadius, func(q planning.Point) bool { return q == p }) {
				return true
			}
		}
		return !c.Site.Grid.Free(p) || c.awaited[p] > 0
	})
}

func (c *checker) checkProgress() {
	if c.now-c.progress > patience {
		c.fail(ErrDeadlock, "nothing has been picked up or ended for %v, with %d tasks open", patience, c.open)
	}
}

func (c *checker) checkAlert(a coordinator.Alert) {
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
		c.gone[r.Robot] = c.plans[r.Robot]
		delete(c.paused, r.Robot)
		delete(c.plans, r.Robot)
	case request.KindCancel:
		c.tasks[r.Task.ID].cancelled = true
	case request.KindConfirm:
		t := c.tasks[r.Task.ID]
		t.confirmed[r.Action], t.botched = t.confirmed[r.Action] || r.On, t.botched || !r.On
	}
}

func (c *checker) checkOutput(out fleet.Output) {
	if c.host.free == 0 && slices.ContainsFunc(out.Plans, func(p coordinator.Plan) bool { return lastReleased(p) > c.frontier[p.Robot] }) {
		c.fail(ErrRule, "a release was published while nothing could be stored")
	}
	for _, status := range out.Tasks {
		c.checkStatus(status)
	}
	for _, plan := range out.Plans {
		c.checkPlan(plan)
	}
	for _, plan := range out.Plans {
		c.checkExclusive(plan)
	}
}

func lastReleased(p coordinator.Plan) uint64 {
	if p.Released == 0 {
		return 0
	}
	return p.Waypoints[p.Released-1].Index
}

// checkPlan holds a plan against the robot's earlier ones, across restarts too.
func (c *checker) checkPlan(plan coordinator.Plan) {
	name, old := plan.Robot, c.plans[plan.Robot]
	if plan.Version <= c.versions[name] {
		c.fail(ErrRule, "%s's plan has version %d after %d", name, plan.Version, c.versions[name])
	}
	c.plans[name], c.versions[name] = plan, plan.Version
	released := plan.Waypoints[:plan.Released]
	if len(released) == 0 { // a void plan, for a robot that stands off its path
		return
	}
	for _, was := range old.Waypoints[:old.Released] {
		kept := func(w coordinator.Waypoint) bool { return w.Index == was.Index && w.At == was.At }
		if was.Index >= released[0].Index && !slices.ContainsFunc(released, kept) {
			c.fail(ErrRule, "waypoint %d at %v was taken back from %s", was.Index, was.At, name)
		}
	}
	for i, w := range released[1:] {
		from := released[i].At
		switch {
		case w.Index <= c.frontier[name]:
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

// checkExclusive checks that no two robots may drive into one cell, or one into the cell where another is to stop.
func (c *checker) checkExclusive(plan coordinator.Plan) {
	ahead := func(p coordinator.Plan) []coordinator.Waypoint {
		return p.Waypoints[max(0, min(1, p.Released-1)):p.Released]
	}
	for _, r := range c.robots {
		other, placed := c.plans[r.name]
		if !placed || r.name == plan.Robot {
			continue
		}
		for _, a := range ahead(plan) {
			for _, b := range ahead(other) {
				if a.At == b.At {
					c.fail(ErrRule, "%v is released to both %s and %s", a.At, plan.Robot, r.name)
				}
			}
		}
	}
}
