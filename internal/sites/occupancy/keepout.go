package occupancy

import (
	"math"
	"slices"
)

// KeptOut returns a copy of the map in which every pixel that overlaps an occupied pixel of the mask is occupied.
// The mask may have another size, origin and resolution. It also returns the number of pixels that were floor before.
func (m *Map) KeptOut(mask *Map) (masked *Map, changed int) {
	masked = new(*m)
	masked.Pixels = slices.Clone(m.Pixels)
	// covered returns the map's pixels, along one axis, under the mask's pixels from first up to end.
	covered := func(first, end int, maskOrigin, origin float64, size int) (int, int) {
		const rounding = 1e-3 // pixels
		at := func(i int) float64 {
			return max(0, min(float64(size), (maskOrigin+float64(i)*mask.Resolution-origin)/m.Resolution))
		}
		return int(at(first) + rounding), int(math.Ceil(at(end) - rounding))
	}
	for row := range mask.Height {
		bottom, top := covered(row, row+1, mask.OriginY, m.OriginY, m.Height)
		for column, state := range mask.Pixels[row*mask.Width : (row+1)*mask.Width] {
			if state != Occupied {
				continue
			}
			left, right := covered(column, column+1, mask.OriginX, m.OriginX, m.Width)
			for y := bottom; y < top; y++ {
				for x := left; x < right; x++ {
					if p := &masked.Pixels[y*m.Width+x]; *p == Free || *p == Unexplored {
						*p = Occupied
						changed++
					}
				}
			}
		}
	}
	return masked, changed
}
