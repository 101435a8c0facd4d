package layout

import (
	"cmp"
	"slices"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Kind is a kind of robot, and the site as it is for that kind.
type Kind struct {
	Floor
	Number   int
	Name     string          // empty for the default kind
	Settings *model.Settings // the fleet's, with the kind's own size and speeds
	// Slack is how far a robot may stand behind the point where it is within its tolerance of a waypoint, and still keep to its room.
	Slack float64
	// Parking lists the places that are meant for this kind.
	Parking []planning.Cell
	// Open is what can be reached while no cell is closed.
	Open *Reach

	rests, parking []bool         // by cell
	served         map[int32]bool // the regions that have parking or a robot's start
}

// settingsOf returns the settings of a kind other than the default one.
func settingsOf(kind model.Kind, s model.Settings) *model.Settings {
	s.RobotRadius, s.Tolerance = kind.RobotRadius, max(kind.Tolerance, 0.001)
	setSpeeds(&s, kind)
	return &s
}

func setSpeeds(s *model.Settings, kind model.Kind) {
	s.Speed, s.TurnRate, s.Acceleration = cmp.Or(kind.Speed, s.Speed), cmp.Or(kind.TurnRate, s.TurnRate), cmp.Or(kind.Acceleration, s.Acceleration)
}

func (l *Layout) addKind(floor Floor, settings *model.Settings, mayRest func(planning.Cell) bool) *Kind {
	k := &Kind{
		Floor: floor, Number: len(l.Kinds), Settings: settings, Open: NewReach(floor, func(planning.Cell) bool { return false }),
		rests: make([]bool, floor.Size()), parking: make([]bool, floor.Size()), served: map[int32]bool{},
	}
	l.Kinds = append(l.Kinds, k)
	for _, station := range l.Site.Stations {
		cell := floor.Cell(station.At)
		k.rests[cell] = mayRest(cell)
	}
	for _, parking := range l.Site.Parking {
		cell := floor.Cell(parking.At)
		if k.served[k.Open.Region(cell)] = true; mayRest(cell) {
			k.Parking, k.parking[cell], k.rests[cell] = append(k.Parking, cell), true, true
		}
	}
	for _, r := range l.Site.Robots {
		k.served[k.Open.Region(floor.Cell(r.Start))] = true
	}
	delete(k.served, planning.NoRegion)
	return k
}

// KindSettings returns the Settings of each kind.
func (l *Layout) KindSettings() (all []model.Settings) {
	for _, kind := range l.Kinds {
		all = append(all, *kind.Settings)
	}
	return all
}

// KindOf returns the kind that the site gives a robot. That is the default kind if it does not list the robot.
func (l *Layout) KindOf(robot string) *Kind {
	if listed := l.robots[robot]; listed != nil {
		return l.KindNamed(listed.Kind)
	}
	return l.Kinds[0]
}

// KindNamed returns the kind of a name, or nil. A grid without kinds takes every robot for one of its own.
func (l *Layout) KindNamed(name string) *Kind {
	if l.Rules == nil {
		return l.Kinds[0]
	}
	if number := l.Rules.Kind(name); number >= 0 {
		return l.Kinds[number]
	}
	return nil
}

// MayRest reports whether a cell is a station or parking where a robot of this kind is in nobody's way.
func (k *Kind) MayRest(cell planning.Cell) bool { return k.rests[cell] }

// IsParking reports whether a cell is among the kind's Parking.
func (k *Kind) IsParking(cell planning.Cell) bool { return k.parking[cell] }

// Served reports whether a robot of this kind can drive to a cell and back while no cell is closed.
func (k *Kind) Served(cell planning.Cell) bool { return k.served[k.Open.Region(cell)] }

// Serves reports whether a robot of this kind can drive to two cells, from each to the other and back, while no cell is closed.
func (k *Kind) Serves(a, b planning.Cell) bool {
	return k.Served(a) && k.Open.Region(a) == k.Open.Region(b)
}

// KindFor returns the first kind that Serves two cells, or nil.
func (l *Layout) KindFor(a, b planning.Cell) *Kind {
	if i := slices.IndexFunc(l.Kinds, func(k *Kind) bool { return k.Serves(a, b) }); i >= 0 {
		return l.Kinds[i]
	}
	return nil
}
