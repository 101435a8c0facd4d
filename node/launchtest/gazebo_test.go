//go:build ros

package launchtest

import (
	"strings"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/node/internal/gztest"
	"github.com/tokenfleet/tokenfleet/node/internal/rostest"
)

// inGazebo launches a warehouse in the namespace /hall. The function that it returns waits for its good end.
func inGazebo(t *testing.T, site, tasks string, arguments ...string) (*gztest.Fleet, func()) {
	t.Helper()
	s := launcher(t)
	script := gztest.Require(t)
	fleet := gztest.Watch(t, s.World, s.Node("probe", "--ros-args", "-r", "__ns:=/hall"), site)
	p := s.start(`"$@" robots:=gazebo headless:=true dashboard:=off namespace:=hall timeout:=1800`, append([]string{
		script, "ros2", "launch", "tokenfleet", "warehouse.launch.py", "site:=" + site, "tasks:=" + tasks,
	}, arguments...)...)
	return fleet, func() {
		t.Helper()
		fleet.Until("the launch to end", func() bool { return !p.Running() })
		s.ends(p, 0, "tasks done: "+tasks+" of "+tasks, "contacts: 0 ")
		if p.Says("[Err]") {
			t.Error("Gazebo logged an error")
		}
		logSummary(t, p)
	}
}

func logSummary(t *testing.T, p *rostest.Process) {
	for line := range strings.Lines(p.Output()) {
		if strings.HasPrefix(line, "[gazebo_referee-") || strings.HasPrefix(line, "[fake_tasks-") && !strings.Contains(line, "INFO") {
			t.Log(strings.TrimSpace(line))
		}
	}
}

func TestEightRobotsFinishFiftyTasksInGazebo(t *testing.T) {
	fleet, end := inGazebo(t, "small-8", "50")
	fleet.Until("the first minute", func() bool { return fleet.Now > time.Minute })
	fleet.HoldUp(20*time.Second, 5*time.Second)
	end()
}

// Nothing corrects wheel odometry, so this run is short.
func TestGazeboRobotsDriveOnWheelOdometry(t *testing.T) {
	_, end := inGazebo(t, "small-4", "4", "localization:=start_pose")
	end()
}

func TestGazeboRobotsDriveWithAMCL(t *testing.T) {
	need(t, "ros2 pkg prefix nav2_amcl")
	_, end := inGazebo(t, gztest.Site(), "4", "localization:=tf")
	end()
}

func TestGazeboRobotsDriveWithNav2(t *testing.T) {
	need(t, "ros2 pkg prefix nav2_controller")
	_, end := inGazebo(t, gztest.Site(), "4", "navigation:=nav2")
	end()
}
