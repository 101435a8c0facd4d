//go:build ros

package fleetnode

import (
	"math"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/service"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
	"github.com/tokenfleet/tokenfleet/planning"
)

const (
	markerPeriod = time.Second / 5
	// maxStationLabels keeps RViz, which draws text slowly, usable on a site with thousands of stations.
	maxStationLabels = 200
)

// The colours of states, places and loads are those of the dashboard's light mode, in internal/web/assets/style.css.
// docs/dashboard.md lists them.
var (
	stateColors = map[model.RobotState]msg.Color{
		model.Idle:     rgba(0x717c8d, 1),
		model.Moving:   rgba(0x1d5fd6, 1),
		model.Delayed:  rgba(0xc25e00, 1),
		model.Blocked:  rgba(0x8344d4, 1),
		model.Handling: rgba(0x177a4b, 1),
		model.Paused:   rgba(0x39465a, 1),
		model.OffPath:  rgba(0xc2278a, 1),
		model.Silent:   rgba(0xc42b2b, 1),
	}
	closedColor   = rgba(0xc42b2b, 0.6)
	stationColor  = rgba(0x0b7580, 0.6)
	parkingColor  = rgba(0x7d8899, 0.4)
	loadColor     = rgba(0xe0a030, 1)
	releasedColor = rgba(0x57b3e8, 0.45)
	headingColor  = rgba(0xfbfcfd, 1)
	inkColor      = rgba(0x0d0d0d, 1)
)

// rgba returns the colour that CSS writes as #rrggbb, with an opacity from 0 to 1.
func rgba(rrggbb uint32, opacity float32) msg.Color {
	channel := func(shift int) float32 { return float32(rrggbb>>shift&0xff) / 0xff }
	return msg.Color{R: channel(16), G: channel(8), B: channel(0), A: opacity}
}

// startDrawing publishes the map once, and the markers while anyone looks.
func (n *node) startDrawing() error {
	grid, err := rcl.NewPublisher[msg.OccupancyGrid](n.ros, "fleet/map", rcl.Latched(1))
	if err != nil {
		return err
	}
	if n.site.Grid != nil {
		grid.Queue(occupancy(n.header(), n.site))
	}
	markers, err := rcl.NewPublisher[msg.MarkerArray](n.ros, "fleet/markers", rcl.Latched(1))
	if err != nil {
		return err
	}
	robots := 0
	n.ros.WallTimer(markerPeriod, func() {
		if markers.Subscribers() == 0 {
			return
		}
		d := drawing{header: msg.Header{FrameID: n.config.MapFrame}, Snapshot: n.service.Snapshot()}
		if len(d.Robots) < robots {
			d.markers = append(d.markers, msg.Marker{Header: d.header, Action: msg.MarkerDeleteAll})
		}
		robots = len(d.Robots)
		d.drawFloor()
		d.drawRobots()
		markers.Queue(&msg.MarkerArray{Markers: d.markers})
	})
	return nil
}

func occupancy(header msg.Header, site *planning.Site) *msg.OccupancyGrid {
	width, height := site.Grid.Width(), site.Grid.Height()
	data := make([]int8, width*height)
	for i := range data {
		if !site.Grid.Free(planning.Point{X: i % width, Y: i / width}) {
			data[i] = 100
		}
	}
	return &msg.OccupancyGrid{Header: header, Data: data, Info: msg.MapMetaData{
		Resolution: float32(site.CellSize), Width: uint32(width), Height: uint32(height),
		Origin: msg.PoseOf(site.OriginX, site.OriginY, 0),
	}}
}

// drawing is one view of the fleet as markers. Their stamp is zero, so RViz draws them whatever its clock says.
type drawing struct {
	*service.Snapshot
	header  msg.Header
	markers []msg.Marker
}

func (d *drawing) add(m msg.Marker) {
	m.Header, m.Pose.Orientation = d.header, msg.QuaternionOf(0)
	d.markers = append(d.markers, m)
}

// list adds a marker of many points, or deletes it, since RViz takes an empty one for a fault.
func (d *drawing) list(m msg.Marker) {
	if len(m.Points) == 0 {
		m.Action = msg.MarkerDelete
	}
	d.add(m)
}

func (d *drawing) tiles(name string, color msg.Color, height float64, cells []planning.Point) {
	side := 0.9 * d.Site.CellSize
	m := msg.Marker{NS: name, Type: msg.MarkerCubeList, Color: color, Scale: msg.Vector3{X: side, Y: side, Z: 0.01}}
	for _, cell := range cells {
		x, y := d.Site.Centre(cell)
		m.Points = append(m.Points, msg.Point{X: x, Y: y, Z: height})
	}
	d.list(m)
}

func (d *drawing) label(name string, id int, text string, at msg.Point) {
	d.add(msg.Marker{
		NS: name, ID: int32(id), Type: msg.MarkerText, Text: text, Color: inkColor,
		Pose: msg.Pose{Position: at}, Scale: msg.Vector3{Z: 0.3 * d.Site.CellSize},
	})
}

func (d *drawing) drawFloor() {
	var stations, parking, released []planning.Point
	for i, station := range d.Site.Stations {
		stations = append(stations, station.At)
		if x, y := d.Site.Centre(station.At); len(d.Site.Stations) <= maxStationLabels {
			d.label("station names", i, station.Name, msg.Point{X: x, Y: y, Z: 0.1})
		}
	}
	for _, p := range d.Site.Parking {
		parking = append(parking, p.At)
	}
	for _, plan := range d.Plans {
		for _, w := range plan.Waypoints[:plan.Released] {
			released = append(released, w.At)
		}
	}
	d.tiles("stations", stationColor, 0.01, stations)
	d.tiles("parking", parkingColor, 0.01, parking)
	d.tiles("released", releasedColor, 0.03, released)
	d.tiles("closed", closedColor, 0.05, d.Floor.Closed)
}

func (d *drawing) drawRobots() {
	r := d.Settings.RobotRadius // a robot is drawn as high as its radius
	headings := msg.Marker{NS: "headings", Type: msg.MarkerLineList, Color: headingColor, Scale: msg.Vector3{X: r / 6}}
	loads := msg.Marker{NS: "loads", Type: msg.MarkerCubeList, Color: loadColor, Scale: msg.Vector3{X: r, Y: r, Z: r}}
	for i, robot := range d.Robots {
		above := func(z float64) msg.Point { return msg.Point{X: robot.X, Y: robot.Y, Z: z} }
		d.add(msg.Marker{
			NS: "robots", ID: int32(i), Type: msg.MarkerCylinder, Color: stateColors[robot.State],
			Pose: msg.Pose{Position: above(r / 2)}, Scale: msg.Vector3{X: 2 * r, Y: 2 * r, Z: r},
		})
		d.label("robot names", i, robot.Name, above(3*r))
		sin, cos := math.Sincos(robot.Yaw)
		headings.Points = append(headings.Points, above(1.05*r), msg.Point{X: robot.X + r*cos, Y: robot.Y + r*sin, Z: 1.05 * r})
		if robot.Loaded {
			loads.Points = append(loads.Points, above(1.5*r))
		}
	}
	d.list(headings)
	d.list(loads)
}
