//go:build ros

package follower

import (
	"context"
	"fmt"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/robot/drive"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
	"github.com/tokenfleet/tokenfleet/node/internal/robotconfig"
)

const (
	// cancelWait bounds, in real time, how long the exit waits for Nav2 to stop.
	cancelWait = 2 * time.Second
	// failuresPerClearing is how many goals fail in a row before the costmap is cleared.
	// Nothing else clears it, because no behaviour tree runs.
	failuresPerClearing = 2
	// recovered is how far, in metres, a robot drives before its failures are forgotten.
	recovered = 0.25
)

// nav2 connects a Guide to Nav2's controller server.
type nav2 struct {
	node     *rcl.Node
	settings *settings
	name     string
	guide    *drive.Guide
	action   *action
	server   *server
	limiter  *limiter // nil unless the site has lanes
	alerts   *alerts

	pose     plane.Pose
	failures int        // in a row
	failedAt plane.Pose // where the last one was
}

func newNav2(n *rcl.Node, s *settings, p *place) (*nav2, error) {
	v := &nav2{node: n, settings: s, name: robotconfig.Expand(s.Action, s.Name), alerts: newAlerts(n, s.Name)}
	v.guide = drive.NewGuide(s.Drive(p.cellSize), v)
	var err error
	if v.action, err = newAction(n, v.name, v.ended); err != nil {
		return nil, fmt.Errorf("output is nav2, which needs nav2_msgs: %w", err)
	}
	v.server = newServer(n, s, v.name, v.action.ready, v.alerts, p.atlas.HasLanes())
	if p.atlas.HasLanes() {
		if v.limiter, err = newLimiter(n, v.server.name); err != nil {
			return nil, fmt.Errorf("the site has lanes, whose speed limits cannot be sent to Nav2: %w", err)
		}
	}
	return v, nil
}

func (v *nav2) setPlan(p model.Plan) bool {
	taken := v.guide.SetPlan(p)
	v.action.cancel(v.withdrawn)
	return taken
}

// withdrawn reports whether a goal leads to a waypoint that the newest plan does not release.
func (v *nav2) withdrawn(g *goal) bool { return !v.guide.Releases(g.end) }

func (v *nav2) obeys() bool { return v.action.only(func(g *goal) bool { return !v.withdrawn(g) }) }

func (v *nav2) follow(pose plane.Pose, b beat) drive.State {
	if v.pose = pose; b.gap {
		v.guide.Gap()
	}
	v.action.cancel(v.withdrawn)
	v.guide.RoundCorners(!v.settings.StopAtCorners && !v.server.mayCutCorners)
	hadCut := v.guide.CutTooFar()
	state := v.guide.Step(pose, b.dt)
	v.limiter.set(v.guide.SpeedLimit(), v.server.speed)
	if v.guide.CutTooFar() && !hadCut {
		v.node.Logger().Warn("the robot left its line at a corner, so it stops at every corner from now on; " +
			"shorten the controller's lookahead, raise tolerance, or set stop_at_corners")
	}
	if v.guide.EndsShort() {
		v.alerts.set(codeEndsShort, model.Alert{
			Message: v.name + ": Nav2 calls a goal reached while the robot is not at its waypoint",
			Remedy:  "set the goal checker's xy_goal_tolerance to 0.05 or less, and check that Nav2 and the follower use the same transforms",
		})
	} else {
		v.alerts.set(codeEndsShort)
	}
	if v.failures > 0 && (state == drive.Arrived || plane.Distance(pose, v.failedAt) > recovered) {
		v.failures = 0
		v.alerts.set(codeGaveUp)
	}
	return state
}

// Send hands a way to Nav2.
func (v *nav2) Send(way drive.Way) bool {
	if !v.action.ready() {
		v.alerts.set(codeNoServer, model.Alert{
			Severe: true, Message: v.name + ": no server is there", Remedy: "start Nav2's controller_server, or check nav2_action",
		})
		return false
	}
	if v.alerts.set(codeNoServer); v.action.asking() {
		return false
	}
	s := v.settings
	request := followPath{msg.Path{Header: msg.Header{Stamp: msg.TimeOf(v.node.Now()), FrameID: s.MapFrame}}, s.ControllerID, s.GoalCheckerID, s.ProgressCheckerID}
	for _, p := range way.Densify(s.Spacing) {
		// With a stamp, Nav2 would fix the goal in the odometry's frame, and ignore the localiser's later corrections.
		request.Path.Poses = append(request.Path.Poses, msg.PoseStamped{Header: msg.Header{FrameID: s.MapFrame}, Pose: msg.PoseOf(p.X, p.Y, p.Yaw)})
	}
	if err := v.action.send(request, way.End); err != nil {
		v.gaveUp(&failure{"the goal could not be sent: " + err.Error(), "check that controller_server is running", other})
		return false
	}
	return true
}

// Running reports whether the newest goal is under way, or may be about to be.
func (v *nav2) Running() bool { return v.action.running() || v.action.asking() }

// Cancel cancels the follower's own goals.
func (v *nav2) Cancel() { v.action.cancel(func(*goal) bool { return true }) }

func (v *nav2) ended(f *failure) {
	if v.guide.Ended(f == nil); f != nil {
		v.gaveUp(f)
	}
}

func (v *nav2) gaveUp(f *failure) {
	v.failures, v.failedAt = v.failures+1, v.pose
	if f.cause == noTransform && v.failures == 1 {
		v.node.Logger().Info(v.name + ": Nav2 lacked a transform; the follower tries again")
		return
	}
	v.alerts.set(codeGaveUp, model.Alert{Message: v.name + ": " + f.what + "; the follower tries again", Remedy: f.remedy})
	if f.cause == obstacle && v.failures%failuresPerClearing == 0 {
		v.server.clearCostmap()
	}
}

func (v *nav2) halt() { v.guide.Halt() }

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
		return
	}
	v.limiter.lift()
}
