package experiment

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Metric is one figure of a run.
type Metric struct {
	Column string // in CSV
	Axis   string // in plots
	Of     func(Run) float64
}

// The metrics.
var (
	Cost        = Metric{"cost", "total cost", func(r Run) float64 { return float64(r.Cost) }}
	Makespan    = Metric{"makespan", "makespan (steps)", func(r Run) float64 { return float64(r.Makespan) }}
	ServiceTime = Metric{"service_time", "service time (steps)", func(r Run) float64 { return r.ServiceTime }}
	Replans     = Metric{"replans", "replans", func(r Run) float64 { return float64(r.Replans) }}
	Replaced    = Metric{"replaced", "paths replaced", func(r Run) float64 { return float64(r.Replaced) }}
	Blocked     = Metric{"blocked", "times blocked", func(r Run) float64 { return float64(r.Blocked) }}
	Planning    = Metric{"planning_s", "planning time (s)", func(r Run) float64 { return r.Planning.Seconds() }}

	lockstepMetrics = []Metric{Cost, Makespan, ServiceTime, Replans, Replaced, Blocked, Planning}
)

// Summary describes a sample. What it has too few values for is NaN.
type Summary struct {
	Mean, Deviation float64
	// Margin is half the width of the mean's 95% confidence interval, by Student's t.
	Margin float64
}

// Summarise describes a sample.
func Summarise(values []float64) Summary {
	switch len(values) {
	case 0:
		return Summary{math.NaN(), math.NaN(), math.NaN()}
	case 1:
		return Summary{values[0], math.NaN(), math.NaN()}
	}
	n := float64(len(values))
	mean, deviation := stat.MeanStdDev(values, nil)
	t := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975)
	return Summary{mean, deviation, t * stat.StdErr(deviation, n)}
}

// Values returns a metric of the runs that finished.
func (s Series) Values(m Metric) []float64 {
	var values []float64
	for _, run := range s.Runs {
		if run.Stuck == nil {
			values = append(values, m.Of(run))
		}
	}
	return values
}

// Summary describes a metric over the runs that finished.
func (s Series) Summary(m Metric) Summary { return Summarise(s.Values(m)) }
