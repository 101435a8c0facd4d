package fakerobots

import (
	"math"
	"strings"
	"testing"
	"time"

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
	r := newReferee(site, 0.3, []string{"a", "b"})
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
		if got := strings.Join(r.look([]plane.Pose{{X: 2, Y: 2}, step.b}), "; "); got != step.want {
			t.Errorf("with b at %+v: got %q, want %q", step.b, got, step.want)
		}
	}
	if r.contacts != 4 || r.closest != 0.5 {
		t.Errorf("%d contacts, and the closest approach was %v", r.contacts, r.closest)
	}
}

func TestTheSweepMissesNoPair(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		poses := rapid.SliceOfN(rapid.Custom(func(t *rapid.T) plane.Pose {
			return plane.Pose{X: rapid.Float64Range(1, 9).Draw(t, "x"), Y: rapid.Float64Range(1, 9).Draw(t, "y")}
		}), 2, 30).Draw(t, "poses")
		closest, contacts := math.Inf(1), 0
		for i, a := range poses {
			for _, b := range poses[:i] {
				if closest = min(closest, plane.Distance(a, b)); plane.Distance(a, b) < 0.6 {
					contacts++
				}
			}
		}
		r := newReferee(floor(), 0.3, make([]string, len(poses)))
		if r.look(poses); r.contacts != contacts || r.closest != closest {
			t.Fatalf("got %d and %v, want %d and %v", r.contacts, r.closest, contacts, closest)
		}
	})
}

func TestTheClockWaitsForAPeerButNotForEver(t *testing.T) {
	const s = time.Second
	var p peer
	if p.holds(9*s, s, 0) {
		t.Error("waits for a peer that it has never heard")
	}
	if p.heard(9 * s); p.holds(9*s+s/2, s, 0) || !p.holds(10*s, s, 0) {
		t.Error("does not wait from exactly its lead on")
	}
	if p.holds(10*s, s, patience) || p.holds(11*s, s, 0) {
		t.Error("goes on waiting for a peer that has gone")
	}
}
