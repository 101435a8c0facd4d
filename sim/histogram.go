package sim

import (
	"math"
	"time"
)

// bucketsPerDoubling makes a histogram's quantiles at most 1.1% too high.
const bucketsPerDoubling = 64

// histogram summarises durations in a fixed space, so that a run's memory does not grow with its length.
type histogram struct {
	buckets  [40 * bucketsPerDoubling]uint32 // up to 18 minutes
	count    int
	sum, max time.Duration
}

func (h *histogram) add(d time.Duration) {
	bucket := int(math.Ceil(bucketsPerDoubling * math.Log2(float64(max(d, 1)))))
	h.buckets[min(bucket, len(h.buckets)-1)]++
	h.count++
	h.sum += d
	h.max = max(h.max, d)
}

// quantile returns a duration that a share q of those added do not exceed.
func (h *histogram) quantile(q float64) time.Duration {
	left := int(math.Ceil(q * float64(h.count)))
	for bucket, n := range h.buckets[:len(h.buckets)-1] {
		if left -= int(n); left <= 0 {
			return min(h.max, time.Duration(math.Ceil(math.Exp2(float64(bucket)/bucketsPerDoubling))))
		}
	}
	return h.max
}
