package sitecheck

import (
	"fmt"
	"image/color"
	"math"
	"os"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/sites/occupancy"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/planning"
)

func write(t *testing.T, name, text string) {
	t.Helper()
	if err := os.WriteFile(name, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
}

// inHall moves to a folder with map.yaml: a floor of 10 x 10 m, with a rack from (4, 4) to (6, 5).
func inHall(t *testing.T) {
	t.Helper()
	t.Chdir(t.TempDir())
	pixels := []byte(strings.Repeat("\xfe", 100*100))
	for i := range 200 {
		pixels[(50+i/20)*100+40+i%20] = 0
	}
	write(t, "map.pgm", "P5 100 100 255\n"+string(pixels))
	write(t, "map.yaml", "{image: map.pgm, resolution: 0.1, origin: [0, 0, 0], negate: 0, occupied_thresh: 0.65, free_thresh: 0.2}")
}

func run(t *testing.T, site string) *Report {
	t.Helper()
	write(t, "site.yaml", site)
	r, err := Run("site.yaml", Options{})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func wantAll(t *testing.T, got []maps.Problem, want ...string) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("got %v, want %q", got, want)
	}
	for i, p := range got {
		if !strings.HasPrefix(p.Error(), "site.yaml:"+want[i]) {
			t.Errorf("got %q, want %q", p, want[i])
		}
	}
}

const hall = `tokenfleet_site: 2
source: map.yaml
robot_radius: 0.3
tolerance: 0.1
kinds: [{name: tugger, robot_radius: 0.6}]
nodes: [{name: a, x: 1, y: 3.5}, {name: b, x: 9, y: 3.5}, {name: c, x: 9, y: 8}, {name: d, x: 1, y: 1}, {name: e, x: 9, y: 1}]
lanes:
  - {from: a, to: b}
  - {from: b, to: c, door: gate}
  - {from: d, to: c, one_way: true}
  - {from: a, to: d}
  - {from: b, to: e}
stations: [{at: a}, {at: c}]
parking: [{at: e}]
robots: [{name: r, at: e}]
`

func TestLanesAreComparedWithTheMap(t *testing.T) {
	inHall(t)
	r := run(t, hall)
	wantAll(t, r.Warnings,
		`8: on the source map the lane from "a" to "b" passes 0.49 m from an obstacle at (3.9`,
		`9: the lane from "b" to "c" passes through the door "gate"`,
		`10: on the source map the lane from "d" to "c" runs through an obstacle or unknown space at (4.43, 4.00) m`)
	if message := r.Warnings[0].Message; !strings.Contains(message, `the kind "tugger" needs 0.7 m`) || !strings.Contains(message, `with "kinds"`) {
		t.Errorf("got %s", message)
	}

	s, err := maps.Parse("site.yaml", []byte(strings.Replace(hall, "to: b}", "to: b, kinds: default}", 1)), 0)
	if err != nil {
		t.Fatal(err)
	}
	found, err := Obstructions(s)
	if wantAll(t, found, "10: "); err != nil {
		t.Error(err)
	}
}

func TestOnlyAMapIsCompared(t *testing.T) {
	inHall(t)
	write(t, "nav.yaml", "levels: {}")
	for source, want := range map[string]bool{"routes.geojson": false, "a.building.yaml": false, "plant.XML": false, "nav.yaml": false, "gone.yaml": true} {
		if got := fmt.Sprint(run(t, strings.Replace(hall, "map.yaml", source, 1)).Warnings); strings.Contains(got, "source") != want {
			t.Errorf("%s: got %s", source, got)
		}
	}
}

func TestALargeKindOnAGridIsComparedWithTheMap(t *testing.T) {
	inHall(t)
	grid := "tokenfleet_site: 2\nsource: map.yaml\ncell_size: 1\norigin: [3, 1.3]\ngrid: |\n  ....\n  ....\n  ....\nrobot_radius: 0.09\ntolerance: 0.01\n"
	found := func(site string) []maps.Problem {
		s, err := maps.Parse("site.yaml", []byte(site), 0)
		if err != nil {
			t.Fatal(err)
		}
		return obstructions(s, run(t, site).source)
	}
	wantAll(t, found(grid))
	wantAll(t, found(grid+"kinds: [{name: tugger, robot_radius: 1.4}]"), `7: on the source map a robot of the kind "tugger" does not fit`)
}

