package occupancy

import "math"

// Clearance answers where a disc fits on a map. A pixel is a solid square, and so is everything outside the image.
type Clearance struct {
	m *Map
	// solid[y*(Width+1)+x] counts the pixels below and to the left of corner (x, y) that are not floor.
	solid []int32
	// The corners of the smallest box round the floor, in the map frame; all 0 if there is no floor.
	MinX, MinY, MaxX, MaxY float64
}

// Clearance prepares the map for questions. Unexplored pixels count as floor only if asked for.
func (m *Map) Clearance(unexploredIsFloor bool) *Clearance {
	stride := m.Width + 1
	c := &Clearance{m: m, solid: make([]int32, stride*(m.Height+1))}
	left, bottom, right, top := m.Width, m.Height, 0, 0
	for y := range m.Height {
		var inRow int32
		for x, state := range m.Pixels[y*m.Width : (y+1)*m.Width] {
			if state == Free || state == Unexplored && unexploredIsFloor {
				left, bottom, right, top = min(left, x), min(bottom, y), max(right, x+1), y+1
			} else {
				inRow++
			}
			c.solid[(y+1)*stride+x+1] = c.solid[y*stride+x+1] + inRow
		}
	}
	if right > 0 {
		c.MinX, c.MaxX = m.OriginX+float64(left)*m.Resolution, m.OriginX+float64(right)*m.Resolution
		c.MinY, c.MaxY = m.OriginY+float64(bottom)*m.Resolution, m.OriginY+float64(top)*m.Resolution
	}
	return c
}

// count returns the solid pixels in columns x0 to x1 and rows y0 to y1, all included.
func (c *Clearance) count(x0, y0, x1, y1 int) int32 {
	low, high := y0*(c.m.Width+1), (y1+1)*(c.m.Width+1)
	return c.solid[high+x1+1] - c.solid[high+x0] - c.solid[low+x1+1] + c.solid[low+x0]
}

// Fits reports whether a disc can stand at (x, y).
func (c *Clearance) Fits(x, y, radius float64) bool { return c.Passes(x, y, x, y, radius) }

// Passes reports whether a disc can slide from (x0, y0) to (x1, y1), which lies straight east or north of it.
// It may touch a solid pixel, but not overlap it.
func (c *Clearance) Passes(x0, y0, x1, y1, radius float64) bool {
	const touching = 1e-4 // pixels, for rounding
	m := c.m
	x0, x1 = (x0-m.OriginX)/m.Resolution, (x1-m.OriginX)/m.Resolution
	y0, y1 = (y0-m.OriginY)/m.Resolution, (y1-m.OriginY)/m.Resolution
	r := max(0, radius/m.Resolution-touching)
	if !(x0 >= r && y0 >= r && x1+r < float64(m.Width) && y1+r < float64(m.Height)) {
		return false
	}
	left, bottom, right, top := int(x0-r), int(y0-r), int(x1+r), int(y1+r)
	if c.count(left, bottom, right, top) == 0 {
		return true
	}
	if c.count(left, int(y0), right, int(y1)) > 0 || c.count(int(x0), bottom, int(x1), top) > 0 {
		return false
	}
	for row := bottom; row <= top; row++ {
		gap := max(0, y0-float64(row+1), float64(row)-y1)
		reach := math.Sqrt(max(0, r*r-gap*gap))
		if c.count(int(x0-reach), row, int(x1+reach), row) > 0 {
			return false
		}
	}
	return true
}
