//go:build ros

package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"syscall"
	"time"

	"github.com/tokenfleet/tokenfleet/node/internal/isolate"
)

// child is one process of the demo.
type child struct {
	name         string
	summary, log isolate.Output // its standard output and standard error
	interrupt    context.CancelFunc
	ended        chan struct{}
	err          error
}

// rosArguments turns NAME:=VALUE pairs into a node's arguments.
func rosArguments(parameters ...string) []string {
	args := []string{"--ros-args"}
	for _, parameter := range parameters {
		args = append(args, "-p", parameter)
	}
	return args
}

// startChild runs a program, and calls onEnd on another goroutine when it has ended or failed to start.
func startChild(program string, args []string, onEnd func()) *child {
	ctx, interrupt := context.WithCancel(context.Background())
	c := &child{name: program, interrupt: interrupt, ended: make(chan struct{})}
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Stdout, cmd.Stderr = &c.summary, &c.log
	cmd.Cancel, cmd.WaitDelay = func() error { return cmd.Process.Signal(syscall.SIGINT) }, 10*time.Second
	// In a group of its own it is stopped in order after Ctrl-C, and by the kernel if the demo is killed.
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGTERM}
	go func() {
		if err := cmd.Run(); cmd.ProcessState == nil || !cmd.ProcessState.Success() {
			c.err = err
		}
		close(c.ended)
		onEnd()
	}()
	return c
}

// dismiss is stop for a process whose way of ending says nothing about the run, unless it ended early.
func (c *child) dismiss() error {
	select {
	case <-c.ended:
		return fmt.Errorf("%s ended before the run did: %w", c.name, cmp.Or(c.stop(), errors.New(c.log.String())))
	default:
		_ = c.stop()
		return nil
	}
}

// stop ends the process if it still runs, and returns its log as an error if it failed.
func (c *child) stop() error {
	c.interrupt()
	if <-c.ended; c.err != nil {
		return fmt.Errorf("%s: %w\n%s", c.name, c.err, c.log.String())
	}
	return nil
}
