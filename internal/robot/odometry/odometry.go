// Package odometry holds the rules for judging a stream of poses. The robot and the coordinator both use it.
// If their rules differed, one of them could wait for ever for a pose that the other has already accepted.
package odometry

import "time"

const (
	// Settle is how long poses must agree before they are trusted. It spans two repeats of a plan.
	Settle = 2 * time.Second
	// WalkingPace is how fast a person may push any robot, in m/s.
	WalkingPace = 1.5
	// mostCaughtUp is how many cells a repeated position may catch up by. The follower drives no further unseen.
	mostCaughtUp = 1.5
)

// Repeat notices a position that is repeated exactly while the robot was at speed, as when a localiser skips
// some updates. The robot may have driven on, so the next position may catch up.
//
// An emergency stop looks the same. So a position that is repeated for longer than Settle counts as a robot that stands.
type Repeat struct {
	fast   bool // the last step was at speed
	moving bool // that step or the one before it was
	lasted time.Duration
}

// Note takes the distance from the last position to a new one, dt later. Speed is the robot's usual one.
func (r *Repeat) Note(step, speed float64, dt time.Duration) {
	if step == 0 && r.moving && r.lasted+dt <= Settle {
		r.lasted += dt
		return
	}
	fast := step > speed*dt.Seconds()/2
	*r = Repeat{fast: fast, moving: fast || r.fast && step > 0}
}

// CatchUp returns how far a robot may have driven at the given speed while its position was repeated.
func (r *Repeat) CatchUp(speed, cellSize float64) float64 {
	return min(speed*r.lasted.Seconds(), mostCaughtUp*cellSize)
}
