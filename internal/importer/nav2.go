package importer

import (
	"fmt"

	"github.com/tokenfleet/tokenfleet/internal/occupancy"
	"github.com/tokenfleet/tokenfleet/internal/textfile"
	"github.com/tokenfleet/tokenfleet/maps"
)

func importNav2(doc *textfile.Document, o Options) (*Result, error) {
	m, err := occupancy.Load(doc)
	if err != nil {
		return nil, err
	}
	if o.RobotRadius == 0 {
		return nil, fmt.Errorf("%s: a Nav2 map needs --robot-radius, in metres, to tell where the robot fits", doc.Name)
	}
	r := &Result{Format: Nav2, Map: m}
	if n := m.Count().Unexplored; n > 0 {
		outcome := "they are blocked here; if they are floor, add --unexplored-is-floor"
		if o.UnexploredIsFloor {
			outcome = "they are floor here too, as --unexplored-is-floor asks"
		}
		r.warnf("free_thresh %v makes Nav2 load %d unexplored pixels (grey 205) as free; %s", m.FreeThresh, n, outcome)
	}
	best, err := fitGrid(m.Clearance(o.UnexploredIsFloor), m.Resolution, o)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", doc.Name, err)
	}
	r.Scenario, r.Reach = &maps.Scenario{Site: best.crop()}, best.reach
	if best.islands > 0 {
		r.warnf("%d cells that the robot fits on, but cannot drive to from the main floor, are blocked", best.islands)
	}
	if best.reach < 0.8 {
		r.warnf("the grid serves only %.0f%% of the floor that the robot fits on; "+
			"a smaller --tolerance or another --cell-size may open more", 100*best.reach)
	}
	if err := r.propose(marks{}, o); err != nil {
		return nil, fmt.Errorf("%s: %w", doc.Name, err)
	}
	return r, nil
}
