// Package service runs a coordinator together with its journal and its recorder. It does not depend on ROS.
// It guarantees that a change is stored before it is acknowledged or published.
package service

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tokenfleet/tokenfleet/coordinator"
	"github.com/tokenfleet/tokenfleet/internal/sites/places"
	"github.com/tokenfleet/tokenfleet/internal/store/journal"
	"github.com/tokenfleet/tokenfleet/internal/store/recording"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Codes of the refusals and alerts that a Service adds to the coordinator's.
const (
	CodeDiskFull      model.Code = "disk_full"
	CodeJournalFailed model.Code = "journal_failed"
	CodeNotRecording  model.Code = "not_recording"
	CodeJournalBehind model.Code = "journal_behind"
	CodeOtherJournal  model.Code = "other_journal"
)

// recentTasks is how many ended tasks a snapshot shows, and a restart publishes again.
const recentTasks = 1000

// Options say where a Service keeps what it knows.
type Options struct {
	// Journal is the journal's path; see DefaultJournal. If it is empty, nothing outlives the process.
	// If it is missing from the default place, the namespace's journal of the same grid is renamed to it.
	Journal string
	// ExactJournal says that the user gave that path, so that no other file is looked at.
	ExactJournal bool
	// Record is the recording's path, or empty for none. RecordLimit bounds it in bytes; 0 means 256 MiB.
	Record      string
	RecordLimit int64
	// Epoch is that of model.Memory; 0 takes it from the wall clock.
	Epoch uint64
	// Wake is called, on other goroutines, when a Remote wants a Tick soon. It must not block. It may be nil.
	Wake func()
	// Alerts may amend and add to the alerts that Service.Alerts and snapshots show. It may be nil.
	Alerts func([]model.Alert) []model.Alert

	// JournalOptions and NoSnapshots are for simulations.
	JournalOptions journal.Options
	NoSnapshots    bool
}

// Output is what a Tick asks its caller to publish, in order. All of it is stored.
type Output struct {
	Plans   []model.Plan       // those that changed
	Tasks   []model.TaskStatus // changes, the answers to Submit, and on the first Tick what the journal held
	Delays  []model.Delay
	Added   []string // robots that joined at run time; those at the start are in Robots
	Removed []string // robots that left; apply these before Added
}

// Service runs a fleet. One goroutine owns it; others use its Remote.
type Service struct {
	site     *planning.Site
	settings model.Settings
	options  Options
	core     *coordinator.Coordinator
	journal  *journal.Journal // nil if there is none
	recorder *recording.Recorder
	remote   *Remote
	opening  Opening
	places   func() (*places.Index, error)

	pending []pending // requests that the next Tick answers
	disk    disk

	// What is stored, and so may be told.
	plans     map[string]model.Plan // every member has an entry, of version 0 until it is placed
	starts    map[string]model.Pose // of the robots that were added with a heading
	members   map[string]Member
	ended     []model.TaskStatus // at least the last recentTasks; only ever appended to, for snapshots share it
	restored  []model.TaskStatus // for the first Tick: a forerunner may have stored these and died before telling
	inherited model.Counts       // from coordinators that a failed store replaced

	now       time.Duration
	ticks     Ticks
	openStale bool // the snapshot's open tasks are out of date
	snapshot  atomic.Pointer[Snapshot]
}

// Open locks and reads the journal, and starts a coordinator from it.
func Open(site *planning.Site, settings model.Settings, options Options) (*Service, error) {
	if options.Epoch == 0 {
		options.Epoch = uint64(max(0, time.Now().UnixMicro()))
	}
	s := &Service{
		site: site, settings: settings, options: options,
		plans: map[string]model.Plan{}, starts: map[string]model.Pose{}, members: map[string]Member{},
	}
	s.places = sync.OnceValues(func() (*places.Index, error) { return places.New(site) })
	s.remote = &Remote{service: s, calls: make(chan call, remoteQueue), closed: make(chan struct{})}
	if err := s.open(); err != nil {
		return nil, errors.Join(err, s.closeFiles())
	}
	for _, robot := range s.core.Robots() {
		s.plans[robot.Name] = model.Plan{Robot: robot.Name}
	}
	s.noteMembers(s.core.Memory().Robots)
	s.takeSnapshot()
	return s, nil
}

