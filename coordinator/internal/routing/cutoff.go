package routing

import (
	"slices"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/jobs"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/layout"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/traffic"
	"github.com/tokenfleet/tokenfleet/planning"
)

// survey is what is known of where the robots in service can get to.
type survey struct {
	due       bool                     // now, and even if no cell has been closed or opened
	workers   map[region]planning.Cell // for each region that has any, where a robot in service is bound
	worked    map[region]bool          // whether those robots can get to a region, once asked
	anyCutOff bool
	dormant   []*jobs.Task
}

// region is a part of the floor in which a kind of robot can drive from anywhere to anywhere.
type region struct {
	kind   *layout.Kind
	number int32
}

func (p *Router) region(kind *layout.Kind, cell planning.Cell) region {
	return region{kind, p.traffic.Reach()[kind.Number].Region(cell)}
}

func newSurvey(due bool) survey {
	return survey{due: due, workers: map[region]planning.Cell{}, worked: map[region]bool{}}
}

// takeStock works out, once a step, which robots are at work and which tasks are cut off.
func (p *Router) takeStock() {
	s := &p.survey
	s.dormant, p.stats.InService = s.dormant[:0], 0
	for r := range p.each {
		if r.Traffic.InService() {
			p.stats.InService++
			p.excuseQueue(r)
		}
		if t := r.task(); t != nil && (!r.Traffic.InService() || t.CutOff()) {
			s.dormant = append(s.dormant, t)
		}
	}
	p.jobs.SetDormant(s.dormant)

	changed := p.traffic.Survey() || s.due
	if changed {
		p.resurveyed = true
		p.budget.Spend(len(p.layout.Kinds) * p.layout.Size() / 4)
	} else if !s.anyCutOff && (!p.traffic.AnyClosed() || !slices.ContainsFunc(p.traffic.Reach(), (*layout.Reach).OneWay)) {
		return
	}
	clear(s.workers)
	clear(s.worked)
	for r := range p.each {
		if changed {
			r.retryAt = 0
		}
		if r.Traffic.InService() {
			s.workers[p.region(r.Kind, r.Traffic.Destination())] = r.Traffic.Destination()
		}
	}
	s.due, s.anyCutOff = false, false
	p.budget.Spend(p.jobs.Open() / 8)
	for t := range p.jobs.Each {
		p.checkCutOff(t)
	}
}

// excuseQueue credits a robot with the progress of the one that it waits for.
func (p *Router) excuseQueue(r *robot) {
	if now := p.clock.Elapsed(); p.traffic.Paused() {
		r.Traffic.Excuse(now)
	} else if r.task() != nil && now-r.Traffic.AdvancedAt() > p.clock.Motion.Standstill()/2 {
		if other := p.WaitingFor(r.ID); other != planning.Nobody {
			r.Traffic.Excuse(p.robots[other].Traffic.AdvancedAt())
		}
	}
}

// leads reports whether a kind of robot can now drive from one cell to another.
func (p *Router) leads(kind *layout.Kind, from, to planning.Cell) bool {
	return p.traffic.Reach()[kind.Number].Leads(from, to)
}

// carries reports whether a kind of robot now has a way from a task's pickup to its goal.
func (p *Router) carries(kind *layout.Kind, t *jobs.Task) bool {
	return p.leads(kind, t.Pickup(), t.Goal()) && kind.Serves(t.Pickup(), t.Goal())
}

// worked reports whether a robot of a kind, in service, can get to a cell. With no robot in service, no cell is to blame.
func (p *Router) worked(kind *layout.Kind, cell planning.Cell) bool {
	s, region := &p.survey, p.region(kind, cell)
	worked, known := s.worked[region]
	if !known {
		worked = len(s.workers) == 0
		for theirs, from := range s.workers {
			worked = worked || theirs.kind == kind && p.leads(kind, from, cell)
		}
		s.worked[region] = worked
	}
	return worked
}

// checkCutOff marks a task that no robot has a way for, and takes it from a robot that has not loaded it.
// A robot that is out of service closes cells itself, so its task is judged when it is back.
func (p *Router) checkCutOff(t *jobs.Task) {
	cutOff := !slices.ContainsFunc(p.layout.Kinds, func(kind *layout.Kind) bool { return p.carries(kind, t) && p.worked(kind, t.Pickup()) })
	if t.Robot() != planning.Nobody {
		if r := p.robots[t.Robot()]; t.Committed() || r.Traffic.StopReleased() || !r.Traffic.InService() {
			_, next := t.Next()
			needsWay := r.Traffic.InService() && !r.Traffic.Routed() && !r.Traffic.StopReleased()
			cutOff = needsWay && (!p.leads(r.Kind, r.Traffic.Base(), next) || !p.leads(r.Kind, next, t.Goal()))
		} else if cutOff || p.shutIn(r) {
			p.Follow(p.jobs.Unassign(t))
		}
	}
	p.survey.anyCutOff = p.survey.anyCutOff || cutOff
	p.jobs.SetCutOff(t, cutOff)
}

// shutIn reports whether a robot has no way through the stops of its task. Another robot may have one.
func (p *Router) shutIn(r *robot) bool {
	way := r.Traffic
	return way.InService() && way.NextStop() == traffic.OffPath &&
		(!p.carries(r.Kind, r.task()) || !way.Barred(way.Base()) && !p.leads(r.Kind, way.Base(), r.task().Pickup()))
}
