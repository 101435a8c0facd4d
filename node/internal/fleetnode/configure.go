//go:build ros

package fleetnode

import (
	"github.com/tokenfleet/tokenfleet/config"
	"github.com/tokenfleet/tokenfleet/internal/textfile"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
	"github.com/tokenfleet/tokenfleet/planning"
)

// configure reads the parameters and the site, and refuses a site that the fleet could jam on.
func configure(ros *rcl.Node) (*config.Node, *planning.Site, error) {
	c := config.NodeDefaults()
	if err := rcl.Configure(ros, config.NodeTable(), &c); err != nil {
		return nil, nil, err
	}
	scenario, err := maps.Load(c.Site, c.CellSize)
	if err != nil {
		return nil, nil, err
	}
	// A site that was made for smaller robots than the default ones runs without repeating their size.
	if scenario.RobotRadius > 0 && !ros.Given("robot_radius") {
		c.RobotRadius = scenario.RobotRadius
	}
	if scenario.Tolerance > 0 && !ros.Given("tolerance") {
		c.Tolerance = scenario.Tolerance
	}
	if err := scenario.Fits(c.RobotRadius, c.Tolerance); err != nil {
		return nil, nil, err
	}
	for _, warning := range scenario.Warnings {
		ros.Logger().Warn(warning.Error())
	}
	// A thesis scenario may be ill-formed on purpose. The coordinator raises an alert for it.
	if !scenario.Thesis {
		err = textfile.Join(scenario.Flaws())
	}
	return &c, scenario.Site, err
}
