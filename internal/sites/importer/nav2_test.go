package importer

import (
	"fmt"
	"image"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// bothLayouts runs a test for a grid and for lanes.
func bothLayouts(t *testing.T, test func(t *testing.T, o Options)) {
	for name, lanes := range map[string]bool{"grid": false, "lanes": true} {
		o := robot
		o.Lanes = lanes
		t.Run(name, func(t *testing.T) { test(t, o) })
	}
}

// extent returns the least and the greatest x of a site's nodes or free cells.
func extent(site *planning.Site) (left, right float64) {
	var xs []float64
	for _, n := range site.Nodes {
		xs = append(xs, n.X)
	}
	for c := 0; site.Grid != nil && c < site.Grid.Size(); c++ {
		if p := site.Grid.Point(planning.Cell(c)); site.Grid.Free(p) {
			x, _ := site.Centre(p)
			xs = append(xs, x)
		}
	}
	return slices.Min(xs), slices.Max(xs)
}

func contentOf(t testing.TB, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func edit(t *testing.T, path, old, with string) {
	t.Helper()
	text := contentOf(t, path)
	if !strings.Contains(text, old) {
		t.Fatalf("no %q in\n%s", old, text)
	}
	write(t, path, strings.Replace(text, old, with, 1))
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if !strings.Contains(fmt.Sprint(err), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

// twoRooms are from x = -1.75 to 7, and from 7.1 to 12.75. The door between them is 0.6 m wide.
func twoRooms(t *testing.T) string {
	return nav2Map(t, 254, image.Rect(5, 5, 180, 95), image.Rect(182, 5, 295, 95), image.Rect(180, 40, 182, 52))
}

func TestTheStartChoosesTheFloorAndTheRestIsReported(t *testing.T) {
	bothLayouts(t, func(t *testing.T, o Options) {
		path := twoRooms(t)
		r := mustImport(t, path, o)
		if _, right := extent(r.Scenario.Site); right > 7 || len(r.CutOff) != 1 || math.Abs(r.CutOff[0].Gap-0.6) > 1e-6 || r.CutOff[0].Middle.X < 7 {
			t.Errorf("the site reaches x = %v, and %+v is cut off", right, r.CutOff)
		}
		o.Start = &plane.Pose{X: 12.6, Y: 1} // too near the wall to stand there
		if left, _ := extent(mustImport(t, path, o).Scenario.Site); left < 7 {
			t.Errorf("with a start, the site reaches x = %v", left)
		}
		for want, start := range map[string]plane.Pose{"is outside the map": {X: 40}, "is on an obstacle": {X: 7.05, Y: 3}} {
			o.Start = &start
			_, err := Import(path, o)
			wantError(t, err, want)
		}
	})
}

func TestFloorAlongTheImagesEdgeIsTakenToBeOutdoors(t *testing.T) {
	bothLayouts(t, func(t *testing.T, o Options) {
		page := []image.Rectangle{image.Rect(0, 0, 100, 100), image.Rect(200, 0, 300, 100), image.Rect(0, 0, 300, 22), image.Rect(0, 78, 300, 100)}
		path := nav2Map(t, 254, append(page, image.Rect(102, 24, 198, 76))...)
		r := mustImport(t, path, o)
		if left, right := extent(r.Scenario.Site); left < 3 || right > 8 || !strings.Contains(fmt.Sprint(r.Warnings), "taken to be outdoors") {
			t.Errorf("the site is from x = %v to %v, with %q", left, right, r.Warnings)
		}
		o.Start = &plane.Pose{}
		if r = mustImport(t, path, o); !strings.Contains(fmt.Sprint(r.Warnings), "the chosen floor runs along") {
			t.Errorf("got %q", r.Warnings)
		}
	})
}

func TestKeepoutZonesAreObstacles(t *testing.T) {
	bothLayouts(t, func(t *testing.T, o Options) {
		path, dir := nav2Map(t, 254, image.Rect(5, 5, 295, 95)), t.TempDir()
		write(t, filepath.Join(dir, "mask.pgm"), "P2 3 1 255 255 255 0\n") // from x = 8.02 on
		o.Keepout = write(t, filepath.Join(dir, "mask.yaml"),
			"image: mask.pgm\nresolution: 6\norigin: [-3.98, -1, 0]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.25\n")
		o.Earlier = filepath.Join(dir, "site.yaml")
		if _, right := extent(importAgain(t, path, o).Scenario.Site); right > 8.02-o.clearance() || right < 6 {
			t.Errorf("the site reaches x = %v", right)
		}
		o.Keepout = ""
		_, err := Import(path, o)
		wantError(t, err, "its keepout zones, unless you give --keepout again")
	})
}

func TestAWrongNegateIsNamed(t *testing.T) {
	bothLayouts(t, func(t *testing.T, o Options) {
		// The black block is large enough for a robot.
		path := nav2Map(t, 254, image.Rect(2, 2, 260, 98), image.Rect(2, 40, 298, 98))
		edit(t, path, "negate: 0", "negate: 1")
		_, err := Import(path, o)
		wantError(t, err, "negate is 1, so only black pixels are floor")

		// This image is of white walls round a black floor.
		path = nav2Map(t, 254, image.Rect(0, 0, 300, 3), image.Rect(0, 97, 300, 100), image.Rect(0, 0, 3, 100), image.Rect(270, 0, 300, 100))
		_, err = Import(path, o)
		wantError(t, err, "with negate: 1 it would have")
	})
}

func TestAGridRecommendsLanesOnlyWhereTheyDoBetter(t *testing.T) {
	if r := mustImport(t, "../../../maps/sample/workshop.yaml", robot); !strings.Contains(r.Advice, "add --lanes") {
		t.Errorf("a slanted building: %q", r.Advice)
	}
	if r := mustImport(t, twoRooms(t), robot); r.Advice != "" {
		t.Errorf("a square room: %q", r.Advice)
	}
}

func TestProposalsOnLanesAreWellFormedOrRefused(t *testing.T) {
	o := robot
	o.Lanes, o.ToleranceGiven, o.Robots, o.Stations = true, true, 5, 6
	for _, width := range []int{40, 52, 90} { // the narrow ones have room only if lanes give way
		s := mustImport(t, nav2Map(t, 254, image.Rect(5, 5, 295, 5+width)), o).Scenario
		if site := s.Site; len(site.Robots) != 5 || len(site.Stations) != 6 || site.Validate() != nil || len(site.Flaws()) > 0 {
			t.Errorf("%v %v in\n%s", site.Validate(), site.Flaws(), s.Marshal())
		}
	}
	_, err := Import(nav2Map(t, 254, image.Rect(5, 5, 295, 26)), o)
	wantError(t, err, "lower --stations or --robots")
}

// importAgain imports and saves as the command does.
func importAgain(t *testing.T, source string, o Options) *Result {
	t.Helper()
	r := mustImport(t, source, o)
	if err := r.Save(source, o.Earlier, o.Force); err != nil {
		t.Fatal(err)
	}
	return r
}

func mustLoad(t *testing.T, path string) *maps.Scenario {
	t.Helper()
	s, problems := maps.Check(path, 0)
	if len(problems) > 0 {
		t.Fatalf("%v in\n%s", problems, contentOf(t, path))
	}
	return s
}

// proposed imports a hall from x = -1.75 to 12.75 and y = -0.75 to 3.75, with two robots and two stations.
func proposed(t *testing.T, o *Options) (source string) {
	source = nav2Map(t, 254, image.Rect(5, 5, 295, 95))
	o.Earlier, o.Robots, o.Stations = filepath.Join(t.TempDir(), "site.yaml"), 2, 2
	importAgain(t, source, *o)
	return source
}

func TestImportingAgainKeepsPlacesAtTheirExactPoses(t *testing.T) {
	bothLayouts(t, func(t *testing.T, o Options) {
		source := proposed(t, &o)
		edit(t, o.Earlier, "stations:\n", `kinds: [{name: tugger, robot_radius: 0.3, speed: 0.4}]
stations:
  # On a grid, these two share a cell or lie in the wall.
  - &port {name: conveyor, at: [12.2801m, 1.2m], yaw: 0, dwell: 2s, confirm: true}  # east
  - {<<: *port, name: port2, at: [12.28m, 1.8m], use: pickup}
`)
		edit(t, o.Earlier, "name: robot2", "name: amr, kind: tugger")
		write(t, o.Earlier, strings.Replace(contentOf(t, o.Earlier), "site: 1", "site: 2", 1))
		before := contentOf(t, o.Earlier)

		o.Lanes, o.Robots, o.RobotRadius = true, 3, 0
		r := importAgain(t, source, o)
		s := mustLoad(t, o.Earlier)
		conveyor, port := s.Site.Stations[0], s.Site.Stations[1]
		x, y := s.Position(conveyor.At)
		if x != 12.2801 || y != 1.2 || !conveyor.Face || conveyor.Dwell.Seconds() != 2 || !port.Confirm || port.Delivery || len(s.Site.Stations) != 4 {
			t.Errorf("got %+v at %v, %v", s.Site.Stations, x, y)
		}
		if names := placeNames(s.Site)[2]; !slices.Equal(names, []string{"robot1", "amr", "robot2"}) || s.Site.Robots[1].Kind != "tugger" ||
			s.Site.Kinds[1].Speed != 0.4 || s.RobotRadius != 0.3 || len(s.Warnings) > 0 {
			t.Errorf("got %+v, %+v and %v", s.Site.Robots, s.Site.Kinds, s.Warnings)
		}
		if text := contentOf(t, o.Earlier); !strings.Contains(text, "lie in the wall.\n  - {name: conveyor") || !strings.Contains(text, "}  # east") {
			t.Errorf("the comments are lost in\n%s", text)
		}
		if contentOf(t, r.Backup) != before {
			t.Error("the backup is not the earlier file")
		}
		importAgain(t, source, o)
		if r = importAgain(t, source, o); r.Backup != "" {
			t.Error("importing again and again goes on changing the site")
		}
	})
}

func TestAGridKeepsPlacesAndRefusesToLoseItsDrawing(t *testing.T) {
	o := robot
	source := proposed(t, &o)
	edit(t, o.Earlier, "stations:\n", "stations:\n  - {name: dock, at: [5.1m, 1.5m], dwell: 3}\n")
	if importAgain(t, source, o); !strings.Contains(contentOf(t, o.Earlier), "{name: dock, at: [5.1m, 1.5m], dwell: 3}") {
		t.Errorf("got\n%s", contentOf(t, o.Earlier))
	}
	edit(t, o.Earlier, "\nstations:", "one_way: [{from: [2, 2], to: [4, 2]}]\nstations:")
	_, err := Import(source, o)
	wantError(t, err, "any edits of its grid")
	o.Lanes = true
	_, err = Import(source, o)
	wantError(t, err, "the one-way aisles of its grid")
}

func TestPlacesThatWereOnlyProposedAreProposedAgain(t *testing.T) {
	bothLayouts(t, func(t *testing.T, o Options) {
		source := proposed(t, &o)
		o.Robots = 1
		if r := importAgain(t, source, o); len(r.Scenario.Site.Robots) != 1 || r.Backup != "" {
			t.Errorf("got %v, and the backup %q", r.Scenario.Site.Robots, r.Backup)
		}
		o.Robots, o.Stations = 0, 0
		if r := importAgain(t, source, o); r.Kept != 4 {
			t.Errorf("without a new proposal, %d places are kept", r.Kept)
		}
	})
}

func TestNothingIsLostUnlessForced(t *testing.T) {
	for want, added := range map[string]string{
		`station "wall", since [12.70m, 1.00m] is too near an obstacle`: "{name: wall, at: [12.7m, 1m]}",
		`unknown key "dwel"`: "{name: typo, at: [5m, 1m], dwel: 1}",
	} {
		o := robot
		o.Lanes = true
		source := proposed(t, &o)
		edit(t, o.Earlier, "stations:\n", "stations:\n  - "+added+"\n")
		_, err := Import(source, o)
		wantError(t, err, want)
		o.Force = true
		if r := importAgain(t, source, o); len(r.Warnings) != 1 || !strings.Contains(contentOf(t, r.Backup), added) {
			t.Errorf("got %q", r.Warnings)
		}
	}
}

func TestLanesKeepTheirRulesAndAdmitOnlyKindsThatFit(t *testing.T) {
	o := robot
	o.Lanes, o.Earlier = true, filepath.Join(t.TempDir(), "site.yaml")
	source := nav2Map(t, 254, image.Rect(5, 5, 150, 95), image.Rect(150, 40, 295, 64))
	s := importAgain(t, source, o).Scenario
	first := &s.Site.Lanes[0]
	first.From, first.To, first.OneWay, first.Speed = first.To, first.From, true, 0.3
	s.Site.Kinds = append(s.Site.Kinds, model.Kind{Name: "wide", RobotRadius: 0.6, Tolerance: 0.1})
	write(t, o.Earlier, string(s.Marshal()))
	importAgain(t, source, o)
	site := importAgain(t, source, o).Scenario.Site
	if got := site.Lanes[0]; got.From != first.From || !got.OneWay || got.Speed != 0.3 {
		t.Errorf("got %+v, want %+v", got, *first)
	}
	at := nodePoses(site)
	for _, lane := range site.Lanes {
		if inAisle := max(at[lane.From].X, at[lane.To].X) > 5.5; inAisle != slices.Equal(lane.Kinds, []string{"default"}) {
			t.Errorf("%+v, from %v to %v", lane, at[lane.From], at[lane.To])
		}
	}
	edit(t, o.Earlier, "\nlanes:\n", "  - {name: far, x: 2.2, y: -0.2}\n\nlanes:\n  - {from: n1, to: far, door: gate}\n")
	_, err := Import(source, o)
	wantError(t, err, `the lane from "n1" to "far", since no new lane lies there`)
}

func FuzzEarlierSite(f *testing.F) {
	f.Add("tokenfleet_site: 1\ncell_size: 1\ngrid: |\n  ...\nstations:\n  - {at: [0, 0]} # a\n  - {name: b, at: [1.2m, 9m]}\nrobots: [{name: r, at: b}]\n")
	f.Add(contentOf(f, "../../../maps/testdata/site-v2.yaml"))
	path := filepath.Join(f.TempDir(), "site.yaml")
	f.Fuzz(func(t *testing.T, text string) {
		e := &earlier{path: write(t, path, text), data: []byte(text)}
		if e.parse() != nil {
			return
		}
		if _, err := maps.Parse("kept", e.annotate(e.Marshal(), e.Site), 0); err != nil {
			t.Fatal(err)
		}
	})
}
