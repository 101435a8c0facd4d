package routegraph

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/tokenfleet/tokenfleet/internal/testkit/testfiles"
	"github.com/tokenfleet/tokenfleet/model"
)

// The upper level is drawn twice as large as the ground level, turned by a quarter, and moved.
const building = `
name: house
levels:
  ground:
    fiducials: [[0, 0, a], [100, 0, b]]
    measurements: [[0, 1, {distance: [3, 5]}]]
    vertices:
      - [0, 0, 0, home, {is_charger: [4, true], spawn_robot_name: [1, r-1]}]
      - [50, 0, 0, ""]
      - [50, 40, 0, belt, {pickup_dispenser: [1, d], dock_name: [1, slow]}]
      - [100, 0, 0, cabin]
      - [70, -10, 0, ""]
      - [70, 10, 0, doorpost]
    doors: [[4, 5, {name: [1, front]}]]
    lanes:
      - [0, 1, {bidirectional: [4, true], graph_idx: [2, 0], speed_limit: [3, 0]}]
      - [1, 2, {graph_idx: [2, 0], speed_limit: [3, 0.5], orientation: [1, backward]}]
      - [1, 3, {bidirectional: [4, true], graph_idx: [2, 0], mutex: [1, m]}]
      - [0, 2, {graph_idx: [2, 1]}]
  upper:
    elevation: 4
    fiducials: [[10, 200, b], [10, 0, a]]
    vertices: [[10, 200, 0, cabin], [-70, 200, 0, office]]
    lanes: [[0, 1, {bidirectional: [4, true], graph_idx: [2, 0]}]]
lifts:
  up: {x: 100, y: 5, yaw: 1.5708, width: 2, depth: 0.5, level_doors: {ground: [d], upper: [d]}}
`

const navGraph = `
building_name: house
levels:
  L1:
    vertices: [[1, -2, {name: a, is_parking_spot: true}], [4, -2, {name: '', lift: up}], [4, 0, {name: via, is_passthrough_point: true}]]
    lanes: [[0, 1, {door_name: front}], [1, 0, {door_name: front}], [1, 2, {is_bidirectional: false, speed_limit: 0.2}]]
  L2: {vertices: [], lanes: []}
`

func TestRMFBuilding(t *testing.T) {
	mustConvert(t, building, 0, 0, 0).want(t, `
		node home 0 0 ground
		node ground_1 5 0 ground
		node belt 5 -4 ground
		node cabin 10 0 ground up
		node cabin_2 10 0 upper up
		node office 10 -4 upper
		lane home <> ground_1
		lane ground_1 > belt 0.5
		lane ground_1 <> cabin front
		lane cabin_2 <> office
		station belt 5 -4 pickup
		station office 10 -4 pickup delivery
		parking home 0 0 charger
		robot r_1 0 0`,
		"also has 1", `"slow"`, "mutex", "must face", "2 levels")
	if got := mustConvert(t, building, 1, 0, 0); len(got.Lanes) != 1 || got.Lanes[0].To != "belt" {
		t.Errorf("graph 1 is\n%v", got)
	}
	if got := mustConvert(t, "coordinate_system: cartesian_meters"+building, 1, 0, 0); got.Nodes[1].Y != 40 {
		t.Errorf("in metres it is\n%v", got)
	}
}

func TestRMFNavGraph(t *testing.T) {
	mustConvert(t, navGraph, 0, 0, 0).want(t, `
		node a 1 -2 L1
		node L1_1 4 -2 L1 up
		node via 4 0 L1
		lane a <> L1_1 front
		lane L1_1 > via 0.2
		parking a 1 -2`)
}

func onEarth(crs string, longitude, latitude float64) string {
	return fmt.Sprintf("coordinate_system: wgs84\nparameters: {generate_crs: [1, '%s']}\n"+
		"levels: {L1: {vertices: [[%v, %v, 0, a], [%[2]v, %[4]v, 0, b]], lanes: [[0, 1]]}}", crs, longitude, latitude, latitude+0.0001)
}

// The expected positions are those that PROJ gives.
func TestProjections(t *testing.T) {
	for crs, c := range map[string][4]float64{
		"EPSG:3414":  {103.78, 1.3, 22066.1195, 31372.9762},
		"EPSG:32632": {11.5, 48.1, 686121.7558, 5330438.1302},
		"epsg:32756": {151.2, -33.9, 333568.9410, 6247473.3368},
		"EPSG:25832": {7.1, 50.7, 365824.6956, 5618186.4730},
	} {
		if n := mustConvert(t, onEarth(crs, c[0], c[1]), 0, 0, 0).Nodes[0]; math.Hypot(n.X-c[2], n.Y-c[3]) > 0.001 {
			t.Errorf("%s: got %v, want %v", crs, n, c[2:])
		}
	}
	got := mustConvert(t, onEarth("EPSG:3857", 10, 45), 0, 0, 0)
	got.wantNotes(t, "does not know")
	if n := got.Nodes[1]; n.X != 0 || n.Y != 11.113 { // a degree of latitude is 111,132 m there
		t.Errorf("got %v", n)
	}
}

func readFile(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// Open-RMF's own generator made the nav graphs from the buildings.
func TestBuildingsAgreeWithTheirNavGraphs(t *testing.T) {
	for _, path := range testfiles.Files(t, "graphs/rmf/nav_graphs/*/*.yaml") {
		folder := filepath.Dir(path)
		index, _ := strconv.Atoi(strings.TrimSuffix(filepath.Base(path), ".yaml"))
		want := mustConvert(t, readFile(t, path), 0, 0, 0)
		got := mustConvert(t, readFile(t, filepath.Join(folder, "../..", filepath.Base(folder)+".building.yaml")), index, 0, 0)
		if len(got.Nodes) != len(want.Nodes) {
			t.Fatalf("%s: got %d nodes, want %d", path, len(got.Nodes), len(want.Nodes))
		}
		renamed := map[string]string{} // the two number their vertices differently
		for i, n := range got.Nodes {
			renamed[n.Name], got.Nodes[i].Name = want.Nodes[i].Name, want.Nodes[i].Name
		}
		sameLane := func(a, b model.Lane) bool {
			return renamed[a.From] == b.From && renamed[a.To] == b.To && a.OneWay == b.OneWay && a.Speed == b.Speed && a.Door == b.Door
		}
		if !slices.Equal(got.Nodes, want.Nodes) || !slices.EqualFunc(got.Lanes, want.Lanes, sameLane) ||
			!slices.Equal(got.Stations, want.Stations) || len(got.Parking) != len(want.Parking) || !slices.Equal(got.Robots, want.Robots) {
			t.Errorf("%s: got\n%v\nwant\n%v", path, got, want)
		}
	}
}
