package importer

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/sites/floor"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanedraw"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// placesOf returns where a site's stations, parking and robots are, in that order.
func placesOf(site *planning.Site) (places []*planning.Point) {
	for i := range site.Stations {
		places = append(places, &site.Stations[i].At)
	}
	for i := range site.Parking {
		places = append(places, &site.Parking[i].At)
	}
	for i := range site.Robots {
		places = append(places, &site.Robots[i].Start)
	}
	return places
}

// placeNames returns the names of a site's stations, parking and robots.
func placeNames(site *planning.Site) (names [3][]string) {
	for _, s := range site.Stations {
		names[0] = append(names[0], s.Name)
	}
	for _, p := range site.Parking {
		names[1] = append(names[1], p.Name)
	}
	for _, r := range site.Robots {
		names[2] = append(names[2], r.Name)
	}
	return names
}

func (e *earlier) keeps() bool { return e != nil && e.Scenario != nil }

// lose notes something that the new site cannot keep.
func (e *earlier) lose(format string, args ...any) {
	e.losses = append(e.losses, fmt.Sprintf(format, args...))
}

// anew returns a copy for one attempt at a site, so that the losses of a failed attempt are forgotten.
func (e *earlier) anew() *earlier {
	if e == nil {
		return nil
	}
	attempt := *e
	attempt.losses = slices.Clone(e.losses)
	return &attempt
}

// settleLosses refuses to lose anything of the earlier site, unless that is forced.
func (r *Result) settleLosses(o Options) error {
	const most = 20
	if r.earlier == nil || len(r.earlier.losses) == 0 {
		return nil
	}
	losses := r.earlier.losses
	if o.Force {
		for _, loss := range losses {
			r.warnf("%s loses %s", r.earlier.path, loss)
		}
		return nil
	}
	if len(losses) > most {
		losses = append(losses[:most:most], fmt.Sprintf("and %d more", len(losses)-most))
	}
	return fmt.Errorf("%s exists, and importing again would lose:\n  %s\ncorrect that, or add --force to replace it all the same",
		r.earlier.path, strings.Join(losses, "\n  "))
}

func (e *earlier) pose(p planning.Point) plane.Pose {
	x, y := e.Position(p)
	return plane.Pose{X: x, Y: y}
}

// level returns the level that the new nodes are on: the earlier site's first.
func (e *earlier) level() string {
	if !e.keeps() {
		return ""
	}
	return lanegraph.Levels(e.Site.Nodes)[0]
}

// area returns the area that holds most of the places to keep, or nil.
func (e *earlier) area(f *floor.Floor) (best *floor.Area) {
	if !e.keeps() {
		return nil
	}
	votes := map[*floor.Area]int{}
	for _, at := range placesOf(e.Site) {
		if a := f.AreaAt(e.pose(*at), f.Disc); a != nil {
			if votes[a]++; votes[a] > votes[best] {
				best = a
			}
		}
	}
	return best
}

// copyPlaces gives a site the earlier places against which unfit has nothing to say. They still have their earlier points.
func (r *Result) copyPlaces(site *planning.Site, unfit func(plane.Pose) string) {
	e := r.earlier
	lost := func(what, name string, p planning.Point) bool {
		why := "is on another level"
		if lanegraph.LevelOf(p) == 0 {
			why = unfit(e.pose(p))
		}
		if why != "" && e.edited {
			e.lose("%s %q, since [%.2fm, %.2fm] %s", what, name, e.pose(p).X, e.pose(p).Y, why)
		} else if why != "" {
			r.warnf("the proposed %s %q is left out, since it %s", what, name, why)
		}
		return why != ""
	}
	site.Stations = slices.DeleteFunc(slices.Clone(e.Site.Stations), func(s planning.Station) bool { return lost("station", s.Name, s.At) })
	site.Parking = slices.DeleteFunc(slices.Clone(e.Site.Parking), func(p planning.Parking) bool { return lost("parking", p.Name, p.At) })
	site.Robots = slices.DeleteFunc(slices.Clone(e.Site.Robots), func(r planning.Robot) bool { return lost("robot", r.Name, r.Start) })
	r.Kept = len(placesOf(site))
}

