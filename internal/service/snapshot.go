package service

import (
	"slices"
	"time"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

const snapshotPeriod = 200 * time.Millisecond

// Snapshot is the fleet at one moment. Nobody may change it, so any goroutine may read it.
type Snapshot struct {
	Site     *planning.Site
	Settings model.Settings
	Now      time.Duration // on the coordinator's clock
	Taken    time.Time     // on the wall clock; an old one means that the coordinator's loop has stopped
	Robots   []model.RobotStatus
	Plans    []model.Plan       // Plans[i] is that of Robots[i], and has no waypoints until it is placed
	Members  []Member           // in the same order
	Open     []model.TaskStatus // in the order of submission
	Ended    []model.TaskStatus // the last 1,000 to end, oldest first
	Counts   model.Counts
	Floor    model.FloorRecord
	Alerts   []model.Alert
	Ticks    Ticks
}

// Ticks is the wall-clock time that the Service has spent since it was opened.
type Ticks struct {
	Count, Stores     int
	Planning, Storing time.Duration // in all
	Longest           time.Duration // of one Tick
}

// Snapshot returns the newest view of the fleet, which Tick renews five times a second
// and before it answers a Remote. Any goroutine may call it. It is never nil.
func (s *Service) Snapshot() *Snapshot { return s.snapshot.Load() }

func (s *Service) takeSnapshot() {
	next := &Snapshot{
		Site: s.site, Settings: s.settings, Now: s.now, Taken: time.Now(), Ticks: s.ticks,
		Robots: s.Robots(), Counts: s.Counts(), Floor: s.Floor(),
		Ended: slices.Clip(s.ended[max(0, len(s.ended)-recentTasks):]),
	}
	last := s.Snapshot()
	if last != nil { // Options.Alerts is not called before its owner has the Service
		next.Alerts, next.Open = s.Alerts(), last.Open
	}
	if s.openStale {
		next.Open, s.openStale = s.Tasks(), false
	}
	next.Plans, next.Members = make([]model.Plan, len(next.Robots)), make([]Member, len(next.Robots))
	for i, robot := range next.Robots {
		next.Plans[i], next.Members[i] = s.plans[robot.Name], s.members[robot.Name]
	}
	s.snapshot.Store(next)
}
