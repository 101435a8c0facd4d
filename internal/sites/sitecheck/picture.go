package sitecheck

import (
	"fmt"
	"image"
	"image/color"

	"git.sr.ht/~sbinet/gg"
	"golang.org/x/image/font/gofont/goregular"

	"github.com/tokenfleet/tokenfleet/internal/sites/occupancy"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/planning"
)

var (
	ink        = color.NRGBA{30, 34, 40, 255}
	faint      = color.NRGBA{110, 116, 126, 255}
	lane       = color.NRGBA{96, 178, 150, 255}
	restricted = color.NRGBA{176, 128, 84, 255}
	station    = color.NRGBA{0, 102, 190, 255}
	parking    = color.NRGBA{150, 120, 200, 255}
	power      = color.NRGBA{255, 205, 0, 255}
	fault      = color.NRGBA{215, 25, 28, 255}
	caution    = color.NRGBA{235, 145, 0, 255}
	unknown    = color.NRGBA{205, 208, 212, 255}
	white      = color.NRGBA{255, 255, 255, 255}
	labelBack  = color.NRGBA{255, 255, 255, 215}
)

// Sizes in pixels.
const (
	margin     = 56
	legendRoom = 34
	leastWidth = 960
	// detailed is the least cell that has room for names and lanes.
	detailed = 10
)

// A layout is the part of a picture that differs between a grid and lanes.
type layout interface {
	// size returns the width and height without the legend, and the room that the default kind of robot takes.
	size() (width, height int, cell float64)
	// centre returns where a point is in the picture, which has y upwards.
	centre(planning.Point) (x, y float64)
	// drawFloor draws the map, the lanes and the axes.
	drawFloor(*canvas)
	// drawNotes writes what matters less than the names of places, where there is room left.
	drawNotes(*canvas)
}

type canvas struct {
	*gg.Context
	layout
	site   *planning.Site
	cell   float64
	labels []image.Rectangle
}

// draw returns the picture. Source may be nil; a grid's own obstacles are then drawn.
func draw(site *planning.Site, source *occupancy.Map, problems, warnings []maps.Problem) (image.Image, error) {
	c := &canvas{site: site}
	if site.Grid != nil {
		c.layout = newGridLayout(site, source)
	} else {
		c.layout = newLaneLayout(site, source)
	}
	var width, height int
	width, height, c.cell = c.size()
	c.Context = gg.NewContext(max(leastWidth, width), height+legendRoom)
	if err := c.LoadFontFaceFromBytes(goregular.TTF, 13); err != nil {
		return nil, fmt.Errorf("loading the picture's font: %w", err)
	}
	c.SetColor(white)
	c.Clear()
	c.drawFloor(c)
	c.drawPlaces()
	c.drawNotes(c)
	c.mark(warnings, caution, true)
	c.mark(problems, fault, false)
	c.drawLegend()
	return c.Image(), nil
}

// shade returns the colour of a position on the map, or floor if it is free or there is no map.
func shade(source *occupancy.Map, x, y float64, floor color.NRGBA) color.NRGBA {
	if source == nil {
		return floor
	}
	switch source.At(x, y) {
	case occupancy.Free:
		return floor
	case occupancy.Occupied:
		return ink
	default:
		return unknown
	}
}
