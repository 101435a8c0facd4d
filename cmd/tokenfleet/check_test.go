package main

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"
)

func TestCheckOnLanes(t *testing.T) {
	t.Chdir(t.TempDir())
	const site = "tokenfleet_site: 2  # caf\xe9\n" + `kinds: [{name: tugger, robot_radius: 50cm}]
nodes: [{name: 1, x: 0, y: 0}, {name: 2, x: 8, y: 6}, {name: 3, x: 8, y: 0}, {name: 4, x: -4, y: 0}]
lanes: [{from: 1, to: 2, one_way: true}, {from: 2, to: 3}, {from: 3, to: 1, door: gate}, {from: 1, to: 4}]
stations: [{at: 2, dwell: 2s}, {at: 3, yaw: 90deg}]
parking: [{at: 4}]
robots: [{name: r, at: 4}]
`
	if err := os.WriteFile("site.yaml", []byte(site), 0o644); err != nil {
		t.Fatal(err)
	}
	out, _, err := runLine(t, "check site.yaml --output site.png --robot-radius 25cm")
	if want := "is well-formed: 4 nodes, 4 lanes (1 one-way), 28 m long; stations 2, parking 1, robots 1; kinds default, tugger\n"; err != nil || !strings.HasSuffix(out, want) {
		t.Errorf("got %s%v", out, err)
	}

	out, _, err = runLine(t, "check site.yaml --strict --json")
	var report map[string]any
	if err := json.Unmarshal([]byte(out), &report); err != nil {
		t.Fatal(err)
	}
	got := fmt.Sprintln(report["ok"], report["nodes"], report["lane_length"], report["cells"], report["problems"], err)
	if want := "false 4 28 <nil> [] site.yaml has 1 warning, and --strict allows none\n"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}

	if out, _, err = runLine(t, "check site.yaml --robot-radius 0.4m"); err == nil || !strings.Contains(out, "leaves room for robot_radius 0.3") {
		t.Errorf("a larger robot gives %s%v", out, err)
	}
}

func TestABadFlagSaysWhatItMustBe(t *testing.T) {
	for line, want := range map[string]string{
		"check small-4 --robot-radius 3s": `--robot-radius is "3s"; it must be a number of metres, or a length such as`,
		"check small-4 --strict=very":     `--strict is "very"; it must be true or false`,
		"world small-4 --robots 1.5":      `--robots is "1.5"; it must be a whole number`,
		"world small-4 --drift 1%":        `--drift is "1%"; it must be a number without a unit`,
		"replay a.rec --from 90":          `--from is "90"; it must be a time with its unit`,
	} {
		if _, _, err := runLine(t, line); !strings.HasPrefix(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v, want %s", line, err, want)
		}
	}
}
