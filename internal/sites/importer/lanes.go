package importer

import (
	"fmt"
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanedraw"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// layLanes draws lanes round the places that are kept, and proposes those that are still lacking.
func (r *Result) layLanes(o Options) error {
	s := r.survey
	if s.main == nil {
		return o.fitsNowhere()
	}
	kept, places := r.keepOnLanes(o)
	lacking := o.beyond(kept)
	request := lanedraw.Request{
		Floor: s.Floor, Area: s.main, Places: places, Parking: lacking.Robots, Stations: lacking.Stations, Berth: berth(kept.Kinds, 0),
	}
	drawing, err := r.bestDrawing(request, kept)
	if err != nil {
		return err
	}
	r.Scenario, r.Reach, r.Detour = o.scenario(r.siteOf(drawing, kept)), drawing.Served, drawing.Detour
	r.keepLaneRules()
	r.warnOfSqueezes(drawing)
	return nil
}

// bestDrawing returns a drawing with all that is asked for. A tight floor may hold more, or have a smaller detour,
// with another proposal. A large one is not worth the wait.
func (r *Result) bestDrawing(request lanedraw.Request, kept *planning.Site) (best *lanedraw.Drawing, err error) {
	const goodEnough = 1.13
	wanted, most, attempts := request.Parking+request.Stations, 0, 1
	if wanted > 0 {
		attempts = max(1, min(20, int(1000/request.Area.SquareMetres), int(3_000_000/request.Floor.Size())))
	}
	for seed := uint64(0); seed < uint64(attempts) && (best == nil || best.Detour > goodEnough); seed++ {
		drawing := lanedraw.Draw(request, seed)
		if len(drawing.Lanes) == 0 {
			return nil, fmt.Errorf("the robot fits only on %.2f m2, which is too little for a lane; "+
				"check --robot-radius and --tolerance, and the map's resolution, negate and free_thresh", request.Area.SquareMetres)
		}
		site := r.siteOf(drawing, kept)
		if _, err := site.Graph(); err != nil {
			return nil, fmt.Errorf("%w; crop the map, or shut out the floor that is not needed with --keepout", err)
		}
		found := len(drawing.Parking) + len(drawing.Stations)
		if found == wanted && wanted > 0 && len(request.Places) == 0 && len(site.Flaws()) > 0 { // with kept places, the flaw may be theirs
			found--
		}
		if most = max(most, found); found == wanted && (best == nil || drawing.Detour < best.Detour) {
			best = drawing
		}
	}
	if best == nil {
		return nil, fmt.Errorf("its floor has room for only about %d stations and parking together, if each is to be reached "+
			"past the others; lower --stations or --robots", most+len(kept.Stations)+len(kept.Parking))
	}
	return best, nil
}

func clearanceOf(k model.Kind) float64 { return k.RobotRadius + k.Tolerance }

// berth is how far lanes must be from a resting robot of one kind, for every kind to pass it.
func berth(kinds []model.Kind, kind int) (metres float64) {
	const spare = 0.005 // for rounding to millimetres
	for _, other := range kinds {
		metres = max(metres, clearanceOf(kinds[kind])+clearanceOf(other)+spare)
	}
	return metres
}

// siteOf turns a drawing into a site. The kept site has the places of the request, in the order of placesOf.
func (r *Result) siteOf(d *lanedraw.Drawing, kept *planning.Site) *planning.Site {
	site := &planning.Site{
		Kinds: kept.Kinds, CellSize: lanegraph.PieceLength(kept.Kinds[0]),
		Stations: slices.Clone(kept.Stations), Parking: slices.Clone(kept.Parking), Robots: slices.Clone(kept.Robots),
	}
	for _, at := range d.Nodes {
		site.Nodes = append(site.Nodes, model.Node{X: at.X, Y: at.Y, Level: r.earlier.level()})
	}
	points, names := lanegraph.Points(site.Nodes), namesOf(site)
	for i, at := range placesOf(site) {
		*at = points[d.Places[i]]
	}
	for _, node := range d.Stations {
		site.Stations = append(site.Stations, planning.Station{Name: names.next("station"), At: points[node], Pickup: true, Delivery: true})
	}
	for _, node := range d.Parking {
		addRobot(site, names, points[node], math.Round(d.Nodes[node].Yaw*1e4)/1e4)
	}

	// A node has the name of its station or parking, so that one is easy to find from the other.
	nameAt, given := map[planning.Point]string{}, map[string]bool{}
	call := func(name string, at planning.Point) {
		if !given[name] {
			nameAt[at], given[name] = name, true
		}
	}
	for _, p := range site.Parking {
		call(p.Name, p.At)
	}
	for _, s := range site.Stations {
		call(s.Name, s.At)
	}
	for i := range site.Nodes {
		if site.Nodes[i].Name = nameAt[points[i]]; site.Nodes[i].Name == "" {
			site.Nodes[i].Name = names.next("n")
		}
	}
	for _, l := range d.Lanes {
		site.Lanes = append(site.Lanes, model.Lane{
			From: site.Nodes[l[0]].Name, To: site.Nodes[l[1]].Name, Kinds: r.survey.fitting(site.Kinds, d.Nodes[l[0]], d.Nodes[l[1]]),
		})
	}
	return site
}

// fitting names the kinds that fit along a lane, or none if all do. Lanes are drawn for the default kind.
func (s *survey) fitting(kinds []model.Kind, a, b plane.Pose) (names []string) {
	for _, k := range kinds {
		if clearanceOf(k) <= clearanceOf(kinds[0]) || s.Clears(a, b, clearanceOf(k)) {
			names = append(names, k.Name)
		}
	}
	if len(names) == len(kinds) {
		return nil
	}
	return names
}

// warnOfSqueezes reports the lanes in gaps that are as wide as the robot needs only to within the map's resolution.
func (r *Result) warnOfSqueezes(d *lanedraw.Drawing) {
	const rounding = 0.001
	var tight []model.Lane
	for i, l := range d.Lanes {
		if !r.survey.Clears(d.Nodes[l[0]], d.Nodes[l[1]], r.survey.Disc-rounding) {
			tight = append(tight, r.Scenario.Site.Lanes[i])
		}
	}
	if len(tight) > 0 {
		r.warnf("lanes on which the robot's tolerance overlaps an obstacle by less than a pixel: %d, such as from %q to %q; "+
			`"tokenfleet check" lists them; measure those gaps, or delete the lanes`, len(tight), tight[0].From, tight[0].To)
	}
}
