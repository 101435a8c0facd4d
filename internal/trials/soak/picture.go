package soak

import (
	"fmt"
	"strings"

	"github.com/tokenfleet/tokenfleet/planning"
)

func (f *cellFloor) draw() { f.drawGrid() }

// draw lists the lanes when the shift begins, and what is closed when it ends.
func (f *laneFloor) draw() {
	if f.Site.Grid != nil {
		f.drawGrid()
	}
	if f.now > 0 {
		for c := range planning.Cell(f.names.Size()) {
			if f.checker.closed[f.names.Point(c)] {
				f.story.say("%v is closed: %s", f.names.Point(c), f.names.Describe(c))
			}
		}
		return
	}
	for _, k := range f.Site.Kinds {
		f.story.say("kind %+v", k)
	}
	for _, n := range f.Site.Nodes {
		f.story.say("node %s at (%.3f, %.3f) %s", n.Name, n.X, n.Y, n.Level)
	}
	for _, l := range f.Site.Lanes {
		f.story.say("lane %s to %s: one-way %t, speed %v, kinds %v", l.From, l.To, l.OneWay, l.Speed, l.Kinds)
	}
	for _, p := range f.Site.Parking {
		f.story.say("parking %s at %v", p.Name, p.At)
	}
	for _, r := range f.robots {
		f.story.say("%s starts at %v: kind %q, Nav2 %t", r.name, r.listing.Start, r.listing.Kind, r.blind)
	}
}

// drawGrid shows a grid with y upwards: # an obstacle, S a station, P parking, x a closed
// cell, and each robot as the last two letters of its name. One-way moves are listed.
func (w *world) drawGrid() {
	marks, grid := map[planning.Point]string{}, w.Site.Grid
	for _, station := range w.Site.Stations {
		marks[station.At] = "S"
	}
	for _, parking := range w.Site.Parking {
		marks[parking.At] = "P"
	}
	for p, closed := range w.checker.closed {
		if closed {
			marks[p] = "x"
		}
	}
	for _, r := range w.robots {
		marks[r.cell()] = r.name[max(0, len(r.name)-2):]
	}
	for y := grid.Height() - 1; y >= 0; y-- {
		var row, oneWay strings.Builder
		for x := range grid.Width() {
			p := planning.Point{X: x, Y: y}
			mark := map[bool]string{true: ".", false: "#"}[grid.Free(p)]
			if marks[p] != "" {
				mark = marks[p]
			}
			fmt.Fprintf(&row, "%3s", mark)
			for d := planning.East; d <= planning.South; d++ {
				if grid.Free(p) && grid.Free(p.Step(d)) && !grid.Allows(p, d) {
					fmt.Fprintf(&oneWay, "   not %v to %v", p, p.Step(d))
				}
			}
		}
		fmt.Fprintf(w.Story, "%8d %s%s\n", y, &row, &oneWay)
	}
}
