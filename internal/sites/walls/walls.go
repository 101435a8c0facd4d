// Package walls finds the walls round a site with lanes, as straight segments.
// They are the outline of the floor on the site's source map. A site without a map gets a corridor round each lane.
package walls

import (
	"fmt"
	"math"
	"strings"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/internal/sites/occupancy"
	"github.com/tokenfleet/tokenfleet/internal/textfile"
	"github.com/tokenfleet/tokenfleet/maps"
)

// Wall is one face of something solid. The floor is on its left, seen from From.
type Wall struct{ From, To plane.Pose }

// Walls are closed loops round the floor that the lanes are on, and round each obstacle on that floor.
type Walls struct {
	All []Wall
	// Mapped says that they come from the source map.
	Mapped bool
	// Thickness is how far the solid reaches behind each wall at least, in metres.
	Thickness float64
	// Low and High are the corners of the box round them.
	Low, High plane.Pose

	tiles map[[2]int][]int // the walls that may cross each tile
}

// tileSize is in metres.
const tileSize = 2.0

// Of returns the walls of a site with lanes. It refuses a site with several levels.
func Of(s *maps.Scenario) (*Walls, error) {
	graph, err := s.Site.Graph()
	if err != nil {
		return nil, err
	}
	if levels := graph.Levels(); len(levels) > 1 {
		return nil, fmt.Errorf("%s has %d levels (%s), and a world has one floor; copy one level into a site of its own, or use fake robots",
			s.Name, len(levels), textfile.Quote(strings.Join(levels, ", ")))
	}
	source, err := occupancy.LoadSource(s.SourcePath())
	if err != nil {
		return nil, fmt.Errorf("%s: the walls cannot be read from its source: %w; mend the path, or remove \"source\"", s.Name, err)
	}
	var floor *raster
	if source == nil {
		floor = corridors(graph)
	} else {
		floor = mappedFloor(graph, source)
	}
	w := &Walls{Mapped: source != nil, Thickness: min(floor.resolution, 0.1), tiles: map[[2]int][]int{}}
	w.Low, w.High = plane.Pose{X: math.Inf(1), Y: math.Inf(1)}, plane.Pose{X: math.Inf(-1), Y: math.Inf(-1)}
	isClear := func(a, b plane.Pose) bool { return len(graph.Shadow(0, a, b, 0)) == 0 }
	for _, loop := range floor.outlines() {
		straighten(loop, floor.slack, isClear, w.add)
	}
	if len(w.All) == 0 {
		return nil, fmt.Errorf("%s: no lane is on the floor of its source %s; check that it is the right map", s.Name, s.Source)
	}
	return w, nil
}

func (w *Walls) add(wall Wall) {
	at := wall.From
	w.Low.X, w.Low.Y, w.High.X, w.High.Y = min(w.Low.X, at.X), min(w.Low.Y, at.Y), max(w.High.X, at.X), max(w.High.Y, at.Y)
	for range int(plane.Distance(wall.From, wall.To)/tileSize) + 1 {
		next := plane.Towards(at, wall.To, tileSize)
		eachSquare(at, next, 0, tileSize, func(x, y int) { w.tiles[[2]int{x, y}] = append(w.tiles[[2]int{x, y}], len(w.All)) })
		at = next
	}
	w.All = append(w.All, wall)
}

// Distance returns how far the nearest wall is from a position, or infinity if none is within reach.
func (w *Walls) Distance(p plane.Pose, reach float64) float64 {
	nearest := math.Inf(1)
	eachSquare(p, p, reach, tileSize, func(x, y int) {
		for _, i := range w.tiles[[2]int{x, y}] {
			if d := plane.OffLine(p, w.All[i].From, w.All[i].To); d <= reach {
				nearest = min(nearest, d)
			}
		}
	})
	return nearest
}

// eachSquare visits the squares of some size that the box round two positions touches, when it is grown by reach.
func eachSquare(a, b plane.Pose, reach, size float64, visit func(x, y int)) {
	square := func(metres float64) int { return int(math.Floor(metres / size)) }
	for y := square(min(a.Y, b.Y) - reach); y <= square(max(a.Y, b.Y)+reach); y++ {
		for x := square(min(a.X, b.X) - reach); x <= square(max(a.X, b.X)+reach); x++ {
			visit(x, y)
		}
	}
}

// widest returns the room that the widest robot on a waypoint or a piece needs on each side.
func widest(g *lanegraph.Graph, c lanegraph.Cell) (clearance float64) {
	for kind := range g.Kinds() {
		if g.Admits(c, kind) {
			clearance = max(clearance, g.Clearance(kind))
		}
	}
	return clearance
}
