package places

import (
	"fmt"
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/internal/textfile"
	"github.com/tokenfleet/tokenfleet/model"
)

// slack is how far, in metres, a shape may reach into an area and still count as outside. It is there for rounding.
const slack = 1e-6

// area is a rectangle along the map's axes. A position is an area of no size.
type area struct {
	low, high plane.Pose
	level     int
}

func (r area) centre() plane.Pose {
	return plane.Pose{X: (r.low.X + r.high.X) / 2, Y: (r.low.Y + r.high.Y) / 2}
}

// gap returns the distance from the area to the segment from a to b.
func (r area) gap(a, b plane.Pose) float64 {
	if a.X >= r.low.X && a.X <= r.high.X && a.Y >= r.low.Y && a.Y <= r.high.Y {
		return 0
	}
	left, right := plane.Pose{X: r.low.X, Y: r.high.Y}, plane.Pose{X: r.high.X, Y: r.low.Y}
	return min(plane.Gap(a, b, r.low, left), plane.Gap(a, b, left, r.high), plane.Gap(a, b, r.high, right), plane.Gap(a, b, right, r.low))
}

func (s *selection) addArea(text string, a, b spot) error {
	r := area{
		low:   plane.Pose{X: min(a.at.X, b.at.X), Y: min(a.at.Y, b.at.Y)},
		high:  plane.Pose{X: max(a.at.X, b.at.X), Y: max(a.at.Y, b.at.Y)},
		level: max(a.level, b.level),
	}
	switch {
	case r.level == noLevel:
		return s.needsLevel(text)
	case a.level != b.level && min(a.level, b.level) != noLevel:
		return fmt.Errorf("the corners of %s are on different levels", textfile.Quote(text))
	case s.Site.Grid != nil:
		return s.addGridArea(text, r)
	}
	cells := s.reaching(r)
	for _, c := range cells {
		s.add(s.Graph.Point(c))
	}
	if len(cells) == 0 {
		return fmt.Errorf("no robot on a lane reaches into %s; the nearest place on a lane is %s",
			textfile.Quote(text), s.describe(s.Graph.Nearest(r.level, -1, r.centre(), math.MaxFloat32)))
	}
	return nil
}

// addGridArea adds the cells that overlap an area, and those from which a robot that is wider than a cell would reach into it.
func (s *selection) addGridArea(text string, r area) error {
	low := s.Site.Locate(r.low.X+slack, r.low.Y+slack)
	high := s.Site.Locate(max(r.low.X+slack, r.high.X-slack), max(r.low.Y+slack, r.high.Y-slack))
	found := s.addRectangle(low, high)
	if g := s.Graph; g != nil {
		// A grid's closures are whole cells, so a move is closed by closing its nearer end.
		for _, c := range s.reaching(r) {
			a, b := g.Ends(c)
			if r.gap(g.Segment(b)) < r.gap(g.Segment(a)) {
				a = b
			}
			s.add(g.Point(a))
			found = true
		}
	}
	if !found {
		return s.offTheFloor(text)
	}
	return nil
}

// reaching returns the waypoints and pieces on which a robot would reach into an area, sorted.
func (s *selection) reaching(r area) (cells []model.Cell) {
	// No piece is twice as long as a cell, so each that is near has an end within this radius.
	centre, radius := r.centre(), plane.Distance(r.low, r.high)/2+2*s.Site.CellSize
	s.Graph.EachInShadow(r.level, centre, centre, radius, func(c model.Cell, _ lanegraph.Kinds) {
		if s.Graph.IsPiece(c) {
			return
		}
		if s.reaches(c, r) {
			cells = append(cells, c)
		}
		for _, m := range s.ways(c) {
			if s.reaches(m.Piece, r) {
				cells = append(cells, m.Piece)
			}
		}
	})
	slices.Sort(cells)
	return slices.Compact(cells)
}

// reaches counts a robot's tolerance as a part of its footprint, since it may be that far from its line.
func (s *selection) reaches(c model.Cell, r area) bool {
	s.looks += 10 // this costs about as much as ten cells of a grid
	gap := r.gap(s.Graph.Segment(c))
	for kind := range s.Graph.Kinds() {
		if s.Graph.Admits(c, kind) && gap < s.Graph.Clearance(kind)-slack {
			return true
		}
	}
	return false
}
