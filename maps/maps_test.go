package maps

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/tokenfleet/tokenfleet/internal/testkit/testfiles"
	"github.com/tokenfleet/tokenfleet/planning"
)

func at(x, y int) planning.Point { return planning.Point{X: x, Y: y} }

func mustLoad(tb testing.TB, path string) *Scenario {
	tb.Helper()
	s, err := Load(path, 0)
	if err != nil {
		tb.Fatal(err)
	}
	return s
}

func sample(tb testing.TB, name string) string {
	tb.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		tb.Fatal(err)
	}
	return string(data)
}

func same(t *testing.T, what string, got, want any) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s: got %+v, want %+v", what, got, want)
	}
}

func TestVersion1Sample(t *testing.T) {
	s := mustLoad(t, "testdata/site-v1.yaml")
	g := s.Site.Grid
	same(t, "site", s.Site, &planning.Site{
		Grid: g, CellSize: 0.8, OriginX: -2, OriginY: 1.5,
		Stations: []planning.Station{
			{Name: "Süd 1", At: at(1, 0), Pickup: true, Dwell: 2500 * time.Millisecond},
			{Name: "dock", At: at(3, 0), Delivery: true, Confirm: true},
			{Name: "7,4", At: at(7, 4), Pickup: true, Delivery: true},
		},
		Parking: []planning.Parking{{Name: "charger", At: at(5, 0)}, {Name: "6,0", At: at(6, 0)}},
		Robots:  []planning.Robot{{Name: "amr_1", Start: at(5, 0), Yaw: 1.57}, {Name: "amr_2", Start: at(0, 4)}},
	})
	same(t, "the rest", []any{s.Thesis, s.RobotRadius, s.Tolerance, s.SourcePath(), s.Draw, len(s.Warnings), len(s.Flaws())},
		[]any{false, 0.25, 0.1, "testdata/floor.yaml", Draw{20, 0.5, 3}, 0, 0})
	same(t, "the last row is y = 0", []bool{g.Free(at(0, 0)), g.Free(at(0, 4))}, []bool{false, true})
	same(t, "one-way moves", stretches(g, true), []stretch{{at(3, 1), at(3, 4)}, {at(6, 4), at(6, 1)}})
	same(t, "blocked moves", stretches(g, false), []stretch{{at(6, 2), at(7, 2)}})
	same(t, "against an arrow, with it, and across it",
		[]bool{g.Allows(at(6, 1), planning.North), g.Allows(at(6, 2), planning.South), g.Allows(at(6, 3), planning.East)},
		[]bool{false, true, true})
}

func TestSiteAsPeopleSaveIt(t *testing.T) {
	text := strings.NewReplacer("cell_size", "Cell-Size", "stations:", "STATIONS:", "pickup", "Pickup", "true", "Yes",
		"1.9m", "1.9 M", "v.\n", "V.  \r\n\r\n", "\n", "\r\n").Replace(sample(t, "site-v1.yaml"))
	s, err := Parse("f", []byte("\ufeff"+text), 0)
	if err != nil {
		t.Fatal(err)
	}
	same(t, "site", s.Site, mustLoad(t, "testdata/site-v1.yaml").Site)
}

func TestThesisSample(t *testing.T) {
	s, err := Load("testdata/scenario.yaml", 0.5)
	if err != nil {
		t.Fatal(err)
	}
	same(t, "stations", s.Site.Stations, []planning.Station{
		{Name: "0,3", At: at(0, 3), Pickup: true}, {Name: "4,3", At: at(4, 3), Pickup: true, Delivery: true}, {Name: "2,0", At: at(2, 0)},
	})
	same(t, "tasks", s.Tasks, []Task{{"task0", 3, at(0, 3), at(2, 0)}})
	same(t, "delays", s.Delays, map[string][]int{"agent0": {2, 7}, "agent1": {}})
	same(t, "the rest", []any{s.Thesis, s.Site.CellSize, s.Site.Grid.Free(at(2, 2)), s.Draw}, []any{true, 0.5, false, Draw{5, 0.5, 1}})
}

