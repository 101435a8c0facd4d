//go:build ros

package policytest

import (
	"encoding/xml"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/tokenfleet/tokenfleet/node/internal/rostest"
)

// rule is a topics, services or actions element of a profile.
type rule struct {
	Verbs []xml.Attr `xml:",any,attr"`
	Names []string   `xml:",any"`
}

// grants says what each verb allows, as sros2 turns it into DDS permissions. NAME stands for the absolute name.
var grants = map[string][]string{
	"publish":   {"publish rtNAME"},
	"subscribe": {"subscribe rtNAME"},
	"request":   {"publish rqNAMERequest", "subscribe rrNAMEReply"},
	"reply":     {"subscribe rqNAMERequest", "publish rrNAMEReply"},
	"call":      actionGrants("publish", "subscribe"),
	"execute":   actionGrants("subscribe", "publish"),
}

func actionGrants(requests, answers string) []string {
	all := []string{answers + " rtNAME/_action/feedback", answers + " rtNAME/_action/status"}
	for _, service := range []string{"send_goal", "get_result", "cancel_goal"} {
		all = append(all, requests+" rqNAME/_action/"+service+"Request", answers+" rrNAME/_action/"+service+"Reply")
	}
	return all
}

// policy has, for each enclave, the endpoints that it may have, such as "publish rt/rosout".
type policy map[string][]*regexp.Regexp

func (p policy) allows(enclave, endpoint string) bool {
	return slices.ContainsFunc(p[enclave], func(r *regexp.Regexp) bool { return r.MatchString(endpoint) })
}

// block returns the first block of code in a language from the page on deployment.
func block(language string) string {
	page := string(rostest.Must(os.ReadFile(filepath.Join(rostest.Root(), "docs", "deployment.md"))))
	_, rest, _ := strings.Cut(page, "```"+language+"\n")
	code, _, _ := strings.Cut(rest, "```")
	return code
}

func documented(t *testing.T) policy {
	var file struct {
		Enclaves []struct {
			Path    string `xml:"path,attr"`
			Profile struct {
				Node  string `xml:"node,attr"`
				Rules []rule `xml:",any"`
			} `xml:"profiles>profile"`
		} `xml:"enclaves>enclave"`
	}
	if err := xml.Unmarshal([]byte(block("xml")), &file); err != nil {
		t.Fatal(err)
	}
	p := policy{}
	for _, enclave := range file.Enclaves {
		for _, r := range enclave.Profile.Rules {
			p[enclave.Path] = append(p[enclave.Path], r.patterns(enclave.Profile.Node)...)
		}
	}
	return p
}

func (r rule) patterns(node string) (patterns []*regexp.Regexp) {
	for _, name := range r.Names {
		name = "/" + strings.TrimPrefix(strings.Replace(name, "~", node, 1), "/")
		for _, verb := range r.Verbs {
			for _, grant := range grants[verb.Name.Local] {
				if verb.Value == "ALLOW" { // in DDS, a * matches slashes too
					pattern := strings.NewReplacer("NAME", strings.ReplaceAll(name, "*", ".*")).Replace(grant)
					patterns = append(patterns, regexp.MustCompile("^"+pattern+"$"))
				}
			}
		}
	}
	return patterns
}

const site = `tokenfleet_site: 1
cell_size: 1
grid: |
  .....
  .....
stations: [{name: shelf, at: [2, 0]}, {name: dock, at: [4, 0], confirm: true}]
parking: [{at: [0, 0]}]
robots: [{name: amr1, at: [0, 0]}]
`

func TestThePolicyAllowsAllThatTheNodesDo(t *testing.T) {
	p := documented(t)
	for output, last := range map[string]string{
		"cmd_vel": "publish rt/amr1/cmd_vel",
		"nav2":    "publish rq/amr1/follow_path/_action/cancel_goalRequest",
	} {
		t.Run(output, func(t *testing.T) {
			w := rostest.New(t)
			for _, program := range []string{"coordinator", "follower", "fake_robots", "fake_tasks"} {
				rostest.Program(t, program) // so that no node runs while the next is being built
			}
			start := func(program, name string, own ...string) {
				own = append(own, "site:="+w.Write(name+".yaml", site), "use_sim_time:=true")
				w.Start(program, append([]string{"--ros-args", "-r", "__node:=" + name, "--params-file", w.Write(name+"-fleet.yaml", block("yaml"))},
					rostest.Params(own...)...)...)
			}
			start("coordinator", "coordinator", "dashboard:=off", "journal:=off")
			start("follower", "follower_amr1", "robot:=amr1", "output:="+output)
			start("fake_robots", "base", "drive:=cmd_vel", "clock_rate:=5.0")
			start("fake_tasks", "warehouse")
			watcher := w.Exec("python3", "testdata/endpoints.py", "_ros2cli_1", "fleet/clear_robot", "coordinator/get_parameters")

			// A node announces all its endpoints at once, so those that it makes last show that the list is whole.
			for _, line := range []string{
				"coordinator subscribe rt/fleet/tasks", "coordinator subscribe rq/fleet/clear_robotRequest", "coordinator subscribe rt/amr1/tf_static",
				"follower_amr1 " + last, "follower_amr1 subscribe rt/amr1/odom", "follower_amr1 subscribe rt/amr1/fleet_plan",
				"base subscribe rt/amr1/cmd_vel", "warehouse subscribe rt/fleet/state", "_ros2cli_1 publish rq/fleet/clear_robotRequest",
			} {
				w.Until(nil, line, func() bool { return watcher.Says(line + "\n") })
			}
			p.check(t, watcher.Output())
		})
	}
}

func (p policy) check(t *testing.T, lines string) {
	enclaves := map[string]string{"coordinator": "/server", "follower_amr1": "/amr1", "base": "/amr1", "warehouse": "/warehouse", "_ros2cli_1": "/operator"}
	for line := range strings.Lines(lines) {
		node, endpoint, _ := strings.Cut(strings.TrimSpace(line), " ")
		// The base stands in for the robot's own nodes, which have profiles of their own, and for a simulator.
		if node == "base" && !strings.Contains(endpoint, "/amr1/") {
			continue
		}
		if enclave, known := enclaves[node]; known && !p.allows(enclave, endpoint) {
			t.Errorf("docs/deployment.md does not let %s, in the enclave %s, %s", node, enclave, endpoint)
		}
	}
}

func TestThePolicyKeepsEachEnclaveToItsOwnPart(t *testing.T) {
	p := documented(t)
	for endpoint, want := range map[string][]string{
		"publish rt/amr1/fleet_plan":           {"/server"},
		"publish rt/amr1/fleet_plan_ack":       {"/amr1"},
		"subscribe rt/amr1/fleet_plan_ack":     {"/operator", "/server"},
		"publish rt/amr1/cmd_vel":              {"/amr1"},
		"publish rt/amr2/odom":                 nil,
		"publish rt/clock":                     nil,
		"publish rt/fleet/tasks":               {"/warehouse"},
		"publish rq/fleet/clear_robotRequest":  {"/operator"},
		"publish rq/fleet/remove_robotRequest": {"/operator"},
		"publish rq/fleet/submit_taskRequest":  {"/operator", "/warehouse"},
		"publish rr/fleet/submit_taskReply":    {"/server"},
	} {
		var got []string
		for enclave := range p {
			if p.allows(enclave, endpoint) {
				got = append(got, enclave)
			}
		}
		if slices.Sort(got); !slices.Equal(got, want) {
			t.Errorf("%v may %s; want %v", got, endpoint, want)
		}
	}
}
