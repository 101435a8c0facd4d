package main

import (
	"fmt"
	"math"
	"strings"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/sites/importer"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/planning"
)

// siteSummary is what import and check both say about a site. It has either the grid's part or the lanes'.
type siteSummary struct {
	*gridSummary
	*lanesSummary
	Kinds    []string `json:"kinds,omitempty"`
	Stations int      `json:"stations"`
	Parking  int      `json:"parking"`
	Robots   int      `json:"robots"`
}

type gridSummary struct {
	Columns  int        `json:"columns"`
	Rows     int        `json:"rows"`
	Cells    int        `json:"cells"` // free ones
	CellSize float64    `json:"cell_size"`
	Origin   [2]float64 `json:"origin"`
}

type lanesSummary struct {
	Nodes  int `json:"nodes"`
	Lanes  int `json:"lanes"`
	OneWay int `json:"one_way"`
	// Length is in metres. Lanes between the same two nodes count once.
	Length float64  `json:"lane_length"`
	Levels []string `json:"levels,omitempty"`
}

func summarizeSite(site *planning.Site) *siteSummary {
	s := &siteSummary{Stations: len(site.Stations), Parking: len(site.Parking), Robots: len(site.Robots)}
	for _, kind := range site.Kinds {
		s.Kinds = append(s.Kinds, kind.Name)
	}
	if g := site.Grid; g != nil {
		s.gridSummary = &gridSummary{g.Width(), g.Height(), importer.FreeCells(g), site.CellSize, [2]float64{site.OriginX, site.OriginY}}
	} else {
		s.lanesSummary = summarizeLanes(site)
	}
	return s
}

func summarizeLanes(site *planning.Site) *lanesSummary {
	s := &lanesSummary{Nodes: len(site.Nodes), Lanes: len(site.Lanes)}
	if levels := lanegraph.Levels(site.Nodes); len(levels) > 1 || len(levels) == 1 && levels[0] != "" {
		s.Levels = levels
	}
	at, counted := map[string]plane.Pose{}, map[[2]string]bool{}
	for _, n := range site.Nodes {
		at[n.Name] = plane.Pose{X: n.X, Y: n.Y}
	}
	for _, lane := range site.Lanes {
		if lane.OneWay {
			s.OneWay++
		}
		if pair := [2]string{min(lane.From, lane.To), max(lane.From, lane.To)}; !counted[pair] {
			counted[pair] = true
			s.Length += plane.Distance(at[lane.From], at[lane.To])
		}
	}
	s.Length = math.Round(100*s.Length) / 100
	return s
}

func (s *siteSummary) String() string {
	var text strings.Builder
	if s.gridSummary != nil {
		fmt.Fprintf(&text, "%d x %d cells of %v m, %d free", s.Columns, s.Rows, s.CellSize, s.Cells)
	} else {
		fmt.Fprintf(&text, "%d nodes, %d lanes (%d one-way), %.0f m long", s.Nodes, s.Lanes, s.OneWay, s.Length)
		if len(s.Levels) > 1 {
			fmt.Fprintf(&text, ", on %d levels", len(s.Levels))
		}
	}
	fmt.Fprintf(&text, "; stations %d, parking %d, robots %d", s.Stations, s.Parking, s.Robots)
	if len(s.Kinds) > 1 {
		fmt.Fprintf(&text, "; kinds %s", strings.Join(s.Kinds, ", "))
	}
	return text.String()
}
