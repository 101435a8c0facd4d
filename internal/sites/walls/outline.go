package walls

import "github.com/tokenfleet/tokenfleet/internal/plane"

// By direction, anticlockwise from east: a step along a pixel's edge, and the pixel on the left of that edge.
var (
	steps  = [4][2]int{{1, 0}, {0, 1}, {-1, 0}, {0, -1}}
	onLeft = [4][2]int{{0, 0}, {-1, 0}, {-1, -1}, {0, -1}}
)

// borders reports whether the edge from a pixel's corner has floor on its left, and none on its right.
func (r *raster) borders(x, y, direction int) bool {
	left, right := onLeft[direction], onLeft[(direction+3)%4]
	return r.isFloor(x+left[0], y+left[1]) && !r.isFloor(x+right[0], y+right[1])
}

// outlines returns the corners of each loop of edges between the floor and the rest.
func (r *raster) outlines() (loops [][]plane.Pose) {
	walked := make([]bool, len(r.floor)) // the edge that leads east below each pixel. Every loop has one
	for i := range r.floor {
		x, y := i%r.width, i/r.width
		if walked[i] || !r.borders(x, y, 0) {
			continue
		}
		var loop []plane.Pose
		for direction := 0; direction != 0 || !walked[y*r.width+x]; {
			if direction == 0 {
				walked[y*r.width+x] = true
			}
			x, y = x+steps[direction][0], y+steps[direction][1]
			// Turning left first keeps solid pixels together that touch only at a corner.
			turned := (direction + 1) % 4
			for !r.borders(x, y, turned) {
				turned = (turned + 3) % 4
			}
			if turned != direction {
				loop = append(loop, r.at(float64(x), float64(y)))
			}
			direction = turned
		}
		loops = append(loops, loop)
	}
	return loops
}

// straighten replaces a loop's steps by few walls, as Douglas and Peucker do. A wall stays within slack of the corners
// that it replaces, and it replaces none unless it is clear of the lanes.
func straighten(loop []plane.Pose, slack float64, isClear func(a, b plane.Pose) bool, add func(Wall)) {
	var split func(part []plane.Pose)
	split = func(part []plane.Pose) {
		a, b := part[0], part[len(part)-1]
		furthest, most := 0, -1.0
		for i := 1; i < len(part)-1; i++ {
			if d := plane.OffLine(part[i], a, b); d > most {
				furthest, most = i, d
			}
		}
		if furthest == 0 || most <= slack && isClear(a, b) {
			add(Wall{a, b})
			return
		}
		split(part[:furthest+1])
		split(part[furthest:])
	}
	// Four parts, so that the smallest loop keeps its area.
	n, closed := len(loop), append(loop, loop[0])
	for i := range 4 {
		split(closed[i*n/4 : (i+1)*n/4+1])
	}
}
