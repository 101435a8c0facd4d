package lanegraph

import (
	"fmt"
	"slices"
	"strings"
)

// audit decides where robots may rest, and whether the site is well-formed. That is so if each robot has parking that it fits,
// and between any two stations or parking there is a way that passes clear of every other place of rest.
//
// It looks at each crew apart. A crew is the robots of one kind on one level.
type audit struct {
	*Rules
	overlaps [][]element
	crews    []*crew
	named    map[Cell]string // the stations and parking, as messages name them
	stations map[Cell]bool
	lots     []*lot
}

type crew struct {
	level, kind int
	robots      []Place
	// counts is false for a kind that has no robot on a level with others. It gets spare parking, for robots that are added.
	counts  bool
	regions []int32 // of the kind's lanes
	home    int32   // the region in which it works
}

func (c *crew) serves(cell Cell) bool { return c.regions[cell] == c.home }

func newAudit(r *Rules, overlaps [][]element, fleet []Place) *audit {
	a := &audit{Rules: r, overlaps: overlaps, named: map[Cell]string{}, stations: map[Cell]bool{}}
	for _, p := range r.spec.Stations {
		a.named[r.Cell(p.At)], a.stations[r.Cell(p.At)] = fmt.Sprintf("station %q", p.Name), true
	}
	for _, p := range r.spec.Parking {
		a.named[r.Cell(p.At)] = fmt.Sprintf("parking %q", p.Name)
	}
	robots, staffed := map[[2]int][]Place{}, map[int]bool{}
	for _, p := range fleet {
		key := [2]int{r.Level(r.Cell(p.At)), r.Kind(p.Kind)}
		robots[key], staffed[key[0]] = append(robots[key], p), true
	}
	listed := map[[2]int]bool{}
	for _, p := range r.spec.Robots {
		listed[[2]int{r.Level(r.Cell(p.At)), r.Kind(p.Kind)}] = true
	}
	for kind := range r.spec.Kinds {
		regions := r.Regions(kind, func(Cell) bool { return false })
		for level, home := range a.homes(regions) {
			own := robots[[2]int{level, kind}]
			if counts := len(own) > 0 || !staffed[level]; home != NoRegion && (counts || kind == 0 || listed[[2]int{level, kind}]) {
				a.crews = append(a.crews, &crew{level, kind, own, counts, regions, home})
			}
		}
	}
	return a
}

// homes returns each level's region with the most stations and parking, and then the most waypoints.
func (a *audit) homes(regions []int32) []int32 {
	return a.bestRegions(regions, func(c Cell) int {
		if a.named[c] != "" {
			return MaxWaypoints
		}
		return 1
	})
}

func (a *audit) bestRegions(regions []int32, weight func(Cell) int) []int32 {
	best, votes := slices.Repeat([]int32{NoRegion}, len(a.levels)), make([]int64, a.waypoints)
	for c := range Cell(a.waypoints) {
		if region, level := regions[c], a.Level(c); region != NoRegion {
			if votes[region] += int64(weight(c)); best[level] == NoRegion || votes[region] > votes[best[level]] {
				best[level] = region
			}
		}
	}
	return best
}

// chooseStations lets robots rest on the stations where they overlap only the station's own dead end.
func (a *audit) chooseStations() {
	for _, p := range a.spec.Stations {
		station := a.Cell(p.At)
		spur := a.spur(station)
		for _, c := range a.crews {
			if c.serves(station) && !slices.ContainsFunc(a.overlaps[a.element(station, c.kind)], func(e element) bool {
				cell, _ := a.split(e)
				return !spur[cell]
			}) {
				a.rests[station] |= 1 << c.kind
			}
		}
	}
}

// spur returns the cells that lead to a waypoint and to nothing else.
func (a *audit) spur(end Cell) map[Cell]bool {
	cells := map[Cell]bool{}
	for at := end; at == end || a.named[at] == ""; {
		onward := Move{To: NoCell}
		for _, m := range slices.Concat(a.moves[at], a.entries[at]) {
			if cells[m.To] {
				continue
			}
			if onward.To != NoCell && onward.To != m.To {
				return cells
			}
			onward = m
		}
		if cells[at] = true; onward.To == NoCell {
			break
		}
		cells[onward.Piece], at = true, onward.To
	}
	return cells
}

func (a *audit) report() {
	for _, c := range a.crews {
		a.reportRobots(c)
	}
	a.reportStarts()
	a.reportUnstaffed()
	for _, p := range slices.Concat(a.spec.Stations, a.spec.Parking) {
		a.reportEndpoint(a.Cell(p.At))
	}
	for _, l := range a.lots {
		if l.crew == nil && l.reason != "" {
			a.Notes = append(a.Notes, Finding{InTheWay, l.cell, nil, fmt.Sprintf("%s is not used, because %s; move it to a dead end of its own", a.named[l.cell], l.reason)})
		}
	}
}

