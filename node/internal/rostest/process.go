//go:build ros

package rostest

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/node/internal/isolate"
)

var builds sync.Map // program name to func() (string, error)

// Program builds a node, or the command line "tokenfleet", once for this test run and returns its path.
func Program(t testing.TB, name string) string {
	t.Helper()
	build, _ := builds.LoadOrStore(name, sync.OnceValues(func() (string, error) { return build(name) }))
	path, err := build.(func() (string, error))()
	if err != nil {
		t.Fatal(err)
	}
	return path
}

// build uses the same folders and flags as scripts/ros-env, so that neither repeats the other's work.
func build(name string) (string, error) {
	state := os.Getenv("TOKENFLEET_ROS_ENV")
	if state == "" {
		return "", fmt.Errorf("cannot build %s: run the tests through scripts/ros-env", name)
	}
	source := cmp.Or(map[string]string{"tokenfleet": "./cmd/tokenfleet", "demo": "./node/demo"}[name], "./node/cmd/"+name)
	cmd := exec.Command("go", "-C", Root(), "build", "-tags", "ros", "-buildvcs=false", "-o", state+"/bin/", source)
	cmd.Env = append(os.Environ(), "GOTMPDIR="+state)
	if output, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("building %s: %w\n%s", name, err, output)
	}
	return filepath.Join(state, "bin", name), nil
}

// Process is a running program with its process group. The test's end ends it, and shows its output if
// the test has failed.
type Process struct {
	world    *World
	name     string
	cmd      *exec.Cmd
	output   isolate.Output
	ended    chan struct{}
	expected bool // its end is the test's business
}

// Start runs one of the project's programs.
func (w *World) Start(program string, args ...string) *Process {
	w.t.Helper()
	return w.Exec(Program(w.t, program), args...)
}

// Exec runs any command in this world.
func (w *World) Exec(command string, args ...string) *Process {
	w.t.Helper()
	p := &Process{world: w, name: filepath.Base(command), cmd: exec.Command(command, args...), ended: make(chan struct{})}
	p.cmd.Env, p.cmd.Stdout, p.cmd.Stderr, p.cmd.WaitDelay = w.Env(), &p.output, &p.output, time.Second
	p.cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
	if err := p.cmd.Start(); err != nil {
		w.t.Fatal(err)
	}
	go func() {
		_ = p.cmd.Wait() // ProcessState has the outcome
		close(p.ended)
	}()
	w.processes = append(w.processes, p)
	w.t.Cleanup(p.cleanUp)
	return p
}

// cleanUp asks first, because a killed process leaves Fast DDS's shared memory behind.
func (p *Process) cleanUp() {
	if p.Running() {
		p.Signal(syscall.SIGCONT)
		p.Signal(syscall.SIGINT)
		select {
		case <-p.ended:
		case <-time.After(5 * time.Second):
		}
	}
	p.Kill()
	if output := p.Output(); p.world.t.Failed() {
		p.world.t.Logf("%s (%v) wrote:\n%s", p.name, p.cmd.ProcessState, output[max(0, len(output)-6000):])
	}
}

// PID is the process's id.
func (p *Process) PID() int { return p.cmd.Process.Pid }

// Output is all that it has written so far, to standard output and standard error.
func (p *Process) Output() string { return p.output.String() }

// Says reports whether its output holds the text yet.
func (p *Process) Says(text string) bool { return strings.Contains(p.Output(), text) }

// Running reports whether it has not ended.
func (p *Process) Running() bool {
	select {
	case <-p.ended:
		return false
	default:
		return true
	}
}

func (p *Process) failedUnexpectedly() bool {
	return !p.expected && !p.Running() && !p.cmd.ProcessState.Success()
}

// Signal signals its process group, as a terminal does.
func (p *Process) Signal(signal syscall.Signal) {
	_ = syscall.Kill(-p.PID(), signal) // fails only if the group has ended
}

// Kill sends SIGKILL and waits for the end.
func (p *Process) Kill() {
	p.expected = true
	p.Signal(syscall.SIGKILL)
	<-p.ended
}

// Wait returns the exit status, -1 after a signal. It fails the test if that takes longer than Patience.
func (p *Process) Wait() int {
	p.world.t.Helper()
	p.expected = true
	p.world.Until(nil, p.name+" to end", func() bool { return !p.Running() })
	return p.cmd.ProcessState.ExitCode()
}
