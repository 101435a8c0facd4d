package robotconfig

import (
	"fmt"
	"slices"

	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Listed returns a robot of the site. One that the site does not list is of the default kind.
func Listed(site *planning.Site, name string) (robot planning.Robot, listed bool) {
	if i := slices.IndexFunc(site.Robots, func(r planning.Robot) bool { return r.Name == name }); i >= 0 {
		return site.Robots[i], true
	}
	return planning.Robot{Name: name}, false
}

// otherKind returns a robot's kind, unless that is the default one.
func otherKind(site *planning.Site, robot planning.Robot) (kind model.Kind, other bool) {
	if i := slices.IndexFunc(site.Kinds, func(k model.Kind) bool { return k.Name == robot.Kind }); i > 0 {
		return site.Kinds[i], true
	}
	return kind, false
}

// takeKind sets what a kind states, except for the parameters to keep. It describes those of them that differ.
func takeKind(s *model.Settings, kind model.Kind, keep func(parameter string) bool) (differences []string) {
	take := func(name string, setting *float64, value float64) {
		switch {
		case value == 0 || value == *setting:
		case keep(name):
			differences = append(differences, fmt.Sprintf("%s is %v, and the site gives the kind %q %v", name, *setting, kind.Name, value))
		default:
			*setting = value
		}
	}
	take("robot_radius", &s.RobotRadius, kind.RobotRadius)
	take("tolerance", &s.Tolerance, kind.Tolerance)
	take("speed", &s.Speed, kind.Speed)
	take("turn_rate", &s.TurnRate, kind.TurnRate)
	take("acceleration", &s.Acceleration, kind.Acceleration)
	return differences
}

// TakeDefaultKind sets what a site states of its default kind of robot, except for the parameters that were given.
// So every node of a fleet has the same without repeating them.
func TakeDefaultKind(s *model.Settings, scenario *maps.Scenario, given func(parameter string) bool) {
	var kind model.Kind
	if len(scenario.Site.Kinds) > 0 {
		kind = scenario.Site.Kinds[0]
	}
	kind.RobotRadius, kind.Tolerance = scenario.RobotRadius, scenario.Tolerance
	takeKind(s, kind, given)
}

// SettingsOf returns the settings that the coordinator plans a robot with. The fleet's are those of the default kind.
func SettingsOf(site *planning.Site, robot planning.Robot, fleet model.Settings) model.Settings {
	Adopt(site, robot, &fleet, func(string) bool { return false })
	return fleet
}

// Adopt gives the settings of one robot's own node those of its kind, except for the parameters that were given.
// It describes the given ones that differ from the kind's, because the coordinator plans with the kind's.
func Adopt(site *planning.Site, robot planning.Robot, s *model.Settings, given func(parameter string) bool) (differences []string) {
	if kind, other := otherKind(site, robot); other {
		kind.Tolerance = max(kind.Tolerance, 0.001) // as the coordinator takes it
		return takeKind(s, kind, given)
	}
	return nil
}
