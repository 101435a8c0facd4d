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
		world: w, plans: map[string]model.Plan{}, frontier: map[string]uint64{}, versions: map[string]uint64{},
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
		c.floor.disown(plan)
		c.gone[name] = true
	}
	if r := c.everyone[name]; r != nil {
		r.released = nil
	}
	delete(c.paused, name)
	delete(c.plans, name)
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
		c.noteApproach(plan)
		c.checkPlan(plan)
	}
	for _, plan := range out.Plans {
		if c.byName[plan.Robot] != nil { // it has not been carried off
			c.floor.claim(plan)
		}
	}
}

func sameErrand(a, b model.Waypoint) bool { return a.Task == b.Task && a.Action == b.Action }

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
	c.floor.disown(old)
	released := plan.Waypoints[:plan.Released]
	if r := c.everyone[name]; r != nil {
		if n := len(released); n > 0 && (len(r.released) == 0 || !sameErrand(released[n-1], r.released[len(r.released)-1])) {
			r.askedAt = c.now
		}
		r.released = released
	}
	if r := c.byName[name]; r != nil && old.Released > 0 && (len(released) == 0 || released[0].Index > lastReleased(old)+1) {
		r.withdrawn, r.voidedBy = append(r.withdrawn, old.Waypoints[:old.Released]...), plan.Version
	}
	if len(released) == 0 { // a void plan, for a robot that stands off its path
		return
	}
	if last := released[len(released)-1]; last.Action == model.Pickup {
		c.tasks[last.Task].releasedTo = name
	}
	c.checkToldToFace(name, released[len(released)-1])
	for _, was := range old.Waypoints[:old.Released] {
		kept := func(w model.Waypoint) bool {
			return w.Index == was.Index && w.At == was.At && w.X == was.X && w.Y == was.Y
		}
		if was.Index >= released[0].Index && !slices.ContainsFunc(released, kept) {
			c.fail(ErrRule, "waypoint %d at %v was taken back from %s", was.Index, was.At, name)
		}
	}
	for i, w := range released[1:] {
		switch {
		case w.Index <= c.frontier[name]:
		case c.paused[""] || c.paused[name]:
			c.fail(ErrRule, "%v was released to %s during a pause", w.At, name)
		default:
			c.floor.checkMove(c.everyone[name], released[i], w)
		}
	}
	c.frontier[name] = max(c.frontier[name], lastReleased(plan))
}

// checkToldToFace sees that a waypoint with an action gives its station's heading.
func (c *checker) checkToldToFace(robot string, w model.Waypoint) {
	if w.Action == model.NoAction {
		return
	}
	t := c.tasks[w.Task]
	for _, s := range []planning.Station{t.from, t.to} {
		if s.At == w.At && (w.Face != s.Face || s.Face && turn(w.Yaw, s.Yaw) > rounding) {
			c.fail(ErrRule, "%s is told to face %.2f (%t) at %s, whose heading is %.2f (%t)", robot, w.Yaw, w.Face, s.Name, s.Yaw, s.Face)
		}
	}
}
