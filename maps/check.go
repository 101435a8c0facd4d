package maps

import (
	"cmp"
	"path/filepath"

	"github.com/tokenfleet/tokenfleet/planning"
)

// Check reads a file as Load does, and returns every problem in the order of the file, Flaws included.
// The scenario lacks whatever had a problem, so it is fit to be drawn but not to be run. It is nil if no grid and no node could be read.
// A place that is too far from every lane is a problem, but stays in the scenario, on a node of its own.
func Check(path string, cellSize float64) (*Scenario, []Problem) {
	data, err := readFile(path)
	if err != nil {
		return nil, []Problem{asProblem(path, err)}
	}
	s, problems := parse(path, data, cellSize)
	if s != nil {
		problems = append(problems, s.Flaws()...)
		sortProblems(problems)
	}
	return s, problems
}

// Flaws returns the reasons why the site is not well-formed, each with its line.
func (s *Scenario) Flaws() []Problem {
	if s.lostLanes {
		return nil
	}
	var problems []Problem
	for _, flaw := range s.Site.Flaws() {
		if flaw.Code == planning.TooLittleParking && s.listedParking > len(s.Site.Parking) && s.listedParking >= len(s.Site.Robots) {
			continue
		}
		p := Problem{File: s.Name, Line: s.lines.parking, Message: flaw.Message}
		if flaw.Code == planning.Unusable {
			p.Line = s.lines.floor
		} else if flaw.Code != planning.TooLittleParking {
			if s.stranded[flaw.At] {
				continue
			}
			p.Line, p.Cells = cmp.Or(s.Line(flaw.At), s.NodeLine(flaw.At)), append([]planning.Point{flaw.At}, flaw.Blockers...)
		}
		problems = append(problems, p)
	}
	return problems
}

// Line returns the line of the station or parking at a point, or else of the robot that starts there, or 0.
func (s *Scenario) Line(at planning.Point) int {
	return cmp.Or(s.lines.endpoints[at], s.lines.starts[at])
}

// NodeLine returns the line that gave the node at a point, or 0.
func (s *Scenario) NodeLine(at planning.Point) int { return s.lines.nodes[at] }

// LaneLine returns the line that gave Site.Lanes[i], or 0.
func (s *Scenario) LaneLine(i int) int {
	if i < 0 || i >= len(s.lines.lanes) {
		return 0
	}
	return s.lines.lanes[i]
}

// Position returns where the file puts the station, parking or robot at a point, in metres.
// Unlike Site.Centre, it is rounded neither to a cell's centre nor to millimetres.
func (s *Scenario) Position(at planning.Point) (x, y float64) {
	if position, ok := s.positions[at]; ok {
		return position[0], position[1]
	}
	return s.Site.Centre(at)
}

// RowLine returns the line of a site file that draws row y, or 0.
func (s *Scenario) RowLine(y int) int {
	if y < 0 || y >= len(s.lines.rows) {
		return 0
	}
	return s.lines.rows[y]
}

// SourcePath returns where Source is, seen from the working directory, or "" if there is none.
func (s *Scenario) SourcePath() string {
	if s.Source == "" || filepath.IsAbs(s.Source) {
		return s.Source
	}
	return filepath.Join(filepath.Dir(s.Name), s.Source)
}
