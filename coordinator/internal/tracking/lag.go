package tracking

import (
	"math"
	"time"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/layout"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/timing"
)

const (
	// forgiveness lets a robot be this much slower than planned for ever.
	forgiveness = 1.15
	// A delay is over when the robot has kept above this share of its speed, by this part of a step in all.
	recoveryPace, recoveryGain = 0.75, 0.2
	// A robot faces its way within the first angle, and must stop to turn beyond the second.
	aligned, corner = 0.1, 0.5
)

// lateness measures lag: the time for which a robot was free to move, less the time that its driving and turning
// should have taken. Waiting for a release adds none, so a robot that others hold up is blocked and not delayed.
type lateness struct {
	lag       time.Duration
	delayed   bool
	recovery  time.Duration // time kept since it was delayed
	freeSince time.Duration // when it was last given somewhere to go
	unturned  float64       // the least angle seen between its yaw and the way ahead
	turning   bool
}

// Lag returns how far the robot has fallen behind.
func (t *Tracker) Lag() time.Duration { return t.lag }

// Delayed reports whether the robot is late.
func (t *Tracker) Delayed() bool { return t.delayed }

// Stuck reports whether the robot has long been free to move, and has not.
func (t *Tracker) Stuck() bool {
	return t.delayed && !t.clock.Motion.Lockstep && t.clock.Elapsed()-max(t.stillSince, t.freeSince) > t.settings.StuckAfter
}

// SetDelayed says whether the robot loses a step of the lockstep model, which has no poses.
func (t *Tracker) SetDelayed(delayed bool) {
	if t.delayed, t.lag = delayed, t.lag+t.clock.Motion.Step; !delayed {
		t.lag = 0
	}
}

// SetOff notes that the robot stood, and has been released a cell.
func (t *Tracker) SetOff(line layout.Line) {
	t.freeSince, t.progress = t.clock.Elapsed(), min(t.progress, 0)
	t.aim(&line)
}

// ExtraSteps returns by how many steps the robot's next move will be longer than one, for turning, or shorter.
func (t *Tracker) ExtraSteps(line layout.Line) float64 {
	extra, turn := -t.progress, t.clock.Motion.Turn
	if angle := t.misalignment(&line); angle > corner && t.progress < 0.25 {
		extra += float64(turn[0]) + float64(turn[1]-turn[0])*max(0, angle/(math.Pi/2)-1)
	}
	return extra
}

func (l *lateness) keepTime() { l.lag, l.delayed, l.recovery = 0, false, 0 }

// misalignment returns the angle between the robot's yaw and the way to its next cell.
func (t *Tracker) misalignment(line *layout.Line) float64 {
	way := t.layout.Grid.Heading(line.Path[0].Cell, line.Path[1].Cell)
	return math.Abs(math.Remainder(t.pose.Yaw-layout.Yaw(way), 2*math.Pi))
}

func (t *Tracker) aim(line *layout.Line) {
	t.unturned = t.misalignment(line)
	t.turning = t.unturned > corner
}

func (t *Tracker) passWaypoint(line *layout.Line) {
	t.aim(line)
	if t.layout.Grid.Heading(line.Path[0].Cell, line.Path[1].Cell) == line.Heading {
		t.turning = false
	} else if !t.delayed {
		t.lag = 0 // braking for a corner is as planned
	}
}

// turnProgress returns the time that the robot's turning since its last pose is worth.
func (t *Tracker) turnProgress(line *layout.Line) time.Duration {
	turned := max(0, t.unturned-t.misalignment(line))
	t.unturned -= turned
	if t.turning && t.unturned < aligned {
		t.turning = false
		if !t.delayed {
			t.lag = 0 // it now starts from rest
		}
	}
	return timing.Seconds(turned / t.settings.TurnRate)
}

// measureLag reports whether the robot has just become late.
func (t *Tracker) measureLag(line *layout.Line, passed, gained time.Duration) bool {
	motion, allowance := &t.clock.Motion, forgiveness
	if line.GoesOn && line.Released <= motion.Lookahead {
		allowance = 3 // close behind another robot, it must go slowly to be able to stop
	}
	gained = time.Duration(float64(gained) * allowance)
	t.lag = max(0, t.lag+passed-gained)
	if !t.delayed {
		t.delayed = t.lag > motion.Late
		return t.delayed
	}
	t.recovery = max(0, t.recovery+gained-time.Duration(recoveryPace*float64(passed)))
	if float64(t.recovery) > recoveryGain*float64(motion.Step) {
		t.keepTime()
	}
	return false
}
