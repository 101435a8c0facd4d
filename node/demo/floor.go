//go:build ros

package main

import (
	"math"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/planning"
)

// floor is a site in squares of two columns each. Its levels stand side by side.
type floor struct {
	width, height int
	squares       []string // from the lowest row up
	size          float64  // of a square, in metres
	origin        plane.Pose
	levelWidth    int
	legend        string
}

// newFloor draws a site. One with lanes is scaled to fit so many squares.
func newFloor(site *planning.Site, width, height int) *floor {
	var f *floor
	if site.Grid != nil {
		f = gridFloor(site)
	} else {
		f = laneFloor(site, width, height)
	}
	mark := func(at planning.Point, text string) {
		x, y := site.Centre(at)
		f.put(f.squares, lanegraph.LevelOf(at), plane.Pose{X: x, Y: y}, text)
	}
	for _, station := range site.Stations {
		mark(station.At, "[]")
	}
	for _, parking := range site.Parking {
		mark(parking.At, "..")
	}
	return f
}

func gridFloor(site *planning.Site) *floor {
	grid := site.Grid
	f := &floor{
		width: grid.Width(), height: grid.Height(), levelWidth: grid.Width(), squares: make([]string, grid.Size()),
		size: site.CellSize, origin: plane.Pose{X: site.OriginX, Y: site.OriginY}, legend: "▒▒ shelf",
	}
	for i := range f.squares {
		if f.squares[i] = "  "; !grid.Free(planning.Point{X: i % f.width, Y: i / f.width}) {
			f.squares[i] = "▒▒"
		}
	}
	return f
}

func laneFloor(site *planning.Site, width, height int) *floor {
	low, high := plane.Pose{X: math.Inf(1), Y: math.Inf(1)}, plane.Pose{X: math.Inf(-1), Y: math.Inf(-1)}
	numbers, points := map[string]int{}, lanegraph.Points(site.Nodes)
	for i, n := range site.Nodes {
		numbers[n.Name] = i
		low.X, low.Y, high.X, high.Y = min(low.X, n.X), min(low.Y, n.Y), max(high.X, n.X), max(high.Y, n.Y)
	}
	levels := len(lanegraph.Levels(site.Nodes))
	size := max(site.CellSize/2, (high.X-low.X)/float64(max(1, (width+1)/levels-2)), (high.Y-low.Y)/float64(max(1, height-1)))
	f := &floor{
		levelWidth: int(math.Round((high.X-low.X)/size)) + 2, height: int(math.Round((high.Y-low.Y)/size)) + 1,
		size: size, origin: plane.Pose{X: low.X - size/2, Y: low.Y - size/2}, legend: "░░ lane",
	}
	f.width = levels*f.levelWidth - 1
	for range f.width * f.height {
		f.squares = append(f.squares, "  ")
	}
	for _, lane := range site.Lanes {
		from, to := site.Nodes[numbers[lane.From]], site.Nodes[numbers[lane.To]]
		steps := math.Ceil(max(math.Abs(to.X-from.X), math.Abs(to.Y-from.Y)) / size)
		for step := range int(steps) + 1 {
			share := float64(step) / max(1, steps)
			at := plane.Pose{X: from.X + share*(to.X-from.X), Y: from.Y + share*(to.Y-from.Y)}
			f.put(f.squares, lanegraph.LevelOf(points[numbers[lane.From]]), at, "░░")
		}
	}
	return f
}

// put writes into the floor's squares, or a copy of them, unless the position is outside.
func (f *floor) put(squares []string, level int, at plane.Pose, text string) {
	x, y := math.Floor((at.X-f.origin.X)/f.size), math.Floor((at.Y-f.origin.Y)/f.size)
	if column := x + float64(level*f.levelWidth); x >= 0 && column < float64(f.width) && y >= 0 && y < float64(f.height) {
		squares[int(y)*f.width+int(column)] = text
	}
}
