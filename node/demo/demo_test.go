//go:build ros

package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/tokenfleet/tokenfleet/node/internal/rostest"
)

// start returns the demo, and a function that lists the processes left of it.
func start(t *testing.T, args ...string) (*rostest.World, *rostest.Process, func() []string) {
	t.Parallel()
	return startIn(t, nil, args...)
}

// startIn runs the demo through a command that sets its environment.
func startIn(t *testing.T, wrapper []string, args ...string) (*rostest.World, *rostest.Process, func() []string) {
	for _, node := range []string{"coordinator", "fake_robots", "fake_tasks"} {
		rostest.Program(t, node)
	}
	w := rostest.New(t)
	mark := "DEMO_TEST=" + w.Home
	p := w.Exec("env", slices.Concat([]string{mark}, wrapper, []string{rostest.Program(t, "demo")}, args)...)
	return w, p, func() (left []string) {
		for _, file := range rostest.Must(filepath.Glob("/proc/*/environ")) {
			if environment, _ := os.ReadFile(file); strings.Contains(string(environment), mark) {
				left = append(left, file)
			}
		}
		return left
	}
}

func TestTheDemoEndsWithItsFigures(t *testing.T) {
	_, p, left := start(t, "-tasks", "6", "-rate", "30")
	if p.Wait() != 0 || len(left()) > 0 {
		t.Errorf("it failed, or left %v", left())
	}
	for _, want := range []string{
		"dashboard: http://127.0.0.1:", "tasks done: 6 of 6", "service time: ", "delays detected: ", "replans: ", "closest approach: ",
	} {
		if !p.Says(want) {
			t.Errorf("it does not say %q", want)
		}
	}
	if p.Says("\x1b") {
		t.Error("it writes terminal codes to a pipe")
	}
}

func TestCtrlCLeavesNothingBehind(t *testing.T) {
	w, p, left := start(t)
	w.Until(nil, "the demo and its three nodes", func() bool { return p.Says("tasks done") && len(left()) == 4 })
	if p.Signal(syscall.SIGINT); p.Wait() != 130 || len(left()) > 0 {
		t.Errorf("the exit status is not 130, or it left %v", left())
	}
}

func TestABadFlagIsNamedBeforeAnythingStarts(t *testing.T) {
	for flag, want := range map[string]string{"-tasks=0": "-tasks is 0", "-rate=-1": "-rate is -1", "-timeout=0s": "-timeout is 0s", "site.yaml": "not a flag"} {
		t.Run(flag, func(t *testing.T) {
			if _, p, _ := start(t, flag); p.Wait() != 1 || !p.Says(want) || p.Says("tasks done") {
				t.Errorf("it does not fail at once with %q", want)
			}
		})
	}
}
