package planning

import (
	"container/list"
	"math"
)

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
	tables  []*list.Element
	recent  list.List // of *table, newest first
	room    int
	queue   []Cell
	built   int
}

type table struct {
	target Cell
	steps  []uint16
}

// NewDistances returns an empty cache for a finished grid.
func NewDistances(g *Grid) *Distances {
	d := &Distances{
		grid: g, entries: make([]uint8, g.Size()), tables: make([]*list.Element, g.Size()),
		room: distanceBytes / (2 * g.Size()), queue: make([]Cell, g.Size()),
	}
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
func (d *Distances) Has(target Cell) bool { return d.tables[target] != nil }

// Built counts the tables computed so far.
func (d *Distances) Built() int { return d.built }

// To returns every cell's distance to the target. The table stays valid for at
// least a hundred further calls.
func (d *Distances) To(target Cell) []uint16 {
	e := d.tables[target]
	if e == nil {
		if d.recent.Len() < d.room {
			e = d.recent.PushFront(&table{target, make([]uint16, d.grid.Size())})
		} else {
			e = d.recent.Back()
		}
		t := tableOf(e)
		d.tables[t.target] = nil
		t.target, d.tables[target] = target, e
		d.fill(t)
	}
	d.recent.MoveToFront(e)
	return tableOf(e).steps
}

func tableOf(e *list.Element) *table {
	t, _ := e.Value.(*table)
	return t
}

func (d *Distances) fill(t *table) {
	d.built++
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
