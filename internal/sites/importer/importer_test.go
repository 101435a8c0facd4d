package importer

import (
	"fmt"
	"image"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/tokenfleet/tokenfleet/internal/sites/occupancy"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/planning"
)

func write(t *testing.T, path, content string) string {
	t.Helper()
	if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func mustImport(tb testing.TB, path string, o Options) *Result {
	tb.Helper()
	r, err := Import(path, o)
	if err != nil {
		tb.Fatal(err)
	}
	return r
}

// nav2Map saves a map of 5 cm pixels that is black but for rectangles of one grey.
func nav2Map(t *testing.T, grey byte, floor ...image.Rectangle) string {
	t.Helper()
	const width, height = 300, 100
	pixels := make([]byte, width*height)
	for i := range pixels {
		if slices.ContainsFunc(floor, image.Pt(i%width, height-1-i/width).In) {
			pixels[i] = grey
		}
	}
	dir := t.TempDir()
	write(t, filepath.Join(dir, "m.pgm"), fmt.Sprintf("P5 %d %d 255\n%s", width, height, pixels))
	return write(t, filepath.Join(dir, "m.yaml"),
		"image: m.pgm\nresolution: 0.05\norigin: [-2, -1, 0]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.25\n")
}

var robot = Options{RobotRadius: 0.3, Tolerance: 0.15}

func TestTheGridShiftsIntoAnAisleThatJustFits(t *testing.T) {
	for bottom := 20; bottom < 38; bottom += 5 {
		hall, aisle := image.Rect(5, 5, 100, 95), image.Rect(100, bottom, 295, bottom+18)
		site := mustImport(t, nav2Map(t, 254, hall, aisle), robot).Scenario.Site
		y := float64(bottom+9)*0.05 - 1
		if _, centre := site.Centre(site.Locate(11, y)); !site.Grid.Free(site.Locate(11, y)) || math.Abs(centre-y) > 1e-6 {
			t.Errorf("the aisle at y = %.2f has no lane down its middle", y)
		}
		aisle.Max.Y--
		if site = mustImport(t, nav2Map(t, 254, hall, aisle), robot).Scenario.Site; site.Grid.Free(site.Locate(11, y)) {
			t.Errorf("an aisle one pixel too narrow at y = %.2f is open", y)
		}
	}
}

// nearestSolid measures from a position to every pixel within a metre, sharing no code with the importer.
func nearestSolid(m *occupancy.Map, x, y float64) float64 {
	nearest, reach := 1.0, int(1/m.Resolution)
	column, row := int((x-m.OriginX)/m.Resolution), int((y-m.OriginY)/m.Resolution)
	for j := row - reach; j <= row+reach; j++ {
		for i := column - reach; i <= column+reach; i++ {
			px, py := m.OriginX+(float64(i)+0.5)*m.Resolution, m.OriginY+(float64(j)+0.5)*m.Resolution
			if m.At(px, py) != occupancy.Free {
				nearest = min(nearest, math.Hypot(max(0, math.Abs(px-x)-m.Resolution/2), max(0, math.Abs(py-y)-m.Resolution/2)))
			}
		}
	}
	return nearest
}

func TestTheRobotFitsAlongEveryOpenMove(t *testing.T) {
	o := robot
	o.CellSize = 1.6 // wide enough for a rack's corner to lie between two free cells
	for _, o := range []Options{robot, o} {
		r := mustImport(t, "../../../maps/sample/map.yaml", o)
		site, moves := r.Scenario.Site, 0
		for c := range site.Grid.Size() {
			for p, d := site.Grid.Point(planning.Cell(c)), planning.East; d <= planning.South; d++ {
				x0, y0 := site.Centre(p)
				x1, y1 := site.Centre(p.Step(d))
				for part := 0.0; part <= 0.5 && site.Grid.Allows(p, d); part += 0.125 {
					if room := nearestSolid(r.Map, x0+part*(x1-x0), y0+part*(y1-y0)); room < 0.4499 {
						t.Fatalf("the move from %v to %v passes %.3f m from an obstacle", p, p.Step(d), room)
					}
					moves++
				}
			}
		}
		if moves < 500 || r.Reach < 0.95 {
			t.Errorf("only %d positions are open, serving %v of the floor", moves, r.Reach)
		}
	}
}

func TestAThinWallBetweenFreeCellsBlocksTheMove(t *testing.T) {
	path := nav2Map(t, 254, image.Rect(0, 0, 149, 100), image.Rect(150, 0, 300, 100), image.Rect(0, 0, 300, 40))
	site := mustImport(t, path, Options{RobotRadius: 0.1, CellSize: 1}).Scenario.Site
	west := site.Locate(5.475-0.5, 3)
	if g := site.Grid; !g.Free(west) || !g.Free(west.Step(planning.East)) || g.Allows(west, planning.East) {
		t.Errorf("want two free cells with no move between them at %v in\n%s", west, (&maps.Scenario{Site: site}).Marshal())
	}
}

func TestUnexploredGreyIsBlockedUnlessAskedFor(t *testing.T) {
	path, o := nav2Map(t, 205, image.Rect(0, 0, 100, 100)), robot
	if _, err := Import(path, o); !strings.Contains(fmt.Sprint(err), "fits nowhere") {
		t.Errorf("got %v", err)
	}
	o.UnexploredIsFloor = true
	if r := mustImport(t, path, o); FreeCells(r.Scenario.Site.Grid) != 25 || !strings.Contains(r.Warnings[0], "10000 unexplored pixels") {
		t.Errorf("got %d cells and %q", FreeCells(r.Scenario.Site.Grid), r.Warnings)
	}
}

func TestOnlyAToleranceThatWasNotGivenIsLowered(t *testing.T) {
	path, o := nav2Map(t, 254, image.Rect(0, 0, 100, 16)), robot
	if r := mustImport(t, path, o); r.Scenario.Tolerance != 0.1 || !strings.Contains(fmt.Sprint(r.Warnings), "so the site has 0.1 m") {
		t.Errorf("got tolerance %v and %q", r.Scenario.Tolerance, r.Warnings)
	}
	o.ToleranceGiven = true
	if _, err := Import(path, o); !strings.Contains(fmt.Sprint(err), "use --tolerance 0.1") {
		t.Errorf("got %v", err)
	}
}

const leagueMap = "type octile\nheight 4\nwidth 6\nmap\n@E....\n......\n..SS..\nT.@@S.\n"

func TestLeagueMap(t *testing.T) {
	dir := t.TempDir()
	site := mustImport(t, write(t, filepath.Join(dir, "a.map"), leagueMap), Options{Robots: 1}).Scenario.Site
	want := planning.Station{Name: "dock1", At: planning.Point{X: 1, Y: 3}, Delivery: true}
	if len(site.Stations) != 4 || site.Stations[0] != want || site.Grid.Free(planning.Point{X: 2}) || len(site.Robots) != 1 {
		t.Errorf("got %+v", site)
	}
	saved := "\ufeff\r\n" + strings.ReplaceAll(strings.ToLower(leagueMap), "\n", " \r\n\r\n")
	if other := mustImport(t, write(t, filepath.Join(dir, "b.txt"), saved), Options{Robots: 1}).Scenario.Site; !reflect.DeepEqual(site, other) {
		t.Errorf("as Windows saves it: %+v", other)
	}
}

func TestRefusals(t *testing.T) {
	edited := func(old, with string) string {
		return write(t, filepath.Join(t.TempDir(), "a.map"), strings.Replace(leagueMap, old, with, 1))
	}
	hall := nav2Map(t, 254, image.Rect(0, 0, 300, 100))
	for _, c := range []struct {
		path string
		o    Options
		want string
	}{
		{edited("height 4", "height 100000"), robot, "a.map:4: a grid of 6 x 100000 cells is outside the limits"},
		{edited("height 4", "height 5"), robot, "a.map:8: the map ends after 4 rows"},
		{edited("height 4", "height 3"), robot, "a.map:8: the map has more rows"},
		{edited("height 4\n", ""), robot, `a.map:3: the header needs "height"`},
		{edited("......", "....."), robot, "a.map:6: this row has 5 cells"},
		{edited("SS", "S?"), robot, "a.map:7: column 4 holds '?'"},
		{edited("", ""), Options{Robots: 20}, "lower --stations or --robots"},
		{edited("", ""), Options{Robots: -1, RobotRadius: math.NaN()}, "--robot-radius is NaN; it must be from 0.01 to 10\n--robots is -1"},
		{hall, Options{}, "needs --robot-radius"},
		{hall, Options{RobotRadius: 0.3, Tolerance: 0.15, CellSize: 0.8}, "cells of 0.8 m are too small"},
		{"map.pgm", robot, "give the map's YAML file"},
		{"../../../maps/small-4.yaml", robot, "already a site file"},
	} {
		if _, err := Import(c.path, c.o); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func TestProposalsAreWellFormed(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g, _ := planning.NewGrid(rapid.IntRange(3, 12).Draw(t, "width"), rapid.IntRange(3, 12).Draw(t, "height"))
		var m marks
		for c := range planning.Cell(g.Size()) {
			switch rapid.IntRange(0, 9).Draw(t, "kind") {
			case 4:
				g.Block(g.Point(c))
			case 5:
				shut(g, g.Point(c), planning.Direction(c%2))
			case 6:
				m.shelves = append(m.shelves, c)
			case 7:
				m.workstations = append(m.workstations, c)
			}
		}
		o := Options{Robots: rapid.IntRange(0, g.Size()/6).Draw(t, "robots"), Stations: rapid.IntRange(0, g.Size()/4).Draw(t, "stations")}
		site := &planning.Site{Grid: g, CellSize: 1}
		if (&Result{Scenario: o.scenario(site)}).propose(m, o) != nil {
			t.Skip("no room")
		}
		if len(site.Robots) != o.Robots || o.Stations > 0 && len(site.Stations) != o.Stations || site.Validate() != nil || len(site.Flaws()) > 0 {
			t.Fatalf("%v %v in\n%s", site.Validate(), site.Flaws(), o.scenario(site).Marshal())
		}
	})
}

func TestSaveLosesNothing(t *testing.T) {
	dir := t.TempDir()
	source, path := write(t, filepath.Join(dir, "a.map"), leagueMap), filepath.Join(dir, "sites", "a.yaml")
	r := mustImport(t, source, Options{})
	save := func(path string, force bool, want string) {
		t.Helper()
		if err := r.Save(source, path, force); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	save(path, false, "<nil>")
	save(path, false, "<nil>")
	save(write(t, path, "# edited"), false, "add --force")
	save(source, true, "is the map itself")
	save(path, true, "<nil>")
	if s, err := maps.Load(path, 0); err != nil || s.Source != "../a.map" {
		t.Errorf("got %+v, %v", s, err)
	}
}

func FuzzMovingAI(f *testing.F) {
	f.Add(leagueMap)
	f.Fuzz(func(t *testing.T, text string) {
		if r, err := importMovingAI("f", []byte(text), Options{Robots: 1}); err == nil {
			if site := r.Scenario.Site; site.Validate() != nil || len(site.Flaws()) > 0 {
				t.Fatal(site.Validate(), site.Flaws())
			}
		}
	})
}
