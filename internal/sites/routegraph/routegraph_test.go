package routegraph

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

var testRobot = model.Kind{Name: model.DefaultKind, RobotRadius: 0.3, Tolerance: 0.15}

// failer is what *testing.T and *rapid.T share.
type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

type imported struct {
	*planning.Site
	notes string
}

func convert(text string, index, robots, stations int) (imported, error) {
	g, err := Read("graph", []byte(text), index)
	if g == nil {
		return imported{}, err
	}
	site, notes, err := g.Site(Options{Robot: testRobot, Robots: robots, Stations: stations})
	return imported{site, strings.Join(notes, "\n")}, err
}

func mustConvert(t failer, text string, index, robots, stations int) imported {
	t.Helper()
	got, err := convert(text, index, robots, stations)
	if err != nil || got.Site == nil {
		t.Fatalf("no site: %v", err)
	}
	got.checkSaves(t)
	return got
}

// checkSaves sees that the site's file loads, without a warning about its lanes, as the same site.
func (s imported) checkSaves(t failer) {
	t.Helper()
	text := (&maps.Scenario{Site: s.Site, RobotRadius: testRobot.RobotRadius, Tolerance: testRobot.Tolerance}).Marshal()
	loaded, err := maps.Parse("site.yaml", text, 0)
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	if !reflect.DeepEqual(loaded.Site, s.Site) {
		t.Fatalf("saved\n%+v\nloaded\n%+v", s.Site, loaded.Site)
	}
	if i := slices.IndexFunc(loaded.Warnings, func(p maps.Problem) bool { return strings.Contains(p.Message, "repeats") }); i >= 0 {
		t.Fatalf("%v", loaded.Warnings[i])
	}
}

// String lists the site, one thing on each line.
func (s imported) String() string {
	var lines []string
	add := func(format string, args ...any) {
		lines = append(lines, strings.Join(strings.Fields(fmt.Sprintf(format, args...)), " "))
	}
	when := func(set bool, format string, args ...any) string {
		return map[bool]string{true: fmt.Sprintf(format, args...)}[set]
	}
	for _, n := range s.Nodes {
		add("node %s %v %v %s %s", n.Name, n.X, n.Y, n.Level, n.Lift)
	}
	for _, l := range s.Lanes {
		add("lane %s %s %s %s %s %s", l.From, map[bool]string{true: ">", false: "<>"}[l.OneWay], l.To, when(l.Speed > 0, "%v", l.Speed), strings.Join(l.Kinds, ","), l.Door)
	}
	at := func(p planning.Point) string {
		x, y := s.Centre(p)
		return fmt.Sprint(x, y)
	}
	for _, p := range s.Stations {
		add("station %s %s %s %s %s %s", p.Name, at(p.At), when(p.Pickup, "pickup"), when(p.Delivery, "delivery"), when(p.Charger, "charger"), when(p.Face, "%.2f", p.Yaw))
	}
	for _, p := range s.Parking {
		add("parking %s %s %s %s", p.Name, at(p.At), when(p.Charger, "charger"), when(p.Face, "%.2f", p.Yaw))
	}
	for _, r := range s.Robots {
		add("robot %s %s", r.Name, at(r.Start))
	}
	return strings.Join(lines, "\n")
}

func (s imported) want(t *testing.T, listing string, notes ...string) {
	t.Helper()
	if want := strings.ReplaceAll(strings.TrimSpace(listing), "\t", ""); s.String() != want {
		t.Errorf("got\n%v\nwant\n%s", s, want)
	}
	s.wantNotes(t, notes...)
}

func (s imported) wantNotes(t *testing.T, notes ...string) {
	t.Helper()
	for _, note := range notes {
		if !strings.Contains(s.notes, note) {
			t.Errorf("no note has %q:\n%s", note, s.notes)
		}
	}
}

// geoJSON writes a Nav2 graph. Each edge is one-way.
func geoJSON(nodes [][2]float64, edges [][2]int) string {
	var features []string
	for i, n := range nodes {
		features = append(features, fmt.Sprintf(`{"properties": {"id": %d}, "geometry": {"type": "Point", "coordinates": [%v, %v]}}`, i, n[0], n[1]))
	}
	for _, e := range edges {
		features = append(features, fmt.Sprintf(`{"properties": {"startid": %d, "endid": %d}, "geometry": {"type": "LineString"}}`, e[0], e[1]))
	}
	return "{\"features\": [\n" + strings.Join(features, ",\n") + "]}"
}

