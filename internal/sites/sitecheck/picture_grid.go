package sitecheck

import (
	"fmt"
	"image"
	"image/color"
	"math"
	"strconv"

	"git.sr.ht/~sbinet/gg"
	"golang.org/x/image/font/gofont/goregular"

	"github.com/tokenfleet/tokenfleet/internal/sites/occupancy"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/planning"
)

var (
	ink       = color.NRGBA{30, 34, 40, 255}
	lane      = color.NRGBA{96, 178, 150, 255}
	station   = color.NRGBA{0, 102, 190, 255}
	parking   = color.NRGBA{150, 120, 200, 255}
	fault     = color.NRGBA{215, 25, 28, 255}
	caution   = color.NRGBA{235, 145, 0, 255}
	unknown   = color.NRGBA{205, 208, 212, 255}
	white     = color.NRGBA{255, 255, 255, 255}
	labelBack = color.NRGBA{255, 255, 255, 215}
)

// Sizes in pixels.
const (
	margin     = 56
	legendRoom = 34
	leastWidth = 800
	// detailed is the least cell that has room for names and lanes.
	detailed = 10
)

type canvas struct {
	*gg.Context
	site *planning.Site
	cell float64
	// pad is the border of map shown round the grid, in cells.
	pad float64
}

// draw returns the picture. Source may be nil; the site's own obstacles are then drawn.
func draw(site *planning.Site, source *occupancy.Map, problems, warnings []maps.Problem) (image.Image, error) {
	width, height := float64(site.Grid.Width()), float64(site.Grid.Height())
	c := &canvas{site: site}
	if source != nil {
		c.pad = overhang(site, source)
	}
	longest := max(width, height) + 2*c.pad
	c.cell = math.Floor(max(1, min(64, max(1200/longest, min(14, 4096/longest)))))
	c.Context = gg.NewContext(max(leastWidth, int((width+2*c.pad)*c.cell)+2*margin), int((height+2*c.pad)*c.cell)+2*margin+legendRoom)
	if err := c.LoadFontFaceFromBytes(goregular.TTF, 13); err != nil {
		return nil, fmt.Errorf("loading the picture's font: %w", err)
	}
	c.SetColor(white)
	c.Clear()
	c.drawFloor(source)
	c.drawLanes()
	c.drawAxes()
	c.drawPlaces()
	c.mark(warnings, caution, true)
	c.mark(problems, fault, false)
	c.drawLegend()
	return c.Image(), nil
}

// overhang returns how many cells of the map to show round the grid, so that floor which the grid left out can be seen.
func overhang(site *planning.Site, source *occupancy.Map) float64 {
	floor := source.Clearance(false)
	low, high := site.Locate(floor.MinX, floor.MinY), site.Locate(floor.MaxX, floor.MaxY)
	return float64(min(20, max(1, -low.X, -low.Y, high.X+1-site.Grid.Width(), high.Y+1-site.Grid.Height())))
}

// centre returns where a cell's middle is in the picture, which has y upwards.
func (c *canvas) centre(p planning.Point) (x, y float64) {
	return margin + (c.pad+float64(p.X)+0.5)*c.cell, margin + (c.pad+float64(c.site.Grid.Height()-p.Y)-0.5)*c.cell
}

func (c *canvas) drawFloor(source *occupancy.Map) {
	g, size := c.site.Grid, c.site.CellSize
	width, height := int((float64(g.Width())+2*c.pad)*c.cell), int((float64(g.Height())+2*c.pad)*c.cell)
	for row := range height {
		for column := range width {
			x := c.site.OriginX + ((float64(column)+0.5)/c.cell-c.pad)*size
			y := c.site.OriginY + ((float64(height-row)-0.5)/c.cell-c.pad)*size
			c.SetColor(shade(source, x, y, g.Free(c.site.Locate(x, y))))
			c.SetPixel(margin+column, margin+row)
		}
	}
}

func shade(source *occupancy.Map, x, y float64, free bool) color.NRGBA {
	state := occupancy.Free
	if source != nil {
		state = source.At(x, y)
	}
	switch {
	case state == occupancy.Occupied:
		return ink
	case state != occupancy.Free:
		return unknown
	case free:
		return color.NRGBA{226, 244, 236, 255}
	case source == nil:
		return color.NRGBA{110, 116, 126, 255}
	}
	return white
}

// drawLanes draws each open move as a line, and a one-way move as an arrow.
func (c *canvas) drawLanes() {
	g := c.site.Grid
	for i := range g.Size() {
		p := g.Point(planning.Cell(i))
		for d := planning.East; d <= planning.South; d++ {
			back := g.Allows(p.Step(d), d.Opposite())
			if !g.Allows(p, d) || back && (d > planning.North || c.cell < detailed/2) {
				continue
			}
			x0, y0 := c.centre(p)
			x1, y1 := c.centre(p.Step(d))
			c.line(x0, y0, x1, y1)
			if !back {
				c.SetColor(ink)
				c.arrowhead((x0+x1)/2, (y0+y1)/2, max(2, c.cell/5), float64(d)*math.Pi/2)
			}
		}
	}
}

// line sets a level or upright line's pixels itself: stroking a million of them would take minutes.
func (c *canvas) line(x0, y0, x1, y1 float64) {
	c.SetColor(lane)
	for y := int(min(y0, y1)); y <= int(max(y0, y1)); y++ {
		for x := int(min(x0, x1)); x <= int(max(x0, x1)); x++ {
			c.SetPixel(x, y)
		}
	}
}

func (c *canvas) arrowhead(x, y, size, yaw float64) {
	for _, corner := range []float64{0, 2.5, -2.5} {
		c.LineTo(x+size*math.Cos(yaw+corner), y-size*math.Sin(yaw+corner))
	}
	c.Fill()
}

// drawAxes numbers the cells below and on the left, and gives their centres in metres above and on the right.
func (c *canvas) drawAxes() {
	every := 1
	for _, step := range []int{2, 5, 10, 20, 50} {
		if float64(every)*c.cell < 44 {
			every = step
		}
	}
	edge := (c.pad+0.5)*c.cell + 6
	across, up := float64(c.site.Grid.Width()-1)*c.cell, float64(c.site.Grid.Height()-1)*c.cell
	c.SetColor(ink)
	for i := 0; i < c.site.Grid.Width(); i += every {
		x, y := c.centre(planning.Point{X: i})
		c.DrawStringAnchored(strconv.Itoa(i), x, y+edge, 0.5, 1)
		metres, _ := c.site.Centre(planning.Point{X: i})
		c.DrawStringAnchored(fmt.Sprintf("%.1f", metres), x, y-up-edge, 0.5, 0)
	}
	for i := 0; i < c.site.Grid.Height(); i += every {
		x, y := c.centre(planning.Point{Y: i})
		c.DrawStringAnchored(strconv.Itoa(i), x-edge, y, 1, 0.35)
		_, metres := c.site.Centre(planning.Point{Y: i})
		c.DrawStringAnchored(fmt.Sprintf("%.1f", metres), x+across+edge, y, 0, 0.35)
	}
}
