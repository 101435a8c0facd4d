package routegraph

import (
	"cmp"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/textfile"
)

// tcsReader reads an openTCS plant model. Where a value has two keys, the second is that of the versions before 6.0.0.
type tcsReader struct {
	*Graph
	ids     nodeIDs
	points  []tcsPoint // by node
	drawing tcsDrawing
}

type tcsPoint struct {
	place
	drawn plane.Pose // where the model editor shows it, in metres
}

const millimetre = 0.001

func (g *Graph) readOpenTCS(root object) {
	g.Format = OpenTCS
	plant := optionalObject(root, "model")
	if !plant.has("point") {
		root.Problemf("this is XML, but no openTCS plant model: it has no <model> with a <point> in it")
		return
	}
	r := &tcsReader{Graph: g, ids: nodeIDs{}, drawing: readDrawing(plant)}
	for _, point := range plant.elements("point") {
		r.readPoint(point)
	}
	r.useDrawingIfUnplaced()
	for _, path := range plant.elements("path") {
		r.readPath(path)
	}
	types := map[string]tcsUse{}
	for _, o := range plant.elements("locationType") {
		types[o.text("name")] = readUse(o)
	}
	for _, location := range plant.elements("location") {
		r.readLocation(location, types)
	}
	for _, vehicle := range plant.elements("vehicle") {
		r.readVehicle(vehicle)
	}
	for _, block := range plant.elements("block") {
		g.notes.add("blocks are left out: robots are kept apart only by their size", block.text("name"))
	}
	for _, route := range plant.elements("staticRoute") {
		g.notes.add("static routes are left out", route.text("name"))
	}
}

func tcsPosition(x, y textfile.Value) plane.Pose {
	return plane.Pose{X: number(x) * millimetre, Y: number(y) * millimetre}
}

// tcsProperties returns an element's properties by their names.
func tcsProperties(o object) map[string]textfile.Value {
	properties := map[string]textfile.Value{}
	for _, property := range o.elements("property") {
		properties[property.text("name")] = property.get("value")
	}
	return properties
}

// noteExtras notes the properties and envelopes of a point or path.
func (r *tcsReader) noteExtras(o object) {
	for _, property := range o.elements("property") {
		r.notes.add("properties of points and paths are left out", property.text("name"))
	}
	if o.has("vehicleEnvelope") {
		r.notes.add("vehicle envelopes are left out: a robot is a circle", o.text("name"))
	}
}

func (r *tcsReader) readPoint(o object) {
	name := o.need("name").Scalar()
	if _, taken := r.ids[name]; taken {
		o.Problemf("the point name %s is used twice; rename one", textfile.Quote(name))
		return
	}
	at := tcsPosition(o.need("positionX", "xPosition"), o.need("positionY", "yPosition"))
	r.ids[name] = r.addNode(o.Value, node{name: name, at: at})
	point := tcsPoint{place: place{name: name, node: r.ids[name]}, drawn: r.drawing.position(o, at)}
	if angle := o.get("vehicleOrientationAngle"); angle.Scalar() != "" && !strings.EqualFold(angle.Scalar(), "NaN") {
		point.face, point.yaw = true, number(angle)*math.Pi/180
	}
	r.points = append(r.points, point)
	switch o.text("type") {
	case "PARK_POSITION":
		r.places = append(r.places, point.place)
	case "REPORT_POSITION":
		r.notes.add("report points became ordinary nodes, where a robot may wait", name)
	}
	if number(o.get("positionZ", "zPosition")) != 0 {
		r.notes.add("the heights of points are left out: all points are on one level", name)
	}
	r.noteExtras(o)
}

// useDrawingIfUnplaced is for a model whose points were drawn but never given positions. Old editors left those at (0, 0).
func (r *tcsReader) useDrawingIfUnplaced() {
	placed, drawn := map[plane.Pose]bool{}, map[plane.Pose]bool{}
	for i, point := range r.points {
		placed[r.nodes[i].at], drawn[point.drawn] = true, true
	}
	if 2*len(placed) > len(drawn) {
		return
	}
	r.notes.sayf("most points share their position with another, so the positions in the drawing are used; check the scale")
	for i, point := range r.points {
		r.nodes[i].at = point.drawn
	}
}

