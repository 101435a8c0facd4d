//go:build ros

package launchtest

import (
	"fmt"
	"strings"
	"testing"

	"github.com/tokenfleet/tokenfleet/node/internal/gztest"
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
