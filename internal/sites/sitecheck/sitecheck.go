// Package sitecheck finds everything that is wrong with a site, and draws it over the map that it was made from.
package sitecheck

import (
	"bytes"
	"errors"
	"fmt"
	"image/png"
	"os"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/sites/occupancy"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Options describe the robot to check for, where it is not the one that the site names.
type Options struct {
	RobotRadius    float64 // 0 is the site's
	Tolerance      float64
	ToleranceGiven bool    // otherwise the site's comes first
	CellSize       float64 // for a thesis scenario
	Strict         bool    // warnings fail the check too
}

// Report is what a check found. Problems stop a site from being run; warnings do not.
type Report struct {
	Name               string
	Site               *planning.Site // nil if no grid and no node could be read
	Problems, Warnings []maps.Problem
	strict             bool
	source             *occupancy.Map
}

// Run checks the site at path. The error is for bad options alone.
func Run(path string, o Options) (*Report, error) {
	if !(o.RobotRadius >= 0 && o.RobotRadius <= 100 && o.Tolerance >= 0 && o.Tolerance <= 100) {
		return nil, errors.New("--robot-radius and --tolerance must be from 0 to 100 metres")
	}
	s, problems := maps.Check(path, o.CellSize)
	r := &Report{Name: path, Problems: problems, strict: o.Strict}
	if s == nil {
		return r, nil
	}
	r.Site, r.Warnings = s.Site, s.Warnings
	r.checkRobot(s, o)
	r.compare(s)
	r.warnOfDoorsAndLifts(s)
	if len(problems) == 0 {
		r.warnOfUnusedPlaces(s)
	}
	if len(problems) == 0 && len(s.Site.Robots) == 0 {
		r.warnf(0, nil, "the site has no robots yet")
	}
	if len(problems) == 0 && len(s.Site.Stations) < 2 {
		r.warnf(0, nil, "the site has fewer than two stations, so there is nothing to carry yet")
	}
	for _, list := range [][]maps.Problem{r.Problems, r.Warnings} {
		slices.SortStableFunc(list, func(a, b maps.Problem) int { return a.Line - b.Line })
	}
	return r, nil
}

func (r *Report) warnf(line int, cells []planning.Point, format string, args ...any) {
	r.Warnings = append(r.Warnings, maps.Problem{File: r.Name, Line: line, Cells: cells, Message: fmt.Sprintf(format, args...)})
}

// checkRobot checks a robot other than the site's own, which loading has checked.
func (r *Report) checkRobot(s *maps.Scenario, o Options) {
	if len(s.Site.Kinds) > 0 {
		s.RobotRadius, s.Tolerance = s.Site.Kinds[0].RobotRadius, s.Site.Kinds[0].Tolerance
	}
	radius, tolerance := o.RobotRadius, o.Tolerance
	if s.RobotRadius > 0 && !o.ToleranceGiven {
		tolerance = s.Tolerance
	}
	switch {
	case radius > 0:
	case s.RobotRadius == 0:
		radius = model.Defaults().RobotRadius
	case o.ToleranceGiven:
		radius = s.RobotRadius
	default:
		return
	}
	problem, found := errors.AsType[maps.Problem](s.Fits(radius, tolerance))
	if found && (o.RobotRadius > 0 || o.ToleranceGiven) {
		r.Problems = append(r.Problems, problem)
	} else if found {
		r.warnf(problem.Line, nil, "the site names no robot_radius, and for the default robot %s", problem.Message)
	}
}

// Err returns nil if the site passes, and otherwise an error that counts its problems, or in a strict check its warnings.
func (r *Report) Err() error {
	count := func(n int, what string) string {
		if n == 1 {
			return "1 " + what
		}
		return fmt.Sprintf("%d %ss", n, what)
	}
	switch {
	case len(r.Problems) > 0:
		return fmt.Errorf("%s has %s", r.Name, count(len(r.Problems), "problem"))
	case r.strict && len(r.Warnings) > 0:
		return fmt.Errorf("%s has %s, and --strict allows none", r.Name, count(len(r.Warnings), "warning"))
	}
	return nil
}

// SavePicture writes the site as a PNG, with problems and warnings marked.
func (r *Report) SavePicture(path string) error {
	if r.Site == nil {
		return fmt.Errorf("%s was not drawn, since no grid and no node could be read", path)
	}
	if r.source != nil && sameFile(path, r.source.Image) {
		return fmt.Errorf("%s is the map's own image; give --output another name", path)
	}
	img, err := draw(r.Site, r.source, r.Problems, r.Warnings)
	if err != nil {
		return err
	}
	var out bytes.Buffer
	if err := png.Encode(&out, img); err != nil {
		return fmt.Errorf("encoding %s: %w", path, err)
	}
	return os.WriteFile(path, out.Bytes(), 0o644)
}

func sameFile(a, b string) bool {
	first, err := os.Stat(a)
	if err != nil {
		return false
	}
	second, err := os.Stat(b)
	return err == nil && os.SameFile(first, second)
}
