package motion

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Needed reports whether a site can be simulated only with real motion.
func Needed(site *planning.Site) bool { return len(site.Nodes) > 0 || len(site.Kinds) > 0 }

// ErrNeeded is the refusal to run such a site in lockstep.
var ErrNeeded = errors.New("lockstep moves robots of one kind from cell to cell, so it cannot run a site with lanes or kinds of robot; use real motion")

// SizedFor returns the settings with the radius and tolerance that a site's file gives, if it gives any.
func SizedFor(scenario *maps.Scenario, s model.Settings) model.Settings {
	radius, tolerance := scenario.RobotRadius, scenario.Tolerance
	if kinds := scenario.Site.Kinds; len(kinds) > 0 {
		radius, tolerance = kinds[0].RobotRadius, kinds[0].Tolerance
	}
	s.RobotRadius, s.Tolerance = cmp.Or(radius, s.RobotRadius), cmp.Or(tolerance, s.Tolerance)
	return s
}

// SettingsOf returns the settings with the size and the limits of a kind of robot.
func SettingsOf(site *planning.Site, s model.Settings, kind string) model.Settings {
	for i, k := range site.Kinds {
		if i == 0 || k.Name == kind {
			s.RobotRadius, s.Tolerance = k.RobotRadius, cmp.Or(k.Tolerance, s.Tolerance)
			s.Speed, s.TurnRate, s.Acceleration = cmp.Or(k.Speed, s.Speed), cmp.Or(k.TurnRate, s.TurnRate), cmp.Or(k.Acceleration, s.Acceleration)
		}
	}
	return s
}

// withRobots returns a site with the first n of its robots. If it has fewer, more start on its free parking.
// They take the kinds of the site's own robots in turn.
func withRobots(site *planning.Site, n int, reach *reach) (*planning.Site, error) {
	resized := *site
	if n <= len(site.Robots) {
		resized.Robots = site.Robots[:n]
		return &resized, nil
	}
	// Checking a large site takes long, so each new robot is checked only if adding them all makes a flaw.
	flaws := len(site.Flaws())
	sound := func() bool { return len(resized.Flaws()) <= flaws }
	for _, careful := range []bool{false, true} {
		resized.Robots = slices.Clone(site.Robots)
		for len(resized.Robots) < n && addRobot(&resized, site.Robots, reach, func() bool { return !careful || sound() }) {
		}
		if !sound() {
			continue
		}
		if len(resized.Robots) == n {
			return &resized, nil
		}
		break
	}
	return nil, fmt.Errorf("robots is %d, and the site has parking for only %d; add parking to the site, or ask for fewer", n, len(resized.Robots))
}

// addRobot adds a robot on the first free parking from which it can work, and which leaves the site sound.
func addRobot(site *planning.Site, own []planning.Robot, reach *reach, sound func() bool) bool {
	n, taken, names := len(site.Robots), map[planning.Point]bool{}, map[string]bool{}
	for _, r := range site.Robots {
		taken[r.Start], names[r.Name] = true, true
	}
	r := planning.Robot{Name: fmt.Sprint("robot_", n+1)}
	for names[r.Name] {
		r.Name += "b"
	}
	for turn := range max(1, len(own)) {
		if len(own) > 0 {
			r.Kind = own[(n+turn)%len(own)].Kind
		}
		for _, p := range site.Parking {
			if r.Start, r.Yaw = p.At, p.Yaw; taken[p.At] || n >= len(site.Parking) || !slices.Contains(reach.stations(r), true) {
				continue
			}
			if site.Robots = append(site.Robots, r); sound() {
				return true
			}
			site.Robots = site.Robots[:n]
		}
	}
	return false
}

// reach knows which stations a robot can drive to from its start. On a grid of one kind, it counts them all.
type reach struct {
	site  *planning.Site
	graph *lanegraph.Graph
	known map[planning.Robot][]bool
}

func (x *reach) stations(r planning.Robot) []bool {
	key := planning.Robot{Start: r.Start, Kind: r.Kind}
	if reached, found := x.known[key]; found {
		return reached
	}
	reached := slices.Repeat([]bool{true}, len(x.site.Stations))
	if g := x.graph; g != nil {
		seen, kind := make([]bool, g.Size()), g.Kind(r.Kind)
		for queue := []model.Cell{g.Cell(r.Start)}; len(queue) > 0; queue = queue[1:] {
			for _, move := range g.Moves(queue[0]) {
				if move.Kinds.Has(kind) && !seen[move.To] {
					seen[move.To], queue = true, append(queue, move.To)
				}
			}
		}
		for i, s := range x.site.Stations {
			reached[i] = seen[g.Cell(s.At)]
		}
	}
	x.known[key] = reached
	return reached
}
