package places

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
)

const (
	// Pieces are 1 m long. The lane from n to s crosses that from a to b without a node.
	cross = `tokenfleet_site: 2
robot_radius: 0.4
tolerance: 0.1
kinds: [{name: wide, robot_radius: 0.9}]
nodes: [{name: a, x: 0, y: 0}, {name: b, x: 4, y: 0}, {name: "c:1", x: 4, y: 3}, {name: n, x: 2, y: 2.5}, {name: s, x: 2, y: -2.5}]
lanes:
  - {from: a, to: b}
  - {from: "c:1", to: b, one_way: true}
  - {from: n, to: s, kinds: [default]}
stations: [{name: conveyor, at: "c:1"}, {name: n, at: s}]
parking: [{name: home, at: a}]
robots: [{name: big, at: home, kind: wide}]
`
	storeys = `tokenfleet_site: 2
nodes: [{name: a, x: 0, y: 0, level: L1}, {name: b, x: 2, y: 0, level: L1}, {name: c, x: 0, y: 0, level: L2}, {name: d, x: 2, y: 0, level: L2}]
lanes: [{from: a, to: b}, {from: c, to: d}]
`
	grid = `tokenfleet_site: 1
cell_size: 1
origin: [-2, 1]
grid: |
  .......
  .......
  .......
  .......
  .#.....
stations: [{name: shelf, at: [2, 0]}, {name: dock, at: [3, 1]}]
`
	mixedGrid = grid + "kinds: [{name: wide, robot_radius: 0.9}]\n"
)

func index(t testing.TB, text string) *Index {
	t.Helper()
	scenario, err := maps.Parse("site.yaml", []byte(text), 1)
	if err != nil {
		t.Fatal(err)
	}
	x, err := New(scenario.Site)
	if err != nil {
		t.Fatal(err)
	}
	return x
}

func TestCells(t *testing.T) {
	for site, cases := range map[string]map[string]string{
		cross: {
			"conveyor": "c:1", " home ": "a", "b": "b", "n": "s", "b:a": "a:b", "home : b": "a:b", "b:c:1": "b:c:1", "n:s": "n:s", "500,0": "500,0",
			"2m,0m":                   "2000,0 1500,0 2500,0 2000,1", // the second cell on a spot is named a millimetre off
			"(400cm, 3.5 m)":          "c:1 4000,2500",
			"1.9m,1.1m:2.1m,1.2m":     "2000,1500 2000,1000 2000,2000",
			"conveyer":                `did you mean "conveyor"?`,
			"a:conveyer":              `did you mean "conveyor"?`,
			"a:conveyor":              `"a:conveyor" is no lane; node "a" has lanes to "b"`,
			"9.2,-3.2":                `did you mean "9.2m,-3.2m"?`,
			"12,7":                    `did you mean "12m,7m"?`,
			"1,2m:3m,4m":              `did you mean "1m,2m"?`,
			"40m,3m":                  `the nearest place on a lane is node "c:1"`,
			"1m,0m@L1":                `leave out "@L1"`,
			"1e300m,0m":               "from the origin",
			"":                        "is no station, parking, node or position",
			strings.Repeat("a:", 300): "too long",
		},
		storeys: {
			"c:d": "c:d", "-1m,-1m:3m,1m@L2": "c d c:d", "-1m,-1m@L1:3m,1m@L1": "a b a:b", "d:1.9m,1m": "d 1500,0@L2",
			"0m,0m:1m,1m":       `as in "0m,0m:1m,1m@L1"`,
			"500,0":             "needs a level",
			"0m,0m:1m,1m@l2":    `did you mean "L2"?`,
			"0m,0m@L1:1m,1m@L2": "different levels",
		},
		grid: {
			"2, 1": "2,1", "0,0:2,0": "0,0 2,0", "shelf:dock": "2,0 3,0 2,1 3,1", "0.5m,2.9m": "2,1", "0m,2m:2m,3m": "2,1 3,1", "-9m,-9m:-1.5m,1.5m": "0,0",
			"9,9": "outside the site's 7 by 5 cells", "1,0:1,0": "names no floor", "-0.5m,1.5m": `the grid covers "-2.00m,1.00m:5.00m,6.00m"`,
			"2.0,1.5": `did you mean "2.0m,1.5m"?`, "shelv": `did you mean "shelf"?`,
		},
		mixedGrid: {"3,2": "3,2", "1.5m,3.5m": "3,2 3,1 2,2 4,2 3,3"},
	} {
		x := index(t, site)
		for text, want := range cases {
			cells, err := x.Cells([]string{text}, 100)
			got := x.Names(cells)
			if err != nil && !strings.Contains(err.Error(), want) || err == nil && !sameSet(got, strings.Fields(want)) {
				t.Errorf("%q gives %q, %v; want %s", text, got, err, want)
			}
		}
	}
}

