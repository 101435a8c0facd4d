package routegraph

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
)

const lifOne = `{"metaInformation": {"lifVersion": "1.0.0"}, "layouts": [{"layoutId": "hall", "layoutLevelId": "0",
"nodes": [
 {"nodeId": "a", "mapId": "m", "nodePosition": {"x": 0, "y": 0}, "vehicleTypeNodeProperties": [
   {"vehicleTypeId": "fork", "theta": 1.57, "actions": [{"actionType": "pick", "requirementType": "REQUIRED"}]}, {"vehicleTypeId": "tug"}]},
 {"nodeId": "b", "mapId": "m", "nodePosition": {"x": 4, "y": "0.5"}},
 {"nodeId": "c", "mapId": "m", "nodePosition": {"x": 8, "y": 0}, "vehicleTypeNodeProperties": [
   {"vehicleTypeId": "fork", "actions": [{"actionType": "startCharging"}]}]}],
"edges": [
 {"startNodeId": "a", "endNodeId": "b", "vehicleTypeEdgeProperties": [{"vehicleTypeId": "fork", "maxSpeed": 2}, {"vehicleTypeId": "tug", "maxSpeed": 1}]},
 {"startNodeId": "b", "endNodeId": "a", "vehicleTypeEdgeProperties": [{"vehicleTypeId": "fork", "maxSpeed": 2, "loadRestriction": {"loaded": false}}]},
 {"startNodeId": "b", "endNodeId": "c", "vehicleTypeEdgeProperties": [{"vehicleTypeId": "fork", "vehicleOrientation": 3.14}, {"vehicleTypeId": "tug"}]},
 {"startNodeId": "b", "endNodeId": "d", "vehicleTypeEdgeProperties": [{"vehicleTypeId": "fork"}]}],
"stations": [{"stationId": "rack", "interactionNodeIds": ["a", "b"], "stationHeight": "1"}, {"stationId": "above", "interactionNodeIds": ["a"]}]},
{"layoutId": "loft", "nodes": [{"nodeId": "d", "mapId": "top", "nodePosition": {"x": 4, "y": 0.5}}], "edges": []}]}`

const lifTwo = `{"origins": [{"originId": "o", "layouts": [{
"nodes": [{"nodeId": "a", "mapId": "m", "nodePosition": {"x": 0, "y": 0}, "mobileRobotTypeNodeProperties": [
   {"mobileRobotTypes": [{"manufacturer": "acme", "seriesName": "x"}], "actions": [{"actionType": "drop"}]}]},
 {"nodeId": "b", "mapId": "m", "nodePosition": {"x": 4, "y": 3}}],
"edges": [{"startNodeId": "a", "endNodeId": "b", "mobileRobotTypeEdgeProperties": [
   {"mobileRobotTypes": [{"manufacturer": "acme", "seriesName": "x"}], "maximumSpeed": 0.7,
    "trajectory": {"knotVector": [0, 0, 0.3, 0.5, 1, 1], "controlPoints": [{"x": 0, "y": 0}, {"x": 2, "y": 0}, {"x": 4, "y": 0}, {"x": 4, "y": 3}]}}]}]}]}]}`

// lifArc has a quarter of the circle of radius 2 round the origin, once in each direction.
const lifArc = `{"layouts": [{"nodes": [{"nodeId": "a", "nodePosition": {"x": 2, "y": 0}}, {"nodeId": "b", "nodePosition": {"x": 0, "y": 2}}], "edges": [
{"startNodeId": "a", "endNodeId": "b", "vehicleTypeEdgeProperties": [{"vehicleTypeId": "v", "trajectory": {"degree": 2, "knotVector": [0, 0, 0, 1, 1, 1],
  "controlPoints": [{"x": 2, "y": 0}, {"x": 2, "y": 2, "weight": 0.70710678}, {"x": 0, "y": 2}]}}]},
{"startNodeId": "b", "endNodeId": "a", "vehicleTypeEdgeProperties": [{"vehicleTypeId": "v", "trajectory": {"degree": 2, "knotVector": [0, 0, 0, 1, 1, 1],
  "controlPoints": [{"x": 0, "y": 2}, {"x": 2, "y": 2, "weight": 0.70710678}, {"x": 2, "y": 0}]}}]}]}]}`

func TestLIFOne(t *testing.T) {
	mustConvert(t, lifOne, 0, 0, 0).want(t, `
		node a 0 0 0
		node b 4 0.5 0
		node c 8 0 0
		node d 4 0.5 top
		lane a <> b 2 default,fork
		lane a > b 1 tug
		lane b > c default,fork
		station rack 0 0 pickup 1.57
		station rack@b 4 0.5 pickup delivery
		parking c 8 0 charger`,
		"REQUIRED", "load restrictions", "must face", "between levels", "does not list", `"above into rack"`, "heights", `(2: "fork", "tug")`)
}

func TestLIFTwo(t *testing.T) {
	mustConvert(t, lifTwo, 0, 0, 0).want(t, `
		node a 0 0 m
		node b 4 3 m
		node a~b.1 4 0 m
		lane a > a~b.1 0.7
		lane a~b.1 > b 0.7
		station a 0 0 pickup delivery`, `"acme.x"`)
}

func TestBothDirectionsShareACurve(t *testing.T) {
	got := mustConvert(t, lifArc, 0, 0, 0)
	if len(got.Lanes) < 6 || len(got.Lanes) != len(got.Nodes)-1 || strings.Contains(got.String(), " > ") {
		t.Errorf("got\n%v", got)
	}
	for _, n := range got.Nodes {
		if math.Abs(math.Hypot(n.X, n.Y)-2) > 0.001 {
			t.Errorf("%v is off the circle", n)
		}
	}
}

func TestBadTrajectoriesBecomeStraight(t *testing.T) {
	for note, text := range map[string]string{
		"no valid NURBS":       strings.ReplaceAll(lifArc, "0, 0, 0, 1", "0, 0, 1"),
		"do not start and end": strings.Replace(lifArc, `"x": 2, "y": 0}}`, `"x": 5, "y": 0}}`, 1),
	} {
		got := mustConvert(t, text, 0, 0, 0)
		if got.wantNotes(t, note); len(got.Lanes) != 1 {
			t.Errorf("got\n%v", got)
		}
	}
}

func TestTooManyVehicleTypes(t *testing.T) {
	var types []string
	for i := range lanegraph.MaxKinds + 1 {
		types = append(types, fmt.Sprintf(`{"vehicleTypeIds": ["v%d"], "maxSpeed": %d}`, i, i+1))
	}
	got := mustConvert(t, `{"layouts": [{"nodes": [{"nodeId": "a", "nodePosition": {"x": 2, "y": 0}}, {"nodeId": "b", "nodePosition": {"x": 0, "y": 2}}],
		"edges": [{"startNodeId": "a", "endNodeId": "b", "vehicleTypeEdgeProperties": [`+strings.Join(types, ",")+`]}]}]}`, 0, 0, 0)
	if got.wantNotes(t, `(2: "v7", "v8")`); len(got.Kinds) != lanegraph.MaxKinds || len(got.Lanes) != lanegraph.MaxKinds-1 {
		t.Errorf("got\n%v", got)
	}
}