func (s *Service) open() (err error) {
	// A bad site or setting is found before it can leave a journal behind, or be blamed on one.
	memory := model.Memory{Epoch: s.options.Epoch}
	if s.core, err = coordinator.New(s.site, s.settings, memory); err != nil {
		return err
	}
	if s.options.Journal != "" {
		if memory, err = s.openJournal(); err != nil {
			return err
		}
		s.restored = memory.Tasks
		s.noteTasks(memory.Tasks)
		s.noteStarts(memory.Robots)
	}
	if s.options.Record != "" {
		s.recorder, err = recording.Open(s.options.Record, s.options.RecordLimit, s.site, s.settings)
		s.recorder.Start(memory)
	}
	return err
}

// restore replaces the coordinator with one that knows just what the journal does.
func (s *Service) restore() (model.Memory, error) {
	memory, err := s.journal.Load(recentTasks)
	if err != nil {
		return memory, err
	}
	memory.Epoch = max(memory.Epoch, s.options.Epoch)
	core, err := coordinator.New(s.site, s.settings, memory)
	if err != nil {
		return memory, fmt.Errorf("journal %s does not fit the site: %w; "+
			"undo the change to the site, or stop every robot and move the journal away", s.options.Journal, err)
	}
	s.core, s.openStale = core, true
	return memory, nil
}

// Observe takes a robot's pose in the map frame.
func (s *Service) Observe(now time.Duration, robot string, pose model.Pose, stamp time.Duration) {
	s.recorder.Observe(now, robot, pose, stamp)
	s.core.Observe(now, robot, pose, stamp)
}

// Lose says that a robot's position is not known. It counts as silent until it is next observed.
func (s *Service) Lose(now time.Duration, robot string) {
	s.recorder.Lose(now, robot)
	s.core.Lose(now, robot)
}

// Acknowledge says that a robot has taken the plan of this version.
func (s *Service) Acknowledge(now time.Duration, robot string, version uint64) {
	s.recorder.Acknowledge(now, robot, version)
	s.core.Acknowledge(now, robot, version)
}

// Tick serves the Remote, plans, stores all that changed in one write, and answers the requests.
func (s *Service) Tick(now time.Duration) Output {
	began := time.Now()
	s.now = now
	s.retryStore(now)
	asked := s.remote.serve(now)
	out := s.advance(now)
	s.recorder.Published(now, out.Plans, out.Tasks, s)
	if s.restored != nil {
		out.Tasks, s.restored = append(s.restored, out.Tasks...), nil
	}
	s.ticks.Count++
	s.ticks.Longest = max(s.ticks.Longest, time.Since(began))
	if !s.options.NoSnapshots && (asked || began.Sub(s.Snapshot().Taken) >= snapshotPeriod) {
		s.takeSnapshot()
	}
	s.answer(&out)
	s.disk.measured = false
	return out
}

// advance ticks the coordinator, and returns what it put out if that could be stored.
func (s *Service) advance(now time.Duration) Output {
	if s.disk.failure != nil {
		return Output{}
	}
	s.recorder.Tick(now)
	began := time.Now()
	out := s.core.Tick(now)
	s.ticks.Planning += time.Since(began)
	s.recorder.Outcome(out)
	if !s.store(now, out) {
		return Output{}
	}
	stored := Output{Plans: out.Plans, Tasks: out.Tasks, Delays: out.Delays, Removed: out.Removed}
	for _, name := range out.Removed {
		delete(s.plans, name)
		delete(s.starts, name)
		delete(s.members, name)
	}
	for _, record := range out.Robots {
		if _, member := s.plans[record.Name]; !member {
			s.plans[record.Name] = model.Plan{Robot: record.Name}
			stored.Added = append(stored.Added, record.Name)
		}
	}
	for _, plan := range out.Plans {
		if _, member := s.plans[plan.Robot]; member { // one that is removed gets a last plan, which voids the others
			s.plans[plan.Robot] = plan
		}
	}
	s.noteTasks(out.Tasks)
	s.noteStarts(out.Robots)
	s.noteMembers(out.Robots)
	return stored
}

