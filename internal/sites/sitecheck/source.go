package sitecheck

import (
	"path/filepath"
	"strings"

	"github.com/tokenfleet/tokenfleet/internal/sites/occupancy"
	"github.com/tokenfleet/tokenfleet/internal/textfile"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/planning"
)

// compare reads the Nav2 map that the site was made from, if any, and warns of free cells and moves
// where the robot does not fit on it: the grid was edited, or the map or the robot has changed.
func (r *Report) compare(s *maps.Scenario) {
	if s.Site.Grid == nil || s.Source == "" || strings.EqualFold(filepath.Ext(s.Source), ".map") {
		return
	}
	doc, err := textfile.ReadYAML(s.SourcePath())
	if err == nil && occupancy.IsMap(doc) {
		r.source, err = occupancy.Load(doc)
	}
	if err != nil {
		r.warnf(0, nil, "the grid was not compared with its source: %v", err)
	}
	if r.source == nil {
		return
	}
	// The site does not say whether unexplored grey was taken for floor, so it is read as Nav2 reads it.
	room, g := r.source.Clearance(true), s.Site.Grid
	for y := range g.Height() {
		var tight []planning.Point
		for x := range g.Width() {
			if p := (planning.Point{X: x, Y: y}); g.Free(p) && !roomy(room, s, p) {
				tight = append(tight, p)
			}
		}
		if len(tight) > 0 {
			r.warnf(s.RowLine(y), tight, "on the source map the robot does not fit, with its tolerance, at or next to cell %v "+
				"(%d in this row); unless the obstacle is gone, block the cell or import the map again", tight[0], len(tight))
		}
	}
}

// roomy reports whether the robot fits at p, and on the open moves east and north of it to cells where it fits.
func roomy(room *occupancy.Clearance, s *maps.Scenario, p planning.Point) bool {
	g, radius := s.Site.Grid, max(s.RobotRadius+s.Tolerance, 0.001)
	x, y := s.Site.Centre(p)
	for _, d := range []planning.Direction{planning.East, planning.North} {
		nextX, nextY := s.Site.Centre(p.Step(d))
		open := g.Allows(p, d) || g.Allows(p.Step(d), d.Opposite())
		if open && room.Fits(nextX, nextY, radius) && !room.Passes(x, y, nextX, nextY, radius) {
			return false
		}
	}
	return room.Fits(x, y, radius)
}
