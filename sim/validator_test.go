package sim_test

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"gopkg.in/yaml.v3"
)

// The validator reads a scenario and a trace as files, and uses no code of the
// project, so that a mistake in the core cannot hide in it too.

type cell = [2]int

type scenarioFile struct {
	Agents []struct {
		Name  string
		Start cell
	}
	Map struct {
		Dimensions cell
		Obstacles  []cell
	}
	Tasks []struct {
		Name        string `yaml:"task_name"`
		Time        int    `yaml:"start_time"`
		Start, Goal cell
	}
	Delays map[string][]int
}

type served struct {
	Agent             string
	Picked, Delivered int
}

type traceFile struct {
	Schedule  map[string][]struct{ T, X, Y int }
	Cost      int
	Replans   int            `yaml:"n_replans"`
	Completed map[string]int `yaml:"completed_tasks_times"`
	Tasks     map[string]served
}

type figures struct {
	makespan, cost, replans int
	serviceTime             float64
}

// validate returns a run's figures as its trace shows them, or the first fault. JSON is read as YAML.
func validate(scenarioText, traceText []byte) (figures, error) {
	var scenario scenarioFile
	var trace traceFile
	if err := cmp.Or(yaml.Unmarshal(scenarioText, &scenario), yaml.Unmarshal(traceText, &trace)); err != nil {
		return figures{}, err
	}
	paths, err := readPaths(scenario, trace)
	if err != nil {
		return figures{}, err
	}
	if err := cmp.Or(checkMoves(scenario, paths), checkMeetings(paths)); err != nil {
		return figures{}, err
	}
	return checkTasks(scenario, trace, paths)
}

func readPaths(scenario scenarioFile, trace traceFile) (map[string][]cell, error) {
	paths := map[string][]cell{}
	for _, agent := range scenario.Agents {
		for t, at := range trace.Schedule[agent.Name] {
			if at.T != t {
				return nil, fmt.Errorf("%s has no step %d", agent.Name, t)
			}
			paths[agent.Name] = append(paths[agent.Name], cell{at.X, at.Y})
		}
		path := paths[agent.Name]
		if len(path)*len(trace.Schedule) != trace.Cost || len(trace.Schedule) != len(scenario.Agents) {
			return nil, fmt.Errorf("the schedule of %s does not match the cost", agent.Name)
		}
		if len(path) == 0 || path[0] != agent.Start {
			return nil, fmt.Errorf("%s is not on its start", agent.Name)
		}
	}
	return paths, nil
}

func checkMoves(scenario scenarioFile, paths map[string][]cell) error {
	size := scenario.Map.Dimensions
	for name, path := range paths {
		for t := 1; t < len(path); t++ {
			at := path[t]
			dx, dy := at[0]-path[t-1][0], at[1]-path[t-1][1]
			switch {
			case dx == 0 && dy == 0:
			case dx*dx+dy*dy > 1:
				return fmt.Errorf("%s jumps at step %d", name, t)
			case slices.Contains(scenario.Delays[name], t):
				return fmt.Errorf("%s moves though delayed at step %d", name, t)
			case min(at[0], at[1]) < 0 || at[0] >= size[0] || at[1] >= size[1] || slices.Contains(scenario.Map.Obstacles, at):
				return fmt.Errorf("%s leaves the floor at step %d", name, t)
			}
		}
	}
	return nil
}

// checkMeetings finds shared cells, and rings of robots that each move into the next one's cell: swaps and rotations.
func checkMeetings(paths map[string][]cell) error {
	names := slices.Sorted(maps.Keys(paths))
	var before map[cell]string
	for t := range paths[names[0]] {
		now := map[cell]string{}
		for _, name := range names {
			if other, taken := now[paths[name][t]]; taken {
				return fmt.Errorf("%s and %s collide at step %d", other, name, t)
			}
			now[paths[name][t]] = name
		}
		for _, name := range names {
			ahead, moved := before[paths[name][t]], t > 0 && paths[name][t] != paths[name][t-1]
			for moved && ahead != "" {
				if ahead == name {
					return fmt.Errorf("%s swaps or rotates at step %d", name, t)
				}
				ahead = before[paths[ahead][t]]
			}
		}
		before = now
	}
	return nil
}

