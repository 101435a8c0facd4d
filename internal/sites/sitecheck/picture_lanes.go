package sitecheck

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/internal/sites/occupancy"
	"github.com/tokenfleet/tokenfleet/planning"
)

// laneLayout gives each level a panel. All panels show the same part of the map frame.
type laneLayout struct {
	site    *planning.Site
	source  *occupancy.Map
	levels  []string
	points  map[string]planning.Point // of the nodes
	view    r2.Box                    // metres
	scale   float64                   // pixels a metre
	columns int
}

func newLaneLayout(site *planning.Site, source *occupancy.Map) *laneLayout {
	const (
		usual, largest = 1300, 4096 // pixels across all panels
		mostMapShown   = 20         // metres beyond the lanes
	)
	l := &laneLayout{site: site, source: source, levels: lanegraph.Levels(site.Nodes), points: map[string]planning.Point{}}
	low := r2.Vec{X: site.Nodes[0].X, Y: site.Nodes[0].Y}
	high := low
	for i, p := range lanegraph.Points(site.Nodes) {
		n := site.Nodes[i]
		l.points[n.Name] = p
		low, high = r2.Vec{X: min(low.X, n.X), Y: min(low.Y, n.Y)}, r2.Vec{X: max(high.X, n.X), Y: max(high.Y, n.Y)}
	}
	if source != nil {
		floor := source.Clearance(false)
		beyond := func(metres float64) float64 { return max(0, min(mostMapShown, metres)) }
		low = r2.Sub(low, r2.Vec{X: beyond(low.X - floor.MinX), Y: beyond(low.Y - floor.MinY)})
		high = r2.Add(high, r2.Vec{X: beyond(floor.MaxX - high.X), Y: beyond(floor.MaxY - high.Y)})
	}
	pad := 2*site.CellSize + r2.Norm(r2.Sub(high, low))/100
	l.view = r2.NewBox(low.X-pad, low.Y-pad, high.X+pad, high.Y+pad)
	size, levels := l.view.Size(), float64(len(l.levels))
	l.columns = int(max(1, min(levels, math.Round(math.Sqrt(levels*size.Y/size.X)))))
	longest := max(float64(l.columns)*size.X, float64(l.rows())*size.Y)
	l.scale = min(64/site.CellSize, max(usual/longest, min(14/site.CellSize, largest/longest)))
	return l
}

func (l *laneLayout) rows() int { return (len(l.levels) + l.columns - 1) / l.columns }

// panel returns the size of a level's panel, without its margins.
func (l *laneLayout) panel() (width, height int) {
	return int(l.view.Size().X * l.scale), int(l.view.Size().Y * l.scale)
}

func (l *laneLayout) size() (width, height int, cell float64) {
	width, height = l.panel()
	return l.columns*(width+margin) + margin, l.rows()*(height+margin) + margin, max(6, l.scale*l.site.CellSize)
}

func (l *laneLayout) pixel(level int, x, y float64) (float64, float64) {
	width, height := l.panel()
	left, top := margin+level%l.columns*(width+margin), margin+level/l.columns*(height+margin)
	return float64(left) + (x-l.view.Min.X)*l.scale, float64(top) + (l.view.Max.Y-y)*l.scale
}

func (l *laneLayout) centre(p planning.Point) (x, y float64) {
	x, y = lanegraph.Metres(p)
	return l.pixel(lanegraph.LevelOf(p), x, y)
}

func (l *laneLayout) drawFloor(c *canvas) {
	for level, name := range l.levels {
		left, top := l.pixel(level, l.view.Min.X, l.view.Max.Y)
		if l.source != nil {
			l.drawMap(c, int(left), int(top))
		}
		l.drawAxes(c, level)
		if name != "" {
			c.DrawStringAnchored(fmt.Sprintf("Level %.40s", name), left, top-6, 0, 0)
		}
	}
	l.drawLanes(c)
	if c.cell >= detailed {
		for _, n := range l.site.Nodes {
			x, y := l.centre(l.points[n.Name])
			c.line(x, y, x, y, 4, faint)
		}
	}
}

func (l *laneLayout) drawMap(c *canvas, left, top int) {
	width, height := l.panel()
	for row := range height {
		for column := range width {
			c.SetColor(shade(l.source, l.view.Min.X+(float64(column)+0.5)/l.scale, l.view.Max.Y-(float64(row)+0.5)/l.scale, white))
			c.SetPixel(left+column, top+row)
		}
	}
}

