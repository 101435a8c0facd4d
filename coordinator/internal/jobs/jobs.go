// Package jobs keeps the tasks: which are open, which robot has each, and how far it has come.
// It knows nothing of paths. Where a change matters to a robot's path, it says so with a Change.
package jobs

import (
	"slices"
	"time"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/layout"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/timing"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// remembered is how many ended tasks are kept, to answer repeats.
const remembered = 10_000

// Jobs holds the open tasks, and those that ended last.
type Jobs struct {
	layout *layout.Layout
	clock  *timing.Clock
	limit  int // of open tasks

	byID        map[string]*Task
	order       []*Task // by submission; may still hold some that have ended
	open, added int
	ended       []*Task // a ring, oldest at next
	next        int

	restored     []*Task       // open before a restart, and yet to be given their age
	newestServed planning.Step // when the newest task that a robot has taken was submitted
	servedAt     time.Duration
	demand

	counts  model.Counts
	changes []model.TaskStatus
}

// Change is what a robot's path must follow.
type Change struct {
	Kind  Kind
	Robot int // or Nobody, for a task that had none
	// Confirmed is set if the robot had waited for a confirmation, and is done at that station.
	Confirmed bool
}

// Kind is a kind of Change.
type Kind uint8

// The kinds.
const (
	Unchanged Kind = iota
	Loaded         // the robot has made its pickup
	Turned         // it must take its load back
	Freed          // it no longer has its task
)

// New returns an empty set, which takes up to limit open tasks.
func New(l *layout.Layout, clock *timing.Clock, limit int) *Jobs {
	return &Jobs{
		layout: l, clock: clock, limit: limit, byID: map[string]*Task{}, newestServed: -planning.Forever,
		demand: newDemand(l.Size()),
	}
}

// Task returns an open task or one of the last that ended, or nil.
func (j *Jobs) Task(id string) *Task { return j.byID[id] }

// Open returns the number of open tasks.
func (j *Jobs) Open() int { return j.open }

// Listed returns how many tasks Each must look at.
func (j *Jobs) Listed() int { return len(j.order) }

// Each yields the open tasks in the order of their submission.
func (j *Jobs) Each(yield func(*Task) bool) {
	for _, t := range j.order {
		if !t.status.State.Ended() && !yield(t) {
			return
		}
	}
}

// Statuses returns the open tasks in the order of their submission, after those that have ended if they are wanted.
func (j *Jobs) Statuses(ended bool) []model.TaskStatus {
	list := make([]model.TaskStatus, 0, j.open)
	if ended {
		for _, t := range slices.Concat(j.ended[j.next:], j.ended[:j.next]) {
			list = append(list, t.status)
		}
	}
	for t := range j.Each {
		list = append(list, t.status)
	}
	return list
}

// Counts returns the figures of the tasks that have ended or were refused.
func (j *Jobs) Counts() model.Counts { return j.counts }

// ServedAt returns when a robot last spent its dwell time at a station, or finished there.
func (j *Jobs) ServedAt() time.Duration { return j.servedAt }

// PassedOver reports whether a robot has taken a task that is newer than the given one.
func (j *Jobs) PassedOver(t *Task) bool { return t.since < j.newestServed }

// Report puts out a task's status. Every method does that by itself, except Attach and Detach.
func (j *Jobs) Report(t *Task) { j.changes = append(j.changes, t.status) }

// TakeReports returns the statuses that were put out since the last call.
func (j *Jobs) TakeReports() (changes []model.TaskStatus) {
	changes, j.changes = j.changes, nil
	return changes
}

func (j *Jobs) add(t *Task) {
	if len(j.order) > j.open+j.open/4+16 {
		j.order = slices.DeleteFunc(j.order, func(t *Task) bool { return t.status.State.Ended() })
	}
	j.byID[t.ID()], j.order = t, append(j.order, t)
	j.open, j.added, t.serial = j.open+1, j.added+1, j.added
	j.awaited[t.delivery]++
}

// remember keeps an ended task in place of the oldest.
func (j *Jobs) remember(t *Task) {
	j.byID[t.ID()] = t
	if len(j.ended) < remembered {
		j.ended = append(j.ended, t)
		return
	}
	delete(j.byID, j.ended[j.next].ID())
	j.ended[j.next], j.next = t, (j.next+1)%remembered
}

// Attach gives a waiting task to a robot that has none. The caller reports it.
func (j *Jobs) Attach(t *Task, r *Robot) { j.attach(t, r, model.Assigned) }

func (j *Jobs) attach(t *Task, r *Robot, state model.TaskState) {
	t.status.State, t.status.Robot, t.robot, r.task = state, r.name, r, t
	j.newestServed = max(j.newestServed, t.since)
	j.want(t, 1)
}

// Detach takes a task from its robot, and lets it wait again. The caller reports it.
func (j *Jobs) Detach(t *Task) Change {
	r := t.robot
	j.want(t, -1)
	r.endVisit()
	r.task = nil
	t.status.State, t.status.Robot, t.robot = model.Waiting, "", nil
	return Change{Kind: Freed, Robot: r.id}
}

// Unassign is Detach with its report.
func (j *Jobs) Unassign(t *Task) Change {
	defer j.Report(t)
	return j.Detach(t)
}

func (j *Jobs) end(t *Task, state model.TaskState, code model.Code, reason string) Change {
	change, s := Change{Kind: Freed, Robot: planning.Nobody}, &t.status
	name := s.Robot
	if t.robot != nil {
		change = j.Detach(t)
	}
	s.State, s.Robot, s.Code, s.Reason, s.Finished = state, name, code, reason, j.clock.Now()
	j.awaited[t.delivery]--
	j.open--
	j.remember(t)
	switch state {
	case model.Done:
		j.counts.Done++
		j.counts.ServiceTime += max(0, s.Finished-s.Submitted)
	case model.Cancelled:
		j.counts.Cancelled++
	default:
		j.counts.Failed++
	}
	j.Report(t)
	return change
}

// SetCutOff says whether any robot has a way for a task.
func (j *Jobs) SetCutOff(t *Task, cutOff bool) {
	if cutOff == t.cutOff {
		return
	}
	if t.cutOff = cutOff; t.Returning() {
		return
	}
	t.status.Code, t.status.Reason = "", ""
	if cutOff {
		t.status.Code = model.CodeCutOff
		t.status.Reason = "closed cells, or a robot that is out of service or waits for a confirmation, are in the way"
	}
	j.Report(t)
}
