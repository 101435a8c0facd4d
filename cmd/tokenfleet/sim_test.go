package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tokenfleet/tokenfleet/sim"
)

// runLine runs a command line, split at spaces.
func runLine(t *testing.T, line string) (stdout, stderr string, err error) {
	t.Helper()
	var out, errOut bytes.Buffer
	root := newRootCommand()
	root.SetArgs(strings.Fields(line))
	root.SetOut(&out)
	root.SetErr(&errOut)
	err = root.ExecuteContext(t.Context())
	return out.String(), errOut.String(), err
}

func contentOf(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestSimWritesTheSameBytesForTheSameSeed(t *testing.T) {
	t.Chdir(t.TempDir())
	files := map[string]string{}
	for run, seed := range map[string]string{"first": "4", "again": "4", "other": "5"} {
		stdout, stderr, err := runLine(t, "sim small-8 --mode classic --algorithm k-tp --k 2 --tasks 12 --rate 0.5 --delays 3 "+
			"--json --output t.json --html t.html --save-scenario s.yaml --seed "+seed)
		var report simReport
		var trace struct{ Cost int }
		if err := errors.Join(err, json.Unmarshal([]byte(stdout), &report), json.Unmarshal([]byte(contentOf(t, "t.json")), &trace)); err != nil {
			t.Fatal(err)
		}
		if report.Setting != "classic k-tp k=2" || report.Done != 12 || report.Cost != trace.Cost || report.Planning <= 0 || stderr != "" {
			t.Errorf("got %+v with a trace of cost %d, and %q", report, trace.Cost, stderr)
		}
		files[run] = contentOf(t, "t.json") + contentOf(t, "t.html") + contentOf(t, "s.yaml")
	}
	if files["first"] != files["again"] || files["first"] == files["other"] {
		t.Error("the files do not follow the seed")
	}
}

func TestSimExplainsAStuckRunAndStillWritesItsReplay(t *testing.T) {
	t.Chdir(t.TempDir())
	const text = "agents: [{name: a, start: [1, 0]}, {name: b, start: [2, 0]}]\nmap: {dimensions: [5, 1], non_task_endpoints: [[1, 0], [2, 0]]}\n" +
		"tasks: [{task_name: crate, start_time: 0, start: [0, 0], goal: [4, 0]}]"
	if err := os.WriteFile("jam.yaml", []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	stdout, stderr, err := runLine(t, "sim jam.yaml --html jam.html --k 2")
	if !errors.Is(err, sim.ErrStuck) || !strings.Contains(stdout, "0 of 1 delivered") || contentOf(t, "jam.html") == "" {
		t.Errorf("got %v and %q", err, stdout)
	}
	for _, want := range []string{"not well-formed", "--k has no effect"} {
		if !strings.Contains(stderr, want) {
			t.Errorf("the warnings are %q, without %q", stderr, want)
		}
	}
	if _, _, err := runLine(t, "sim jam.yaml --output ./jam.yaml"); err == nil || contentOf(t, "jam.yaml") != text {
		t.Errorf("writing over the scenario gave %v", err)
	}
}

func TestSimRefusesBadFlags(t *testing.T) {
	for flags, want := range map[string]string{
		"--algorithm cbs":                "tp, k-tp, p-tp",
		"--p 0":                          "p is 0",
		"--tasks 0":                      "--tasks is 0",
		"--rate -1":                      "rate is -1",
		"--motion smooth":                "real or lockstep",
		"--per-hour 100":                 "add --motion real",
		"--motion real --delays 2":       "--delays is for lockstep",
		"--motion real --robots 40":      "parking for only",
		"--motion real --robot-radius 2": "too small",
		"--output nowhere/t.json":        "no folder nowhere",
		"--output same --html same":      "would replace",
	} {
		if _, _, err := runLine(t, "sim small-4 "+flags); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", flags, err, want)
		}
	}
}

func TestExperimentSweepsAnotherSite(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "new")
	stdout, stderr, err := runLine(t, "experiment ../../experiments/sweep.yaml --site small-4 --runs 2 --output "+folder)
	if err != nil || !strings.Contains(stdout, "fleet k-tp k=3") || !strings.Contains(stderr, "24 of 24 runs") {
		t.Fatalf("got %v, %q and %q", err, stdout, stderr)
	}
	if rows := strings.Count(contentOf(t, filepath.Join(folder, "summary.csv")), ",small-4,"); rows != 12 {
		t.Errorf("summary.csv has %d rows for the site, want 12", rows)
	}
}

func TestSimWarnsOnceOfATaskThatClassicModeStarves(t *testing.T) {
	for mode, want := range map[string]int{"classic": 1, "fleet": 0} {
		_, stderr, err := runLine(t, "sim small-4 --tasks 200 --rate 1 --mode "+mode)
		if err != nil || strings.Count(stderr, "while newer tasks were served") != want {
			t.Errorf("%s: %v, with the warnings %q", mode, err, stderr)
		}
	}
}
