//go:build ros

// Command gazebo_referee judges a fleet on Gazebo's true poses, and fails if a robot touches anything.
package main

import (
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
	"github.com/tokenfleet/tokenfleet/node/internal/referee"
)

func main() { rcl.Main("gazebo_referee", referee.Run) }
