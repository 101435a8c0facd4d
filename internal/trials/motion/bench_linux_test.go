package motion

import (
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/tokenfleet/tokenfleet/internal/testkit"
	"github.com/tokenfleet/tokenfleet/internal/testkit/testsite"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
)

// BenchmarkLargeLanes keeps 200 robots busy on 5,024 nodes. A tick's time is its thread's processor time.
// The peak is that of the whole process, with the simulated robots, so run each setting alone to compare it.
func BenchmarkLargeLanes(b *testing.B) {
	workload := testkit.Must(NewWorkload(&maps.Scenario{Site: testsite.Mesh(68, 200)}, Demand{Tasks: 1000}))
	for _, algorithm := range []model.Algorithm{model.TP, model.KTP, model.PTP} {
		b.Run(string(algorithm), func(b *testing.B) {
			settings := model.Defaults()
			settings.Algorithm = algorithm
			var result Result
			for b.Loop() {
				result = testkit.Must(Run(b.Context(), workload, settings))
			}
			var usage unix.Rusage
			testkit.Must(0, unix.Getrusage(unix.RUSAGE_SELF, &usage))
			milliseconds := func(d time.Duration) float64 { return 1e3 * d.Seconds() }
			b.ReportMetric(milliseconds(result.TickP99), "tick-p99-ms")
			b.ReportMetric(milliseconds(result.TickMax), "tick-max-ms")
			b.ReportMetric(float64(usage.Maxrss)/1024, "peak-MiB")
			b.ReportMetric(result.PerHour(), "tasks/h")
		})
	}
}
