package sitecheck

import (
	"cmp"
	"fmt"
	"image"
	"image/color"
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// mostNames is how many places a picture can name and still be read.
const mostNames = 120

// line sets a line's pixels itself: stroking a million of them would take minutes.
func (c *canvas) line(x0, y0, x1, y1 float64, width int, colour color.Color) {
	c.SetColor(colour)
	steps := max(1, math.Ceil(max(math.Abs(x1-x0), math.Abs(y1-y0))))
	for i := 0.0; i <= steps; i++ {
		x, y := int(x0+(x1-x0)*i/steps)-width/2, int(y0+(y1-y0)*i/steps)-width/2
		for j := range width * width {
			c.SetPixel(x+j%width, y+j/width)
		}
	}
}

func (c *canvas) arrowhead(x, y, size, yaw float64) {
	for _, corner := range []float64{0, 2.5, -2.5} {
		c.LineTo(x+size*math.Cos(yaw+corner), y-size*math.Sin(yaw+corner))
	}
	c.Fill()
}

func (c *canvas) square(x, y, side float64, fill color.Color) {
	c.SetColor(fill)
	c.DrawRectangle(x-side/2, y-side/2, side, side)
	c.Fill()
}

func (c *canvas) disc(x, y, radius float64, fill color.Color) {
	c.SetColor(fill)
	c.DrawCircle(x, y, radius)
	c.Fill()
}

func (c *canvas) robot(x, y, radius, yaw float64) {
	c.disc(x, y, radius, ink)
	c.SetColor(white)
	c.arrowhead(x, y, 0.7*radius, yaw)
}

// heading draws an arrow out of a place whose mark reaches so far.
func (c *canvas) heading(x, y, reach, yaw float64, colour color.Color) {
	size := max(4, reach/2.5)
	tipX, tipY := x+(1.4*reach+size)*math.Cos(yaw), y-(1.4*reach+size)*math.Sin(yaw)
	c.line(x, y, tipX, tipY, 2, colour)
	c.arrowhead(tipX, tipY, size, yaw)
}

func (c *canvas) ring(x, y, radius float64, stroke color.Color, dashed bool) {
	if dashed {
		c.SetDash(4, 5)
	}
	c.SetColor(stroke)
	c.SetLineWidth(2.5)
	c.DrawCircle(x, y, radius)
	c.Stroke()
	c.SetDash()
}

// label writes text centred on a point, unless it would cover one of the earlier labels.
func (c *canvas) label(text string, x, y float64, colour color.Color) {
	width, _ := c.MeasureString(text)
	box := image.Rect(int(x-width/2-2), int(y-8), int(x+width/2+2), int(y+8))
	if slices.ContainsFunc(c.labels, box.Overlaps) {
		return
	}
	c.SetColor(labelBack)
	c.DrawRectangle(float64(box.Min.X), float64(box.Min.Y), float64(box.Dx()), float64(box.Dy()))
	c.Fill()
	c.SetColor(colour)
	c.DrawStringAnchored(text, x, y, 0.5, 0.35)
	c.labels = append(c.labels, box)
}

// covered reports whether a label or a named place is on a pixel.
func (c *canvas) covered(x, y float64) bool {
	return slices.ContainsFunc(c.labels, image.Pt(int(x), int(y)).In)
}

func (c *canvas) caption(text string) {
	c.SetColor(ink)
	c.DrawStringAnchored(text, margin, margin/4, 0, 0.5)
}

// place is a station or parking, as it is drawn.
type place struct {
	planning.Parking
	side   float64 // in cells
	colour color.Color
}

func (c *canvas) drawPlaces() {
	var places []place
	for _, p := range c.site.Parking {
		places = append(places, place{p, 0.8, parking})
	}
	for _, s := range c.site.Stations {
		places = append(places, place{planning.Parking{Name: s.Name, At: s.At, Face: s.Face, Yaw: s.Yaw, Charger: s.Charger}, 0.7, station})
	}
	radii := map[planning.Point]float64{}
	for _, r := range c.site.Robots {
		radii[r.Start] = c.robotRadius(r)
	}
	// reach is how far a place's mark extends, which grows to show round a large robot.
	reach := func(p place) float64 { return max(1, p.side*c.cell/2, 1.1*radii[p.At]) }
	for _, p := range places {
		x, y := c.centre(p.At)
		if c.square(x, y, max(2, p.side*c.cell, 2.2*radii[p.At]), p.colour); p.Face {
			c.heading(x, y, reach(p), p.Yaw, p.colour)
		}
	}
	for _, r := range c.site.Robots {
		x, y := c.centre(r.Start)
		c.robot(x, y, radii[r.Start], r.Yaw)
	}
	for _, p := range places {
		if x, y := c.centre(p.At); p.Charger {
			c.disc(x+0.8*reach(p), y-0.8*reach(p), max(2, c.cell/7), power)
		}
	}
	if len(places) > mostNames || c.cell < detailed {
		return
	}
	for _, p := range places {
		x, y := c.centre(p.At)
		below := max(reach(p), 0.6*c.cell) + 10 // outside a ring
		if p.Face && math.Sin(p.Yaw) < -0.5 {
			below = -below // clear of the heading
		}
		c.label(fmt.Sprintf("%.24s", p.Name), x, y+below, ink)
	}
	for _, p := range places {
		x, y := c.centre(p.At)
		c.labels = append(c.labels, image.Rect(int(x-reach(p)), int(y-reach(p)), int(x+reach(p)), int(y+reach(p))))
	}
}

// robotRadius returns a robot's size in pixels. It is true to scale if the site has kinds.
func (c *canvas) robotRadius(r planning.Robot) float64 {
	share := 0.3
	if i := slices.IndexFunc(c.site.Kinds, func(k model.Kind) bool { return k.Name == cmp.Or(r.Kind, model.DefaultKind) }); i >= 0 {
		share = c.site.Kinds[i].RobotRadius / c.site.CellSize
	}
	return max(1, share*c.cell)
}

// mark rings the place of each problem and labels it with its line. The other places are its causes, unless all are alike.
func (c *canvas) mark(problems []maps.Problem, colour color.Color, alike bool) {
	const most = 2000
	radius, drawn := max(6, 0.6*c.cell), 0
	c.labels = nil
	for _, p := range problems {
		for i, at := range p.Cells {
			if drawn++; drawn > most {
				return
			}
			x, y := c.centre(at)
			c.ring(x, y, radius, colour, i > 0 && !alike)
			if i == 0 {
				c.label(fmt.Sprintf("line %d", p.Line), x+radius+26, y, colour)
			}
		}
	}
}

func (c *canvas) drawLegend() {
	x, y := float64(margin), float64(c.Height()-legendRoom/2-6)
	entry := func(text string, symbol func()) {
		symbol()
		c.SetColor(ink)
		c.DrawStringAnchored(text, x+13, y, 0, 0.35)
		width, _ := c.MeasureString(text)
		x += width + 36
	}
	entry("lane", func() { c.line(x-8, y, x+8, y, 2, lane) })
	if c.site.Grid == nil && len(c.site.Kinds) > 1 {
		entry("some kinds", func() { c.line(x-8, y, x+8, y, 2, restricted) })
	}
	entry("station", func() { c.square(x, y, 14, station) })
	entry("parking", func() { c.square(x, y, 14, parking) })
	entry("charger", func() { c.disc(x, y, 5, power) })
	entry("robot", func() { c.robot(x, y, 8, 0) })
	entry("problem", func() { c.ring(x, y, 8, fault, false) })
	entry("in its way", func() { c.ring(x, y, 8, fault, true) })
	entry("warning", func() { c.ring(x, y, 8, caution, false) })
	entry("unknown", func() { c.square(x, y, 14, unknown) })
}
