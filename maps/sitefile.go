package maps

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/textfile"
	"github.com/tokenfleet/tokenfleet/planning"
)

const (
	versionKey = "tokenfleet_site"
	version    = 1
	maxDwell   = 24 * time.Hour
)

// readSite reads the project's own format, which docs/sites.md describes.
func (b *builder) readSite(root textfile.Value) {
	for _, entry := range root.Entries() {
		// A newer file's other problems would only mislead.
		if n, err := strconv.Atoi(entry.Scalar()); strings.EqualFold(entry.Name(), versionKey) && err == nil && n > version {
			entry.Problemf("this is a site file of version %d, and this tokenfleet reads up to version %d; upgrade tokenfleet", n, version)
			return
		}
	}
	top := root.Fields(versionKey, "source", "cell_size", "origin", "robot_radius", "tolerance",
		"grid", "one_way", "blocked_moves", "stations", "parking", "robots", "draw")
	top.Need(versionKey).Int(1, version)
	b.Source = top.Get("source").Text()
	b.readScale(top)
	b.readDrawing(top.Need("grid"))
	b.readOneWay(top.Get("one_way"))
	b.readBlockedMoves(top.Get("blocked_moves"))
	for _, v := range top.Get("stations").List("a station") {
		b.readStation(v)
	}
	b.readRobots(top.Get("robots"), b.readParking(top.Get("parking")))
	draw := top.Get("draw").Fields("tasks", "rate", "delays")
	b.Draw = readDraw(draw.Get("tasks"), draw.Get("rate"), draw.Get("delays"))
}

func (b *builder) readScale(top textfile.Fields) {
	if size, ok := top.Need("cell_size").Float(minCellSize, maxCellSize); ok {
		b.Site.CellSize, b.scaled = size, true
	}
	if origin := top.Get("origin"); origin.Given() {
		x, y, ok := pair(origin, "x and y in metres, such as [-2.5, 0]")
		var xOK, yOK bool
		b.Site.OriginX, xOK = x.Float(-maxMetres, maxMetres)
		b.Site.OriginY, yOK = y.Float(-maxMetres, maxMetres)
		b.scaled = b.scaled && ok && xOK && yOK
	}
	radius, tolerance := top.Get("robot_radius"), top.Get("tolerance")
	b.lines.radius, b.lines.cellSize = radius.Line(), top.Get("cell_size").Line()
	b.RobotRadius, _ = radius.Float(0.001, 100)
	b.Tolerance, _ = tolerance.Float(0, 100)
	if tolerance.Given() && !radius.Given() {
		tolerance.Problemf("tolerance means nothing without robot_radius; give both or neither")
	}
	if problem, found := errors.AsType[Problem](b.Fits(b.RobotRadius, b.Tolerance)); found && b.scaled {
		b.problems = append(b.problems, problem)
	}
}

const wantPlace = "a cell, such as [12, 7], or a position in the map frame, such as [3.5m, -2m]"

// place reads [12, 7] or [3.5m, -2m]. It also returns how far the position is from its cell's centre.
func (b *builder) place(v textfile.Value) (p planning.Point, offCentre float64, ok bool) {
	if !v.Given() {
		return p, 0, false
	}
	xv, yv, ok := pair(v, wantPlace)
	if !ok {
		return p, 0, false
	}
	x, xMetres, xOK := coordinate(xv.Scalar())
	y, yMetres, yOK := coordinate(yv.Scalar())
	switch {
	case !xOK || !yOK || xMetres != yMetres:
		v.Problemf("%s is [%.20s, %.20s]; it must be %s", v.Name(), plainText(xv), plainText(yv), wantPlace)
		return p, 0, false
	case !xMetres:
		return planning.Point{X: int(x), Y: int(y)}, 0, true
	}
	p = b.Site.Locate(x, y)
	centreX, centreY := b.Site.Centre(p)
	return p, math.Hypot(x-centreX, y-centreY), b.scaled
}

func plainText(v textfile.Value) string { return strings.Trim(textfile.Quote(v.Scalar()), `"`) }

