package doctor

import (
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
)

// The start of amr1 is at (10.5, -3.5) m, that of amr2 at (12.5, -3.5) m, and the obstacle at (11.5, -2.5) m.
const twoRobots = `tokenfleet_site: 1
cell_size: 1
origin: [10, -4]
grid: |
  .....
  .....
  .#...
  .....
stations:
  - {name: shelf, at: [0, 3], use: pickup}
  - {name: dock, at: [4, 3], use: delivery}
parking: [{at: [0, 0]}, {at: [2, 0]}]
robots: [{name: amr1, at: [0, 0]}, {name: amr2, at: [2, 0]}]
`

const (
	today = 1_800_000_000 * time.Second
	odom  = "/amr1/odom"
	cmd   = "/amr1/cmd_vel"
	plan  = "/amr1/fleet_plan"
	nav2  = "/amr1/controller_server"
)

var odometryType, planType, tfType = msg.Odometry{}.ROSType(), msg.Plan{}.ROSType(), msg.TFMessage{}.ROSType()

type values = map[string]any

// readSections reads a fleet from the values for every node, under "", and those for single nodes.
func readSections(t *testing.T, site string, sections map[string]values) (*fleet, error) {
	file := filepath.Join(t.TempDir(), "site.yaml")
	if err := os.WriteFile(file, []byte(site), 0o644); err != nil {
		t.Fatal(err)
	}
	from := sources{
		resolve: func(topic string) (string, error) { return path.Join("/", topic), nil },
		settings: func(node string) (*settings, error) {
			given := values{"site": file}
			maps.Copy(given, sections[""])
			maps.Copy(given, sections[node])
			return settingsOf(given, func(_ string, err error) error { return err })
		},
	}
	own, err := from.settings("doctor")
	if err != nil {
		return nil, err
	}
	return readFleet(own, from)
}

// scene is the evidence of 5 s with healthy robots, for a test to spoil.
type scene struct {
	*evidence
	fleet *fleet
	amr1  *heard
}

func newScene(t *testing.T, sections map[string]values) *scene {
	return newSceneOn(t, twoRobots, sections)
}

func newSceneOn(t *testing.T, site string, sections map[string]values) *scene {
	f, err := readSections(t, site, sections)
	if err != nil {
		t.Fatal(err)
	}
	s := &scene{fleet: f, evidence: &evidence{
		graph: graph{}, robots: map[string]*heard{}, links: map[string]map[string]string{},
		parameters: map[string]values{}, states: map[string]msg.State{},
		began: instant{wall: today}, ended: instant{wall: today + 5*time.Second},
	}}
	for _, r := range f.robots {
		h := &heard{}
		for at := today; at < s.ended.wall; at += 50 * time.Millisecond {
			h.samples = append(h.samples, sample{arrived: instant{wall: at}, stamp: at - 10*time.Millisecond, pose: r.start, placed: true})
		}
		s.robots[r.name] = h
		base := "/" + r.name + "/base"
		s.publish(r.odom, base, odometryType, reliable)
		s.subscribe(r.cmdVel, base, twist, reliable)
		if r.tf != "" {
			s.publish(r.tf, base, tfType, reliable)
		}
		if r.server != "" {
			s.publish(r.action+feedback, r.server, followPathFeedback, reliable)
			s.publish(r.cmdVel, r.server, twist, reliable)
			s.states[r.server] = msg.State{ID: msg.StateActive, Label: "active"}
			s.parameters[r.server] = values{
				"controller_plugins": []string{"FollowPath"}, "FollowPath.plugin": "RegulatedPurePursuitController",
				"goal_checker_plugins": []string{"goal"}, "goal.xy_goal_tolerance": 0.04,
			}
		}
	}
	s.amr1 = s.robots["amr1"]
	return s
}

func (s *scene) publish(topic, node, kind string, qos msg.Policies) {
	t := s.graph[topic]
	t.Publishers = append(t.Publishers, msg.Endpoint{Node: node, Type: kind, Policies: qos})
	s.graph[topic] = t
}

func (s *scene) subscribe(topic, node, kind string, qos msg.Policies) {
	t := s.graph[topic]
	t.Subscribers = append(t.Subscribers, msg.Endpoint{Node: node, Type: kind, Policies: qos})
	s.graph[topic] = t
}

func (s *scene) rename(from, to string) {
	s.graph[to] = s.graph[from]
	delete(s.graph, from)
}

func (s *scene) follower(name, commandType string) {
	s.subscribe(plan, name, planType, latched)
	s.publish(cmd, name, commandType, reliable)
}

func (s *scene) each(change func(i int, m *sample)) {
	for i := range s.amr1.samples {
		change(i, &s.amr1.samples[i])
	}
}

func (s *scene) shiftStamps(by time.Duration) { s.each(func(_ int, m *sample) { m.stamp += by }) }

func (s *scene) moveTo(x, y float64) {
	s.each(func(_ int, m *sample) { m.pose = plane.Pose{X: x, Y: y} })
}

// thin keeps the samples whose number passes a test.
func (s *scene) thin(wanted func(i int) bool) {
	i := -1
	s.amr1.samples = keep(s.amr1.samples, func(sample) bool { i++; return wanted(i) })
}

// simulate adds a /clock that starts at 100 s, and runs at a rate. The stamps follow it if stamped is set.
func (s *scene) simulate(rate float64, stamped bool) {
	at := func(wall time.Duration) time.Duration {
		return 100*time.Second + time.Duration(rate*float64(wall-today))
	}
	s.clockHeard, s.began.simulated, s.ended.simulated = true, at(s.began.wall), at(s.ended.wall)
	s.each(func(_ int, m *sample) {
		if m.arrived.simulated = at(m.arrived.wall); stamped {
			m.stamp = m.arrived.simulated
		}
	})
}

// check is one fault of amr1, or something that only looks like one.
type check struct {
	name  string
	given values
	spoil func(*scene)
	// want lists every problem that must be found, an error's code in capitals.
	want string
	says string
}

func runChecks(t *testing.T, shared values, checks []check) {
	for _, c := range checks {
		t.Run(c.name, func(t *testing.T) {
			given := values{"robot": "amr1"}
			maps.Copy(given, shared)
			maps.Copy(given, c.given)
			s := newScene(t, map[string]values{"": given})
			if c.spoil != nil {
				c.spoil(s)
			}
			s.expect(t, c.want, c.says)
		})
	}
}

func (s *scene) expect(t *testing.T, want, says string) {
	t.Helper()
	result := judge(s.fleet, s.evidence)
	var got []string
	for _, f := range result.findings {
		if f.Code != "" && f.Remedy == "" {
			t.Errorf("%s has no remedy", f.Code)
		}
		if f.Severe {
			got = append(got, strings.ToUpper(string(f.Code)))
		} else if f.Code != "" {
			got = append(got, string(f.Code))
		}
	}
	if text := result.String(); !slices.Equal(got, strings.Fields(want)) || !strings.Contains(text, says) || strings.Contains(text, "%!") {
		t.Errorf("want [%s] and %q, got:\n%s", want, says, text)
	}
}
