//go:build ros

// Coordinator is the ROS 2 node that runs a fleet: odometry and tasks in, plans out.
// docs/ros.md lists its topics, services and parameters.
package main

import (
	"github.com/tokenfleet/tokenfleet/node/internal/fleetnode"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
)

func main() { rcl.Main("coordinator", fleetnode.Run) }
