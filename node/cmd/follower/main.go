//go:build ros

// Command follower drives one robot along its plan, through cmd_vel or Nav2.
package main

import (
	"github.com/tokenfleet/tokenfleet/node/internal/follower"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
)

func main() { rcl.Main("follower", follower.Run) }
