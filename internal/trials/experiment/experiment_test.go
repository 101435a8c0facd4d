package experiment

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"image/png"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/sim"
)

const header = "tokenfleet_experiment: 1\n"

// readText reads an experiment from a new folder that also holds the given files, as name and text.
func readText(t *testing.T, text string, files ...string) (*Plan, error) {
	t.Helper()
	folder := t.TempDir()
	for file := range slices.Chunk(append(files, "e.yaml", text), 2) {
		if err := os.WriteFile(filepath.Join(folder, file[0]), []byte(file[1]), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return Read(filepath.Join(folder, "e.yaml"), Choices{})
}

func runText(t *testing.T, jobs int, text string, files ...string) Results {
	t.Helper()
	plan, err := readText(t, header+text, files...)
	if err != nil {
		t.Fatal(err)
	}
	results, err := plan.Run(t.Context(), jobs, io.Discard)
	if err != nil {
		t.Fatal(err)
	}
	return results
}

func TestShippedExperimentsRead(t *testing.T) {
	for name, want := range map[string]int{"thesis": 25 * 14 * 100, "sweep": 12 * 30, "risk": 3 * 10 * 100} {
		plan, err := Read("../../../experiments/"+name+".yaml", Choices{})
		if err != nil || plan.size() != want || len(plan.Warnings) > 0 {
			t.Errorf("%s: got %+v, %v; want %d runs", name, plan, err, want)
		}
	}
}

func TestVersionOneExpandsToAGrid(t *testing.T) {
	plan, err := Read("testdata/version1.yaml", Choices{})
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, c := range plan.Cases {
		got = append(got, fmt.Sprint(c.Title(), " x", c.Runs, " in ", c.Demand.Window))
	}
	for _, s := range plan.Settings {
		got = append(got, Label(s))
	}
	want := []string{
		"small-4, rate 0.5 x3 in 0", "small-4, rate 2 x3 in 0", "small-8, rate 0.5 x3 in 0", "small-8, rate 2 x3 in 0",
		"calm large-12, tasks 10, delays 0 x5 in 90",
		"classic tp", "classic k-tp k=1", "classic k-tp k=2", "fleet p-tp p=0.1 pd=auto", "fleet p-tp p=0.1 pd=0.2",
		"fleet tp without=improve", "fleet tp without=improve,matching",
	}
	if !slices.Equal(got, want) || plan.Seed != 7 {
		t.Errorf("got seed %d and\n%s", plan.Seed, strings.Join(got, "\n"))
	}

	plan, err = Read("testdata/version1.yaml", Choices{Site: "large-24", Runs: 2})
	if err != nil || len(plan.Cases) != 3 || plan.Cases[2].Site != "large-24" || plan.Cases[2].Runs != 2 {
		t.Errorf("with choices: %+v, %v", plan, err)
	}
}

func TestBadFilesNameTheLineAndTheCause(t *testing.T) {
	const site, tp = header + "cases: {site: small-4}\n", header + "settings: {algorithm: tp}\n"
	count := func(n int) string {
		numbers := make([]string, n)
		for i := range numbers {
			numbers[i] = fmt.Sprint(i + 1)
		}
		return "[" + strings.Join(numbers, ", ") + "]"
	}
	for want, text := range map[string]string{
		"not an experiment file":             "runs: 3",
		"e.yaml:1: the file is of version 2": "tokenfleet_experiment: 2\nnew_key: 1",
		`needs "settings"`:                   site,
		`e.yaml:3: unknown key "algorthm"`:   site + "settings: {algorthm: tp}",
		"e.yaml:4: p is 2":                   site + "settings: {algorithm: p-tp, p: [0.5,\n 2]}",
		"k has no effect":                    site + "settings: {k: [1, 2]}",
		"one value or more":                  site + "settings: {algorithm: k-tp, k: []}",
		"limit of 200 settings":              site + "settings: {algorithm: k-tp, k: " + count(99) + ", max_tasks: " + count(150) + "}",
		"limit of 1000 cases":                tp + "cases: {site: small-4, tasks: " + count(999) + ", rate: " + count(999) + "}",
		"the limit is 1000000":               tp + "cases: {site: small-4, rate: [1, 2], runs: 600000}",
		"nowhere.yaml":                       tp + "cases: {site: nowhere.yaml}",
		"no file matches":                    tp + "cases: {site: run*.yaml}",
	} {
		if _, err := readText(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestSettingsMeetTheSameDrawsOnAnyNumberOfCores(t *testing.T) {
	const text = "runs: 6\nseed: 3\ncases: {site: small-8, tasks: 15}\nsettings: {mode: classic, algorithm: [tp, k-tp], k: 0}"
	alone, together := runText(t, 1, text)[0], runText(t, 4, text)[0]
	want := alone.Series[0].Values(ServiceTime)
	for _, series := range slices.Concat(alone.Series, together.Series) { // k = 0 is TP
		if got := series.Values(ServiceTime); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", Label(series.Settings), got, want)
		}
	}
	if slices.Min(want) == slices.Max(want) {
		t.Errorf("every run is the same: %v", want)
	}

	scenario, _ := maps.Load("small-8", 0)
	workload, err := sim.NewWorkload(t.Context(), scenario, sim.Demand{Tasks: 15})
	if err != nil {
		t.Fatal(err)
	}
	settings := alone.Series[0].Settings
	settings.Seed = 5
	if result, err := sim.Run(t.Context(), workload.Draw(5), settings); err != nil || result.ServiceTime != want[2] {
		t.Errorf("seed 5 by itself gave %+v, %v; want %v", result, err, want[2])
	}
}

func TestSummaryAgreesWithTheTables(t *testing.T) {
	// Student's t for four degrees of freedom is 2.776.
	got := Summarise([]float64{1, 2, 3, 4, 5})
	if got.Mean != 3 || math.Abs(got.Deviation-math.Sqrt(2.5)) > 1e-9 || math.Abs(got.Margin-2.776*math.Sqrt(0.5)) > 1e-3 {
		t.Errorf("got %+v", got)
	}
}

func TestStuckRunsAreReportedAndLeftOutOfTheMeans(t *testing.T) {
	const row = "agents: [{name: a, start: [0, 0]}]\ntasks: [{task_name: crate, start_time: 0, start: [1, 0], goal: [3, 0]}]\n" +
		"map: {dimensions: [4, 1], non_task_endpoints: [[0, 0]], obstacles: [%s]}"
	results := runText(t, 2, "cases: [{name: =SUM(A1), site: run*.yaml}, {site: run2.yaml, runs: 1}]\nsettings: {algorithm: tp}",
		"run1.yaml", fmt.Sprintf(row, ""), "run2.yaml", fmt.Sprintf(row, "[2, 0]"))
	if err := results.Stuck(); !errors.Is(err, sim.ErrStuck) || !strings.Contains(err.Error(), "2 runs got stuck") {
		t.Errorf("got %v", err)
	}
	folder := t.TempDir()
	if err := results.Save(folder); err != nil {
		t.Fatal(err)
	}
	open := func(name string) io.Reader {
		file, err := os.Open(filepath.Join(folder, name))
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { file.Close() })
		return file
	}
	summary, _ := csv.NewReader(open("summary.csv")).ReadAll()
	for column, want := range map[string]string{"case": "'=SUM(A1)", "runs": "2", "stuck": "1", "makespan_mean": "3", "makespan_sd": ""} {
		if got := summary[1][slices.Index(summary[0], column)]; got != want {
			t.Errorf("%s is %q, want %q", column, got, want)
		}
	}
	if runs, _ := csv.NewReader(open("runs.csv")).ReadAll(); len(runs) != 4 || !strings.Contains(runs[2][len(runs[2])-1], "crate") {
		t.Errorf("runs.csv holds %q", runs)
	}
	for _, name := range []string{"01-SUM-A1-run.png", "02-run2.png"} {
		if _, err := png.Decode(open(name)); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// cancelling cancels a context when a given line of progress is written.
type cancelling struct {
	at     string
	cancel func()
}

func (c cancelling) Write(line []byte) (int, error) {
	if string(line) == c.at {
		c.cancel()
	}
	return len(line), nil
}

func TestAnInterruptionKeepsTheFinishedCases(t *testing.T) {
	plan, err := readText(t, header+"runs: 5\ncases: {site: small-4, tasks: [3, 4]}\nsettings: {algorithm: tp}")
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if results, err := plan.Run(ctx, 1, cancelling{"7 of 10 runs\n", cancel}); len(results) != 1 || !errors.Is(err, context.Canceled) {
		t.Errorf("got %d cases, %v", len(results), err)
	}
}
