//go:build ros

// Command doctor checks that robots are ready for the fleet, and prints a remedy for each problem. It moves nothing.
package main

import (
	"context"
	"os"

	"github.com/tokenfleet/tokenfleet/node/internal/doctor"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
)

func main() {
	rcl.Main("doctor", func(ctx context.Context, n *rcl.Node) error { return doctor.Run(ctx, n, os.Args[1:], os.Stdout) })
}
