//go:build ros

package follower

import (
	"crypto/rand"
	"slices"
	"time"

	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
)

// The services that make up the action nav2_msgs/FollowPath, with the fields that the follower uses.
type (
	goalID     struct{ UUID [16]uint8 }
	followPath struct {
		Path                                           msg.Path
		ControllerID, GoalCheckerID, ProgressCheckerID string
	}
	goalRequest struct {
		GoalID goalID
		Goal   followPath
	}
	goalResponse   struct{ Accepted bool }
	resultRequest  struct{ GoalID goalID }
	resultResponse struct {
		Status int8
		Result struct {
			ErrorCode uint16 `ros:",optional"`
			ErrorMsg  string `ros:",optional"`
		}
	}
	cancelRequest  struct{ GoalInfo struct{ GoalID goalID } }
	cancelResponse struct {
		ReturnCode     int8
		GoalsCanceling []struct{ GoalID goalID }
	}
	goalStatus struct {
		GoalInfo struct{ GoalID goalID }
		Status   int8
	}
	goalStatuses struct{ StatusList []goalStatus }
)

func (goalRequest) ROSType() string    { return "nav2_msgs/action/FollowPath_SendGoal_Request" }
func (goalResponse) ROSType() string   { return "nav2_msgs/action/FollowPath_SendGoal_Response" }
func (resultRequest) ROSType() string  { return "nav2_msgs/action/FollowPath_GetResult_Request" }
func (resultResponse) ROSType() string { return "nav2_msgs/action/FollowPath_GetResult_Response" }
func (cancelRequest) ROSType() string  { return "action_msgs/srv/CancelGoal_Request" }
func (cancelResponse) ROSType() string { return "action_msgs/srv/CancelGoal_Response" }
func (goalStatuses) ROSType() string   { return "action_msgs/msg/GoalStatusArray" }

const (
	statusSucceeded = 4 // of action_msgs/GoalStatus, in which the lower ones have not ended
	cancelRejected  = 1 // of action_msgs/CancelGoal, whose higher codes say that there is no such goal to cancel

	// In real time.
	answerTimeout = 2 * time.Second
	cancelPeriod  = 250 * time.Millisecond
	// discoveryTime is how long a server that has goals takes at most to say so to a new client.
	discoveryTime = 3 * time.Second

	maxGoals = 8 // remembered while a server does not answer
)

// action is a client of FollowPath that never loses sight of a goal that may be moving the robot.
type action struct {
	goals   *rcl.Client[goalRequest, goalResponse]
	results *rcl.Client[resultRequest, resultResponse]
	cancels *rcl.Client[cancelRequest, cancelResponse]
	// live has the goals that may be running, oldest first.
	live []*goal
	// ended is told how the newest goal ended, with nil for success, unless it was being cancelled.
	ended func(*failure)

	// statuses is what the server last said of its goals, an earlier follower's included. It is nil until it has spoken.
	statuses *goalStatuses
	began    time.Time
}

type goal struct {
	id              goalID
	end             uint64 // the index of the waypoint that it leads to
	sent, cancelled time.Time
	accepted        bool
	// The calls that are out, to be forgotten with the goal: a server that has died answers none.
	forgetCall, forgetCancel func()
}

func newAction(n *rcl.Node, name string, ended func(*failure)) (*action, error) {
	a := &action{ended: ended, began: time.Now()}
	var err error
	if a.goals, err = rcl.NewClient[goalRequest, goalResponse](n, name+"/_action/send_goal"); err != nil {
		return nil, err
	}
	if a.results, err = rcl.NewClient[resultRequest, resultResponse](n, name+"/_action/get_result"); err != nil {
		return nil, err
	}
	if a.cancels, err = rcl.NewClient[cancelRequest, cancelResponse](n, name+"/_action/cancel_goal"); err != nil {
		return nil, err
	}
	_, err = rcl.Subscribe(n, name+"/_action/status", rcl.Latched(1), func(m *goalStatuses) { a.statuses = m })
	return a, err
}

