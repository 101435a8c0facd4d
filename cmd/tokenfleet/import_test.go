package main

import (
	"encoding/json"
	"fmt"
	"image/color"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tokenfleet/tokenfleet/internal/testkit/testfiles"
)

const sampleMap = "../../maps/sample/map.yaml"

// importCheckAndRun takes a map the whole way, and returns import's report.
func importCheckAndRun(t *testing.T, source, flags string) (report map[string]any) {
	t.Helper()
	site := filepath.Join(t.TempDir(), "site.yaml")
	out, _, err := runLine(t, fmt.Sprintf("import %s --output %s --json %s", source, site, flags))
	if err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal([]byte(out), &report); err != nil {
		t.Fatal(err)
	}
	if out, _, err := runLine(t, "check "+site); err != nil || strings.Contains(out, "warning") {
		t.Errorf("%s: %s%v", source, out, err)
	}
	delays := "--delays 3 "
	if report["nodes"] != nil {
		delays = ""
	}
	if _, _, err := runLine(t, "sim --tasks 10 --rate 1 "+delays+site); err != nil {
		t.Errorf("%s: %v", source, err)
	}
	return report
}

func TestImportedMapsPassCheckAndRun(t *testing.T) {
	report := importCheckAndRun(t, sampleMap, "--robot-radius 0.3 --robots 4 --stations 8")
	got := fmt.Sprintln(report["free"], report["occupied"], report["unknown"], report["cells"], report["robots"], report["stations"])
	if want := "118290 4910 0 193 4 8\n"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if report = importCheckAndRun(t, "../../maps/testdata/scenario.yaml", "--cell-size 1.2"); report["cell_size"] != 1.2 {
		t.Errorf("got %v", report)
	}
}

func TestPublishedMapsImportPassCheckAndRun(t *testing.T) {
	for _, source := range slices.Concat(testfiles.Files(t, "nav2/*/*.yaml"), testfiles.Files(t, "grids/*.map")) {
		importCheckAndRun(t, source, "--robot-radius 0.22 --robots 4 --stations 8")
	}
}

func TestPublishedMapsGetLanesThatServeThem(t *testing.T) {
	for _, source := range testfiles.Files(t, "nav2/*/*.yaml") {
		report := importCheckAndRun(t, source, "--lanes --robot-radius 22cm --tolerance 0.1m --robots 2 --stations 2")
		cramped := report["lane_length"].(float64) < 50 // its parking then takes a lane's place
		if report["reach"].(float64) < 0.95 || report["detour"].(float64) > 1.15 && !cramped {
			t.Errorf("%s: %v", source, report)
		}
	}
}

func TestImportDrawsWhatIsCutOff(t *testing.T) {
	picture := filepath.Join(t.TempDir(), "floor.png")
	report := importCheckAndRun(t, "../../maps/sample/workshop.yaml", "--lanes --robot-radius 0.3m --robots 3 --stations 4 --start -3m,-4 --picture "+picture)
	if areas := report["cut_off"].([]any); len(areas) != 1 || math.Abs(areas[0].(map[string]any)["gap"].(float64)-0.75) > 0.05 {
		t.Errorf("got %v", areas)
	}
	img, err := png.Decode(strings.NewReader(contentOf(t, picture)))
	if err != nil {
		t.Fatal(err)
	}
	tinted, size := 0, img.Bounds().Size()
	for i := range size.X * size.Y {
		if img.At(i%size.X, i/size.X) == (color.RGBA{255, 205, 150, 255}) {
			tinted++
		}
	}
	if tinted < 5000 {
		t.Errorf("only %d pixels show the room that is cut off", tinted)
	}
}

func TestCheckReportsAndDrawsEveryProblem(t *testing.T) {
	source, err := filepath.Abs(sampleMap)
	if err != nil {
		t.Fatal(err)
	}
	t.Chdir(t.TempDir())
	site := "tokenfleet_site: 1\nsource: " + source + `
cell_size: 1
origin: [-10, -1]
robot_radius: 0.3
grid: |
  ......
  .#####
statoins:
  - {name: near, at: [0, 1]}
  - {name: far, at: [0, 0]}
  - {name: other, at: [5, 1]}
robots:
  - {name: r1, at: [2, 1]}
`
	if err := os.WriteFile("site.yaml", []byte(site), 0o644); err != nil {
		t.Fatal(err)
	}
	out, _, err := runLine(t, "check site.yaml --output site.png --robot-radius 0.6")
	want := []string{
		"1: the site has 1 robots and only 0 parking",
		"3: cells of 1 m are too small",
		`9: unknown key "statoins" in a site file; did you mean "stations"?`,
		`11: station "far" at (0, 0) is reachable only through station "near" at (0, 1)`,
		"7: warning: on the source map the robot does not fit, with its tolerance, at or next to cell (3, 1)",
	}
	lines := strings.Split(strings.TrimSpace(out), "\n")
	matches := func(line, want string) bool { return strings.HasPrefix(line, "site.yaml:"+want) }
	if !slices.EqualFunc(lines, want, matches) || fmt.Sprint(err) != "site.yaml has 4 problems" {
		t.Errorf("got\n%s%v", out, err)
	}

	img, err := png.Decode(strings.NewReader(contentOf(t, "site.png")))
	if err != nil {
		t.Fatal(err)
	}
	pixels, size := map[color.Color]int{}, img.Bounds().Size()
	for i := range size.X * size.Y {
		pixels[img.At(i%size.X, i/size.X)]++
	}
	// Each is more than the legend holds.
	for what, c := range map[string]color.RGBA{"problem": {215, 25, 28, 255}, "warning": {235, 145, 0, 255}, "unexplored": {205, 208, 212, 255}} {
		if pixels[c] < 300 {
			t.Errorf("the picture has only %d pixels of the %s colour", pixels[c], what)
		}
	}
}
