package sim_test

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tokenfleet/tokenfleet/internal/testkit"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
	"github.com/tokenfleet/tokenfleet/sim"
)

func workload(t *testing.T, site string, demand sim.Demand) *sim.Workload {
	t.Helper()
	return testkit.Must(sim.NewWorkload(t.Context(), testkit.Must(maps.Load(site, 0)), demand))
}

// wantUniform applies Pearson's test to the counts of n outcomes.
func wantUniform[K comparable](t *testing.T, what string, counts map[K]float64, n int) {
	t.Helper()
	var seen []float64
	for _, count := range counts {
		seen = append(seen, count)
	}
	expected := slices.Repeat([]float64{stat.Mean(seen, nil)}, len(seen))
	if len(seen) != n || stat.ChiSquare(seen, expected) > (distuv.ChiSquared{K: float64(n - 1)}).Quantile(0.999) {
		t.Errorf("%s are not uniform over %d: %v", what, n, counts)
	}
}

func TestTasksArriveAsAPoissonProcessAtUniformStations(t *testing.T) {
	const rate = 3
	tasks := workload(t, "small-4", sim.Demand{Tasks: 30_000, Rate: rate, Window: 100}).Draw(1).Tasks
	perStep := make([]float64, tasks[len(tasks)-1].Step+1)
	pickups, deliveries := map[planning.Point]float64{}, map[planning.Point]float64{}
	for _, task := range tasks {
		perStep[task.Step]++
		pickups[task.Pickup]++
		deliveries[task.Delivery]++
	}
	if mean, variance := stat.MeanVariance(perStep, nil); math.Abs(mean-rate) > 0.1 || math.Abs(variance-rate) > 0.2 {
		t.Errorf("arrivals per step have mean %v and variance %v; both should be %v", mean, variance, rate)
	}
	wantUniform(t, "pickups", pickups, 24)
	wantUniform(t, "deliveries", deliveries, 7)
}

func TestDelaysAreDistinctAndUniformOverTheWindow(t *testing.T) {
	w := workload(t, "small-8", sim.Demand{Delays: new(12), Window: 30})
	counts := map[int]float64{}
	for seed := range int64(200) {
		for robot, steps := range w.Draw(seed).Delays {
			if !slices.IsSorted(steps) || len(slices.Compact(slices.Clone(steps))) != 12 || steps[0] < 1 || steps[11] > 30 {
				t.Fatalf("%s has delays %v", robot, steps)
			}
			for _, step := range steps {
				counts[step]++
			}
		}
	}
	wantUniform(t, "delays", counts, 30)
}

func TestTheWindowIsAsLongAsARun(t *testing.T) {
	w := workload(t, "small-4", sim.Demand{})
	result := testkit.Must(sim.Run(t.Context(), w.Draw(0), setting(model.Classic, model.TP)))
	if ratio := float64(w.Window()) / float64(result.Makespan); ratio < 0.8 || ratio > 1.4 {
		t.Errorf("the window is %d, and a run takes %d", w.Window(), result.Makespan)
	}
}

func TestTasksDependOnTheSeedAndNotOnTheDelays(t *testing.T) {
	few, many := workload(t, "small-4", sim.Demand{Window: 99}), workload(t, "small-4", sim.Demand{Delays: new(50), Window: 99})
	if !reflect.DeepEqual(few.Draw(5).Tasks, many.Draw(5).Tasks) {
		t.Error("more delays changed the tasks")
	}
	if a, b := few.Draw(5), few.Draw(6); reflect.DeepEqual(a.Tasks, b.Tasks) || reflect.DeepEqual(a.Delays, b.Delays) {
		t.Error("another seed drew the same")
	}
}

func TestDemandReplacesOnlyWhatItNames(t *testing.T) {
	fixed := testkit.Must(maps.Parse("corridor", []byte(corridor+`delays: {"no": [3]}`), 0))
	for _, c := range []struct {
		demand        sim.Demand
		tasks, delays int
		keepsTasks    bool
	}{
		{sim.Demand{}, 1, 1, true},
		{sim.Demand{Tasks: 4}, 4, 1, false},
		{sim.Demand{Rate: 2}, 1, 1, false},
		{sim.Demand{Delays: new(0)}, 1, 0, true},
		{sim.Demand{Delays: new(20)}, 1, 20, true},
	} {
		got := testkit.Must(sim.NewWorkload(t.Context(), fixed, c.demand)).Draw(0)
		if len(got.Tasks) != c.tasks || len(got.Delays["no"]) != c.delays || (got.Tasks[0] == fixed.Tasks[0]) != c.keepsTasks {
			t.Errorf("%+v drew %v and %v", c.demand, got.Tasks, got.Delays)
		}
	}
}

func TestImpossibleDemandsAreRefused(t *testing.T) {
	site := testkit.Must(maps.Load("small-4", 0))
	for want, demand := range map[string]sim.Demand{
		"tasks is -1":       {Tasks: -1},
		"from 1 to 1000000": {Tasks: sim.MaxTasks + 1},
		"rate is NaN":       {Rate: math.NaN()},
		"raise the rate":    {Rate: 1e-9},
		"delays is -1":      {Delays: new(-1)},
		"window is 5":       {Delays: new(6), Window: 5},
	} {
		if _, err := sim.NewWorkload(t.Context(), site, demand); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	site.Site.Stations = []planning.Station{{At: planning.Point{X: 2, Y: 1}, Pickup: true, Delivery: true}}
	if _, err := sim.NewWorkload(t.Context(), site, sim.Demand{}); err == nil || !strings.Contains(err.Error(), "another for deliveries") {
		t.Errorf("with one station: %v", err)
	}
}