func (a *action) ready() bool { return a.goals.Ready() && a.results.Ready() && a.cancels.Ready() }

func (a *action) newest() *goal {
	if len(a.live) == 0 {
		return nil
	}
	return a.live[len(a.live)-1]
}

// asking reports whether the answer to the newest goal is still to be waited for.
func (a *action) asking() bool {
	g := a.newest()
	return g != nil && !g.accepted && time.Since(g.sent) < answerTimeout
}

// running reports whether the newest goal was accepted, and has neither ended nor been cancelled.
func (a *action) running() bool {
	g := a.newest()
	return g != nil && g.accepted && g.cancelled.IsZero()
}

// only reports whether every goal that may be moving the robot is this client's, and passes a test.
func (a *action) only(good func(*goal) bool) bool {
	if slices.ContainsFunc(a.live, func(g *goal) bool { return !good(g) }) {
		return false
	}
	if a.statuses == nil {
		return time.Since(a.began) > discoveryTime
	}
	return !slices.ContainsFunc(a.statuses.StatusList, func(s goalStatus) bool {
		return s.Status < statusSucceeded && !slices.ContainsFunc(a.live, func(g *goal) bool { return g.id == s.GoalInfo.GoalID })
	})
}

// send replaces the running goal, if any, without stopping the robot.
func (a *action) send(path followPath, end uint64) error {
	g := &goal{end: end, sent: time.Now(), forgetCancel: func() {}}
	_, _ = rand.Read(g.id.UUID[:]) // it never fails
	var err error
	if g.forgetCall, err = a.goals.Call(&goalRequest{g.id, path}, func(r *goalResponse) { a.answered(g, r.Accepted) }); err != nil {
		return err
	}
	if a.live = append(a.live, g); len(a.live) > maxGoals {
		a.drop(a.live[1]) // the oldest is the one that may be running
	}
	return nil
}

func (a *action) answered(g *goal, accepted bool) {
	if !accepted {
		a.end(g, &failure{"the goal was rejected", "check that controller_server is active, and controller_id", other})
		return
	}
	g.accepted = true
	for a.live[0] != g {
		a.drop(a.live[0]) // Nav2 aborts a goal that is replaced, which is no failure
	}
	forget, err := a.results.Call(&resultRequest{g.id}, func(r *resultResponse) {
		var f *failure
		if r.Status != statusSucceeded {
			f = nav2Failure(r.Result.ErrorCode, r.Result.ErrorMsg)
		}
		a.end(g, f)
	})
	if err == nil { // otherwise the goal is sent again when the robot is seen to stand
		g.forgetCall = forget
	}
}

func (a *action) end(g *goal, f *failure) {
	matters := g == a.newest() && g.cancelled.IsZero()
	if a.drop(g); matters {
		a.ended(f)
	}
}

func (a *action) drop(g *goal) {
	g.forgetCall()
	g.forgetCancel()
	a.live = slices.DeleteFunc(a.live, func(other *goal) bool { return other == g })
}

// cancel asks for the chosen live goals to be cancelled. Call it until none is left: a request may
// be lost, or overtake its goal. Other clients' goals are left alone, so a robot can be sent home by hand.
func (a *action) cancel(chosen func(*goal) bool) {
	for _, g := range a.live {
		if !chosen(g) || time.Since(g.cancelled) < cancelPeriod {
			continue
		}
		g.cancelled = time.Now()
		g.forgetCancel()
		known := g.accepted || time.Since(g.sent) > answerTimeout
		var request cancelRequest
		request.GoalInfo.GoalID = g.id
		forget, err := a.cancels.Call(&request, func(r *cancelResponse) {
			// rclpy refuses with the code for success, and an empty list.
			if known && (len(r.GoalsCanceling) > 0 || r.ReturnCode > cancelRejected) {
				a.drop(g)
			}
		})
		if err == nil {
			g.forgetCancel = forget
		}
	}
}
