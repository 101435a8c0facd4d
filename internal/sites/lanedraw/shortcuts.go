package lanedraw

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/plane"
)

const (
	// goodDetour is where no more lanes are added to shorten journeys. Up to fairDetour, only those that are well worth it.
	goodDetour, fairDetour = 1.09, 1.108
	// A shortcut is well worth it if, for each percent that it adds to the lanes, it shortens journeys by this many percent.
	wellWorthIt, barelyWorthIt = 0.12, 0.03
)

// shortcut is a lane that could be added: a straight one between two nodes, or a passage.
type shortcut struct {
	ends    [2]spot
	passage *meeting
	metres  float64
	// gain is the share that it would take off the length of all journeys. The estimate is on the low side.
	gain float64
	// saving is what it takes off the journey between its own ends, in metres.
	saving float64
}

// shorten adds the shortcuts that most journeys gain from, until the detour is small enough. It returns the detour.
func (d *drawer) shorten(g *gauge, enough float64) float64 {
	detour := g.detour()
	if detour <= enough {
		return detour
	}
	rng := rand.New(rand.NewPCG(2, 2))
	improve := func(shortcuts []shortcut, least, goal float64) {
		const rounds, mostHopes = 12, 2000 // of many shortcuts, only the better ones are tried again
		for round := 0; round < rounds && detour > goal && d.layShortcuts(shortcuts, least, 1-goal/detour, rng); round++ {
			detour = g.detour()
			if len(shortcuts) > mostHopes {
				shortcuts = slices.SortedStableFunc(slices.Values(shortcuts), func(s, t shortcut) int {
					return cmp.Compare(t.gain/d.expense(t), s.gain/d.expense(s))
				})[:max(mostHopes, len(shortcuts)*2/5)]
			}
		}
	}
	d.field.survey()
	passages := d.passageShortcuts()
	improve(append(d.hopShortcuts(2.5*d.pitch), passages...), wellWorthIt, enough)
	if detour > fairDetour { // let shortcuts start between the junctions too
		d.subdivide()
		shortcuts := append(d.hopShortcuts(2*d.pitch), passages...)
		improve(shortcuts, wellWorthIt, fairDetour)
		improve(shortcuts, barelyWorthIt, fairDetour)
	}
	d.tidy()
	return g.detour()
}

// subdivide adds nodes along the lanes. Those that stay unused are tidied away.
func (d *drawer) subdivide() {
	for _, l := range d.lanes() {
		a, b := d.ends(l)
		for i, parts := 1, int(plane.Distance(a, b)/max(d.apart, d.pitch/4)); i < parts; i++ {
			if at := between(a, b, float64(i)/float64(parts)); !d.intrudes(at, at) {
				d.nodeAt(at)
			}
		}
	}
}

func (d *drawer) hopShortcuts(reach float64) (shortcuts []shortcut) {
	for u, list := range d.hops(reach) {
		for _, v := range list {
			if u < v {
				shortcuts = append(shortcuts, shortcut{ends: [2]spot{d.spotOf(u), d.spotOf(v)}, metres: d.span(u, v)})
			}
		}
	}
	return shortcuts
}

func (d *drawer) passageShortcuts() (shortcuts []shortcut) {
	for _, m := range d.field.meetings() {
		s := shortcut{ends: [2]spot{d.root(m.p), d.root(m.q)}, passage: &m, metres: d.field.metres(m.p) + d.field.metres(m.q)}
		if d.drive(s.ends[0], s.ends[1], s.metres+d.floor.Disc) == math.Inf(1) {
			shortcuts = append(shortcuts, s)
		}
	}
	return shortcuts
}

// expense is a shortcut's length, with a charge for its two junctions.
func (d *drawer) expense(s shortcut) float64 { return s.metres + 2*d.apart }

// refresh finds a passage's ends again, since the lanes that they lie on may have been split.
func (d *drawer) refresh(s *shortcut) {
	if s.passage != nil {
		s.ends = [2]spot{d.root(s.passage.p), d.root(s.passage.q)}
	}
}

