//go:build ros

package follower

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/robot/drive"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
	"github.com/tokenfleet/tokenfleet/node/internal/robotconfig"
)

const (
	// retryAfter is the pause before a goal that did not bring the robot to its end is sent again.
	retryAfter = time.Second
	// standingLimit is how long a robot may stand with a running goal before it is sent again. A
	// server that was killed says nothing of its goals, and stays in the ROS graph after its successor is up.
	standingLimit = 3 * time.Second
	// The least that counts as not standing.
	movedMetres, movedRadians = 0.05, 0.1
	// cancelWait bounds, in real time, how long the exit waits for Nav2 to stop.
	cancelWait = 2 * time.Second
	// complaintPeriod is how often, in real time, a lasting trouble is logged.
	complaintPeriod = 10 * time.Second
)

// nav2 keeps Nav2's controller supplied with the released waypoints.
type nav2 struct {
	node     *rcl.Node
	settings *settings
	name     string
	route    *drive.Route
	jumps    *drive.Jumps
	action   *action

	end      uint64        // the waypoint that the newest goal leads to
	pause    time.Duration // left before that goal may be sent again
	retry    bool          // the newest goal failed, and an older one may still be running
	arrived  bool          // Nav2 says that the newest goal is reached
	stoodAt  plane.Pose
	stoodFor time.Duration

	complaint  string
	complained time.Time
}

func newNav2(n *rcl.Node, s *settings, cellSize float64) (*nav2, error) {
	v := &nav2{node: n, settings: s, name: robotconfig.Expand(s.Action, s.Name), route: drive.NewRoute(s.Tolerance, cellSize)}
	v.jumps = drive.NewJumps(s.Drive(cellSize))
	var err error
	if v.action, err = newAction(n, v.name, v.ended); err != nil {
		return nil, fmt.Errorf("output is nav2, which needs nav2_msgs: %w", err)
	}
	return v, nil
}

func (v *nav2) setPlan(p model.Plan) bool {
	taken := v.route.SetPlan(p)
	v.action.cancel(v.withdrawn)
	return taken
}

// withdrawn reports whether a goal leads to a waypoint that the newest plan does not release.
func (v *nav2) withdrawn(g *goal) bool { return !v.route.Releases(g.end) }

func (v *nav2) obeys() bool { return v.action.only(func(g *goal) bool { return !v.withdrawn(g) }) }

func (v *nav2) follow(pose plane.Pose, b beat) drive.State {
	if !v.route.HasPlan() {
		return drive.NoPlan
	}
	if b.gap {
		v.jumps.Gap()
	}
	if v.jumps.Doubts(v.route, pose, b.dt) {
		v.cancel()
		return drive.Jumped
	}
	v.action.cancel(v.withdrawn)
	way, onPath := v.route.Ahead(pose, v.settings.StopAtCorners)
	if !onPath {
		v.cancel()
		return drive.OffPath
	}
	v.pause, v.stoodFor = v.pause-b.dt, v.stoodFor+b.dt
	if plane.Distance(pose, v.stoodAt) > movedMetres || math.Abs(plane.Wrap(pose.Yaw-v.stoodAt.Yaw)) > movedRadians {
		v.stoodAt, v.stoodFor = pose, 0
	}
	short := plane.Distance(pose, way.Points[len(way.Points)-1])
	if short <= v.settings.Tolerance && len(way.Points) == 2 {
		if way.End != v.end { // a goal that is still running leads somewhere else
			v.cancel()
		}
		return drive.Arrived
	}
	if v.needsGoal(way) {
		if v.arrived && way.End == v.end {
			v.complain(fmt.Sprintf("the goal counts as reached further from its waypoint than tolerance, %v m; "+
				"set the goal checker's xy_goal_tolerance to half of that", v.settings.Tolerance))
		}
		v.send(way)
	}
	return drive.Driving
}

func (v *nav2) needsGoal(way drive.Way) bool {
	switch {
	case v.action.asking():
		return false
	case way.End != v.end:
		return true
	case v.retry || !v.action.running():
		return v.pause <= 0
	}
	return v.stoodFor > standingLimit
}

func (v *nav2) send(way drive.Way) {
	if !v.action.ready() {
		v.complain("no server is there; start Nav2's controller_server, or check nav2_action")
		return
	}
	s := v.settings
	header := msg.Header{Stamp: msg.TimeOf(v.node.Now()), FrameID: s.MapFrame}
	request := followPath{msg.Path{Header: header}, s.ControllerID, s.GoalCheckerID, s.ProgressCheckerID}
	for _, p := range way.Densify(s.Spacing) {
		request.Path.Poses = append(request.Path.Poses, msg.PoseStamped{Header: header, Pose: msg.PoseOf(p.X, p.Y, p.Yaw)})
	}
	v.end, v.pause, v.retry, v.arrived, v.stoodFor = way.End, 0, false, false, 0
	if err := v.action.send(request, way.End); err != nil {
		v.ended(err)
	}
}

func (v *nav2) ended(failure error) {
	v.pause, v.retry, v.arrived = retryAfter, failure != nil, failure == nil
	if failure != nil {
		v.complain(failure.Error() + "; it will be sent again")
	}
}

func (v *nav2) complain(what string) {
	if what != v.complaint || time.Since(v.complained) > complaintPeriod {
		v.complaint, v.complained = what, time.Now()
		v.node.Logger().Warn(v.name + ": " + what)
	}
}

func (v *nav2) cancel() { v.action.cancel(func(*goal) bool { return true }) }

func (v *nav2) halt() {
	v.jumps.Gap()
	v.cancel()
}

func (v *nav2) finish() {
	ctx, stop := context.WithTimeout(context.Background(), cancelWait)
	defer stop()
	v.halt()
	v.node.WallTimer(watchPeriod, func() {
		if v.halt(); len(v.action.live) == 0 {
			stop()
		}
	})
	if err := v.node.Spin(ctx); err != nil || len(v.action.live) > 0 {
		v.node.Logger().Warn(v.name + ": the goal's cancellation was not confirmed; at worst the robot drives to its last released waypoint")
	}
}