// drawAxes frames a panel, and gives metres below it and on its left.
func (l *laneLayout) drawAxes(c *canvas, level int) {
	left, top := l.pixel(level, l.view.Min.X, l.view.Max.Y)
	right, bottom := l.pixel(level, l.view.Max.X, l.view.Min.Y)
	for _, side := range [][4]float64{{left, top, right, top}, {left, bottom, right, bottom}, {left, top, left, bottom}, {right, top, right, bottom}} {
		c.line(side[0], side[1], side[2], side[3], 1, unknown)
	}
	every := 1.0
	for i := 0; every*l.scale < 64; i++ {
		every *= [...]float64{2, 2.5, 2}[i%3]
	}
	for x := math.Ceil(l.view.Min.X/every) * every; x <= l.view.Max.X; x += every {
		px, _ := l.pixel(level, x, 0)
		c.line(px, bottom, px, bottom+4, 1, ink)
		c.DrawStringAnchored(fmt.Sprint(int(x)), px, bottom+6, 0.5, 1)
	}
	for y := math.Ceil(l.view.Min.Y/every) * every; y <= l.view.Max.Y; y += every {
		_, py := l.pixel(level, 0, y)
		c.line(left-4, py, left, py, 1, ink)
		c.DrawStringAnchored(fmt.Sprint(int(y)), left-6, py, 1, 0.35)
	}
	c.SetColor(ink)
}

// drawLanes draws arrows along each lane that no robot may drive backwards.
func (l *laneLayout) drawLanes(c *canvas) {
	const arrowEvery, mostArrows = 90, 20_000 // pixels, and in all
	ways, width := map[[2]string]bool{}, 1
	if c.cell >= detailed {
		width = 2
	}
	for _, way := range l.site.Lanes {
		x0, y0 := l.centre(l.points[way.From])
		x1, y1 := l.centre(l.points[way.To])
		colour := lane
		if len(way.Kinds) > 0 && len(way.Kinds) < len(l.site.Kinds) {
			colour = restricted
		}
		c.line(x0, y0, x1, y1, width, colour)
		if ways[[2]string{way.From, way.To}] = true; !way.OneWay {
			ways[[2]string{way.To, way.From}] = true
		}
	}
	c.SetColor(ink)
	drawn := 0
	for _, way := range l.site.Lanes {
		if ways[[2]string{way.To, way.From}] || drawn > mostArrows {
			continue
		}
		x0, y0 := l.centre(l.points[way.From])
		x1, y1 := l.centre(l.points[way.To])
		length := math.Hypot(x1-x0, y1-y0)
		arrows := math.Ceil(length / arrowEvery)
		for i := 0.5; i < arrows; i, drawn = i+1, drawn+1 {
			c.arrowhead(x0+(x1-x0)*i/arrows, y0+(y1-y0)*i/arrows, max(2, min(7, c.cell/3, length/3)), math.Atan2(y0-y1, x1-x0))
		}
	}
}

// drawNotes writes speed limits, doors and the nodes' names.
func (l *laneLayout) drawNotes(c *canvas) {
	c.caption(fmt.Sprintf("%d nodes and %d lanes. The axes show metres in the map frame.", len(l.site.Nodes), len(l.site.Lanes)))
	if len(l.site.Nodes) > 2*mostNames || len(l.site.Lanes) > 8*mostNames || c.cell < detailed {
		return
	}
	for _, n := range l.site.Nodes {
		x, y := l.centre(l.points[n.Name])
		if n.Lift != "" {
			c.label(fmt.Sprintf("lift %.24s", n.Lift), x, y-13, ink)
		} else if !c.covered(x, y) {
			c.label(fmt.Sprintf("%.24s", n.Name), x, y-13, faint)
		}
	}
	for _, way := range l.site.Lanes {
		var notes []string
		if way.Speed > 0 {
			notes = append(notes, fmt.Sprintf("%.3g m/s", way.Speed))
		}
		if way.Door != "" {
			notes = append(notes, fmt.Sprintf("door %.24s", way.Door))
		}
		if len(notes) > 0 {
			x0, y0 := l.centre(l.points[way.From])
			x1, y1 := l.centre(l.points[way.To])
			c.label(strings.Join(notes, ", "), (x0+x1)/2, (y0+y1)/2+15, ink)
		}
	}
}
