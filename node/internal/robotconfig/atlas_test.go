package robotconfig

import (
	"slices"
	"testing"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
)

// The lane from a to b has another limit each way, and one above it has a third. The lane from c to d crosses it at a cut.
const twoLevels = `tokenfleet_site: 2
robot_radius: 0.4
tolerance: 0.1
kinds: [{name: default, speed: 0.9}, {name: tugger, robot_radius: 0.6, tolerance: 0.2, speed: 0.5}]
nodes:
  - {name: a, x: 0, y: 0, level: L1}
  - {name: b, x: 1.6, y: 1.2, level: L1}
  - {name: c, x: 1.4, y: -0.2, level: L1}
  - {name: d, x: 0.2, y: 1.4, level: L1}
  - {name: e, x: 0, y: 0, level: L2}
  - {name: f, x: 1.6, y: 1.2, level: L2}
lanes:
  - {from: a, to: b, one_way: true, speed: 0.3}
  - {from: b, to: a, one_way: true}
  - {from: c, to: d, speed: 0.1}
  - {from: e, to: f, speed: 0.7}
stations: [{name: dock, at: b, yaw: 2}]
parking: [{at: a, yaw: 1}, {at: e}]
robots: [{name: low, at: a, kind: tugger}, {name: high, at: e}]
`

func parse(t *testing.T) *maps.Scenario {
	t.Helper()
	s, err := maps.Parse("site.yaml", []byte(twoLevels), 0)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestPlansGetTheirLimitsAndHeadingsFromTheSite(t *testing.T) {
	site := parse(t).Site
	atlas, err := NewAtlas(site)
	if err != nil {
		t.Fatal(err)
	}
	a, foot, cut, b := plane.Pose{}, plane.Pose{X: 0.4, Y: 0.3}, plane.Pose{X: 0.8, Y: 0.6}, plane.Pose{X: 1.6, Y: 1.2}
	for name, c := range map[string]struct {
		robot, frame, task string
		way                []plane.Pose
		speed              float64
		faces, unknown     bool
	}{
		"to work":               {robot: "low", task: "t", way: []plane.Pose{a, cut, b}, speed: 0.3, faces: true},
		"to rest at a station":  {robot: "low", way: []plane.Pose{a, cut, b}, speed: 0.3},
		"back to parking":       {robot: "low", way: []plane.Pose{b, cut, a}, faces: true},
		"to rejoin":             {robot: "low", way: []plane.Pose{foot, cut}, speed: 0.3},
		"on the other level":    {robot: "high", task: "t", way: []plane.Pose{a, cut, b}, speed: 0.7},
		"added on that level":   {robot: "new", frame: "L2", way: []plane.Pose{a, cut}, speed: 0.7},
		"on a lane that is new": {robot: "low", way: []plane.Pose{b, {X: 5}}, unknown: true},
	} {
		plan := model.Plan{Released: len(c.way)}
		for _, pose := range c.way {
			plan.Waypoints = append(plan.Waypoints, model.Waypoint{Pose: pose})
		}
		last := &plan.Waypoints[len(c.way)-1]
		last.Task = c.task
		robot, _ := Listed(site, c.robot)
		known := atlas.Complete(&plan, robot, c.frame)
		if known == c.unknown || last.Face != c.faces || slices.ContainsFunc(plan.Waypoints[1:], func(w model.Waypoint) bool { return w.Speed != c.speed }) {
			t.Errorf("%s: got %+v, known: %v", name, plan.Waypoints, known)
		}
	}
}

func TestARobotTakesItsKindsSettingsUnlessTheyAreGiven(t *testing.T) {
	scenario, fleet := parse(t), model.Defaults()
	site := scenario.Site
	TakeDefaultKind(&fleet, scenario, func(string) bool { return false })
	if got := SettingsOf(site, site.Robots[1], fleet); got.Speed != 0.9 || got.RobotRadius != 0.4 || got.Tolerance != 0.1 {
		t.Errorf("the default kind has %+v", got)
	}
	own := fleet
	differences := Adopt(site, site.Robots[0], &own, func(name string) bool { return name == "speed" })
	if own.Speed != 0.9 || own.RobotRadius != 0.6 || own.Tolerance != 0.2 || own.TurnRate != fleet.TurnRate || len(differences) != 1 {
		t.Errorf("the tugger has %+v, with the differences %q", own, differences)
	}
}