var doorWords = regexp.MustCompile(`(?i)door|gate|open|close`)

func (r *tcsReader) readPath(o object) {
	from, fromOK := r.ids.find(o, "sourcePoint")
	to, toOK := r.ids.find(o, "destinationPoint")
	if !fromOK || !toOK {
		return
	}
	name := cmp.Or(o.text("name"), r.label(from, to))
	forwards, backwards := math.Abs(number(o.need("maxVelocity"))), math.Abs(number(o.get("maxReverseVelocity")))
	if o.get("locked").Bool() || forwards == 0 && backwards == 0 {
		r.notes.add("paths that are locked, or have no speed in either direction, are left out", name)
		return
	}
	e := edge{from: from, to: to, via: r.readShape(o, name, from, to), speed: forwards * millimetre}
	for _, operation := range o.elements("peripheralOperation") {
		if doorWords.MatchString(operation.text("name") + " " + operation.text("locationName")) {
			e.door = operation.text("locationName")
		} else {
			r.notes.add("peripheral operations are left out", operation.text("name"))
		}
	}
	if forwards > 0 {
		r.addEdge(o.Value, e)
	}
	if backwards > 0 {
		e.from, e.to, e.via, e.speed = to, from, reversed(e.via), backwards*millimetre
		r.addEdge(o.Value, e)
		r.notes.add("paths that vehicles may reverse along can be driven in that direction too, but robots turn round first", name)
	}
	if cost := o.text("routingCost"); cost != "" && cost != "1" {
		r.notes.add("routing costs are left out: routes go by travel time", name)
	}
	r.noteExtras(o)
}

// readShape returns the bends of a path. They are in the drawing, so they count only where that agrees with the points.
func (r *tcsReader) readShape(path object, name string, from, to int) []plane.Pose {
	const allowed = 0.25 // metres
	shape, controls := r.drawing.shape(path)
	if shape == "ELBOW" || shape == "SLANTED" {
		r.notes.add("paths that are drawn as elbows or slants became straight lanes; check that these are clear", name)
	}
	if len(controls) == 0 || !strings.HasPrefix(shape, "BEZIER") && shape != "POLYPATH" {
		return nil
	}
	a, b := r.nodes[from].at, r.nodes[to].at
	shift := plane.Pose{X: a.X - r.points[from].drawn.X, Y: a.Y - r.points[from].drawn.Y}
	points := []plane.Pose{a}
	for _, p := range controls {
		points = append(points, plane.Compose(shift, p))
	}
	degree := min(3, len(controls)+1)
	if shape == "POLYPATH" {
		degree = 1
	}
	line := r.trace(path.Value, beziers(degree, append(points, b)))
	if line == nil || plane.Distance(plane.Compose(shift, r.points[to].drawn), b) > allowed {
		r.notes.add("curves whose drawing does not fit their points became straight lanes; check that these are clear", name)
		return nil
	}
	return bends(line)
}

// tcsUse is what the operations of a location suggest. Their names are free text.
type tcsUse struct{ listed, load, unload, charge, other bool }

func readUse(o object) (use tcsUse) {
	for _, operation := range o.elements("allowedOperation") {
		use.listed = true
		switch name := strings.ToLower(operation.text("name")); {
		case name == "nop" || name == "move" || name == "park":
		case strings.Contains(name, "unload") || strings.Contains(name, "drop") || strings.Contains(name, "discharg"):
			use.unload = true
		case strings.Contains(name, "charg"):
			use.charge = true
		case strings.Contains(name, "load") || strings.Contains(name, "pick"):
			use.load = true
		default:
			use.other = true
		}
	}
	if !use.listed && o.has("allowedPeripheralOperation") {
		return tcsUse{}
	}
	use.listed = use.listed || o.Name() != "link"
	return use
}

