package routegraph

import (
	"fmt"
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/planning"
)

const maxRobots = 10_000

// unplaced is the start of a robot that has none yet. No node is there.
var unplaced = planning.Point{Y: math.MinInt}

// fleet returns so many robots, the file's first. With a count of 0 it returns the file's.
func (b *builder) fleet(count int) (fleet []planning.Robot, err error) {
	if count == 0 {
		if count = len(b.robots); count > maxRobots {
			return nil, fmt.Errorf("the file has %d robots, and the limit is %d; choose fewer with --robots", count, maxRobots)
		}
	}
	used, starts := names{}, map[planning.Point]bool{}
	for i, r := range b.robots {
		if i >= count {
			b.notes.add("the file has more robots than --robots, and the last are left out", r.name)
			continue
		}
		own := planning.Robot{Name: used.claim(robotName(r.name)), Start: unplaced}
		if own.Name != r.name {
			b.notes.add("robots are renamed, so that each name can be part of a ROS topic", own.Name)
		}
		if r.node != nowhere && !starts[b.points[b.byNode[r.node]]] {
			own.Start = b.points[b.byNode[r.node]]
		}
		fleet, starts[own.Start] = append(fleet, own), true
	}
	for len(fleet) < count {
		fleet = append(fleet, planning.Robot{Name: used.numbered("robot"), Start: unplaced})
	}
	return fleet, nil
}

// placeRobots gives each robot one of the held parking places. It starts there, unless the file gives a start that will do.
// A robot without parking starts on any free node. If there is none, that is an error only if all are wanted.
func (p *proposal) placeRobots(fleet []planning.Robot, wantAll bool) error {
	g, err := p.site.Graph()
	if err != nil {
		return err
	}
	crowded := map[lanegraph.Cell]bool{}
	p.shareParking(g, fleet, crowded)
	yaws := map[planning.Point]float64{}
	for _, s := range p.site.Parking {
		if s.Face {
			yaws[s.At] = s.Yaw
		}
	}
	var free lanegraph.Cell
	for _, r := range fleet {
		for ; r.Start == unplaced && int(free) < len(p.site.Nodes); free++ {
			if !crowded[free] && g.Admits(free, 0) {
				r.Start = g.Point(free)
				crowd(crowded, g, free)
			}
		}
		if r.Start == unplaced && wantAll {
			return fmt.Errorf("--robots is %d, but its nodes hold only %d, and there is parking for %d; lower --robots", len(fleet), len(p.site.Robots), len(p.held))
		} else if r.Start == unplaced {
			p.notes.add("robots have no start in the file and no room to stand, and are left out", r.Name)
			continue
		}
		var faces bool
		if r.Yaw, faces = yaws[r.Start]; !faces && len(g.Moves(g.Cell(r.Start))) > 0 {
			r.Yaw = roundYaw(g.Moves(g.Cell(r.Start))[0].Yaw)
		}
		p.site.Robots = append(p.site.Robots, r)
	}
	return nil
}

// shareParking sets the starts of the robots that get parking. It marks the cells that are too near a robot or its parking.
func (p *proposal) shareParking(g *lanegraph.Graph, fleet []planning.Robot, crowded map[lanegraph.Cell]bool) {
	starts, held := map[planning.Point]bool{}, map[planning.Point]bool{}
	for _, r := range fleet {
		starts[r.Start] = true
	}
	for _, at := range p.held {
		held[at] = true
		crowd(crowded, g, g.Cell(at))
	}
	spare := slices.DeleteFunc(slices.Clone(p.held), func(at planning.Point) bool { return starts[at] })
	for i := range fleet {
		r := &fleet[i]
		if held[r.Start] {
			continue
		}
		own := slices.IndexFunc(spare, func(at planning.Point) bool { return lanegraph.LevelOf(at) == lanegraph.LevelOf(r.Start) })
		switch {
		case r.Start != unplaced && !crowded[g.Cell(r.Start)] && (own >= 0 || len(spare) == 0):
			crowd(crowded, g, g.Cell(r.Start))
			if own >= 0 {
				spare = slices.Delete(spare, own, own+1)
			}
			continue
		case r.Start != unplaced:
			p.notes.add("robots do not start where the file has them, which is too near another or on a level without parking", r.Name)
		}
		if r.Start = unplaced; len(spare) > 0 {
			r.Start, spare = spare[0], spare[1:]
		}
	}
}
