package traffic

import (
	"slices"
	"time"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/layout"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Errand is what the stops of a plan are for.
type Errand struct {
	Task  string
	Begun bool // the robot has begun its next stop on an earlier plan, so this one does not ask for the action again
}

// Publish returns a new version of the robot's plan, if that has changed.
func (r *Robot) Publish(errand Errand) (plan model.Plan, changed bool) {
	if changed, r.changed = r.changed && r.hasPlan, false; changed {
		r.plan, r.unsaved = r.Draft(r.plan.Version+1, errand), true
	}
	return r.plan, changed
}

// Plan returns the newest plan that was published. It has no waypoints until the robot has been placed.
func (r *Robot) Plan() model.Plan { return r.plan }

// Draft returns the robot's path as a plan.
func (r *Robot) Draft(version uint64, errand Errand) model.Plan {
	l, clock, path := r.traffic.layout, r.traffic.clock, r.Path()
	plan := model.Plan{Robot: r.plan.Robot, Version: version, Waypoints: make([]model.Waypoint, len(path)), Released: r.told}
	at := func(step planning.Step) time.Duration {
		return clock.Now() - clock.Elapsed() + time.Duration(step)*clock.Motion.Step
	}
	move := layout.Move{Yaw: r.heading}
	for i, visit := range path {
		w := &plan.Waypoints[i]
		w.Index, w.At, w.Pose = r.first+uint64(i), l.Point(visit.Cell), l.Centre(visit.Cell)
		w.Yaw, w.Speed, w.Arrival, w.Departure = move.Yaw, move.Speed, at(visit.Enter), at(visit.Enter+visit.Stay)
		if i+1 < len(path) {
			move, _ = r.kind.Move(visit.Cell, path[i+1].Cell)
			w.Departure = at(path[i+1].Enter - r.motion.Move(move.Length, move.Speed))
			w.Arrival = min(w.Arrival, w.Departure)
		}
	}
	stop := func(i int, action model.Action, task string) {
		w := &plan.Waypoints[i]
		if yaw, must := l.Facing(path[i].Cell); must {
			w.Yaw, w.Face = yaw, true
		}
		w.Action, w.Task = action, task
	}
	if len(path) > 0 && r.kind.IsParking(r.Destination()) {
		stop(len(path)-1, model.NoAction, "")
	}
	if r.dropAt != OffPath {
		stop(r.dropAt, model.Deliver, errand.Task)
	}
	if r.pickAt != OffPath {
		stop(r.pickAt, model.Pickup, errand.Task)
	}
	if errand.Begun && r.NextStop() != OffPath {
		plan.Waypoints[r.NextStop()].Action = model.NoAction
	}
	return r.withLead(plan)
}

// withLead puts the robot's way to rejoin before a plan. Those waypoints are named by the pieces that they begin.
func (r *Robot) withLead(plan model.Plan) model.Plan {
	now := r.traffic.clock.Now()
	for _, s := range slices.Backward(r.lead) {
		plan.Waypoints[0].Speed = s.Speed
		w := model.Waypoint{Index: plan.Waypoints[0].Index - 1, At: r.kind.Point(s.Piece), Pose: s.From, Speed: s.Speed, Arrival: now, Departure: now}
		plan.Waypoints, plan.Released = slices.Insert(plan.Waypoints, 0, w), plan.Released+1
	}
	return plan
}

// LeadUntold reports whether the robot has a way to rejoin that no published plan shows yet.
func (r *Robot) LeadUntold() bool {
	return len(r.lead) > 0 && (len(r.plan.Waypoints) == 0 || r.plan.Waypoints[0].Index+uint64(len(r.lead)) != r.first)
}

// Memory is what a Robot needs to carry on after a restart.
type Memory struct {
	Version, First      uint64 // of its newest plan, and of that plan's first waypoint
	Released, Withdrawn []planning.Cell
	Untold              int
	Paused              bool
}

// Memory returns what must be stored. A robot on its way to rejoin is stored as if that plan had been withdrawn.
// Its waypoint alone would send it there in a straight line, off the lanes.
func (r *Robot) Memory() Memory {
	if len(r.lead) > 0 {
		return Memory{Version: r.plan.Version, First: r.freshIndex(), Withdrawn: r.Drivable(), Paused: r.paused}
	}
	return Memory{
		Version: r.plan.Version, First: r.first, Released: r.releasedCells(), Withdrawn: r.withdrawn,
		Untold: r.Released() - r.told, Paused: r.paused,
	}
}

// First returns the index of the first waypoint.
func (r *Robot) First() uint64 { return r.first }

// TakeUnsaved reports whether the robot must be stored again since the last call.
func (r *Robot) TakeUnsaved() (unsaved bool) {
	unsaved, r.unsaved = r.unsaved, false
	return unsaved
}

// Restore sets up a new robot, whose start is given.
func (r *Robot) Restore(m Memory, start planning.Point) error {
	r.plan.Version, r.first, r.paused, r.known, r.unsaved = m.Version, m.First, m.Paused, start, true
	r.withdrawal = withdrawal{withdrawn: m.Withdrawn, voidedBy: m.Version + 1}
	r.hasPlan = len(m.Released)+len(m.Withdrawn) > 0
	if r.changed = r.hasPlan; len(m.Released) == 0 {
		return nil
	}
	r.told = max(1, len(m.Released)-max(0, m.Untold))
	return r.restoreLine(m.Released)
}
