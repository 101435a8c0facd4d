package routing

import (
	"math"
	"time"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// nextStep moves the token's time on, and reports whether a step has passed.
func (p *Router) nextStep() bool {
	if !p.clock.NextStep() {
		return false
	}
	if !p.clock.Motion.Lockstep {
		driving, delayed := 0, 0
		for r := range p.inService {
			if r.Traffic.Released() > 1 {
				if driving++; r.Tracker.Delayed() {
					delayed++
				}
			}
		}
		p.ObserveDelays(driving, delayed)
	}
	return true
}

// nextArrival estimates the earliest step at which a robot can be in the second cell of its path.
func (p *Router) nextArrival(r *robot) planning.Step {
	steps := p.clock.Step() + 1
	pickAt, dropAt := r.Traffic.Stops()
	if pickAt == 0 {
		steps += r.Job.Dwell(r.task().Pickup(), model.Pickup)
	}
	if dropAt == 0 {
		steps += r.Job.Dwell(r.task().Goal(), model.Deliver)
	}
	if p.clock.Motion.Lockstep || len(r.Traffic.Path()) < 2 {
		return steps
	}
	// What has taken long already is likely to take a while yet.
	var overrun time.Duration
	if r.Tracker.Delayed() {
		overrun = r.Tracker.Lag()
	} else if r.Job.AwaitsConfirmation() {
		overrun = r.Job.HandlingFor()
	}
	more := r.Tracker.ExtraSteps(r.Traffic.Line()) + min(float64(overrun)/float64(p.clock.Motion.Step)/2, float64(p.beats(30)))
	return steps + planning.Step(max(0, math.Round(more)))
}

// delayModel is what p-TP assumes of delays.
type delayModel struct {
	steps, delays float64 // seen lately
	pd            float64
	chain         *planning.Chain
	risk          *planning.Risk
}

// ObserveDelays counts one step of the fleet, and keeps p-TP's model near what has been seen.
func (p *Router) ObserveDelays(driving, delayed int) {
	const memory, priorSteps, prior = 0.995, 100, 0.05
	m, s := &p.delays, p.settings
	if s.Algorithm != model.PTP || s.P == 1 {
		return
	}
	if driving > 0 {
		m.steps, m.delays = memory*m.steps+float64(driving), memory*m.delays+float64(delayed)
	}
	pd := s.PD
	if pd == model.AutoPD {
		pd = min((m.delays+prior*priorSteps)/(m.steps+priorSteps), 0.5)
	}
	if m.chain != nil && math.Abs(pd-m.pd) <= 0.2*m.pd {
		return
	}
	m.pd, m.chain = pd, planning.NewChain(pd)
	if s.Mode == model.Fleet {
		// At p = 0.5, a certain meeting is worth a detour of one step.
		m.risk = planning.NewRisk(pd, min((1-s.P)/s.P, 100))
	}
}
