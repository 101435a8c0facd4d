package jobs

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// maxText is the longest id, station or robot name, or reason, in bytes.
const maxText = 256

// Submit returns a new task for an order. For a repeat or a refusal it returns only a status.
func (j *Jobs) Submit(order model.Task) (*Task, model.TaskStatus) {
	known := j.byID[order.ID]
	if known != nil && j.same(known.status.Task, order) {
		return nil, known.status
	}
	t, refusal := j.newTask(order)
	switch {
	case known != nil:
		was := known.status.Task
		refusal = model.Refuse(model.CodeIDInUse, "the id %q belongs to the task from %q to %q with priority %d; give this one another",
			order.ID, was.Pickup, was.Delivery, was.Priority)
	case refusal == nil && j.open >= j.limit:
		refusal = model.Refuse(model.CodeQueueFull, "%d tasks are open, which is max_tasks; send it again later", j.open)
	}
	now := j.clock.Now()
	if refusal != nil {
		j.counts.Refused++
		return nil, model.TaskStatus{Task: order, State: model.Refused, Code: refusal.Code, Reason: refusal.Reason, Submitted: now, Finished: now}
	}
	t.status.Submitted = now
	j.add(t)
	j.Report(t)
	return t, t.status
}

// same reports whether two orders are one, however their stations are spelt.
func (j *Jobs) same(a, b model.Task) bool {
	one := func(a, b string) bool {
		cellA, okA := j.layout.Station(a)
		cellB, okB := j.layout.Station(b)
		return a == b || okA && okB && cellA == cellB
	}
	return a.Priority == b.Priority && one(a.Pickup, b.Pickup) && one(a.Delivery, b.Delivery)
}

func (j *Jobs) newTask(order model.Task) (*Task, *model.Refusal) {
	if strings.TrimSpace(order.ID) == "" || len(order.ID) > maxText || !utf8.ValidString(order.ID) {
		return nil, model.Refuse(model.CodeInvalid, "a task needs an id of 1 to %d bytes of UTF-8", maxText)
	}
	var cells [2]planning.Cell
	for i, name := range [2]string{order.Pickup, order.Delivery} {
		role := [2]string{"pickup", "delivery"}[i]
		cell, ok := j.layout.Station(name)
		if !ok || len(name) > maxText {
			remedy := "give a station's name"
			if j.layout.Site.Grid != nil {
				remedy += `, or its cell as "12,7"`
			}
			return nil, model.Refuse(model.CodeUnknownStation, "the %s %.64q is no station of this site; %s", role, name, remedy)
		}
		if cells[i] = cell; j.layout.KindFor(cell, cell) == nil {
			return nil, model.Refuse(model.CodeUnreachable, "no robot can drive to the %s %q and back; open a way in the site", role, name)
		}
	}
	if j.layout.KindFor(cells[0], cells[1]) == nil {
		return nil, model.Refuse(model.CodeUnreachable, "no way leads from %q to %q and back; open one in the site", order.Pickup, order.Delivery)
	}
	return &Task{
		status: model.TaskStatus{Task: order}, pickup: cells[0], delivery: cells[1],
		since: j.clock.Step(), Notes: Notes{Length: j.layout.Apart(cells[0], cells[1]) * j.clock.Motion.Beat},
	}, nil
}

// Restore takes a task from before a restart. The robot is the one that the status names, or nil if that has gone.
func (j *Jobs) Restore(status model.TaskStatus, r *Robot) error {
	if j.byID[status.Task.ID] != nil {
		return errors.New("it is listed twice")
	}
	if status.State.Ended() {
		j.remember(&Task{status: status})
		return nil
	}
	t, refusal := j.newTask(status.Task)
	if refusal != nil {
		return refusal
	}
	t.status, t.cutOff = status, status.Code == model.CodeCutOff
	j.add(t)
	j.restored = append(j.restored, t)
	switch {
	case status.State == model.Waiting:
	case r != nil && r.task == nil:
		j.attach(t, r, status.State)
	case status.State == model.Carrying:
		j.end(t, model.Failed, model.CodeRobotRemoved, fmt.Sprintf("robot %q has the load, and is no longer in the fleet", status.Robot))
	default:
		t.status.State, t.status.Robot = model.Waiting, ""
		j.Report(t)
	}
	return nil
}

// AgeRestored gives the restored tasks the age that they had, once the caller's clock is known.
func (j *Jobs) AgeRestored() {
	const oldest = 1 << 20 // steps, for times from another clock
	if j.clock.Now() <= 0 || j.restored == nil {
		return
	}
	for _, t := range j.restored {
		t.since = j.clock.Step() - planning.Step(min(max(0, j.clock.Now()-t.status.Submitted)/j.clock.Motion.Step, oldest))
	}
	j.restored, j.newestServed = nil, -planning.Forever
}
