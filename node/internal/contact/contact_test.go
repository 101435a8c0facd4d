package contact

import (
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/planning"
)

func floor() *planning.Site {
	grid, _ := planning.NewGrid(10, 10)
	return &planning.Site{Grid: grid, CellSize: 1}
}

func TestEachContactIsCountedOnce(t *testing.T) {
	site := floor()
	site.Grid.Block(planning.Point{X: 5, Y: 5})
	r := NewWatch(site, nil, []Robot{{"a", 0.3, 0}, {"b", 0.3, 0}})
	for _, step := range []struct {
		b    plane.Pose
		want string
	}{
		{plane.Pose{X: 2.61, Y: 2}, ""},
		{plane.Pose{X: 2.59, Y: 2}, "a touches b at (2.00, 2.00) m"},
		{plane.Pose{X: 1.5, Y: 2}, ""},
		{plane.Pose{X: 4.75, Y: 4.75}, ""}, // clear of the obstacle's corner
		{plane.Pose{X: 4.75, Y: 5.5}, "b touches an obstacle at (4.75, 5.50) m"},
		{plane.Pose{X: 2, Y: 2.55}, "a touches b at (2.00, 2.00) m"},
		{plane.Pose{X: 9.8, Y: 2}, "b touches an obstacle at (9.80, 2.00) m"},
	} {
		if got := strings.Join(r.Look([]plane.Pose{{X: 2, Y: 2}, step.b}), "; "); got != step.want {
			t.Errorf("with b at %+v: got %q, want %q", step.b, got, step.want)
		}
	}
	if r.WithRobots != 2 || r.WithObstacles != 2 || r.Closest != 0.5 {
		t.Errorf("%d contacts, and the closest approach was %v", r.Contacts(), r.Closest)
	}
}

func TestTheSweepMissesNoPair(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		poses := rapid.SliceOfN(rapid.Custom(func(t *rapid.T) plane.Pose {
			return plane.Pose{X: rapid.Float64Range(1, 9).Draw(t, "x"), Y: rapid.Float64Range(1, 9).Draw(t, "y")}
		}), 2, 30).Draw(t, "poses")
		robots := rapid.SliceOfN(rapid.SampledFrom([]Robot{{"", 0.3, 0}, {"", 0.9, 0}, {"", 0.2, 1}}), len(poses), len(poses)).Draw(t, "robots")
		least, contacts := math.Inf(1), 0
		for i, a := range poses {
			for j, b := range poses[:i] {
				if robots[i].Level != robots[j].Level {
					continue
				}
				gap := plane.Distance(a, b) - (robots[i].Radius + robots[j].Radius)
				if least = min(least, gap); gap < 0 {
					contacts++
				}
			}
		}
		r := NewWatch(floor(), nil, robots)
		if r.Look(poses); r.Contacts() != contacts || math.Abs(r.Gap-least) > 1e-12 {
			t.Fatalf("got %d and %v, want %d and %v", r.Contacts(), r.Gap, contacts, least)
		}
	})
}

func TestTheNearestObstacleIsMeasured(t *testing.T) {
	site := floor()
	site.Grid.Block(planning.Point{X: 5, Y: 5})
	w := NewWatch(site, nil, []Robot{{"a", 0.25, 0}})
	for _, step := range []struct{ x, y, want float64 }{{3, 3, math.Inf(1)}, {4.25, 4, 1.25}, {3, 3, 1.25}, {0.5, 3, 0.5}} {
		if w.Look([]plane.Pose{{X: step.x, Y: step.y}}); w.ObstacleGap+0.25 != step.want {
			t.Errorf("after (%v, %v): got %v, want %v", step.x, step.y, w.ObstacleGap+0.25, step.want)
		}
	}
}
