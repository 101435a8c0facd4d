package tracking

import (
	"math"
	"time"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/layout"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/timing"
	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/robot/odometry"
	"github.com/tokenfleet/tokenfleet/planning"
)

// A robot only has to stop within the tolerance. So one that comes no nearer for some time has arrived too.
// One that is further away than WorstPrecision gets the time to drive up again.
const (
	nearer                        = 0.005 // metres
	nearPatience, farawayPatience = time.Second, 3 * time.Second
)

// The same goes for a station's heading. A robot that knows nothing of headings never turns to it.
const (
	facing, turned = 0.05, 0.04 // radians
	turnPatience   = 2 * time.Second
)

// arrival is how near the robot has come to the waypoint that it last reached.
type arrival struct {
	measured bool
	cell     planning.Cell
	closest  float64
	closerAt time.Duration

	faces      bool    // the waypoint has a heading
	yaw, askew float64 // that heading, and the robot's angle from it
	heading    float64 // the robot's, when it was last seen to turn
	turnedAt   time.Duration
	since      time.Duration // when it was asked to turn
}

// closeIn takes a trusted pose on the line.
func (t *Tracker) closeIn(line *layout.Line) {
	a, cell := &t.arrival, line.Path[0].Cell
	if !a.measured || a.cell != cell {
		*a = arrival{measured: true, cell: cell, closest: math.Inf(1)}
		a.yaw, a.faces = t.layout.Facing(cell)
		a.heading, a.since = t.pose.Yaw, t.clock.Elapsed()
	}
	if a.faces {
		if a.askew = between(t.pose.Yaw, a.yaw); between(t.pose.Yaw, a.heading) > turned {
			a.heading, a.turnedAt = t.pose.Yaw, t.clock.Elapsed()
		}
	}
	if distance := plane.Distance(t.pose, t.layout.Centre(cell)); distance < a.closest-nearer {
		a.closest, a.closerAt = distance, t.clock.Elapsed()
	}
}

// AwaitTurn gives a robot that stands on a station the time to turn to it, now that a plan asks it to stop there.
func (t *Tracker) AwaitTurn() {
	now := t.clock.Elapsed()
	t.arrival.turnedAt, t.arrival.since = now, now
}

// Arrived reports whether the robot has come as near as it will to the waypoint that it last reached.
func (t *Tracker) Arrived() bool {
	a, patience := &t.arrival, nearPatience
	if a.closest > odometry.WorstPrecision {
		patience = farawayPatience
	}
	return t.clock.Motion.Lockstep || a.measured && t.aimed() && (a.closest <= odometry.Precision || t.heardAt-a.closerAt >= patience)
}

// aimed reports whether the robot faces its waypoint's heading, or has turned as far as it will.
func (t *Tracker) aimed() bool {
	a := &t.arrival
	longest := timing.Seconds(4*math.Pi/t.settings.TurnRate) + 10*turnPatience // noise in its yaw must not keep it waiting for ever
	return !a.faces || a.askew <= facing && t.heardAt > a.turnedAt || t.heardAt-max(a.closerAt, min(a.turnedAt, a.since+longest)) >= turnPatience
}
