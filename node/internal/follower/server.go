//go:build ros

package follower

import (
	"fmt"
	"path"
	"strings"
	"time"

	"go.uber.org/zap"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/nav2check"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
	"github.com/tokenfleet/tokenfleet/node/internal/robotconfig"
)

const (
	// The server's parameters are read every second of real time until it has answered, and then this many times less often.
	readsSkipped = 10
	// missesAllowed is how often in a row the action may be found without the server's node, as discovery takes time.
	missesAllowed = 5
)

type (
	clearRequest  struct{}
	clearResponse struct{}
)

func (clearRequest) ROSType() string  { return "nav2_msgs/srv/ClearEntireCostmap_Request" }
func (clearResponse) ROSType() string { return "nav2_msgs/srv/ClearEntireCostmap_Response" }

// server is what the follower needs of controller_server besides its action: its parameters and its costmap.
// Both are optional, so a client that cannot be made, as under narrow SROS2 permissions, is only a warning.
type server struct {
	log           *zap.Logger
	name          string
	mayCutCorners bool
	speed         float64 // the controller's own, or 0 until that is known
	controller    string

	clear       *rcl.Client[clearRequest, clearResponse]
	forgetClear func()
}

func newServer(n *rcl.Node, s *settings, action string, actionIsThere func() bool, a *alerts, lanes bool) *server {
	v := &server{log: n.Logger(), mayCutCorners: true, forgetClear: func() {}}
	name := robotconfig.Expand(s.Server, s.Name)
	if !strings.HasPrefix(name, "/") {
		name = path.Join(path.Dir(action), name)
	}
	if v.name = name; s.ClearCostmap {
		var err error
		if v.clear, err = rcl.NewClient[clearRequest, clearResponse](n, path.Join(path.Dir(name), "local_costmap/clear_entirely_local_costmap")); err != nil {
			v.log.Warn("Nav2's costmap will not be cleared", zap.Error(err))
		}
	}
	parameters, err := rcl.NewRemoteParameters(n, name)
	if err != nil {
		v.log.Warn("Nav2's parameters will not be checked, so the robot stops at every corner; check nav2_server", zap.Error(err))
		return v
	}
	fleet := nav2check.Fleet{
		ControllerID: s.ControllerID, GoalCheckerID: s.GoalCheckerID, ProgressCheckerID: s.ProgressCheckerID,
		Tolerance: s.Tolerance, Speed: s.Speed, Omni: s.Drive(s.CellSize).Omni, SimTime: n.SimTime(), Lanes: lanes,
	}
	wait, misses := 0, 0
	read := func() {
		if wait--; wait > 0 {
			return
		}
		if misses++; parameters.Ready() || !actionIsThere() {
			misses = 0
		} else if misses > missesAllowed {
			a.set(nav2check.CodeSetting, model.Alert{
				Message: fmt.Sprintf("%s has a server, but there is no node %s, so Nav2's parameters are not checked", action, name),
				Remedy:  "set nav2_server to the name of that server's node",
			})
		}
		parameters.Read(func(values map[string]any) {
			review := nav2check.Check(values, fleet)
			if a.set(nav2check.CodeSetting, review.Problems...); review.Controller != "" { // or it is not configured yet
				wait = readsSkipped
				v.take(review, s.StopAtCorners)
			}
		})
	}
	n.WallTimer(time.Second, read)
	return v
}

func (v *server) take(review nav2check.Review, stopAtCorners bool) {
	if review.Controller != v.controller || review.MayCutCorners != v.mayCutCorners {
		v.log.Info("read Nav2's parameters", zap.String("controller", review.Controller), zap.Bool("stops_at_corners", stopAtCorners || review.MayCutCorners))
	}
	v.controller, v.mayCutCorners, v.speed = review.Controller, review.MayCutCorners, review.Speed
}

// clearCostmap has the server forget the obstacles that it has seen. The next scan brings back those that are real.
func (v *server) clearCostmap() {
	if v.clear == nil || !v.clear.Ready() {
		return
	}
	v.forgetClear()
	if forget, err := v.clear.Call(&clearRequest{}, func(*clearResponse) { v.log.Info("cleared Nav2's local costmap") }); err == nil {
		v.forgetClear = forget
	}
}
