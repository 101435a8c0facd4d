package coordinator

import (
	"math"
	"time"

	"github.com/tokenfleet/tokenfleet/planning"
)

// Lag is the time for which a robot was free to move, less the time that its
// driving and turning should have taken. Waiting for a release adds none, so a
// robot that others hold up is blocked and not delayed.
const (
	// forgiveness lets a robot be this much slower than planned for ever.
	forgiveness = 1.15
	// A delay is over when the robot has kept above this share of its speed, by this part of a step in all.
	recoveryPace, recoveryGain = 0.75, 0.2
	// A robot faces its way within the first angle, and must stop to turn beyond the second.
	aligned, corner = 0.1, 0.5
)

func (r *tracker) keepTime() { r.lag, r.delayed, r.recovery = 0, false, 0 }

// setOff notes that a standing robot has been released a cell.
func (c *Coordinator) setOff(r *robot) {
	r.freeSince, r.stood, r.blocked = c.elapsed, 0, false
	r.progress = min(r.progress, 0)
	c.aim(r)
}

// misalignment returns the angle between a robot's yaw and the way to its next cell.
func (c *Coordinator) misalignment(r *robot) float64 {
	path := c.token.Path(r.id)
	return math.Abs(math.Remainder(r.pose.Yaw-yawOf(c.grid.Heading(path[0].Cell, path[1].Cell)), 2*math.Pi))
}

func (c *Coordinator) aim(r *robot) {
	r.unturned = c.misalignment(r)
	r.turning = r.unturned > corner
}

// turnProgress returns the time that a robot's turning since it was last seen is worth.
func (c *Coordinator) turnProgress(r *robot) time.Duration {
	turned := max(0, r.unturned-c.misalignment(r))
	if r.unturned -= turned; r.turning && r.unturned < aligned {
		if r.turning = false; !r.delayed {
			r.lag = 0 // it now starts from rest
		}
	}
	return seconds(turned / c.settings.TurnRate)
}

func (c *Coordinator) measureLag(r *robot, passed, gained time.Duration) {
	allowance := forgiveness
	if c.mayGoOn(r) && c.token.Held(r.id) <= c.motion.lookahead {
		allowance = 3 // close behind another robot, it must go slowly to be able to stop
	}
	gained = time.Duration(float64(gained) * allowance)
	r.lag = max(0, r.lag+passed-gained)
	if r.delayed {
		r.recovery = max(0, r.recovery+gained-time.Duration(recoveryPace*float64(passed)))
		if float64(r.recovery) > recoveryGain*float64(c.motion.step) {
			r.keepTime()
		}
	} else if r.lag > c.motion.late {
		r.delayed, c.planner.delayed = true, true
		c.counts.Delays++
		c.out.Delays = append(c.out.Delays, Delay{r.name, r.lag})
	}
}

// nextArrival estimates the earliest step at which a robot can be in the second cell of its path.
func (c *Coordinator) nextArrival(r *robot) planning.Step {
	steps := c.step + 1
	if r.pickAt == 0 {
		steps += c.dwell(r, r.task.pickup, Pickup)
	}
	if r.dropAt == 0 {
		steps += c.dwell(r, r.task.goal(), Deliver)
	}
	if c.lockstep || len(c.token.Path(r.id)) < 2 {
		return steps
	}
	more := -r.progress
	if angle := c.misalignment(r); angle > corner && r.progress < 0.25 {
		more += float64(c.motion.turn[0]) + float64(c.motion.turn[1]-c.motion.turn[0])*max(0, angle/(math.Pi/2)-1)
	}
	// What has taken long already is likely to take a while yet.
	var overrun time.Duration
	if r.delayed {
		overrun = r.lag
	} else if c.awaitsConfirmation(r) {
		overrun = c.elapsed - r.handlingSince
	}
	more += min(float64(overrun)/float64(c.motion.step)/2, 30)
	return steps + planning.Step(max(0, math.Round(more)))
}

// delayModel is what p-TP assumes of delays.
type delayModel struct {
	steps, delays float64 // seen lately
	pd            float64
	chain         *planning.Chain
	risk          *planning.Risk
}

// observeDelays counts one step of the fleet, and keeps p-TP's model near what has been seen.
func (c *Coordinator) observeDelays(driving, delayed int) {
	const memory, priorSteps, prior = 0.995, 100, 0.05
	m := &c.delays
	if c.settings.Algorithm != PTP || c.settings.P == 1 {
		return
	}
	if driving > 0 {
		m.steps, m.delays = memory*m.steps+float64(driving), memory*m.delays+float64(delayed)
	}
	pd := c.settings.PD
	if pd == AutoPD {
		pd = min((m.delays+prior*priorSteps)/(m.steps+priorSteps), 0.5)
	}
	if m.chain != nil && math.Abs(pd-m.pd) <= 0.2*m.pd {
		return
	}
	m.pd, m.chain = pd, planning.NewChain(pd)
	if c.settings.Mode == Fleet {
		// At p = 0.5, a certain meeting is worth a detour of one step.
		m.risk = planning.NewRisk(pd, min((1-c.settings.P)/c.settings.P, 100))
	}
}
