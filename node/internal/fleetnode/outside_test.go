//go:build ros

package fleetnode_test

import (
	"testing"

	"github.com/tokenfleet/tokenfleet/node/internal/rostest"
)

// An rclpy client that shares no code with the project plays the robots, loses messages and kills the coordinator.
func TestAnOutsideCheckerPasses(t *testing.T) {
	t.Parallel()
	checker, run := rostest.Shared(t, "tools/check-fleet"), rostest.Shared(t, "data/thesis/runs/small-8/00.yaml")
	w := rostest.New(t)
	p := w.Exec("python3", checker, run, "--tasks", "8", "--kills", "1", "--loss", "0.2", "--silences", "0.01",
		"--", rostest.Program(t, "coordinator"), "--ros-args", "-p", "dashboard:=off")
	if p.Wait() != 0 || !p.Says(`"tasks": 8`) {
		t.Error("it found a fault")
	}
}
