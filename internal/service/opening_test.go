package service

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/service/request"
	"github.com/tokenfleet/tokenfleet/internal/store/journal"
	"github.com/tokenfleet/tokenfleet/internal/store/recording"
	"github.com/tokenfleet/tokenfleet/internal/testkit"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func alertOf(alerts []model.Alert, code model.Code) string {
	if i := slices.IndexFunc(alerts, func(a model.Alert) bool { return a.Code == code && !a.Severe && a.Remedy != "" }); i >= 0 {
		return alerts[i].Message
	}
	return ""
}

func TestATornHeaderIsAWarningAndTheWorkGoesOn(t *testing.T) {
	for page := range int64(2) {
		options := journalled(t)
		options.Record = options.Journal + ".rec"
		r := start(t, options)
		r.ask(request.Submit(order("old")))
		r.runUntil(t, "old", model.Carrying)
		check(t, r.Close())
		file := testkit.Must(os.OpenFile(options.Journal, os.O_WRONLY, 0))
		testkit.Must(file.WriteAt(make([]byte, 512), page*4096))
		check(t, file.Close())

		r.Service = testkit.Must(Open(corridor(), model.Defaults(), options))
		r.runUntil(t, "old", model.Done)
		if !strings.Contains(alertOf(r.Alerts(), CodeJournalBehind), options.Journal) {
			t.Errorf("page %d: the alerts are %+v", page, r.Alerts())
		}
		if r.opening.at = r.opening.at.Add(-noticePeriod - time.Second); r.alerted(CodeJournalBehind) {
			t.Error("the warning never ends")
		}
		if r.restart(t); r.alerted(CodeJournalBehind) {
			t.Error("the next start warns again")
		}
		for _, run := range testkit.Must(recording.Replay(t.Context(), options.Record, func(*recording.Run, recording.Frame) {})) {
			check(t, run.Mismatch)
		}
	}
}

// namespace runs site files one after another, with the default journal.
type namespace struct {
	t     *testing.T
	clock time.Time // stands in for the files' times, which are too coarse for a test
}

func newNamespace(t *testing.T) *namespace {
	t.Setenv("ROS_HOME", t.TempDir())
	return &namespace{t, time.Now().Add(-time.Hour)}
}

func placeOf(file string) Options {
	return Options{Journal: testkit.Must(DefaultJournal("/north", file)), JournalOptions: journal.Options{SimulatedDisk: func() int64 { return 1 << 40 }}}
}

// life is how a coordinator started.
type life struct {
	Opening
	open    int
	warning string
}

// run starts a coordinator, gives it the tasks, and stops it.
func (n *namespace) run(options Options, site *planning.Site, tasks ...string) life {
	n.t.Helper()
	s, err := Open(site, model.Defaults(), options)
	check(n.t, err)
	l := life{s.Opening(), len(s.Tasks()), alertOf(s.Alerts(), CodeOtherJournal)}
	for _, id := range tasks {
		s.Submit(0, order(id))
	}
	s.Tick(0)
	n.clock = n.clock.Add(time.Minute)
	check(n.t, errors.Join(s.Close(), os.Chtimes(options.Journal, n.clock, n.clock)))
	return l
}

func exactly(options Options) Options {
	options.ExactJournal = true
	return options
}

func TestARenamedSiteFileKeepsItsJournal(t *testing.T) {
	n := newNamespace(t)
	if l := n.run(placeOf("hall.yaml"), corridor(), "a"); !l.New || l.warning != "" {
		t.Errorf("at first: %+v", l)
	}
	if l := n.run(placeOf("hall-v2.yaml"), corridor(), "b"); l.New || l.open != 1 || l.RenamedFrom != placeOf("hall").Journal || l.warning != "" {
		t.Errorf("renamed: %+v", l)
	}
	if l := n.run(placeOf("hall.yaml"), corridor()); l.open != 2 || l.RenamedFrom != placeOf("hall-v2").Journal || l.warning != "" {
		t.Errorf("renamed back: %+v", l)
	}
}

func TestOtherSitesKeepTheirOwnJournals(t *testing.T) {
	for name, change := range map[string]func(*planning.Site){
		"another grid":   func(s *planning.Site) { s.Grid.Block(planning.Point{X: 7, Y: 1}) },
		"other stations": func(s *planning.Site) { s.Stations[0].Name = "dock" },
	} {
		n, yard := newNamespace(t), corridor()
		change(yard)
		n.run(placeOf("hall.yaml"), corridor(), "a")
		if l := n.run(placeOf("yard.yaml"), yard); !l.New || l.open != 0 || !strings.Contains(l.warning, "hall.journal (open tasks: 1)") {
			t.Errorf("%s: %+v", name, l)
		}
		if l := n.run(placeOf("hall.yaml"), corridor()); l.New || l.open != 1 || (l.warning != "") != (name == "other stations") {
			t.Errorf("back from %s: %+v", name, l)
		}
	}
}

func TestOnlyADefaultJournalOfTheSameNamespaceIsTakenOver(t *testing.T) {
	n, outside := newNamespace(t), t.TempDir()
	n.run(placeOf("hall"), corridor(), "a")
	n.run(Options{Journal: filepath.Join(outside, "a.journal")}, corridor(), "a")
	for _, options := range []Options{
		exactly(placeOf("given")), {Journal: testkit.Must(DefaultJournal("/", "hall"))}, {Journal: filepath.Join(outside, "b.journal")},
	} {
		if l := n.run(options, corridor()); !l.New || l.warning != "" {
			t.Errorf("%s: %+v", options.Journal, l)
		}
	}
}

func TestSeveralJournalsOfOneGrid(t *testing.T) {
	n := newNamespace(t)
	n.run(exactly(placeOf("z")), corridor())
	n.run(exactly(placeOf("a")), corridor())
	n.run(placeOf("z"), corridor())
	if l := n.run(placeOf("b"), corridor(), "task"); l.RenamedFrom != placeOf("z").Journal {
		t.Errorf("with no work in any, it must take the newest: %+v", l)
	}
	_, err := Open(corridor(), model.Defaults(), placeOf("c"))
	if _, missing := os.Stat(placeOf("c").Journal); err == nil || missing == nil ||
		!strings.Contains(err.Error(), "b.journal (open tasks: 1)") || !strings.Contains(err.Error(), "a.journal (open tasks: 0)") {
		t.Errorf("with work in one, it must ask, and make no file: %v", err)
	}
	if l := n.run(placeOf("a"), corridor()); l.open != 0 || !strings.Contains(l.warning, "written later: "+placeOf("b").Journal) {
		t.Errorf("with an older one of its own: %+v", l)
	}
	check(t, os.WriteFile(placeOf("c").Journal, nil, 0o644))
	if l := n.run(placeOf("c"), corridor()); !l.New || !strings.Contains(l.warning, "b.journal") {
		t.Errorf("with an empty file: %+v", l)
	}
}

func TestANeighbourThatCannotBeReadIsNamed(t *testing.T) {
	n := newNamespace(t)
	running := testkit.Must(Open(corridor(), model.Defaults(), placeOf("hall")))
	if _, err := Open(corridor(), model.Defaults(), placeOf("hall-v2")); !errors.Is(err, journal.ErrLocked) {
		t.Errorf("beside a running coordinator: %v", err)
	}
	check(t, errors.Join(running.Close(), os.Truncate(placeOf("hall").Journal, 9000)))
	if l := n.run(placeOf("hall-v2"), corridor()); !l.New || !strings.Contains(l.warning, "hall.journal (cannot be read)") {
		t.Errorf("beside a damaged journal: %+v", l)
	}
}