// readLocation makes a place of each of a location's links. One where vehicles only charge is parking.
func (r *tcsReader) readLocation(o object, types map[string]tcsUse) {
	name, links := o.need("name").Scalar(), o.elements("link")
	ofType, known := types[o.text("type")]
	if len(links) == 0 || o.get("locked").Bool() || known && !ofType.listed {
		r.notes.add("locations that are locked, have no link, or are only for peripheral devices are no stations", name)
		return
	}
	for i, link := range links {
		n, ok := r.ids.find(link, "point")
		if !ok {
			continue
		}
		use := readUse(link)
		if !use.listed {
			use = ofType
		}
		p := r.points[n].place
		p.name, p.charger = r.placeName(name, n, i), use.charge
		if p.pickup, p.delivery = use.load || use.other, use.unload || use.other; !p.isStation() && !p.charger {
			p.pickup, p.delivery = true, true
		}
		r.places = append(r.places, p)
	}
}

func (r *tcsReader) readVehicle(o object) {
	start, ok := r.ids[tcsProperties(o)["loopback:initialPosition"].Scalar()]
	if !ok {
		start = nowhere
	}
	r.robots = append(r.robots, robot{o.need("name").Scalar(), start})
	r.notes.add("of a vehicle only the name and start are kept, not its size, speed or energy levels", o.text("name"))
	box := optionalObject(o, "boundingBox")
	length := max(number(box.get("length")), number(o.get("length"))) + 2*math.Abs(number(box.get("referenceOffsetX")))
	width := number(box.get("width")) + 2*math.Abs(number(box.get("referenceOffsetY")))
	r.radius = max(r.radius, math.Hypot(length, width)/2*millimetre)
}

// tcsDrawing is how the model editor shows a model.
type tcsDrawing struct {
	scaleX, scaleY float64 // metres for each unit of a control point
	// elements holds the properties of each point and path. Later versions keep them in the point or path itself.
	elements map[string]map[string]textfile.Value
}

func readDrawing(plant object) tcsDrawing {
	const usualScale = 50
	layout := optionalObject(plant, "visualLayout")
	d := tcsDrawing{
		scaleX:   cmp.Or(number(layout.get("scaleX")), usualScale) * millimetre,
		scaleY:   cmp.Or(number(layout.get("scaleY")), usualScale) * millimetre,
		elements: map[string]map[string]textfile.Value{},
	}
	for _, element := range layout.elements("modelLayoutElement") {
		d.elements[element.text("visualizedObjectName")] = tcsProperties(element)
	}
	return d
}

// position returns where a point is drawn. That is its own position, unless the file says otherwise.
func (d tcsDrawing) position(point object, own plane.Pose) plane.Pose {
	layout, element := optionalObject(point, "pointLayout"), d.elements[point.text("name")]
	if x := layout.get("positionX", "xPosition"); x.Given() {
		return tcsPosition(x, layout.get("positionY", "yPosition"))
	}
	if x := element["POSITION_X"]; x.Scalar() != "" {
		return tcsPosition(x, element["POSITION_Y"])
	}
	return own
}

// shape returns how a path is drawn, and its control points in metres.
func (d tcsDrawing) shape(path object) (shape string, controls []plane.Pose) {
	add := func(x, y float64) { controls = append(controls, plane.Pose{X: x * d.scaleX, Y: -y * d.scaleY}) }
	if layout := optionalObject(path, "pathLayout"); layout.Given() {
		for _, point := range layout.elements("controlPoint") {
			add(number(point.need("x")), number(point.need("y")))
		}
		return layout.text("connectionType"), controls
	}
	element := d.elements[path.text("name")]
	delete(d.elements, path.text("name")) // so that many paths of one name cannot each read a long list
	for pair := range strings.FieldsFuncSeq(element["CONTROL_POINTS"].Scalar(), func(r rune) bool { return r == ';' }) {
		xText, yText, _ := strings.Cut(pair, ",")
		x, xErr := strconv.ParseFloat(strings.TrimSpace(xText), 64)
		y, yErr := strconv.ParseFloat(strings.TrimSpace(yText), 64)
		if xErr != nil || yErr != nil || len(controls) == maxControlPoints {
			element["CONTROL_POINTS"].Want("at most " + strconv.Itoa(maxControlPoints) + ` control points, such as "10,20;30,40"`)
			return "", nil
		}
		add(x, y)
	}
	return element["CONN_TYPE"].Scalar(), controls
}
