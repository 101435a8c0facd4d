package localize

import (
	"time"

	"gonum.org/v1/gonum/spatial/r3"
)

const (
	// A stream is contested once it has leapt away and back this often, each time within flipMemory of the last.
	// One outlier is not enough.
	contestedFlips = 3
	flipMemory     = 3 * time.Second
)

// flips notices a stream of poses that goes to and fro between two stories, as one with two publishers does.
type flips struct {
	last, left Transform // the newest pose, and the one before the last leap
	begun      bool
	leapt      bool
	count      int
	flipped    time.Duration
}

// take compares poses by where they put a point, the robot: a small turn of a distant frame moves it far.
func (f *flips) take(now time.Duration, pose Transform, point r3.Vec, least float64) {
	if f.begun && pose != f.last {
		here := pose.apply(point)
		if leap := distance(here, f.last.apply(point)); leap > least {
			if f.leapt && distance(here, f.left.apply(point)) < leap/2 {
				if now-f.flipped > flipMemory {
					f.count = 0
				}
				f.count, f.flipped = f.count+1, now
			}
			f.left, f.leapt = f.last, true
		}
	}
	f.last, f.begun = pose, true
}

func (f *flips) contested(now time.Duration) bool {
	return f.count >= contestedFlips && now-f.flipped <= flipMemory
}
