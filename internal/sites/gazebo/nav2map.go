package gazebo

import (
	"fmt"
	"io"
	"math"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/planning"
)

// The shades of a Nav2 map.
const (
	occupiedPixel = 0
	unknownPixel  = 205
	freePixel     = 254
)

const (
	// finestResolution is half of the usual 5 cm, because AMCL's poses are off by half a pixel.
	finestResolution = 0.025
	mostPixels       = 16e6
	// mapMargin is how many pixels the map has beyond the site's edge: the wall, and then unknown ones.
	mapMargin = 2
)

// nav2Map is a building's floor in pixels.
type nav2Map struct {
	width, height int
	resolution    float64
	origin        plane.Pose
	free          func(x, y int) bool // also for pixels outside
}

func (b gridBuilding) nav2Map() nav2Map {
	site := b.site
	fitting := math.Floor(math.Sqrt(mostPixels / float64(site.Grid.Size())))
	scale := int(max(1, min(math.Ceil(site.CellSize/finestResolution), fitting)))
	return nav2Map{
		width: site.Grid.Width() * scale, height: site.Grid.Height() * scale,
		resolution: site.CellSize / float64(scale), origin: plane.Pose{X: site.OriginX, Y: site.OriginY},
		free: func(x, y int) bool {
			return x >= 0 && y >= 0 && site.Grid.Free(planning.Point{X: x / scale, Y: y / scale})
		},
	}
}

func (m nav2Map) describe(w io.Writer) error {
	_, err := fmt.Fprintf(w, "image: %s\nmode: trinary\nresolution: %s\norigin: [%s, %s, 0]\nnegate: 0\n"+
		"occupied_thresh: 0.65\nfree_thresh: 0.196\n", MapImageFile, numbers(m.resolution),
		numbers(m.origin.X-mapMargin*m.resolution), numbers(m.origin.Y-mapMargin*m.resolution))
	return err
}

// draw shows what a lidar can see: the faces of racks and walls. Their insides stay unknown,
// as on a map from SLAM. If they were occupied, a scan would fit just as well when pushed into them.
func (m nav2Map) draw(w io.Writer) error {
	width, height, free := m.width, m.height, m.free
	image := fmt.Appendf(nil, "P5\n%d %d\n255\n", width+2*mapMargin, height+2*mapMargin)
	for y := height + mapMargin - 1; y >= -mapMargin; y-- {
		for x := -mapMargin; x < width+mapMargin; x++ {
			switch {
			case free(x, y):
				image = append(image, freePixel)
			case free(x-1, y) || free(x+1, y) || free(x, y-1) || free(x, y+1):
				image = append(image, occupiedPixel)
			default:
				image = append(image, unknownPixel)
			}
		}
	}
	_, err := w.Write(image)
	return err
}
