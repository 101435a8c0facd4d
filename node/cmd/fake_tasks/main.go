//go:build ros

// Command fake_tasks sends seeded orders to the coordinator, and fails unless all are delivered.
package main

import (
	"github.com/tokenfleet/tokenfleet/node/internal/faketasks"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
)

func main() { rcl.Main("fake_tasks", faketasks.Run) }
