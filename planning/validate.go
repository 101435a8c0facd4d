package planning

import (
	"errors"
	"fmt"
	"math"
)

// Validate reports everything that makes the site unusable: things off the
// floor, two things in one cell, and names used twice. See Flaws for the rest.
func (s *Site) Validate() error {
	if (s.Grid != nil) == s.hasLanes() {
		return errors.New("the site must have a grid, or else nodes and lanes")
	}
	var problems []error
	if !(s.CellSize > 0) || math.IsInf(s.CellSize, 0) {
		problems = append(problems, fmt.Errorf("the cell size is %v; it must be above 0", s.CellSize))
	}
	if sum := s.OriginX + s.OriginY; math.IsNaN(sum) || math.IsInf(sum, 0) {
		problems = append(problems, fmt.Errorf("the origin (%v, %v) is no position", s.OriginX, s.OriginY))
	}
	if s.hasLanes() || len(s.Kinds) > 0 {
		_, err := s.Graph()
		problems = append(problems, err)
	}
	problems = append(problems, s.clashes(s.endpoints())...)
	problems = append(problems, s.clashes(s.starts())...)
	return errors.Join(problems...)
}

// place is anything that the site puts in a cell.
type place struct {
	kind, name string
	at         Point
}

func (p place) String() string {
	if p.name == "" || p.name == fmt.Sprintf("%d,%d", p.at.X, p.at.Y) {
		return fmt.Sprintf("%s %v", p.kind, p.at)
	}
	return fmt.Sprintf("%s %q at %v", p.kind, p.name, p.at)
}

// endpoints lists the places where a robot may rest.
func (s *Site) endpoints() []place {
	places := make([]place, 0, len(s.Stations)+len(s.Parking))
	for _, station := range s.Stations {
		places = append(places, place{"station", station.Name, station.At})
	}
	for _, parking := range s.Parking {
		places = append(places, place{"parking", parking.Name, parking.At})
	}
	return places
}

func (s *Site) starts() []place {
	places := make([]place, len(s.Robots))
	for i, robot := range s.Robots {
		places[i] = place{"robot", robot.Name, robot.Start}
	}
	return places
}

func (s *Site) clashes(places []place) (problems []error) {
	cells, names := map[Point]place{}, map[[2]string]place{}
	for _, p := range places {
		name := [2]string{p.kind, p.name}
		if s.Grid != nil && !s.Grid.Free(p.at) {
			problems = append(problems, fmt.Errorf("%v is not on a free cell", p))
		} else if other, taken := cells[p.at]; taken {
			problems = append(problems, fmt.Errorf("%v shares its cell with %v; move one of them", p, other))
		} else if other, taken := names[name]; taken && p.name != "" {
			problems = append(problems, fmt.Errorf("%v has the name of the one at %v; rename one of them", p, other.at))
		}
		cells[p.at], names[name] = p, p
	}
	return problems
}
