package maps

import (
	"path/filepath"

	"github.com/tokenfleet/tokenfleet/planning"
)

// Check reads a file as Load does, and returns every problem in the order of the file, Flaws included.
// The scenario lacks whatever had a problem, so it is fit to be drawn but not to be run. It is nil if the grid could not be read.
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
	var problems []Problem
	for _, flaw := range s.Site.Flaws() {
		if flaw.Code == planning.TooLittleParking && s.listedParking > len(s.Site.Parking) && s.listedParking >= len(s.Site.Robots) {
			continue
		}
		p := Problem{File: s.Name, Line: s.lines.parking, Message: flaw.Message}
		if flaw.Code != planning.TooLittleParking {
			p.Cells = append([]planning.Point{flaw.At}, flaw.Blockers...)
			if p.Line = s.lines.endpoints[flaw.At]; p.Line == 0 {
				p.Line = s.lines.starts[flaw.At]
			}
		}
		problems = append(problems, p)
	}
	return problems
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
