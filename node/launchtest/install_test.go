//go:build ros

package launchtest

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/tokenfleet/tokenfleet/node/internal/rostest"
)

// scratch is a folder outside the checkout that lasts for all the tests.
var scratch string

func TestMain(m *testing.M) {
	scratch = rostest.Must(os.MkdirTemp("", "launchtest"))
	defer os.RemoveAll(scratch)
	m.Run()
}

// bareROS returns arguments for env that hide what scripts/ros-env has built, and leave ROS itself.
func bareROS() []string {
	state := os.Getenv("TOKENFLEET_ROS_ENV")
	args := []string{"-u", "TOKENFLEET_ROS_ENV"}
	for _, name := range []string{"PATH", "AMENT_PREFIX_PATH", "CMAKE_PREFIX_PATH", "LD_LIBRARY_PATH", "PYTHONPATH"} {
		kept := slices.DeleteFunc(filepath.SplitList(os.Getenv(name)), func(folder string) bool {
			return strings.HasPrefix(folder, state+"/msgs/") || folder == state+"/bin"
		})
		args = append(args, name+"="+strings.Join(kept, ":"))
	}
	return args
}

// run runs a step of an installation in a folder, and returns its output if it fails.
func run(folder string, command ...string) error {
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Dir = folder
	if output, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%v: %w\n%s", command, err, output)
	}
	return nil
}

// unpackArchive returns the prefix of an archive that was unpacked and then moved.
var unpackArchive = sync.OnceValues(func() (string, error) {
	if err := run(rostest.Root(), "make", "dist", "DIST="+scratch); err != nil {
		return "", err
	}
	err := run(scratch, "sh", "-c", "tar xf tokenfleet-*.tar.gz && mv tokenfleet-*/ moved")
	return filepath.Join(scratch, "moved"), err
})

// shell is a ROS domain in which commands run as after `source PREFIX/setup.bash`.
type shell struct {
	*rostest.World
	t       *testing.T
	prefix  string
	lacking string // the packages that a dry launch does not find
}

func installed(t *testing.T) shell {
	t.Helper()
	prefix, err := unpackArchive()
	if err != nil {
		t.Fatal(err)
	}
	return shell{World: rostest.New(t), t: t, prefix: prefix}
}

// start runs a line of bash, with args as "$@". Gazebo stays on loopback, and to this test.
func (s shell) start(line string, args ...string) *rostest.Process {
	s.t.Helper()
	script := fmt.Sprintf("cd %q && source %q/setup.bash && exec %s", s.Home, s.prefix, line)
	own := []string{"GZ_IP=127.0.0.1", fmt.Sprint("GZ_PARTITION=launchtest", s.Domain), "bash", "-c", script, "bash"}
	// Tests started in a script's background ignore SIGINT, and ros2 launch would inherit that.
	return s.Exec("env", slices.Concat([]string{"--default-signal=INT"}, bareROS(), own, args)...)
}

// wait returns a process's exit status, and has patience for as long as it reports tasks that have ended.
func (s shell) wait(p *rostest.Process) int {
	s.t.Helper()
	progress := func() int { return strings.Count(p.Output(), "tasks have ended") }
	for p.Running() {
		before := progress()
		s.Until(nil, "progress", func() bool { return !p.Running() || progress() > before })
	}
	return p.Wait()
}

// output runs a line that must succeed.
func (s shell) output(line string, args ...string) string {
	s.t.Helper()
	p := s.start(line, args...)
	if status := s.wait(p); status != 0 {
		s.t.Fatalf("%s %v ended with status %d", line, args, status)
	}
	return strings.TrimSpace(p.Output())
}

// runFleet runs a fleet to the end, from the places where the ament index sends ros2 run and ros2 launch.
func (s shell) runFleet() {
	s.t.Helper()
	const find = `python3 -c 'import sys, ament_index_python as a; print(a.get_package_prefix(sys.argv[1]))' "$@"`
	prefix := s.output(find, "tokenfleet")
	for _, found := range []string{prefix, s.output(find, "tokenfleet_msgs")} {
		if !strings.HasPrefix(found, s.prefix) {
			s.t.Fatalf("a package was found in %s, not under %s", found, s.prefix)
		}
	}
	share := prefix + "/share/tokenfleet/"
	for _, pattern := range []string{"launch/*.py", "launch/*.rviz", "maps/*.yaml", "config/*.yaml", "config/nav2/*.yaml"} {
		want, got := rostest.Must(filepath.Glob(rostest.Root()+"/"+pattern)), rostest.Must(filepath.Glob(share+pattern))
		if len(got) == 0 || len(got) != len(want) {
			s.t.Errorf("%d of %d files %s are installed", len(got), len(want), pattern)
		}
	}
	for _, node := range rostest.Must(os.ReadDir(rostest.Root() + "/node/cmd")) {
		if _, err := os.Stat(prefix + "/lib/tokenfleet/" + node.Name()); err != nil {
			s.t.Errorf("a node is not installed: %v", err)
		}
	}
	site := share + "maps/small-4.yaml"
	s.output(`tokenfleet check "$@"`, site)
	s.output(`python3 -c 'from tokenfleet_msgs.msg import Task; Task.__class__.__import_type_support__()'`)

	node := func(name string, params ...string) *rostest.Process {
		return s.start(prefix+"/lib/tokenfleet/"+name+` "$@"`, rostest.Params(append(params, "site:="+site)...)...)
	}
	node("coordinator", "use_sim_time:=true", "dashboard:=off")
	robots := node("fake_robots", "clock_rate:=20")
	if tasks := node("fake_tasks", "use_sim_time:=true", "tasks:=5"); s.wait(tasks) != 0 || !tasks.Says("tasks done: 5 of 5") {
		s.t.Error("the fleet did not finish its tasks")
	}
	if robots.Signal(syscall.SIGINT); robots.Wait() != 0 {
		s.t.Error("the robots did not end well")
	}
}

func TestTheArchiveRunsAFleetWhereverItIsUnpacked(t *testing.T) {
	t.Parallel()
	installed(t).runFleet()
}

// It builds what is committed, as a user would get it.
func TestAWorkspaceBuiltFromACloneRunsAFleet(t *testing.T) {
	t.Parallel()
	if err := run(rostest.Root(), "git", "rev-parse", "HEAD"); err != nil {
		t.Skipf("needs a git checkout: %v", err)
	}
	workspace := t.TempDir()
	for _, step := range [][]string{
		{"git", "clone", "--quiet", "--depth=1", "file://" + rostest.Root(), "src/tokenfleet"},
		slices.Concat([]string{"env"}, bareROS(), []string{"MAKEFLAGS=-j2", "colcon", "build"}),
	} {
		if err := run(workspace, step...); err != nil {
			t.Fatal(err)
		}
	}
	if built := rostest.Must(filepath.Glob(workspace + "/install/*/share")); len(built) != 2 {
		t.Errorf("colcon built %v, want tokenfleet and tokenfleet_msgs alone", built)
	}
	if err := os.RemoveAll(workspace + "/src"); err != nil {
		t.Fatal(err)
	}
	shell{World: rostest.New(t), t: t, prefix: workspace + "/install"}.runFleet()
}