func TestEachProblemHasItsLineAndCause(t *testing.T) {
	for name, cases := range map[string][][3]string{
		"site-v1.yaml": {
			{"site: 1", "site: 3\nlifts: []", ":2: this is a site file of version 3"},
			{"tokenfleet_site: 1", "", `:3: a site file needs "tokenfleet_site"`},
			{"size: 0.8", "size: .nan", `:4: cell_size is ".nan"; it must be a number`},
			{"radius: 0.25", "radius: 0.35", ":4: cells of 0.8 m are too small"},
			{"robot_radius: 0.25", "", ":7: tolerance means nothing without robot_radius"},
			{"grid: |", "grid:", `:9: grid is`},
			{"  ........\n  #", "  .......\n  #", ":13: this row of the grid has 7 cells, and others have 8"},
			{"#.#.#..#", "#.#.#..X", ":14: cell (7, 0) is drawn as 'X'"},
			{"to: [3, 4]", "to: [4, 4]", ":17: a one-way aisle runs from (3, 1) to (4, 4)"},
			{"to: [7, 2]", "to: [8, 2]", ":20: the end of a blocked move at (8, 2) is outside the grid"},
			{"at: [1, 0]", "at: [0, 0]", `:23: station "Süd 1" at (0, 0) is on an obstacle`},
			{"at: [1, 0]", "at: [1.5, 0]", ":23: at is [1.5, 0]; it must be a cell"},
			{"at: [1, 0]", "at: [1m, 0]", ":23: at is [1m, 0]"},
			{"dwell", "dwel", `:23: unknown key "dwel" in a station; did you mean "dwell"?`},
			{"name: dock", "name: Süd 1", `:24: station name "Süd 1" is already used on line 23`},
			{"name: dock", `name: "1,1"`, ":24: station \"1,1\" is at (3, 0), and its name reads as another cell"},
			{"name: dock", `name: "a\eb"`, `:24: station name "a\x1bb" must be`},
			{"use: delivery", "use: drop", `:24: use is "drop"; it must be one of`},
			{"at: [6, 0]", "at: [7, 4]", ":29: parking at (7, 4) is on the same cell as the one on line 25"},
			{"  - {at: [6, 0]}\n", "", ":27: the site has 2 robots and only 1 parking"},
			{"at: charger", "at: chargr", `:32: at is "chargr"; it must be the name of a parking`},
			{"yaw: 1.57", "yaw: 90", `:32: yaw is "90"`},
			{"amr_2", "amr-2", `:33: robot name "amr-2" cannot be part of a ROS topic`},
			{"amr_2", "2amr", `:33: robot name "2amr" cannot`},
			{"amr_2", "amr__2", `:33: robot name "amr__2" cannot`},
			{"at: [0, 4]", "at: charger", `:33: robot "amr_2" at (5, 0) is on the same cell`},
			{"at: [7, 4]", "at: [1, 1]", `:23: station "Süd 1" at (1, 0) is reachable only through station (1, 1)`},
			{"from: [3, 1], to: [3, 4]", "from: [1, 1], to: [1, 0]", `:23: station "Süd 1" at (1, 0) can be left by no aisle`},
		},
		"scenario.yaml": {
			{"[5, 4]", "[100000, 100000]", ":7: a grid of 100000 x 100000 cells is outside the limits"},
			{"obstacles", "obstacels", `:8: unknown key "obstacels" in map; did you mean "obstacles"?`},
			{"[2, 2]", "[2, 9]", ":9: an obstacle at (2, 9) is outside the grid"},
			{"goal: [2, 0]", "goal: [2, 2]", ":16: a task's goal at (2, 2) is on an obstacle"},
			{"start_time: 3, ", "", `:16: a task needs "start_time"`},
			{"[7, 2, 7]", "[7 2]", `:18: a delay of agent0 is "7 2"; it must be a whole number: is a comma missing?`},
			{"agent1: []", "agent7: []", `:19: delays are given for "agent7"`},
		},
	} {
		for _, c := range cases {
			path := filepath.Join(t.TempDir(), name)
			if err := os.WriteFile(path, []byte(strings.Replace(sample(t, name), c[0], c[1], 1)), 0o644); err != nil {
				t.Fatal(err)
			}
			if _, problems := Check(path, 0); len(problems) != 1 || !strings.HasPrefix(problems[0].Error(), path+c[2]) {
				t.Errorf("with %q: got %v, want only %q", c[1], problems, c[2])
			}
		}
	}
}

