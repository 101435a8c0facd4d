package sim_test

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"strconv"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/tokenfleet/tokenfleet/coordinator"
	"github.com/tokenfleet/tokenfleet/internal/testkit"
	"github.com/tokenfleet/tokenfleet/internal/testkit/testsite"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/sim"
)

const mebibyte = 1 << 20

// usage returns the process's processor time, garbage collection included, and its peak resident memory in MiB.
func usage() (time.Duration, float64) {
	var u unix.Rusage
	testkit.Must(0, unix.Getrusage(unix.RUSAGE_SELF, &u))
	return time.Duration(u.Utime.Nano() + u.Stime.Nano()), float64(u.Maxrss) / 1024
}

func milliseconds(d time.Duration) float64 { return 1e3 * d.Seconds() }

// draws returns so many seeded runs of a scenario.
func draws(b *testing.B, scenario *maps.Scenario, demand sim.Demand, runs int) (scenarios []*maps.Scenario) {
	workload := testkit.Must(sim.NewWorkload(b.Context(), scenario, demand))
	for seed := range int64(runs) {
		scenarios = append(scenarios, workload.Draw(seed))
	}
	return scenarios
}

// measure runs the scenarios in each iteration, and reports the processor time of one run.
func measure(b *testing.B, scenarios []*maps.Scenario, settings model.Settings) {
	debug.FreeOSMemory()
	var p99 time.Duration
	var service float64
	start, _ := usage()
	for b.Loop() {
		for _, scenario := range scenarios {
			result := testkit.Must(sim.Run(b.Context(), scenario, settings))
			p99, service = p99+result.StepP99, service+result.ServiceTime
		}
	}
	end, _ := usage()
	runs := time.Duration(b.N * len(scenarios))
	b.ReportMetric(milliseconds((end-start)/runs), "cpu-ms/run")
	b.ReportMetric(milliseconds(p99/runs), "step-p99-ms")
	b.ReportMetric(service/float64(runs), "service-steps")
}

func BenchmarkClassic(b *testing.B) {
	for _, site := range []string{"large-24", "larger-52"} {
		scenarios := draws(b, testkit.Must(maps.Load(site, 0)), sim.Demand{}, 20)
		for k := range 3 {
			settings := setting(model.Classic, model.KTP)
			settings.K = k
			b.Run(fmt.Sprint(site, "/k=", k), func(b *testing.B) { measure(b, scenarios, settings) })
		}
		for _, p := range []float64{0.5, 0.25, 0.1, 0.05} {
			settings := setting(model.Classic, model.PTP)
			settings.P = p
			b.Run(fmt.Sprint(site, "/p=", p), func(b *testing.B) { measure(b, scenarios, settings) })
		}
	}
}

// BenchmarkKiva runs TP on ever larger fleets. The peak is that of the process so far.
func BenchmarkKiva(b *testing.B) {
	for _, c := range []struct {
		mode   model.Mode
		robots int
		demand sim.Demand
	}{
		{model.Classic, 50, sim.Demand{Tasks: 500, Rate: 1}},
		{model.Fleet, 50, sim.Demand{Tasks: 500, Rate: 1}},
		{model.Fleet, 50, sim.Demand{Tasks: 500, Rate: 10}},
		{model.Fleet, 500, sim.Demand{Tasks: 1000, Rate: 50}},
		{model.Fleet, 500, sim.Demand{Tasks: 5000, Rate: 10, Delays: new(10), Window: 1000}},
		{model.Fleet, 2000, sim.Demand{Tasks: 10_000, Rate: 20, Delays: new(10), Window: 1000}},
	} {
		b.Run(fmt.Sprintf("%s/robots=%d/rate=%v", c.mode, c.robots, c.demand.Rate), func(b *testing.B) {
			measure(b, draws(b, &maps.Scenario{Site: testsite.Kiva(c.robots)}, c.demand, 1), setting(c.mode, model.TP))
			_, peak := usage()
			b.ReportMetric(peak, "peak-MiB")
		})
	}
}

// BenchmarkLongRun reports the live heap after 20,000, 60,000 and 100,000 tasks, beyond that
// at the start, which holds the draw. The coordinator's memory of ended tasks is full by the first.
func BenchmarkLongRun(b *testing.B) {
	const tasks, rate = 100_000, 0.25
	demand := sim.Demand{Tasks: tasks, Rate: rate, Delays: new(10_000), Window: tasks / rate}
	scenario := testkit.Must(sim.NewWorkload(b.Context(), testkit.Must(maps.Load("large-24", 0)), demand)).Draw(0)
	liveHeap := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc) / mebibyte
	}
	for b.Loop() {
		next, start := 20_000, 0.0
		testkit.Must(sim.Run(b.Context(), scenario, model.Defaults(),
			func(step int, fleet *coordinator.Lockstep, _ []model.TaskStatus) error {
				if step == 0 {
					start = liveHeap()
				} else if fleet.Counts().Done >= next {
					b.ReportMetric(liveHeap()-start, "MiB-at-"+strconv.Itoa(next))
					next += 40_000
				}
				return nil
			}))
	}
}