func sameSet(a, b []string) bool {
	return slices.Equal(slices.Sorted(slices.Values(a)), slices.Sorted(slices.Values(b)))
}

func TestLimits(t *testing.T) {
	x := index(t, grid)
	for _, texts := range [][]string{{"0,0:6,4"}, slices.Repeat([]string{"0,0"}, 11)} {
		if _, err := x.Cells(texts, 10); !errors.Is(err, ErrTooMany) {
			t.Errorf("%q: %v", texts, err)
		}
	}
	if cells, err := x.Cells([]string{"0,1:4,2", "0,1:4,1"}, 10); len(cells) != 10 {
		t.Errorf("got %v, %v", cells, err)
	}
}

func TestStart(t *testing.T) {
	for _, c := range []struct {
		site, robot, text string
		exact             bool
		want              string
	}{
		{cross, "r", "home", true, "(0, 0)"},
		{cross, "r", "2.9m,0.3m", false, "(3000, 0)"},
		{cross, "r", "2.9m,0.3m", true, `move it to "3.00m,0.00m"`},
		{cross, "r", "3m,0m", true, "(3000, 0)"},
		{cross, "r", "2m,-2.4m", false, "(2000, -2500)"},
		{cross, "big", "2m,-2.4m", false, `2.40 m from the nearest lane that the robot may use; did you mean "2.00m,0.00m"?`},
		{cross, "r", "hom", false, `did you mean "home"?`},
		{storeys, "r", "2m,0m", false, "needs a level"},
		{storeys, "r", "2m,0m@L2", false, "(1000000002000, 0)"},
		{grid, "r", "0.1m,2.1m", false, "(2, 1)"},
		{grid, "r", "0.1m,2.1m", true, `move it to "0.50m,2.50m"`},
		{grid, "r", "50m,2m", false, "on no free cell"},
	} {
		p, err := index(t, c.site).Start(c.robot, c.text, c.exact)
		got := p.String()
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%q gives %s; want %s", c.text, got, c.want)
		}
	}
}

// An area must close just the cells on which a robot reaches into it, judged by sampling, and their names must give them back.
func TestAreasAgainstSampling(t *testing.T) {
	scenario, err := maps.Load("angled-6", 1)
	if err != nil {
		t.Fatal(err)
	}
	x, err := New(scenario.Site)
	if err != nil {
		t.Fatal(err)
	}
	g, random := x.Graph, rand.New(rand.NewPCG(1, 2))
	for range 300 {
		x0, y0, size := 44*random.Float64()-5, 20*random.Float64()-4, float64(random.IntN(4)*random.IntN(4))
		x1, y1 := x0+size*random.Float64(), y0+size*random.Float64()
		text := fmt.Sprintf("%vm,%vm:%vm,%vm", x1, y0, x0, y1)
		cells, _ := x.Cells([]string{text}, g.Size())
		for c := range model.Cell(g.Size()) {
			a, b := g.Segment(c)
			depth := math.Inf(-1)
			for kind := range g.Kinds() {
				for step := 0.0; step <= 100 && g.Admits(c, kind); step++ {
					at := plane.Towards(a, b, plane.Distance(a, b)*step/100)
					depth = max(depth, g.Clearance(kind)-plane.Length(max(0, x0-at.X, at.X-x1), max(0, y0-at.Y, at.Y-y1)))
				}
			}
			if closed := slices.Contains(cells, g.Point(c)); closed && depth < -0.01 || !closed && depth > 1e-5 {
				t.Fatalf("%s: a robot on %s reaches %.3f m into it, and closed is %v", text, g.Describe(c), depth, closed)
			}
		}
		again, _ := x.Cells(x.Names(cells), g.Size())
		if len(again) != len(cells) || slices.ContainsFunc(again, func(p model.Point) bool { return !slices.Contains(cells, p) }) {
			t.Fatalf("%v are named %q, which gives %v", cells, x.Names(cells), again)
		}
	}
}

func FuzzPlaces(f *testing.F) {
	sites := []*Index{index(f, cross), index(f, storeys), index(f, grid), index(f, mixedGrid)}
	for _, text := range []string{"a:b", "1m,2m:4.5m,6m@L2", "2,1:dock", "-1e8m,-1e8m:1e8m,1e8m", "500,0@L2", "9223372036854775807,0@L2"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, x := range sites {
			cells, _ := x.Cells([]string{text}, 100)
			if p, err := x.Start("big", text, false); err == nil {
				cells = append(cells, p)
			}
			for _, p := range cells {
				if grid := x.Site.Grid; grid != nil && !grid.Contains(p) || grid == nil && x.Graph.Cell(p) == model.NoCell {
					t.Fatalf("%q gives %v, which is not in the site", text, p)
				}
			}
		}
	})
}
