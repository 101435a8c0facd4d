package coordinator

import (
	"time"

	"github.com/tokenfleet/tokenfleet/planning"
)

// Nobody knows when a confirmation will come, so a station that asks for one must not hold up other work.
const (
	// promptConfirmation is how long, after the dwell time, plans count on a robot's leaving the station.
	promptConfirmation = 5 * time.Second
	// patientConfirmation is how long it waits there before the station counts as unattended.
	patientConfirmation = time.Minute
)

func (c *Coordinator) awaitsConfirmation(r *robot) bool {
	return r.handling && !r.confirmed && !c.lockstep && c.floor.stations[c.base(r)].Confirm
}

// overdue returns how long a robot has waited for a confirmation beyond the dwell time.
func (c *Coordinator) overdue(r *robot) time.Duration {
	if !c.awaitsConfirmation(r) {
		return 0
	}
	return c.elapsed - r.handlingSince - c.floor.stations[c.base(r)].Dwell
}

func (c *Coordinator) keptWaiting(r *robot) bool { return c.overdue(r) > promptConfirmation }

// unattended takes a robot out of service, which closes its station, so that tasks which need it wait without a robot.
func (c *Coordinator) unattended(r *robot) bool { return c.overdue(r) > patientConfirmation }

// endPathAtStation has others stop queueing behind a robot that is kept waiting.
func (c *Coordinator) endPathAtStation(r *robot) {
	delete(c.floor.prompt, c.base(r))
	c.halt(r)
}

// ration limits how many robots work for each station that asks for confirmation, since a loaded robot
// cannot be given other work. It is a quarter of the fleet. Where the last confirmation was prompt,
// any number may come to pick up, and three quarters to deliver.
type ration struct {
	c       *Coordinator
	quarter int32
	taken   map[planning.Cell]int32
}

func (c *Coordinator) newRation() *ration {
	if c.lockstep || !c.floor.confirms {
		return nil
	}
	return &ration{c, int32(c.floor.working+3) / 4, map[planning.Cell]int32{}}
}

// allows reports whether a task may have a robot. One that is overdue may go one over, so that it cannot starve.
func (a *ration) allows(t *task, overdue bool) bool {
	if a == nil || t.State != Waiting {
		return true
	}
	f := &a.c.floor
	for _, cell := range [2]planning.Cell{t.pickup, t.delivery} {
		users, limit := f.wanted[cell], a.quarter
		if f.prompt[cell] {
			users, limit = f.claimed[cell], int32(f.working)-a.quarter
		}
		if limit = max(limit, 1); overdue {
			limit++
		}
		if f.stations[cell].Confirm && (cell == t.delivery || !f.prompt[cell]) && users-f.dormant[cell]+a.taken[cell] >= limit {
			return false
		}
	}
	return true
}

// take is allows for a task that is then offered to the robots, and counts against the later ones.
func (a *ration) take(t *task, overdue bool) bool {
	if !a.allows(t, overdue) {
		return false
	}
	if a != nil && t.State == Waiting {
		if a.taken[t.delivery]++; !a.c.floor.prompt[t.pickup] {
			a.taken[t.pickup]++
		}
	}
	return true
}
