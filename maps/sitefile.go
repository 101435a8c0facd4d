package maps

import (
	"strconv"
	"strings"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/textfile"
)

const (
	versionKey = "tokenfleet_site"
	version    = 2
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
	top := root.Fields(versionKey, "source", "cell_size", "origin", "robot_radius", "tolerance", "kinds",
		"grid", "one_way", "blocked_moves", "nodes", "lanes", "stations", "parking", "robots", "draw")
	declared, _ := top.Need(versionKey).Int(1, version)
	b.Source = top.Get("source").Text()
	draw := top.Get("draw").Fields("tasks", "rate", "delays")
	b.Draw = readDraw(draw.Get("tasks"), draw.Get("rate"), draw.Get("delays"))

	hasGrid := top.Get("grid").Given()
	hasLanes := top.Get("nodes").Given() || top.Get("lanes").Given() && !hasGrid
	if declared == version && !hasGrid && !hasLanes {
		root.Problemf(`a site file needs "nodes" and "lanes", or else "grid"`)
		return
	}
	b.readFleet(top, hasLanes)
	b.lines.floor = top.Get("kinds").Line()
	if !hasLanes {
		refuse(top, `a site with "grid"`, "lanes")
		b.readPlaces(top, b.readGrid(top))
		return
	}
	b.lines.floor = top.Get("lanes").Line()
	if declared == 1 {
		top.Get(versionKey).Problemf(`a site with nodes and lanes is of version 2; write "%s: 2"`, versionKey)
	}
	refuse(top, `a site with "nodes"`, "grid", "cell_size", "origin", "one_way", "blocked_moves")
	if lanes := b.readNetwork(top); lanes != nil {
		b.readPlaces(top, lanes)
		lanes.complete(top.Get("nodes"))
	}
}

// refuse notes a problem for each of the keys that is given.
func refuse(top textfile.Fields, site string, keys ...string) {
	for _, key := range keys {
		if v := top.Get(key); v.Given() {
			v.Problemf("%s cannot have %q: a site has either a grid, or nodes and lanes; remove it", site, key)
		}
	}
}
