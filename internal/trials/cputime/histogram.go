// Package cputime measures the processor time that a simulation spends in the coordinator.
package cputime

import (
	"math"
	"time"
)

// bucketsPerDoubling makes a histogram's quantiles at most 1.1% too high.
const bucketsPerDoubling = 64

// Histogram summarises durations in a fixed space, so that a run's memory does not grow with its length.
type Histogram struct {
	buckets  [40 * bucketsPerDoubling]uint32 // up to 18 minutes
	count    int
	Sum, Max time.Duration
}

// Add counts one duration.
func (h *Histogram) Add(d time.Duration) {
	bucket := int(math.Ceil(bucketsPerDoubling * math.Log2(float64(max(d, 1)))))
	h.buckets[min(bucket, len(h.buckets)-1)]++
	h.count++
	h.Sum += d
	h.Max = max(h.Max, d)
}

// Quantile returns a duration that a share q of those added do not exceed.
func (h *Histogram) Quantile(q float64) time.Duration {
	left := int(math.Ceil(q * float64(h.count)))
	for bucket, n := range h.buckets[:len(h.buckets)-1] {
		if left -= int(n); left <= 0 {
			return min(h.Max, time.Duration(math.Ceil(math.Exp2(float64(bucket)/bucketsPerDoubling))))
		}
	}
	return h.Max
}