// kinds returns the kinds of robot, with the default one at the size of the options.
func (e *earlier) kinds(o Options) []model.Kind {
	kinds := []model.Kind{{Name: model.DefaultKind}}
	if e.keeps() {
		kinds = slices.Clone(e.Site.Kinds)
	}
	kinds[0].RobotRadius, kinds[0].Tolerance = o.RobotRadius, o.Tolerance
	return kinds
}

// keepOnLanes returns a site with the kinds and places to keep, and those places as lanedraw needs them.
func (r *Result) keepOnLanes(o Options) (kept *planning.Site, places []lanedraw.Place) {
	e, s := r.earlier, r.survey
	kept = &planning.Site{Kinds: e.kinds(o)}
	if !e.keeps() {
		return kept, nil
	}
	r.copyPlaces(kept, func(at plane.Pose) string {
		switch {
		case !s.Clears(at, at, s.Squeeze):
			return whyNotFloor(s.masked, at)
		case s.AreaAt(at, s.Disc) != s.main:
			return "is cut off from the site's floor"
		}
		return ""
	})
	berths := map[planning.Point]float64{}
	for _, robot := range kept.Robots {
		berths[robot.Start] = berth(kept.Kinds, max(0, slices.IndexFunc(kept.Kinds, func(k model.Kind) bool { return k.Name == robot.Kind })))
	}
	add := func(p planning.Point, face bool, yaw, berth float64) {
		at := e.pose(p)
		at.Yaw = yaw
		places = append(places, lanedraw.Place{At: at, Face: face, Berth: berth})
	}
	for _, station := range kept.Stations {
		add(station.At, station.Face, station.Yaw, 0)
	}
	for _, parking := range kept.Parking {
		add(parking.At, parking.Face, parking.Yaw, cmp.Or(berths[parking.At], berth(kept.Kinds, 0)))
	}
	for _, robot := range kept.Robots {
		add(robot.Start, false, 0, 0)
	}
	return kept, places
}

// keepLaneRules copies what a person has said of the earlier lanes onto the new lanes that lie along them.
func (r *Result) keepLaneRules() {
	e, site := r.earlier, r.Scenario.Site
	if !e.keeps() {
		return
	}
	r.Scenario.Draw = e.Draw
	if e.grid != nil && hasOneWay(e.grid.Grid) {
		e.lose("the one-way aisles of its grid")
	}
	was, is := nodePoses(e.Site), nodePoses(site)
	for _, old := range e.Site.Lanes {
		a, b := was[old.From], was[old.To]
		if fit := r.survey.fitting(site.Kinds, a, b); slices.Equal(fit, old.Kinds) {
			old.Kinds = nil // the map says so, and not a person
		}
		if (old.OneWay || old.Speed > 0 || old.Door != "" || old.Kinds != nil) && !copyRule(old, a, b, site.Lanes, is) {
			e.lose("the one_way, speed, kinds or door of the lane from %q to %q, since no new lane lies there", old.From, old.To)
		}
	}
	for _, node := range e.Site.Nodes {
		if node.Lift == "" {
			continue
		}
		if i := slices.IndexFunc(site.Nodes, func(n model.Node) bool { return is[n.Name] == was[node.Name] && n.Level == node.Level }); i >= 0 {
			site.Nodes[i].Lift = node.Lift
		} else {
			e.lose("the lift of node %q, since no new node lies there", node.Name)
		}
	}
}

func nodePoses(site *planning.Site) map[string]plane.Pose {
	poses := make(map[string]plane.Pose, len(site.Nodes))
	for _, n := range site.Nodes {
		poses[n.Name] = plane.Pose{X: n.X, Y: n.Y}
	}
	return poses
}

