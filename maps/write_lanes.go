package maps

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// optionalText returns ", key: text", or nothing for an empty text.
func optionalText(key, text string) string {
	if text == "" {
		return ""
	}
	return ", " + key + ": " + yamlText(text)
}

func optionalNumber(key string, x float64) string {
	if x == 0 {
		return ""
	}
	return ", " + key + ": " + decimal(x)
}

func optionalFlag(key string, set bool) string {
	if !set {
		return ""
	}
	return ", " + key + ": true"
}

// writeKinds lists the default kind only if the site's own keys do not say all about it.
func writeKinds(out *bytes.Buffer, site *planning.Site) {
	var entries []string
	for i, k := range site.Kinds {
		motion := optionalNumber("speed", k.Speed) + optionalNumber("turn_rate", k.TurnRate) + optionalNumber("acceleration", k.Acceleration)
		switch {
		case i > 0:
			entries = append(entries, fmt.Sprintf("name: %s, robot_radius: %s, tolerance: %s%s",
				yamlText(k.Name), decimal(k.RobotRadius), decimal(k.Tolerance), motion))
		case motion != "" || site.Grid != nil && len(site.Kinds) == 1:
			entries = append(entries, "name: "+model.DefaultKind+motion)
		}
	}
	writeList(out, "kinds", entries, func(entry string) string { return entry })
}

func nodeEntry(n model.Node) string {
	return "name: " + yamlText(n.Name) + ", x: " + decimal(n.X) + ", y: " + decimal(n.Y) + optionalText("level", n.Level) + optionalText("lift", n.Lift)
}

func laneEntry(l model.Lane) string {
	entry := "from: " + yamlText(l.From) + ", to: " + yamlText(l.To) + optionalFlag("one_way", l.OneWay) + optionalNumber("speed", l.Speed)
	if len(l.Kinds) > 0 {
		names := make([]string, len(l.Kinds))
		for i, name := range l.Kinds {
			names[i] = yamlText(name)
		}
		entry += ", kinds: [" + strings.Join(names, ", ") + "]"
	}
	return entry + optionalText("door", l.Door)
}

// addresses writes the places of a site.
type addresses struct {
	site  *planning.Site
	nodes map[planning.Point]model.Node
	// byName holds what a robot's "at" means by the name of a station or parking.
	byName  map[string]planning.Point
	parking map[planning.Point]string
}

func newAddresses(site *planning.Site) addresses {
	a := addresses{site, map[planning.Point]model.Node{}, map[string]planning.Point{}, map[planning.Point]string{}}
	for i, p := range lanegraph.Points(site.Nodes) {
		a.nodes[p] = site.Nodes[i]
	}
	for _, s := range site.Stations {
		a.byName[s.Name] = s.At
	}
	for _, p := range site.Parking {
		a.byName[p.Name], a.parking[p.At] = p.At, p.Name
	}
	return a
}

// of returns a cell, or a node's name.
func (a addresses) of(p planning.Point) string {
	if a.site.Grid != nil {
		return cellText(p)
	}
	if node, ok := a.nodes[p]; ok {
		return yamlText(node.Name)
	}
	return a.position(p)
}

func (a addresses) position(p planning.Point) string {
	x, y := a.site.Centre(p)
	return "[" + decimal(x) + "m, " + decimal(y) + "m]" + optionalText("level", a.nodes[p].Level)
}

// start gives a robot's parking by name where it can, so that moving the one moves the other.
func (a addresses) start(p planning.Point) string {
	if name := a.parking[p]; name != "" && (a.site.Grid == nil || name != CellName(p)) {
		return yamlText(name)
	}
	if other, taken := a.byName[a.nodes[p].Name]; taken && other != p && a.site.Grid == nil {
		return a.position(p)
	}
	return a.of(p)
}
