package lanegraph

import (
	"cmp"
	"fmt"
	"slices"
)

// lot is a parking place. It serves one crew, so that a small robot cannot take the only place that a large one fits.
type lot struct {
	cell    Cell
	fits    []*crew // those that may still get it
	starter *crew   // of the robot that starts on it
	crew    *crew   // nil if it is not used
	reason  string  // why a crew has lost it
}

// chooseParking shares out the parking. It keeps the stations clear for kinds whose robots may yet be added, unless that
// leaves too little for those that are there. A kind that is then kept from a station gets no place, so that none is added.
func (a *audit) chooseParking() {
	s := a.settle(a.crews)
	if staffed := slices.DeleteFunc(slices.Clone(a.crews), func(c *crew) bool { return !c.counts }); len(staffed) < len(a.crews) &&
		slices.ContainsFunc(staffed, func(c *crew) bool { return a.places(c) < len(c.robots) }) {
		s = a.settle(staffed)
	}
	s.reportShutIn()
	for _, l := range a.lots {
		if c := l.crew; c != nil && !c.counts && slices.ContainsFunc(a.spec.Stations, func(p Place) bool {
			return c.serves(a.Cell(p.At)) && len(s.inTheWay(c, a.Cell(p.At))) > 0
		}) {
			l.crew = nil
		}
	}
	a.serveLoners()
	for _, l := range a.lots {
		if l.crew != nil {
			a.rests[l.cell] |= 1 << l.crew.kind
		}
	}
}

// places counts a crew's parking.
func (a *audit) places(c *crew) (count int) {
	for _, l := range a.lots {
		if l.crew == c {
			count++
		}
	}
	return count
}

// settle takes from each crew the places where a robot would be in the way of some crews' stations, or of other parking, until none is.
func (a *audit) settle(clearFor []*crew) *survey {
	a.lots = nil
	starters := map[Cell]*crew{}
	for _, c := range a.crews {
		for _, p := range a.spec.Robots {
			if start := a.Cell(p.At); a.Kind(p.Kind) == c.kind && a.Level(start) == c.level {
				starters[start] = c
			}
		}
	}
	for _, p := range a.spec.Parking {
		l := &lot{cell: a.Cell(p.At), starter: starters[a.Cell(p.At)]}
		for _, c := range a.crews {
			if c.serves(l.cell) {
				l.fits = append(l.fits, c)
			}
		}
		a.lots = append(a.lots, l)
	}
	for {
		a.share()
		if s := newSurvey(a); !s.freeStations(clearFor) && !s.freeParking() {
			return s
		}
	}
}

// share gives each crew a place for each of its robots, if it can. The places that are left go to the first kind that fits.
func (a *audit) share() {
	have := map[*crew]int{}
	for _, l := range a.lots {
		if l.crew = nil; slices.Contains(l.fits, l.starter) {
			l.crew = l.starter
			have[l.crew]++
		}
	}
	for _, c := range a.crews {
		for have[c] < len(c.robots) && a.takeLot(c, have, map[*crew]bool{}) {
		}
	}
	for _, l := range a.lots {
		if l.crew == nil && len(l.fits) > 0 {
			l.crew = l.fits[0]
		}
	}
}

// takeLot gives a crew one more place: a free one, or else that of a crew which can spare it or take another in turn.
func (a *audit) takeLot(c *crew, have map[*crew]int, asked map[*crew]bool) bool {
	asked[c] = true
	yields := func(other *crew) bool {
		return !asked[other] && (have[other] > len(other.robots) || a.takeLot(other, have, asked))
	}
	for _, swap := range [2]bool{false, true} {
		for _, l := range a.lots {
			if slices.Contains(l.fits, c) && (l.crew == nil || swap && yields(l.crew)) {
				have[l.crew]--
				have[c]++
				l.crew = c
				return true
			}
		}
	}
	return false
}

// serveLoners gives parking to a robot that is alone on its level, and so is in nobody's way.
func (a *audit) serveLoners() {
	for _, c := range a.crews {
		if len(c.robots) != 1 || slices.ContainsFunc(a.crews, func(o *crew) bool { return o != c && o.counts && o.level == c.level }) || a.places(c) > 0 {
			continue
		}
		if i := slices.IndexFunc(a.lots, func(l *lot) bool { return c.serves(l.cell) }); i >= 0 {
			a.lots[i].crew = c
		}
	}
}

// survey is one look at the ways that are clear while every parking place is taken.
type survey struct {
	*audit
	blockers map[element][]*lot
	aisles   map[*crew]func(Cell) bool // the largest part of each crew's region in which all ways are clear
}

