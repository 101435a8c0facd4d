package main

import (
	"encoding/csv"
	"encoding/json"
	"errors"
	"image/png"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/tokenfleet/tokenfleet/internal/trials/motion"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/sim"
)

const triangle = `tokenfleet_site: 2
nodes:
  - {name: a, x: 0, y: 0}
  - {name: b, x: 9, y: 2}
  - {name: c, x: 4, y: 8}
  - {name: d, x: -2, y: -1}
  - {name: e, x: 4, y: 10}
lanes:
  - {from: a, to: b, speed: 0.5}
  - {from: b, to: c, one_way: true}
  - {from: c, to: a}
  - {from: a, to: d}
  - {from: c, to: e}
stations:
  - {name: in, at: b, yaw: 1.57, dwell: 2}
  - {name: out, at: c}
parking:
  - {name: home, at: d}
  - {name: spare, at: e}
robots:
  - {name: amr_1, at: home}
`

// inFolderWith changes to an empty folder, and writes files there, given as a name and a text each.
func inFolderWith(t *testing.T, files ...string) {
	t.Chdir(t.TempDir())
	for file := range slices.Chunk(files, 2) {
		if err := os.WriteFile(file[0], []byte(file[1]), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func simReal(t *testing.T, arguments string) (report motionReport) {
	t.Helper()
	stdout, stderr, err := runLine(t, "sim --json "+arguments)
	if err := errors.Join(err, json.Unmarshal([]byte(stdout), &report)); err != nil || stderr != "" {
		t.Fatal(err, stderr)
	}
	return report
}

func TestSimWithRealMotionAddsUp(t *testing.T) {
	inFolderWith(t)
	const line = "small-4 --motion real --tasks 12 --per-hour 600 --robots 3 --html "
	r, slow := simReal(t, line+"first.html"), simReal(t, line+"slow.html --speed 0.5")
	simReal(t, line+"again.html")
	var shares float64
	for _, share := range r.RobotTime {
		shares += share
	}
	handled := 0
	for _, s := range r.Stations {
		handled += s.Pickups + s.Deliveries
	}
	if r.Motion != "real" || r.Done != 12 || r.Robots != 3 || handled != 24 || math.Abs(shares-1) > 1e-9 ||
		math.Abs(r.PerHour*r.Makespan-12*3600) > 1e-6 || slow.ServiceTime < 1.4*r.ServiceTime {
		t.Errorf("got %+v, and a service time of %v at half the speed", r, slow.ServiceTime)
	}
	if contentOf(t, "first.html") != contentOf(t, "again.html") {
		t.Error("two pages of one run differ")
	}
}

func TestSimWithRealMotionFailsOnAJamAndStillReports(t *testing.T) {
	inFolderWith(t, "jam.yaml", "agents: [{name: a, start: [1, 0]}, {name: b, start: [2, 0]}]\nmap: {dimensions: [5, 1], non_task_endpoints: [[1, 0], [2, 0]]}\n"+
		"tasks: [{task_name: crate, start_time: 0, start: [0, 0], goal: [4, 0]}]")
	stdout, _, err := runLine(t, "sim jam.yaml --motion real --html jam.html")
	if !errors.Is(err, motion.ErrStuck) || !strings.Contains(err.Error(), `"crate"`) || !strings.Contains(stdout, "0 of 1 delivered") || contentOf(t, "jam.html") == "" {
		t.Errorf("got %v and %q", err, stdout)
	}
}

func TestRealMotionIsTheDefaultOnLanes(t *testing.T) {
	inFolderWith(t, "site.yaml", triangle)
	if r := simReal(t, "site.yaml --tasks 10 --robots 2"); r.Motion != "real" || r.Done != 10 || r.Robots != 2 || *r.Clearance <= 0 {
		t.Errorf("got %+v", r)
	}
}

func TestLockstepRefusesLanes(t *testing.T) {
	inFolderWith(t, "site.yaml", triangle, "e.yaml", "tokenfleet_experiment: 1\nsettings: {mode: fleet}\ncases: {site: site.yaml, motion: lockstep}")
	scenario, err := maps.Load("site.yaml", 0)
	if err != nil {
		t.Fatal(err)
	}
	_, _, command := runLine(t, "sim site.yaml --motion lockstep")
	_, _, experiment := runLine(t, "experiment e.yaml")
	_, workload := sim.NewWorkload(t.Context(), scenario, sim.Demand{})
	_, run := sim.Run(t.Context(), scenario, model.Defaults())
	for i, err := range []error{command, experiment, workload, run} {
		if err == nil || !strings.Contains(err.Error(), "use real motion") {
			t.Errorf("%d: got %v", i, err)
		}
	}
}

func TestOneCommandSweepsTheFleetAndSimRepeatsItsRuns(t *testing.T) {
	inFolderWith(t)
	if _, _, err := runLine(t, "experiment --site small-4 --robots 1-2,4 --runs 1 --tasks 20"); err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(contentOf(t, "small-4-results/runs.csv"))).ReadAll()
	if err != nil || len(rows) != 4 {
		t.Fatal(rows, err)
	}
	before := 0.0
	for _, row := range rows[1:] {
		robots := row[slices.Index(rows[0], "robots")]
		got, _ := strconv.ParseFloat(row[slices.Index(rows[0], "tasks_per_hour")], 64)
		if want := simReal(t, "small-4 --motion real --tasks 20 --robots "+robots).PerHour; math.Abs(got-want) > 1e-4 || got <= before {
			t.Errorf("%s robots do %v tasks an hour, and %v in sim; fewer did %v", robots, got, want, before)
		}
		before = got
	}
	if _, err := png.Decode(strings.NewReader(contentOf(t, "small-4-results/01-small-4-tasks-20.png"))); err != nil {
		t.Error(err)
	}
}

func TestExperimentRefusesBadFleets(t *testing.T) {
	const head = "tokenfleet_experiment: 1\nsettings: {mode: fleet}\ncases:\n"
	inFolderWith(t,
		"delays.yaml", head+"- {site: small-4, robots: [1, 2], delays: 3}",
		"lockstep.yaml", head+"- {site: small-4, robots: 2, motion: lockstep}",
		"mixed.yaml", head+"- {site: small-4}\n- {site: small-4, motion: real}",
		"words.yaml", head+"- {site: small-4, robots: many}")
	for arguments, want := range map[string]string{
		"delays.yaml":                      "delays.yaml:4: delays is for lockstep",
		"lockstep.yaml":                    "need real motion",
		"mixed.yaml":                       "mixed.yaml:5: the results of lockstep and of real motion",
		"words.yaml":                       `words.yaml:4: robots is "many"`,
		"--robots 2":                       "give an experiment file",
		"--site small-4 --robots 3-1":      "as in 4",
		"--site small-4 --robots 1-9999":   "limit of 1000",
		"--site small-4 --robots 1,30":     "parking for only",
		"--site small-4 --per-hour -2":     "above 0",
		"--site missing.yaml --robots 1-3": "missing.yaml",
	} {
		if _, _, err := runLine(t, "experiment "+arguments); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", arguments, err, want)
		}
	}
}
