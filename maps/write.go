package maps

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tokenfleet/tokenfleet/planning"
)

// Marshal returns the scenario as a site file, from which Parse gives back an equal Site.
// Only Site must be set. Fixed tasks and delays have no place in a site file, and are left out.
// The file is of version 1 if the site needs nothing of version 2.
func (s *Scenario) Marshal() []byte {
	var out bytes.Buffer
	site := s.Site
	fmt.Fprintf(&out, "%s: %d\n", versionKey, leastVersion(site))
	if s.Source != "" {
		fmt.Fprintf(&out, "source: %s\n", yamlText(s.Source))
	}
	if site.Grid != nil {
		fmt.Fprintf(&out, "cell_size: %s  # metres\n", decimal(site.CellSize))
		fmt.Fprintf(&out, "origin: [%s, %s]  # the lower left corner of the grid in the map frame\n", decimal(site.OriginX), decimal(site.OriginY))
	}
	if radius, tolerance := s.defaultSize(); radius > 0 {
		fmt.Fprintf(&out, "robot_radius: %s\ntolerance: %s\n", decimal(radius), decimal(tolerance))
	}
	writeKinds(&out, site)
	if site.Grid != nil {
		writeDrawing(&out, site.Grid)
		writeList(&out, "one_way", stretches(site.Grid, true), stretch.String)
		writeList(&out, "blocked_moves", stretches(site.Grid, false), stretch.String)
	}
	writeList(&out, "nodes", site.Nodes, nodeEntry)
	writeList(&out, "lanes", site.Lanes, laneEntry)
	places := newAddresses(site)
	writeList(&out, "stations", site.Stations, places.stationEntry)
	writeList(&out, "parking", site.Parking, places.parkingEntry)
	writeList(&out, "robots", site.Robots, places.robotEntry)
	writeDraw(&out, s.Draw)
	return out.Bytes()
}

func leastVersion(site *planning.Site) int {
	if site.Grid == nil || len(site.Kinds) > 0 ||
		slices.ContainsFunc(site.Stations, func(s planning.Station) bool { return s.Face || s.Charger }) ||
		slices.ContainsFunc(site.Parking, func(p planning.Parking) bool { return p.Face || p.Charger }) {
		return 2
	}
	return 1
}

func decimal(x float64) string {
	if x == 0 {
		return "0" // not "-0"
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

func cellText(p planning.Point) string { return fmt.Sprintf("[%d, %d]", p.X, p.Y) }

var bareWord = regexp.MustCompile(`^(?:[A-Za-z_/]|\.\./)[A-Za-z0-9_./-]*$`)

// yamlText quotes what any YAML reader might take for something other than text. Go's escapes are YAML's too.
func yamlText(text string) string {
	reserved := []string{"null", "true", "false", "yes", "no", "on", "off", "y", "n"}
	if bareWord.MatchString(text) && !slices.Contains(reserved, strings.ToLower(text)) {
		return text
	}
	return strconv.Quote(text)
}

func writeDrawing(out *bytes.Buffer, g *planning.Grid) {
	fmt.Fprintf(out, "\n# . floor   # obstacle   > < ^ v one-way.   Cell [0, 0] is at the lower left, and [%d, %d] at the upper right.\n",
		g.Width()-1, g.Height()-1)
	out.WriteString("grid: |\n")
	for y := g.Height() - 1; y >= 0; y-- {
		out.WriteString("  ")
		for x := range g.Width() {
			if g.Free(planning.Point{X: x, Y: y}) {
				out.WriteByte(floorMark)
			} else {
				out.WriteByte(obstacleMark)
			}
		}
		out.WriteByte('\n')
	}
}

func writeList[T any](out *bytes.Buffer, key string, items []T, entry func(T) string) {
	if len(items) > 0 {
		fmt.Fprintf(out, "\n%s:\n", key)
	}
	for _, item := range items {
		fmt.Fprintf(out, "  - {%s}\n", entry(item))
	}
}

type stretch struct{ from, to planning.Point }

func (s stretch) String() string { return "from: " + cellText(s.from) + ", to: " + cellText(s.to) }

// stretches returns the longest straight runs of moves between free cells that are one-way, or else shut both ways.
func stretches(g *planning.Grid, oneWay bool) []stretch {
	matches := func(p planning.Point, d planning.Direction) bool {
		next := p.Step(d)
		return g.Free(p) && g.Free(next) && !g.Allows(next, d.Opposite()) && g.Allows(p, d) == oneWay && (oneWay || d <= planning.North)
	}
	var found []stretch
	for c := range g.Size() {
		from := g.Point(planning.Cell(c))
		for d := planning.East; d <= planning.South; d++ {
			if !matches(from, d) || matches(from.Step(d.Opposite()), d) {
				continue
			}
			to := from
			for matches(to, d) {
				to = to.Step(d)
			}
			found = append(found, stretch{from, to})
		}
	}
	return found
}

func (a addresses) endpointEntry(name string, at planning.Point, face bool, yaw float64) string {
	entry := "at: " + a.of(at)
	if name != "" && (a.site.Grid == nil || name != CellName(at)) {
		entry = "name: " + yamlText(name) + ", " + entry
	}
	if face {
		entry += ", yaw: " + decimal(withinATurn(yaw))
	}
	return entry
}

// withinATurn returns the same heading in a form that a site file may hold.
func withinATurn(yaw float64) float64 { return math.Mod(yaw, 2*math.Pi) }

func (a addresses) stationEntry(s planning.Station) string {
	entry := a.endpointEntry(s.Name, s.At, s.Face, s.Yaw)
	switch {
	case s.Pickup && s.Delivery:
	case s.Pickup:
		entry += ", use: pickup"
	case s.Delivery:
		entry += ", use: delivery"
	default:
		entry += ", use: none"
	}
	return entry + optionalNumber("dwell", max(0, s.Dwell.Seconds())) + optionalFlag("confirm", s.Confirm) + optionalFlag("charger", s.Charger)
}

func (a addresses) parkingEntry(p planning.Parking) string {
	return a.endpointEntry(p.Name, p.At, p.Face, p.Yaw) + optionalFlag("charger", p.Charger)
}

func (a addresses) robotEntry(r planning.Robot) string {
	return "name: " + yamlText(r.Name) + ", at: " + a.start(r.Start) + optionalNumber("yaw", withinATurn(r.Yaw)) + optionalText("kind", r.Kind)
}

func writeDraw(out *bytes.Buffer, d Draw) {
	if d == (Draw{}) {
		return
	}
	rate := ""
	if d.Rate > 0 {
		rate = ", rate: " + decimal(d.Rate)
	}
	fmt.Fprintf(out, "\n# What a simulation draws unless told otherwise.\ndraw: {tasks: %d%s, delays: %d}\n", d.Tasks, rate, d.Delays)
}
