package routing

import (
	"github.com/tokenfleet/tokenfleet/coordinator/internal/jobs"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/traffic"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// haste is how many nodes a quick search expands before it settles for a longer path.
const haste = 400

// start returns the step at which a robot is ready in its base.
func (p *Router) start(r *robot) planning.Step {
	if r.Traffic.Released() > 1 {
		return max(p.clock.Step(), r.Traffic.Tail()[0].Enter)
	}
	return p.clock.Step()
}

// query describes the search for a robot's new tail, without any stop yet.
func (p *Router) query(r *robot) planning.Query {
	return planning.Query{Robot: r.ID, Start: p.start(r), Gap: p.clock.Motion.Gap, Turn: p.clock.Motion.Turn}
}

// heading returns the way that a robot faces in its base.
func (p *Router) heading(r *robot) float64 {
	if line := r.Traffic.ReleasedLine(); len(line) > 1 {
		move, _ := r.Kind.Move(line[len(line)-2].Cell, line[len(line)-1].Cell)
		return move.Yaw
	}
	if p.clock.Motion.Lockstep {
		return r.Traffic.Heading()
	}
	return r.Tracker.Pose().Yaw
}

// quickQuery describes a path through the given stops, and on to a resting place that is not among those to avoid.
func (p *Router) quickQuery(r *robot, stops []planning.Stop, avoid []planning.Cell) planning.Query {
	q := p.query(r)
	q.Stops, q.Risk, q.Haste = stops, p.delays.risk, haste
	if len(stops) == 0 || p.goesOn(r, stops, p.uses(model.ShareStations)) {
		q.Rest = p.restingPlace(r, avoid)
	}
	return q
}

// goesOn reports whether a path leads on from its last stop to a resting place. From a station on a through lane it always does.
func (p *Router) goesOn(r *robot, stops []planning.Stop, shared bool) bool {
	last := stops[len(stops)-1].Cell
	return (shared || !r.Kind.MayRest(last)) && !p.endsPath(last)
}

// stops returns what is left of a task for a robot to do, as far as one path may go. It is valid until the next call.
func (p *Router) stops(r *robot, t *jobs.Task) []planning.Stop {
	stops := p.buffer[:0]
	if t.State() != model.Carrying {
		stops = append(stops, planning.Stop{Cell: t.Pickup(), Dwell: r.Job.Dwell(t.Pickup(), model.Pickup)})
		if p.endsPath(t.Pickup()) {
			return stops
		}
	}
	return append(stops, planning.Stop{Cell: t.Goal(), Dwell: r.Job.Dwell(t.Goal(), model.Deliver)})
}

// find runs a search. A robot that is kept waiting gets no path, because nobody knows when it could start.
func (p *Router) find(r *robot, q planning.Query, avoid ...planning.Cell) (planning.Found, bool) {
	if r.Job.KeptWaiting() {
		return planning.Found{}, false
	}
	return r.Traffic.Find(q, p.heading(r), p.budget, avoid...)
}

// adopt makes a tail that was found, with so many stops, a robot's own.
func (p *Router) adopt(r *robot, found planning.Found, stops int) {
	pickAt, dropAt := traffic.OffPath, traffic.OffPath
	if stops > 0 && r.task().State() != model.Carrying {
		pickAt = found.Stops[0]
	}
	if stops > 1 || stops > 0 && r.task().State() == model.Carrying {
		dropAt = found.Stops[stops-1]
	}
	if r.Traffic.Adopt(found.Tail, pickAt, dropAt); stops > 0 {
		r.task().Notes.HeldUpAt = nil
	}
	r.aimless, r.madeLate, r.lateTried, r.jammedAt = false, false, 0, 0
}

// route gives a robot a path that serves its task, if it has one. On failure it keeps the old path.
func (p *Router) route(r *robot, avoid []planning.Cell) bool {
	t := r.task()
	if t == nil {
		return p.park(r, avoid)
	}
	q := p.quickQuery(r, p.stops(r, t), avoid)
	found, ok := p.find(r, q)
	if !ok && q.Risk != nil {
		q.Risk = nil // steering by risk may wait past a gap that the plain search gets through
		found, ok = p.find(r, q)
	}
	if !ok && r.Traffic.Routed() && !r.Kind.MayRest(r.Traffic.Destination()) && p.layout.Rules != nil {
		// Its path ends in a lane, and stops all traffic there. Delays may have used up its gaps, so it may do without them.
		q.Gap = p.clock.Motion.Headway
		found, ok = p.find(r, q)
	}
	if !ok && r.failures >= 2 && q.Rest != nil && p.cramped() {
		q.Rest = makeshift(r, t.Goal(), avoid)
		found, ok = p.find(r, q)
	}
	if ok {
		p.adopt(r, found, len(q.Stops))
		if t.CutOff() {
			p.checkCutOff(t)
		}
	}
	return ok
}

// cramped reports whether there may be too few places of rest in reach.
func (p *Router) cramped() bool {
	return p.traffic.AnyClosed() || p.layout.Rules != nil && len(p.layout.Flaws()) > 0
}

// canPark reports whether a robot has parking that only other robots could keep it from.
func (p *Router) canPark(r *robot) bool {
	return !p.cramped() || len(p.freeParking(r, r.Traffic.Base())) > 0
}

// park sends a robot to the nearest place where it may rest. It keeps its task.
func (p *Router) park(r *robot, avoid []planning.Cell) bool {
	return p.parkWhere(r, p.restingPlace(r, avoid))
}

// parkWhere sends a robot to the nearest cell that rest accepts.
func (p *Router) parkWhere(r *robot, rest func(planning.Cell) bool) bool {
	if r.Traffic.StopReleased() {
		return false
	}
	q := p.quickQuery(r, nil, nil)
	q.Rest = rest
	found, ok := p.find(r, q)
	if ok {
		p.adopt(r, found, 0)
	}
	return ok
}

// mayRest reports whether a robot may end its path in a cell: a station or parking that no other robot needs.
// A robot with a withdrawn plan may not stay where it stands, because only driving shows that it has the new one.
func (p *Router) mayRest(r *robot, cell planning.Cell) bool {
	if !r.Kind.MayRest(cell) || r.Traffic.Barred(cell) || r.Job.WantedByOthers(cell) {
		return false
	}
	return len(r.Traffic.Withdrawn()) == 0 || r.Traffic.Released() > 1 || cell != r.Traffic.Base()
}

func (p *Router) restingPlace(r *robot, avoid []planning.Cell) func(planning.Cell) bool {
	return func(cell planning.Cell) bool { return p.mayRest(r, cell) && !r.Kind.Closes(avoid, cell) }
}

func (p *Router) parkingPlace(r *robot) func(planning.Cell) bool {
	return func(cell planning.Cell) bool { return r.Kind.IsParking(cell) && p.mayRest(r, cell) }
}

// makeshift is where a robot may rest when too few stations and parking cells are in reach and out of the way:
// on its own goal, or wherever no other robot must stop. It is moved aside when it is in the way.
func makeshift(r *robot, goal planning.Cell, avoid []planning.Cell) func(planning.Cell) bool {
	return func(cell planning.Cell) bool {
		return (cell == goal || !r.Job.WantedByOthers(cell)) && !r.Kind.Closes(avoid, cell)
	}
}

// mend finds obstructed robots another way, or halts them, which may obstruct more.
// It reports whether the token is a valid plan again.
func (p *Router) mend(reroute func(*robot) bool) bool {
	for p.traffic.Disturbed() && p.budget.Left() {
		if id := p.traffic.NextObstructed(); id != planning.Nobody && !reroute(p.robots[id]) {
			p.Halt(id)
		}
	}
	return !p.traffic.Disturbed()
}
