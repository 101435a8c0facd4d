package routing

import "github.com/tokenfleet/tokenfleet/coordinator/internal/knots"

// untying is the knot whose robots are making way.
type untying struct {
	members []*robot // nil while there is none
	knots.Solution
}

// untie takes the next steps to untie a knot, or looks for one.
func (p *Router) untie() {
	u := &p.untying
	if u.members == nil && p.layout.Rules != nil {
		p.inquire()
	}
	if u.members == nil || p.takeSteps() {
		return
	}
	for _, r := range u.members {
		r.makesWay, r.retryAt = false, 0
	}
	u.members, p.inquiry.retryAt = nil, p.clock.Step()+p.beats(1)
}

func (p *Router) beginUntying(members []*robot, solution knots.Solution) {
	p.untying, members[solution.Freed].makesWay = untying{members, solution}, true
	for _, step := range solution.Steps {
		members[step.Robot].makesWay = true
	}
}

// takeSteps gives robots the paths that are due. A robot's next step is due when all of its last one is released.
// It reports whether there is more to do: that is not so once a robot is free, or if things have changed.
func (p *Router) takeSteps() bool {
	u := &p.untying
	for ; len(u.Steps) > 0; u.Steps = u.Steps[1:] {
		r, way := u.members[u.Steps[0].Robot], u.Steps[0].Way
		if !p.movable(r) || r.Traffic.Destination() != way[0] {
			return false
		}
		if len(r.Traffic.Tail()) > 1 {
			return true
		}
		found, ok := r.Traffic.Follow(p.query(r), p.heading(r), way, p.budget)
		if !ok {
			return false
		}
		p.adopt(r, found, 0)
		p.jam(r) // it is no nearer to a place of rest
	}
	r := u.members[u.Freed]
	switch {
	case !p.movable(r):
	case len(r.Traffic.Tail()) > 1:
		return true
	case !p.parkWhere(r, p.parkingPlace(r)):
		p.route(r, nil)
	}
	return false
}
