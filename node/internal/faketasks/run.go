//go:build ros

package faketasks

import (
	"context"
	"fmt"
	"os"
	"slices"
	"time"

	"go.uber.org/zap"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/params"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
	"github.com/tokenfleet/tokenfleet/node/internal/robotconfig"
)

// In real time.
const (
	pollPeriod = 20 * time.Millisecond
	// awaitRobots is how long the first order waits for every robot to be heard, so that discovery is not counted as service time.
	awaitRobots = 5 * time.Second
	// awaitCounts is how long the summary waits for a state that is newer than the last delivery.
	awaitCounts = 2 * time.Second
)

// sender is the node's state.
type sender struct {
	*book
	node     *rcl.Node
	settings settings
	tasks    *rcl.Publisher[msg.Task]
	confirm  *rcl.Client[msg.ConfirmRequest, msg.ConfirmResponse]

	met, progressed, finished time.Time // in real time: the first state, the last progress, the last task's end
	last                      time.Time // the node's time at the last poll; zero until the run starts
	elapsed                   time.Duration
}

// Run sends the orders, and prints a summary when all have ended. It fails unless all were delivered.
func Run(ctx context.Context, n *rcl.Node) error {
	s := &sender{node: n, settings: defaults()}
	if err := params.Configure(n, table(), &s.settings); err != nil {
		return err
	}
	scenario, err := robotconfig.LoadSite(&s.settings.Node, n.Given)
	if err != nil {
		return err
	}
	orders, err := s.settings.draw(ctx, scenario)
	if err != nil {
		return err
	}
	s.book, s.progressed = newBook(orders), time.Now()
	if err := s.connect(); err != nil {
		return err
	}
	n.Logger().Info("waiting for the coordinator", zap.Int("tasks", len(orders)), zap.String("id_prefix", s.settings.IDPrefix))
	err = n.Spin(ctx)
	s.summarize(os.Stdout)
	switch {
	case err != nil:
		return err
	case s.ended() < len(orders):
		return fmt.Errorf("interrupted when %d of %d tasks had ended", s.ended(), len(orders))
	}
	return s.verdict()
}

func (s *sender) connect() (err error) {
	if s.tasks, err = rcl.NewPublisher[msg.Task](s.node, "fleet/tasks", rcl.Reliable(4*burst)); err != nil {
		return err
	}
	if s.confirm, err = rcl.NewClient[msg.ConfirmRequest, msg.ConfirmResponse](s.node, "fleet/confirm"); err != nil {
		return err
	}
	if _, err = rcl.Subscribe(s.node, "fleet/task_status", rcl.Latched(10_000), s.onStatus); err != nil {
		return err
	}
	s.node.WallTimer(pollPeriod, s.poll)
	_, err = rcl.Subscribe(s.node, "fleet/state", rcl.Latched(1), s.onState)
	return err
}

func (s *sender) onStatus(status *msg.TaskStatus) {
	if !s.hear(status, time.Now()) {
		return
	}
	s.progressed = time.Now()
	if !status.State.Ended() {
		return
	}
	if total := len(s.orders); s.ended()*10/total > (s.ended()-1)*10/total {
		s.node.Logger().Info(fmt.Sprintf("%d of %d tasks have ended", s.ended(), total))
	}
	if s.ended() == len(s.orders) {
		s.finished = time.Now()
	}
}

func (s *sender) onState(state *msg.FleetState) {
	if s.state == nil {
		s.met, s.progressed = time.Now(), time.Now()
	}
	s.see(state)
	if !s.finished.IsZero() {
		s.node.Stop(nil)
	}
	for _, robot := range state.Robots {
		s.confirmHandling(robot)
	}
}

// confirmHandling plays the part of a station that must confirm. It does so with each state, as a repeat does no harm.
func (s *sender) confirmHandling(robot msg.RobotState) {
	o := s.byID[robot.Task]
	if o == nil || robot.State != model.Handling {
		return
	}
	action := model.Pickup
	if robot.Loaded {
		action = model.Deliver
	}
	if !o.confirm[action] {
		return
	}
	if forget, err := s.confirm.Call(&msg.ConfirmRequest{ID: o.Task.ID, Action: action}, func(*msg.ConfirmResponse) {}); err == nil {
		forget() // the next state tells whether it worked
	}
}

func (s *sender) poll() {
	switch {
	case !s.finished.IsZero():
		if time.Since(s.finished) > awaitCounts {
			s.node.Stop(nil)
		}
	case time.Since(s.progressed) > s.settings.Timeout:
		why := s.stuck()
		if s.node.Now().IsZero() {
			why = "use_sim_time is set, and nothing publishes /clock"
		}
		s.node.Stop(fmt.Errorf("no progress for %v: %s", s.settings.Timeout, why))
	case !s.last.IsZero() || s.ready():
		s.send()
	}
}

func (s *sender) ready() bool {
	if s.state == nil || s.tasks.Subscribers() == 0 || s.node.Now().IsZero() {
		return false
	}
	silent := slices.ContainsFunc(s.state.Robots, func(r msg.RobotState) bool { return r.State == model.Silent })
	return !silent || time.Since(s.met) > min(awaitRobots, s.settings.Timeout/2)
}

func (s *sender) send() {
	now := s.node.Now()
	if !s.last.IsZero() && now.After(s.last) { // a clock that jumps back delays no order
		s.elapsed += now.Sub(s.last)
		if s.ended() == s.sent {
			s.progressed = time.Now() // the fleet is waiting for the next order
		}
	}
	s.last = now
	for _, task := range s.toSend(s.elapsed, time.Now()) {
		if err := s.tasks.Publish((*msg.Task)(&task)); err != nil {
			s.node.Logger().Warn("could not send a task; it will be sent again", zap.Error(err))
		}
	}
}
