//go:build ros

package referee

import (
	"github.com/tokenfleet/tokenfleet/internal/sites/gazebo"
	"github.com/tokenfleet/tokenfleet/node/internal/contact"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
)

// showLoads returns a function that raises the crate of each robot that carries a load, and hides the others.
func showLoads(n *rcl.Node, robots []contact.Robot) (func(*msg.FleetState), error) {
	lifts, heights := map[string]*rcl.Publisher[msg.Float64]{}, map[string]float64{}
	for _, robot := range robots {
		var err error
		heights[robot.Name] = gazebo.LoadHeight(robot.Radius)
		if lifts[robot.Name], err = rcl.NewPublisher[msg.Float64](n, robot.Name+"/load", rcl.Reliable(1)); err != nil {
			return nil, err
		}
	}
	return func(state *msg.FleetState) {
		for _, robot := range state.Robots {
			var height msg.Float64
			if robot.Loaded {
				height.Data = heights[robot.Name]
			}
			if lift := lifts[robot.Name]; lift != nil {
				_ = lift.Publish(&height) // the next state sends it again
			}
		}
	}, nil
}
