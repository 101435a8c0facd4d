package sitecheck

import (
	"fmt"
	"image/color"
	"math"
	"strconv"

	"github.com/tokenfleet/tokenfleet/internal/sites/occupancy"
	"github.com/tokenfleet/tokenfleet/planning"
)

type gridLayout struct {
	site   *planning.Site
	source *occupancy.Map
	cell   float64 // pixels
	// pad is the border of map shown round the grid, in cells.
	pad float64
}

func newGridLayout(site *planning.Site, source *occupancy.Map) *gridLayout {
	l := &gridLayout{site: site, source: source}
	if source != nil {
		l.pad = overhang(site, source)
	}
	longest := float64(max(site.Grid.Width(), site.Grid.Height())) + 2*l.pad
	l.cell = math.Floor(max(1, min(64, max(1200/longest, min(14, 4096/longest)))))
	return l
}

// overhang returns how many cells of the map to show round the grid, so that floor which the grid left out can be seen.
func overhang(site *planning.Site, source *occupancy.Map) float64 {
	floor := source.Clearance(false)
	low, high := site.Locate(floor.MinX, floor.MinY), site.Locate(floor.MaxX, floor.MaxY)
	return float64(min(20, max(1, -low.X, -low.Y, high.X+1-site.Grid.Width(), high.Y+1-site.Grid.Height())))
}

func (l *gridLayout) span(cells int) int { return int((float64(cells) + 2*l.pad) * l.cell) }

func (l *gridLayout) size() (width, height int, cell float64) {
	return l.span(l.site.Grid.Width()) + 2*margin, l.span(l.site.Grid.Height()) + 2*margin, l.cell
}

// centre puts what is off the grid at the edge that it is beyond.
func (l *gridLayout) centre(p planning.Point) (x, y float64) {
	g := l.site.Grid
	column, row := max(-1, min(p.X, g.Width())), max(-1, min(p.Y, g.Height()))
	return margin + (l.pad+float64(column)+0.5)*l.cell, margin + (l.pad+float64(g.Height()-row)-0.5)*l.cell
}

func (l *gridLayout) drawFloor(c *canvas) {
	g, size, blocked := l.site.Grid, l.site.CellSize, white
	if l.source == nil {
		blocked = faint
	}
	width, height := l.span(g.Width()), l.span(g.Height())
	for row := range height {
		for column := range width {
			x := l.site.OriginX + ((float64(column)+0.5)/l.cell-l.pad)*size
			y := l.site.OriginY + ((float64(height-row)-0.5)/l.cell-l.pad)*size
			floor := blocked
			if g.Free(l.site.Locate(x, y)) {
				floor = color.NRGBA{226, 244, 236, 255}
			}
			c.SetColor(shade(l.source, x, y, floor))
			c.SetPixel(margin+column, margin+row)
		}
	}
	l.drawMoves(c)
	l.drawAxes(c)
}

// drawMoves draws each open move as a line, and a one-way move as an arrow.
func (l *gridLayout) drawMoves(c *canvas) {
	g := l.site.Grid
	for i := range g.Size() {
		p := g.Point(planning.Cell(i))
		for d := planning.East; d <= planning.South; d++ {
			back := g.Allows(p.Step(d), d.Opposite())
			if !g.Allows(p, d) || back && (d > planning.North || l.cell < detailed/2) {
				continue
			}
			x0, y0 := l.centre(p)
			x1, y1 := l.centre(p.Step(d))
			c.line(x0, y0, x1, y1, 1, lane)
			if !back {
				c.SetColor(ink)
				c.arrowhead((x0+x1)/2, (y0+y1)/2, max(2, l.cell/5), float64(d)*math.Pi/2)
			}
		}
	}
}

// drawAxes numbers the cells below and on the left, and gives their centres in metres above and on the right.
func (l *gridLayout) drawAxes(c *canvas) {
	g, every := l.site.Grid, 1
	for _, step := range []int{2, 5, 10, 20, 50} {
		if float64(every)*l.cell < 44 {
			every = step
		}
	}
	edge := (l.pad+0.5)*l.cell + 6
	across, up := float64(g.Width()-1)*l.cell, float64(g.Height()-1)*l.cell
	c.SetColor(ink)
	for i := 0; i < g.Width(); i += every {
		x, y := l.centre(planning.Point{X: i})
		c.DrawStringAnchored(strconv.Itoa(i), x, y+edge, 0.5, 1)
		metres, _ := l.site.Centre(planning.Point{X: i})
		c.DrawStringAnchored(fmt.Sprintf("%.1f", metres), x, y-up-edge, 0.5, 0)
	}
	for i := 0; i < g.Height(); i += every {
		x, y := l.centre(planning.Point{Y: i})
		c.DrawStringAnchored(strconv.Itoa(i), x-edge, y, 1, 0.35)
		_, metres := l.site.Centre(planning.Point{Y: i})
		c.DrawStringAnchored(fmt.Sprintf("%.1f", metres), x+across+edge, y, 0, 0.35)
	}
}

func (l *gridLayout) drawNotes(c *canvas) {
	c.caption(fmt.Sprintf("%d x %d cells of %v m. Below and left: cells. Above and right: metres in the map frame.",
		l.site.Grid.Width(), l.site.Grid.Height(), l.site.CellSize))
}
