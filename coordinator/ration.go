package coordinator

import (
	"math"

	"github.com/tokenfleet/tokenfleet/planning"
)

// ration keeps stations that ask for confirmation from drawing in the whole fleet. It has two rules.
//
// A station that is slow gets a quarter of the robots before other work does, and more only if they have nothing else to do.
//
// A loaded robot cannot be given other work, and anybody may leave a station. So one robot in eight is a
// reserve, unless it is the only robot. It takes other work first, and delivers to such a station only if no other robot is bound there.
type ration struct {
	c       *Coordinator
	quarter int32
	spare   int // robots that may still be bound for such stations, beyond the reserve
	listed  map[listing]int
	used    map[planning.Cell]int32
}

type listing struct {
	pickup, delivery planning.Cell // NoCell where the station does not ask for confirmation
	priority         int32
}

// demoted is the urgency of a task that gets a robot only if no other task does.
const demoted = math.MinInt32 - 1

func (c *Coordinator) newRation() *ration {
	if c.lockstep {
		return nil
	}
	a := &ration{c: c, listed: map[listing]int{}, used: map[planning.Cell]int32{}}
	working := 0
	for r := range c.eachRobot {
		if !r.inService {
			continue
		}
		if working++; r.task != nil && c.floor.confirm[r.task.goal()] {
			a.spare--
		}
	}
	a.quarter, a.spare = int32(working+3)/4, a.spare+working-min(max(1, working/8), working-1)
	return a
}

func (a *ration) concerns(t *task) bool {
	return a != nil && (a.c.floor.confirm[t.pickup] || a.c.floor.confirm[t.delivery])
}

func (a *ration) needsReserve(t *task) bool {
	return a.concerns(t) && a.c.floor.confirm[t.delivery] && t.State == Waiting && a.spare <= 0
}

// allows reports whether a task may be given to a robot now.
func (a *ration) allows(t *task) bool { return !a.needsReserve(t) || !a.c.claimed(t.delivery) }

// take is allows for a task that is then given to a robot.
func (a *ration) take(t *task) bool {
	if !a.allows(t) {
		return false
	}
	if a.concerns(t) && a.c.floor.confirm[t.delivery] {
		a.spare--
	}
	return true
}

// lists reports whether a task is worth considering. A backlog for one station must not crowd out all other tasks.
func (a *ration) lists(t *task) bool {
	const enough = 64 // beyond one for each robot, so that there is a choice
	if !a.concerns(t) || t.State != Waiting {
		return true
	}
	key := listing{planning.NoCell, t.delivery, t.Task.Priority}
	if !a.c.floor.confirm[t.delivery] {
		key.pickup, key.delivery = t.pickup, planning.NoCell
	}
	a.listed[key]++
	return a.listed[key] <= len(a.c.byName)+enough && a.allows(t)
}

// demote lowers the urgency of the tasks, the most urgent first, that must give way to other work. It reports whether there were any.
func (a *ration) demote(tasks []*task) (some bool) {
	if a == nil {
		return false
	}
	f := &a.c.floor
	for _, t := range tasks {
		if a.concerns(t) && t.State == Assigned { // it is counted again below, in its turn
			a.used[t.pickup]--
			a.used[t.delivery]--
		}
	}
	for _, t := range tasks {
		if !a.concerns(t) {
			continue
		}
		over, limit := a.needsReserve(t), a.quarter
		if t.urgency == overdueUrgency { // or it could starve, if it needs two slow stations
			over, limit = false, limit+1
		}
		for _, cell := range [2]planning.Cell{t.pickup, t.delivery} {
			over = over || f.confirm[cell] && !f.prompt[cell] && f.wanted[cell]-f.dormant[cell]+a.used[cell] >= limit
		}
		if over {
			t.urgency, some = demoted, true
			continue
		}
		a.used[t.pickup]++
		a.used[t.delivery]++
	}
	return some
}
