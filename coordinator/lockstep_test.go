package coordinator

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/testkit/testsite"
	"github.com/tokenfleet/tokenfleet/planning"
)

func settingsOf(mode Mode, algorithm Algorithm) Settings {
	s := Defaults()
	s.Mode, s.Algorithm = mode, algorithm
	return s
}

func eachMode(t *testing.T, test func(*testing.T, Settings)) {
	for _, mode := range []Mode{Classic, Fleet} {
		t.Run(string(mode), func(t *testing.T) { test(t, settingsOf(mode, TP)) })
	}
}

func drawSettings(random *rand.Rand, mode Mode) Settings {
	s := settingsOf(mode, []Algorithm{TP, KTP, PTP}[random.IntN(3)])
	s.K, s.P, s.PIter, s.Seed = 1+random.IntN(3), []float64{0.05, 0.25, 0.5}[random.IntN(3)], 1+random.IntN(3), random.Int64()
	return s
}

func drawTask(random *rand.Rand, site *planning.Site, n int) Task {
	station := func() string { return site.Stations[random.IntN(len(site.Stations))].Name }
	return Task{ID: fmt.Sprint("t", n), Pickup: station(), Delivery: station(), Priority: random.Int32N(8) / 6}
}

func never(int) bool { return false }

// referee follows a lockstep run by the robots' positions alone.
type referee struct {
	*Lockstep
	t     testing.TB
	site  *planning.Site
	steps int
	done  []string
	loads map[string]string
}

func newReferee(t testing.TB, site *planning.Site, settings Settings) *referee {
	l, err := NewLockstep(site, settings)
	if err != nil {
		t.Fatal(err)
	}
	return &referee{Lockstep: l, t: t, site: site, loads: map[string]string{}}
}

func (r *referee) positions() (at []planning.Point) {
	for i := range r.site.Robots {
		at = append(at, r.At(i))
	}
	return at
}

func (r *referee) step(delayed func(int) bool) {
	before := r.positions()
	changes := r.Step(delayed)
	after := r.positions()
	r.steps++
	g := r.site.Grid
	for i, p := range after {
		if slices.Index(after, p) != i {
			r.t.Fatalf("step %d: two robots are at %v", r.steps, p)
		}
		if p == before[i] {
			continue
		}
		if d := g.Heading(g.Cell(before[i]), g.Cell(p)); before[i].Step(d) != p || !g.Allows(before[i], d) || delayed(i) {
			r.t.Fatalf("step %d: robot %d may not move from %v to %v", r.steps, i, before[i], p)
		}
		for j := slices.Index(before, p); j >= 0; j = slices.Index(before, after[j]) {
			if j == i {
				r.t.Fatalf("step %d: robot %d is in a swap or a rotation", r.steps, i)
			}
		}
	}
	for _, change := range changes {
		r.judge(change, before, after)
	}
	if r.c.router.Stats().Faults > 0 {
		r.t.Fatalf("step %d: the passing order has a cycle", r.steps)
	}
}

func (r *referee) judge(change TaskStatus, before, after []planning.Point) {
	visited := func(name string) bool {
		i := slices.IndexFunc(r.site.Robots, func(robot planning.Robot) bool { return robot.Name == change.Robot })
		at := r.site.Stations[slices.IndexFunc(r.site.Stations, func(s planning.Station) bool { return s.Name == name })].At
		return before[i] == at || after[i] == at
	}
	switch load := r.loads[change.Robot]; {
	case change.State == Carrying && load == "" && visited(change.Task.Pickup):
		r.loads[change.Robot] = change.Task.ID
	case change.State == Done && load == change.Task.ID && visited(change.Task.Delivery):
		r.loads[change.Robot], r.done = "", append(r.done, load)
	case change.State == Carrying && load == change.Task.ID:
	case change.State >= Carrying:
		r.t.Fatalf("step %d: %+v, while the robot carries %q", r.steps, change, load)
	}
}

func (r *referee) finish(tasks int) {
	for len(r.done) < tasks {
		if r.step(never); r.Stuck() != nil {
			r.t.Fatalf("step %d: %v", r.steps, r.Stuck())
		}
	}
}

// mostInTheWay returns the robot that the most others are planned to follow.
func mostInTheWay(c *Coordinator) (worst int) {
	most := -1
	for r := range c.fleet.Each {
		behind := 0
		for _, v := range r.Traffic.Path() {
			r.Traffic.Visitors(v.Cell, v.Enter+1, planning.Forever, func(int) { behind++ })
		}
		if len(r.Traffic.Path()) > 1 && behind > most {
			most, worst = behind, r.ID
		}
	}
	return worst
}

