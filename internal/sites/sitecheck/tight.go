package sitecheck

import (
	"fmt"
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/internal/sites/occupancy"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// grain is the least radius that is asked about, and the rounding that is forgiven, in metres.
const grain = 0.001

func clearance(k model.Kind) float64 { return k.RobotRadius + k.Tolerance }

// tightCells warns of each row with cells or moves where a robot that may use them does not fit.
func tightCells(s *maps.Scenario, room *occupancy.Clearance) (warnings []maps.Problem) {
	g := s.Site.Grid
	fleet := gridFleet{s.Site, max(s.RobotRadius+s.Tolerance, grain), nil}
	fleet.graph, _ = s.Site.Graph() // if there is none, the site has one kind or a problem that says why
	for y := range g.Height() {
		var tight []planning.Point
		who := -1
		for x := range g.Width() {
			p := planning.Point{X: x, Y: y}
			if kind := fleet.hindered(room, p); kind >= 0 {
				if tight = append(tight, p); who < 0 {
					who = kind
				}
			}
		}
		if len(tight) > 0 {
			warnings = append(warnings, maps.Problem{File: s.Name, Line: s.RowLine(y), Cells: tight, Message: fmt.Sprintf(
				"on the source map %s does not fit, with its tolerance, at or next to cell %v (%d in this row); "+
					"unless the obstacle is gone, block the cell or import the map again", robotOf(s, who), tight[0], len(tight))})
		}
	}
	return warnings
}

// gridFleet says which robots may be where on a grid.
type gridFleet struct {
	site   *planning.Site
	radius float64          // with the tolerance, on a grid without kinds
	graph  *lanegraph.Graph // nil on a grid of one kind
}

// hindered returns a kind that may be at p, or on a move east or north of it, and does not fit there. It returns -1 if all fit.
func (f gridFleet) hindered(room *occupancy.Clearance, p planning.Point) int {
	if !f.site.Grid.Free(p) {
		return -1
	}
	x, y := f.site.Centre(p)
	for kind := range max(1, len(f.site.Kinds)) {
		radius := f.radius
		if len(f.site.Kinds) > 0 {
			radius = clearance(f.site.Kinds[kind])
		}
		if f.graph != nil && !f.graph.Admits(f.graph.Cell(p), kind) {
			continue
		}
		if !room.Fits(x, y, radius) {
			return kind
		}
		for _, d := range []planning.Direction{planning.East, planning.North} {
			nextX, nextY := f.site.Centre(p.Step(d))
			if f.open(p, d, kind) && room.Fits(nextX, nextY, radius) && !room.Passes(x, y, nextX, nextY, radius) {
				return kind
			}
		}
	}
	return -1
}

func (f gridFleet) open(p planning.Point, d planning.Direction, kind int) bool {
	if g := f.site.Grid; !g.Allows(p, d) && !g.Allows(p.Step(d), d.Opposite()) {
		return false
	}
	if f.graph == nil {
		return true
	}
	piece := f.graph.Piece(f.graph.Cell(p), f.graph.Cell(p.Step(d)))
	return piece != lanegraph.NoCell && f.graph.Admits(piece, kind)
}

// tightLanes warns of each lane that is too narrow for a kind of robot that may use it.
func tightLanes(s *maps.Scenario, room *occupancy.Clearance) (warnings []maps.Problem) {
	const most = 10_000
	at := map[string]plane.Pose{}
	for _, n := range s.Site.Nodes {
		at[n.Name] = plane.Pose{X: n.X, Y: n.Y}
	}
	for i, lane := range s.Site.Lanes {
		kind := widest(s.Site.Kinds, lane)
		need := clearance(s.Site.Kinds[kind])
		spot, gap, found := narrowest(room, at[lane.From], at[lane.To], need)
		if !found {
			continue
		}
		fault := fmt.Sprintf("passes %.2f m from an obstacle at (%.2f, %.2f) m, and %s needs %.4g m with its tolerance",
			math.Floor(100*gap)/100, spot.X, spot.Y, robotOf(s, kind), need)
		remedy := "move the lane, or import the map again"
		if gap == 0 {
			fault = fmt.Sprintf("runs through an obstacle or unknown space at (%.2f, %.2f) m", spot.X, spot.Y)
		} else if slices.ContainsFunc(s.Site.Kinds, func(k model.Kind) bool { return clearance(k) <= gap+2*grain }) {
			remedy = `move the lane, or keep it for smaller robots with "kinds"`
		}
		warnings = append(warnings, maps.Problem{
			File: s.Name, Line: s.LaneLine(i), Cells: []planning.Point{s.Site.Locate(spot.X, spot.Y)},
			Message: fmt.Sprintf("on the source map the lane from %q to %q %s; unless the obstacle is gone, %s", lane.From, lane.To, fault, remedy),
		})
		if len(warnings) == most {
			break
		}
	}
	return warnings
}

// widest returns the kind that needs most room among those that may use a lane.
func widest(kinds []model.Kind, lane model.Lane) int {
	best := -1
	for i, kind := range kinds {
		if (len(lane.Kinds) == 0 || slices.Contains(lane.Kinds, kind.Name)) && (best < 0 || clearance(kind) > clearance(kinds[best])) {
			best = i
		}
	}
	return max(0, best)
}

// narrowest returns where a segment is nearest to an obstacle, and how near, if it has less room than it needs.
func narrowest(room *occupancy.Clearance, a, b plane.Pose, need float64) (spot plane.Pose, gap float64, found bool) {
	if spot, found = blocked(room, a, b, need-grain); !found {
		return spot, need, false
	}
	for high := need; high-gap > grain; {
		radius := (gap + high) / 2
		if nearer, stopped := blocked(room, a, b, radius); stopped {
			spot, high = nearer, radius
		} else {
			gap = radius
		}
	}
	return spot, gap, true
}

// blocked returns the first place where a disc that slides from a to b overlaps an obstacle, if there is one.
func blocked(room *occupancy.Clearance, a, b plane.Pose, radius float64) (plane.Pose, bool) {
	middle, half := plane.Pose{X: (a.X + b.X) / 2, Y: (a.Y + b.Y) / 2}, plane.Distance(a, b)/2
	switch {
	case room.Fits(middle.X, middle.Y, radius+half):
		return middle, false
	case half <= 2*grain:
		return middle, !room.Fits(middle.X, middle.Y, radius)
	}
	if spot, found := blocked(room, a, middle, radius); found {
		return spot, true
	}
	return blocked(room, middle, b, radius)
}
