package tracking

import (
	"math"
	"time"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/layout"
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

// arrival is how near the robot has come to the waypoint that it last reached.
type arrival struct {
	measured bool
	cell     planning.Cell
	closest  float64
	closerAt time.Duration
}

// closeIn takes a trusted pose on the line.
func (t *Tracker) closeIn(line *layout.Line) {
	a, cell := &t.arrival, line.Path[0].Cell
	if !a.measured || a.cell != cell {
		*a = arrival{measured: true, cell: cell, closest: math.Inf(1)}
	}
	if distance := plane.Distance(t.pose, t.layout.Centre(cell)); distance < a.closest-nearer {
		a.closest, a.closerAt = distance, t.clock.Elapsed()
	}
}

// Arrived reports whether the robot has come as near as it will to the waypoint that it last reached.
func (t *Tracker) Arrived() bool {
	a, patience := &t.arrival, nearPatience
	if a.closest > odometry.WorstPrecision {
		patience = farawayPatience
	}
	return t.clock.Motion.Lockstep || a.measured && (a.closest <= odometry.Precision || t.heardAt-a.closerAt >= patience)
}
