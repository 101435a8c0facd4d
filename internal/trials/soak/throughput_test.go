package soak

import (
	"fmt"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/tokenfleet/tokenfleet/internal/robot/body"
	"github.com/tokenfleet/tokenfleet/model"
)

// fivePercent delays a driving robot by a second, on average, in one second of twenty.
var fivePercent = body.Mishap{Rate: 0.05, Mean: time.Second}

// busy returns a shift without faults on a shipped site, in which as many tasks wait as there are robots at work.
func busy(tb testing.TB, name string, s model.Settings, seed uint64, length time.Duration) Config {
	sites, err := shippedSites()
	if err != nil {
		tb.Fatal(err)
	}
	s.Seed = int64(seed)
	return Config{
		Seed: seed, SiteName: name, Site: sites[name], Settings: s,
		Length: length, Backlog: 2 * len(sites[name].Robots), Noise: 0.005,
	}
}

func passed(tb testing.TB, c Config) Result {
	tb.Helper()
	r := Run(c)
	if r.Err != nil {
		tb.Errorf("seed %d (%v): %v", c.Seed, c, r.Err)
	}
	return r
}

func with(mode model.Mode, algorithm model.Algorithm, kOrP float64, without model.Technique) model.Settings {
	s := model.Defaults()
	s.Mode, s.Algorithm, s.Without = mode, algorithm, without
	switch algorithm {
	case model.KTP:
		s.K = int(kOrP)
	case model.PTP:
		s.P = kOrP
	}
	return s
}

// BenchmarkThroughput measures tasks per hour. Each iteration is a quarter
// of an hour with the next seed, so -benchtime 8x always gives the same figures.
func BenchmarkThroughput(b *testing.B) {
	const fleet, classic, noTurns = model.Fleet, model.Classic, model.PlanTurns
	variants := []struct {
		name     string
		settings model.Settings
	}{
		{"fleet-tp", with(fleet, model.TP, 0, 0)},
		{"fleet-tp-no-turns", with(fleet, model.TP, 0, noTurns)},
		{"fleet-k1", with(fleet, model.KTP, 1, 0)},
		{"fleet-k1-no-turns", with(fleet, model.KTP, 1, noTurns)},
		{"fleet-k2", with(fleet, model.KTP, 2, 0)},
		{"fleet-k3", with(fleet, model.KTP, 3, 0)},
		{"fleet-p0.5", with(fleet, model.PTP, 0.5, 0)},
		{"fleet-p0.25", with(fleet, model.PTP, 0.25, 0)},
		{"fleet-p0.1", with(fleet, model.PTP, 0.1, 0)},
		{"classic-tp", with(classic, model.TP, 0, 0)},
		{"classic-k1", with(classic, model.KTP, 1, 0)},
		{"classic-k1-no-turns", with(classic, model.KTP, 1, noTurns)},
		{"classic-k2", with(classic, model.KTP, 2, 0)},
		{"classic-p0.25", with(classic, model.PTP, 0.25, 0)},
	}
	for _, site := range []string{"small-8", "large-24", "larger-52"} {
		for _, v := range variants {
			b.Run(fmt.Sprint(site, "/", v.name), func(b *testing.B) { measureThroughput(b, site, v.settings) })
		}
	}
}

func measureThroughput(b *testing.B, site string, settings model.Settings) {
	var perHour []float64
	var done, blocked, replans float64
	for b.Loop() {
		c := busy(b, site, settings, uint64(len(perHour)+1), 15*time.Minute)
		c.Stalls = fivePercent
		r := passed(b, c)
		perHour = append(perHour, float64(r.Done)/c.Length.Hours())
		done, blocked, replans = done+float64(r.Done), blocked+float64(r.Counts.Blocked), replans+float64(r.Counts.Replans)
	}
	mean, deviation := stat.MeanStdDev(perHour, nil)
	b.ReportMetric(mean, "tasks/h")
	b.ReportMetric(stat.StdErr(deviation, float64(len(perHour))), "stderr")
	b.ReportMetric(blocked/done, "blocked/task")
	b.ReportMetric(replans/done, "replans/task")
}
