package maps

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

func checkText(t *testing.T, text string) (*Scenario, []Problem) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "f")
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return Check(path, 0)
}

func TestVersion2Sample(t *testing.T) {
	s := mustLoad(t, "testdata/site-v2.yaml")
	same(t, "kinds", s.Site.Kinds, []model.Kind{
		{Name: "default", RobotRadius: 0.3, Tolerance: 0.1, Speed: 1.2},
		{Name: "tugger", RobotRadius: 0.6, Tolerance: 0.1, Speed: 0.7, TurnRate: 1, Acceleration: 0.5},
	})
	same(t, "a node", s.Site.Nodes[7], model.Node{Name: "above", X: 9, Y: 9, Level: "L2", Lift: "north"})
	same(t, "lanes", []model.Lane{s.Site.Lanes[0], s.Site.Lanes[6]}, []model.Lane{
		{From: "a", To: "b", OneWay: true, Speed: 0.5}, {From: "3", To: "cabin", Kinds: []string{"default"}, Door: "lift door"},
	})
	same(t, "stations", s.Site.Stations, []planning.Station{
		{Name: "conveyor", At: at(11000, -1500), Pickup: true, Dwell: 3 * time.Second, Face: true, Yaw: math.Pi / 2},
		{Name: "3", At: at(7000, 6000), Pickup: true, Delivery: true, Confirm: true, Charger: true},
	})
	same(t, "parking", s.Site.Parking, []planning.Parking{{Name: "home", At: at(-3000, -1000), Face: true, Charger: true}, {Name: "shed", At: at(-1000, 4000)}})
	same(t, "robots", s.Site.Robots, []planning.Robot{{Name: "amr_1", Start: at(-3000, -1000)}, {Name: "tug_1", Start: at(-1000, 4000), Yaw: -1, Kind: "tugger"}})
	same(t, "the rest", []any{s.Site.CellSize, len(s.Warnings), len(s.Flaws()), s.Site.Validate(), s.Fits(0.25, 0.15)}, []any{0.8, 0, 0, nil, nil})
	if got := fmt.Sprint(s.Fits(0.3, 0.15)); !strings.Contains(got, ":4: the site leaves room for robot_radius 0.3 and tolerance 0.1") {
		t.Errorf("a larger robot gives %s", got)
	}
	roundTrip(t, s)
}

func TestEachProblemOfLanesHasItsLineAndRemedy(t *testing.T) {
	const lastLane = "door: lift door}\n"
	for _, c := range [][3]string{
		{"site: 2", "site: 1", `2: a site with nodes and lanes is of version 2; write "tokenfleet_site: 2"`},
		{"source: floor.yaml", "cell_size: 1", `3: a site with "nodes" cannot have "cell_size"`},
		{"speed: 1.2m/s", "robot_radius: 0.4", "8: the default kind's robot_radius differs from the site's, on line 4"},
		{"name: default, speed: 1.2m/s", "name: tugger", `8: kind name "tugger" is already used on line 7`},
		{"speed: 0.7", "speed: 0.7m", `7: speed is "0.7m"; it must be a number of metres a second`},
		{"name: above", "name: cabin", `17: node name "cabin" is already used on line 16`},
		{"y: 9, level: L2", "y: 9.0004, level: L1", `17: node "above" is on the same spot as node "cabin", on line 16`},
		{"x: 8, ", "", `11: a node needs "x"`},
		{"x: 8, ", "x: 8000000, ", `19: the lanes are too long`},
		{"b, to: dock", "b, to: dokc", `24: there is no node "dokc"; did you mean "dock"?`},
		{"b, to: dock", "b, to: [1, 2]", `24: to is a list of 2; it must be the name of a node`},
		{"b, to: dock", "b, to: b", `24: this lane leads from node "b" to itself`},
		{"to: cabin", "to: above", `25: this lane joins node "3" on level "L1" to node "above" on level "L2"`},
		{"[default, tugger]", "[default, tuger]", `20: there is no kind "tuger"; did you mean "tugger"?`},
		{"[default, tugger]", "[]", `20: kinds is empty`},
		{"speed: 0.5}", "speed: 0}", `19: speed is "0"; it must be from 0.01 to 100`},
		{lastLane, lastLane + "  - {from: b, to: a, speed: 0.5}\n", `26: the lane from "b" to "a" and the one on line 19 differ in one_way`},
		{lastLane, lastLane + "  - {from: bay, to: a, speed: 2}\n", `26: the lane from "bay" to "a" and the one on line 22 differ in speed`},
		{"at: dock", "at: warehouse", `27: there is no node "warehouse"; add it to "nodes"`},
		{"at: dock", "at: dock, level: L2", `27: node "dock" is on level "L1"`},
		{"at: dock", "at: 3", `28: station is on the same node as the one on line 27`},
		{"at: dock", "at: [30m, 0m], level: L1", `27: station "conveyor" is more than 5 m from every lane`},
		{"yaw: 90deg", "yaw: 90", `27: yaw is "90"; it must be in radians, or have a unit: for degrees, write 90deg`},
		{"4m], level: L1", "4m]", `31: a position on this site needs "level"; the levels of the nodes are: L1, L2`},
		{"4m], level: L1", "4m], level: roof", `31: there is no level "roof"`},
		{"at: home", "at: hom", `33: at is "hom"; it must be the name of a parking, a station or a node, or a position such as [3.5m, -2m]; did you mean "home"?`},
		{"kind: tugger", "kind: forklift", `34: there is no kind "forklift"; add it to "kinds", or use one of default, tugger`},
	} {
		_, problems := parse("f", []byte(strings.Replace(sample(t, "site-v2.yaml"), c[0], c[1], 1)), 0)
		if len(problems) != 1 || !strings.HasPrefix(problems[0].Error(), "f:"+c[2]) {
			t.Errorf("with %q: got %v, want only %q", c[1], problems, c[2])
		}
	}
}

