package sitecheck

import (
	"fmt"
	"image"
	"image/color"
	"slices"

	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/planning"
)

func (c *canvas) square(x, y, side float64, fill color.Color) {
	c.SetColor(fill)
	c.DrawRectangle(x-side/2, y-side/2, side, side)
	c.Fill()
}

func (c *canvas) robot(x, y, radius, yaw float64) {
	c.SetColor(ink)
	c.DrawCircle(x, y, radius)
	c.Fill()
	c.SetColor(white)
	c.arrowhead(x, y, 0.7*radius, yaw)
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

// label writes text centred on a point, unless it would cover one of the earlier labels. It returns them all.
func (c *canvas) label(earlier []image.Rectangle, text string, x, y float64, colour color.Color) []image.Rectangle {
	width, _ := c.MeasureString(text)
	box := image.Rect(int(x-width/2-2), int(y-8), int(x+width/2+2), int(y+8))
	if slices.ContainsFunc(earlier, box.Overlaps) {
		return earlier
	}
	c.SetColor(labelBack)
	c.DrawRectangle(float64(box.Min.X), float64(box.Min.Y), float64(box.Dx()), float64(box.Dy()))
	c.Fill()
	c.SetColor(colour)
	c.DrawStringAnchored(text, x, y, 0.5, 0.35)
	return append(earlier, box)
}

func (c *canvas) drawPlaces() {
	const mostNames = 120
	places := slices.Clone(c.site.Parking)
	for _, p := range c.site.Parking {
		x, y := c.centre(p.At)
		c.square(x, y, max(2, 0.8*c.cell), parking)
	}
	for _, s := range c.site.Stations {
		x, y := c.centre(s.At)
		c.square(x, y, max(2, 0.7*c.cell), station)
		places = append(places, planning.Parking{Name: s.Name, At: s.At})
	}
	for _, r := range c.site.Robots {
		x, y := c.centre(r.Start)
		c.robot(x, y, max(1, 0.3*c.cell), r.Yaw)
	}
	if len(places) > mostNames || c.cell < detailed {
		return
	}
	var labels []image.Rectangle
	for _, p := range places {
		x, y := c.centre(p.At)
		labels = c.label(labels, fmt.Sprintf("%.24s", p.Name), x, y+0.4*c.cell+8, ink)
	}
}

// mark rings the cell of each problem and labels it with its line. The other cells are its causes, unless all are alike.
func (c *canvas) mark(problems []maps.Problem, colour color.Color, alike bool) {
	const most = 2000
	radius, drawn := max(6, 0.6*c.cell), 0
	var labels []image.Rectangle
	for _, p := range problems {
		for i, at := range p.Cells {
			if drawn++; drawn > most {
				return
			}
			// What is off the grid is marked at the edge that it is beyond.
			x, y := c.centre(planning.Point{X: max(-1, min(at.X, c.site.Grid.Width())), Y: max(-1, min(at.Y, c.site.Grid.Height()))})
			c.ring(x, y, radius, colour, i > 0 && !alike)
			if i == 0 {
				labels = c.label(labels, fmt.Sprintf("line %d", p.Line), x+radius+26, y, colour)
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
		x += width + 40
	}
	entry("lane", func() { c.line(x-8, y, x+8, y) })
	entry("station", func() { c.square(x, y, 14, station) })
	entry("parking", func() { c.square(x, y, 14, parking) })
	entry("robot", func() { c.robot(x, y, 8, 0) })
	entry("problem", func() { c.ring(x, y, 8, fault, false) })
	entry("in its way", func() { c.ring(x, y, 8, fault, true) })
	entry("warning", func() { c.ring(x, y, 8, caution, false) })
	entry("unknown", func() { c.square(x, y, 14, unknown) })
	c.DrawStringAnchored(fmt.Sprintf("%d x %d cells of %v m. Below and left: cells. Above and right: metres in the map frame.",
		c.site.Grid.Width(), c.site.Grid.Height(), c.site.CellSize), margin, margin/4, 0, 0.5)
}
