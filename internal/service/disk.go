package service

import (
	"errors"
	"fmt"
	"syscall"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/store/journal"
	"github.com/tokenfleet/tokenfleet/model"
)

const retryPeriod = time.Second

// disk is how the journal's disk is doing.
//
// When it is nearly full, new tasks are refused and the work in hand goes on. When a store fails, the
// coordinator has decided things that nobody may be told. It is then replaced by one that starts from
// the journal, as after a crash, and that one does not tick until the disk takes writes again.
type disk struct {
	measured, room bool  // measured once for each batch of requests
	failure        error // of the last store
	tried          time.Duration
	lost           bool // the journal cannot even be read, so there is no way back
}

func (d *disk) code() model.Code {
	if errors.Is(d.failure, syscall.ENOSPC) || errors.Is(d.failure, syscall.EDQUOT) {
		return CodeDiskFull
	}
	return CodeJournalFailed
}

func (s *Service) hasRoom() bool {
	if !s.disk.measured {
		s.disk.measured, s.disk.room = true, s.journal == nil || s.journal.HasRoom()
	}
	return s.disk.room
}

// store reports whether out may be published.
func (s *Service) store(now time.Duration, out model.Output) bool {
	if s.journal == nil || !journal.Needed(out) {
		return true
	}
	began := time.Now()
	err := s.journal.Store(out)
	s.ticks.Stores++
	s.ticks.Storing += time.Since(began)
	if err != nil {
		s.disk.failure, s.disk.tried = err, now
		s.rollBack(out)
	}
	return err == nil
}

// rollBack undoes a tick that could not be stored, and the requests that went into it.
func (s *Service) rollBack(unstored model.Output) {
	counts := s.Counts()
	for _, status := range unstored.Tasks {
		switch status.State {
		case model.Done:
			counts.Done--
			counts.ServiceTime -= status.Finished - status.Submitted
		case model.Cancelled:
			counts.Cancelled--
		case model.Failed:
			counts.Failed--
		}
	}
	if memory, err := s.restore(); err != nil {
		s.disk.failure, s.disk.lost = err, true
	} else {
		s.inherited = counts
		s.recorder.Start(memory)
	}
	for i := range s.pending {
		p := &s.pending[i]
		if p.reply.Status.State != model.Refused {
			p.reply, _ = s.withoutCoordinator(p.request)
		}
	}
}

func (s *Service) retryStore(now time.Duration) {
	d := &s.disk
	if d.failure == nil || d.lost || (now-d.tried).Abs() < retryPeriod {
		return
	}
	if d.tried = now; s.hasRoom() {
		d.failure = s.journal.Store(model.Output{})
	}
}

func (s *Service) diskAlerts() (alerts []model.Alert) {
	makeRoom := fmt.Sprintf("free more than %d MiB on the disk of %s; work then resumes by itself", journal.Reserve>>20, s.options.Journal)
	switch d := &s.disk; {
	case d.failure != nil:
		alert := model.Alert{
			Code: d.code(), Severe: true, Remedy: makeRoom,
			Message: fmt.Sprintf("nothing can be stored, so nothing is released and requests are refused: %v", d.failure),
		}
		if d.lost || errors.Is(d.failure, journal.ErrDamaged) {
			alert.Remedy = "check the disk, then restart the coordinator"
		} else if alert.Code != CodeDiskFull {
			alert.Remedy = "check the disk; the write is tried again every second"
		}
		alerts = append(alerts, alert)
	case s.journal != nil && !s.journal.HasRoom():
		alerts = append(alerts, model.Alert{
			Code: CodeDiskFull, Severe: true, Message: "the journal's disk is full, so new tasks are refused", Remedy: makeRoom,
		})
	}
	if err := s.recorder.Err(); err != nil {
		alerts = append(alerts, model.Alert{
			Code: CodeNotRecording, Message: fmt.Sprintf("recording to %s has stopped: %v", s.options.Record, err),
			Remedy: "the fleet is not affected; mend the cause and restart the coordinator to record again",
		})
	}
	return alerts
}
