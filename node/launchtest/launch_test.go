//go:build ros

package launchtest

import (
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/tokenfleet/tokenfleet/node/internal/rostest"
)

// need skips the test unless each line of shell succeeds.
func need(t *testing.T, lines ...string) {
	t.Helper()
	for _, line := range lines {
		if err := exec.Command("sh", "-c", line).Run(); err != nil {
			t.Skipf("needs a full ROS 2 install, in which %q works: %v", line, err)
		}
	}
}

func launcher(t *testing.T) shell {
	t.Helper()
	need(t, "ros2 launch --help")
	return installed(t)
}

// launch starts a launch file with no dashboard, whose port tests would share.
func (s shell) launch(file string, arguments ...string) *rostest.Process {
	s.t.Helper()
	return s.start(`ros2 launch tokenfleet "$@" dashboard:=off`, append([]string{file}, arguments...)...)
}

// ends checks a launch's status and words, and that it leaves no process behind.
func (s shell) ends(p *rostest.Process, status int, words ...string) {
	s.t.Helper()
	if got := s.wait(p); got != status {
		s.t.Errorf("the launch ended with status %d, want %d", got, status)
	}
	for _, want := range words {
		if !p.Says(want) {
			s.t.Errorf("the launch did not say %q", want)
		}
	}
	s.Until(nil, "the launch's processes to end", func() bool { return syscall.Kill(-p.PID(), 0) != nil })
}

// interrupt signals ros2 launch alone, which passes it on since it has no terminal.
func interrupt(p *rostest.Process) { _ = syscall.Kill(p.PID(), syscall.SIGINT) }

func TestFakeRobotsFinishTheirTasksAndTheLaunchEnds(t *testing.T) {
	s := launcher(t)
	p := s.launch("warehouse.launch.py", "robots:=fake", "tasks:=50", "time_scale:=10", "stall_rate:=0.02",
		"algorithm:=k-tp", "k:=1", "namespace:=hall")
	s.ends(p, 0, "tasks done: 50 of 50", "contacts: 0")
}

func TestAFailedRunFailsTheLaunch(t *testing.T) {
	for _, c := range []struct{ name, arguments, params, says string }{
		{"bad parameter", "tasks:=1 k:=many", "", `k is "many"`},
		{"bad count", "tasks:=some", "", "it must be a whole number"},
		{"missing site", "tasks:=1 site:=nowhere.yaml", "", "nowhere.yaml"},
		{"missing parameter file", "params_file:=nowhere.yaml", "", "nowhere.yaml is not a file"},
		{"robots that never arrive", "tasks:=1 timeout:=5 stall_rate:=100", "stall_time: 100000", "no progress"},
		// Robots wider than their cells finish every task, and touch the shelves on the way.
		{"contact", "tasks:=3 time_scale:=10", "robot_radius: 0.6", "robots made contact"},
	} {
		t.Run(c.name, func(t *testing.T) {
			s, arguments := launcher(t), strings.Fields(c.arguments)
			if c.params != "" {
				file := s.Write("robots.yaml", fmt.Sprintf("fake_robots:\n  ros__parameters: {%s}\n", c.params))
				arguments = append(arguments, "params_file:="+file)
			}
			s.ends(s.launch("warehouse.launch.py", arguments...), 1, c.says)
		})
	}
}

func TestAnInterruptedRunFailsTheLaunch(t *testing.T) {
	s := launcher(t)
	p := s.launch("warehouse.launch.py", "tasks:=20", "time_scale:=3")
	s.Until(nil, "the first tasks", func() bool { return p.Says("tasks have ended") })
	interrupt(p)
	s.ends(p, 1, "interrupted when")
}

// The launch files of a real fleet, with fake_robots as its bases and localisers.
func TestTheServersAndRobotsLaunchFilesDriveAFleet(t *testing.T) {
	s := launcher(t)
	file := s.Write("fleet.yaml", "/**:\n  ros__parameters: {site: small-4, localization: tf}\n")
	shared := []string{"params_file:=" + file, "namespace:=hall", "use_sim_time:=true"}
	launches := []*rostest.Process{s.launch("coordinator.launch.py", shared...)}
	for i := range 4 {
		launches = append(launches, s.launch("robot.launch.py", append(shared, fmt.Sprint("robot:=agent", i))...))
	}
	const run = `ros2 run tokenfleet "$1" --ros-args -r __ns:=/hall --params-file "$2" -p "$3" -p "$4"`
	robots := s.start(run, "fake_robots", file, "drive:=cmd_vel", "clock_rate:=5")
	s.output(run, "fake_tasks", file, "tasks:=6", "use_sim_time:=true")
	for _, p := range launches {
		interrupt(p)
		s.ends(p, 0)
	}
	robots.Signal(syscall.SIGINT)
	s.ends(robots, 0, "contacts: 0")
}

// The console blocks of docs/launch.md are a session: the first command keeps running, and the
// output of each other has the lines printed under it, where "..." stands for anything.
func TestTheCommandsWorkAsTheDocsPrintThem(t *testing.T) {
	need(t, "ros2 param --help", "ros2 topic --help", "ros2 service --help")
	s := launcher(t)
	t.Cleanup(func() { s.output("ros2 daemon stop") })
	var steps []string
	page := rostest.Must(os.ReadFile(rostest.Root() + "/docs/launch.md"))
	for _, block := range regexp.MustCompile("(?s)```console(\n.*?)```").FindAllSubmatch(page, -1) {
		steps = append(steps, strings.Split(string(block[1]), "\n$ ")[1:]...)
	}
	if len(steps) < 4 {
		t.Fatalf("found %d commands in the docs", len(steps))
	}
	warehouse := s.start(strings.TrimSpace(steps[0]))
	s.Until(nil, "the coordinator", func() bool { return warehouse.Says("ready") })
	// The first call starts the ros2 daemon, which knows no node for a moment.
	s.Until(nil, "the coordinator to be listed", func() bool { return strings.Contains(s.output("ros2 node list"), "/coordinator") })
	for _, step := range steps[1:] {
		command, printed, _ := strings.Cut(step, "\n")
		output := s.output(command)
		for line := range strings.Lines(printed) {
			pattern := strings.ReplaceAll(regexp.QuoteMeta(strings.TrimSpace(line)), `\.\.\.`, ".*")
			if !regexp.MustCompile(pattern).MatchString(output) {
				t.Errorf("%s\nprinted no %q:\n%s", command, line, output)
			}
		}
	}
	interrupt(warehouse)
	s.ends(warehouse, 0, "contacts: 0")
}