func checkTasks(scenario scenarioFile, trace traceFile, paths map[string][]cell) (figures, error) {
	result := figures{cost: trace.Cost, replans: trace.Replans}
	loads := map[string][]served{}
	for _, task := range scenario.Tasks {
		s := trace.Tasks[task.Name]
		path := paths[s.Agent]
		if s.Picked < task.Time || s.Delivered < s.Picked || s.Delivered >= len(path) || trace.Completed[task.Name] != s.Delivered {
			return result, fmt.Errorf("%s is not served in time order", task.Name)
		}
		if path[s.Picked] != task.Start || path[s.Delivered] != task.Goal {
			return result, fmt.Errorf("%s is served away from its stations", task.Name)
		}
		if slices.ContainsFunc(loads[s.Agent], func(o served) bool { return o.Picked < s.Delivered && s.Picked < o.Delivered }) {
			return result, fmt.Errorf("%s carries two loads", s.Agent)
		}
		loads[s.Agent] = append(loads[s.Agent], s)
		result.makespan = max(result.makespan, s.Delivered)
		result.serviceTime += float64(s.Delivered - task.Time)
	}
	result.serviceTime /= float64(len(scenario.Tasks))
	return result, nil
}

func TestValidatorFindsEachFault(t *testing.T) {
	const scenario = `
agents: [{name: a, start: [0, 0]}, {name: b, start: [2, 0]}]
map: {dimensions: [3, 2], obstacles: [[0, 1]]}
tasks: [{task_name: u, start_time: 0, start: [0, 0], goal: [1, 0]}, {task_name: v, start_time: 1, start: [1, 0], goal: [1, 1]}]
delays: {b: [2]}`
	const trace = `
cost: 6
completed_tasks_times: {u: 1, v: 2}
tasks: {u: {agent: a, picked: 0, delivered: 1}, v: {agent: a, picked: 1, delivered: 2}}
schedule:
  a: [{t: 0, x: 0, y: 0}, {t: 1, x: 1, y: 0}, {t: 2, x: 1, y: 1}]
  b: [{t: 0, x: 2, y: 0}, {t: 1, x: 2, y: 0}, {t: 2, x: 2, y: 0}]`
	if got, err := validate([]byte(scenario), []byte(trace)); err != nil || got != (figures{makespan: 2, cost: 6, serviceTime: 1}) {
		t.Fatalf("a sound trace gave %+v, %v", got, err)
	}
	for want, edits := range map[string][]string{
		"cost":     {"cost: 6", "cost: 8"},
		"start":    {"t: 0, x: 2", "t: 0, x: 1"},
		"jumps":    {"t: 2, x: 1", "t: 2, x: 2"},
		"delayed":  {"t: 2, x: 2, y: 0", "t: 2, x: 2, y: 1"},
		"floor":    {"[[0, 1]]", "[[1, 1]]"},
		"collide":  {"t: 1, x: 2", "t: 1, x: 1", "t: 2, x: 2", "t: 2, x: 1"},
		"swaps":    {"{b: [2]}", "{}", "t: 2, x: 2", "t: 2, x: 1", "t: 2, x: 1, y: 1", "t: 2, x: 2, y: 0"},
		"order":    {"start_time: 1", "start_time: 2"},
		"stations": {"goal: [1, 1]", "goal: [2, 1]"},
		"two loads": {
			"start_time: 1, start: [1, 0]", "start_time: 0, start: [0, 0]", "picked: 1", "picked: 0",
		},
	} {
		edit := strings.NewReplacer(edits...).Replace
		if _, err := validate([]byte(edit(scenario)), []byte(edit(trace))); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a fault with %q", err, want)
		}
	}
}
