package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"runtime/pprof"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/tokenfleet/tokenfleet/coordinator"
	"github.com/tokenfleet/tokenfleet/internal/trials/experiment"
	"github.com/tokenfleet/tokenfleet/internal/web"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/sim"
)

// simFiles are the files that sim may write. A run records only what those asked for need.
type simFiles struct {
	output, html, scenario, cpuProfile, memProfile string

	trace   sim.Trace
	replay  web.Replay
	pending web.Frame // with real motion: the ticks since the last frame
}

func (f *simFiles) addFlags(flags *pflag.FlagSet) {
	flags.StringVar(&f.output, "output", "", "lockstep: write the trace to this `file`: JSON for a .json name, otherwise YAML")
	flags.StringVar(&f.html, "html", "", "write a page that replays the run to this `file`")
	flags.StringVar(&f.scenario, "save-scenario", "", "lockstep: write the tasks and delays as drawn to this `file`, as a thesis scenario")
	flags.StringVar(&f.cpuProfile, "cpu-profile", "", "write a CPU profile of the run to this `file`, for go tool pprof")
	flags.StringVar(&f.memProfile, "mem-profile", "", "write a profile of the run's allocations to this `file`")
}

// check finds, before a long run, a file that has nowhere to go or would replace another.
func (f *simFiles) check(input string) error {
	taken := []string{input}
	for _, path := range []string{f.output, f.html, f.scenario, f.cpuProfile, f.memProfile} {
		if path == "" {
			continue
		}
		if folder, err := os.Stat(filepath.Dir(path)); err != nil || !folder.IsDir() {
			return fmt.Errorf("cannot write %s: there is no folder %s", path, filepath.Dir(path))
		}
		for _, other := range taken {
			if replaces(path, other) {
				return fmt.Errorf("writing %s would replace %s; choose another name", path, other)
			}
		}
		taken = append(taken, path)
	}
	return nil
}

func replaces(path, other string) bool {
	a, errA := os.Stat(path)
	b, errB := os.Stat(other)
	if errA != nil || errB != nil {
		return filepath.Clean(path) == filepath.Clean(other)
	}
	return a.Mode().IsRegular() && os.SameFile(a, b)
}

func (f *simFiles) watchers(scenario *maps.Scenario) []sim.Watcher {
	var watchers []sim.Watcher
	if f.output != "" {
		watchers = append(watchers, f.trace.Watch)
	}
	if f.html != "" {
		f.replay = web.Replay{Title: filepath.Base(scenario.Name), Site: scenario.Site, Lockstep: true}
		watchers = append(watchers, f.addFrame)
	}
	return watchers
}

func (f *simFiles) addFrame(step int, fleet *coordinator.Lockstep, changes []model.TaskStatus) error {
	var frame web.Frame
	if f.replay.Dropped() == 0 { // a full replay only counts frames
		frame = web.Frame{
			Time: time.Duration(step) * time.Second, Robots: fleet.Robots(), Tasks: changes,
			Counts: fleet.Counts(), Alerts: fleet.Alerts(),
		}
		for robot := range frame.Robots {
			frame.Plans = append(frame.Plans, fleet.Plan(robot))
		}
	}
	f.replay.Add(frame)
	return nil
}

func (f *simFiles) writeLockstep(scenario *maps.Scenario) error {
	writeTrace := f.trace.WriteYAML
	if strings.EqualFold(filepath.Ext(f.output), ".json") {
		writeTrace = f.trace.WriteJSON
	}
	return errors.Join(
		writeIfNamed(f.output, writeTrace),
		writeIfNamed(f.scenario, func(w io.Writer) error { return sim.WriteScenario(w, scenario) }),
	)
}

func (f *simFiles) writePage(facts []web.Fact, outcome error, stderr io.Writer) error {
	if f.replay.Facts = facts; outcome != nil {
		f.replay.Facts = append(facts, web.Fact{Name: "stuck", Value: outcome.Error()})
	}
	if dropped := f.replay.Dropped(); dropped > 0 {
		fmt.Fprintf(stderr, "warning: the last %d frames do not fit in %s; run fewer tasks to see the end\n", dropped, f.html)
	}
	return writeIfNamed(f.html, func(w io.Writer) error { return web.WriteReplay(w, &f.replay) })
}

func writeIfNamed(path string, write func(io.Writer) error) error {
	if path == "" {
		return nil
	}
	return experiment.WriteFile(path, write)
}

// startProfiles returns the function that ends and writes them.
func (f *simFiles) startProfiles() (func() error, error) {
	var cpu strings.Builder
	if f.cpuProfile != "" {
		if err := pprof.StartCPUProfile(&cpu); err != nil {
			return nil, err
		}
	}
	return func() error {
		if f.cpuProfile != "" {
			pprof.StopCPUProfile()
		}
		return errors.Join(
			writeIfNamed(f.cpuProfile, func(w io.Writer) error {
				_, err := io.WriteString(w, cpu.String())
				return err
			}),
			writeIfNamed(f.memProfile, func(w io.Writer) error {
				runtime.GC() // the profile is as of the last collection
				return pprof.Lookup("allocs").WriteTo(w, 0)
			}),
		)
	}, nil
}