func TestNarrowestAgreesWithGeometry(t *testing.T) {
	source := &occupancy.Map{Width: 40, Height: 40, Resolution: 0.25, Pixels: make([]occupancy.State, 1600)}
	source.Pixels[20*40+20] = occupancy.Occupied
	room, corners := source.Clearance(true), []plane.Pose{{X: 5, Y: 5}, {X: 5.25, Y: 5}, {X: 5.25, Y: 5.25}, {X: 5, Y: 5.25}}
	rapid.Check(t, func(t *rapid.T) {
		metres := func() float64 { return 2 + float64(rapid.Uint32().Draw(t, "x")*2654435761%6007)/1001 }
		a, b, want := plane.Pose{X: metres(), Y: metres()}, plane.Pose{X: metres(), Y: metres()}, 1.0
		for i, corner := range corners {
			want = min(want, plane.Gap(a, b, corner, corners[(i+1)%4]))
		}
		if source.At(a.X, a.Y) == occupancy.Occupied {
			want = 0
		}
		if _, got, _ := narrowest(room, a, b, 1); math.Abs(got-want) > 3*grain {
			t.Fatalf("from %v to %v: got %v, want %v", a, b, got, want)
		}
	})
}

const street = `tokenfleet_site: 2
kinds: [{name: tugger, robot_radius: 0.5}]
nodes:
  - {name: a, x: 0, y: 0}
  - {name: b, x: 6, y: 0}
  - {name: c, x: 12, y: 0, lift: north}
  - {name: p, x: 0, y: 4}
  - {name: q, x: 0, y: -4}
  - {name: s, x: 6, y: 4}
lanes: [{from: a, to: b}, {from: b, to: c}, {from: a, to: p}, {from: a, to: q}, {from: b, to: s, kinds: default}]
stations:
  - {at: c}
  - {at: s}
parking:
  - {at: p}
  - {at: q}
  - {at: b}
robots: [{name: r, at: p}, {name: t, at: q, kind: tugger}]
`

func TestWarningsAndFlawsOfLanesHaveLines(t *testing.T) {
	t.Chdir(t.TempDir())
	wantAll(t, run(t, street).Warnings, `6: node "c" is in the lift "north"`,
		`13: station "s" has no way there and back for robots of the kind "tugger"`, `17: parking "b" is not used`)
	wantAll(t, run(t, strings.Replace(street, "kinds: default", "one_way: true", 1)).Problems, `13: station "s" at node "s" has no way there and back`)
}

func TestEachLevelIsDrawnWithItsProblems(t *testing.T) {
	t.Chdir(t.TempDir())
	r := run(t, strings.NewReplacer("lanes: [", "  - {name: u, x: 0, y: 0, level: top}\n  - {name: v, x: 9, y: 3, level: top}\nlanes: [{from: u, to: v, one_way: true}, ",
		"  - {at: s}", "  - {at: v}").Replace(street))
	img, err := draw(r.Site, nil, r.Problems, r.Warnings)
	if err != nil || len(r.Problems) != 0 && r.Problems[0].Line != 15 {
		t.Fatal(err, r.Problems)
	}
	layout := newLaneLayout(r.Site, nil)
	colourAt := func(p planning.Point, dx float64) color.Color {
		x, y := layout.centre(p)
		return color.NRGBAModel.Convert(img.At(int(x+dx), int(y)))
	}
	_, _, cell := layout.size()
	upstairs, below := r.Site.Stations[1].At, planning.Point{X: 9000, Y: 3000}
	got := []color.Color{colourAt(upstairs, 6), colourAt(below, 6), colourAt(planning.Point{X: 3000}, 0), colourAt(planning.Point{X: 6000, Y: 2000}, 0)}
	if want := []color.Color{station, white, lane, restricted}; fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("got %v, want %v", got, want)
	}
	img, _ = draw(r.Site, nil, []maps.Problem{{Cells: []planning.Point{upstairs}}}, nil)
	if got := colourAt(upstairs, -0.6*cell); got != fault {
		t.Errorf("the ring is %v", got)
	}
}
