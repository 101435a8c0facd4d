package sim_test

import (
	"bytes"
	"encoding/csv"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"
	"gonum.org/v1/gonum/stat"

	"github.com/tokenfleet/tokenfleet/coordinator"
	"github.com/tokenfleet/tokenfleet/internal/testkit/testfiles"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/sim"
)

const mebibyte = 1 << 20

// usage returns the process's processor time, garbage collection included, and its peak resident memory in MiB.
func usage() (time.Duration, float64) {
	var u unix.Rusage
	must(0, unix.Getrusage(unix.RUSAGE_SELF, &u))
	return time.Duration(u.Utime.Nano() + u.Stime.Nano()), float64(u.Maxrss) / 1024
}

func milliseconds(d time.Duration) float64 { return 1e3 * d.Seconds() }

// measure runs the scenarios in each iteration, file reading aside, and returns the processor time of one run.
func measure(b *testing.B, paths []string, settings model.Settings) time.Duration {
	var scenarios []*maps.Scenario
	for _, path := range paths {
		scenarios = append(scenarios, must(maps.Load(path, 0)))
	}
	debug.FreeOSMemory()
	var p99 time.Duration
	var service float64
	start, _ := usage()
	for b.Loop() {
		for _, scenario := range scenarios {
			result := must(sim.Run(b.Context(), scenario, settings))
			p99, service = p99+result.StepP99, service+result.ServiceTime
		}
	}
	end, _ := usage()
	runs := time.Duration(b.N * len(scenarios))
	b.ReportMetric(milliseconds((end-start)/runs), "cpu-ms/run")
	b.ReportMetric(milliseconds(p99/runs), "step-p99-ms")
	b.ReportMetric(service/float64(runs), "service-steps")
	return (end - start) / runs
}

// authorsTime returns the mean processor time, in seconds, that the thesis's program took on a site's runs, or NaN.
func authorsTime(b *testing.B, site string, k int) float64 {
	text := must(os.ReadFile(testfiles.Files(b, "thesis/measured.csv")[0]))
	var seconds []float64
	for _, row := range must(csv.NewReader(bytes.NewReader(text)).ReadAll()) { // run, code, k, p, ..., cpu_s
		if strings.HasPrefix(row[0], site+"/") && slices.Equal(row[1:4], []string{"published", strconv.Itoa(k), "1"}) {
			seconds = append(seconds, must(strconv.ParseFloat(row[len(row)-1], 64)))
		}
	}
	return stat.Mean(seconds, nil)
}

// BenchmarkClassic compares classic mode with the thesis's own program, on the same runs.
func BenchmarkClassic(b *testing.B) {
	for _, site := range []string{"large-24", "larger-52"} {
		paths := testfiles.Files(b, "thesis/runs/"+site+"/*.yaml")
		var tp time.Duration
		for k, name := range []string{"tp", "k=1", "k=2"} {
			settings := setting(model.Classic, model.KTP)
			settings.K = k
			b.Run(site+"/"+name, func(b *testing.B) {
				took := measure(b, paths, settings)
				if theirs := authorsTime(b, site, k); theirs > 0 {
					b.ReportMetric(theirs/took.Seconds(), "times-faster")
				}
				if k == 0 {
					tp = took
				}
			})
		}
		for _, p := range []float64{0.5, 0.25, 0.1, 0.05} {
			settings := setting(model.Classic, model.PTP)
			settings.P = p
			b.Run(site+"/p="+strconv.FormatFloat(p, 'g', -1, 64), func(b *testing.B) {
				if took := measure(b, paths, settings); tp > 0 {
					b.ReportMetric(took.Seconds()/tp.Seconds(), "times-tp")
				}
			})
		}
	}
}

// BenchmarkKiva runs TP on ever larger fleets. The peak is the process's so far, file reading included.
func BenchmarkKiva(b *testing.B) {
	for _, name := range []string{
		"classic/50-f1-0", "fleet/50-f1-0", "fleet/50-f2-0", "fleet/50-f10-0",
		"fleet/500-f50", "fleet/500-f10-delays", "fleet/2000-f20-delays",
	} {
		mode, file, _ := strings.Cut(name, "/")
		b.Run(name, func(b *testing.B) {
			measure(b, testfiles.Files(b, "kiva/"+file+".yaml"), setting(model.Mode(mode), model.TP))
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
	scenario := must(sim.NewWorkload(b.Context(), must(maps.Load("large-24", 0)), demand)).Draw(0)
	liveHeap := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc) / mebibyte
	}
	for b.Loop() {
		next, start := 20_000, 0.0
		must(sim.Run(b.Context(), scenario, model.Defaults(),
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
