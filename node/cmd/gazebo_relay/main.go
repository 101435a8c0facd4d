//go:build ros

// Command gazebo_relay carries topics between Gazebo and ROS, where ROS lacks ros_gz_bridge.
package main

import (
	"github.com/tokenfleet/tokenfleet/node/internal/gzrelay"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
)

func main() { rcl.Main("gazebo_relay", gzrelay.Run) }
