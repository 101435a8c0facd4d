package drive

import (
	"math"

	"github.com/tokenfleet/tokenfleet/internal/plane"
)

// Distances are shares of the tolerance.
const (
	// A position that moves by this much, the way that it was sent, has been seen to move. Less may be noise.
	seenShare = 0.25
	// A position that moves by this much, and stays, has been pushed.
	pushShare = 0.7
	// A trial judges up to this much of the commands.
	trialShare = 2.0
)

const (
	// smoothing is the time over which positions are averaged for a trial, and afterwards how long a trial waits for them, in seconds.
	smoothing, afterwards = 0.5, 1.0
	// Except in ordinary driving, a move counts once it has shown for so many seconds and positions in a row.
	lasting, lastingSamples = 0.2, 3
	// The average must move by this many of its standard deviations.
	deviations = 4.5
	// The shares of the commands that must show: of all since the position last moved, or of a trial's.
	promptShare, trialAnswer = 0.4, 0.35
)

// sight tells a position that answers the commands from one that only jitters or drifts.
//
// In ordinary driving the position keeps up with the commands. After a block it never can, so then each short
// stretch of commands is a trial of its own. A trial needs the average to move, or
// several positions in a row to move by far more than the noise.
type sight struct {
	mean    plane.Pose
	samples float64
	scatter float64 // the mean square distance from the mean

	trying           bool
	before, sentFrom plane.Pose // the mean and the reckoned position when the trial began
	noise            float64    // the root of scatter then
	streak           int        // positions in a row that seem to have moved
	reckoned         plane.Pose
	idle             float64 // seconds since that last changed
}

// moves reports whether the position has moved since it was at seen, when the commands have led to reckoned.
func (s *sight) moves(pose, seen, reckoned plane.Pose, c *Config, dt float64) bool {
	least := seenShare * c.Tolerance
	ordinary := plane.Distance(seen, reckoned) <= trialShare*c.Tolerance || s.samples <= lastingSamples
	if ordinary && answers(seen, pose, seen, reckoned, least, promptShare) {
		return true
	}
	if plane.Distance(pose, s.mean) > pushShare*c.Tolerance ||
		s.trying && answers(s.before, pose, s.sentFrom, reckoned, max(least, 6*s.noise), trialAnswer) {
		s.streak++
		return s.streak >= lastingSamples && float64(s.streak)*dt >= lasting
	}
	s.samples, s.streak = s.samples+1, 0
	weight := math.Max(1/s.samples, dt/(dt+smoothing))
	s.scatter += weight * (math.Pow(plane.Distance(pose, s.mean), 2) - s.scatter)
	s.mean.X, s.mean.Y = s.mean.X+weight*(pose.X-s.mean.X), s.mean.Y+weight*(pose.Y-s.mean.Y)
	if s.trying && answers(s.before, s.mean, s.sentFrom, reckoned, max(least, deviations*s.noise*math.Sqrt(weight/2)), trialAnswer) {
		return true
	}
	if s.idle += dt; plane.Distance(reckoned, s.reckoned) > creepSpeed*dt/10 {
		s.idle = 0
	}
	s.reckoned = reckoned
	if s.samples*dt >= smoothing && (!s.trying || s.idle > afterwards || plane.Distance(s.sentFrom, reckoned) > trialShare*c.Tolerance) {
		s.beginTrial()
	}
	return false
}

func (s *sight) beginTrial() {
	s.trying, s.before, s.sentFrom, s.noise = true, s.mean, s.reckoned, math.Sqrt(s.scatter)
}

// answers reports whether a position has moved the way that it was sent, by at least so far and by a share of that way.
func answers(from, to, sentFrom, sentTo plane.Pose, least, share float64) bool {
	sent := plane.Distance(sentFrom, sentTo)
	along := (to.X-from.X)*(sentTo.X-sentFrom.X) + (to.Y-from.Y)*(sentTo.Y-sentFrom.Y)
	return sent > least/2 && along/sent > max(least, share*sent)
}