func TestPositionOffTheCentreIsAWarning(t *testing.T) {
	s, err := Parse("f", []byte(strings.Replace(sample(t, "site-v1.yaml"), "0.8m", "1m", 1)), 0)
	if err != nil {
		t.Fatal(err)
	}
	same(t, "warnings", fmt.Sprint(s.Warnings),
		"[f:24: this station is taken to be at [0.800m, 1.900m], the centre of cell (3, 0), 0.20 m from the position given]")
}

func TestFits(t *testing.T) {
	s := mustLoad(t, "testdata/site-v1.yaml")
	for radius, want := range map[float64]string{0.25: "<nil>", 0.3: ":6: the site leaves room for", 0.4: ":4: cells of 0.8 m are too small"} {
		if got := fmt.Sprint(s.Fits(radius, 0.1)); !strings.Contains(got, want) {
			t.Errorf("radius %v: got %s, want %s", radius, got, want)
		}
	}
}

func TestShippedSitesAreWellFormed(t *testing.T) {
	same(t, "names", Shipped(), []string{"angled-6", "large-12", "large-24", "larger-52", "small-4", "small-8"})
	for _, name := range Shipped() {
		if s, problems := Check(name, 0); len(problems) > 0 || !strings.HasSuffix(name, fmt.Sprint("-", len(s.Site.Robots))) {
			t.Errorf("%s: %v", name, problems)
		}
	}
	if _, err := Load("small-9", 0); !strings.Contains(fmt.Sprint(err), "the shipped sites are angled-6, large-12, ") {
		t.Errorf("an unknown name gives %v", err)
	}
}

func TestShippedSitesAreTheThesisWarehouses(t *testing.T) {
	for name, file := range map[string]string{
		"small-4": "small", "small-8": "small_crowded", "large-12": "mid", "large-24": "mid_crowded", "larger-52": "big",
	} {
		ours, theirs := mustLoad(t, name), mustLoad(t, testfiles.Files(t, "thesis/environments/input_warehouse_"+file+"_random.yaml")[0])
		for i, station := range ours.Site.Stations {
			ours.Site.Stations[i].Name = CellName(station.At)
		}
		for i, parking := range ours.Site.Parking {
			ours.Site.Parking[i].Name = CellName(parking.At)
		}
		same(t, name, []any{ours.Site, ours.Draw}, []any{theirs.Site, theirs.Draw})
	}
}

func TestTheAuthorsFiles(t *testing.T) {
	paths := slices.Concat(testfiles.Files(t, "thesis/environments/*.yaml"), testfiles.Files(t, "thesis/runs/*/00.yaml"), testfiles.Files(t, "kiva/*[0s].yaml"))
	for _, path := range paths {
		_, problems := Check(path, 0)
		want := map[string]string{
			"input_warehouse_small.yaml": `:121: a delay of agent0 is "67 60"`,
			"input_not_well_formed.yaml": "only through",
			"input.yaml":                 "only through", // its tasks finish all the same
		}[filepath.Base(path)]
		if got := fmt.Sprint(problems); (want == "") != (len(problems) == 0) || !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %q", path, got, want)
		}
	}
}

// roundTrip fails unless the scenario's site comes back from its own file.
func roundTrip(t interface{ Fatalf(string, ...any) }, s *Scenario) {
	text := s.Marshal()
	back, err := Parse("written", text, 0)
	if err != nil {
		t.Fatalf("%v in\n%s", err, text)
	}
	if !reflect.DeepEqual([]any{back.Site, back.Draw, back.Source}, []any{s.Site, s.Draw, s.Source}) {
		t.Fatalf("wrote\n%s\nand read\n%s", text, back.Marshal())
	}
}

