package coordinator

import (
	"slices"

	"github.com/tokenfleet/tokenfleet/planning"
)

// Two kinds of barred cell let one robot through: those that are closed on its own account,
// and those on its way out of an area that the operator has closed round it.

// lift takes away, until lower puts them back, the bars that let a robot through. Other bars on those cells stay.
func (c *Coordinator) lift(r *robot, exit []planning.Cell) {
	for _, cell := range r.guards {
		c.token.Unbar(cell)
	}
	for _, cell := range exit {
		c.token.Unbar(cell)
	}
}

func (c *Coordinator) lower(r *robot, exit []planning.Cell) {
	for _, cell := range r.guards {
		c.token.Bar(cell)
	}
	for _, cell := range exit {
		c.token.Bar(cell)
	}
}

// exit returns the closed cells on a robot's shortest way out of a closed area, to a side that has parking if any has.
func (c *Coordinator) exit(r *robot) []planning.Cell {
	start := c.base(r)
	if !c.floor.closed[start] {
		return nil
	}
	parent, best := map[planning.Cell]planning.Cell{start: start}, start
	for queue := []planning.Cell{start}; len(queue) > 0; queue = queue[1:] {
		cell := queue[0]
		if !c.floor.closed[cell] {
			if best == start {
				best = cell
			}
			if c.leadsToParking(cell) || slices.Contains(r.guards, cell) {
				best = cell
				break
			}
			continue
		}
		for d := planning.East; d <= planning.South; d++ {
			next := c.grid.Next(cell, d)
			if _, seen := parent[next]; next != planning.NoCell && !seen && !c.guardedByOthers(r, next) {
				parent[next], queue = cell, append(queue, next)
			}
		}
	}
	var way []planning.Cell
	for cell := parent[best]; cell != start; cell = parent[cell] {
		way = append(way, cell)
	}
	return way
}

// reviewExit lets a robot through only those closed cells that still lie between it and the open floor.
func (c *Coordinator) reviewExit(r *robot) {
	if len(r.exit) == 0 {
		return
	}
	var needed []planning.Cell
	if c.placed(r) {
		needed, _ = c.closedOn(c.token.Path(r.id)[c.token.Held(r.id)-1:])
	}
	needless := without(r.exit, needed)
	r.exit = without(r.exit, needless)
	for _, cell := range needless {
		c.disturb(cell)
	}
}

func (c *Coordinator) guardedByOthers(r *robot, cell planning.Cell) bool {
	var closed []planning.Cell
	if c.floor.closed[cell] {
		closed = []planning.Cell{cell}
	}
	c.lift(r, closed)
	defer c.lower(r, closed)
	return c.token.Barred(cell)
}

// closedOn returns the closed cells that a tail enters on its way out. It reports false if the tail comes back into one.
func (c *Coordinator) closedOn(tail []planning.Visit) (cells []planning.Cell, ok bool) {
	if !c.floor.closed[tail[0].Cell] {
		return nil, true
	}
	for i, visit := range tail[1:] {
		if !c.floor.closed[visit.Cell] {
			continue
		}
		if !c.floor.closed[tail[i].Cell] {
			return nil, false
		}
		cells = append(cells, visit.Cell)
	}
	return union(cells), true
}