const street = `tokenfleet_site: 2
kinds: [{name: big}]
nodes: [{name: a, x: 0, y: 0}, {name: b, x: 10, y: 0}]
lanes:
  - {from: a, to: b, one_way: true, speed: 0.5, kinds: [default]}
  - {from: b, to: a, one_way: true, kinds: [default]}
`

func TestARepeatedLaneIsAWarning(t *testing.T) {
	s, problems := parse("f", []byte(street+"  - {from: a, to: b, kinds: big}\n  - {from: b, to: a, kinds: big}\n"), 0)
	same(t, "messages", fmt.Sprint(problems, s.Warnings), `[] [f:8: the lane from "b" to "a" repeats the one on line 7; remove it]`)
}

func TestPositionsAreJoinedToTheNearestLane(t *testing.T) {
	s, err := Parse("f", []byte(street+`stations:
  - {name: port, at: [4m, -3.2m]}
  - {name: next, at: [4.6, -3.2]}
  - {name: through, at: [8m, 0m]}
  - {name: a, at: [-2m, 1m]}
  - {at: [10.004m, 0m]}
robots: [{name: r, at: [400cm, -3.2m]}]
`), 0)
	if err != nil {
		t.Fatal(err)
	}
	var lanes []string
	for _, lane := range s.Site.Lanes {
		lanes = append(lanes, fmt.Sprint(lane))
	}
	slices.Sort(lanes)
	same(t, "lanes", lanes, []string{
		"{a a_7 false 0.5 [] }", "{a port_join true 0.5 [default] }", "{b through true 0 [default] }",
		"{next_join next false 0 [default] }", "{next_join port_join true 0 [default] }", "{next_join through true 0.5 [default] }",
		"{port_join a true 0 [default] }", "{port_join next_join true 0.5 [default] }", "{port_join port false 0.5 [default] }",
		"{through b true 0.5 [default] }", "{through next_join true 0 [default] }",
	})
	same(t, "places", []any{s.Site.Stations[0].At, s.Site.Robots[0].Start, s.Site.Stations[4].Name}, []any{at(4000, -3200), at(4000, -3200), "b"})
	if len(s.Warnings) != 3 || !strings.Contains(s.Warnings[0].Error(), `f:8: station "port" is not on a lane, so a straight lane of 3.20 m joins it to the lane on line 5; walls were not`) {
		t.Errorf("the warnings are %v", s.Warnings)
	}
	roundTrip(t, s)
}

func TestCheckKeepsAPlaceThatIsFarFromEveryLane(t *testing.T) {
	s, problems := checkText(t, street+"stations: [{name: far, at: [50.12345m, 9m], yaw: 1}, {at: a}]\n")
	x, y := s.Position(s.Site.Stations[0].At)
	same(t, "the station", []any{len(problems), x, y, s.Site.Stations[0].Yaw}, []any{1, 50.12345, 9.0, 1.0})
}

func TestAGridIsOfVersion2OnlyIfItNeedsToBe(t *testing.T) {
	for change, want := range map[[2]string]string{
		{"", ""}:                                     "1",
		{"dwell: 2.5", "yaw: 0"}:                     "2",
		{"[6, 0]", "[6, 0], charger: yes"}:           "2",
		{"draw:", "kinds: [{name: default}]\ndraw:"}: "2",
		{"[0, 4]}", "[0, 4], kind: small}\nkinds: [{name: small, robot_radius: 0.1}]"}: "2",
	} {
		s, err := Parse("f", []byte(strings.Replace(sample(t, "site-v1.yaml"), change[0], change[1], 1)), 0)
		if err != nil {
			t.Fatal(err)
		}
		if roundTrip(t, s); !strings.HasPrefix(string(s.Marshal()), "tokenfleet_site: "+want+"\n") {
			t.Errorf("with %q: got\n%s", change[1], s.Marshal())
		}
	}
}