func TestAnySiteSurvivesBeingWritten(t *testing.T) {
	awkward := rapid.SampledFrom([]string{"null", "~", "a: b", "#1", `"'\`, "1e3", "Süd\u2028", "[x]", "<b>", "*a", "yes", "📦", "a,b"})
	rapid.Check(t, func(t *rapid.T) {
		g, _ := planning.NewGrid(rapid.IntRange(1, 6).Draw(t, "width"), rapid.IntRange(1, 6).Draw(t, "height"))
		site := &planning.Site{Grid: g, CellSize: rapid.Float64Range(0.01, 9).Draw(t, "size"), OriginX: rapid.Float64Range(-1e7, 1e7).Draw(t, "x")}
		for c := range g.Size() {
			p, name := g.Point(planning.Cell(c)), strings.Repeat("x", c/2)+strings.TrimSpace(awkward.Draw(t, "name"))
			switch kind := rapid.IntRange(0, 6).Draw(t, "kind"); {
			case kind < 4:
				g.Forbid(p, planning.Direction(kind))
			case kind == 4:
				g.Block(p)
			case c%2 == 0:
				site.Stations = append(site.Stations, planning.Station{Name: name, At: p, Pickup: kind == 5, Delivery: c%4 == 0,
					Dwell: time.Duration(rapid.Int64Range(0, int64(maxDwell)).Draw(t, "dwell")), Confirm: c%3 == 0})
			default:
				site.Parking = append(site.Parking, planning.Parking{Name: name, At: p})
				site.Robots = append(site.Robots, planning.Robot{Name: fmt.Sprint("r", c), Start: p, Yaw: rapid.Float64Range(-3, 3).Draw(t, "yaw")})
			}
		}
		roundTrip(t, &Scenario{Site: site, Source: awkward.Draw(t, "source")})
	})
}

func FuzzParse(f *testing.F) {
	f.Add(sample(f, "site-v1.yaml"))
	f.Add(sample(f, "site-v2.yaml"))
	f.Add(street + "stations: [{at: [4m, -3m]}, {name: a, at: [5, 0]}]\nrobots: [{name: r, at: [4, 1], kind: big}]")
	f.Add(sample(f, "scenario.yaml"))
	f.Fuzz(func(t *testing.T, text string) {
		s, problems := parse("f", []byte(text), 0)
		if s == nil && len(problems) == 0 {
			t.Fatal("neither a site nor a problem")
		}
		if s == nil || s.Site.Grid != nil && s.Site.Grid.Size() > 10_000 {
			return
		}
		if s.Flaws(); len(problems) > 0 {
			return
		}
		if err := s.Site.Validate(); err != nil {
			t.Fatal(err)
		}
		roundTrip(t, s)
	})
}

func BenchmarkLoadKiva2000(b *testing.B) {
	path := testfiles.Files(b, "kiva/2000-f20-delays.yaml")[0]
	b.ReportAllocs()
	for b.Loop() {
		mustLoad(b, path)
	}
}

func TestMetresWithoutTheirUnit(t *testing.T) {
	for place, want := range map[string]string{
		"[4.0, 4.0]": "[] [f:25: at is [4.0, 4.0], which is read as cell (4, 4), at [1.600m, 5.100m]; if you meant metres, " +
			"write [4.0m, 4.0m], which is in cell (7, 3); if you meant the cell, write [4, 4]]",
		"[4.4, 5]":       "[f:25: at is [4.4, 5]; it must be a cell, in whole numbers; for a position in metres, write [4.4m, 5m]] []",
		"[4, 4]":         "[] []",
		"[160cm, 5.1 m]": "[] []",
	} {
		s, problems := parse("f", []byte(strings.Replace(sample(t, "site-v1.yaml"), "[7, 4]", place, 1)), 0)
		same(t, place, fmt.Sprint(problems, s.Warnings), want)
	}
}
