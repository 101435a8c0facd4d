// Package matching solves sparse assignment problems by shortest augmenting paths.
package matching

import "github.com/tokenfleet/tokenfleet/internal/minheap"

// Edge is a column that a row may take, and what that costs.
type Edge struct {
	Column int32
	Cost   int32
}

// None is the column of a row that is left out.
const None = -1

// leftOut is the cost of leaving a row out, above that of any way to avoid it.
const leftOut = 1 << 48

// Solver holds memory that is reused from one problem to the next.
type Solver struct {
	columns []column // the real ones, then one per row that stands for leaving it out
	taken   []int32  // per row
	paid    []int64  // per row: the cost of its edge
	touched []int32
	open    minheap.Heap
	// Work counts the edges looked at so far.
	Work int
}

type column struct {
	price, distance, cost int64
	row, via              int32
	seen, done            bool
}

// Solve gives as many rows as possible a column each, at the least total cost.
// The result is valid until the next call.
func (s *Solver) Solve(rows [][]Edge, columns int) []int32 {
	s.columns, s.taken, s.paid = s.columns[:0], s.taken[:0], s.paid[:0]
	for range columns + len(rows) {
		s.columns = append(s.columns, column{row: None})
	}
	for row := range rows {
		s.taken, s.paid = append(s.taken, None), append(s.paid, 0)
		s.augment(rows, int32(columns), int32(row))
	}
	for row, c := range s.taken {
		if int(c) >= columns {
			s.taken[row] = None
		}
	}
	return s.taken
}

// augment finds the cheapest chain of exchanges that makes room for one more row.
func (s *Solver) augment(rows [][]Edge, spare, row int32) {
	s.touched, s.open = s.touched[:0], s.open[:0]
	base := int64(1 << 32) // keeps distances above zero when costs are not
	var last int32
	for {
		s.Work += len(rows[row])
		for _, e := range rows[row] {
			s.reach(e.Column, row, base, int64(e.Cost))
		}
		s.reach(spare+row, row, base, leftOut)
		for last = s.open.Pop(); s.columns[last].done; {
			last = s.open.Pop()
		}
		c := &s.columns[last]
		if c.done = true; c.row == None {
			break
		}
		row = c.row
		base = c.distance - s.paid[row] - c.price
	}
	longest := s.columns[last].distance
	for _, i := range s.touched {
		c := &s.columns[i]
		if c.done {
			c.price += longest - c.distance
		}
		c.seen, c.done = false, false
	}
	for last != None {
		c := &s.columns[last]
		c.row, s.paid[c.via] = c.via, c.cost
		last, s.taken[c.via] = s.taken[c.via], last
	}
}

func (s *Solver) reach(i, row int32, base, cost int64) {
	c := &s.columns[i]
	distance := base + cost + c.price
	if c.seen && (c.done || distance >= c.distance) {
		return
	}
	if !c.seen {
		c.seen, s.touched = true, append(s.touched, i)
	}
	c.distance, c.via, c.cost = distance, row, cost
	rank := uint64(distance) << 1
	if c.row != None {
		rank++ // among equals, a free column ends the search
	}
	s.open.Push(minheap.Entry{Rank: rank, Item: i})
}
