package soak

import (
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

func (f *laneFloor) territory(r planning.Robot) []bool {
	key := planning.Robot{Start: r.Start, Kind: r.Kind}
	if f.territories[key] == nil {
		f.territories[key] = f.roads.territory(r, func(*road) bool { return true })
	}
	return f.territories[key]
}

func (f *laneFloor) reaches(r planning.Robot, to planning.Point) bool {
	return f.territory(r)[f.roads.byPoint[to]]
}

func (f *laneFloor) vacant(r *robot, pose model.Pose) bool {
	reach := r.own.RobotRadius + f.margin
	if f.Site.Grid != nil && f.touchesObstacle(pose, reach) {
		return false
	}
	// It would be no fault of the coordinator's if the robot rejoined a lane that leads nowhere.
	own := f.territory(r.listing)
	if slices.ContainsFunc(f.roads.all, func(l *road) bool {
		return l.level == r.level && (!own[l.from] || !own[l.to]) && l.admits(r.listing.Kind) && l.distance(pose) < f.Site.CellSize/2+f.margin
	}) {
		return false
	}
	return f.clear(r.name, r.level, pose, reach, func(other *robot) bool {
		at, from := other.body.Pose(), r.body.Pose()
		if len(other.released) != 1 || other.hand != nil || other.oldPlans() != nil {
			return false
		}
		rest := other.released[0].Pose
		return apart(at, pose) >= apart(at, from) && apart(rest, pose) >= apart(rest, from) || // it moves away
			apart(at, rest) < 0.04*f.Site.CellSize && apart(at, pose) >= r.own.RobotRadius+other.own.RobotRadius+0.08*f.Site.CellSize
	})
}

func (f *laneFloor) unused(r planning.Robot, at planning.Point) bool {
	own, node := f.settingsOf(r), f.roads.node(at)
	return f.clear(r.Name, node.level, node.at, own.RobotRadius+own.Tolerance, func(*robot) bool { return false })
}

// clear reports whether a disc is clear of all the room that robots may need, except the named one and those that are spared.
func (f *laneFloor) clear(name, level string, centre model.Pose, radius float64, spared func(*robot) bool) bool {
	for _, other := range f.awaited {
		if own, node := f.settingsOf(other), f.roads.node(other.Start); node.level == level && apart(centre, node.at) < radius+own.RobotRadius+own.Tolerance {
			return false
		}
	}
	for _, other := range f.everyone {
		if other.name == name || other.level != level {
			continue
		}
		distance := other.released.distance(centre)
		if f.byName[other.name] != nil {
			distance = min(distance, apart(centre, other.body.Pose()), line(other.oldPlans()).distance(centre))
		}
		if distance < radius+other.clearance() && !spared(other) {
			return false
		}
	}
	return true
}

func (f *laneFloor) offFloor(r *robot, pose model.Pose) bool {
	_, distance := f.roads.nearest(r, pose)
	return !(distance < f.Site.CellSize/2+f.margin)
}

func (f *laneFloor) wayBack(r *robot) []model.Pose {
	pose := r.body.Pose()
	if _, distance := f.roads.nearest(r, pose); distance < f.Site.CellSize/2-f.margin {
		return nil
	}
	aim := pose
	for tries := range 20 { // the nearest point of a lane may be in use, or behind another robot
		l, _ := f.roads.nearest(r, aim)
		switch to := l.at(l.share(aim)); {
		case f.clearWay(r, segment{pose, to}):
			return []model.Pose{f.turned(to)}
		case f.clearWay(r, segment{pose, aim}) && f.clearWay(r, segment{aim, to}):
			return []model.Pose{aim, f.turned(to)}
		}
		aim = f.around(pose, float64(1+tries/5)*f.Site.CellSize)
	}
	return nil
}

// clearWay reports whether a robot could be driven by hand along a segment.
func (f *laneFloor) clearWay(r *robot, way segment) bool {
	steps := math.Ceil(apart(way.a, way.b) / f.margin)
	for i := 1.0; i <= steps; i++ {
		if !f.vacant(r, way.at(i/steps)) {
			return false
		}
	}
	return true
}

func (f *laneFloor) inTheWay(station planning.Point) bool {
	for _, m := range f.members {
		own := f.settingsOf(m.Robot)
		left := f.roads.territory(m.atHome(), f.clearOf(station, own.RobotRadius+own.Tolerance))
		lost := func(p planning.Point) bool { return p != station && f.reaches(m.Robot, p) && !left[f.roads.byPoint[p]] }
		// The reserve is not kept for each kind, so the only kind that can reach a station may be tied up.
		if slices.ContainsFunc(f.Site.Stations, func(s planning.Station) bool {
			return lost(s.At) || f.reaches(m.Robot, station) && !f.reaches(m.Robot, s.At) && f.roads.node(s.At).level == f.roads.node(station).level
		}) ||
			slices.ContainsFunc(f.Site.Parking, func(p planning.Parking) bool { return lost(p.At) }) {
			return true
		}
	}
	return false
}

func (f *laneFloor) around(p model.Pose, reach float64) model.Pose {
	return model.Pose{X: p.X + f.dice.between(-reach, reach), Y: p.Y + f.dice.between(-reach, reach)}
}

// anywhere returns a pose on a lane of any kind or level, or beside one.
func (f *laneFloor) anywhere(*robot) model.Pose {
	on := pick(f.dice, f.roads.all...).at(f.dice.Float64())
	return f.about(f.around(on, pick(f.dice, 0, 0, 2*f.Site.CellSize)))
}

func (f *laneFloor) nearby(r *robot) model.Pose {
	aim := f.around(r.body.Pose(), 3*f.Site.CellSize)
	if l, _ := f.roads.nearest(r, aim); f.dice.chance(0.8) {
		aim = l.at(l.share(aim))
	}
	return f.about(aim)
}

// stroll goes from lane to lane. It may cut corners, and go against a one-way lane.
func (f *laneFloor) stroll(r *robot) (way []model.Pose) {
	at := r.body.Pose()
	for range 1 + f.dice.IntN(5) {
		aim := f.around(at, 1.5*f.Site.CellSize)
		l, _ := f.roads.nearest(r, aim)
		at = l.at(l.share(aim))
		way = append(way, f.about(at))
	}
	return way
}

// aisle returns waypoints and pieces in turn. Either may be at its ends.
func (f *laneFloor) aisle() (points []planning.Point) {
	at := f.names.Cell(pick(f.dice, f.roads.nodes...).point)
	if len(f.robots) > 0 && f.dice.chance(0.4) {
		if line := pick(f.dice, f.robots...).released; len(line) > 0 {
			at, _ = f.names.Ends(f.names.Cell(line[0].At))
		}
	}
	points = append(points, f.names.Point(at))
	for n := 1 + f.dice.IntN(11); len(points) < n && len(f.names.Moves(at)) > 0; n-- {
		if move := pick(f.dice, f.names.Moves(at)...); !slices.Contains(points, f.names.Point(move.To)) {
			points, at, n = append(points, f.names.Point(move.Piece), f.names.Point(move.To)), move.To, n+1
		}
	}
	if len(points) == 1 {
		return points
	}
	return points[f.dice.IntN(2) : len(points)-f.dice.IntN(2)]
}

// closeForGood closes all that lies between the two nodes of a lane.
func (f *laneFloor) closeForGood() (points []planning.Point) {
	lane := pick(f.dice, f.roads.all...)
	open := func(l *road) bool { return !l.joins(lane.from, lane.to) }
	along := func(l *road) bool { return open(l) && l.level == lane.level && l.collinear(lane.segment) }
	if f.closedForGood || f.warehouse.absent != nil || slices.ContainsFunc(f.roads.all, along) {
		return nil
	}
	for _, k := range f.Site.Kinds { // a robot of any kind may yet join
		for _, p := range f.Site.Parking {
			if r := (planning.Robot{Start: p.At, Kind: k.Name}); !slices.Equal(f.roads.territory(r, open), f.territory(r)) {
				return nil
			}
		}
	}
	f.shut = [2]int{lane.from, lane.to}
	if !f.wellFormed() {
		f.shut = [2]int{}
		return nil
	}
	level := f.names.Level(f.names.Cell(f.roads.nodes[lane.from].point))
	for c := range model.Cell(f.names.Size()) {
		a, b := f.names.Segment(c)
		if _, isNode := f.roads.byPoint[f.names.Point(c)]; !isNode && f.names.Level(c) == level && max(lane.distance(a), lane.distance(b)) < rounding {
			points = append(points, f.names.Point(c))
		}
	}
	return points
}

func (f *laneFloor) staffed() *planning.Site {
	rest, from, to := new(*f.Site), f.shut[0], f.shut[1]
	rest.Robots = nil
	for _, m := range f.members {
		rest.Robots = append(rest.Robots, m.atHome())
	}
	switch {
	case from == to:
	case rest.Grid == nil:
		a, b := rest.Nodes[from].Name, rest.Nodes[to].Name
		rest.Lanes = slices.DeleteFunc(slices.Clone(rest.Lanes), func(l model.Lane) bool { return l.From == a && l.To == b || l.From == b && l.To == a })
	default:
		rest.Grid = copyGrid(rest.Grid)
		for d := planning.East; d <= planning.South; d++ {
			if a, b := f.roads.nodes[from].point, f.roads.nodes[to].point; a.Step(d) == b {
				rest.Grid.Forbid(a, d)
				rest.Grid.Forbid(b, d.Opposite())
			}
		}
	}
	return rest
}

// wellFormed judges the site with its present members, and without the lane that is closed for good.
func (f *laneFloor) wellFormed() bool {
	site := f.staffed()
	return site.Validate() == nil && len(site.Flaws()) == 0
}
