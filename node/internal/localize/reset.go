package localize

import (
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/tokenfleet/tokenfleet/config"
)

const (
	// exactly is how near to zero, in m and rad, only odometry that has just been reset is.
	exactly = 1e-4
	// rolling is how long a base may have moved for between a reset and the first message that arrives.
	rolling = 500 * time.Millisecond
	// originAge is the least age of the origin that a reset is judged by: a localiser may answer it before it is heard of.
	originAge = time.Second
)

// track is the course of a position in an odometry frame.
type track struct {
	at             r3.Vec
	arrived, stamp time.Duration
	begun          bool
}

// move takes the next position, and reports whether the robot cannot have driven there, even at twice its speed.
func (t *track) move(now, stamp time.Duration, to r3.Vec, c *config.Node) (leapt bool) {
	passed := max(now-t.arrived, stamp-t.stamp)
	leapt = t.begun && distance(to, t.at) > 2*c.Speed*passed.Seconds()+2*c.Tolerance
	*t = track{to, now, stamp, true}
	return leapt
}

// resets notices odometry that has jumped back to zero. It would put the robot where its odometry began.
type resets struct {
	track track
	on    bool
	from  r3.Vec // where the odometry was before

	// origins are where the odometry frame was on the map, up to one and two originAges ago.
	origins [2]r3.Vec
	turned  time.Duration
}

// take follows the base's pose in the odometry frame and that frame's origin on the map, and reports whether a reset lasts.
// Under tf it ends when the odometry returns, or when the localiser has moved the origin to make up for it.
func (r *resets) take(now, stamp time.Duration, pose Transform, origin r3.Vec, c *config.Node) bool {
	var zero r3.Vec
	if !r.track.begun {
		r.origins = [2]r3.Vec{origin, origin}
	}
	before, away, tf := r.track.at, distance(pose.Translation, zero), c.Localization == config.TF
	leapt := r.track.move(now, stamp, pose.Translation, c)
	if !r.on && distance(before, zero) > 2*c.Tolerance {
		// A simulated robot can drive back to exactly zero unheard. Under tf, where that is common, the heading must be zero too.
		zeroed := away < exactly && (!tf || math.Abs(pose.Flat().Yaw) < exactly)
		r.on, r.from = zeroed || leapt && away < min(c.Speed*rolling.Seconds(), distance(before, zero)/2), before
	}
	if half := distance(r.from, zero) / 2; r.on && tf {
		r.on = distance(origin, r.origins[1]) < half && (!leapt || distance(pose.Translation, r.from) >= half)
	}
	if !r.on && now-r.turned >= originAge {
		r.origins, r.turned = [2]r3.Vec{origin, r.origins[0]}, now
	}
	return r.on
}
