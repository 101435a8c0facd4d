package robotconfig

import (
	"cmp"
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Two positions are the same within samePlace metres, and two directions within sameWay radians.
const samePlace, sameWay = 0.002, 0.01

// Atlas looks up what a Plan message cannot carry: the lanes' speed limits, and which waypoints have a heading.
// A nil Atlas is that of a robot without a site.
type Atlas struct {
	graph  *lanegraph.Graph // nil on a grid
	levels []string
	facing []facingPlace
}

type facingPlace struct {
	level   int
	at      plane.Pose
	parking bool
}

// NewAtlas reads a site.
func NewAtlas(site *planning.Site) (a *Atlas, err error) {
	a = &Atlas{levels: lanegraph.Levels(site.Nodes)}
	if site.Grid == nil {
		if a.graph, err = site.Graph(); err != nil {
			return nil, err
		}
	}
	add := func(at planning.Point, faces, parking bool) {
		if x, y := site.Centre(at); faces {
			a.facing = append(a.facing, facingPlace{lanegraph.LevelOf(at), plane.Pose{X: x, Y: y}, parking})
		}
	}
	for _, s := range site.Stations {
		add(s.At, s.Face, false)
	}
	for _, p := range site.Parking {
		add(p.At, p.Face, true)
	}
	return a, nil
}

// HasLanes reports whether the site has lanes.
func (a *Atlas) HasLanes() bool { return a != nil && a.graph != nil }

// Complete fills in Speed and Face for the released waypoints of a robot's plan. The frame names its level, if the site has several.
// It reports false if the plan leads over a lane that the site lacks.
func (a *Atlas) Complete(plan *model.Plan, robot planning.Robot, frame string) (known bool) {
	if a == nil {
		return true
	}
	level := slices.Index(a.levels, frame)
	if level < 0 {
		level = lanegraph.LevelOf(robot.Start)
	}
	known = true
	for i := range plan.Released {
		w := &plan.Waypoints[i]
		if !plane.Finite(w.Pose) {
			break // the follower refuses the plan
		}
		works, ends := w.Action != model.NoAction || w.Task != "", i == len(plan.Waypoints)-1
		w.Face = (works || ends) && slices.ContainsFunc(a.facing, func(p facingPlace) bool {
			return p.level == level && p.parking != works && plane.Distance(p.at, w.Pose) < samePlace
		})
		if i > 0 && a.graph != nil {
			var found bool
			w.Speed, found = a.limit(level, max(0, a.graph.Kind(robot.Kind)), plan.Waypoints[i-1].Pose, w.Pose)
			known = known && found
		}
	}
	return known
}

// limit returns that of the lane which leads to a waypoint from the direction of a position.
func (a *Atlas) limit(level, kind int, from, to plane.Pose) (speed float64, found bool) {
	for _, c := range a.graph.Shadow(level, to, to, 0) {
		if a.graph.IsPiece(c) || plane.Distance(a.graph.At(c), to) > samePlace {
			continue
		}
		for _, m := range a.graph.Entries(c) {
			start, end := a.graph.Segment(m.Piece)
			if m.Kinds.Has(kind) && plane.OffLine(from, start, end) < samePlace && math.Abs(plane.Wrap(m.Yaw-plane.Bearing(from, to))) < sameWay {
				speed, found = cmp.Or(min(speed, m.Speed), speed, m.Speed), true // the lowest, if lanes lie on each other
			}
		}
	}
	return speed, found
}
