package routegraph

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/textfile"
)

// lifReader reads VDMA's Layout Interchange Format. Where a value has several keys, they are those of versions 1.0 and 2.0.
type lifReader struct {
	*Graph
	ids  nodeIDs
	uses []lifNode // by node
}

// lifNode is what the types of vehicle may do at a node.
type lifNode struct {
	place
	vehicles map[string]bool // all may use it if there is none
	station  bool            // a station has taken it
}

func (g *Graph) readLIF(root object) {
	g.Format = LIF
	r := &lifReader{Graph: g, ids: nodeIDs{}}
	origins := root.list("an origin", "origins")
	if len(origins) == 0 {
		origins = []object{root}
	}
	var layouts []object
	for _, origin := range origins {
		prefix := ""
		if len(origins) > 1 {
			prefix = origin.need("originId").Scalar() + "/"
			g.notes.add("each origin has levels of its own, so robots of different origins are not kept apart", origin.text("originId"))
		}
		for _, layout := range origin.list("a layout", "layouts") {
			layouts = append(layouts, layout)
			level := layout.text("layoutLevelId")
			for _, n := range layout.list("a node", "nodes") {
				r.readNode(n, cleanName(prefix)+cleanName(cmp.Or(level, n.text("mapId"))))
			}
		}
	}
	for _, layout := range layouts {
		for _, e := range layout.list("an edge", "edges") {
			r.readEdge(e)
		}
		for _, station := range layout.list("a station", "stations") {
			r.readStation(station)
		}
	}
	for _, use := range r.uses {
		if !use.station && (use.charger || use.isStation()) {
			g.places = append(g.places, use.place)
		}
	}
}

// lifVehicles returns the types of vehicle that some properties are for.
func lifVehicles(properties object) (names []string) {
	if name := properties.text("vehicleTypeId", "mobileRobotTypeId"); name != "" {
		names = append(names, name)
	}
	for _, v := range properties.get("vehicleTypeIds", "mobileRobotTypeIds").List("a vehicle type") {
		names = append(names, v.Scalar())
	}
	for _, o := range properties.list("a mobile robot type", "mobileRobotTypes") {
		names = append(names, o.text("manufacturer")+"."+o.text("seriesName"))
	}
	return names
}

func (r *lifReader) readNode(o object, level string) {
	id, position := o.need("nodeId").Scalar(), members(o.need("nodePosition"))
	if _, taken := r.ids[id]; taken {
		o.Problemf("the nodeId %s is used twice; it must be unique in the file", textfile.Quote(id))
	}
	at := plane.Pose{X: number(position.need("x")), Y: number(position.need("y"))}
	r.ids[id] = r.addNode(o.Value, node{name: id, at: at, level: level})
	if name := o.text("nodeName"); name != "" && name != id {
		r.notes.add("nodes are named by nodeId, and nodeName is left out", name)
	}
	use := lifNode{place: place{name: id, node: r.ids[id]}, vehicles: map[string]bool{}}
	for _, properties := range o.list("a node's properties", "vehicleTypeNodeProperties", "mobileRobotTypeNodeProperties") {
		for _, name := range lifVehicles(properties) {
			use.vehicles[name] = true
		}
		if theta := properties.get("theta"); theta.Scalar() != "" {
			if yaw := number(theta); !use.face {
				use.face, use.yaw = true, yaw
			} else if math.Abs(plane.Wrap(yaw-use.yaw)) > 0.01 {
				r.notes.add("vehicle types have different headings on a node; the first is kept", id)
			}
		}
		for _, action := range r.readActions(properties) {
			use.pickup, use.delivery = use.pickup || action == "pick", use.delivery || action == "drop"
			use.charger = use.charger || action == "startcharging"
		}
		r.noteLoads(properties, id)
	}
	if use.face && !use.charger && !use.isStation() {
		r.notes.add("headings on nodes are kept only at stations and parking", id)
	}
	r.uses = append(r.uses, use)
}

// readActions returns the types of the actions in lower case.
func (r *lifReader) readActions(properties object) (types []string) {
	for _, action := range properties.list("an action", "actions") {
		name := action.text("actionType")
		if types = append(types, strings.ToLower(name)); action.text("requirementType") == "REQUIRED" {
			r.notes.add("REQUIRED actions are not sent to robots, so check that they can do without", name)
		} else {
			r.notes.add("actions are not sent to robots; pick, drop and startCharging only mark stations and chargers", name)
		}
	}
	return types
}

func (r *lifReader) noteLoads(properties object, label string) {
	if properties.get("loadRestriction").Given() {
		r.notes.add("load restrictions are left out: loaded and empty robots use the same lanes", label)
	}
}

