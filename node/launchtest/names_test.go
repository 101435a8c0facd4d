//go:build ros

package launchtest

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gopkg.in/yaml.v3"

	"github.com/tokenfleet/tokenfleet/node/internal/rostest"
)

// dryRun is what testdata/dry_launch.py finds in a launch file.
type dryRun struct {
	Arguments []struct {
		Name, Description string
		Default           *string `json:"default_value"`
	}
	Nodes []struct {
		Package, Executable, Name, Namespace string
		Parameters                           []any // file names and maps
		Remappings                           [][2]string
	}
	Layouts json.RawMessage
	Files   map[string]string // the text of each parameter file
}

// dryCommand is a line of bash that takes the launch's arguments as "$@".
func (s shell) dryCommand(file string) string {
	return fmt.Sprintf(`env LACKING=%q python3 %q %q "$@"`,
		s.lacking, rostest.Must(filepath.Abs("testdata/dry_launch.py")), s.prefix+"/share/tokenfleet/launch/"+file)
}

func (s shell) dryLaunch(file string, arguments ...string) (found dryRun) {
	s.t.Helper()
	output := s.output(s.dryCommand(file), arguments...)
	if err := json.Unmarshal([]byte(output), &found); err != nil {
		s.t.Fatalf("%v in %s", err, output)
	}
	return found
}

// accepts starts an installed node with one more parameter, which cannot exist.
// A node names all its bad parameters and stops, so that one must be the only complaint.
func (s shell) accepts(executable string, args ...string) {
	s.t.Helper()
	args = slices.Concat([]string{"--ros-args"}, args, []string{"-p", "canary:=1"})
	p := s.start(s.prefix+"/lib/tokenfleet/"+executable+` "$@"`, args...)
	if p.Wait() != 1 || !p.Says(`unknown setting "canary"`) || strings.Count(strings.TrimSpace(p.Output()), "\n") > 0 {
		s.t.Errorf("%s %v:\n%s", executable, args, p.Output())
	}
}

func TestWhatTheLaunchFilesNameExists(t *testing.T) {
	t.Parallel()
	s := installed(t)
	params := "params_file:=" + s.Write("fleet.yaml", "/**:\n  ros__parameters: {site: small-4, robot_radius: 0.2}\n")
	common := []string{params, "namespace:=/hall", "cell_size:=1", "site:=small-4", "localization:=start_pose"}
	server := slices.Concat(common, strings.Fields("mode:=classic algorithm:=k-tp k:=2 p:=0.5 dashboard:=off journal:=off rviz:=true"))
	orders := slices.Concat(server, strings.Fields("tasks:=3 rate:=2 timeout:=9 seed:=4 stall_rate:=0.1 time_scale:=2 headless:=true "+
		"fleet_size:=2 drift:=0.02 navigation:=follower controller:=rpp nav2_params_file:="))
	for _, c := range []struct {
		file      string
		arguments []string
		nodes     string
	}{
		{"coordinator.launch.py", slices.Concat(server, []string{"use_sim_time:=true"}), "rviz2 coordinator"},
		{"robot.launch.py", slices.Concat(common, strings.Fields("robot:=agent1 output:=nav2 base:=omni stamped:=true "+
			"odom_topic:=odom cmd_vel_topic:=cmd_vel use_sim_time:=true")), "follower"},
		{"warehouse.launch.py", slices.Concat(orders, []string{"robots:=fake"}), "fake_robots rviz2 coordinator fake_tasks"},
		{"warehouse.launch.py", slices.Concat(orders, []string{"robots:=gazebo"}),
			"parameter_bridge follower follower gazebo_referee rviz2 coordinator fake_tasks"},
	} {
		found := s.dryLaunch(c.file, c.arguments...)
		if len(found.Arguments) != len(c.arguments) {
			t.Errorf("%s has %d arguments, and this test gives %d", c.file, len(found.Arguments), len(c.arguments))
		}
		var nodes []string
		for _, node := range found.Nodes {
			if node.Package == "tokenfleet" && !slices.Contains(nodes, node.Executable) {
				s.accepts(node.Executable, rosArguments(node.Parameters)...)
			}
			nodes = append(nodes, node.Executable)
		}
		if got := strings.Join(nodes, " "); got != c.nodes {
			t.Errorf("%s starts %s, want %s", c.file, got, c.nodes)
		}
	}
}

func rosArguments(parameters []any) (args []string) {
	for _, source := range parameters {
		values, isMap := source.(map[string]any)
		if !isMap {
			args = append(args, "--params-file", fmt.Sprint(source))
		}
		for name, value := range values {
			args = append(args, "-p", fmt.Sprintf("%s:=%#v", name, value))
		}
	}
	return args
}

func TestEveryArgumentHasADefaultADescriptionAndARowInTheDocs(t *testing.T) {
	t.Parallel()
	s := installed(t)
	page := string(rostest.Must(os.ReadFile(rostest.Root() + "/docs/launch.md")))
	for file, needed := range map[string][]string{
		"coordinator.launch.py": nil, "warehouse.launch.py": nil, "robot.launch.py": {"robot:=agent0"},
	} {
		for _, a := range s.dryLaunch(file, needed...).Arguments {
			if a.Default == nil || a.Description == "" || !regexp.MustCompile("(?m)^\\|[^|]*`"+a.Name+"`").MatchString(page) {
				t.Errorf("%s: %s lacks a default, a description or a row in docs/launch.md", file, a.Name)
			}
		}
	}
}

func TestRVizShowsEachRobotsPath(t *testing.T) {
	t.Parallel()
	layout := installed(t).dryLaunch("warehouse.launch.py", "site:=small-4", "rviz:=true").Layouts
	var topics []string
	for _, match := range regexp.MustCompile(`"Value": "([^"]*)"`).FindAllSubmatch(layout, -1) {
		topics = append(topics, string(match[1]))
	}
	const want = "fleet/map fleet/markers agent0/fleet_path agent1/fleet_path agent2/fleet_path agent3/fleet_path"
	if got := strings.Join(topics, " "); got != want {
		t.Errorf("the layout shows %s, want %s", got, want)
	}
}

// A section is for the node whose name ends it. One that names none is for every node.
func TestWhatTheParameterFilesNameExists(t *testing.T) {
	t.Parallel()
	s := installed(t)
	for _, file := range rostest.Must(filepath.Glob(s.prefix + "/share/tokenfleet/config/*.yaml")) {
		var sections map[string]any
		if err := yaml.Unmarshal(rostest.Must(os.ReadFile(file)), &sections); err != nil || len(sections) == 0 {
			t.Fatalf("%s has no sections: %v", file, err)
		}
		nodes := map[string]bool{}
		for section := range sections {
			if name := filepath.Base(section); name == "**" {
				maps.Copy(nodes, map[string]bool{"coordinator": true, "follower": true, "fake_robots": true, "fake_tasks": true})
			} else {
				nodes[name] = true
			}
		}
		for node := range nodes {
			s.accepts(node, "--params-file", file)
		}
	}
}
