package sim_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/tokenfleet/tokenfleet/coordinator"
	"github.com/tokenfleet/tokenfleet/internal/testkit"
	"github.com/tokenfleet/tokenfleet/internal/testkit/testfiles"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/sim"
)

func setting(mode model.Mode, algorithm model.Algorithm) model.Settings {
	s := model.Defaults()
	s.Mode, s.Algorithm, s.K, s.P, s.PD = mode, algorithm, 1, 0.25, 0.1
	return s
}

func forEachSetting(t *testing.T, test func(*testing.T, model.Settings)) {
	for _, mode := range []model.Mode{model.Classic, model.Fleet} {
		for _, algorithm := range []model.Algorithm{model.TP, model.KTP, model.PTP} {
			t.Run(fmt.Sprint(mode, "/", algorithm), func(t *testing.T) {
				t.Parallel()
				test(t, setting(mode, algorithm))
			})
		}
	}
}

func drawn(t *testing.T, site string, seed int64) *maps.Scenario {
	t.Helper()
	return testkit.Must(sim.NewWorkload(t.Context(), testkit.Must(maps.Load(site, 0)), sim.Demand{Window: 200})).Draw(seed)
}

// runValid runs a scenario, has the validator check its trace against the text, and returns the trace.
func runValid(t *testing.T, scenario *maps.Scenario, text []byte, settings model.Settings) *sim.Trace {
	t.Helper()
	var trace sim.Trace
	result, err := sim.Run(t.Context(), scenario, settings, trace.Watch)
	if err != nil {
		t.Fatalf("%s: %v", scenario.Name, err)
	}
	got, err := validate(text, yamlOf(&trace))
	if want := (figures{result.Makespan, result.Cost, result.Replans, result.ServiceTime}); err != nil || got != want {
		t.Fatalf("%s: the trace shows %+v, %v; the result is %+v", scenario.Name, got, err, want)
	}
	return &trace
}

func yamlOf(trace *sim.Trace) []byte {
	var out bytes.Buffer
	testkit.Must(0, trace.WriteYAML(&out))
	return out.Bytes()
}

func textOf(scenario *maps.Scenario) []byte {
	var out bytes.Buffer
	testkit.Must(0, sim.WriteScenario(&out, scenario))
	return out.Bytes()
}

func TestDrawnRunsAreValidAndRepeatable(t *testing.T) {
	forEachSetting(t, func(t *testing.T, settings model.Settings) {
		for i, site := range []string{"small-4", "small-8", "large-24"} {
			settings.Seed = int64(i)
			scenario := drawn(t, site, settings.Seed)
			first := runValid(t, scenario, textOf(scenario), settings)
			// The saved scenario stands for the draw, and repeating it shows that nothing else enters a run.
			var second sim.Trace
			testkit.Must(sim.Run(t.Context(), testkit.Must(maps.Parse(site, textOf(scenario), 0)), settings, second.Watch))
			if !bytes.Equal(yamlOf(first), yamlOf(&second)) {
				t.Errorf("%s: the same seed gave another trace", site)
			}
		}
	})
}

func TestSharedRunsAreValid(t *testing.T) {
	paths := testfiles.Files(t, "thesis/runs/*/00.yaml")
	paths = append(paths, testfiles.Files(t, "thesis/environments/input.yaml")...)
	paths = append(paths, testfiles.Files(t, "thesis/environments/input_small.yaml")...)
	forEachSetting(t, func(t *testing.T, settings model.Settings) {
		for _, path := range paths {
			runValid(t, testkit.Must(maps.Load(path, 0)), testkit.Must(os.ReadFile(path)), settings)
		}
	})
}

const corridor = `
agents: [{name: "no", start: [0, 1]}]
map: {dimensions: [5, 2], obstacles: [[1, 1], [2, 1], [3, 1], [4, 1]], non_task_endpoints: [[0, 1]]}
tasks: [{task_name: "a: \"b\" <é😀>", start_time: 2, start: [1, 0], goal: [4, 0]}]
`

func TestFiguresOfARunWorkedByHand(t *testing.T) {
	// The task comes at step 2 and takes five moves. Delays at 3 and 5 hold them up; those at 2 and 40 do not.
	text := []byte(corridor + `delays: {"no": [2, 3, 5, 40]}`)
	trace := runValid(t, testkit.Must(maps.Parse("corridor", text, 0)), text, setting(model.Classic, model.TP))
	var out bytes.Buffer
	testkit.Must(0, trace.WriteJSON(&out))
	var decoded map[string]any
	if err := json.Unmarshal(out.Bytes(), &decoded); err != nil || len(decoded) != 5 {
		t.Fatalf("the JSON has %d keys, %v", len(decoded), err)
	}
	if got, err := validate(text, out.Bytes()); err != nil || got != (figures{makespan: 9, cost: 10, serviceTime: 7}) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestALongDelayIsNotTakenForAStandstill(t *testing.T) {
	forEachSetting(t, func(t *testing.T, settings model.Settings) {
		scenario := testkit.Must(maps.Parse("corridor", []byte(corridor), 0))
		scenario.Delays = map[string][]int{}
		for step := 4; step <= 8000; step++ {
			scenario.Delays["no"] = append(scenario.Delays["no"], step)
		}
		if result, err := sim.Run(t.Context(), scenario, settings); err != nil || result.Makespan != 8004 {
			t.Errorf("got %+v, %v", result, err)
		}
	})
}

func TestRunsThatCannotFinishSayWhy(t *testing.T) {
	const task = "\ntasks: [{task_name: crate, start_time: 0, start: [0, 0], goal: [4, 0]}]"
	for name, text := range map[string]string{
		"walled off": "agents: [{name: a, start: [1, 0]}]\nmap: {dimensions: [5, 1], obstacles: [[3, 0]], non_task_endpoints: [[1, 0]]}",
		"no way past": "agents: [{name: a, start: [1, 0]}, {name: b, start: [2, 0]}]\n" +
			"map: {dimensions: [5, 1], non_task_endpoints: [[1, 0], [2, 0]]}",
	} {
		t.Run(name, func(t *testing.T) {
			forEachSetting(t, func(t *testing.T, settings model.Settings) {
				result, err := sim.Run(t.Context(), testkit.Must(maps.Parse(name, []byte(text+task), 0)), settings)
				if !errors.Is(err, sim.ErrStuck) || !strings.Contains(err.Error(), "crate") || result.Done != 0 {
					t.Errorf("got %+v, %v", result, err)
				}
			})
		})
	}
}

func TestCancellingOrAWatchersErrorEndsARun(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	full := errors.New("full")
	for want, atStepTen := range map[error]func() error{
		context.Canceled: func() error { cancel(); return nil },
		full:             func() error { return full },
	} {
		runCtx := t.Context()
		if errors.Is(want, context.Canceled) {
			runCtx = ctx
		}
		result, err := sim.Run(runCtx, drawn(t, "small-4", 0), model.Defaults(),
			func(step int, _ *coordinator.Lockstep, _ []model.TaskStatus) error {
				if step == 10 {
					return atStepTen()
				}
				return nil
			})
		if !errors.Is(err, want) || result.Cost != 4*11 {
			t.Errorf("got %+v, %v; want %v at step 10", result, err, want)
		}
	}
}
