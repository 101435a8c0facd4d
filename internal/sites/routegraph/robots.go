package routegraph

import (
	"fmt"
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/plane"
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
func (p *proposal) placeRobots(fleet []planning.Robot) error {
	graph, err := p.site.Graph()
	if err != nil {
		return err
	}
	starts, yaws := map[planning.Point]bool{}, map[planning.Point]float64{}
	for _, r := range fleet {
		starts[r.Start] = true
	}
	for _, s := range p.site.Parking {
		if s.Face {
			yaws[s.At] = s.Yaw
		}
	}
	spare, occupied := slices.DeleteFunc(slices.Clone(p.held), func(at planning.Point) bool { return starts[at] }), slices.Clone(p.held)
	for _, r := range fleet {
		if !slices.Contains(p.held, r.Start) {
			own := slices.IndexFunc(spare, func(at planning.Point) bool { return lanegraph.LevelOf(at) == lanegraph.LevelOf(r.Start) })
			switch {
			case r.Start == unplaced && len(spare) == 0:
				p.notes.add("robots have no start in the file and no room to park, and are left out", r.Name)
				continue
			case len(spare) == 0:
			case r.Start != unplaced && own >= 0 && !touches(graph, r.Start, occupied):
				spare, occupied = slices.Delete(spare, own, own+1), append(occupied, r.Start)
			default:
				if r.Start != unplaced {
					p.notes.add("robots start on parking, and not where the file has them", r.Name)
				}
				r.Start, spare = spare[0], spare[1:]
			}
		}
		var faces bool
		if r.Yaw, faces = yaws[r.Start]; !faces && len(graph.Moves(graph.Cell(r.Start))) > 0 {
			r.Yaw = roundYaw(graph.Moves(graph.Cell(r.Start))[0].Yaw)
		}
		p.site.Robots = append(p.site.Robots, r)
	}
	return nil
}

// touches reports whether a robot on a node would touch one on any of the others.
func touches(g *lanegraph.Graph, at planning.Point, others []planning.Point) bool {
	pose := func(p planning.Point) (pose plane.Pose) {
		pose.X, pose.Y = lanegraph.Metres(p)
		return pose
	}
	return slices.ContainsFunc(others, func(other planning.Point) bool {
		return lanegraph.LevelOf(other) == lanegraph.LevelOf(at) && plane.Distance(pose(at), pose(other)) < 2*g.Clearance(0)
	})
}