func coordinate(text string) (x float64, metres, ok bool) {
	text, metres = strings.CutSuffix(strings.ToLower(text), "m")
	x, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	return x, metres, err == nil && math.Abs(x) <= maxMetres && (metres || x == math.Trunc(x))
}

// spot reads the place of something that a robot stops at, and warns if that is not where the robot will stop.
func (b *builder) spot(v textfile.Value, kind string) (planning.Point, bool) {
	const noticeable = 0.05 // metres
	p, offCentre, ok := b.place(v)
	if ok && offCentre > noticeable && b.Site.Grid != nil && b.Site.Grid.Free(p) && len(b.Warnings) < maxProblems {
		x, y := b.Site.Centre(p)
		b.Warnings = append(b.Warnings, Problem{b.Name, v.Line(), fmt.Sprintf(
			"this %s is taken to be at [%.3fm, %.3fm], the centre of cell %v, %.2f m from the position given",
			kind, x, y, p, offCentre), []planning.Point{p}})
	}
	return p, ok
}

var cellLike = regexp.MustCompile(`^-?\d+ *, *-?\d+$`)

// endpoint reads the name and cell of a station or parking, and reports whether both are good.
func (b *builder) endpoint(fields textfile.Fields, kind string) (string, planning.Point, bool) {
	at, nameValue := fields.Need("at"), fields.Get("name")
	p, ok := b.spot(at, kind)
	if !nameValue.Given() {
		return CellName(p), p, ok && b.claim(b.lines.endpoints, at, p, kind)
	}
	name := strings.TrimSpace(nameValue.Text())
	named := b.named(nameValue, kind, name)
	if ok && cellLike.MatchString(name) && name != CellName(p) {
		nameValue.Problemf("%s %s is at %v, and its name reads as another cell; rename it", kind, textfile.Quote(name), p)
		named = false
	}
	return name, p, ok && b.claim(b.lines.endpoints, at, p, kind+" "+textfile.Quote(name)) && named
}

func (b *builder) readStation(v textfile.Value) {
	fields := v.Fields("name", "at", "use", "dwell", "confirm")
	use := fields.Get("use").OneOf("pickup", "delivery", "both", "none")
	dwell, _ := fields.Get("dwell").Float(0, maxDwell.Seconds())
	station := planning.Station{
		Pickup: use != "delivery" && use != "none", Delivery: use != "pickup" && use != "none",
		Dwell: time.Duration(math.Round(dwell * float64(time.Second))), Confirm: fields.Get("confirm").Bool(),
	}
	var ok bool
	if station.Name, station.At, ok = b.endpoint(fields, "station"); ok {
		b.Site.Stations = append(b.Site.Stations, station)
	}
}

// readParking returns the cell of each name.
func (b *builder) readParking(list textfile.Value) map[string]planning.Point {
	b.lines.parking = list.Line()
	cells := map[string]planning.Point{}
	for _, v := range list.List("parking") {
		b.listedParking++
		if name, p, ok := b.endpoint(v.Fields("name", "at"), "parking"); ok {
			b.Site.Parking = append(b.Site.Parking, planning.Parking{Name: name, At: p})
			cells[name] = p
		}
	}
	return cells
}

func (b *builder) readRobots(list textfile.Value, parking map[string]planning.Point) {
	for _, v := range list.List("a robot") {
		fields := v.Fields("name", "at", "yaw")
		at := fields.Need("at")
		start, ok := parking[at.Scalar()]
		if _, declared := b.names[[2]string{"parking", at.Scalar()}]; at.IsList() || at.IsMap() {
			start, ok = b.spot(at, "robot's start")
		} else if !ok && !declared && at.Given() && b.Site.Grid != nil {
			at.Want("the name of a parking, or " + wantPlace)
		}
		yaw, _ := fields.Get("yaw").Float(-6.3, 6.3) // so that degrees are noticed
		b.addRobot(fields.Need("name"), at, start, ok, yaw)
	}
}