func (s *Service) noteStarts(records []model.RobotRecord) {
	for _, r := range records {
		if r.StartYaw != nil {
			x, y := s.site.Centre(r.Start)
			s.starts[r.Name] = model.Pose{X: x, Y: y, Yaw: *r.StartYaw}
		}
	}
}

// Start returns the pose that a robot was added with, in this run or an earlier one. It is false if it was given no heading.
func (s *Service) Start(robot string) (model.Pose, bool) {
	pose, known := s.starts[robot]
	return pose, known
}

func (s *Service) noteTasks(changes []model.TaskStatus) {
	for _, status := range changes {
		if s.openStale = true; status.State.Ended() {
			s.ended = append(s.ended, status)
		}
	}
	if len(s.ended) > 2*recentTasks {
		s.ended = slices.Clone(s.ended[len(s.ended)-recentTasks:])
	}
}

// Plan returns the robot's newest stored plan, for repeating. It is false until there is one.
// Its waypoints, like those of an Output, are shared with snapshots and must not be changed.
func (s *Service) Plan(robot string) (model.Plan, bool) {
	plan := s.plans[robot]
	return plan, plan.Version > 0
}

// Robots returns the fleet's members, those added at run time included.
func (s *Service) Robots() []model.RobotStatus { return s.core.Robots() }

// Tasks returns the open tasks in the order of submission. Right after a Tick, all are stored.
func (s *Service) Tasks() []model.TaskStatus { return s.core.Tasks() }

// Counts returns the fleet's figures.
func (s *Service) Counts() model.Counts {
	n, before := s.core.Counts(), &s.inherited
	n.Done += before.Done
	n.Cancelled += before.Cancelled
	n.Failed += before.Failed
	n.Refused += before.Refused
	n.ServiceTime += before.ServiceTime
	n.Delays += before.Delays
	n.Blocked += before.Blocked
	n.Replans += before.Replans
	n.Replaced += before.Replaced
	return n
}

// Floor returns what the operator has set for the whole site.
func (s *Service) Floor() model.FloorRecord { return s.core.Floor() }

// Alerts returns the coordinator's alerts and those about the journal and the recording.
func (s *Service) Alerts() []model.Alert {
	alerts := append(s.opening.alerts(), s.diskAlerts()...)
	if s.disk.failure == nil { // otherwise the coordinator does not tick, and its alerts are stale
		alerts = append(alerts, s.core.Alerts()...)
	}
	if s.options.Alerts != nil {
		return s.options.Alerts(alerts)
	}
	return alerts
}

// Places returns the index of the site's places. The first call makes it. Any goroutine may call it.
func (s *Service) Places() (*places.Index, error) { return s.places() }

// Remote returns the handle for other goroutines.
func (s *Service) Remote() *Remote { return s.remote }

// Close releases the journal and the recording. Requests since the last Tick stay unanswered.
func (s *Service) Close() error {
	s.remote.close()
	s.options.Alerts = nil // its owner may be gone by now
	if s.ticks.Count > 0 && len(s.pending) == 0 {
		s.recorder.Frame(s.now, s)
	}
	return s.closeFiles()
}

func (s *Service) closeFiles() error {
	err := s.recorder.Close()
	if s.recorder = nil; s.journal != nil {
		err = errors.Join(err, s.journal.Close())
	}
	return err
}