func (r *lifReader) readEdge(o object) {
	from, fromOK := r.ids.find(o, "startNodeId")
	to, toOK := r.ids.find(o, "endNodeId")
	if !fromOK || !toOK {
		return
	}
	label := cmp.Or(o.text("edgeId"), r.label(from, to))
	list := o.list("an edge's properties", "vehicleTypeEdgeProperties", "mobileRobotTypeEdgeProperties")
	if len(list) == 0 {
		list = []object{{}}
	}
	for _, properties := range list {
		e := edge{from: from, to: to, speed: speedLimit(properties.get("maxSpeed", "maximumSpeed"))}
		if trajectory := optionalObject(properties, "trajectory"); len(trajectory.entries) > 0 {
			e.via = r.readTrajectory(trajectory, r.nodes[from].at, r.nodes[to].at, label)
		}
		r.noteEdgeRules(properties, label)
		vehicles := lifVehicles(properties)
		if len(vehicles) == 0 {
			r.notes.add("edges name no vehicle type, and are open to all", label)
			r.addEdge(o.Value, e)
		}
		for _, e.vehicle = range vehicles {
			if r.uses[from].admits(e.vehicle) && r.uses[to].admits(e.vehicle) {
				r.addEdge(o.Value, e)
			} else {
				r.notes.add("edges are closed to a vehicle type that one of their nodes does not list", label)
			}
		}
	}
}

func (n lifNode) admits(vehicle string) bool { return len(n.vehicles) == 0 || n.vehicles[vehicle] }

// noteEdgeRules notes the rules of an edge that a lane cannot hold.
func (r *lifReader) noteEdgeRules(properties object, label string) {
	r.readActions(properties)
	r.noteLoads(properties, label)
	orientations := append(properties.get("vehicleOrientations", "mobileRobotOrientations").List("an orientation"), properties.get("vehicleOrientation"))
	orientations = slices.DeleteFunc(orientations, func(v textfile.Value) bool { return v.Scalar() == "" })
	forwards := slices.ContainsFunc(orientations, func(v textfile.Value) bool { return math.Abs(plane.Wrap(number(v))) < 0.01 })
	if len(orientations) > 0 && (!forwards || properties.text("orientationType") == "GLOBAL") {
		r.notes.add("the way that a robot must face on an edge is left out: robots drive forwards", label)
	}
	for _, entry := range properties.entries {
		switch entry.Name() {
		case "rotationAtStartNodeAllowed", "rotationAtEndNodeAllowed":
			if entry.Given() && entry.Scalar() != "BOTH" {
				r.notes.add("limits on rotation are left out: robots turn on the spot at any node", label)
			}
		case "maxRotationSpeed", "maximumRotationSpeed", "minHeight", "maxHeight", "minimumLoadHandlingDeviceHeight",
			"maximumMobileRobotHeight", "corridor", "reentryAllowed", "allowedDeviationXY", "physicalLineGuidedProperty":
			r.notes.add("other properties of edges are left out", entry.Name())
		}
	}
}

// readTrajectory returns the bends of an edge's curve.
func (r *lifReader) readTrajectory(o object, from, to plane.Pose, label string) []plane.Pose {
	const reach = 0.25 // metres from its node at which a curve may end
	curve := nurbs{degree: 1}
	if degree, ok := o.get("degree").Int(0, math.MaxInt32); ok {
		curve.degree = degree
	}
	for _, knot := range o.get("knotVector").List("a knot") {
		curve.knots = append(curve.knots, number(knot))
	}
	for _, point := range o.list("a control point", "controlPoints") {
		weight, ok := point.get("weight").Float(0, largest)
		if !ok {
			weight = 1
		}
		curve.points = append(curve.points, weighted(plane.Pose{X: number(point.need("x")), Y: number(point.need("y"))}, weight))
	}
	if len(curve.points) == 0 {
		return nil
	}
	line := r.trace(o.Value, curve)
	if line == nil {
		r.notes.add("trajectories are no valid NURBS, and became straight lanes; check that these are clear", label)
		return nil
	}
	misses := func() float64 { return max(plane.Distance(line[0], from), plane.Distance(line[len(line)-1], to)) }
	if misses() > reach {
		slices.Reverse(line) // some editors give both directions one curve
	}
	if misses() > reach {
		r.notes.add("trajectories do not start and end at their nodes, and became straight lanes; check that these are clear", label)
		return nil
	}
	line[0], line[len(line)-1] = from, to
	return bends(line)
}

// readStation makes a place of each of a station's nodes. One where robots only charge is parking.
func (r *lifReader) readStation(o object) {
	id, nodes := o.need("stationId").Scalar(), o.get("interactionNodeIds").List("an interaction node")
	if len(nodes) == 0 {
		r.notes.add("stations without an interaction node are left out", id)
	}
	if name := o.text("stationName"); name != "" && name != id {
		r.notes.add("stations are named by stationId, and stationName is left out", name)
	}
	if o.get("stationHeight").Given() {
		r.notes.add("station heights are left out", id)
	}
	for i, v := range nodes {
		n, ok := r.ids[v.Scalar()]
		if !ok {
			v.Want("the nodeId of one of the file's nodes")
			continue
		}
		p := r.uses[n].place
		if p.name = r.placeName(id, n, i); !p.isStation() && !p.charger {
			p.pickup, p.delivery = true, true
		}
		r.places, r.uses[n].station = append(r.places, p), true
	}
}
