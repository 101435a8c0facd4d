package service

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/tokenfleet/tokenfleet/coordinator"
	"github.com/tokenfleet/tokenfleet/internal/store/journal"
	"github.com/tokenfleet/tokenfleet/model"
)

// noticePeriod is how long an alert about the start lasts, on the wall clock. Nothing can show that it was dealt with.
const noticePeriod = time.Hour

// Opening says which journal a Service started from.
type Opening struct {
	New         bool   // it knows nothing of earlier coordinators
	RenamedFrom string // the path that it had, if it was that of another site file

	at      time.Time
	notices []model.Alert
}

// Opening returns how the journal was found, for the log.
func (s *Service) Opening() Opening { return s.opening }

func (o *Opening) alerts() []model.Alert {
	if len(o.notices) == 0 || time.Since(o.at) > noticePeriod {
		return nil
	}
	return slices.Clone(o.notices)
}

// DefaultJournal returns the journal's path for a node's namespace and its site parameter.
func DefaultJournal(namespace, site string) (string, error) {
	return journal.DefaultPath(namespace, site)
}

// openJournal opens the journal, and starts the coordinator from it.
func (s *Service) openJournal() (memory model.Memory, err error) {
	path, o := s.options.Journal, &s.opening
	var neighbours []journal.Neighbour
	if !s.options.ExactJournal && journal.AtDefaultPlace(path) {
		if neighbours, err = journal.Neighbours(path, s.site, s.options.JournalOptions); err != nil {
			return memory, err
		}
	}
	source := path
	if _, err := os.Lstat(path); errors.Is(err, fs.ErrNotExist) {
		if source, err = s.forerunner(neighbours); err != nil {
			return memory, err
		}
	}
	if s.journal, err = journal.Open(source, s.site, s.options.JournalOptions); err != nil {
		return memory, err
	}
	if source != path {
		if err := s.journal.Rename(path); err != nil {
			return memory, err
		}
		o.RenamedFrom = source
	}
	if memory, err = s.restore(); err != nil {
		return memory, err
	}
	if o.New, o.at = s.journal.Created(), time.Now(); o.RenamedFrom == "" {
		o.noteNeighbours(path, neighbours)
	}
	if memory.Behind {
		o.noteBehind(path)
	}
	return memory, nil
}

// forerunner chooses the file for a site that has no journal under its own name. The site file may have been
// renamed, so that is the neighbour which fits the site. If none does, it is the new one.
func (s *Service) forerunner(neighbours []journal.Neighbour) (string, error) {
	var fitting []journal.Neighbour
	for _, n := range neighbours {
		if errors.Is(n.Err, journal.ErrLocked) {
			return "", n.Err
		}
		if n.Err != nil || !n.SameGrid {
			continue
		}
		if _, err := coordinator.New(s.site, s.settings, n.Memory); err == nil {
			fitting = append(fitting, n)
		}
	}
	switch {
	case len(fitting) == 0:
		return s.options.Journal, nil
	case len(fitting) > 1 && slices.ContainsFunc(fitting, hasWork):
		// A file's time cannot decide this, since an old copy may have a new time.
		return "", fmt.Errorf("journal %s is missing, and several others fit this site: %s; "+
			"give the right one that name, or make an empty file of that name to start without tasks", s.options.Journal, list(fitting))
	}
	return fitting[0].Path, nil
}

func hasWork(n journal.Neighbour) bool { return len(n.Memory.Tasks) > 0 }

func list(neighbours []journal.Neighbour) string {
	var items []string
	for _, n := range neighbours {
		if n.Err != nil {
			items = append(items, fmt.Sprintf("%s (cannot be read)", n.Path))
		} else {
			items = append(items, fmt.Sprintf("%s (open tasks: %d)", n.Path, len(n.Memory.Tasks)))
		}
	}
	return strings.Join(items, ", ")
}

// noteNeighbours warns of journals that may know more about this fleet than the one in use.
func (o *Opening) noteNeighbours(path string, neighbours []journal.Neighbour) {
	message := "journal %s may be out of date, because a journal of the same floor was written later: %s"
	matters := func(n journal.Neighbour) bool { return n.SameGrid }
	if o.New {
		message = "journal %s is new, and the work in this namespace's other journals will not be done: %s"
		matters = func(n journal.Neighbour) bool { return hasWork(n) || n.Err != nil }
	}
	if neighbours = slices.DeleteFunc(neighbours, func(n journal.Neighbour) bool { return !matters(n) }); len(neighbours) > 0 {
		o.notices = append(o.notices, model.Alert{
			Code: CodeOtherJournal, Message: fmt.Sprintf(message, path, list(neighbours)),
			Remedy: "if that is this fleet's, restart with its site file, or else check the robots' loads and send its open tasks again; " +
				"if it is not, move it to another folder. This warning ends after an hour",
		})
	}
}

func (o *Opening) noteBehind(path string) {
	o.notices = append(o.notices, model.Alert{
		Code: CodeJournalBehind,
		Message: fmt.Sprintf("journal %s had a damaged header, so its last write may be lost: "+
			"the tasks, cancellations, confirmations, pauses, closures and robots that changed in one tick", path),
		Remedy: "send your open tasks again, which is harmless; check the robots' loads, the pauses and the closures; " +
			"check the disk unless the power failed. This warning ends after an hour",
	})
}