// layShortcuts adds those that shorten journeys most for their length, until they have gained the wanted share.
// It reports whether any was worth the least.
func (d *drawer) layShortcuts(shortcuts []shortcut, least, wanted float64, rng *rand.Rand) (laid bool) {
	const mostGrowth = 0.04 // at once, since shortcuts that are laid together may serve the same journeys
	d.estimateGains(shortcuts, rng)
	total := 0.0
	for _, l := range d.lanes() {
		total += d.span(l[0], l[1])
	}
	growth := func(s shortcut) float64 { return d.expense(s) / total }
	saving := func(s shortcut) float64 { return d.drive(s.ends[0], s.ends[1], math.Inf(1)) - s.metres }
	var best []shortcut
	for _, s := range shortcuts {
		if s.gain >= least*growth(s) {
			s.saving = saving(s)
			best = append(best, s)
		}
	}
	slices.SortStableFunc(best, func(s, t shortcut) int { return cmp.Compare(t.gain/growth(t), s.gain/growth(s)) })
	grown := 0.0
	for _, s := range best {
		if grown >= mostGrowth || wanted <= 0 {
			break
		}
		if d.refresh(&s); saving(s) > 0.9*s.saving && d.layShortcut(s) {
			grown, wanted, laid = grown+growth(s), wanted-s.gain, true
		}
	}
	return laid
}

func (d *drawer) layShortcut(s shortcut) (laid bool) {
	if s.passage == nil {
		u, v := s.ends[0].lane[0], s.ends[1].lane[0]
		if laid = d.mayHop(u, v) && !d.luresThrough(u, v) && !d.luresThrough(v, u); laid {
			d.join(u, v)
		}
		return laid
	}
	line, lastResort := d.passage(*s.passage)
	if laid = !lastResort && !d.runsBeside(line) && lengthOf(line) < s.metres+s.saving/2; laid {
		d.lay(line...)
	}
	return laid
}

// luresThrough reports whether a lane from a place to v would make the place part of other robots' shortest way.
func (d *drawer) luresThrough(place, v int) bool {
	return d.nodes[place].fixed && d.intrudes(d.at(place), d.at(place)) && slices.ContainsFunc(d.nodes[place].next, func(w int) bool {
		return d.drive(d.spotOf(w), d.spotOf(v), d.span(w, place)+d.span(place, v)) == math.Inf(1)
	})
}

// estimateGains tries the shortcuts on the journeys from some nodes to all others. A shortcut that brings a node nearer
// does the same for every node whose journey leads through it.
func (d *drawer) estimateGains(shortcuts []shortcut, rng *rand.Rand) {
	const budget = 10_000_000 // shortcuts and nodes, times sources
	for i := range shortcuts {
		shortcuts[i].gain = 0
		d.refresh(&shortcuts[i])
	}
	sources := slices.DeleteFunc(rng.Perm(len(d.nodes)), d.unimportant)
	beyond, all := make([]float64, len(d.nodes)), 0.0
	most := float64(len(sources)) / 3 // or the few sources would get all the shortcuts round themselves
	var order []int
	for _, source := range sources[:min(max(20, min(100, budget/(len(shortcuts)+10*len(d.nodes)))), len(sources))] {
		order = order[:0]
		d.explore(d.spotOf(source), func(int) float64 { return 0 }, func(u int, driven float64) bool {
			if order, beyond[u] = append(order, u), 0; !d.unimportant(u) {
				beyond[u], all = 1, all+driven
			}
			return true
		})
		for _, u := range slices.Backward(order[1:]) {
			before := slices.MinFunc(d.nodes[u].next, func(v, w int) int {
				return cmp.Compare(d.nodes[v].driven+d.span(v, u), d.nodes[w].driven+d.span(w, u))
			})
			beyond[before] += beyond[u]
		}
		for i := range shortcuts {
			s := &shortcuts[i]
			near, far := s.ends[0], s.ends[1]
			if d.drivenTo(near) > d.drivenTo(far) {
				near, far = far, near
			}
			gain, across := 0.0, d.drivenTo(near)+s.metres
			for _, u := range far.lane {
				gain = max(gain, (d.nodes[u].driven-across-plane.Distance(far.at, d.at(u)))*min(most, beyond[u]))
			}
			s.gain += gain
		}
	}
	for i := range shortcuts {
		shortcuts[i].gain /= all
	}
}

// unimportant reports whether a node is gone, or only divides a straight lane.
func (n *network) unimportant(u int) bool {
	next := n.nodes[u].next
	return len(next) == 0 || len(next) == 2 && !n.nodes[u].fixed && plane.OffLine(n.at(u), n.at(next[0]), n.at(next[1])) < touch
}

// drivenTo returns the distance to a spot in the last search, which must have reached it.
func (n *network) drivenTo(s spot) float64 {
	u, v := s.lane[0], s.lane[1]
	if u == v {
		return n.nodes[u].driven
	}
	return min(n.nodes[u].driven+plane.Distance(s.at, n.at(u)), n.nodes[v].driven+plane.Distance(s.at, n.at(v)))
}