func TestAnySiteWithLanesSurvivesBeingWritten(t *testing.T) {
	awkward := []string{"null", "~", "a: b", "#1", `"'\`, "1e3", "007", "7", "[x]", "*a", "yes", "📦", "1,2"}
	optional := rapid.SampledFrom(append([]string{"", ""}, awkward[:3]...))
	rapid.Check(t, func(t *rapid.T) {
		names := func() []string { return rapid.Permutation(awkward).Draw(t, "names") }
		site := &planning.Site{Kinds: []model.Kind{{Name: model.DefaultKind, RobotRadius: rapid.Float64Range(0.1, 2).Draw(t, "radius"), Tolerance: 0.1}}}
		site.CellSize = lanegraph.PieceLength(site.Kinds[0])
		for _, name := range names()[:rapid.IntRange(0, 3).Draw(t, "kinds")] {
			site.Kinds = append(site.Kinds, model.Kind{Name: name, RobotRadius: 0.5, Tolerance: 0.1, TurnRate: rapid.Float64Range(0.1, 2).Draw(t, "rate")})
		}
		kind := rapid.SampledFrom(site.Kinds)
		for i, name := range names() {
			node := model.Node{Name: name, X: float64(i), Y: rapid.Float64Range(-50, 50).Draw(t, "y"), Level: optional.Draw(t, "level"), Lift: optional.Draw(t, "lift")}
			if j := slices.IndexFunc(site.Nodes, func(n model.Node) bool { return n.Level == node.Level }); j >= 0 {
				lane := model.Lane{From: name, To: site.Nodes[j].Name, OneWay: i%2 == 0, Speed: float64(i % 3), Door: optional.Draw(t, "door")}
				if i%4 == 0 {
					lane.Kinds = []string{kind.Draw(t, "kind").Name}
				}
				site.Lanes = append(site.Lanes, lane)
			}
			site.Nodes = append(site.Nodes, node)
		}
		stations, parking := names(), names()
		for i, p := range lanegraph.Points(site.Nodes) {
			yaw := rapid.Float64Range(-math.Pi, math.Pi).Draw(t, "yaw")
			switch rapid.IntRange(0, 2).Draw(t, "use") {
			case 0:
				site.Stations = append(site.Stations, planning.Station{Name: stations[i], At: p, Face: true, Yaw: yaw})
			case 1:
				site.Parking = append(site.Parking, planning.Parking{Name: parking[i], At: p, Charger: i%2 == 0})
			}
			site.Robots = append(site.Robots, planning.Robot{Name: fmt.Sprint("r", i), Start: p, Yaw: yaw, Kind: kind.Draw(t, "kind").Name})
		}
		roundTrip(t, &Scenario{Site: site})
	})
}

func TestLimitsOfLanes(t *testing.T) {
	repeat := func(n int, format string) string {
		var text strings.Builder
		for i := range n {
			fmt.Fprintf(&text, format, i)
		}
		return text.String()
	}
	const start = "tokenfleet_site: 2\nnodes: [{name: a, x: 0, y: 0}, {name: b, x: 3000, y: 0}"
	for text, want := range map[string]string{
		start + strings.Repeat(",a", lanegraph.MaxNodes) + "]":                                      "f:2: the site has 100002 nodes, and the limit is 100000",
		start + repeat(lanegraph.MaxLevels, ",{name: n%d, x: 0, y: 0, level: %[1]d}") + "]":         "f:2: the site has 201 levels",
		start + "]\nkinds:\n" + repeat(lanegraph.MaxKinds, "- {name: k%d}\n"):                       `f:11: kind "k7" is one too many`,
		start + "]\nlanes: [{from: a, to: b}]\nstations:\n" + repeat(maxJoins+5, "- at: [%d, 1]\n"): "f:2005: more than 2000 positions",
	} {
		if _, problems := parse("f", []byte(text), 0); len(problems) != 1 || !strings.HasPrefix(problems[0].Error(), want) {
			t.Errorf("got %.300s, want %s", fmt.Sprint(problems), want)
		}
	}
}

// Places crowd round a few lanes here, so that they fall on nodes, on crossings and on each other's spurs.
func TestJoinedSitesAreValid(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := "tokenfleet_site: 2\nnodes: [{name: a, x: 0, y: 0}, {name: b, x: 1, y: 1}, {name: c, x: 0, y: 1}, {name: d, x: 1, y: 0}]\n" +
			"lanes: [{from: a, to: b, speed: 0.3}, {from: c, to: d, one_way: true}, {from: d, to: c, one_way: true, speed: 1}, {from: a, to: c}]\nrobots:\n"
		metres := func() float64 {
			return float64(rapid.IntRange(-2, 6).Draw(t, "quarters"))/4 + rapid.SampledFrom([]float64{0, 0, 0.0004, 0.008, 0.012}).Draw(t, "off")
		}
		for i := range rapid.IntRange(1, 8).Draw(t, "robots") {
			text += fmt.Sprintf("- {name: r%d, at: [%v, %v]}\n", i, metres(), metres())
		}
		s, problems := parse("f", []byte(text), 0)
		if i := slices.IndexFunc(problems, func(p Problem) bool { return !strings.Contains(p.Message, "on the same node") }); i >= 0 {
			t.Fatal(problems[i])
		}
		if err := s.Site.Validate(); err != nil {
			t.Fatal(err)
		}
		roundTrip(t, s)
	})
}
