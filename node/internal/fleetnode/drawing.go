//go:build ros

package fleetnode

import (
	"fmt"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/service"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/internal/sites/places"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
	"github.com/tokenfleet/tokenfleet/planning"
)

const (
	markerPeriod = time.Second / 5
	// maxLabels keeps RViz, which draws text slowly, usable on a site with thousands of stations or speed limits.
	maxLabels = 200
	// The markers of a site with over largeSite points are sent less often, since RViz builds them anew each time.
	largeSite, largeSitePeriod = 20_000, 5 * time.Second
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
	laneColor     = rgba(0x7d8899, 1)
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

// startDrawing publishes a grid's map once, and the markers while anyone looks.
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
	site, points := drawSite(n.places, n.frames), 0
	for _, m := range site {
		points += len(m.Points)
	}
	var robots, viewers int
	var siteSent time.Time
	n.ros.WallTimer(markerPeriod, func() {
		before := viewers
		if viewers = markers.Subscribers(); viewers == 0 {
			return
		}
		var all []msg.Marker
		snapshot := n.service.Snapshot()
		if len(snapshot.Robots) < robots {
			all = append(all, msg.Marker{Header: msg.Header{FrameID: n.frames[0]}, Action: msg.MarkerDeleteAll})
		}
		if points <= largeSite || len(all) > 0 || viewers > before || time.Since(siteSent) > largeSitePeriod {
			all, siteSent = append(all, site...), time.Now()
		}
		robots = len(snapshot.Robots)
		markers.Queue(&msg.MarkerArray{Markers: append(all, drawFleet(n.places, n.frames, snapshot)...)})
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

// drawSite returns the markers of what never changes.
func drawSite(index *places.Index, frames []string) []msg.Marker {
	c, site, size := &canvas{frames: frames}, index.Site, index.Site.CellSize
	stations, parking := c.tiles("stations", stationColor, 0.9*size, 0.01), c.tiles("parking", parkingColor, 0.9*size, 0.01)
	headings := c.lines("place headings", inkColor, size/20, 0.02)
	place := func(tiles *list, p planning.Point, face bool, yaw float64) {
		at, level := index.Centre(p), index.Level(p)
		if tiles.add(level, at); face {
			at.Yaw = yaw
			tip := plane.Compose(at, plane.Pose{X: 0.7 * size})
			headings.add(level, at, tip)
			headings.chevron(level, tip, size/5)
		}
	}
	for i, s := range site.Stations {
		place(stations, s.At, s.Face, s.Yaw)
		if at := index.Centre(s.At); len(site.Stations) <= maxLabels {
			c.label("station names", i, index.Level(s.At), s.Name, msg.Point{X: at.X, Y: at.Y, Z: 0.1}, 0.3*size)
		}
	}
	for _, p := range site.Parking {
		place(parking, p.At, p.Face, p.Yaw)
	}
	if site.Grid == nil {
		drawLanes(c, index.Graph, site)
	}
	return c.finish()
}

func drawLanes(c *canvas, g *lanegraph.Graph, site *planning.Site) {
	size := site.CellSize
	lanes, arrows := c.lines("lanes", laneColor, size/15, 0), c.lines("one way", laneColor, size/15, 0)
	limits := 0
	for _, lane := range site.Lanes {
		if lane.Speed > 0 {
			limits++
		}
	}
	for i, lane := range site.Lanes {
		from := g.Node(lane.From)
		a, b, level := g.At(from), g.At(g.Node(lane.To)), g.Level(from)
		lanes.add(level, a, b)
		// This is off the middle, so that two opposite lanes do not cover each other's marks.
		mark := plane.Towards(a, b, 0.6*plane.Distance(a, b))
		if mark.Yaw = plane.Bearing(a, b); lane.OneWay {
			arrows.chevron(level, mark, min(size, plane.Distance(a, b))/3)
		}
		if beside := plane.Compose(mark, plane.Pose{Y: -size / 2}); lane.Speed > 0 && limits <= maxLabels {
			c.label("speed limits", i, level, fmt.Sprintf("%.3gm/s", lane.Speed), msg.Point{X: beside.X, Y: beside.Y, Z: 0.1}, 0.25*size)
		}
	}
}

// drawFleet returns the markers of one view of the fleet.
func drawFleet(index *places.Index, frames []string, s *service.Snapshot) []msg.Marker {
	c := &canvas{frames: frames}
	if s.Site.Grid != nil {
		drawCellUse(c, index, s)
	} else {
		drawLaneUse(c, index.Graph, s)
	}
	drawRobots(c, index, s)
	return c.finish()
}

func drawCellUse(c *canvas, index *places.Index, s *service.Snapshot) {
	side := 0.9 * s.Site.CellSize
	released, closed := c.tiles("released", releasedColor, side, 0.03), c.tiles("closed", closedColor, side, 0.05)
	for _, plan := range s.Plans {
		for _, w := range plan.Waypoints[:plan.Released] {
			released.add(0, index.Centre(w.At))
		}
	}
	for _, p := range s.Floor.Closed {
		closed.add(0, index.Centre(p))
	}
}

func drawLaneUse(c *canvas, g *lanegraph.Graph, s *service.Snapshot) {
	size := s.Site.CellSize
	released, closed := c.lines("released", releasedColor, size/2, 0.03), c.lines("closed", closedColor, size/2, 0.05)
	for i, plan := range s.Plans {
		for j := 1; j < plan.Released; j++ {
			released.add(s.Members[i].Level, plan.Waypoints[j-1].Pose, plan.Waypoints[j].Pose)
		}
	}
	for _, p := range s.Floor.Closed {
		cell := g.Cell(p)
		a, b := g.Segment(cell)
		if !g.IsPiece(cell) { // a line as long as it is wide
			a.X, b.X = a.X-size/4, b.X+size/4
		}
		closed.add(g.Level(cell), a, b)
	}
}

func drawRobots(c *canvas, index *places.Index, s *service.Snapshot) {
	usual := s.Settings.RobotRadius
	headings := c.lines("headings", headingColor, usual/6, 0)
	loads := c.list(msg.Marker{NS: "loads", Type: msg.MarkerCubeList, Color: loadColor, Scale: msg.Vector3{X: usual, Y: usual, Z: usual}}, 0)
	for i, robot := range s.Robots {
		r, level := index.Radius(s.Members[i].Kind, usual), s.Members[i].Level // a robot is drawn as high as its radius
		above := func(z float64) msg.Point { return msg.Point{X: robot.X, Y: robot.Y, Z: z} }
		c.add(level, msg.Marker{
			NS: "robots", ID: int32(i), Type: msg.MarkerCylinder, Color: stateColors[robot.State],
			Pose: msg.Pose{Position: above(r / 2)}, Scale: msg.Vector3{X: 2 * r, Y: 2 * r, Z: r},
		})
		c.label("robot names", i, level, robot.Name, above(3*r), 0.3*s.Site.CellSize)
		headings.addAbove(level, 1.05*r, robot.Pose, plane.Compose(robot.Pose, plane.Pose{X: r}))
		if robot.Loaded {
			loads.addAbove(level, r+usual/2, robot.Pose)
		}
	}
}