func newSurvey(a *audit) *survey {
	s := &survey{audit: a, blockers: map[element][]*lot{}, aisles: map[*crew]func(Cell) bool{}}
	for _, l := range a.lots {
		if l.crew != nil {
			own := a.element(l.cell, l.crew.kind)
			for _, e := range append(slices.Clone(a.overlaps[own]), own) {
				s.blockers[e] = append(s.blockers[e], l)
			}
		}
	}
	for kind := range a.spec.Kinds {
		crews := make([]*crew, len(a.levels))
		for _, c := range a.crews {
			if c.kind == kind {
				crews[c.level] = c
			}
		}
		regions := a.Regions(kind, func(cell Cell) bool {
			c := crews[a.Level(cell)]
			return c == nil || !a.IsPiece(cell) && !c.serves(cell) || len(s.blockers[a.element(cell, kind)]) > 0
		})
		for level, best := range a.bestRegions(regions, func(Cell) int { return 1 }) {
			if c := crews[level]; c != nil && best != NoRegion {
				s.aisles[c] = func(cell Cell) bool { return regions[cell] == best }
			} else if c != nil { // parked robots overlap every waypoint, so any one must do
				hub := Cell(slices.Index(c.regions, c.home))
				s.aisles[c] = func(cell Cell) bool { return cell == hub }
			}
		}
	}
	return s
}

// inTheWay returns the parking that a crew must pass between its aisles and a waypoint, there and back.
func (s *survey) inTheWay(c *crew, cell Cell) []*lot { return s.passed(c, cell, s.Moves, s.Entries) }

// passed returns the parking that a crew must pass between a waypoint and its aisles, by each of some sorts of move.
func (s *survey) passed(c *crew, cell Cell, sorts ...func(Cell) []Move) (lots []*lot) {
	others := func(m *Move) []*lot {
		return slices.DeleteFunc(slices.Clone(s.blockers[s.element(m.Piece, c.kind)]), func(l *lot) bool { return l.cell == cell })
	}
	for _, moves := range sorts {
		way, _ := s.Detour(c.kind, cell, moves, func(m *Move) int { return len(others(m)) }, s.aisles[c])
		for _, m := range append(way, &Move{Piece: cell}) {
			for _, l := range others(m) {
				if !slices.Contains(lots, l) {
					lots = append(lots, l)
				}
			}
		}
	}
	return lots
}

// freeStations gives up the parking that is on some crews' way to a station, and reports whether there was any.
func (s *survey) freeStations(crews []*crew) (changed bool) {
	for _, p := range s.spec.Stations {
		station := s.Cell(p.At)
		for _, c := range crews {
			if !c.serves(station) {
				continue
			}
			// Once one of them has gone, another way may be better, which the next survey will find.
			if lots := s.inTheWay(c, station); len(lots) > 0 && !slices.ContainsFunc(lots, (*lot).givenUp) {
				reason := "a robot there would block the way to " + s.named[station]
				if !c.counts {
					reason += " for any robot" + s.whose(c) + " that is added"
				}
				for _, l := range lots {
					s.giveUp(l, reason)
				}
				changed = true
			}
		}
	}
	return changed
}

// freeParking gives up one of each two places of which one is on the way to the other. It reports whether there were any.
func (s *survey) freeParking() bool {
	rivals, blocked, spare := map[*lot][]*lot{}, map[*lot]bool{}, map[*crew]int{}
	for _, l := range s.lots {
		for _, c := range l.fits {
			spare[c]++
		}
		if l.crew == nil {
			continue
		}
		for _, other := range s.inTheWay(l.crew, l.cell) {
			if blocked[l] = true; !slices.Contains(rivals[l], other) {
				rivals[l], rivals[other] = append(rivals[l], other), append(rivals[other], l)
			}
		}
	}
	order := slices.DeleteFunc(slices.Clone(s.lots), func(l *lot) bool { return len(rivals[l]) == 0 })
	yields := func(l *lot) []float64 { // the greatest goes first
		one := map[bool]float64{true: 1}
		return []float64{one[spare[l.crew] > len(l.crew.robots)], one[l.starter != l.crew], s.Clearance(l.crew.kind), float64(len(rivals[l])), one[!blocked[l]]}
	}
	slices.SortStableFunc(order, func(l, other *lot) int { return slices.CompareFunc(yields(other), yields(l), cmp.Compare) })
	for _, l := range order {
		if i := slices.IndexFunc(rivals[l], func(other *lot) bool { return !other.givenUp() }); i >= 0 {
			s.giveUp(l, "robots there and on "+s.named[rivals[l][i].cell]+" would be in each other's way")
		}
	}
	return len(order) > 0
}

// reportShutIn finds the site's robots that start behind a robot on its parking. With one kind, they can change places.
func (s *survey) reportShutIn() {
	for _, c := range s.crews {
		for _, p := range c.robots {
			start := s.Cell(p.At)
			lots := slices.DeleteFunc(s.passed(c, start, s.Moves), func(l *lot) bool { return l.starter != l.crew })
			if len(lots) > 0 && len(s.spec.Kinds) > 1 && slices.Contains(s.spec.Robots, p) {
				s.Flaws = append(s.Flaws, Finding{Trap, start, []Cell{lots[0].cell}, fmt.Sprintf(
					"robot %q cannot leave its start while another is on %s; start it elsewhere", p.Name, s.named[lots[0].cell])})
			}
		}
	}
}

func (l *lot) givenUp() bool { return !slices.Contains(l.fits, l.crew) }

func (s *survey) giveUp(l *lot, reason string) {
	l.fits, l.reason = slices.DeleteFunc(l.fits, func(c *crew) bool { return c == l.crew }), reason
}
