// Package tracking turns one robot's poses into a verdict: whether to believe them, how far the robot has got along
// its line, whether it is late, and which cells it may touch. It changes nothing outside itself.
package tracking

import (
	"math"
	"time"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/layout"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/timing"
	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Tracker is what odometry says of one robot. Its times are the clock's Elapsed.
type Tracker struct {
	layout   *layout.Layout
	kind     *layout.Kind
	level    int
	settings *model.Settings // of its kind
	motion   *timing.Motion
	clock    *timing.Clock

	pose    model.Pose // the newest, believed or not
	heard   bool
	lost    bool // the caller has said that the position is not known
	heardAt time.Duration
	stamps  stamps
	badTill time.Duration // until when to warn of a pose that was not finite
	unsaved bool

	anchor     model.Pose // the robot has been within the tolerance of here
	stillSince time.Duration

	evidence
	place
	arrival arrival
	lateness
	stray
}

// Verdict is what follows from a pose. The zero value says that nothing does.
type Verdict struct {
	Fresh    bool // the pose is news
	First    bool // it is the first that has been heard
	Believed bool
	// Trusted is how much time of trusted poses this one adds.
	Trusted time.Duration
	// Reached is how many more waypoints the robot has reached. It has wholly left the cells before them.
	Reached int
	Delayed bool // the robot has just become late
}

// New returns the tracker of a robot that is expected at its start.
func New(l *layout.Layout, kind *layout.Kind, clock *timing.Clock, start planning.Point, yaw float64) *Tracker {
	cell := l.Cell(start)
	t := &Tracker{layout: l, kind: kind, level: l.Level(cell), settings: kind.Settings, motion: clock.Of(kind.Number), clock: clock, pose: l.Centre(cell)}
	t.near, t.pacer, t.pose.Yaw = kind.Shadow([]planning.Cell{cell}), t.pose, yaw
	return t
}

// Observe judges a pose, with a stamp on the robot's own clock, against the line that the robot should be on.
func (t *Tracker) Observe(pose model.Pose, stamp time.Duration, line layout.Line) (v Verdict) {
	now := t.clock.Elapsed()
	dt, fresh := t.order(pose, stamp)
	if !fresh {
		return v
	}
	if v.Fresh, v.First = true, !t.heard; v.First {
		line.Heading, t.stamps.lagging, dt = t.kind.Align(pose.Yaw), maxLateness, time.Hour
	}
	// No single pose counts for much, so that a gap between two is not taken for evidence.
	passed, witnessed := now-max(t.heardAt, t.freeSince), min(now-t.heardAt, settle/4)
	if !t.Audible() {
		// Nothing is known of the time between, so none of it is lag.
		t.anchor, t.stillSince, t.lineSince, t.freeSince, passed = pose, now, now, now, 0
	} else if plane.Distance(pose, t.anchor) > t.settings.Tolerance {
		t.anchor, t.stillSince = pose, now
	}
	v.Believed = t.weigh(pose, &line, dt, witnessed)
	t.repeat.Note(plane.Distance(t.pose, pose), t.settings.Speed, dt)
	t.pose, t.heard, t.lost, t.heardAt = pose, true, false, now
	if !v.Believed {
		t.keepTime()
		return v
	}
	if t.Trusted() {
		v.Trusted = witnessed
	}
	v.Reached, v.Delayed = t.follow(&line, passed, dt)
	return v
}

// order reports whether a pose is news, and how much time the robot has had since the last one.
func (t *Tracker) order(pose model.Pose, stamp time.Duration) (dt time.Duration, fresh bool) {
	if !(math.Abs(pose.X)+math.Abs(pose.Y)+math.Abs(pose.Yaw) < 1e12) {
		t.badTill = t.clock.Elapsed() + 5*time.Second
		return 0, false
	}
	if t.heard && stamp != 0 && stamp == t.stamps.newest && pose == t.pose {
		return 0, false
	}
	if !t.heard && (t.stamps.newest == 0 || stamp < t.stamps.newest-maxLateness) {
		t.stamps.newest = stamp // the stamp that was remembered is none, or is from another clock
	}
	dt, back, fresh := t.stamps.accept(stamp, t.clock.Lived())
	if back > maxLateness {
		t.mistrust(settle)
	} else if back > 0 {
		t.mistrust(settle + back) // these may be late messages, until they are as new as the last one was
	}
	return dt, fresh
}

// Lose makes the robot count as silent until its next pose.
func (t *Tracker) Lose() { t.lost = true }

// Lost reports whether Lose was called since the last pose.
func (t *Tracker) Lost() bool { return t.lost }

// Pose returns the newest pose, believed or not.
func (t *Tracker) Pose() model.Pose { return t.pose }

// Level returns the number of the level that the robot is on.
func (t *Tracker) Level() int { return t.level }

// Cell returns the waypoint that the newest pose belongs to, or NoCell.
func (t *Tracker) Cell() planning.Cell { return t.kind.CellAt(t.level, t.pose) }

// Heard reports whether any pose has arrived.
func (t *Tracker) Heard() bool { return t.heard }

// Silence returns how long ago the last pose arrived.
func (t *Tracker) Silence() time.Duration { return t.clock.Elapsed() - t.heardAt }

// Audible reports whether the robot has been heard lately.
func (t *Tracker) Audible() bool {
	return t.clock.Motion.Lockstep || t.heard && !t.lost && t.Silence() <= t.settings.SilentAfter
}

// OnLine reports whether the robot is known to be on its line, if it has one.
func (t *Tracker) OnLine() bool { return t.Audible() && !t.astray && t.doubt.jumps == 0 }

// AtRest returns how long the pose had not changed when it was last heard.
func (t *Tracker) AtRest() time.Duration { return t.heardAt - t.stillSince }

func (t *Tracker) standing() bool { return t.AtRest() >= settle }

// SentNonsense reports whether a pose that was not finite has come lately.
func (t *Tracker) SentNonsense() bool { return t.clock.Elapsed() < t.badTill }
