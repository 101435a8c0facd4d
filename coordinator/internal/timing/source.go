package timing

import (
	"slices"
	"time"
)

// source measures how much time passes on the caller's clock. That one may be set back, or be fed by several
// publishers that disagree. So each reading continues the nearest one below it, and only the longest such run counts.
type source struct {
	runs  []run // the newest last
	total time.Duration
}

type run struct{ last, total time.Duration }

// read returns the time that has passed since the last reading.
func (k *source) read(now time.Duration) (passed time.Duration) {
	const remembered = 4
	nearest := -1
	for i, r := range k.runs {
		if r.last <= now && (nearest < 0 || r.last > k.runs[nearest].last) {
			nearest = i
		}
	}
	if nearest >= 0 {
		r := k.runs[nearest]
		if now >= k.runs[len(k.runs)-1].last { // going back takes no time
			passed = max(0, r.total+min(now-r.last, 24*time.Hour)-k.total)
		}
		k.runs = slices.Delete(k.runs, nearest, nearest+1)
	} else if len(k.runs) == remembered {
		k.runs = slices.Delete(k.runs, 0, 1)
	}
	k.total += passed
	k.runs = append(k.runs, run{now, k.total})
	return passed
}
