package referee

import (
	"math"
	"slices"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
)

// line is where one robot may drive. It shares no code with the follower or the coordinator, which it checks.
type line struct {
	coming []*msg.Plan // those that are newer than the last pose
	// points are the released waypoints, and the way to them: a waypoint counts as reached a little early.
	points []msg.Waypoint
}

func (l *line) hear(p *msg.Plan) { l.coming = append(l.coming, p) }

// take keeps the old line after a withdrawn plan, since a robot that has strayed is still measured against that.
func (l *line) take(p *msg.Plan) {
	released := p.Waypoints[:min(int(p.Released), len(p.Waypoints))]
	if len(released) == 0 {
		return
	}
	const early = 0.5 // metres, which may be several short lanes
	end := 1 + slices.IndexFunc(l.points, func(w msg.Waypoint) bool { return w.Index+1 == released[0].Index })
	start := max(0, end-1)
	for start > 0 && math.Hypot(l.points[start].X-released[0].X, l.points[start].Y-released[0].Y) < early {
		start--
	}
	l.points = append(l.points[start:end], released...)
}

// distance returns how far a pose is from the line of its time, or 0 before the first plan. Times must not go back.
func (l *line) distance(at time.Duration, pose plane.Pose) float64 {
	for ; len(l.coming) > 0 && l.coming[0].Header.Stamp.Duration() <= at; l.coming = l.coming[1:] {
		l.take(l.coming[0])
	}
	if len(l.points) == 0 {
		return 0
	}
	nearest, from := math.Inf(1), l.points[0]
	for _, to := range l.points {
		nearest = min(nearest, plane.OffLine(pose, plane.Pose{X: from.X, Y: from.Y}, plane.Pose{X: to.X, Y: to.Y}))
		from = to
	}
	return nearest
}
