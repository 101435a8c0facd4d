package motion

import (
	"iter"
	"time"

	"github.com/tokenfleet/tokenfleet/model"
)

// Tasks yields a seed's tasks, each with the time at which it arrives, for a fleet that runs elsewhere.
func (w *Workload) Tasks(seed int64) iter.Seq2[time.Duration, model.Task] {
	return func(yield func(time.Duration, model.Task) bool) {
		for _, o := range w.draw(seed) {
			if !yield(o.arrives, w.task(o)) {
				return
			}
		}
	}
}
