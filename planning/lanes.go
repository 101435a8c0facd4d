package planning

import (
	"cmp"
	"fmt"
	"math"

	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/model"
)

func (s *Site) hasLanes() bool { return len(s.Nodes) > 0 }

// Graph returns the site's lanes cut into pieces, for the other parts of tokenfleet. Each call works them out anew.
// A grid with several kinds of robot is planned as lanes between its cells. Any other grid has no graph, and returns nil.
func (s *Site) Graph() (*lanegraph.Graph, error) {
	spec := lanegraph.Spec{Nodes: s.Nodes, Lanes: s.Lanes, Kinds: s.Kinds, PieceLength: s.CellSize}
	for _, station := range s.Stations {
		spec.Stations = append(spec.Stations, lanegraph.Place{Name: station.Name, At: station.At})
	}
	for _, parking := range s.Parking {
		spec.Parking = append(spec.Parking, lanegraph.Place{Name: parking.Name, At: parking.At})
	}
	for _, r := range s.Robots {
		spec.Robots = append(spec.Robots, lanegraph.Place{Name: r.Name, At: r.Start, Kind: r.Kind})
	}
	if s.Grid != nil {
		if len(s.Kinds) < 2 {
			return nil, nil
		}
		if err := s.gridLanes(&spec); err != nil {
			return nil, err
		}
	}
	return lanegraph.New(spec)
}

// gridLanes describes a grid as a node for each free cell, and a one-way lane for each move.
func (s *Site) gridLanes(spec *lanegraph.Spec) error {
	g := s.Grid
	name := func(p Point) string { return fmt.Sprintf("%d,%d", p.X, p.Y) }
	for c := range Cell(g.Size()) {
		from := g.Point(c)
		if !g.Free(from) {
			continue
		}
		x, y := s.Centre(from)
		if spec.Nodes = append(spec.Nodes, model.Node{Name: name(from), X: x, Y: y}); len(spec.Nodes) > lanegraph.MaxNodes {
			return fmt.Errorf("a grid with kinds of robot may have at most %d free cells", lanegraph.MaxNodes)
		}
		for d := East; d <= South; d++ {
			if kinds := s.fitting(from, from.Step(d)); g.Allows(from, d) && len(kinds) > 0 {
				spec.Lanes = append(spec.Lanes, model.Lane{From: name(from), To: name(from.Step(d)), OneWay: true, Kinds: kinds})
			}
		}
	}
	// A cell keeps its point. The move between two cells gets one outside the grid.
	spec.Point = func(_ int, x, y float64) Point {
		halfX, halfY := int(math.Round(2*(x-s.OriginX)/s.CellSize)), int(math.Round(2*(y-s.OriginY)/s.CellSize))
		if halfX%2 == 1 && halfY%2 == 1 {
			return Point{X: halfX / 2, Y: halfY / 2}
		}
		return Point{X: -halfX, Y: -halfY}
	}
	return nil
}

// fitting names the kinds of robot that overlap only free cells when they drive from one cell to the next.
func (s *Site) fitting(from, to Point) (kinds []string) {
	const widest = 32 // cells
	low, high := Point{X: min(from.X, to.X), Y: min(from.Y, to.Y)}, Point{X: max(from.X, to.X), Y: max(from.Y, to.Y)}
	for _, kind := range s.Kinds {
		reach := (kind.RobotRadius+kind.Tolerance)/s.CellSize - 1e-9
		fits, cells := reach < widest, int(min(reach, widest)+0.5)
		for y := low.Y - cells; y <= high.Y+cells && fits; y++ {
			for x := low.X - cells; x <= high.X+cells && fits; x++ {
				dx, dy := max(0, float64(max(low.X-x, x-high.X))-0.5), max(0, float64(max(low.Y-y, y-high.Y))-0.5)
				fits = s.Grid.Free(Point{X: x, Y: y}) || math.Hypot(dx, dy) >= reach
			}
		}
		if fits {
			kinds = append(kinds, cmp.Or(kind.Name, model.DefaultKind))
		}
	}
	return kinds
}

func laneFlaws(graph *lanegraph.Graph, err error) (flaws []Flaw) {
	var rules *lanegraph.Rules
	if err == nil {
		rules, err = graph.Rules()
	}
	if err != nil {
		return []Flaw{{Code: Unusable, Message: err.Error()}}
	}
	codes := map[lanegraph.Cause]FlawCode{lanegraph.TooLittleParking: TooLittleParking, lanegraph.Unreachable: Unreachable, lanegraph.Trap: Shadowed}
	for _, found := range rules.Flaws {
		flaw := Flaw{Code: codes[found.Cause], Message: found.Message}
		if found.At != NoCell {
			flaw.At = graph.Point(found.At)
		}
		for _, c := range found.Blockers {
			flaw.Blockers = append(flaw.Blockers, graph.Point(c))
		}
		flaws = append(flaws, flaw)
	}
	return flaws
}
