package soak

import (
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// rounding is how far two positions may differ, in metres, and still be the same.
const rounding = 1e-5

// laneFloor is a site with lanes, or a grid with several kinds of robot. This file is its judge.
type laneFloor struct {
	*world
	roads *roads
	// names gives the points of the cuts and pieces, which an operator needs to close them. No verdict rests on its geometry.
	names       *lanegraph.Graph
	territories map[planning.Robot][]bool
	shut        [2]int // the nodes of the lane that is closed for good
	// margin is how far beyond its tolerance a robot may get before it has stopped. A cell of a grid leaves as much.
	margin float64
	// displaced has the robots that were put where no plan led them, or have backed out, and have not since been sent to a stop.
	displaced map[*robot]bool
}

func newLaneFloor(w *world) *laneFloor {
	names, err := w.Site.Graph()
	if err != nil {
		w.fail(ErrCrash, "the site is not valid: %v", err)
	}
	return &laneFloor{
		world: w, roads: readRoads(w.Site), names: names, territories: map[planning.Robot][]bool{}, margin: 0.05 * w.Site.CellSize,
		displaced: map[*robot]bool{},
	}
}

// clearance is the room that a robot may need on each side of its line.
func (r *robot) clearance() float64 { return r.own.RobotRadius + r.own.Tolerance }

// neighbours yields the other robots on a robot's level.
func (r *robot) neighbours(yield func(*robot) bool) {
	for _, other := range r.robots {
		if other != r && other.level == r.level && !yield(other) {
			return
		}
	}
}

func (f *laneFloor) placeOf(r *robot) planning.Point {
	pose := r.body.Pose()
	if n := len(r.released); n > 0 && apart(pose, r.released[n-1].Pose) < f.Site.CellSize/2 {
		return r.released[n-1].At
	}
	return f.roads.nodes[f.nearestNode(r)].point
}

// nearestNode returns the nearer end of the road that is nearest to a robot.
func (f *laneFloor) nearestNode(r *robot) int {
	l, _ := f.roads.nearest(r, r.body.Pose())
	if l.share(r.body.Pose()) < 0.5 {
		return l.from
	}
	return l.to
}

func (f *laneFloor) checkPose(r *robot) {
	pose := r.body.Pose()
	f.noteVisits(r)
	f.checker.doErrand(r, r.errand.At, apart(pose, r.errand.Pose))
	if f.Site.Grid != nil && f.touchesObstacle(pose, r.own.RobotRadius) {
		f.fail(ErrContact, "%s at %.2f touches an obstacle", r.name, pose)
	}
	if apart(pose, r.forcedTo) > f.Site.CellSize {
		r.forcedTo = nowhere
	}
	for other := range r.neighbours {
		// A robot that was put too near another's line by force must only come no nearer.
		distance, was := f.kept(other).distance(pose)+f.margin, f.kept(other).distance(r.forcedTo)
		if len(f.kept(r)) < len(r.released) { // or no nearer than its way to rejoin takes it, which claim has judged
			was = min(was, r.released.gap(f.kept(other))-r.own.Tolerance)
		}
		if distance < r.own.RobotRadius+other.clearance() && distance < was && !f.BreakRelease {
			f.fail(ErrRule, "%s at %.2f reaches over the line %s, which is released to %s", r.name, pose, route(f.checker.plans[other.name]), other.name)
		}
	}
	f.checkSpeed(r)
}

func (f *laneFloor) touchesObstacle(pose model.Pose, radius float64) bool {
	for p := range f.cellsUnder(pose, radius) {
		if !f.Site.Grid.Free(p) {
			return true
		}
	}
	return false
}

// noteVisits keeps a visit open for each station that a robot is at. Stations may be nearer to each other than a robot is wide.
func (f *laneFloor) noteVisits(r *robot) {
	for _, s := range f.Site.Stations {
		node := f.roads.node(s.At)
		distance := apart(r.body.Pose(), node.at)
		if node.level != r.level || distance > 2*f.Site.CellSize && r.now != r.forcedAt {
			continue
		}
		open := slices.IndexFunc(r.visits, func(v visit) bool { return v.place == s.At && !v.left })
		switch there := distance < r.own.Tolerance+2*f.margin; {
		case there && open < 0:
			r.visits = append(r.visits, visit{place: s.At, from: f.now, until: f.now})
		case there:
			r.visits[open].until = f.now
		case open >= 0 && distance > 0.75*f.Site.CellSize:
			r.visits[open].left = true
		}
	}
}

// checkSpeed sees that a robot that knows where it is keeps to the limit of some lane that it is on.
// One that comes from off its line straight to a waypoint is told no limit.
func (f *laneFloor) checkSpeed(r *robot) {
	v, limit := r.body.Velocity(), 0.0
	speed := math.Hypot(v.X, v.Y)
	if speed < 0.2 || r.lie != nil || r.now-r.liedAt < settling || r.forcedTo != nowhere {
		return
	}
	if off := r.released.distance(r.body.Pose()); off > r.own.Tolerance+f.margin ||
		off < r.own.Tolerance && !slices.ContainsFunc(r.released, func(w model.Waypoint) bool { return w.Speed > 0 }) {
		return // checkMove has held these against the lanes
	}
	for _, l := range f.roads.all {
		if l.level == r.level && l.distance(r.body.Pose()) < r.own.Tolerance+f.margin && l.admits(r.listing.Kind) {
			if limit = max(limit, l.speed); l.speed == 0 {
				return
			}
		}
	}
	if limit > 0 && speed > 1.1*limit+0.02 {
		f.fail(ErrRule, "%s at %.2f drives at %.2f m/s, where the limit is %v", r.name, r.body.Pose(), speed, limit)
	}
}

func (f *laneFloor) checkMove(r *robot, from, to model.Waypoint) {
	move := segment{from.Pose, to.Pose}
	for other := range r.neighbours {
		// A robot may drive away from another that was put too near it.
		at := other.body.Pose()
		if distance := move.distance(at) + f.margin; distance < min(r.clearance()+other.own.RobotRadius, apart(at, from.Pose)) && !f.BreakRelease {
			f.fail(ErrRule, "the move to %.2f was released to %s with %s in its way at %.2f", to.Pose, r.name, other.name, at)
		}
	}
	backs := f.leads(from) // a stray may back out
	under := func(l *road) bool {
		return l.level == r.level && l.admits(r.listing.Kind) &&
			l.distance(move.a) < rounding && l.distance(move.b) < rounding && (l.share(move.a) <= l.share(move.b) || backs)
	}
	if !slices.ContainsFunc(f.roads.all, under) {
		backs = f.mayBackOut(r)
		f.displaced[r] = true
	}
	here, there := f.names.Cell(from.At), f.names.Cell(to.At)
	x, y := f.Site.Centre(to.At)
	switch {
	case !slices.ContainsFunc(f.roads.all, under):
		f.fail(ErrRule, "%s was released a move from %.2f to %.2f, which is on no lane that it may drive that way", r.name, move.a, move.b)
	case !slices.ContainsFunc(f.roads.all, func(l *road) bool { return l.speed == to.Speed && under(l) }):
		f.fail(ErrRule, "%s was told a limit of %v m/s on the way to %.2f, which is not the lane's", r.name, to.Speed, move.b)
	case here == model.NoCell || there == model.NoCell || !f.leads(to) && apart(to.Pose, model.Pose{X: x, Y: y}) > 0.01:
		f.fail(ErrRule, "%s was released a move from %v to %v, which do not name %.2f and %.2f", r.name, from.At, to.At, move.a, move.b)
	case f.checker.closed[from.At] || f.leads(from): // a robot that is caught in a closed aisle, or rejoins in one, may drive out of it
	case f.checker.closed[to.At] || f.checker.closed[f.names.Point(f.names.Piece(here, there))]:
		f.fail(ErrRule, "the way from %v to %v is closed, and was released to %s", from.At, to.At, r.name)
	}
}

func (f *laneFloor) claim(plan model.Plan) {
	r := f.byName[plan.Robot]
	kept := f.kept(r)
	f.noteDisplacement(r, len(kept) < len(r.released))
	for other := range r.neighbours {
		need := r.clearance() + other.clearance()
		gap := kept.gap(f.kept(other))
		// A robot that was put too near another's line must get no nearer while it rejoins.
		if lead := r.released.gap(f.kept(other)); len(kept) < len(r.released) && r.ledFrom != r.released[0].Index && r.lie == nil &&
			r.heardLive() && lead+f.margin+2*(f.Noise+f.Jump) < f.kept(other).distance(r.body.Pose()) {
			gap = lead
		}
		if gap < need-rounding {
			f.fail(ErrRule, "the lines released to %s and %s are %.3f m apart, and they need %.3f m: %s and %s",
				r.name, other.name, gap, need, route(plan), route(f.checker.plans[other.name]))
		}
	}
	if len(r.released) > 0 {
		r.ledFrom = r.released[0].Index
	}
}

// kept returns a robot's released line without the way by which it rejoins.
func (f *laneFloor) kept(r *robot) line {
	kept := r.released
	for len(kept) > 0 && f.leads(kept[0]) {
		kept = kept[1:]
	}
	return kept
}

// leads reports whether a waypoint is on a way to rejoin. It is then named by a piece.
func (f *laneFloor) leads(w model.Waypoint) bool {
	c := f.names.Cell(w.At)
	return c != model.NoCell && f.names.IsPiece(c)
}

func (*laneFloor) disown(model.Plan) {} // claim looks at the newest plans themselves

func (f *laneFloor) noteForced(r *robot) { r.forcedTo, f.displaced[r] = r.body.Pose(), true }

func (f *laneFloor) shutIn(r *robot, to, by planning.Point) bool {
	clear := f.clearOf(by, r.clearance())
	open := func(l *road) bool { return l.admits(r.listing.Kind) && clear(l) }
	return !f.roads.flood(f.nearestNode(r), false, open)[f.roads.byPoint[to]]
}

// clearOf returns a test for the open roads that a robot of some clearance can drive while any other stands at a station.
func (f *laneFloor) clearOf(station planning.Point, clearance float64) func(*road) bool {
	node, widest := f.roads.node(station), 0.0
	for _, k := range f.Site.Kinds {
		widest = max(widest, k.RobotRadius+k.Tolerance)
	}
	return func(l *road) bool {
		return !l.joins(f.shut[0], f.shut[1]) && (l.level != node.level || l.distance(node.at) >= clearance+widest)
	}
}
