package drive_test

import (
	"math"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/robot/body"
	"github.com/tokenfleet/tokenfleet/internal/robot/drive"
	"github.com/tokenfleet/tokenfleet/model"
)

const tick = 50 * time.Millisecond

func defaults() drive.Config { return drive.ConfigFor(model.Defaults(), 1) }

// way returns the waypoints of moves such as "EENW", in cells of 1 m from the origin.
func way(moves string) []model.Waypoint {
	points := []model.Waypoint{{Index: 100}}
	for _, move := range moves {
		next := points[len(points)-1]
		step := map[rune][2]float64{'E': {1, 0}, 'N': {0, 1}, 'W': {-1, 0}, 'S': {0, -1}}[move]
		next.Index, next.X, next.Y = next.Index+1, next.X+step[0], next.Y+step[1]
		points = append(points, next)
	}
	return points
}

func whole(version uint64, points []model.Waypoint) model.Plan {
	return model.Plan{Version: version, Waypoints: points, Released: len(points)}
}

// rig is a follower on a simulated base, and a record of how it drove.
type rig struct {
	*drive.Follower
	base    *body.Body
	period  time.Duration
	late    int // steps by which the pose reaches the follower late
	seen    []plane.Pose
	says    func(plane.Pose) plane.Pose // falsifies the pose, if it is set
	elapsed time.Duration
	command drive.Velocity
}

func newRig(c drive.Config, b body.Config, at plane.Pose, seed uint64) *rig {
	return &rig{Follower: drive.New(c), base: body.New(b, at, seed), period: tick}
}

func soundRig(at plane.Pose) *rig { return newRig(defaults(), body.ConfigFor(defaults()), at, 1) }

func (r *rig) step() {
	r.seen = append(r.seen, r.base.Measure())
	r.seen = r.seen[max(0, len(r.seen)-1-r.late):]
	pose := r.seen[0]
	if r.says != nil {
		pose = r.says(pose)
	}
	r.command = r.Step(pose, r.period)
	r.base.Command(r.command)
	r.base.Step(r.period)
	r.elapsed += r.period
}

func (r *rig) run(d time.Duration) {
	for end := r.elapsed + d; r.elapsed < end; {
		r.step()
	}
}

// travel plays the coordinator: it keeps lookahead cells released beyond the last one reached, short of
// any that the robot is still on. It returns the robot's largest distance from the released line, and whether it got to the end.
func (r *rig) travel(points []model.Waypoint, lookahead int, each func(reached int)) (worst float64, done bool) {
	limit := r.elapsed + time.Duration(len(points))*time.Minute
	reached, version := 0, uint64(1)
	for ; r.elapsed < limit; version++ {
		released := distinct(points[reached:min(len(points), reached+lookahead+1)])
		r.SetPlan(model.Plan{Version: version, Waypoints: points[reached:], Released: released})
		r.step()
		at := r.base.Pose()
		worst = max(worst, offLine(at, points[max(0, reached-1):reached+released]))
		if released > 1 && plane.Distance(at, points[reached+1].Pose) <= defaults().Tolerance {
			reached++
		}
		if each != nil {
			each(reached)
		}
		if reached == len(points)-1 && r.State() == drive.Arrived {
			return worst, true
		}
	}
	return worst, false
}

func distinct(points []model.Waypoint) int {
	for i, p := range points {
		for _, before := range points[:i] {
			if before.Pose == p.Pose {
				return i
			}
		}
	}
	return len(points)
}

// offLine measures against legs that run along the axes, and shares nothing with the follower's geometry.
func offLine(p plane.Pose, points []model.Waypoint) float64 {
	nearest := math.Inf(1)
	for i, b := range points {
		a := points[max(0, i-1)]
		dx := max(min(a.X, b.X)-p.X, p.X-max(a.X, b.X), 0)
		dy := max(min(a.Y, b.Y)-p.Y, p.Y-max(a.Y, b.Y), 0)
		nearest = min(nearest, math.Hypot(dx, dy))
	}
	return nearest
}
