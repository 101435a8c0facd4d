package walls

import (
	"math"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/internal/sites/occupancy"
)

const (
	// A corridor's walls are about verge metres beyond the room that the lane needs.
	verge = 0.5
	// Corridors are drawn in pixels of this size in metres, or in larger ones if there would be more than mostPixels.
	finest, mostPixels = 0.05, 16e6
)

// raster says which pixels are floor. Those outside it are not.
type raster struct {
	width, height int
	resolution    float64
	origin        plane.Pose
	floor         []bool
	slack         float64 // how far a wall may be from the pixels' edges, in metres
}

func (r *raster) contains(x, y int) bool { return x >= 0 && y >= 0 && x < r.width && y < r.height }

func (r *raster) isFloor(x, y int) bool { return r.contains(x, y) && r.floor[y*r.width+x] }

// at returns the map-frame position of a place that is given in pixels.
func (r *raster) at(x, y float64) plane.Pose {
	return plane.Pose{X: r.origin.X + x*r.resolution, Y: r.origin.Y + y*r.resolution}
}

func (r *raster) local(p plane.Pose) plane.Pose {
	return plane.Pose{X: p.X - r.origin.X, Y: p.Y - r.origin.Y}
}

// corridors makes floor of all that is near a lane.
func corridors(g *lanegraph.Graph) *raster {
	low, high, room := g.At(0), g.At(0), 0.0
	for c := range lanegraph.Cell(g.Waypoints()) {
		at := g.At(c)
		low.X, low.Y, high.X, high.Y = min(low.X, at.X), min(low.Y, at.Y), max(high.X, at.X), max(high.Y, at.Y)
		room = max(room, widest(g, c)+verge)
	}
	width, height := high.X-low.X+2*room, high.Y-low.Y+2*room
	size := max(finest, math.Sqrt(width*height/mostPixels), 10*max(width, height)/mostPixels)
	r := &raster{
		width: int(width/size) + 5, height: int(height/size) + 5, resolution: size, slack: max(size, verge/4),
		origin: plane.Pose{X: low.X - room - 2*size, Y: low.Y - room - 2*size},
	}
	r.floor = make([]bool, r.width*r.height)
	for c := range lanegraph.Cell(g.Size()) {
		a, b := g.Segment(c)
		reach := widest(g, c) + verge + size
		eachSquare(r.local(a), r.local(b), reach, size, func(x, y int) {
			if r.contains(x, y) && !r.isFloor(x, y) {
				r.floor[y*r.width+x] = plane.OffLine(r.at(float64(x)+0.5, float64(y)+0.5), a, b) <= reach
			}
		})
	}
	return r
}

// mappedFloor takes the pixels that Nav2 reads as free, and that are joined to a lane.
func mappedFloor(g *lanegraph.Graph, m *occupancy.Map) *raster {
	r := &raster{
		width: m.Width, height: m.Height, resolution: m.Resolution, slack: 1.5 * m.Resolution,
		origin: plane.Pose{X: m.OriginX, Y: m.OriginY}, floor: make([]bool, len(m.Pixels)),
	}
	var edge, next [][2]int
	spread := func(x, y int) {
		if i := y*r.width + x; r.contains(x, y) && !r.floor[i] && (m.Pixels[i] == occupancy.Free || m.Pixels[i] == occupancy.Unexplored) {
			r.floor[i], next = true, append(next, [2]int{x, y})
		}
	}
	for c := range lanegraph.Cell(g.Waypoints()) {
		at := r.local(g.At(c))
		eachSquare(at, at, 0, r.resolution, spread)
	}
	for len(next) > 0 {
		edge, next = next, edge[:0]
		for _, p := range edge {
			for _, step := range steps {
				spread(p[0]+step[0], p[1]+step[1])
			}
		}
	}
	return r
}
