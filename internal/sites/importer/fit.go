package importer

import (
	"fmt"
	"math"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/sites/occupancy"
	"github.com/tokenfleet/tokenfleet/planning"
)

const (
	// cellBudget bounds the cells examined for one cell size, so that a huge map gets fewer shifts, not a long wait.
	cellBudget = 3_000_000
	// goodReach is enough for no larger cell to be tried, and a larger cell must serve sizeGain times the floor.
	goodReach, sizeGain  = 0.9, 1.1
	smallGrid, runnersUp = 500, 100
)

// layout is one way to lay a grid on a map.
type layout struct {
	site    *planning.Site
	main    []bool // the largest connected part of the grid
	cells   int    // in main
	islands int    // free, and outside main
	reach   float64
	score   float64
}

// fitter searches for the grid that serves the most floor. Counting cells would trade
// a whole aisle for one more row along a wall, so it counts probes that have a cell nearby.
type fitter struct {
	room       *occupancy.Clearance
	resolution float64
	radius     float64
	survey     *survey
	probes     [][2]float64
	small      []*layout // every layout tried that is small enough to keep
}

// fitGrid uses the smallest cell that holds the robot, unless one up to half as large again lines up with the aisles far better.
// The best layout comes first. On a small map the runners-up follow, since one of them may hold more stations.
func (f *fitter) fitGrid(o Options) ([]*layout, error) {
	size := o.CellSize
	if size == 0 {
		size = o.smallestCell()
	}
	if _, err := planning.NewGrid(f.extent(size)); err != nil {
		return nil, fmt.Errorf("with cells of %v m, %w; raise --cell-size, or crop the map", size, err)
	}
	f.findProbes(size / 2)
	best := f.bestShift(size)
	for step := 1; step <= 10 && o.CellSize == 0 && best.reach < goodReach && len(f.probes) > 0; step++ {
		if larger := f.bestShift(math.Round(size*(100+5*float64(step))) / 100); larger.reach > sizeGain*best.reach {
			best = larger
		}
	}
	if best.cells == 0 {
		return nil, o.fitsNowhere()
	}
	slices.SortStableFunc(f.small, func(a, b *layout) int { return b.cells - a.cells })
	return append([]*layout{best}, f.small[:min(runnersUp, len(f.small))]...), nil
}

// extent returns the columns and rows that cover the floor, however the grid is shifted.
func (f *fitter) extent(size float64) (int, int) {
	return int((f.room.MaxX-f.room.MinX)/size) + 2, int((f.room.MaxY-f.room.MinY)/size) + 2
}

// findProbes takes one position where the robot fits from each square of the given side that has any.
func (f *fitter) findProbes(side float64) {
	steps := max(2, min(12, int(side/f.resolution)+1))
	for y := f.room.MinY; y < f.room.MaxY; y += side {
		for x := f.room.MinX; x < f.room.MaxX; x += side {
			for i := range steps * steps {
				px, py := x+side*float64(i%steps)/float64(steps), y+side*float64(i/steps)/float64(steps)
				if f.room.Fits(px, py, f.radius) && (!f.survey.chosen || f.survey.onMain(px, py)) {
					f.probes = append(f.probes, [2]float64{px, py})
					break
				}
			}
		}
	}
}

// bestShift tries the grid at every offset, down to half a pixel where the budget allows.
func (f *fitter) bestShift(size float64) *layout {
	columns, rows := f.extent(size)
	shifts := int(math.Ceil(2*size/f.resolution - 1e-6))
	shifts = max(2, min(shifts, 40, int(math.Sqrt(cellBudget/float64(columns*rows)))))
	millimetres := func(x float64) float64 { return math.Round(x*1000) / 1000 }
	var best *layout
	for i := range shifts * shifts {
		l := f.lay(&planning.Site{
			CellSize: size,
			OriginX:  millimetres(f.room.MinX - size*float64(i%shifts)/float64(shifts)),
			OriginY:  millimetres(f.room.MinY - size*float64(i/shifts)/float64(shifts)),
		})
		if best == nil || l.score > best.score {
			best = l
		}
		if l.cells > 0 && columns*rows <= smallGrid {
			f.small = append(f.small, l)
		}
	}
	return best
}

