package lanedraw

import (
	"math"
	"math/rand/v2"

	"github.com/tokenfleet/tokenfleet/internal/minheap"
)

const (
	gaugeSources = 24
	gaugeCells   = 40_000 // unless cells would then be so large that they hide walls
)

// gauge compares distances along lanes with distances on the open floor, which it measures once, on a coarse raster.
type gauge struct {
	d       *drawer
	block   int // pixels to a cell's side
	columns int
	open    []bool
	sources []point
	metres  [][]float32 // by source and cell
}

func (d *drawer) newGauge() *gauge {
	fl := d.floor
	side := min(fl.Disc/math.Sqrt2, math.Sqrt(d.area.SquareMetres/gaugeCells)+fl.Resolution/2)
	g := &gauge{d: d, block: max(1, int(side/fl.Resolution))}
	g.columns = fl.Width/g.block + 5
	g.open = make([]bool, g.columns*(fl.Height/g.block+5))
	cells := 0
	for p := range fl.Size() {
		if fl.Holds(d.area, p) && !g.open[g.cell(p)] {
			g.open[g.cell(p)] = true
			cells++
		}
	}
	sources := max(8, min(gaugeSources, 40*gaugeCells/cells))
	for _, u := range rand.New(rand.NewPCG(1, 1)).Perm(len(d.nodes)) {
		if len(d.nodes[u].next) > 0 && len(g.sources) < sources {
			g.sources, g.metres = append(g.sources, d.at(u)), append(g.metres, g.flood(g.cell(fl.Pixel(d.at(u)))))
		}
	}
	return g
}

// cell returns a pixel's cell. The raster has two closed cells on every side.
func (g *gauge) cell(p pixel) int {
	return (int(p)/g.d.floor.Width/g.block+2)*g.columns + int(p)%g.d.floor.Width/g.block + 2
}

// flood is Dijkstra's search in 16 directions.
func (g *gauge) flood(from int) []float32 {
	type step struct {
		offset, half int
		metres       float32
	}
	var steps []step
	for i := range 25 {
		if x, y := i%5-2, i/5-2; x%2 != 0 || y%2 != 0 {
			steps = append(steps, step{y*g.columns + x, y/2*g.columns + x/2, float32(math.Hypot(float64(x), float64(y)) * float64(g.block) * g.d.floor.Resolution)})
		}
	}
	metres := make([]float32, len(g.open))
	for c := range metres {
		metres[c] = math.MaxFloat32
	}
	metres[from] = 0
	for queue := (minheap.Heap{{Item: int32(from)}}); len(queue) > 0; {
		rank := queue[0].Rank
		c := int(queue.Pop())
		if rank != uint64(math.Float32bits(metres[c])) {
			continue
		}
		for _, s := range steps {
			if to, next := c+s.offset, metres[c]+s.metres; next < metres[to] && g.open[to] && (g.open[c+s.half] || g.open[to-s.half]) {
				metres[to] = next
				queue.Push(minheap.Entry{Rank: uint64(math.Float32bits(next)), Item: int32(to)})
			}
		}
	}
	return metres
}

// detour returns the distance along lanes over that on the open floor, from the sources to every node.
func (g *gauge) detour() float64 {
	var along, direct float64
	for i, source := range g.sources {
		from, found := g.d.nearest(source, g.d.apart)
		if !found {
			continue
		}
		g.d.explore(from, func(int) float64 { return 0 }, func(u int, driven float64) bool {
			if metres := g.metres[i][g.cell(g.d.floor.Pixel(g.d.at(u)))]; metres < math.MaxFloat32 && !g.d.unimportant(u) {
				along, direct = along+driven, direct+float64(metres)
			}
			return true
		})
	}
	if direct == 0 {
		return 1
	}
	return max(1, along/direct)
}
