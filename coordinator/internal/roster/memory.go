package roster

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/jobs"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/layout"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/tracking"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/traffic"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// TakeUnsaved reports whether the robot's record has changed since the last call.
func (r *Robot) TakeUnsaved() bool {
	seen, way, work := r.Tracker.TakeUnsaved(), r.Traffic.TakeUnsaved(), r.Job.TakeUnsaved()
	return seen || way || work
}

// Record returns what must be stored of a robot.
func (f *Roster) Record(r *Robot) model.RobotRecord {
	seen, way, points := r.Tracker.Memory(), r.Traffic.Memory(), f.Layout.Points
	record := model.RobotRecord{
		Name: r.Name, Start: r.start, SiteStart: r.siteStart, StartYaw: r.startYaw, Leftover: r.Job.Leftover(),
		Version: way.Version, FirstIndex: way.First, Released: points(way.Released), Paused: way.Paused,
		Stamp: seen.Stamp, Doubted: seen.Doubted, Kind: r.Kind.Name, Untold: way.Untold,
	}
	progress := r.Job.Progress()
	record.HasPhase, record.Phase, record.Told, record.Interrupted = true, progress.Phase, progress.Told, progress.Interrupted
	if seen.Located && len(way.Withdrawn)+len(seen.Near) > 0 {
		near := f.Layout.Plain(seen.Near)
		record.Guarded, record.Near = points(layout.Union(way.Withdrawn, near)), points(layout.Without(near, way.Withdrawn))
	}
	return record
}

// Memory returns what Restore needs to carry on from here.
func (f *Roster) Memory() model.Memory {
	m := model.Memory{Epoch: f.epoch, Floor: f.Traffic.Floor()}
	m.Tasks = append(m.Tasks, f.Jobs.Statuses(true)...)
	for r := range f.Each {
		m.Robots = append(m.Robots, f.Record(r))
	}
	for _, r := range f.Layout.Site.Robots {
		if f.byName[r.Name] == nil {
			m.Removed = append(m.Removed, r.Name)
		}
	}
	return m
}

// Restore fills an empty fleet with the site's robots, and with the robots and tasks that forerunners left.
func (f *Roster) Restore(m model.Memory) error {
	f.epoch = m.Epoch
	for _, listed := range f.Layout.Site.Robots {
		if !slices.Contains(m.Removed, listed.Name) {
			f.enlist(listed.Name, f.Layout.KindOf(listed.Name), listed.Start, listed.Yaw)
		}
	}
	for _, record := range m.Robots {
		if err := f.restoreRobot(record, m.Behind); err != nil {
			return fmt.Errorf("the record of robot %q does not fit this site: %w", record.Name, err)
		}
	}
	for _, status := range m.Tasks {
		var work *jobs.Robot
		if r := f.byName[status.Robot]; r != nil {
			work = r.Job
		}
		if err := f.Jobs.Restore(status, work); err != nil {
			return fmt.Errorf("the open task %q does not fit this site: %w", status.Task.ID, err)
		}
	}
	for _, record := range m.Robots {
		f.restoreStop(f.byName[record.Name], record, m.Behind)
	}
	return nil
}

func (f *Roster) restoreStop(r *Robot, record model.RobotRecord, behind bool) {
	t := r.Job.Task()
	if t == nil {
		return
	}
	progress := jobs.Progress{Phase: record.Phase, Told: record.Told, Interrupted: record.Interrupted}
	// Releases end at a stop, so one that was released is the last cell. But a plan may also pass through the station.
	if !record.HasPhase || behind || record.Phase != model.PhaseOnItsWay {
		r.ResumeStop()
	}
	_, station := t.Next()
	if r.Traffic.StopTold() || behind && r.Traffic.Placed() && slices.Contains(f.releasable(r), station) {
		progress.Phase = max(progress.Phase, model.PhaseReleased)
	}
	r.Job.Restore(progress)
}

func (f *Roster) restoreRobot(record model.RobotRecord, behind bool) error {
	l := f.Layout
	if l.Cell(record.Start) == planning.NoCell {
		return fmt.Errorf("its start %w", l.NotFree(record.Start))
	}
	released, errReleased := l.Cells(record.Released)
	guarded, errGuarded := l.Cells(record.Guarded)
	near, errNear := l.Cells(record.Near)
	if err := cmp.Or(errReleased, errGuarded, errNear); err != nil {
		return err
	}
	r := f.byName[record.Name]
	if r == nil {
		kind := l.KindNamed(record.Kind)
		if kind == nil {
			return fmt.Errorf("it is of the kind %q, which the site no longer has", record.Kind)
		}
		r = f.enlist(record.Name, kind, record.Start, 0)
		r.siteStart, r.unlisted = record.SiteStart, record.SiteStart != nil
	}
	seen := tracking.Memory{Located: len(released)+len(guarded) > 0, Stamp: record.Stamp, Near: layout.Union(near), Doubted: record.Doubted}
	way := traffic.Memory{
		Version: record.Version, First: record.FirstIndex, Paused: record.Paused || r.unlisted,
		Untold: record.Untold, Released: released, Withdrawn: layout.Union(layout.Without(guarded, near)),
	}
	f.restoreStart(r, record, &seen)
	if behind {
		way.Version += 2
	}
	if err := r.Traffic.Restore(way, r.start); err != nil {
		return err
	}
	if behind && r.Traffic.Placed() { // one more release may have gone out
		seen.Near = layout.Union(seen.Near, r.Kind.Shadow(f.releasable(r)))
	}
	r.Tracker.Restore(seen, r.Traffic.Line())
	r.Job.SetLeftover(record.Leftover)
	r.startYaw = record.StartYaw
	return nil
}

// releasable returns the cells that one more release could have given a robot.
func (f *Roster) releasable(r *Robot) []planning.Cell {
	return r.Kind.Releasable(r.Traffic.Base(), f.Clock.Of(r.Kind.Number).Lookahead)
}

// restoreStart weighs a start that has been edited in the site against the record.
func (f *Roster) restoreStart(r *Robot, record model.RobotRecord, seen *tracking.Memory) {
	room := func(start planning.Point) []planning.Cell {
		return r.Kind.Shadow([]planning.Cell{f.Layout.Cell(start)})
	}
	switch edited := r.start != *cmp.Or(record.SiteStart, &record.Start) && !r.unlisted; {
	case !edited:
		r.start = record.Start
	case seen.Located: // it may have been carried there, or only been given a new home
		seen.Near = layout.Union(seen.Near, room(r.start))
	case record.SiteStart == nil: // it may have been added at run time
		seen.Near, seen.Located = layout.Union(room(r.start), room(record.Start)), true
	}
	if !seen.Located {
		seen.Near = room(r.start)
	}
}
