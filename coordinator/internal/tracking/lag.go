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
	// A delay is over when the robot has kept above this share of its speed, by this part of a cell in all.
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
	if t.delayed, t.lag = delayed, t.lag+t.motion.Step; !delayed {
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
	move := t.move(&line, 0)
	extra := float64(t.motion.Move(move.Length, move.Speed))*(1-t.progress/move.Length) - 1
	if angle := t.misalignment(&line); angle > corner && t.progress < t.layout.CellSize/4 {
		extra += t.motion.TurningNow(angle)
	}
	return extra
}

func (l *lateness) keepTime() { l.lag, l.delayed, l.recovery = 0, false, 0 }

// misalignment returns the angle between the robot's yaw and the way to its next cell.
func (t *Tracker) misalignment(line *layout.Line) float64 {
	return between(t.pose.Yaw, t.move(line, 0).Yaw)
}

// between returns the angle between two headings.
func between(a, b float64) float64 { return math.Abs(math.Remainder(a-b, 2*math.Pi)) }

func (t *Tracker) aim(line *layout.Line) {
	t.unturned = t.misalignment(line)
	t.turning = t.unturned > corner
}

func (t *Tracker) passWaypoint(line *layout.Line) {
	t.aim(line)
	if between(t.move(line, 0).Yaw, line.Heading) < 1e-3 {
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
	motion, allowance := t.motion, forgiveness
	if line.GoesOn && t.kind.Short(line.Path[:line.Released], motion.Lookahead) {
		allowance = 3 // close behind another robot, it must go slowly to be able to stop
	}
	gained = time.Duration(float64(gained) * allowance)
	t.lag = max(0, t.lag+passed-gained)
	if !t.delayed {
		t.delayed = t.lag > motion.Late
		return t.delayed
	}
	t.recovery = max(0, t.recovery+gained-time.Duration(recoveryPace*float64(passed)))
	if float64(t.recovery) > recoveryGain*float64(motion.Cell) {
		t.keepTime()
	}
	return false
}
