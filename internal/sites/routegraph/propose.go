package routegraph

import (
	"maps"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/planning"
)

// maxEffort limits the search for places: it is the number of cells, summed over all the sites that are tried.
const maxEffort = 2_000_000

// proposal adds stations and parking to a site. It tries them in batches, and the site's own Rules judge each try.
type proposal struct {
	*builder
	graph      *lanegraph.Graph // of the site without the proposals
	robotCount int

	stations, parking []*spot
	// held is the usable parking that the robots will get, the file's and the proposed.
	held    []planning.Point
	crowded map[lanegraph.Cell]bool // too near a station or parking

	flaws int // of the site as it stands
	// lenient accepts new flaws that do not concern a proposal itself. A trap between the file's own stations shows only once there is parking.
	lenient, sawFlaws bool
	effort            int
}

// furnish gives the site its robots, and the stations and parking that it lacks.
func (b *builder) furnish(graph *lanegraph.Graph, o Options) error {
	fleet, err := b.fleet(o.Robots)
	if err != nil {
		return err
	}
	stations := max(0, o.Stations-len(b.site.Stations))
	if o.Stations > 0 && stations == 0 {
		b.notes.sayf("no station is proposed: the file has %d", len(b.site.Stations))
	}
	if len(fleet) == 0 && stations == 0 {
		return nil
	}
	p := &proposal{builder: b, graph: graph, robotCount: len(fleet), crowded: map[lanegraph.Cell]bool{}}
	if err := p.holdOwnParking(fleet); err != nil {
		return err
	}
	if len(p.held) < len(fleet) || stations > 0 {
		p.search(stations)
	}
	p.noteShortage(stations)
	b.site = p.with(p.stations, p.parking, b.nodeNames, b.placeNames)
	for _, s := range b.site.Stations[len(b.site.Stations)-len(p.stations):] {
		b.notes.add("stations are proposed; move them to where the work is", s.Name)
	}
	for i, s := range b.site.Parking[len(b.site.Parking)-len(p.parking):] {
		if p.parking[i].role == deadEnd {
			b.notes.add("parking is proposed on dead ends", s.Name)
		} else {
			b.notes.add("parking is proposed on through lanes, so other robots go round it; a dead end of its own would be better", s.Name)
		}
	}
	return p.placeRobots(fleet, o.Robots > 0)
}

// noteShortage says why there are fewer places than were wanted.
func (p *proposal) noteShortage(stations int) {
	reason := "the lanes have no more room, if robots are to reach each place and return past those that are parked"
	if p.effort > maxEffort {
		reason = "the search for more reached its limit"
	}
	if len(p.held) < p.robotCount {
		p.notes.sayf("there is parking for only %d of the %d robots: %s. Lower --robots, or add dead ends with parking to the site file", len(p.held), p.robotCount, reason)
	}
	if len(p.stations) < stations {
		p.notes.sayf("only %d of the %d missing stations are proposed: %s", len(p.stations), stations, reason)
	}
}

// holdOwnParking takes as much of the file's usable parking as the robots need: first where they start, then from each level in turn.
func (p *proposal) holdOwnParking(fleet []planning.Robot) error {
	starts := map[planning.Point]bool{}
	for _, r := range fleet {
		starts[r.Start] = true
	}
	var started []planning.Point
	for _, s := range p.site.Parking {
		if starts[s.At] {
			started = append(started, s.At)
		}
	}
	rules, err := p.rules(nil, nil, started)
	if err != nil {
		return err
	}
	rank, onLevel := map[planning.Point]int{}, map[int]int{}
	for _, first := range []bool{true, false} {
		for _, s := range p.site.Parking {
			if level := lanegraph.LevelOf(s.At); starts[s.At] == first && rules.MayRest(rules.Cell(s.At), 0) {
				if onLevel[level]++; !first {
					rank[s.At] = onLevel[level]
				}
				p.held = append(p.held, s.At)
			}
		}
	}
	slices.SortStableFunc(p.held, func(a, b planning.Point) int { return rank[a] - rank[b] })
	p.held, p.flaws = p.held[:min(len(p.held), len(fleet))], len(realFlaws(rules))
	return nil
}

// search gives the dead ends to parking first, because a station can do without one.
func (p *proposal) search(stations int) {
	for _, at := range p.endpoints() {
		crowd(p.crowded, p.graph, p.graph.Cell(at))
	}
	var cells []lanegraph.Cell
	working := map[int]bool{}
	for _, s := range p.site.Stations {
		cells, working[lanegraph.LevelOf(s.At)] = append(cells, p.graph.Cell(s.At)), true
	}
	if len(p.held) == p.robotCount && p.robotCount > 0 { // no robot will be put on any other level
		clear(working)
	}
	for _, at := range p.held {
		working[lanegraph.LevelOf(at)] = true
	}
	var byRole [restOfLane + 1][]*spot
	for _, s := range p.findSpots() {
		if len(working) == 0 || working[lanegraph.LevelOf(s.at)] {
			byRole[s.role] = append(byRole[s.role], s)
		}
	}
	for _, spots := range byRole {
		scatter(spots)
	}
	// A station far up a dead end keeps other robots waiting, so such places come last.
	const longSpur = 15 // metres
	all, depths := slices.Concat(byRole[:]...), spurDepths(p.graph)
	slices.SortStableFunc(all, func(a, b *spot) int { return int(depths[a.cell]/longSpur) - int(depths[b.cell]/longSpur) })
	for _, p.lenient = range []bool{false, true} {
		if p.lenient && !p.sawFlaws {
			break
		}
		p.fill(byRole[deadEnd], false, func() int { return p.robotCount - len(p.held) })
		p.fill(all, true, func() int { return stations - len(p.stations) })
		if len(p.held) < p.robotCount {
			quiet, served := slices.Concat(byRole[:restOfLane]...), slices.Clone(cells)
			for _, s := range p.stations {
				served = append(served, s.cell)
			}
			p.sortByTraffic(quiet, served)
			p.fill(quiet, false, func() int { return p.robotCount - len(p.held) })
		}
	}
}

