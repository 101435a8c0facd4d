// Package roster lists the fleet's robots. Each ties together what tracking, traffic and jobs keep of it.
// The roster owns only who is a member. It answers the questions that need more than one of the three.
package roster

import (
	"cmp"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/jobs"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/layout"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/timing"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/tracking"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/traffic"
	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Roster is the fleet: its members, and what they share.
type Roster struct {
	Layout   *layout.Layout
	Settings *model.Settings
	Clock    *timing.Clock
	Traffic  *traffic.Traffic
	Jobs     *jobs.Jobs

	robots []*Robot // by number; nil where one was removed
	byName map[string]*Robot
	epoch  uint64 // where a new member's plan versions and waypoint indices start
}

// Robot is a member.
type Robot struct {
	ID      int
	Name    string
	Kind    *layout.Kind
	Tracker *tracking.Tracker
	Traffic *traffic.Robot
	Job     *jobs.Robot

	start    planning.Point
	startYaw *float64 // if it was added at run time with one
	// siteStart is the start that the site gave it, if any did. It is unlisted if this site no longer does.
	siteStart *planning.Point
	unlisted  bool
}

// New returns a fleet without members, on an empty floor.
func New(l *layout.Layout, clock *timing.Clock, floor *traffic.Traffic) *Roster {
	settings := l.Kinds[0].Settings
	return &Roster{Layout: l, Settings: settings, Clock: clock, byName: map[string]*Robot{}, Traffic: floor, Jobs: jobs.New(l, clock, settings.MaxTasks)}
}

// Add enlists a robot at run time, not yet placed, under a free number. Its heading may be unknown.
func (f *Roster) Add(name string, start planning.Point, yaw *float64) *Robot {
	r := f.enlist(name, f.Layout.KindOf(name), start, *cmp.Or(yaw, new(0.0)))
	r.startYaw = yaw
	return r
}

func (f *Roster) enlist(name string, kind *layout.Kind, start planning.Point, yaw float64) *Robot {
	if len(f.byName) == len(f.robots) {
		f.robots = append(f.robots, nil)
	}
	id := len(f.robots) - 1
	for f.robots[id] != nil {
		id--
	}
	r := &Robot{
		ID: id, Name: name, Kind: kind, start: start, siteStart: f.Layout.Start(name), Tracker: tracking.New(f.Layout, kind, f.Clock, start, yaw),
		Traffic: f.Traffic.Add(id, name, kind, start, f.epoch), Job: f.Jobs.NewRobot(id, name),
	}
	f.robots[id], f.byName[name] = r, r
	return r
}

// Remove takes a robot that has no task off the floor. It returns a plan that voids its others, if it had any.
func (f *Roster) Remove(r *Robot) []model.Plan {
	void, epoch := r.Traffic.Remove()
	f.epoch, f.robots[r.ID] = max(f.epoch, epoch), nil // if the name comes back, its numbers go on from above these
	delete(f.byName, r.Name)
	return void
}

// Len returns the number of members.
func (f *Roster) Len() int { return len(f.byName) }

// Named returns the member of a name, or nil.
func (f *Roster) Named(name string) *Robot { return f.byName[name] }

// Numbered returns the member of a number, or nil for Nobody.
func (f *Roster) Numbered(id int) *Robot {
	if id == planning.Nobody {
		return nil
	}
	return f.robots[id]
}

// Each yields the members in the order of their numbers.
func (f *Roster) Each(yield func(*Robot) bool) {
	for _, r := range f.robots {
		if r != nil && !yield(r) {
			return
		}
	}
}

// ChooseJoin returns the first of some ways to a waypoint that is safe for a stray. If none is, it returns the nearest robot in the way.
// While the stray is paused, it can only join a waypoint that it is on.
func (f *Roster) ChooseJoin(stray *Robot, joins []layout.Join) (join layout.Join, obstructor *Robot, found bool) {
	away := func(r *Robot) float64 { return plane.Distance(r.Tracker.Pose(), stray.Tracker.Pose()) }
	for _, join = range joins {
		if len(join.Lead) > 0 && f.Paused(stray) || !stray.Traffic.MayJoin(join) {
			continue
		}
		other := f.obstructor(stray, join)
		if other == nil {
			return join, nil, true
		}
		if obstructor == nil || away(other) < away(obstructor) {
			obstructor = other
		}
	}
	return join, obstructor, false
}

func (f *Roster) obstructor(stray *Robot, join layout.Join) *Robot {
	if holder := f.Numbered(stray.Traffic.Holder(join.Cell)); holder != nil {
		return holder
	}
	for other := range f.Each {
		if other != stray && other.Tracker.Obstructs(other.Traffic.Drivable(), stray.Tracker, join) {
			return other
		}
	}
	return nil
}

// Room returns how many parking places a level has for a kind, and how many of them no robot needs.
func (f *Roster) Room(kind *layout.Kind, level int) (places, spare int) {
	for _, parking := range kind.Parking {
		if f.Layout.Level(parking) == level {
			places++
		}
	}
	spare = places
	for r := range f.Each {
		if r.Kind == kind && r.Tracker.Level() == level {
			spare--
		}
	}
	return places, spare
}

// Paused reports whether a robot or the whole fleet is paused.
func (f *Roster) Paused(r *Robot) bool { return r.Traffic.Paused() || f.Traffic.Paused() }

// State returns what a robot is doing.
func (f *Roster) State(r *Robot) model.RobotState {
	switch {
	case !r.Tracker.Audible():
		return model.Silent
	case !r.Tracked():
		return model.OffPath
	case r.Job.Handling():
		return model.Handling
	case f.Paused(r):
		return model.Paused
	case r.Tracker.Delayed():
		return model.Delayed
	case r.Traffic.Blocked() || r.Job.Task() != nil && len(r.Traffic.Path()) == 1:
		return model.Blocked
	case len(r.Traffic.Path()) > 1:
		return model.Moving
	}
	return model.Idle
}

// Tracked reports whether the robot is known to be on its path.
func (r *Robot) Tracked() bool { return r.Traffic.Placed() && r.Tracker.OnLine() }

// Fit reports whether the robot should be in service. One at an unattended station is not, which closes that station.
func (r *Robot) Fit() bool {
	return r.Tracked() && !r.Traffic.Paused() && !r.Tracker.Stuck() && !r.Job.Unattended()
}

// Approaching reports whether the robot has been released its next stop, and has not been seen to reach it.
func (r *Robot) Approaching() bool { return r.Traffic.StopTold() && r.Traffic.NextStop() > 0 }

// ResumeStop makes the end of the release the robot's next stop, if it is at that station.
func (r *Robot) ResumeStop() {
	if t := r.Job.Task(); t != nil {
		action, station := t.Next()
		r.Traffic.StopAtBase(station, action)
	}
}

// Errand returns what the stops of the robot's plan are for.
func (r *Robot) Errand() traffic.Errand {
	progress := r.Job.Progress()
	return traffic.Errand{Task: r.TaskID(), Begun: progress.Interrupted && progress.Told}
}

// Unlisted reports whether the robot has been deleted from the site, and whether it shows any sign of life.
func (r *Robot) Unlisted() (deleted, alive bool) {
	return r.unlisted, r.Tracker.Heard() || r.Tracker.Lost()
}

// TaskID returns the id of the robot's task, or of the failed one whose load it has.
func (r *Robot) TaskID() string {
	if t := r.Job.Task(); t != nil {
		return t.ID()
	}
	return r.Job.Leftover()
}
