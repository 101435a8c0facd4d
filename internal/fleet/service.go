// Package fleet is a coordinator with its journal and its recorder, free of ROS.
// It keeps one promise: nothing is acknowledged or published before it is stored.
package fleet

import (
	"errors"
	"sync/atomic"
	"time"

	"github.com/tokenfleet/tokenfleet/coordinator"
	"github.com/tokenfleet/tokenfleet/internal/fleet/request"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Codes of the refusals and alerts that a Service adds to the coordinator's.
const (
	CodeDiskFull      coordinator.Code = "disk_full"
	CodeJournalFailed coordinator.Code = "journal_failed"
	CodeNotRecording  coordinator.Code = "not_recording"
)

// Options say where a Service keeps what it knows.
type Options struct {
	// Journal is the journal's path; see DefaultJournal. If it is empty, nothing outlives the process.
	Journal string
	// Record is the recording's path, or empty for none. RecordLimit bounds it in bytes; 0 means 256 MiB.
	Record      string
	RecordLimit int64
	// Epoch is that of coordinator.Memory; 0 takes it from the wall clock.
	Epoch uint64
	// Wake is called, on other goroutines, when a Remote wants a Tick soon. It must not block. It may be nil.
	Wake func()
	// Alerts may amend and add to the alerts that Service.Alerts and snapshots show. It may be nil.
	Alerts func([]coordinator.Alert) []coordinator.Alert
}

// Output is what a Tick asks its caller to publish, in order. All of it is stored.
type Output struct {
	Plans   []coordinator.Plan       // those that changed
	Tasks   []coordinator.TaskStatus // changes, the answers to Submit, and on the first Tick what the journal held
	Delays  []coordinator.Delay
	Added   []string // robots that joined at run time; those at the start are in Robots
	Removed []string // robots that left; apply these before Added
}

// Service runs a fleet. One goroutine owns it; others use its Remote.
type Service struct {
	options  Options
	remote   *Remote
	snapshot atomic.Pointer[Snapshot]
}

// Open locks and reads the journal, and starts a coordinator from it.
func Open(site *planning.Site, settings coordinator.Settings, options Options) (*Service, error) {
	return nil, errors.New("the coordinator is not built yet")
}

// DefaultJournal returns the journal's path for a node's namespace and its site parameter.
func DefaultJournal(namespace, site string) (string, error) { return "", errors.New("not built yet") }

// Observe takes a robot's pose in the map frame.
func (s *Service) Observe(now time.Duration, robot string, pose coordinator.Pose, stamp time.Duration) {
}

// Submit takes a task from a sender that has no reply channel. Whether it is new, a repeat
// or refused, its status is in the next Output.
func (s *Service) Submit(now time.Duration, task coordinator.Task) {}

// Do carries out a request. The next Tick calls answer, exactly once, when the effect is stored or refused.
func (s *Service) Do(now time.Duration, r request.Request, answer func(request.Reply)) {}

// Tick serves the Remote, plans, stores all that changed in one write, and answers the requests.
func (s *Service) Tick(now time.Duration) Output { return Output{} }

// Plan returns the robot's newest stored plan, for repeating. It is false until there is one.
func (s *Service) Plan(robot string) (coordinator.Plan, bool) { return coordinator.Plan{}, false }

// Robots returns the fleet's members, those added at run time included.
func (s *Service) Robots() []coordinator.RobotStatus { return nil }

// Counts returns the fleet's figures.
func (s *Service) Counts() coordinator.Counts { return coordinator.Counts{} }

// Floor returns what the operator has set for the whole site.
func (s *Service) Floor() coordinator.FloorRecord { return coordinator.FloorRecord{} }

// Alerts returns the coordinator's alerts and those about the journal and the recording.
func (s *Service) Alerts() []coordinator.Alert { return nil }

// Remote returns the handle for other goroutines.
func (s *Service) Remote() *Remote { return s.remote }

// Close releases the journal and the recording. Requests since the last Tick stay unanswered.
func (s *Service) Close() error { return nil }
