//go:build ros

package fleetnode

import (
	"github.com/tokenfleet/tokenfleet/config"
	"github.com/tokenfleet/tokenfleet/internal/textfile"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/node/internal/params"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
	"github.com/tokenfleet/tokenfleet/node/internal/robotconfig"
)

// configure reads the parameters and the site, and refuses a site that the fleet could jam on.
func configure(ros *rcl.Node) (*config.Node, *maps.Scenario, error) {
	c := config.NodeDefaults()
	if err := params.Configure(ros, config.NodeTable(), &c); err != nil {
		return nil, nil, err
	}
	scenario, err := robotconfig.LoadSite(&c, ros.Given)
	if err != nil {
		return nil, nil, err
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
	return &c, scenario, err
}
