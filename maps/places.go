package maps

import (
	"math"
	"regexp"
	"strings"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/textfile"
	"github.com/tokenfleet/tokenfleet/internal/textfile/unit"
	"github.com/tokenfleet/tokenfleet/planning"
)

// floor is what stations, parking and robots stand on: a grid, or nodes and lanes.
type floor interface {
	// locate reads where something is.
	locate(at, level textfile.Value, owner owner) (planning.Point, bool)
	// nameOf returns the name of a station or parking that was given none.
	nameOf(planning.Point) string
}

// owner is the station, parking or robot whose place is being read. It may have no name.
type owner struct{ kind, name string }

func (o owner) String() string {
	if o.name == "" {
		return o.kind
	}
	return o.kind + " " + textfile.Quote(o.name)
}

// places reads the stations, parking and robots of a site file.
type places struct {
	*builder
	floor  floor
	byName map[string]planning.Point // the stations and parking; parking wins where both have a name
}

func (b *builder) readPlaces(top textfile.Fields, floor floor) {
	p := places{b, floor, map[string]planning.Point{}}
	for _, v := range top.Get("stations").List("a station") {
		p.readStation(v)
	}
	b.lines.parking = top.Get("parking").Line()
	for _, v := range top.Get("parking").List("parking") {
		p.readParking(v)
	}
	for _, v := range top.Get("robots").List("a robot") {
		p.readRobot(v)
	}
}

var cellLike = regexp.MustCompile(`^-?\d+ *, *-?\d+$`)

// endpoint reads the name and place of a station or parking, and reports whether both are good.
func (b places) endpoint(fields textfile.Fields, kind string) (string, planning.Point, bool) {
	at, nameValue := fields.Need("at"), fields.Get("name")
	name := strings.TrimSpace(nameValue.Text())
	who := owner{kind, name}
	p, ok := b.floor.locate(at, fields.Get("level"), who)
	named := !nameValue.Given() || b.named(nameValue, kind, name)
	if ok && b.Site.Grid != nil && cellLike.MatchString(name) && name != CellName(p) {
		nameValue.Problemf("%v is at %v, and its name reads as another cell; rename it", who, p)
		named = false
	}
	if !ok || !b.claim(b.lines.endpoints, at, p, who.String()) || !named {
		return name, p, false
	}
	if !nameValue.Given() {
		name = b.floor.nameOf(p)
		named = b.named(at, kind, name)
	}
	b.byName[name] = p
	return name, p, named
}

// heading reads a yaw, which may be absent.
func heading(v textfile.Value) (float64, bool) {
	const most = 6.3 // so that degrees without their unit are noticed
	if x, err := unit.Angle.Parse(v.Scalar()); err == nil && math.Abs(x) > most {
		if number, suffix := unit.Split(v.Scalar()); suffix == "" && math.Abs(x) <= 360 {
			v.Want("in radians, or have a unit: for degrees, write " + number + "deg")
		} else {
			v.Want("at most a full turn")
		}
		return 0, false
	}
	yaw, ok := v.Measure(unit.Angle, -most, most)
	return math.Remainder(yaw, 2*math.Pi), ok
}

func (b places) readStation(v textfile.Value) {
	fields := v.Fields("name", "at", "level", "yaw", "use", "dwell", "confirm", "charger")
	use := fields.Get("use").OneOf("pickup", "delivery", "both", "none")
	dwell, _ := fields.Get("dwell").Measure(unit.Time, 0, maxDwell.Seconds())
	station := planning.Station{
		Pickup: use != "delivery" && use != "none", Delivery: use != "pickup" && use != "none",
		Dwell: time.Duration(math.Round(dwell * float64(time.Second))), Confirm: fields.Get("confirm").Bool(),
		Charger: fields.Get("charger").Bool(),
	}
	station.Yaw, station.Face = heading(fields.Get("yaw"))
	var ok bool
	if station.Name, station.At, ok = b.endpoint(fields, "station"); ok {
		b.Site.Stations = append(b.Site.Stations, station)
	}
}

func (b places) readParking(v textfile.Value) {
	b.listedParking++
	fields := v.Fields("name", "at", "level", "yaw", "charger")
	parking := planning.Parking{Charger: fields.Get("charger").Bool()}
	parking.Yaw, parking.Face = heading(fields.Get("yaw"))
	var ok bool
	if parking.Name, parking.At, ok = b.endpoint(fields, "parking"); ok {
		b.Site.Parking = append(b.Site.Parking, parking)
	}
}

func (b places) readRobot(v textfile.Value) {
	fields := v.Fields("name", "at", "level", "yaw", "kind")
	var robot planning.Robot
	var placed bool
	robot.Start, placed = b.start(fields)
	robot.Yaw, _ = heading(fields.Get("yaw"))
	if kind := fields.Get("kind"); kind.Given() && b.kind(kind) >= 0 && len(b.Site.Kinds) > 0 {
		robot.Kind = kind.Scalar()
	}
	b.addRobot(fields.Need("name"), fields.Get("at"), robot, placed)
}

// start reads where a robot starts. A name is first that of a parking, then that of a station, then that of a node.
func (b places) start(fields textfile.Fields) (planning.Point, bool) {
	at := fields.Need("at")
	name := at.Scalar()
	if p, ok := b.byName[name]; ok || b.declared("parking", name) || b.declared("station", name) {
		return p, ok
	}
	if at.IsList() || at.IsMap() || !at.Given() || b.declared("node", name) {
		return b.floor.locate(at, fields.Get("level"), owner{"robot", fields.Get("name").Scalar()})
	}
	if b.Site.Grid == nil && len(b.Site.Nodes) == 0 {
		return planning.Point{}, false
	}
	want := "the name of a parking or a station, or " + wantPlace
	if b.Site.Grid == nil {
		want = "the name of a parking, a station or a node, or a position such as [3.5m, -2m]"
	}
	at.Want(want + b.didYouMean(name, b.placeNames))
	return planning.Point{}, false
}

func (b places) placeNames() (names []string) {
	for _, p := range b.Site.Parking {
		names = append(names, p.Name)
	}
	for _, s := range b.Site.Stations {
		names = append(names, s.Name)
	}
	for _, n := range b.Site.Nodes {
		names = append(names, n.Name)
	}
	return names
}
