package fakerobots

import "time"

// patience is how long, in real time, the clock waits for a peer before it runs on without it.
const patience = 2 * time.Second

// peer is another process that simulated time must not run away from.
type peer struct {
	present bool
	reached time.Duration // the simulated time that it is known to have come to
}

func (p *peer) heard(reached time.Duration) { *p = peer{present: true, reached: reached} }

// holds reports whether the clock must wait, because the peer is lead or more
// behind it. A peer that has kept it waiting too long is left out until it is heard again.
func (p *peer) holds(now, lead, waited time.Duration) bool {
	if !p.present || now-p.reached < lead {
		return false
	}
	p.present = waited < patience
	return p.present
}
