package dispatch

import (
	"github.com/tokenfleet/tokenfleet/coordinator/internal/jobs"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Ration keeps stations that ask for confirmation from drawing in the whole fleet. It has two rules.
//
// A station that is slow gets a quarter of the robots before other work does. It gets more only if they have nothing else to do.
//
// A loaded robot cannot be given other work, and the person at a station may leave. So one robot in eight is a reserve,
// unless it is the only robot. It takes other work first, and delivers to such a station only if no other robot is bound there.
//
// A nil Ration allows everything.
type Ration struct {
	*Dispatcher
	fleet  Fleet
	spare  int // robots that may still be bound for such stations, beyond the reserve
	listed map[listing]int
}

type listing struct {
	pickup, delivery planning.Cell // NoCell where the station does not ask for confirmation
	priority         int32
}

// Ration returns the ration for one round of giving out tasks.
func (d *Dispatcher) Ration(fleet Fleet) *Ration {
	if !d.layout.AnyConfirms() {
		return nil
	}
	reserve := min(max(1, fleet.InService/8), fleet.InService-1)
	return &Ration{Dispatcher: d, fleet: fleet, spare: fleet.InService - reserve - fleet.Bound, listed: map[listing]int{}}
}

// Take reports whether a waiting task may be given to a robot now, and counts that robot if so.
func (a *Ration) Take(t *jobs.Task) bool {
	if !a.allows(t) {
		return false
	}
	if a != nil && a.layout.Confirms(t.Goal()) {
		a.spare--
	}
	return true
}

func (a *Ration) concerns(t *jobs.Task) bool {
	return a != nil && (a.layout.Confirms(t.Pickup()) || a.layout.Confirms(t.Goal()))
}

func (a *Ration) needsReserve(t *jobs.Task) bool {
	return a != nil && a.layout.Confirms(t.Goal()) && t.State() == model.Waiting && a.spare <= 0
}

func (a *Ration) allows(t *jobs.Task) bool { return !a.needsReserve(t) || !a.jobs.Claimed(t.Goal()) }

// lists reports whether a task is worth considering. A backlog for one station must not crowd out all other tasks.
func (a *Ration) lists(t *jobs.Task) bool {
	const enough = 64 // beyond one for each robot, so that there is a choice
	if !a.concerns(t) || t.State() != model.Waiting {
		return true
	}
	key := listing{planning.NoCell, t.Goal(), t.Priority()}
	if !a.layout.Confirms(t.Goal()) {
		key.pickup, key.delivery = t.Pickup(), planning.NoCell
	}
	a.listed[key]++
	return a.listed[key] <= a.fleet.Size+enough && a.allows(t)
}

// demote lowers the urgency of the candidates that must give way to other work. It reports whether there were any.
func (a *Ration) demote(candidates []Candidate) (some bool) {
	if a == nil {
		return false
	}
	// The stops that each station would gain or lose. A task that has a robot is counted again in its turn.
	change := map[planning.Cell]int32{}
	for _, c := range candidates {
		if a.concerns(c.Task) && c.State() == model.Assigned {
			change[c.Pickup()]--
			change[c.Goal()]--
		}
	}
	for i, c := range candidates {
		if !a.concerns(c.Task) {
			continue
		}
		over, limit := a.needsReserve(c.Task), int32(a.fleet.InService+3)/4
		if c.urgency == overdue { // or it could starve, if it needs two slow stations
			over, limit = false, limit+1
		}
		for _, cell := range [2]planning.Cell{c.Pickup(), c.Goal()} {
			over = over || a.layout.Confirms(cell) && !a.jobs.Prompt(cell) && a.jobs.Wanted(cell)+change[cell] >= limit
		}
		if over {
			candidates[i].urgency, some = demoted, true
			continue
		}
		change[c.Pickup()]++
		change[c.Goal()]++
	}
	return some
}