// fill takes spots in their order, as stations or as parking, until none is lacking. A spot is tried once.
func (p *proposal) fill(spots []*spot, asStations bool, lacking func() int) {
	for len(spots) > 0 && lacking() > 0 && p.effort <= maxEffort {
		var batch, later []*spot
		near := map[lanegraph.Cell]bool{}
		for ; len(spots) > 0 && len(batch) < lacking(); spots = spots[1:] {
			switch s := spots[0]; {
			case p.crowded[s.cell]:
			case near[s.cell]:
				later = append(later, s)
			default:
				batch = append(batch, s)
				crowd(near, p.graph, s.cell)
			}
		}
		p.try(batch, asStations)
		spots = append(later, spots...)
	}
}

// try takes those of a batch that do no harm.
func (p *proposal) try(batch []*spot, asStations bool) {
	if len(batch) == 0 || p.effort > maxEffort {
		return
	}
	stations, parking, held := slices.Concat(p.stations, batch), p.parking, p.held
	if !asStations {
		stations, parking, held = p.stations, slices.Concat(p.parking, batch), slices.Clone(held)
		for _, s := range batch {
			held = append(held, s.at)
		}
	}
	rules, err := p.rules(stations, parking, held)
	if err != nil {
		return // the site is at one of its limits
	}
	unusable := func(at planning.Point) bool { return !rules.MayRest(rules.Cell(at), 0) }
	good := slices.DeleteFunc(slices.Clone(batch), func(s *spot) bool { return !asStations && unusable(s.at) })
	switch {
	case slices.ContainsFunc(p.held, unusable) || len(good) == len(batch) && p.addsFlaws(rules, batch):
		if len(batch) > 1 {
			p.try(batch[:len(batch)/2], asStations)
			p.try(batch[len(batch)/2:], asStations)
		}
	case len(good) < len(batch):
		p.try(good, asStations)
	default:
		p.stations, p.parking, p.held, p.flaws = stations, parking, held, len(realFlaws(rules))
		for _, s := range batch {
			crowd(p.crowded, p.graph, s.cell)
		}
	}
}

// realFlaws leaves out the lack of parking, which a proposal is about to mend.
func realFlaws(rules *lanegraph.Rules) []lanegraph.Finding {
	return slices.DeleteFunc(slices.Clone(rules.Flaws), func(f lanegraph.Finding) bool { return f.Cause == lanegraph.TooLittleParking })
}

func (p *proposal) addsFlaws(rules *lanegraph.Rules, batch []*spot) bool {
	concerned := map[lanegraph.Cell]bool{}
	flaws := realFlaws(rules)
	for _, flaw := range flaws {
		for _, c := range append(slices.Clone(flaw.Blockers), flaw.At) {
			concerned[c] = true
		}
	}
	p.sawFlaws = p.sawFlaws || len(flaws) > p.flaws
	return !p.lenient && len(flaws) > p.flaws || slices.ContainsFunc(batch, func(s *spot) bool { return concerned[rules.Cell(s.at)] })
}

// rules judges the site with some more stations and parking, and with a robot on each of the starts.
func (p *proposal) rules(stations, parking []*spot, starts []planning.Point) (*lanegraph.Rules, error) {
	p.effort += p.graph.Size()
	site := p.with(stations, parking, maps.Clone(p.nodeNames), maps.Clone(p.placeNames))
	onLevel := map[int]int{}
	for _, at := range starts {
		site.Robots = append(site.Robots, planning.Robot{Start: at})
		onLevel[lanegraph.LevelOf(at)]++
	}
	for _, at := range starts { // A robot that is alone on its level may park anywhere, but more may come.
		if p.robotCount > 1 && onLevel[lanegraph.LevelOf(at)] == 1 {
			site.Robots = append(site.Robots, planning.Robot{Start: at})
		}
	}
	graph, err := site.Graph()
	if err != nil {
		return nil, err
	}
	return graph.Rules()
}

// with returns a copy of the site with some more stations and parking.
func (p *proposal) with(stations, parking []*spot, nodeNames, placeNames names) *planning.Site {
	site := withNodes(p.site, p.graph, slices.Concat(stations, parking), func() string { return nodeNames.numbered("added") })
	for _, s := range stations {
		site.Stations = append(site.Stations, planning.Station{Name: placeNames.numbered("station"), At: s.at, Pickup: true, Delivery: true})
	}
	for _, s := range parking {
		site.Parking = append(site.Parking, planning.Parking{Name: placeNames.numbered("park"), At: s.at})
	}
	return site
}
