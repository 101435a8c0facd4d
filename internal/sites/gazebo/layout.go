package gazebo

import (
	"fmt"
	"math"
	"strings"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Colours as SDF writes them: red, green, blue and alpha.
const (
	floorColour    = "0.62 0.62 0.6 1"
	wallColour     = "0.85 0.85 0.82 1"
	rackColour     = "0.1 0.2 0.42 1"
	beamColour     = "0.85 0.35 0.08 1"
	pickupColour   = "0.1 0.6 0.25 1"
	deliveryColour = "0.75 0.12 0.15 1"
	bothColour     = "0.55 0.25 0.7 1"
	parkingColour  = "0.2 0.5 0.85 1"
)

var cartonColours = []string{"0.66 0.5 0.32 1", "0.58 0.43 0.27 1", "0.72 0.58 0.4 1"}

// mostCartons is the number of blocked cells above which racks stay empty, since the window pays for every box.
const mostCartons = 2000

// box is one piece of the site's static model, by its centre and size in metres.
// Robots collide with a solid one. The lidar sees no other kind.
type box struct {
	Name, Colour          string
	X, Y, Z, Yaw          float64
	Width, Length, Height float64
	Solid                 bool
}

// gridBuilding is a hall with a rack on each of a grid's obstacles.
type gridBuilding struct{ site *planning.Site }

func (b gridBuilding) bounds() (low, high plane.Pose) {
	s := b.site
	return plane.Pose{X: s.OriginX, Y: s.OriginY},
		plane.Pose{X: s.OriginX + float64(s.Grid.Width())*s.CellSize, Y: s.OriginY + float64(s.Grid.Height())*s.CellSize}
}

// boxes returns the floor, the racks, the walls, a flat mark on each station and parking cell, and the racks' goods.
func (b gridBuilding) boxes(height float64) []box {
	site, size := b.site, b.site.CellSize
	// solid takes a rectangle in cells, and heights in metres.
	solid := func(name, colour string, x, y, width, length, bottom, top float64) box {
		return box{
			Name: name, Colour: colour, Solid: true, Width: width * size, Length: length * size, Height: top - bottom,
			X: site.OriginX + (x+width/2)*size, Y: site.OriginY + (y+length/2)*size, Z: (bottom + top) / 2,
		}
	}
	const wall = 0.2
	w, h := float64(site.Grid.Width()), float64(site.Grid.Height())
	boxes := []box{solid("floor", floorColour, -1, -1, w+2, h+2, -1, 0)}
	var beams []box
	for i, b := range shelves(site.Grid) {
		rack := solid(fmt.Sprint("shelf ", i), rackColour, float64(b.x), float64(b.y), float64(b.width), float64(b.height), 0, height)
		beam := rack
		beam.Name, beam.Colour, beam.Solid = fmt.Sprint("beam ", i), beamColour, false
		beam.Width, beam.Length, beam.Height, beam.Z = rack.Width+0.01*size, rack.Length+0.01*size, 0.2*height, 0.85*height
		boxes, beams = append(boxes, rack), append(beams, beam)
	}
	boxes = append(boxes,
		solid("south wall", wallColour, -wall, -wall, w+2*wall, wall, 0, height),
		solid("north wall", wallColour, -wall, h, w+2*wall, wall, 0, height),
		solid("west wall", wallColour, -wall, 0, wall, h, 0, height),
		solid("east wall", wallColour, w, 0, wall, h, 0, height),
	)
	return append(append(append(boxes, marks(site)...), beams...), cartons(site, height)...)
}

func marks(site *planning.Site) (boxes []box) {
	// SDF reads "::" in a name as a scope, and the number keeps names apart after that change.
	mark := func(kind, colour string, i int, name string, at planning.Point, yaw float64) {
		x, y := site.Centre(at)
		boxes = append(boxes, box{
			Name:   fmt.Sprintf("%s %d %s", kind, i, strings.ReplaceAll(name, ":", ";")),
			Colour: colour, X: x, Y: y, Z: 0.001, Yaw: yaw, Width: 0.8 * site.CellSize, Length: 0.8 * site.CellSize, Height: 0.002,
		})
	}
	for i, s := range site.Stations {
		colour := bothColour
		if s.Pickup && !s.Delivery {
			colour = pickupColour
		} else if s.Delivery && !s.Pickup {
			colour = deliveryColour
		}
		mark("station", colour, i, s.Name, s.At, s.Yaw)
	}
	for i, p := range site.Parking {
		mark("parking", parkingColour, i, p.Name, p.At, p.Yaw)
	}
	return boxes
}

// cartons puts one on each cell of the racks, in a few sizes and shades.
func cartons(site *planning.Site, rackHeight float64) (boxes []box) {
	for cell := range planning.Cell(site.Grid.Size()) {
		at := site.Grid.Point(cell)
		if site.Grid.Free(at) {
			continue
		}
		if len(boxes) == mostCartons {
			return nil
		}
		x, y := site.Centre(at)
		kind := (at.X*at.X + 3*at.Y + at.X*at.Y) % 7
		height := rackHeight * (0.4 + 0.08*float64(kind))
		boxes = append(boxes, box{
			Name: fmt.Sprint("carton ", len(boxes)), Colour: cartonColours[kind%len(cartonColours)],
			X: x, Y: y, Z: rackHeight + height/2, Height: height,
			Width: site.CellSize * (0.55 + 0.1*float64(kind%3)), Length: site.CellSize * (0.55 + 0.15*float64(kind%2)),
		})
	}
	return boxes
}

// camera is where the window opens: south of the site, looking steeply down at all of it.
// Degrees is its field of view, from left to right.
type camera struct{ X, Y, Z, Pitch, Yaw, Degrees, Far float64 }

func openingView(low, high plane.Pose, margin float64) camera {
	const (
		pitch   = 1.1
		degrees = 50.0
		shape   = 9.0 / 16 // the least height of the view, as a share of its width
	)
	halfWidth, halfLength := (high.X-low.X)/2, (high.Y-low.Y)/2
	x, y := low.X+halfWidth, low.Y+halfLength
	halfWidth, halfLength = halfWidth+margin, halfLength+margin
	// The near edge looks the largest, so it sets the distance.
	sin, cos := math.Sincos(pitch)
	spread := math.Tan(degrees / 2 * math.Pi / 180)
	distance := halfLength*cos + max(halfWidth/spread, halfLength*sin/(spread*shape))
	return camera{
		X: x, Y: y - distance*cos, Z: distance * sin, Pitch: pitch, Yaw: math.Pi / 2, Degrees: degrees, Far: 10 * distance,
	}
}
