package gazebo

import (
	"fmt"
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/sites/walls"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/planning"
)

const (
	laneColour, slowLaneColour = "0.95 0.95 0.95 1", "0.95 0.7 0.1 1"
	stripeWidth                = 0.05
	// Physics and the window pay for every box. A site with more than mostStripes lanes has none painted.
	mostWalls, mostStripes = 50_000, 2000
)

// laneBuilding is the walls round a site's lanes, and a stripe along each lane.
type laneBuilding struct {
	site  *planning.Site
	walls *walls.Walls
}

func newLaneBuilding(s *maps.Scenario) (*laneBuilding, error) {
	around, err := walls.Of(s)
	if err == nil && len(around.All) > mostWalls {
		err = fmt.Errorf("%s needs %d pieces of wall, and a world may have %d; clean the specks from its source map, or simulate a part of the site",
			s.Name, len(around.All), mostWalls)
	}
	return &laneBuilding{s.Site, around}, err
}

func (b *laneBuilding) bounds() (low, high plane.Pose) { return b.walls.Low, b.walls.High }

// strip returns a box along a segment, whose middle is so far to the left of it.
func strip(name, colour string, from, to plane.Pose, left, thickness, height float64) box {
	length := plane.Distance(from, to)
	at := plane.Compose(plane.Pose{X: from.X, Y: from.Y, Yaw: plane.Bearing(from, to)}, plane.Pose{X: length / 2, Y: left})
	return box{Name: name, Colour: colour, X: at.X, Y: at.Y, Z: height / 2, Yaw: at.Yaw, Width: length, Length: thickness, Height: height}
}

func (b *laneBuilding) boxes(height float64) []box {
	low, high := b.bounds()
	boxes := []box{{
		Name: "floor", Colour: floorColour, Solid: true,
		X: (low.X + high.X) / 2, Y: (low.Y + high.Y) / 2, Z: -0.5, Width: high.X - low.X + 2, Length: high.Y - low.Y + 2, Height: 1,
	}}
	for i, w := range b.walls.All {
		wall := strip(fmt.Sprint("wall ", i), rackColour, w.From, w.To, -b.walls.Thickness/2, b.walls.Thickness, height)
		wall.Solid = true
		boxes = append(boxes, wall)
	}
	return slices.Concat(boxes, b.stripes(), marks(b.site))
}

func (b *laneBuilding) stripes() (boxes []box) {
	if len(b.site.Lanes) > mostStripes {
		return nil
	}
	at := map[string]plane.Pose{}
	for _, node := range b.site.Nodes {
		at[node.Name] = plane.Pose{X: node.X, Y: node.Y}
	}
	for i, lane := range b.site.Lanes {
		colour := laneColour
		if lane.Speed > 0 {
			colour = slowLaneColour
		}
		boxes = append(boxes, strip(fmt.Sprint("lane ", i), colour, at[lane.From], at[lane.To], 0, stripeWidth, 0.001))
	}
	return boxes
}

// nav2Map draws the world's own walls and not the source map, so that scans fit it.
func (b *laneBuilding) nav2Map() nav2Map {
	low, high := b.bounds()
	size := max(finestResolution, math.Sqrt((high.X-low.X)*(high.Y-low.Y)/mostPixels), 10*plane.Distance(low, high)/mostPixels)
	m := nav2Map{width: int((high.X-low.X)/size) + 1, height: int((high.Y-low.Y)/size) + 1, resolution: size, origin: low}
	inside := func(x, y int) bool { return x >= 0 && y >= 0 && x < m.width && y < m.height }

	// Along a row, the floor begins at each wall that leads down, and ends at each that leads up.
	depth := make([]int8, m.width*m.height)
	for _, w := range b.walls.All {
		x0, y0, x1, y1 := (w.From.X-low.X)/size, (w.From.Y-low.Y)/size, (w.To.X-low.X)/size, (w.To.Y-low.Y)/size
		for y := int(math.Ceil(min(y0, y1) - 0.5)); float64(y)+0.5 < max(y0, y1); y++ {
			if x := int(math.Round(x0 + (x1-x0)*(float64(y)+0.5-y0)/(y1-y0))); inside(x, y) {
				depth[y*m.width+x] += int8(math.Copysign(1, y0-y1))
			}
		}
	}
	for i := range depth {
		if i%m.width > 0 {
			depth[i] += depth[i-1]
		}
	}
	// Straightening may have left a thin wall without an inside.
	for _, w := range b.walls.All {
		start := plane.Pose{X: w.From.X - low.X, Y: w.From.Y - low.Y, Yaw: plane.Bearing(w.From, w.To)}
		for along := size / 2; along < plane.Distance(w.From, w.To); along += size / 2 {
			at := plane.Compose(start, plane.Pose{X: along, Y: -size / 2})
			if x, y := int(math.Floor(at.X/size)), int(math.Floor(at.Y/size)); inside(x, y) {
				depth[y*m.width+x] = 0
			}
		}
	}
	m.free = func(x, y int) bool { return inside(x, y) && depth[y*m.width+x] > 0 }
	return m
}
