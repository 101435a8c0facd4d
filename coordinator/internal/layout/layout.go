// Package layout is the site as places: what each cell is for, what lies near a pose, and what can be reached.
// It hides from the other packages whether the site is a grid or has lanes. Nothing in it changes while the fleet runs.
package layout

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Layout answers questions about a site.
type Layout struct {
	Places
	Site     *planning.Site
	CellSize float64
	// Rules are nil for a grid with one kind of robot.
	Rules *lanegraph.Rules
	// Kinds begins with the default one.
	Kinds []*Kind

	stations    map[planning.Cell]*planning.Station
	headings    map[planning.Cell]float64
	names       map[string]planning.Cell
	robots      map[string]*planning.Robot
	confirms    []bool // by cell
	anyConfirms bool

	flaws   []string
	audited bool
}

// New returns the layout of a valid site, whose default kind of robot has the given settings. Speeds that the site gives it replace theirs.
// Without confirmations, no station asks for one. The memory says which robots have been added and removed.
func New(site *planning.Site, settings *model.Settings, confirmations bool, memory model.Memory) (*Layout, error) {
	l := &Layout{
		Site: site, CellSize: site.CellSize, stations: map[planning.Cell]*planning.Station{}, headings: map[planning.Cell]float64{},
		names: map[string]planning.Cell{}, robots: map[string]*planning.Robot{},
	}
	for _, r := range site.Robots {
		l.robots[r.Name] = &r
	}
	if err := l.addKinds(settings, memory); err != nil {
		return nil, err
	}
	l.Places = l.Kinds[0].Floor
	l.confirms = make([]bool, l.Size())
	for i, station := range site.Stations {
		cell := l.Cell(station.At)
		l.stations[cell], l.confirms[cell] = &site.Stations[i], station.Confirm && confirmations
		l.anyConfirms = l.anyConfirms || l.confirms[cell]
		if station.Name != "" {
			l.names[station.Name] = cell
		}
		if station.Face {
			l.headings[cell] = station.Yaw
		}
	}
	for _, parking := range site.Parking {
		if parking.Face {
			l.headings[l.Cell(parking.At)] = parking.Yaw
		}
	}
	return l, nil
}

func (l *Layout) addKinds(settings *model.Settings, memory model.Memory) error {
	graph, err := l.Site.Graph()
	if err != nil {
		return err
	}
	if len(l.Site.Kinds) > 0 {
		setSpeeds(settings, l.Site.Kinds[0])
	}
	if graph == nil {
		kind := l.addKind(gridFloor{l.Site.Grid, l.Site}, settings, func(planning.Cell) bool { return true })
		kind.Slack = max(0, l.CellSize/2-settings.RobotRadius-settings.Tolerance)
		return nil
	}
	if l.Rules, err = graph.RulesFor(l.fleet(graph, memory)); err != nil {
		return err
	}
	for i, kind := range graph.Kinds() {
		own, name := settings, ""
		if i > 0 {
			own, name = settingsOf(kind, *settings), kind.Name
		}
		floor := newLaneFloor(l.Site, l.Rules, i, own.Tolerance)
		l.addKind(floor, own, func(cell planning.Cell) bool { return l.Rules.MayRest(cell, i) }).Name = name
	}
	return nil
}

// fleet lists the robots that need parking.
func (l *Layout) fleet(graph *lanegraph.Graph, memory model.Memory) (fleet []lanegraph.Place) {
	recorded := map[string]bool{}
	for _, r := range memory.Robots {
		start := graph.Cell(r.Start)
		if recorded[r.Name] = true; l.robots[r.Name] == nil && r.SiteStart == nil && start != planning.NoCell && !graph.IsPiece(start) && graph.Kind(r.Kind) >= 0 {
			fleet = append(fleet, lanegraph.Place{Name: r.Name, At: r.Start, Kind: r.Kind})
		}
	}
	for _, r := range l.Site.Robots {
		if recorded[r.Name] || !slices.Contains(memory.Removed, r.Name) {
			fleet = append(fleet, lanegraph.Place{Name: r.Name, At: r.Start, Kind: r.Kind})
		}
	}
	return fleet
}

// Station finds a station by its name, or by its cell as "12,7".
func (l *Layout) Station(name string) (planning.Cell, bool) {
	if cell, ok := l.names[name]; ok {
		return cell, true
	}
	left, right, _ := strings.Cut(name, ",")
	x, errX := strconv.Atoi(strings.TrimSpace(left))
	y, errY := strconv.Atoi(strings.TrimSpace(right))
	cell := l.Cell(planning.Point{X: x, Y: y})
	return cell, errX == nil && errY == nil && l.stations[cell] != nil
}

// Start returns the start that the site gives a robot, or nil if it does not list the robot.
func (l *Layout) Start(robot string) *planning.Point {
	if listed := l.robots[robot]; listed != nil {
		return &listed.Start
	}
	return nil
}

// Dwell returns how long a robot stays at a station.
func (l *Layout) Dwell(station planning.Cell) time.Duration { return l.stations[station].Dwell }

// Facing returns the heading that a robot must have when it stops on a cell, if there is one.
func (l *Layout) Facing(cell planning.Cell) (yaw float64, must bool) {
	yaw, must = l.headings[cell]
	return yaw, must
}

// Confirms reports whether a cell is a station that asks for confirmation.
func (l *Layout) Confirms(cell planning.Cell) bool { return l.confirms[cell] }

// AnyConfirms reports whether any station asks for confirmation.
func (l *Layout) AnyConfirms() bool { return l.anyConfirms }

// Flaws says what keeps the site from being well-formed.
func (l *Layout) Flaws() []string {
	switch {
	case l.audited:
	case l.Rules != nil:
		for _, flaw := range l.Rules.Flaws {
			l.flaws = append(l.flaws, flaw.Message)
		}
	default:
		for _, flaw := range l.Site.Flaws() {
			l.flaws = append(l.flaws, flaw.Message)
		}
	}
	l.audited = true
	return l.flaws
}

// Patience is a number of beats that is far more than any task takes.
func (l *Layout) Patience() planning.Step { return planning.Step(max(600, 5*l.Across())) }

// FloorWord is what messages call the places where a robot can be.
func (l *Layout) FloorWord() string {
	if l.Site.Grid != nil {
		return "free cell"
	}
	return "lane"
}

// Points returns where some cells are.
func (l *Layout) Points(cells []planning.Cell) (points []planning.Point) {
	points = slices.Grow(points, len(cells))
	for _, cell := range cells {
		points = append(points, l.Point(cell))
	}
	return points
}

// Plain returns the cells of some closures, sorted. As closures, they spare no kind.
func (l *Layout) Plain(closures []planning.Cell) []planning.Cell {
	cells := make([]planning.Cell, len(closures))
	for i, closure := range closures {
		cells[i], _ = l.Kinds[0].Decode(closure)
	}
	return Union(cells)
}

// Cells is the opposite of Points. It refuses a point that is not free.
func (l *Layout) Cells(points []planning.Point) ([]planning.Cell, error) {
	cells := make([]planning.Cell, len(points))
	for i, p := range points {
		if cells[i] = l.Cell(p); cells[i] == planning.NoCell {
			return nil, l.NotFree(p)
		}
	}
	return cells, nil
}

// NotFree says that a point is none of the site's cells.
func (l *Layout) NotFree(p planning.Point) error {
	if l.Site.Grid != nil {
		return fmt.Errorf("%v is not a free cell", p)
	}
	x, y := l.Site.Centre(p)
	return fmt.Errorf("(%.3f, %.3f) m is no waypoint of the site's lanes", x, y)
}
