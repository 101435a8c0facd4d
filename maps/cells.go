package maps

import (
	"errors"
	"math"
	"strings"

	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/internal/textfile"
	"github.com/tokenfleet/tokenfleet/internal/textfile/unit"
	"github.com/tokenfleet/tokenfleet/planning"
)

// cells finds places on a grid.
type cells struct{ *builder }

func (b *builder) readGrid(top textfile.Fields) cells {
	b.readScale(top)
	b.readDrawing(top.Need("grid"))
	b.readOneWay(top.Get("one_way"))
	b.readBlockedMoves(top.Get("blocked_moves"))
	if g := b.Site.Grid; g != nil && len(b.Site.Kinds) > 1 {
		free := 0
		for c := range planning.Cell(g.Size()) {
			if g.Free(g.Point(c)) {
				free++
			}
		}
		b.lostLanes = !within(top.Get("kinds"), free, lanegraph.MaxNodes, "free cells for several kinds of robot")
	}
	return cells{b}
}

func (b *builder) readScale(top textfile.Fields) {
	if size, ok := top.Need("cell_size").Measure(unit.Length, minCellSize, maxCellSize); ok {
		b.Site.CellSize, b.scaled = size, true
	}
	if origin := top.Get("origin"); origin.Given() {
		x, y, ok := pair(origin, "x and y in metres, such as [-2.5, 0]")
		var xOK, yOK bool
		b.Site.OriginX, xOK = x.Measure(unit.Length, -maxMetres, maxMetres)
		b.Site.OriginY, yOK = y.Measure(unit.Length, -maxMetres, maxMetres)
		b.scaled = b.scaled && ok && xOK && yOK
	}
	b.lines.cellSize = top.Get("cell_size").Line()
	if problem, found := errors.AsType[Problem](b.Fits(b.defaultSize())); found && b.scaled {
		b.problems = append(b.problems, problem)
	}
}

const wantPlace = "a cell, such as [12, 7], or a position in the map frame, such as [3.5m, -2m]"

// place reads [12, 7] or [3.5m, -2m]. It returns the cell, and the position as given or else the cell's centre.
func (b *builder) place(v textfile.Value) (p planning.Point, position [2]float64, ok bool) {
	if !v.Given() {
		return p, position, false
	}
	xv, yv, ok := pair(v, wantPlace)
	if !ok {
		return p, position, false
	}
	x, xUnit, xOK := coordinate(xv.Scalar())
	y, yUnit, yOK := coordinate(yv.Scalar())
	xText, yText := plainText(xv), plainText(yv)
	switch {
	case !xOK || !yOK || xUnit != yUnit:
		v.Problemf("%s is [%.20s, %.20s]; it must be %s", v.Name(), xText, yText, wantPlace)
		return p, position, false
	case xUnit:
		return b.Site.Locate(x, y), [2]float64{x, y}, b.scaled
	case x != math.Trunc(x) || y != math.Trunc(y):
		v.Problemf("%s is [%.20s, %.20s]; it must be a cell, in whole numbers; for a position in metres, write [%.20[2]sm, %.20[3]sm]",
			v.Name(), xText, yText)
		return p, position, false
	}
	p = planning.Point{X: int(x), Y: int(y)}
	position[0], position[1] = b.Site.Centre(p)
	if strings.Contains(xText+yText, ".") && b.scaled {
		b.warnAt(v, p, "%s is [%.20s, %.20s], which is read as cell %v, at [%.3fm, %.3fm]; if you meant metres, write [%[2]sm, %[3]sm], "+
			"which is in cell %[7]v; if you meant the cell, write %s",
			v.Name(), xText, yText, p, position[0], position[1], b.Site.Locate(x, y), cellText(p))
	}
	return p, position, true
}

func plainText(v textfile.Value) string { return strings.Trim(textfile.Quote(v.Scalar()), `"`) }

func coordinate(text string) (x float64, hasUnit, ok bool) {
	x, err := unit.Length.Parse(text)
	_, suffix := unit.Split(text)
	return x, suffix != "", err == nil && math.Abs(x) <= maxMetres
}

// locate reads the place of something that a robot stops at, and warns if that is not where the robot will stop.
func (b cells) locate(at, level textfile.Value, owner owner) (planning.Point, bool) {
	const noticeable = 0.05 // metres
	if level.Given() {
		level.Problemf("a grid has no levels; remove this key")
	}
	p, position, ok := b.place(at)
	if !ok || b.Site.Grid == nil || !b.Site.Grid.Free(p) {
		return p, ok && b.Site.Grid != nil
	}
	if _, known := b.positions[p]; !known {
		b.positions[p] = position
	}
	x, y := b.Site.Centre(p)
	if off := math.Hypot(position[0]-x, position[1]-y); off > noticeable {
		b.warnAt(at, p, "this %s is taken to be at [%.3fm, %.3fm], the centre of cell %v, %.2f m from the position given",
			strings.Replace(owner.kind, "robot", "robot's start", 1), x, y, p, off)
	}
	return p, true
}

func (cells) nameOf(p planning.Point) string { return CellName(p) }
