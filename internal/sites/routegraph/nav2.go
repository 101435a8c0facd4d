package routegraph

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/textfile"
	"github.com/tokenfleet/tokenfleet/model"
)

// readNav2 reads the GeoJSON of Nav2's route server. Like that server, it goes by an edge's ids and not by its coordinates.
func (g *Graph) readNav2(root object) {
	g.Format = Nav2
	ids, frame := nodeIDs{}, ""
	var edges []object
	for _, feature := range root.list("a feature", "features") {
		if strings.HasPrefix(feature.text("feature_type"), "rmf_") {
			feature.Problemf("this is Open-RMF's GeoJSON, not Nav2's; import the .building.yaml or a nav graph instead")
			return
		}
		switch shape := feature.child("geometry").text("type"); shape {
		case "Point":
			properties := members(feature.need("properties"))
			own := cmp.Or(strings.TrimPrefix(properties.text("frame"), "/"), "map")
			if frame = cmp.Or(frame, own); own != frame {
				feature.Problemf("this node is in the frame %s and the first is in %s; give all positions in the map frame",
					textfile.Quote(own), textfile.Quote(frame))
			}
			g.readNav2Node(feature, properties, ids)
		case "LineString", "MultiLineString":
			edges = append(edges, feature)
		default:
			g.notes.add("features that are neither points nor lines are left out", shape)
		}
	}
	if frame != "" && frame != "map" {
		g.notes.sayf("the nodes are in the frame %s; the site takes that for the map frame", textfile.Quote(frame))
	}
	for _, feature := range edges {
		g.readNav2Edge(feature, ids)
	}
}

// nav2ID gives 7 and 7.0 one spelling. QGIS writes either.
func nav2ID(v textfile.Value) string {
	if x, err := strconv.ParseFloat(v.Scalar(), 64); err == nil && max(x, -x) < largest {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return v.Scalar()
}

func (g *Graph) readNav2Node(feature, properties object, ids nodeIDs) {
	id := nav2ID(properties.need("id"))
	at := tuple(feature.child("geometry").need("coordinates"), 2, "[x, y]")
	if at == nil {
		ids[id] = nowhere
		return
	}
	if _, taken := ids[id]; taken {
		g.notes.add("node ids are used twice; as in Nav2, the edges go to the later node", id)
	}
	metadata := optionalObject(properties, "metadata")
	name := cmp.Or(properties.text("name"), metadata.text("name"), id)
	ids[id] = g.addNode(feature.Value, node{name: name, at: plane.Pose{X: number(at[0]), Y: number(at[1])}})
	for _, entry := range metadata.entries {
		if entry.Name() != "name" {
			g.notes.add("metadata is left out", entry.Name())
		}
	}
	for _, operation := range nav2Operations(properties) {
		g.notes.add("operations are left out", operation.text("type"))
	}
}

func (g *Graph) readNav2Edge(feature object, ids nodeIDs) {
	properties := members(feature.need("properties"))
	var ends [2]int
	for i, key := range []string{"startid", "endid"} {
		var ok bool
		if ends[i], ok = ids[nav2ID(properties.get(key))]; !ok {
			ends[i], ok = ids.find(properties, key)
		}
		if !ok || ends[i] == nowhere {
			return
		}
	}
	e := edge{from: ends[0], to: ends[1]}
	label := g.label(e.from, e.to)
	e.speed = g.readNav2Metadata(optionalObject(properties, "metadata"), label)
	for _, operation := range nav2Operations(properties) {
		g.notes.add("operations are left out", operation.text("type"))
		if strings.Contains(strings.ToLower(operation.text("type")), "door") {
			e.door = cmp.Or(optionalObject(operation, "metadata").text("door_id", "door_name"), "door "+g.label(min(e.from, e.to), max(e.from, e.to)))
		}
	}
	if cost, err := strconv.ParseFloat(properties.text("cost"), 64); err == nil && cost != 0 {
		g.notes.add("edge costs are left out: routes go by travel time", label)
	}
	if strays(feature.child("geometry").get("coordinates"), g.nodes[e.from].at, g.nodes[e.to].at) {
		g.notes.add("edges are drawn away from the straight line between their nodes; as in Nav2, the nodes count", label)
	}
	g.addEdge(feature.Value, e)
}

// readNav2Metadata returns an edge's speed limit.
func (g *Graph) readNav2Metadata(metadata object, label string) (speed float64) {
	for _, entry := range metadata.entries {
		switch entry.Name() {
		case "abs_speed_limit":
			speed = slower(speed, speedLimit(entry))
		case "speed_limit":
			share := speedLimit(entry)
			if share > 1 { // Nav2's samples have both 0.85 and 85
				share /= 100
			}
			if share > 0 && share < 1 {
				speed = slower(speed, share*model.Defaults().Speed)
				g.notes.add("speed_limit is a share of the robot's top speed, and is written as that share of the default speed", label)
			}
		default:
			g.notes.add("metadata is left out", entry.Name())
		}
	}
	return speed
}

// optionalObject passes over a value that is no object, such as the empty text that QGIS writes for an empty field.
// QGIS may also write an object as a text that holds its JSON.
func optionalObject(o object, key string) object {
	v := o.get(key)
	if strings.HasPrefix(v.Scalar(), "{") {
		doc, err := textfile.ParseYAML(key, []byte(v.Scalar()))
		if err != nil {
			v.Want("an object, or a text that holds one as JSON")
			return object{}
		}
		v = doc.Root(key)
	}
	if v.IsMap() {
		return members(v)
	}
	return object{}
}

// nav2Operations returns the operations, which are a list or an object.
func nav2Operations(properties object) (operations []object) {
	if properties.get("operations").IsList() {
		return properties.list("an operation", "operations")
	}
	for _, entry := range optionalObject(properties, "operations").entries {
		operations = append(operations, members(entry))
	}
	return operations
}

// strays reports whether any of the points in nested lists of coordinates is off the line from a to b.
func strays(coordinates textfile.Value, a, b plane.Pose) bool {
	const allowed = 0.1 // metres
	if !coordinates.IsList() {
		return false
	}
	items := coordinates.List("a coordinate")
	if len(items) >= 2 && !items[0].IsList() {
		x, _ := strconv.ParseFloat(items[0].Scalar(), 64)
		y, _ := strconv.ParseFloat(items[1].Scalar(), 64)
		return plane.OffLine(plane.Pose{X: x, Y: y}, a, b) > allowed
	}
	for _, item := range items {
		if strays(item, a, b) {
			return true
		}
	}
	return false
}
