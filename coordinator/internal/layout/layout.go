// Package layout is the site as places: what each cell is for, what lies near a pose, and what can be reached.
// Nothing in it changes while the fleet runs.
package layout

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tokenfleet/tokenfleet/planning"
)

// Layout answers questions about a site.
type Layout struct {
	Site     *planning.Site
	Grid     *planning.Grid
	CellSize float64

	stations map[planning.Cell]*planning.Station
	names    map[string]planning.Cell
	starts   map[string]*planning.Point
	// By cell.
	endpoint, parking, confirms []bool
	anyConfirms                 bool

	open   *Reach
	served map[int32]bool // the regions that have parking or a robot's start

	flaws   []planning.Flaw
	audited bool
}

// New returns the layout of a valid site. Without confirmations, no station asks for one.
func New(site *planning.Site, confirmations bool) *Layout {
	g := site.Grid
	l := &Layout{
		Site: site, Grid: g, CellSize: site.CellSize,
		stations: map[planning.Cell]*planning.Station{}, names: map[string]planning.Cell{}, starts: map[string]*planning.Point{},
		endpoint: make([]bool, g.Size()), parking: make([]bool, g.Size()), confirms: make([]bool, g.Size()),
		open: NewReach(g, func(planning.Cell) bool { return false }), served: map[int32]bool{},
	}
	for i, station := range site.Stations {
		cell := g.Cell(station.At)
		l.stations[cell], l.endpoint[cell], l.confirms[cell] = &site.Stations[i], true, station.Confirm && confirmations
		l.anyConfirms = l.anyConfirms || l.confirms[cell]
		if station.Name != "" {
			l.names[station.Name] = cell
		}
	}
	for _, parking := range site.Parking {
		cell := g.Cell(parking.At)
		l.parking[cell], l.endpoint[cell], l.served[l.open.Region(cell)] = true, true, true
	}
	for _, r := range site.Robots {
		l.served[l.open.Region(g.Cell(r.Start))], l.starts[r.Name] = true, &r.Start
	}
	return l
}

// Station finds a station by its name, or by its cell as "12,7".
func (l *Layout) Station(name string) (planning.Cell, bool) {
	if cell, ok := l.names[name]; ok {
		return cell, true
	}
	left, right, _ := strings.Cut(name, ",")
	x, errX := strconv.Atoi(strings.TrimSpace(left))
	y, errY := strconv.Atoi(strings.TrimSpace(right))
	cell := l.Grid.Cell(planning.Point{X: x, Y: y})
	return cell, errX == nil && errY == nil && l.stations[cell] != nil
}

// Start returns the start that the site gives a robot, or nil if it does not list the robot.
func (l *Layout) Start(robot string) *planning.Point { return l.starts[robot] }

// Dwell returns how long a robot stays at a station.
func (l *Layout) Dwell(station planning.Cell) time.Duration { return l.stations[station].Dwell }

// IsEndpoint reports whether a cell is a station or parking.
func (l *Layout) IsEndpoint(cell planning.Cell) bool { return l.endpoint[cell] }

// IsParking reports whether a cell is parking.
func (l *Layout) IsParking(cell planning.Cell) bool { return l.parking[cell] }

// Confirms reports whether a cell is a station that asks for confirmation.
func (l *Layout) Confirms(cell planning.Cell) bool { return l.confirms[cell] }

// AnyConfirms reports whether any station asks for confirmation.
func (l *Layout) AnyConfirms() bool { return l.anyConfirms }

// Open returns what can be reached while no cell is closed.
func (l *Layout) Open() *Reach { return l.open }

// Served reports whether a robot can drive to a cell and back while no cell is closed.
func (l *Layout) Served(cell planning.Cell) bool { return l.served[l.open.Region(cell)] }

// Flaws lists what keeps the site from being well-formed.
func (l *Layout) Flaws() []planning.Flaw {
	if !l.audited {
		l.flaws, l.audited = l.Site.Flaws(), true
	}
	return l.flaws
}

// Patience is a number of steps that is far more than any task takes.
func (l *Layout) Patience() planning.Step {
	return planning.Step(max(600, 5*(l.Grid.Width()+l.Grid.Height())))
}

// Points returns where some cells are.
func (l *Layout) Points(cells []planning.Cell) (points []planning.Point) {
	points = slices.Grow(points, len(cells))
	for _, cell := range cells {
		points = append(points, l.Grid.Point(cell))
	}
	return points
}

// Cells is the opposite of Points. It refuses a point that is not free.
func (l *Layout) Cells(points []planning.Point) ([]planning.Cell, error) {
	cells := make([]planning.Cell, len(points))
	for i, p := range points {
		if !l.Grid.Free(p) {
			return nil, fmt.Errorf("%v is not a free cell", p)
		}
		cells[i] = l.Grid.Cell(p)
	}
	return cells, nil
}
