//go:build ros

// Command fake_robots simulates a site's robots, and fails if any two touch.
package main

import (
	"github.com/tokenfleet/tokenfleet/node/internal/fakerobots"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
)

func main() { rcl.Main("fake_robots", fakerobots.Run) }
