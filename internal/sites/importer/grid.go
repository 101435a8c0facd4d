package importer

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/sites/floor"
	"github.com/tokenfleet/tokenfleet/planning"
)

// layGrid makes the site on the best grid that has room for the proposal.
func (r *Result) layGrid(o Options) error {
	s := r.survey
	f := &fitter{room: s.masked.Clearance(o.UnexploredIsFloor), resolution: s.Resolution, radius: o.clearance(), survey: s}
	layouts, err := f.fitGrid(o)
	before := *r
	for _, l := range layouts {
		r.Warnings, r.earlier = slices.Clone(before.Warnings), before.earlier.anew()
		r.Scenario, r.Reach = o.scenario(l.crop()), l.reach
		site := r.Scenario.Site
		r.keepOnGrid(o)
		if failure := r.propose(marks{}, o.beyond(site)); failure != nil {
			err = cmp.Or(err, failure)
			continue
		}
		if l.islands >= min(10, 1+l.cells/20) && !s.chosen {
			r.warnf("cells that the robot fits on but cannot drive to from the main floor are blocked: %d of them", l.islands)
		}
		if l.reach < 0.8 {
			r.warnf("the grid serves only %.0f%% of the floor that the robot fits on; "+
				"a smaller --tolerance or another --cell-size may open more", 100*l.reach)
		}
		// A grid can thread a gap that is exactly as wide as the robot needs, which the survey takes for closed.
		r.CutOff = slices.DeleteFunc(r.CutOff, func(c floor.CutOff) bool {
			return c.Gap >= 2*s.Disc-1e-6 && site.Grid.Free(site.Locate(c.Middle.X, c.Middle.Y))
		})
		r.Advice = f.advice(l)
		return nil
	}
	return err
}

// beyond returns the options for proposing what a site still lacks.
func (o Options) beyond(site *planning.Site) Options {
	o.Robots, o.Stations = max(0, o.Robots-len(site.Robots)), max(0, o.Stations-len(site.Stations))
	return o
}

// advice says why lanes would do better than a layout, or nothing if they would not.
func (f *fitter) advice(l *layout) string {
	const enough, slanted = 0.95, 3 // degrees
	s := f.survey
	if s.main == nil {
		return ""
	}
	reachable := slices.DeleteFunc(slices.Clone(f.probes), func(p [2]float64) bool { return !s.onMain(p[0], p[1]) })
	if share := float64(l.served(reachable)) / float64(len(reachable)); share < enough {
		return fmt.Sprintf("the grid misses %.0f%% of the floor that the robot can drive to; add --lanes to serve that too", 100*(1-share))
	}
	if degrees := math.Abs(s.Directions(s.main)[0]) * 180 / math.Pi; degrees >= slanted {
		return fmt.Sprintf("the walls are at %.0f degrees to the grid, so robots will zigzag along them; add --lanes to drive straight", degrees)
	}
	return ""
}
