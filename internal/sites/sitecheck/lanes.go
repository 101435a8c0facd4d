package sitecheck

import (
	"cmp"

	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/planning"
)

// warnOfDoorsAndLifts warns once of each.
func (r *Report) warnOfDoorsAndLifts(s *maps.Scenario) {
	points, doors, lifts := map[string]planning.Point{}, map[string]bool{"": true}, map[string]bool{"": true}
	for i, p := range lanegraph.Points(s.Site.Nodes) {
		node := s.Site.Nodes[i]
		if points[node.Name] = p; !lifts[node.Lift] {
			lifts[node.Lift] = true
			r.warnf(s.NodeLine(p), []planning.Point{p}, "node %q is in the lift %q, and the coordinator does not operate lifts: "+
				"it takes the cabin for floor, and robots stay on their level; remove the lanes into the lift", node.Name, node.Lift)
		}
	}
	for i, lane := range s.Site.Lanes {
		if !doors[lane.Door] {
			doors[lane.Door] = true
			from, to := points[lane.From], points[lane.To]
			middle := planning.Point{X: from.X + (to.X-from.X)/2, Y: from.Y + (to.Y-from.Y)/2}
			r.warnf(s.LaneLine(i), []planning.Point{middle}, "the lane from %q to %q passes through the door %q, and the coordinator does not "+
				"operate doors; keep the door open, or remove its lanes", lane.From, lane.To, lane.Door)
		}
	}
}

// warnOfUnusedPlaces warns of parking that is in the way, and of stations that some kinds of robot cannot reach.
func (r *Report) warnOfUnusedPlaces(s *maps.Scenario) {
	// A site whose graph or rules cannot be made has a problem that says why.
	graph, _ := s.Site.Graph()
	if graph == nil {
		return
	}
	rules, err := graph.Rules()
	if err != nil {
		return
	}
	for _, note := range rules.Notes {
		if note.At == lanegraph.NoCell {
			r.warnf(0, nil, "%s", note.Message)
			continue
		}
		at := graph.Point(note.At)
		r.warnf(cmp.Or(s.Line(at), s.NodeLine(at)), []planning.Point{at}, "%s", note.Message)
	}
}
