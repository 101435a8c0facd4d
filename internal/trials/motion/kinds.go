package motion

import (
	"cmp"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// SettingsOf returns the settings with the size and the limits of a kind of robot.
func SettingsOf(site *planning.Site, s model.Settings, kind string) model.Settings {
	for _, k := range site.Kinds {
		if cmp.Or(k.Name, model.DefaultKind) == cmp.Or(kind, model.DefaultKind) {
			s.RobotRadius, s.Tolerance = k.RobotRadius, cmp.Or(k.Tolerance, s.Tolerance)
			s.Speed, s.TurnRate, s.Acceleration = cmp.Or(k.Speed, s.Speed), cmp.Or(k.TurnRate, s.TurnRate), cmp.Or(k.Acceleration, s.Acceleration)
		}
	}
	return s
}
