package walls

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/maps"
)

func parse(t *testing.T, dir, text string) *maps.Scenario {
	t.Helper()
	s, err := maps.Parse(filepath.Join(dir, "site.yaml"), []byte("tokenfleet_site: 2\nrobot_radius: 0.3\ntolerance: 0.1\n"+text), 0)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// winding counts how often the walls lead round a position: once on the floor, and not at all elsewhere.
func (w *Walls) winding(p plane.Pose) int {
	var angle float64
	for _, wall := range w.All {
		angle += plane.Wrap(plane.Bearing(p, wall.To) - plane.Bearing(p, wall.From))
	}
	return int(math.Round(angle / (2 * math.Pi)))
}

func TestCorridorsLeaveEveryLaneClear(t *testing.T) {
	for seed := range uint64(20) {
		d, text := rand.New(rand.NewPCG(seed, 0)), "kinds: [{name: wide, robot_radius: 0.9}]\nnodes:\n"
		var at [8]plane.Pose
		for i := range at {
			at[i] = plane.Pose{X: 20*d.Float64() - 500, Y: 15 * d.Float64()}
			text += fmt.Sprintf("  - {name: n%d, x: %v, y: %v}\n", i, at[i].X, at[i].Y)
		}
		text += "lanes:\n"
		for i := range len(at) - 1 {
			text += fmt.Sprintf("  - {from: n%d, to: n%d, kinds: [%s]}\n", i, i+1, []string{"default", "wide"}[i%2])
		}
		w, err := Of(parse(t, "", text))
		if err != nil {
			t.Fatal(err)
		}
		for i := range len(at) - 1 {
			nearest := math.Inf(1)
			for _, wall := range w.All {
				nearest = min(nearest, plane.Gap(at[i], at[i+1], wall.From, wall.To))
			}
			if need := []float64{0.4, 1}[i%2]; nearest < need+verge/2 || w.winding(at[i]) != 1 {
				t.Errorf("seed %d: lane %d is %.2f m from a wall, and needs %v m; or it is not on the floor", seed, i, nearest, need)
			}
		}
		for range 50 {
			p, want := plane.Pose{X: 20*d.Float64() - 500, Y: 15 * d.Float64()}, math.Inf(1)
			for _, wall := range w.All {
				if d := plane.OffLine(p, wall.From, wall.To); d <= 1.5 {
					want = min(want, d)
				}
			}
			if got := w.Distance(p, 1.5); got != want {
				t.Errorf("seed %d: %v is %v from a wall, want %v", seed, p, got, want)
			}
		}
	}
}

func TestWallsComeFromTheSourceMap(t *testing.T) {
	// A slanted corridor that is barely wide enough for its lane opens into a room with a post. Another room is shut off.
	from, to, post, shut := plane.Pose{X: 1, Y: 1}, plane.Pose{X: 8, Y: 5}, plane.Pose{X: 9.025, Y: 5.025}, plane.Pose{X: 2, Y: 6}
	image := bytes.NewBufferString("P5\n200 160\n255\n")
	for i := range 200 * 160 {
		p, shade := plane.Pose{X: 0.05 * (float64(i%200) + 0.5), Y: 0.05 * (159.5 - float64(i/200))}, byte(0)
		if (plane.OffLine(p, from, to) < 0.44 || plane.Distance(p, to) < 1.8 || plane.Distance(p, shut) < 1) && plane.Distance(p, post) > 0.01 {
			shade = 254
		}
		image.WriteByte(shade)
	}
	dir := t.TempDir()
	const header = "image: map.pgm\nresolution: 0.05\norigin: [0, 0, 0]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n"
	for name, content := range map[string]string{"map.pgm": image.String(), "map.yaml": header} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	w, err := Of(parse(t, dir, "source: map.yaml\nnodes: [{name: a, x: 1, y: 1}, {name: b, x: 8, y: 5}]\nlanes: [{from: a, to: b}]\n"))
	if err != nil {
		t.Fatal(err)
	}
	for _, wall := range w.All {
		if gap := plane.Gap(from, to, wall.From, wall.To); gap < 0.4-1e-6 {
			t.Errorf("%+v is %.3f m from the lane", wall, gap)
		}
	}
	if !w.Mapped || len(w.All) > 60 || w.Distance(plane.Pose{X: 4.5, Y: 3}, 1) > 0.5 || w.winding(to) != 1 || w.winding(post) != 0 || w.winding(shut) != 0 {
		t.Errorf("the %d walls are not those of the map", len(w.All))
	}
}

func TestSitesWithoutOneFloorAreRefused(t *testing.T) {
	const lane = "lanes: [{from: a, to: b}]\nnodes: [{name: a, x: 0, y: 0, level: L1}, {name: b, x: 3, y: 0, level: L1}"
	for text, want := range map[string]string{
		lane + "]\nsource: gone.yaml\n": "mend the path",
		strings.Replace(lane, "}]", "}, {from: c, to: d}]", 1) + ", {name: c, x: 0, y: 0, level: L2}, {name: d, x: 3, y: 0, level: L2}]\n": "has 2 levels",
	} {
		if _, err := Of(parse(t, t.TempDir(), text)); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