// lay gives the site its grid, and scores it.
func (f *fitter) lay(site *planning.Site) *layout {
	site.Grid, _ = planning.NewGrid(f.extent(site.CellSize)) // fitGrid checked the largest
	g, free := site.Grid, 0
	for c := range g.Size() {
		p := g.Point(planning.Cell(c))
		x, y := site.Centre(p)
		if !f.room.Fits(x, y, f.radius) {
			g.Block(p)
			continue
		}
		free++
		for _, d := range []planning.Direction{planning.West, planning.South} {
			if fromX, fromY := site.Centre(p.Step(d)); g.Allows(p, d) && !f.room.Passes(fromX, fromY, x, y, f.radius) {
				shut(g, p, d)
			}
		}
	}
	l := &layout{site: site}
	l.main, l.cells = bestRegion(g, func(c planning.Cell) bool { return f.survey.onMain(site.Centre(g.Point(c))) })
	if l.cells == 0 && !f.survey.chosen {
		l.main, l.cells = mainRegion(g)
	}
	l.islands = free - l.cells
	served := l.served(f.probes)
	l.reach = float64(served) / float64(max(1, len(f.probes)))
	// Among grids that serve the same floor, prefer more lanes, and then lanes that keep away from the walls.
	l.score = float64(served) + 0.2*float64(l.cells) + 0.05*float64(f.spacious(l))
	return l
}

func shut(g *planning.Grid, p planning.Point, d planning.Direction) {
	g.Forbid(p, d)
	g.Forbid(p.Step(d), d.Opposite())
}

// served counts the probes for which one of the four cell centres round them is on the main floor.
func (l *layout) served(probes [][2]float64) int {
	n, half := 0, l.site.CellSize/2
	for _, probe := range probes {
		corner := l.site.Locate(probe[0]-half, probe[1]-half)
		for i := range 4 {
			if l.holds(planning.Point{X: corner.X + i%2, Y: corner.Y + i/2}) {
				n++
				break
			}
		}
	}
	return n
}

// spacious counts the cells that have a tenth more room than the robot needs.
func (f *fitter) spacious(l *layout) int {
	n := 0
	for c, in := range l.main {
		if x, y := l.site.Centre(l.site.Grid.Point(planning.Cell(c))); in && f.room.Fits(x, y, 1.1*f.radius) {
			n++
		}
	}
	return n
}

func (l *layout) holds(p planning.Point) bool {
	c := l.site.Grid.Cell(p)
	return c != planning.NoCell && l.main[c]
}

// mainRegion marks the largest connected part of a grid, and counts it.
func mainRegion(g *planning.Grid) (main []bool, cells int) {
	return bestRegion(g, func(planning.Cell) bool { return true })
}

// bestRegion marks the connected part of a grid that has the most wanted cells, and counts all its cells.
func bestRegion(g *planning.Grid, wanted func(planning.Cell) bool) (main []bool, cells int) {
	regions := g.Regions(func(planning.Cell) bool { return false })
	sizes := make([]int, slices.Max(regions)+2)
	for c, region := range regions {
		if region != planning.NoRegion && wanted(planning.Cell(c)) {
			sizes[region]++
		}
	}
	most := slices.Max(sizes)
	best := int32(slices.Index(sizes, most))
	main = make([]bool, len(regions))
	for c, region := range regions {
		if main[c] = region == best && most > 0; main[c] {
			cells++
		}
	}
	return main, cells
}

// crop returns a site of the main floor alone, with a border of one blocked cell where the grid has room for it.
func (l *layout) crop() *planning.Site {
	old, size := l.site.Grid, l.site.CellSize
	low, high := planning.Point{X: old.Width(), Y: old.Height()}, planning.Point{}
	for c, in := range l.main {
		if p := old.Point(planning.Cell(c)); in {
			low.X, low.Y, high.X, high.Y = min(low.X, p.X-1), min(low.Y, p.Y-1), max(high.X, p.X+1), max(high.Y, p.Y+1)
		}
	}
	g, err := planning.NewGrid(high.X-low.X+1, high.Y-low.Y+1)
	if err != nil { // the border would pass the limit
		low = planning.Point{}
		g, _ = planning.NewGrid(old.Width(), old.Height())
	}
	for c := range g.Size() {
		p := g.Point(planning.Cell(c))
		was := planning.Point{X: p.X + low.X, Y: p.Y + low.Y}
		if !l.holds(was) {
			g.Block(p)
		}
		for _, d := range []planning.Direction{planning.East, planning.North} {
			if !old.Allows(was, d) {
				shut(g, p, d)
			}
		}
	}
	tidy := func(x float64) float64 { return math.Round(x*1e9) / 1e9 }
	return &planning.Site{Grid: g, CellSize: size,
		OriginX: tidy(l.site.OriginX + float64(low.X)*size), OriginY: tidy(l.site.OriginY + float64(low.Y)*size)}
}
