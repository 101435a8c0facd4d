package cputime

import (
	"math"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"
)

func TestQuantileIsNeverLowAndBarelyHigh(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		values := rapid.SliceOfN(rapid.Int64Range(1000, int64(time.Minute)), 1, 500).Draw(t, "values")
		var h Histogram
		for _, v := range values {
			h.Add(time.Duration(v))
		}
		slices.Sort(values)
		exact := float64(values[int(math.Ceil(0.99*float64(len(values))))-1])
		if got := float64(h.Quantile(0.99)); got < exact || got > 1.012*exact {
			t.Fatalf("got %v, want %v", got, exact)
		}
	})
}
