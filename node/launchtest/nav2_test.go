//go:build ros

package launchtest

import (
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/tokenfleet/tokenfleet/node/internal/gztest"
	"github.com/tokenfleet/tokenfleet/node/internal/rostest"
)

func TestEachGazeboRobotGetsItsOwnNav2(t *testing.T) {
	t.Parallel()
	s := installed(t)
	s.lacking = "ros_gz_bridge"
	var started []string
	settings := map[string]string{}
	for _, node := range s.dryLaunch("warehouse.launch.py", "robots:=gazebo", "navigation:=nav2", "controller:=dwb",
		"site:="+gztest.Site(), "fleet_size:=2", "namespace:=hall").Nodes {
		name := node.Namespace + "/" + node.Executable
		started, settings[name] = append(started, node.Executable), fmt.Sprint(node.Parameters, node.Remappings)
	}
	const want = "gazebo_relay map_server controller_server amcl controller_server amcl lifecycle_manager " +
		"follower follower gazebo_referee coordinator"
	if got := strings.Join(started, " "); got != want {
		t.Errorf("it starts %s, want %s", got, want)
	}
	for node, wanted := range map[string][]string{
		"/hall/agent1/amcl":              {"config/nav2/amcl.yaml", "initial_pose.x:7.5", "initial_pose.y:2.5", "[map /hall/map]"},
		"/hall/agent1/controller_server": {"config/nav2/dwb.yaml", "[/tf /hall/agent1/tf]", "[scan /hall/agent1/scan]"},
		"/hall/lifecycle_manager":        {"[map_server agent0/controller_server agent0/amcl agent1/controller_server agent1/amcl]"},
		"hall/follower":                  {"config/nav2.yaml", "output:nav2", "localization:tf", "tf_topic:{robot}/tf"},
	} {
		for _, want := range wanted {
			if !strings.Contains(settings[node], want) {
				t.Errorf("%s lacks %s: %s", node, want, settings[node])
			}
		}
	}
}

func TestTheShippedCostmapTakesTheSitesRadius(t *testing.T) {
	t.Parallel()
	s := installed(t)
	site := s.Write("site.yaml", string(rostest.Must(os.ReadFile(gztest.Site())))+"robot_radius: 0.12\n")
	nodes := fmt.Sprint(s.dryLaunch("warehouse.launch.py", "robots:=gazebo", "navigation:=nav2", "site:="+site).Nodes)
	if !strings.Contains(nodes, "rpp.yaml map[inflation_layer.inflation_radius:0.17 robot_radius:0.12]") {
		t.Error(nodes)
	}
}

func TestAFileInNav2sOwnLayoutReachesEveryRobot(t *testing.T) {
	t.Parallel()
	s := installed(t)
	file := s.Write("own.yaml", "\ufeffcontroller_server:\r\n  ros__parameters: {a: 1e-3, b: '1', c: 2.0}\r\n/**/amcl:\r\n  ros__parameters: {d: True}\r\n")
	const want = "/**/controller_server:\n  ros__parameters: {a: 1e-3, b: '1', c: 2.0}\n/**/amcl:\n  ros__parameters: {d: True}\n"
	files := s.dryLaunch("warehouse.launch.py", "robots:=gazebo", "navigation:=nav2", "nav2_params_file:="+file).Files
	if !slices.Contains(slices.Collect(maps.Values(files)), want) {
		t.Error(files)
	}
}

func TestANav2ThatWillNeverDriveEndsTheLaunch(t *testing.T) {
	t.Parallel()
	s := installed(t)
	for logged, want := range map[string]string{
		"Failed to bring up all requested nodes. Aborting bringup.":               "Nav2 could not start",
		"Received initialpose from message is out of the size of map. Rejecting.": "move the site's origin",
	} {
		p := s.start(fmt.Sprintf("env LOGGED=%q %s", logged, s.dryCommand("warehouse.launch.py")), "robots:=gazebo", "navigation:=nav2")
		if p.Wait() != 1 || !p.Says(want) {
			t.Errorf("%q does not fail it with %q", logged, want)
		}
	}
}

func TestAWarehouseThatCannotStartSaysWhy(t *testing.T) {
	t.Parallel()
	s := installed(t)
	s.lacking = "nav2_amcl dwb_core"
	for arguments, want := range map[string]string{
		"robots:=gazebo localization:=tf":                    "sudo apt install ros-$ROS_DISTRO-nav2-amcl",
		"robots:=gazebo navigation:=nav2 controller:=dwb":    "navigation:=nav2 needs nav2_amcl, dwb_core",
		"robots:=gazebo navigation:=nav2 localization:=none": "leave out localization:=none",
		"navigation:=nav2":                                   "add robots:=gazebo",
		"nav2_params_file:=nowhere.yaml":                     "nav2_params_file nowhere.yaml is not a file",
		"fleet_size:=9":                                      "small-8 has 8",
		"robots:=gazebo drift:=1":                            "the drift is 1",
	} {
		if p := s.start(s.dryCommand("warehouse.launch.py"), strings.Fields(arguments)...); p.Wait() != 1 || !p.Says(want) {
			t.Errorf("%s does not fail with %q", arguments, want)
		}
	}
}

func TestANav2FileThatWouldBeIgnoredIsRefused(t *testing.T) {
	t.Parallel()
	s := installed(t)
	for text, want := range map[string]string{
		"":                                "no section for every robot's controller_server",
		"/robot1/controller_server: {}\n": "no section for every robot's controller_server",
		"controller_server: {\n":          "is not YAML",
	} {
		p := s.start(s.dryCommand("warehouse.launch.py"), "robots:=gazebo", "navigation:=nav2", "nav2_params_file:="+s.Write("own.yaml", text))
		if p.Wait() != 1 || !p.Says(want) {
			t.Errorf("%q does not fail with %q", text, want)
		}
	}
}

func TestNav2AndTheFollowerTakeEachKindsSizeAndSpeed(t *testing.T) {
	t.Parallel()
	var fitted int
	for _, node := range installed(t).dryLaunch("warehouse.launch.py", "robots:=gazebo", "navigation:=nav2", "site:=angled-6").Nodes {
		settings := fmt.Sprint(node.Parameters)
		if strings.Contains(settings, "robot_radius:0.5") && (strings.Contains(settings, "desired_linear_vel:0.8") || strings.Contains(settings, "speed:0.8")) {
			fitted++
		}
	}
	if fitted != 4 {
		t.Errorf("%d nodes fit a tugger; each of the two has a controller server and a follower", fitted)
	}
}
