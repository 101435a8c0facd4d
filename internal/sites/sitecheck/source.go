package sitecheck

import (
	"errors"
	"fmt"

	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/internal/sites/occupancy"
	"github.com/tokenfleet/tokenfleet/maps"
)

// Obstructions compares a site with the Nav2 map that its source names. It returns a warning for each lane, or row of cells,
// on which a robot does not fit: the site was edited, or the map or the robot has changed. A site with no such map has none.
// The error says why the map could not be used.
func Obstructions(s *maps.Scenario) ([]maps.Problem, error) {
	source, err := loadSource(s)
	return obstructions(s, source), err
}

// loadSource returns nil if the site has no source, or one that is no Nav2 map.
func loadSource(s *maps.Scenario) (*occupancy.Map, error) {
	source, err := occupancy.LoadSource(s.SourcePath())
	if source != nil && len(lanegraph.Levels(s.Site.Nodes)) > 1 {
		return nil, errors.New(`a map shows one level, and the site has several; remove "source"`)
	}
	return source, err
}

func obstructions(s *maps.Scenario, source *occupancy.Map) []maps.Problem {
	if source == nil {
		return nil
	}
	// The site does not say whether unexplored grey was taken for floor, so it is read as Nav2 reads it.
	room := source.Clearance(true)
	if s.Site.Grid != nil {
		return tightCells(s, room)
	}
	return tightLanes(s, room)
}

func (r *Report) compare(s *maps.Scenario) {
	var err error
	if r.source, err = loadSource(s); err != nil {
		r.warnf(0, nil, "the site was not compared with its source: %v", err)
	}
	r.Warnings = append(r.Warnings, obstructions(s, r.source)...)
}

// robotOf names a kind of robot in a message.
func robotOf(s *maps.Scenario, kind int) string {
	if len(s.Site.Kinds) < 2 {
		return "the robot"
	}
	return fmt.Sprintf("a robot of the kind %q", s.Site.Kinds[kind].Name)
}
