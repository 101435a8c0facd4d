package planning

import "math"

// NoWay is the distance from a cell that has no way to the target.
const NoWay = math.MaxUint16

// distanceBytes bounds the cache. It holds every table of a 500-robot site, and
// those in use on a 2,000-robot one.
const distanceBytes = 320 << 20

// Distances caches true distances on the empty floor, one table per target,
// and drops the least recently used when it is full.
type Distances struct {
	grid    *Grid
	entries []uint8 // bit d: a move in direction d leads into the cell
	index   []int32 // per target: 1 + where its table is, or 0
	tables  []table
	uses    uint64
	queue   []Cell
}

type table struct {
	target Cell
	used   uint64
	steps  []uint16
}

// NewDistances returns an empty cache for a finished grid.
func NewDistances(g *Grid) *Distances {
	d := &Distances{grid: g, entries: make([]uint8, g.Size()), index: make([]int32, g.Size()), queue: make([]Cell, g.Size())}
	for c := range d.entries {
		for dir := East; dir <= South; dir++ {
			if g.previous(Cell(c), dir) != NoCell {
				d.entries[c] |= 1 << dir
			}
		}
	}
	return d
}

// Has reports whether To(target) would cost nothing.
func (d *Distances) Has(target Cell) bool { return d.index[target] != 0 }

// To returns every cell's distance to the target. The table stays valid for at
// least a hundred further calls.
func (d *Distances) To(target Cell) []uint16 {
	if !d.Has(target) {
		at := d.makeRoom()
		d.tables[at].target, d.index[target] = target, int32(at+1)
		d.fill(&d.tables[at])
	}
	t := &d.tables[d.index[target]-1]
	d.uses++
	t.used = d.uses
	return t.steps
}

func (d *Distances) makeRoom() (at int) {
	if len(d.tables) < distanceBytes/(2*d.grid.Size()) {
		d.tables = append(d.tables, table{steps: make([]uint16, d.grid.Size())})
		return len(d.tables) - 1
	}
	for i := range d.tables {
		if d.tables[i].used < d.tables[at].used {
			at = i
		}
	}
	d.index[d.tables[at].target] = 0
	return at
}

func (d *Distances) fill(t *table) {
	steps, queue, width := t.steps, d.queue, Cell(d.grid.width)
	steps[0] = NoWay
	for filled := 1; filled < len(steps); filled *= 2 {
		copy(steps[filled:], steps[:filled])
	}
	steps[t.target], queue[0] = 0, t.target
	for head, tail := 0, 1; head < tail; head++ {
		c := queue[head]
		entries, far := d.entries[c], min(steps[c]+1, NoWay-1)
		reach := func(dir Direction, n Cell) {
			if entries&(1<<dir) != 0 && steps[n] == NoWay {
				steps[n], queue[tail] = far, n
				tail++
			}
		}
		reach(East, c-1)
		reach(North, c-width)
		reach(West, c+1)
		reach(South, c+width)
	}
}
