package service

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/service/request"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// pending is a request whose reply waits for the next store.
type pending struct {
	request request.Request
	reply   request.Reply
	answer  func(request.Reply) // nil puts the status in the Output
}

// Submit takes a task from a sender that has no reply channel. Whether it is new, a repeat
// or refused, its status is in the next Output.
func (s *Service) Submit(now time.Duration, task model.Task) {
	s.take(now, request.Submit(task), nil)
}

// Do carries out a request. The next Tick calls answer, exactly once, when the effect is stored or refused.
func (s *Service) Do(now time.Duration, r request.Request, answer func(request.Reply)) {
	if answer == nil {
		answer = func(request.Reply) {}
	}
	s.take(now, r, answer)
}

func (s *Service) take(now time.Duration, r request.Request, answer func(request.Reply)) {
	p := pending{request: r, answer: answer}
	_, known := s.core.Task(r.Task.ID)
	var settled bool
	if !known || s.disk.failure != nil {
		p.reply, settled = s.withoutCoordinator(r)
	}
	if !settled {
		s.recorder.Request(now, r)
		p.reply = r.Apply(s.core, now)
		p.reply.Repeat = known && r.Kind == request.KindSubmit && p.reply.Refusal == nil
	}
	s.pending = append(s.pending, p)
}

// withoutCoordinator answers about a task that only the journal remembers, and refuses what the disk cannot take.
func (s *Service) withoutCoordinator(r request.Request) (reply request.Reply, settled bool) {
	if s.journal == nil {
		return reply, false
	}
	if r.Task.ID != "" {
		status, found, err := s.journal.Task(r.Task.ID)
		switch {
		case err != nil:
			return s.refuse(r, CodeJournalFailed, err.Error()), true
		case found && (status.State.Ended() || r.Kind == request.KindSubmit || r.Kind == request.KindLookup):
			return s.recall(r, status), true
		}
	}
	switch failure := s.disk.failure; {
	case failure != nil && r.Kind == request.KindLookup:
		return r.Refuse(model.CodeUnknownTask, fmt.Sprintf("there is no task %q", r.Task.ID)), true
	case failure != nil:
		return s.refuse(r, s.disk.code(), fmt.Sprintf("nothing can be stored: %v; send it again when that is mended", failure)), true
	case r.Kind == request.KindSubmit && !s.hasRoom():
		return s.refuse(r, CodeDiskFull, "the journal's disk is full; send the task again when there is room"), true
	}
	return reply, false
}

// recall answers from a stored status as the coordinator would.
func (s *Service) recall(r request.Request, status model.TaskStatus) request.Reply {
	var reply request.Reply
	switch id := r.Task.ID; {
	case r.Kind == request.KindSubmit && !s.same(r.Task, status.Task):
		return s.refuse(r, model.CodeIDInUse, fmt.Sprintf("the id %q belongs to another task, from %q to %q; choose a new one",
			id, status.Task.Pickup, status.Task.Delivery))
	case r.Kind == request.KindCancel && status.State != model.Cancelled,
		r.Kind == request.KindUnload && status.Code != model.CodeUnloaded,
		r.Kind == request.KindConfirm && r.On != (status.State == model.Done || status.Code == model.CodeReturned):
		reply = r.Refuse(model.CodeTooLate, fmt.Sprintf("task %q has already ended: %v", id, status.State))
	}
	reply.Status, reply.Repeat = status, r.Kind == request.KindSubmit
	return reply
}

// same reports whether two orders are one, whether they give a station's name or its cell.
func (s *Service) same(a, b model.Task) bool {
	cell := func(name string) string {
		if i := slices.IndexFunc(s.site.Stations, func(s planning.Station) bool { return s.Name == name }); i >= 0 {
			return maps.CellName(s.site.Stations[i].At)
		}
		return strings.ReplaceAll(name, " ", "")
	}
	return a == b || a.Priority == b.Priority && cell(a.Pickup) == cell(b.Pickup) && cell(a.Delivery) == cell(b.Delivery)
}

func (s *Service) refuse(r request.Request, code model.Code, reason string) request.Reply {
	if r.Kind == request.KindSubmit {
		s.inherited.Refused++
	}
	return r.Refuse(code, reason)
}

// answer gives the replies. Those that go in the Output come after its changes, so they are brought up to date.
func (s *Service) answer(out *Output) {
	due := s.pending
	s.pending = nil // an answer may make a new request
	for _, p := range due {
		switch {
		case p.answer != nil:
			p.answer(p.reply)
		case p.reply.Repeat || p.reply.Refusal != nil: // the coordinator puts out a new task by itself
			if newest, ok := s.core.Task(p.request.Task.ID); ok && p.reply.Repeat && s.disk.failure == nil {
				p.reply.Status = newest
			}
			out.Tasks = append(out.Tasks, p.reply.Status)
		}
	}
}
