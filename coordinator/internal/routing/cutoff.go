package routing

import (
	"github.com/tokenfleet/tokenfleet/coordinator/internal/jobs"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/traffic"
	"github.com/tokenfleet/tokenfleet/planning"
)

// survey is what is known of where the robots in service can get to.
type survey struct {
	due       bool                    // now, and even if no cell has been closed or opened
	workers   map[int32]planning.Cell // for each region that has any, where a robot in service is bound
	worked    map[int32]bool          // whether those robots can get to a region, once asked
	anyCutOff bool
	dormant   []*jobs.Task
}

func newSurvey(due bool) survey {
	return survey{due: due, workers: map[int32]planning.Cell{}, worked: map[int32]bool{}}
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

	changed, reach := p.traffic.Survey() || s.due, p.traffic.Reach()
	if changed {
		p.budget.Spend(p.layout.Grid.Size() / 4)
	} else if !s.anyCutOff && (!p.traffic.AnyClosed() || !reach.OneWay()) {
		return
	}
	clear(s.workers)
	clear(s.worked)
	for r := range p.each {
		if changed {
			r.retryAt = 0
		}
		if r.Traffic.InService() {
			s.workers[reach.Region(r.Traffic.Destination())] = r.Traffic.Destination()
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

// leads reports whether a robot can now drive from one cell to another.
func (p *Router) leads(from, to planning.Cell) bool { return p.traffic.Reach().Leads(from, to) }

// worked reports whether a robot in service can get to a cell. With none in service, no cell is to blame.
func (p *Router) worked(cell planning.Cell) bool {
	s, region := &p.survey, p.traffic.Reach().Region(cell)
	worked, known := s.worked[region]
	if !known {
		worked = len(s.workers) == 0
		for _, from := range s.workers {
			worked = worked || p.leads(from, cell)
		}
		s.worked[region] = worked
	}
	return worked
}

// checkCutOff marks a task that no robot has a way for, and takes it from a robot that has not loaded it.
// A robot that is out of service closes cells itself, so its task is judged when it is back.
func (p *Router) checkCutOff(t *jobs.Task) {
	cutOff := !p.leads(t.Pickup(), t.Goal()) || !p.worked(t.Pickup())
	if t.Robot() != planning.Nobody {
		if r := p.robots[t.Robot()]; t.Committed() || r.Traffic.StopReleased() || !r.Traffic.InService() {
			_, next := t.Next()
			needsWay := r.Traffic.InService() && !r.Traffic.Routed() && !r.Traffic.StopReleased()
			cutOff = needsWay && (!p.leads(r.Traffic.Base(), next) || !p.leads(next, t.Goal()))
		} else if cutOff || p.shutIn(r) {
			p.Follow(p.jobs.Unassign(t))
		}
	}
	p.survey.anyCutOff = p.survey.anyCutOff || cutOff
	p.jobs.SetCutOff(t, cutOff)
}

// shutIn reports whether a robot has no way to the pickup of its task. Another robot may have one.
func (p *Router) shutIn(r *robot) bool {
	way := r.Traffic
	return way.InService() && way.NextStop() == traffic.OffPath && !p.traffic.Closed(way.Base()) && !p.leads(way.Base(), r.task().Pickup())
}
