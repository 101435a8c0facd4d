package planning

import (
	"fmt"
	"slices"
	"strings"
)

// FlawCode is a kind of Flaw.
type FlawCode string

// The ways in which a site fails to be well-formed.
const (
	TooLittleParking FlawCode = "too_little_parking"
	Unreachable      FlawCode = "unreachable" // there is no way at all, in or out
	Shadowed         FlawCode = "shadowed"    // every way in or out crosses another station or parking
	Unusable         FlawCode = "unusable"    // the lanes cannot be planned on at all
)

// Flaw is one reason why a site is not well-formed.
type Flaw struct {
	Code     FlawCode
	At       Point   // the station, parking or robot at fault; unset for TooLittleParking and Unusable
	Blockers []Point // the fewest stations and parking that are in its way
	Message  string
}

// Flaws checks that a valid site is well-formed, which is what guarantees that
// every task finishes: each robot has a parking cell, and from any station or
// parking there is a way to any other that crosses no third. On lanes, a way may
// cross stations, and parking that is in the way is only left unused.
func (s *Site) Flaws() []Flaw {
	if graph, err := s.Graph(); graph != nil || err != nil {
		return laneFlaws(graph, err)
	}
	var flaws []Flaw
	if len(s.Parking) < len(s.Robots) {
		flaws = append(flaws, Flaw{Code: TooLittleParking, Message: fmt.Sprintf(
			"the site has %d robots and only %d parking cells; add parking or remove robots", len(s.Robots), len(s.Parking))})
	}
	a := newAudit(s)
	if len(a.ends) == 0 {
		return flaws
	}
	aisles := a.mainAisles()
	in := approach{"is reachable", s.Grid.previous, s.Grid.detours(aisles, s.Grid.Next, a.isEnd)}
	out := approach{"can be left", s.Grid.Next, s.Grid.detours(aisles, s.Grid.previous, a.isEnd)}
	for _, p := range a.ends {
		if flaw, found := a.examine(p, in); found {
			flaws = append(flaws, flaw)
		} else if flaw, found := a.examine(p, out); found {
			flaws = append(flaws, flaw)
		}
	}
	for _, p := range s.starts() {
		if c := s.Grid.Cell(p.at); c != NoCell && !a.isEnd(c) && out.parent[c] == NoCell {
			flaws = append(flaws, Flaw{Code: Unreachable, At: p.at, Message: fmt.Sprintf(
				"%v has no way to the aisles; start it elsewhere", p)})
		}
	}
	return flaws
}

// audit is the working state of Flaws.
type audit struct {
	grid   *Grid
	ends   []place
	at     map[Cell]place
	end    []bool
	failed int // exact checks that found a flaw
}

// approach is one half of the condition: the ways in, or the ways out.
type approach struct {
	verb   string
	step   neighbour // from the endpoint outwards
	parent []Cell    // the best ways between the main aisles and each cell
}

func newAudit(s *Site) *audit {
	a := &audit{grid: s.Grid, at: map[Cell]place{}, end: make([]bool, s.Grid.Size())}
	for _, p := range s.endpoints() {
		if c := s.Grid.Cell(p.at); s.Grid.Free(p.at) && !a.end[c] {
			a.ends, a.at[c], a.end[c] = append(a.ends, p), p, true
		}
	}
	return a
}

func (a *audit) isEnd(c Cell) bool { return a.end[c] }

// mainAisles returns the region between the endpoints that most of them touch.
// Endpoints that have clear ways to and from it have clear ways to each other.
func (a *audit) mainAisles() []Cell {
	region := a.grid.Regions(a.isEnd)
	votes := make([]int, a.grid.Size())
	for _, p := range a.ends {
		var touched []int32
		for d := East; d <= South; d++ {
			if n := a.grid.Cell(p.at.Step(d)); n != NoCell && region[n] != NoRegion && !slices.Contains(touched, region[n]) {
				touched = append(touched, region[n])
				votes[region[n]] += len(region)
			}
		}
	}
	for _, r := range region {
		if r != NoRegion && votes[r] > 0 {
			votes[r]++ // size breaks ties
		}
	}
	most := slices.Max(votes)
	if most == 0 {
		return []Cell{a.grid.Cell(a.ends[0].at)}
	}
	best := int32(slices.Index(votes, most))
	var cells []Cell
	for c, r := range region {
		if r == best {
			cells = append(cells, Cell(c))
		}
	}
	return cells
}

// exactChecks bounds the floods spent on a site that is already known not to be well-formed.
const exactChecks = 64

func (a *audit) examine(p place, way approach) (Flaw, bool) {
	c := a.grid.Cell(p.at)
	flaw := Flaw{Code: Shadowed, At: p.at}
	var names []string
	blockers := between(way.parent, c)
	if source := way.parent[c]; source != NoCell && source != c {
		for way.parent[source] != source {
			source = way.parent[source]
		}
		blockers = append(blockers, source) // an endpoint only on a site without aisles
	}
	for _, b := range blockers {
		if a.end[b] {
			flaw.Blockers, names = append(flaw.Blockers, a.at[b].at), append(names, a.at[b].String())
		}
	}
	if way.parent[c] != NoCell && len(names) == 0 || a.failed < exactChecks && a.meetsAll(c, way.step) {
		return flaw, false
	}
	a.failed++
	if way.parent[c] == NoCell {
		flaw.Code = Unreachable
		flaw.Message = fmt.Sprintf("%v %s by no aisle; open a way or move it", p, way.verb)
		return flaw, true
	}
	if len(names) > 3 {
		names = append(names[:3], fmt.Sprintf("%d more", len(names)-3))
	}
	flaw.Message = fmt.Sprintf("%v %s only through %s; move one of them", p, way.verb, strings.Join(names, " and "))
	return flaw, true
}

// meetsAll reports whether endpoint c has clear ways to all the others, main aisles or not.
func (a *audit) meetsAll(c Cell, step neighbour) bool {
	parent := a.grid.detours([]Cell{c}, func(from Cell, d Direction) Cell {
		if a.end[from] && from != c {
			return NoCell
		}
		return step(from, d)
	}, a.isEnd)
	return !slices.ContainsFunc(a.ends, func(p place) bool { return parent[a.grid.Cell(p.at)] == NoCell })
}