func runRandomSite(t *testing.T, seed uint64, mode Mode) {
	const tasks, troubled = 20, 120
	random := rand.New(rand.NewPCG(seed, 0))
	site := testsite.Random(random, 2+random.IntN(9), 2+random.IntN(8), 0)
	for i := range site.Stations {
		site.Stations[i].Dwell = time.Duration(random.IntN(3)*random.IntN(2)) * time.Second
	}
	r := newReferee(t, site, drawSettings(random, mode))
	until, kind := make([]int, len(site.Robots)), seed%3
	for step := range troubled {
		if step%2 == 0 && step/2 < tasks {
			r.Submit(drawTask(random, site, step/2))
		}
		for i := range until {
			if kind == 0 && random.IntN(5) == 0 {
				until[i] = step + 1
			} else if kind == 1 && random.IntN(40) == 0 {
				until[i] = step + 5 + random.IntN(40)
			}
		}
		if kind == 2 && step%5 != 0 { // the fifth step is spared, or nothing would ever happen
			until[mostInTheWay(r.c)] = step + 1
		}
		r.step(func(i int) bool { return until[i] > step })
	}
	r.finish(tasks)
}

func TestEveryTaskFinishesOnAWellFormedSiteWhateverTheFiniteDelays(t *testing.T) {
	for mode, seeds := range map[Mode]uint64{Classic: 1000, Fleet: 3000} {
		t.Run(string(mode), func(t *testing.T) {
			t.Parallel()
			seed := uint64(0)
			defer func() {
				if t.Failed() {
					t.Log("seed", seed)
				}
			}()
			for ; seed < seeds; seed++ {
				runRandomSite(t, seed, mode)
			}
		})
	}
}

func TestHigherPriorityGoesFirst(t *testing.T) {
	eachMode(t, func(t *testing.T, s Settings) {
		r := newReferee(t, testsite.Draw("0A.B.C.D ........"), s)
		for i, pickup := range []string{"A", "B", "C", "D"} {
			r.Submit(Task{ID: pickup, Pickup: pickup, Delivery: "A", Priority: []int32{-1, 7, 0, 1 << 30}[i]})
		}
		if r.finish(4); strings.Join(r.done, "") != "DBCA" {
			t.Errorf("the tasks were done in the order %v", r.done)
		}
	})
}

func TestAFarTaskOfLowPriorityDoesNotStarveUnderEndlessLoad(t *testing.T) {
	eachMode(t, func(t *testing.T, s Settings) {
		r := newReferee(t, testsite.Draw("0A.B1..............C.D ......................"), s)
		r.Submit(Task{ID: "far", Pickup: "C", Delivery: "D"})
		for !slices.Contains(r.done, "far") {
			r.Submit(Task{ID: fmt.Sprint(r.steps), Pickup: "A", Delivery: "B", Priority: 5})
			r.Submit(Task{ID: fmt.Sprint(-1 - r.steps), Pickup: "B", Delivery: "A", Priority: 5})
			if r.step(never); r.steps > 700 {
				t.Fatalf("it still waits after %d other tasks", len(r.done))
			}
		}
		if s.Mode == Fleet && len(r.done) < 50 { // in classic mode, A and B are often locked
			t.Errorf("only %d tasks of higher priority went before it", len(r.done)-1)
		}
	})
}

// The thesis's figure 3.1: a robot that follows a delayed one replans in classic mode, and only waits in fleet mode.
func TestADelayBlocksTheRobotBehind(t *testing.T) {
	for _, c := range []struct {
		settings         Settings
		blocked, replans int
	}{{settingsOf(Classic, TP), 1, 1}, {settingsOf(Classic, KTP), 0, 0}, {settingsOf(Fleet, TP), 1, 0}, {settingsOf(Fleet, KTP), 0, 0}} {
		site := testsite.Draw("AB........CD pp##########")
		site.Robots = []planning.Robot{{Name: "behind"}, {Name: "ahead", Start: planning.Point{X: 1}}}
		r := newReferee(t, site, c.settings)
		r.Submit(Task{ID: "first", Pickup: "B", Delivery: "D"})
		r.Submit(Task{ID: "second", Pickup: "A", Delivery: "C"})
		for r.At(0).X < 3 {
			r.step(never)
		}
		gap := r.At(1).X - r.At(0).X
		r.step(func(i int) bool { return i == 1 })
		r.finish(2)
		if counts := r.Counts(); counts.Blocked != c.blocked || counts.Replans != c.replans {
			t.Errorf("%s %s, %d cells apart: %+v", c.settings.Mode, c.settings.Algorithm, gap, counts)
		}
	}
}

func TestFleetModeMovesAsideWhoeverRestsOnTheOnlyWay(t *testing.T) {
	r := newReferee(t, testsite.Draw("A0...1B ###p###"), settingsOf(Fleet, TP))
	r.Submit(Task{ID: "t", Pickup: "B", Delivery: "A"})
	r.finish(1)
}

func TestARunThatCannotFinishSaysWhy(t *testing.T) {
	eachMode(t, func(t *testing.T, s Settings) {
		r := newReferee(t, testsite.Draw("A0...1B"), s)
		r.Submit(Task{ID: "t", Pickup: "B", Delivery: "A"})
		for r.Stuck() == nil {
			if r.step(never); r.steps > 2000 {
				t.Fatal("the run is not seen to be stuck")
			}
		}
		for _, want := range []string{`task "t" is stuck`, "on the only way to", "not well-formed"} {
			if got := r.Stuck().Error(); !strings.Contains(got, want) {
				t.Errorf("%q is missing from:\n%s", want, got)
			}
		}
	})
}
