package planning

import (
	"math"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/model"
)

// Site is a warehouse as the coordinator sees it.
type Site struct {
	// Grid is nil only for a site with lanes.
	Grid  *Grid
	Nodes []model.Node
	Lanes []model.Lane
	// Kinds begins with the default kind of robot. It may be empty on a grid, whose robots are then as the settings say.
	Kinds []model.Kind
	// CellSize is a cell's side in metres. Lanes are cut into pieces of at least this length.
	CellSize float64
	// OriginX and OriginY place the outer corner of cell (0, 0) in the map frame, in metres.
	OriginX, OriginY float64
	Stations         []Station
	Parking          []Parking
	Robots           []Robot
}

// Station is a cell where loads are picked up or delivered.
type Station struct {
	Name string
	At   Point
	// Pickup and Delivery say what drawn tasks use the station for. A submitted task may use it for either.
	Pickup, Delivery bool
	// Dwell is how long a robot stays to load or unload.
	Dwell time.Duration
	// Confirm holds the robot, after the dwell time too, until someone confirms the pickup or delivery.
	Confirm bool
	// Face has a robot turn to Yaw when it stops here.
	Face    bool
	Yaw     float64
	Charger bool
}

// Parking is a cell where a robot may rest without being in anyone's way.
type Parking struct {
	Name string
	At   Point
	// Face has a robot turn to Yaw when it stops here.
	Face    bool
	Yaw     float64
	Charger bool
}

// Robot is a member of the fleet, and where it is expected to start.
type Robot struct {
	Name  string
	Start Point
	// Yaw is the heading at the start, in radians from +x.
	Yaw float64
	// Kind names one of the site's kinds. Empty is the default kind.
	Kind string
}

// Centre returns the middle of cell p in the map frame. On lanes, it returns p in metres.
func (s *Site) Centre(p Point) (x, y float64) {
	if s.hasLanes() {
		return lanegraph.Metres(p)
	}
	return s.OriginX + (float64(p.X)+0.5)*s.CellSize, s.OriginY + (float64(p.Y)+0.5)*s.CellSize
}

// Locate returns the cell that holds a map-frame position. It may lie outside the grid.
// On lanes, it returns the position in millimetres, on the first level.
func (s *Site) Locate(x, y float64) Point {
	if s.hasLanes() {
		return lanegraph.PointAt(0, x, y)
	}
	index := func(metres float64) int {
		return int(max(-2*MaxSide, min(2*MaxSide, math.Floor(metres/s.CellSize))))
	}
	return Point{X: index(x - s.OriginX), Y: index(y - s.OriginY)}
}