// copyRule applies an old lane from a to b to the lanes that run along it, and reports whether they cover it.
// A lane that is only partly along it gets the rule too, which errs on the safe side.
func copyRule(old model.Lane, a, b plane.Pose, lanes []model.Lane, at map[string]plane.Pose) bool {
	const near = 0.15 // metres
	length, covered := plane.Distance(a, b), 0.0
	frame := plane.Invert(plane.Pose{X: a.X, Y: a.Y, Yaw: plane.Bearing(a, b)})
	for i := range lanes {
		lane := &lanes[i]
		from, to := plane.Compose(frame, at[lane.From]), plane.Compose(frame, at[lane.To])
		shared := min(length, max(from.X, to.X)) - max(0, min(from.X, to.X))
		if max(math.Abs(from.Y), math.Abs(to.Y)) > near || shared < min(near, length/2) || lane.OneWay && old.OneWay && from.X > to.X {
			continue
		}
		if old.OneWay && from.X > to.X {
			lane.From, lane.To = lane.To, lane.From
		}
		if old.Kinds != nil {
			kinds := slices.DeleteFunc(slices.Clone(old.Kinds), func(k string) bool { return lane.Kinds != nil && !slices.Contains(lane.Kinds, k) })
			if len(kinds) == 0 {
				continue
			}
			lane.Kinds = kinds
		}
		if old.Speed > 0 {
			lane.Speed = min(old.Speed, cmp.Or(lane.Speed, old.Speed))
		}
		lane.OneWay, lane.Door = lane.OneWay || old.OneWay, cmp.Or(old.Door, lane.Door)
		covered += shared
	}
	return covered >= length-min(2*near, length/2)
}

func hasOneWay(g *planning.Grid) bool {
	for c := range planning.Cell(g.Size()) {
		for p, d := g.Point(c), planning.East; d <= planning.South; d++ {
			if g.Allows(p, d) && !g.Allows(p.Step(d), d.Opposite()) {
				return true
			}
		}
	}
	return false
}

// keepOnGrid puts the earlier places on the cells that hold them.
func (r *Result) keepOnGrid(o Options) {
	e, site := r.earlier, r.Scenario.Site
	if !e.keeps() {
		return
	}
	r.Scenario.Draw = e.Draw
	if kinds := e.kinds(o); len(kinds) > 1 || kinds[0] != (*earlier)(nil).kinds(o)[0] {
		site.Kinds = kinds
	}
	drawing := func(s *planning.Site) string {
		return string((&maps.Scenario{Site: &planning.Site{Grid: s.Grid, CellSize: s.CellSize, OriginX: s.OriginX, OriginY: s.OriginY}}).Marshal())
	}
	switch {
	case e.grid == nil && len(e.Site.Lanes) > 0:
		e.lose("its lanes, unless you add --lanes")
	case e.edited && e.grid != nil && drawing(e.grid) != drawing(site):
		e.lose("any edits of its grid, one_way and blocked_moves, which differ from the new ones")
	}
	holder := map[planning.Point]plane.Pose{}
	r.copyPlaces(site, func(at plane.Pose) string {
		cell := site.Locate(at.X, at.Y)
		if other, taken := holder[cell]; taken && other != at {
			return "is in the same cell as another place; --lanes keeps exact positions"
		}
		if holder[cell] = at; !site.Grid.Free(cell) {
			return "is on no free cell of the new grid; --lanes keeps exact positions"
		}
		return ""
	})
	for _, at := range placesOf(site) {
		*at = site.Locate(e.pose(*at).X, e.pose(*at).Y)
	}
	// A name that reads as a cell must be that of the place's own cell.
	rename := func(name *string, at planning.Point) {
		if x, y, found := strings.Cut(*name, ","); found && strings.Trim(x+y, "-0123456789 ") == "" && *name != maps.CellName(at) {
			e.lose("the name %q, since its cell is now %s", *name, maps.CellName(at))
			*name = maps.CellName(at)
		}
	}
	for i := range site.Stations {
		rename(&site.Stations[i].Name, site.Stations[i].At)
	}
	for i := range site.Parking {
		rename(&site.Parking[i].Name, site.Parking[i].At)
	}
}