// reportUnstaffed notes each level that has stations and no robot, on a site that has robots.
func (a *audit) reportUnstaffed() {
	told := map[int]bool{}
	for _, c := range a.crews {
		if len(c.robots) > 0 {
			told[c.level] = true
		}
	}
	for _, p := range a.spec.Stations {
		if station := a.Cell(p.At); len(told) > 0 && !told[a.Level(station)] {
			told[a.Level(station)] = true
			a.Notes = append(a.Notes, Finding{Unreachable, station, nil, fmt.Sprintf(
				"level %q has no robot, so tasks for %s and its other stations are never done; start a robot there", a.levels[a.Level(station)], a.named[station])})
		}
	}
}

// reportStarts finds the site's robots that start too near each other.
func (a *audit) reportStarts() {
	starts := map[element]string{}
	for _, p := range a.spec.Robots {
		start := a.Cell(p.At)
		own := a.element(start, a.Kind(p.Kind))
		if i := slices.IndexFunc(a.overlaps[own], func(e element) bool { return starts[e] != "" }); i >= 0 {
			other, _ := a.split(a.overlaps[own][i])
			a.Flaws = append(a.Flaws, Finding{Trap, start, []Cell{other}, fmt.Sprintf(
				"robots %q and %q start so near each other that they could touch; start one of them elsewhere", starts[a.overlaps[own][i]], p.Name)})
		}
		starts[own] = p.Name
	}
}

func (a *audit) reportRobots(c *crew) {
	for _, p := range c.robots {
		start := a.Cell(p.At)
		if _, found := a.Detour(c.kind, start, a.Moves, func(*Move) int { return 0 }, c.serves); !found {
			a.Flaws = append(a.Flaws, Finding{Unreachable, start, nil, fmt.Sprintf(
				"robot %q at %s has no way to the lanes that serve most of its level; add a lane or start it elsewhere", p.Name, a.Describe(start))})
		}
	}
	usable, unused := a.places(c), []string(nil)
	for _, l := range a.lots {
		if l.crew == nil && l.reason != "" && c.serves(l.cell) {
			unused = append(unused, fmt.Sprintf("%s is not used, because %s", a.named[l.cell], l.reason))
		}
	}
	if usable >= len(c.robots) {
		return
	}
	message := fmt.Sprintf("the site has %s%s and only %s to use; add parking on dead ends or remove robots",
		count(len(c.robots), "robot"), a.whose(c), count(usable, "parking place"))
	if len(unused) > 3 {
		unused = append(unused[:3], fmt.Sprintf("%d more are not used", len(unused)-3))
	}
	a.Flaws = append(a.Flaws, Finding{TooLittleParking, NoCell, nil, strings.Join(append([]string{message}, unused...), ". Also, ")})
}

func count(n int, thing string) string {
	if n == 1 {
		return "1 " + thing
	}
	return fmt.Sprintf("%d %ss", n, thing)
}

// whose tells a crew from the others, as far as the site needs that.
func (a *audit) whose(c *crew) (text string) {
	if len(a.spec.Kinds) > 1 {
		text = fmt.Sprintf(" of the kind %q", a.spec.Kinds[c.kind].Name)
	}
	if len(a.levels) > 1 {
		text += fmt.Sprintf(" on level %q", a.levels[c.level])
	}
	return text
}

func (a *audit) reportEndpoint(cell Cell) {
	var served bool
	var unserved []string
	for _, c := range a.crews {
		if c.counts && c.serves(cell) {
			served = true
		} else if c.counts && c.level == a.Level(cell) {
			unserved = append(unserved, fmt.Sprintf("%q", a.spec.Kinds[c.kind].Name))
		}
	}
	switch {
	case !served:
		a.Flaws = append(a.Flaws, Finding{Unreachable, cell, nil, fmt.Sprintf(
			"%s at %s has no way there and back from the lanes that serve most of its level; "+
				"add a lane, look at the one-way lanes and kinds near it, or move it", a.named[cell], a.Describe(cell))})
	case len(unserved) > 0 && a.stations[cell]:
		a.Notes = append(a.Notes, Finding{Unreachable, cell, nil, fmt.Sprintf(
			"%s has no way there and back for robots of the kind %s, so other kinds serve it", a.named[cell], strings.Join(unserved, " or "))})
	}
}
