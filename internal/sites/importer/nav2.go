package importer

import (
	"fmt"
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/sites/floor"
	"github.com/tokenfleet/tokenfleet/internal/sites/occupancy"
	"github.com/tokenfleet/tokenfleet/internal/textfile"
)

func importNav2(doc *textfile.Document, o Options) (*Result, error) {
	m, err := occupancy.Load(doc)
	if err != nil {
		return nil, err
	}
	r := &Result{Format: Nav2, Map: m, keepout: o.Keepout}
	if err := r.readEarlier(doc.Name, &o); err != nil {
		return nil, err
	}
	if o.RobotRadius == 0 {
		return nil, fmt.Errorf("%s: a Nav2 map needs --robot-radius, in metres, to tell where the robot fits", doc.Name)
	}
	if err := r.checkNegate(doc, o); err != nil {
		return nil, fmt.Errorf("%s: %w", doc.Name, err)
	}
	if n := m.Count().Unexplored; n > 0 {
		outcome := "they are blocked here; if they are floor, add --unexplored-is-floor"
		if o.UnexploredIsFloor {
			outcome = "they are floor here too, as --unexplored-is-floor asks"
		}
		r.warnf("free_thresh %v makes Nav2 load %d unexplored pixels (grey 205) as free; %s", m.FreeThresh, n, outcome)
	}
	if m, err = r.applyKeepout(o.Keepout); err != nil {
		return nil, err
	}
	room := floor.Measure(m, o.UnexploredIsFloor)
	best, err := r.layOut(m, room, o)
	if err != nil {
		squeezed := r.squeeze(m, room, o)
		switch {
		case squeezed == nil:
			return nil, fmt.Errorf("%s: %w", doc.Name, err)
		case o.ToleranceGiven:
			return nil, fmt.Errorf("%s: %w, or use --tolerance %v if the robots keep that close to their lines", doc.Name, err, squeezed.Scenario.Tolerance)
		}
		best = squeezed
		best.warnf("the map is too tight for the usual tolerance of %v m, so the site has %v m: "+
			"robots must keep that close to their lines, localisation error included", o.Tolerance, best.Scenario.Tolerance)
	}
	return best, best.settleLosses(o)
}

// applyKeepout returns the map with the zones of a keepout mask as obstacles.
func (r *Result) applyKeepout(path string) (*occupancy.Map, error) {
	if path == "" {
		return r.Map, nil
	}
	if isImage(path) {
		return nil, fmt.Errorf("--keepout %s: this is an image; give the mask's YAML file, which names it and holds its scale", path)
	}
	doc, err := textfile.ReadYAML(path)
	if err != nil {
		return nil, fmt.Errorf("--keepout: %w", err)
	}
	mask, err := occupancy.Load(doc)
	if err != nil {
		return nil, fmt.Errorf("--keepout: %w", err)
	}
	r.maskImage = mask.Image
	masked, changed := r.Map.KeptOut(mask)
	if changed == 0 {
		r.warnf("the mask %s keeps robots out of no floor; its zones must be black, and its origin must be in the map's frame", path)
	}
	if n := mask.Count().Partial; n > 0 {
		r.warnf("%d pixels of the mask %s are only partly occupied, and do not keep robots out; make them black if they should", n, path)
	}
	return masked, nil
}

// layOut returns a copy of the result that has a site.
func (r Result) layOut(m *occupancy.Map, room *floor.Room, o Options) (*Result, error) {
	r.Warnings, r.earlier = slices.Clone(r.Warnings), r.earlier.anew()
	if err := r.chooseFloor(m, room.For(o.clearance()), o); err != nil {
		return nil, err
	}
	lay := r.layGrid
	if o.Lanes {
		lay = r.layLanes
	}
	if err := lay(o); err != nil {
		return nil, err
	}
	if flaws := r.Scenario.Flaws(); r.Kept > 0 && len(flaws) > 0 {
		r.warnf(`with the places that were kept, the site cannot be run yet, and "tokenfleet check" lists what to change. The first of %d: %s`,
			len(flaws), flaws[0].Message)
	}
	return &r, nil
}

// squeeze tries smaller tolerances on a map of one room or so, which the usual margin can leave without aisles.
// It returns the first result that works, or nil.
func (r *Result) squeeze(m *occupancy.Map, room *floor.Room, o Options) *Result {
	if box := m.Clearance(o.UnexploredIsFloor); (box.MaxX-box.MinX)*(box.MaxY-box.MinY) > smallGrid*math.Pow(o.smallestCell(), 2) {
		return nil
	}
	given := o.Tolerance
	for _, o.Tolerance = range []float64{0.1, 0.05} {
		if o.Tolerance < given {
			if squeezed, err := r.layOut(m, room, o); err == nil {
				return squeezed
			}
		}
	}
	return nil
}

func (o Options) fitsNowhere() error {
	return fmt.Errorf("a robot of radius %v m with a tolerance of %v m fits nowhere on the map; "+
		"check those two, and the map's resolution, negate and free_thresh", o.RobotRadius, o.Tolerance)
}