func TestOtherFilesAreLeftAlone(t *testing.T) {
	for _, text := range []string{
		"", "image: levels.pgm # lanes", `{"agents": [], "map": {}}`, "type octile\nheight 1\nwidth 1\nmap\n.",
		"tokenfleet_site: 2\nlevels: []\nlanes: []", "<<: {a: 1}",
	} {
		if g, err := Read("file", []byte(text), 0); g != nil || err != nil {
			t.Errorf("%q gives %v, %v", text, g, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	edit := func(text, old, with string) string {
		if !strings.Contains(text, old) {
			t.Fatalf("the sample has no %q", old)
		}
		return strings.Replace(text, old, with, 1)
	}
	pair := geoJSON([][2]float64{{0, 0}, {1, 0}}, [][2]int{{0, 1}})
	for want, text := range map[string]string{
		"graph:3: not valid JSON":                                    edit(pair, `[1, 0]`, `[1, 0,]`),
		`graph:4: endid is "7", but the file has no`:                 edit(pair, `"endid": 1`, `"endid": 7`),
		`graph:3: properties needs "id"`:                             edit(pair, `"id": 1`, `"nr": 1`),
		"graph:3: coordinates is a list of 1":                        edit(pair, `[1, 0]`, `[1]`),
		`graph:3: this node is in the frame "odom"`:                  edit(pair, `"id": 1`, `"id": 1, "frame": "odom"`),
		"must be within 1e+08 m":                                     edit(pair, `[1, 0]`, `[1e9, 0]`),
		"check that the file's units are right":                      edit(pair, `[1, 0]`, `[1e7, 0]`),
		"there would be no lane":                                     edit(pair, `[1, 0]`, `[0, 0]`),
		"Open-RMF's GeoJSON":                                         `{"features": [{"feature_type": "rmf_vertex"}]}`,
		"site editor":                                                `{"format_version": "0.1", "levels": {}}`,
		"nested more than 100":                                       `{"features": ` + strings.Repeat("[", 200) + strings.Repeat("]", 200) + "}",
		"limit of 400000 edges":                                      edit(lifArc, `"vehicleTypeId": "v"`, `"vehicleTypeIds": [`+strings.Repeat(`"v", `, maxSegments/5)+`"v"]`),
		"no openTCS plant model":                                     "<robot/>",
		"graph:2: not valid XML":                                     "<model>\n<point></model>",
		"limit of 2000000 values":                                    "<a " + strings.Repeat("b='' ", maxValues/2+1) + "/>",
		`the point name "A" is used twice`:                           edit(plantModel, `name="B"`, `name="A"`),
		`destinationPoint is "Z"`:                                    edit(plantModel, `destinationPoint="B"`, `destinationPoint="Z"`),
		`the nodeId "a" is used twice`:                               edit(lifOne, `"nodeId": "b"`, `"nodeId": "a"`),
		"graph:4: level \"ground\" is in pixels":                     edit(building, "measurements", "unused"),
		"uses vertex 9, but the level has 6":                         edit(building, "[0, 1, {bid", "[0, 9, {bid"),
		`"web_mercator" is not supported`:                            "coordinate_system: web_mercator\n" + building,
		"are outside the area":                                       "coordinate_system: wgs84\nparameters: {generate_crs: [1, 'EPSG:3414']}\n" + building,
		"graph 0 has no lanes; the building has the graphs 1, 3, so": strings.ReplaceAll(building, "graph_idx: [2, 0]", "graph_idx: [2, 3]"),
	} {
		if _, err := convert(text, 0, 0, 0); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestNamesFitASite(t *testing.T) {
	long := strings.Repeat("é", 200)
	got := mustConvert(t, `<model>
		<point name="`+long+`1" xPosition="0" yPosition="0"/><point name="`+long+`2" xPosition="2000" yPosition="0"/>
		<point name="a&#10;b: [" xPosition="4000" yPosition="0"/>
		<path sourcePoint="`+long+`1" destinationPoint="`+long+`2" maxVelocity="1000"/>
		<vehicle name="1 --- é"/><vehicle name="1"/></model>`, 0, 0, 0)
	if got.Nodes[1].Name != got.Nodes[0].Name+"_2" || got.Nodes[2].Name != "a b: [" || got.Robots[0].Name != "robot_1" || got.Robots[1].Name != "robot_1_2" {
		t.Errorf("got\n%v", got)
	}
}

func TestNotesAreGrouped(t *testing.T) {
	edges := [][2]int{{0, 1}}
	var nodes [][2]float64
	for i := range 50 {
		nodes, edges = append(nodes, [2]float64{float64(i), 0}), append(edges, [2]int{i, i})
	}
	mustConvert(t, geoJSON(nodes, edges), 0, 0, 0).wantNotes(t, `are left out (50: "0 to 0", "1 to 1", "2 to 2", "3 to 3", ...)`)
}

// Each reader either refuses a text, or gives a site whose file loads.
func fuzz(f *testing.F, samples ...string) {
	for _, text := range samples {
		f.Add(text, uint8(0))
		f.Add(text, uint8(14))
	}
	f.Fuzz(func(t *testing.T, text string, wanted uint8) {
		g, _ := Read("graph", []byte(strings.ToValidUTF8(text, "")), 0)
		if g == nil || slices.ContainsFunc(g.nodes, func(n node) bool { return max(n.at.X, -n.at.X, n.at.Y, -n.at.Y) > 200 }) {
			return // long lanes are only slow
		}
		if site, _, err := g.Site(Options{Robot: testRobot, Robots: int(wanted % 4), Stations: int(wanted / 4 % 8)}); err == nil {
			imported{Site: site}.checkSaves(t)
		}
	})
}

func FuzzNav2(f *testing.F)    { fuzz(f, nav2Graph) }
func FuzzRMF(f *testing.F)     { fuzz(f, building, navGraph, onEarth("EPSG:4548", 116.4, 39.9)) }
func FuzzLIF(f *testing.F)     { fuzz(f, lifOne, lifTwo, lifArc) }
func FuzzOpenTCS(f *testing.F) { fuzz(f, plantModel, oldPlantModel) }
