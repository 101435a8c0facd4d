package importer

import (
	"cmp"
	"fmt"
	"math"

	"github.com/tokenfleet/tokenfleet/internal/sites/occupancy"
	"github.com/tokenfleet/tokenfleet/internal/textfile"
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
	room := m.Clearance(o.UnexploredIsFloor)
	if err = r.layOut(room, o); err == nil {
		return r, nil
	}
	smaller := r.squeeze(room, o)
	switch {
	case smaller == 0:
		return nil, fmt.Errorf("%s: %w", doc.Name, err)
	case o.ToleranceGiven:
		return nil, fmt.Errorf("%s: %w, or use --tolerance %v if the robots keep that close to their lines", doc.Name, err, smaller)
	}
	r.warnf("the map is too tight for the usual tolerance of %v m, so the site has %v m: "+
		"robots must keep that close to their lines, localisation error included", o.Tolerance, smaller)
	return r, nil
}

// layOut makes the site on the best grid that has room for the proposal.
func (r *Result) layOut(room *occupancy.Clearance, o Options) error {
	layouts, err := fitGrid(room, r.Map.Resolution, o)
	for _, l := range layouts {
		r.Scenario, r.Reach = o.scenario(l.crop()), l.reach
		if failure := r.propose(marks{}, o); failure != nil {
			err = cmp.Or(err, failure)
			continue
		}
		if l.islands >= min(10, 1+l.cells/20) {
			r.warnf("cells that the robot fits on but cannot drive to from the main floor are blocked: %d of them", l.islands)
		}
		if l.reach < 0.8 {
			r.warnf("the grid serves only %.0f%% of the floor that the robot fits on; "+
				"a smaller --tolerance or another --cell-size may open more", 100*l.reach)
		}
		return nil
	}
	return err
}

// squeeze tries smaller tolerances on a map of one room or so, which the usual margin can leave without aisles.
// It returns the first that works, or 0.
func (r *Result) squeeze(room *occupancy.Clearance, o Options) float64 {
	if (room.MaxX-room.MinX)*(room.MaxY-room.MinY) > smallGrid*math.Pow(o.smallestCell(), 2) {
		return 0
	}
	given := o.Tolerance
	for _, o.Tolerance = range []float64{0.1, 0.05} {
		if o.Tolerance < given && r.layOut(room, o) == nil {
			return o.Tolerance
		}
	}
	return 0
}
