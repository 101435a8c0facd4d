//go:build ros

package referee

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"

	"github.com/tokenfleet/tokenfleet/config"
	"github.com/tokenfleet/tokenfleet/internal/sites/walls"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/params"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
	"github.com/tokenfleet/tokenfleet/node/internal/robotconfig"
)

const (
	depth = 2000 // of each subscription, so that a busy machine costs no message
	// lastWords is how long the node still listens once it is told to end, for the messages that are on their way.
	lastWords = time.Second
)

type settings struct {
	config.Node
	Tasks int
}

func table() config.Table[settings] {
	type S = settings
	return append(robotconfig.Shared(func(s *S) *config.Node { return &s.Node }, "site", "cell_size", "robot_radius", "plan_topic"),
		config.IntSetting("tasks", "the run fails unless this many tasks are done", func(s *S) *int { return &s.Tasks }))
}

// Set gives a parameter a value.
func (s *settings) Set(name string, value any) error {
	return robotconfig.Set(table(), s, &s.Node, name, value)
}

// Validate names every parameter that is out of range.
func (s *settings) Validate() error {
	var p robotconfig.Problems
	p.Require(s.Tasks >= 0, "tasks is %d; it must be 0 or more", s.Tasks)
	return p.Err()
}

type referee struct {
	*shift
	began, ended time.Time // when the first whole moment and the last true pose arrived
}

// Run watches until ctx ends, and prints a summary. It fails after a contact, or if tasks are left.
func Run(ctx context.Context, n *rcl.Node) error {
	s := settings{Node: config.NodeDefaults()}
	if err := params.Configure(n, table(), &s); err != nil {
		return err
	}
	scenario, err := robotconfig.LoadSite(&s.Node, n.Given)
	if err != nil {
		return err
	}
	if len(scenario.Site.Robots) == 0 {
		return fmt.Errorf("%s has no robots to judge", s.Site)
	}
	var around *walls.Walls
	if scenario.Site.Grid == nil {
		if around, err = walls.Of(scenario); err != nil {
			return err
		}
	}
	r := &referee{shift: newShift(scenario.Site, around, s.Settings, func(begun string) { n.Logger().Error("contact: " + begun) })}
	version := gazeboVersion(context.WithoutCancel(ctx)) // a run that ends at once has a version too
	if err := r.connect(n, &s); err != nil {
		return err
	}
	if err := n.Spin(ctx); err != nil {
		return err
	}
	last, stop := context.WithTimeout(context.Background(), lastWords)
	defer stop()
	err = n.Spin(last)
	r.end()
	r.summarize(os.Stdout, version, s.Tasks, max(r.ended.Sub(r.began), time.Millisecond))
	return errors.Join(err, r.verdict(s.Tasks))
}

// gazeboVersion names the version that gz sim starts, which it lists first.
func gazeboVersion(ctx context.Context) string {
	output, err := exec.CommandContext(ctx, "gz", "sim", "--versions").Output()
	if versions := strings.Fields(string(output)); err == nil && len(versions) > 0 {
		return "gz-sim " + versions[0]
	}
	return "unknown, since gz sim --versions fails here"
}

func (r *referee) connect(n *rcl.Node, s *settings) error {
	show, err := showLoads(n, r.robots)
	errs := []error{err}
	note := func(_ *rcl.Subscription, err error) { errs = append(errs, err) }
	for i, name := range r.names {
		note(rcl.Subscribe(n, s.Names(name).PlanTopic, rcl.Latched(depth), r.lines[i].hear))
		note(rcl.Subscribe(n, name+"/true_odom", rcl.Reliable(depth), func(m *msg.Odometry) {
			r.see(i, m.Header.Stamp.Duration(), m.Pose.Pose.Flat())
			if r.ended = time.Now(); r.began.IsZero() && slices.ContainsFunc(r.waiting, r.whole) {
				r.began = r.ended
				n.Logger().Info(fmt.Sprintf("watching %d robots", len(r.names)))
			}
		}))
	}
	note(rcl.Subscribe(n, "fleet/task_status", rcl.Latched(depth), r.visits.hear))
	note(rcl.Subscribe(n, "fleet/delays", rcl.Reliable(depth), func(*msg.Delay) { r.troubles.delays++ }))
	note(rcl.Subscribe(n, "fleet/state", rcl.Latched(depth), func(state *msg.FleetState) {
		r.troubles.see(state)
		show(state)
	}))
	return errors.Join(errs...)
}
