package gazebo

import (
	"fmt"
	"io"
	"math"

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

func pixelsPerCell(site *planning.Site) int {
	fitting := math.Floor(math.Sqrt(mostPixels / float64(site.Grid.Size())))
	return int(max(1, min(math.Ceil(site.CellSize/finestResolution), fitting)))
}

func writeMap(w io.Writer, site *planning.Site, _ Options) error {
	resolution := site.CellSize / float64(pixelsPerCell(site))
	_, err := fmt.Fprintf(w, "image: %s\nmode: trinary\nresolution: %s\norigin: [%s, %s, 0]\nnegate: 0\n"+
		"occupied_thresh: 0.65\nfree_thresh: 0.196\n", MapImageFile, numbers(resolution),
		numbers(site.OriginX-mapMargin*resolution), numbers(site.OriginY-mapMargin*resolution))
	return err
}

// writeMapImage draws what a lidar can see: the faces of racks and walls. Their insides stay unknown,
// as on a map from SLAM. If they were occupied, a scan would fit just as well when pushed into them.
func writeMapImage(w io.Writer, site *planning.Site, _ Options) error {
	scale := pixelsPerCell(site)
	width, height := site.Grid.Width()*scale, site.Grid.Height()*scale
	free := func(x, y int) bool {
		return x >= 0 && y >= 0 && site.Grid.Free(planning.Point{X: x / scale, Y: y / scale})
	}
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
