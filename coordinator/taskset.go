package coordinator

import (
	"cmp"
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/planning"
)

const (
	// remembered is how many ended tasks are kept, to answer repeats.
	remembered = 10_000
	// considered is how many tasks, the most urgent, are looked at when robots are given one.
	considered     = 4096
	overdueUrgency = math.MaxInt64
)

type task struct {
	TaskStatus
	pickup, delivery planning.Cell
	robot            *robot
	proposed         *robot // while tasks are being matched
	since            planning.Step
	serial           int // in the order of submission
	cutOff           bool
	urgency          int64         // its priority, or above all priorities when it is overdue
	length           planning.Step // from pickup to delivery; Manhattan until measured
	measured         bool
	setbacks         int // times that it has changed robots or given way; limited, so that it ends
}

// goal returns where the load is to be put down.
func (t *task) goal() planning.Cell {
	if t.Code == CodeReturning {
		return t.pickup
	}
	return t.delivery
}

// taskSet holds the open tasks, and those that ended last.
type taskSet struct {
	byID   map[string]*task
	order  []*task // by submission; may still hold some that have ended
	open   int
	added  int
	ended  []*task // a ring, oldest at next
	next   int
	urgent []*task

	restored     []*task       // open before a restart, and yet to be given their age
	newestServed planning.Step // when the newest task that a robot has taken was submitted
}

func newTaskSet() taskSet { return taskSet{byID: map[string]*task{}, newestServed: -planning.Forever} }

func (s *taskSet) add(t *task) {
	if len(s.order) > s.open+s.open/4+16 {
		s.order = slices.DeleteFunc(s.order, func(t *task) bool { return t.State.Ended() })
	}
	s.byID[t.Task.ID], s.order = t, append(s.order, t)
	s.open, s.added, t.serial = s.open+1, s.added+1, s.added
}

// remember keeps an ended task in place of the oldest.
func (s *taskSet) remember(t *task) {
	s.byID[t.Task.ID] = t
	if len(s.ended) < remembered {
		s.ended = append(s.ended, t)
		return
	}
	delete(s.byID, s.ended[s.next].Task.ID)
	s.ended[s.next], s.next = t, (s.next+1)%remembered
}

// each yields the open tasks in the order of their submission.
func (s *taskSet) each(yield func(*task) bool) {
	for _, t := range s.order {
		if !t.State.Ended() && !yield(t) {
			return
		}
	}
}

// urgentTasks lists the tasks that may be given out, by priority and then by age.
//
// The oldest few that have waited very long come before all others. Every task
// is one of the oldest in the end, so none starves, and under overload most of
// the fleet still follows the priorities.
func (c *Coordinator) urgentTasks(available func(*task) bool) []*task {
	overdue, ration, patience := 1+len(c.byName)/8, c.newRation(), c.patience()
	list, sorted, least := c.tasks.urgent[:0], true, int64(math.MinInt64)
	keepMostUrgent := func() {
		if !sorted {
			slices.SortStableFunc(list, func(a, b *task) int { return cmp.Compare(b.urgency, a.urgency) })
			c.budget.spend(len(list))
		}
		if sorted = true; len(list) >= considered {
			list, least = list[:considered], list[considered-1].urgency
		}
	}
	for t := range c.tasks.each {
		if t.cutOff || !available(t) || !ration.lists(t) {
			continue
		}
		if t.urgency = int64(t.Task.Priority); overdue > 0 && c.step-t.since > patience {
			t.urgency = overdueUrgency
			overdue--
		}
		// In classic mode, tasks for a station that is taken must not crowd out all the others.
		if t.urgency <= least || c.settings.Mode == Classic && (c.claimed(t.pickup) || c.claimed(t.delivery)) {
			continue
		}
		sorted = sorted && (len(list) == 0 || list[len(list)-1].urgency >= t.urgency)
		if list = append(list, t); len(list) == 2*considered {
			keepMostUrgent()
		}
	}
	c.budget.spend(len(c.tasks.order) / 16)
	keepMostUrgent()
	sorted = !ration.demote(list)
	keepMostUrgent()
	c.tasks.urgent = list
	return list
}
