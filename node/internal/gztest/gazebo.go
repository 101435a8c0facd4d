//go:build ros

// Package gztest runs tests against the real Gazebo, on loopback and in a partition of their own.
package gztest

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/tokenfleet/tokenfleet/node/internal/rostest"
)

// Site is a small warehouse with three robots.
func Site() string { return rostest.Root() + "/node/testdata/aisles.yaml" }

// Require returns the script that puts gz on PATH. Without Gazebo it skips the test, or fails it in CI.
func Require(t *testing.T) (script string) {
	t.Helper()
	script = rostest.Root() + "/scripts/gazebo-env"
	if output, err := exec.Command(script, "--no-install", "true").CombinedOutput(); err != nil {
		if os.Getenv("CI") != "" {
			t.Fatalf("CI needs Gazebo: %v: %s", err, output)
		}
		t.Skipf("needs Gazebo: %s", output)
	}
	return script
}

// Start runs the world that tokenfleet world writes for Site with these flags, and the relay.
func Start(t *testing.T, w *rostest.World, flags ...string) {
	t.Helper()
	script := Require(t)
	if w.Start("tokenfleet", append([]string{"world", Site(), "--output", w.Home}, flags...)...).Wait() != 0 {
		t.Fatal("the world was not written")
	}
	run := func(command ...string) {
		own := []string{"-u", "DISPLAY", "-u", "GZ_RELAY", "GZ_IP=127.0.0.1", fmt.Sprint("GZ_PARTITION=test", w.Domain)}
		w.Exec("env", append(own, command...)...)
	}
	run(rostest.Program(t, "gazebo_relay"), "--ros-args", "-p", "config_file:="+filepath.Join(w.Home, "bridge.yaml"))
	run(script, "gz", "sim", "-s", "-r", "--headless-rendering", filepath.Join(w.Home, "world.sdf"))
}
