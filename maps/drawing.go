package maps

import (
	"strings"
	"unicode/utf8"

	"github.com/tokenfleet/tokenfleet/internal/textfile"
	"github.com/tokenfleet/tokenfleet/planning"
)

// The characters of a site file's grid.
const (
	floorMark    = '.'
	obstacleMark = '#'
	arrows       = ">^<v" // in the order of planning.Direction
)

type drawnRow struct {
	line int
	text string
}

// readDrawing reads the grid. Its last row is y = 0, so that it looks like the map.
func (b *builder) readDrawing(v textfile.Value) {
	if !v.Given() {
		return
	}
	if !v.IsBlock() && !strings.Contains(v.Scalar(), "\n") && (v.Scalar() == "" || strings.Contains(v.Scalar(), " ")) {
		v.Want(`a drawing: "grid: |", and under it one indented line for each row`)
		return
	}
	rows, width := drawnRows(v)
	grid, err := planning.NewGrid(width, len(rows))
	if err != nil {
		v.Problemf("%v", err)
		return
	}
	b.Site.Grid, b.lines.rows = grid, make([]int, len(rows))
	for i, row := range rows {
		b.lines.rows[len(rows)-1-i] = row.line
		b.readRow(row, len(rows)-1-i)
	}
}

// drawnRows returns the rows that are not blank, and the width that most of them have.
func drawnRows(v textfile.Value) (rows []drawnRow, width int) {
	line, votes := v.Line(), map[int]int{}
	for text := range strings.Lines(v.Text()) {
		if v.IsBlock() {
			line++
		}
		if text = strings.TrimSpace(text); text != "" && len(rows) <= planning.MaxSide {
			rows = append(rows, drawnRow{line, text})
			n := utf8.RuneCountInString(text)
			if votes[n]++; votes[n] > votes[width] {
				width = n
			}
		}
	}
	return rows, width
}

func (b *builder) readRow(row drawnRow, y int) {
	grid := b.Site.Grid
	if n := utf8.RuneCountInString(row.text); n != grid.Width() {
		b.doc.Problemf(row.line, "this row of the grid has %d cells, and others have %d", n, grid.Width())
	}
	p, reported := planning.Point{Y: y}, false
	for _, mark := range strings.ReplaceAll(row.text, "V", "v") {
		switch d := strings.IndexRune(arrows, mark); {
		case mark == floorMark:
		case mark == obstacleMark:
			grid.Block(p)
		case d >= 0:
			against := planning.Direction(d).Opposite()
			grid.Forbid(p, against)
			grid.Forbid(p.Step(against.Opposite()), against)
		case !reported:
			reported = true
			b.doc.Problemf(row.line, "cell %v is drawn as %q; use . for floor, # for an obstacle, or one of > < ^ v for a one-way cell", p, mark)
		}
		p.X++
	}
}

// stretch reads a straight run of moves, {from: PLACE, to: PLACE}, and calls visit for each of them.
func (b *builder) stretch(v textfile.Value, visit func(planning.Point, planning.Direction)) {
	fields := v.Fields("from", "to")
	from, _, fromOK := b.place(fields.Need("from"))
	to, _, toOK := b.place(fields.Need("to"))
	if !fromOK || !toOK || !b.inside(v, from, "the start of "+v.Name()) || !b.inside(v, to, "the end of "+v.Name()) {
		return
	}
	if (from.X == to.X) == (from.Y == to.Y) {
		b.problemAt(v, from, "%s runs from %v to %v; its ends must be two cells in one row or one column", v.Name(), from, to)
		return
	}
	d := b.Site.Grid.Heading(b.Site.Grid.Cell(from), b.Site.Grid.Cell(to))
	for p := from; p != to; p = p.Step(d) {
		visit(p, d)
	}
}

func (b *builder) readOneWay(list textfile.Value) {
	for _, v := range list.List("a one-way aisle") {
		b.stretch(v, func(p planning.Point, d planning.Direction) { b.Site.Grid.Forbid(p.Step(d), d.Opposite()) })
	}
}

func (b *builder) readBlockedMoves(list textfile.Value) {
	for _, v := range list.List("a blocked move") {
		b.stretch(v, func(p planning.Point, d planning.Direction) {
			b.Site.Grid.Forbid(p, d)
			b.Site.Grid.Forbid(p.Step(d), d.Opposite())
		})
	}
}
