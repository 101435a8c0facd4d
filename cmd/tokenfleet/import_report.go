package main

import (
	"fmt"
	"io"
	"math"

	"github.com/tokenfleet/tokenfleet/internal/sites/importer"
	"github.com/tokenfleet/tokenfleet/internal/sites/occupancy"
)

type importReport struct {
	Site   string          `json:"site"`
	Format importer.Format `json:"format"`
	Width  int             `json:"width,omitempty"` // pixels
	Height int             `json:"height,omitempty"`
	*occupancy.Counts
	*siteSummary
	Reach    float64      `json:"reach,omitempty"`
	Detour   float64      `json:"detour,omitempty"`
	CutOff   []cutOffArea `json:"cut_off,omitempty"`
	Advice   string       `json:"advice,omitempty"`
	Kept     int          `json:"kept,omitempty"`
	Backup   string       `json:"backup,omitempty"`
	Warnings []string     `json:"warnings"`

	needs float64 // the width of robot and tolerance
}

type cutOffArea struct {
	Area  float64     `json:"area"`
	At    [2]float64  `json:"at"`
	Gap   float64     `json:"gap"`
	GapAt *[2]float64 `json:"gap_at,omitempty"`
}

func newImportReport(result *importer.Result, output string) importReport {
	round := func(x float64) float64 { return math.Round(1000*x) / 1000 }
	s := result.Scenario
	report := importReport{
		Site: output, Format: result.Format, siteSummary: summarizeSite(s.Site), Reach: round(result.Reach), Detour: round(result.Detour),
		Advice: result.Advice, Kept: result.Kept, Backup: result.Backup, Warnings: append([]string{}, result.Warnings...),
		needs: 2 * (s.RobotRadius + s.Tolerance),
	}
	if m := result.Map; m != nil {
		report.Width, report.Height, report.Counts = m.Width, m.Height, new(m.Count())
	}
	for _, c := range result.CutOff {
		area := cutOffArea{Area: round(c.SquareMetres), At: [2]float64{round(c.Middle.X), round(c.Middle.Y)}, Gap: round(c.Gap)}
		if c.Gap > 0 {
			area.GapAt = &[2]float64{round(c.GapAt.X), round(c.GapAt.Y)}
		}
		report.CutOff = append(report.CutOff, area)
	}
	return report
}

func (r importReport) print(w io.Writer) {
	if r.Counts == nil {
		fmt.Fprintf(w, "format: %s\n", r.Format)
	} else {
		r.printFloor(w)
	}
	if r.Kept > 0 {
		fmt.Fprintf(w, "kept %d stations, parking and robots\n", r.Kept)
	}
	if r.Backup != "" {
		fmt.Fprintf(w, "the floor was drawn anew; your earlier file, with any other edits, is now %s\n", r.Backup)
	}
	fmt.Fprintf(w, "%s: %v\n", r.Site, r.siteSummary)
	if r.Advice != "" {
		fmt.Fprintln(w, "advice:", r.Advice)
	}
	if r.Robots == 0 || r.Stations == 0 {
		fmt.Fprintln(w, "next: add stations, parking and robots to it, or have them proposed with --robots N --stations M")
	} else {
		fmt.Fprintf(w, "next: tokenfleet check %s --output site.png\n", r.Site)
	}
}

func (r importReport) printFloor(w io.Writer) {
	const mostListed = 30
	partial := ""
	if r.Partial > 0 {
		partial = fmt.Sprintf(", %d partly occupied", r.Partial)
	}
	fmt.Fprintf(w, "map: %d x %d pixels: %d free, %d occupied, %d unknown%s\n", r.Width, r.Height, r.Free, r.Occupied, r.Unknown, partial)
	if r.gridSummary != nil {
		fmt.Fprintf(w, "the grid serves %.0f%% of the floor that the robot fits on\n", 100*r.Reach)
	} else {
		fmt.Fprintf(w, "the lanes serve %.0f%% of the floor that the robot can drive to, with a detour of about %.0f%%\n", 100*r.Reach, 100*(r.Detour-1))
	}
	if len(r.CutOff) > 0 {
		fmt.Fprintf(w, "cut off, for a robot that needs gaps of more than %.2f m (--picture shows where):\n", r.needs)
	}
	for i, c := range r.CutOff[:min(mostListed, len(r.CutOff))] {
		why := "with no gap to it"
		if c.GapAt != nil {
			why = fmt.Sprintf("behind a gap of %.2f m at (%.2f, %.2f)", c.Gap, c.GapAt[0], c.GapAt[1])
		}
		fmt.Fprintf(w, "  %d. %.1f m2 round (%.2f, %.2f), %s\n", i+1, c.Area, c.At[0], c.At[1], why)
	}
	if more := len(r.CutOff) - mostListed; more > 0 {
		fmt.Fprintf(w, "  and %d smaller areas; --json and --picture show all\n", more)
	}
}
