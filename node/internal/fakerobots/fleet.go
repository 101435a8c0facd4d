//go:build ros

package fakerobots

import (
	"context"
	"fmt"
	"io"
	"math"
	"os"
	"time"

	"go.uber.org/zap"

	"github.com/tokenfleet/tokenfleet/config"
	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/internal/sites/walls"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/node/internal/contact"
	"github.com/tokenfleet/tokenfleet/node/internal/params"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
	"github.com/tokenfleet/tokenfleet/node/internal/robotconfig"
	"github.com/tokenfleet/tokenfleet/planning"
)

const (
	maxStep = 50 * time.Millisecond
	// Robots take turns to report, this many at a time, as a real fleet's messages do not all come at once either.
	groupSize = 50
	maxGroups = 10
)

// fleet is the node's state.
type fleet struct {
	node     *rcl.Node
	settings settings
	robots   []*robot
	atlas    *robotconfig.Atlas
	tf       map[string]*tfTopic
	referee  *contact.Watch
	poses    []plane.Pose
	clock    clock

	dt     time.Duration
	groups int // steps between a robot's odometry messages
	steps  int
	now    time.Duration
	lost   time.Duration // that passed on another's clock without being simulated
}

// Run simulates the robots until ctx ends, and prints a summary. It fails if any touched another or an obstacle.
func Run(ctx context.Context, n *rcl.Node) error {
	f := &fleet{node: n, settings: defaults(), tf: map[string]*tfTopic{}}
	if err := params.Configure(n, table(), &f.settings); err != nil {
		return err
	}
	if err := f.start(); err != nil {
		return err
	}
	n.Logger().Info("simulating", zap.Int("robots", len(f.robots)), zap.String("drive", f.settings.DrivenBy))
	began := time.Now()
	if err := n.Spin(ctx); err != nil {
		return err
	}
	f.summarize(os.Stdout, time.Since(began))
	if f.referee.Contacts() > 0 {
		return fmt.Errorf("the run failed: robots made contact %d times", f.referee.Contacts())
	}
	return nil
}

func (f *fleet) start() error {
	s := &f.settings
	if s.Localization == config.StartPose && !f.node.Given("drift") {
		s.Drift = 0 // nothing would correct it
	}
	scenario, err := robotconfig.LoadSite(&s.Node, f.node.Given)
	if err != nil {
		return err
	}
	site := scenario.Site
	places, err := s.chosen(site)
	if err != nil {
		return err
	}
	if f.atlas, err = robotconfig.NewAtlas(site); err != nil {
		return err
	}
	var listed []planning.Robot
	for _, place := range places {
		listed = append(listed, site.Robots[place])
		if err := f.addRobot(site, place); err != nil {
			return err
		}
	}
	f.referee, f.poses = contact.NewWatch(site, f.mappedWalls(scenario), contact.Robots(site, listed, s.Settings)), make([]plane.Pose, len(listed))
	period := time.Duration(float64(time.Second) / s.OdomRate)
	f.groups = max(int((period+maxStep-1)/maxStep), min(len(listed)/groupSize, maxGroups))
	f.dt = period / time.Duration(f.groups)
	if s.ClockRate > 0 {
		return f.leadClock()
	}
	f.node.Timer(f.dt, f.followClock)
	return nil
}

// mappedWalls returns the walls round a site's lanes, if it has a source map to tell them.
func (f *fleet) mappedWalls(scenario *maps.Scenario) *walls.Walls {
	if scenario.Site.Grid != nil || scenario.Source == "" || len(lanegraph.Levels(scenario.Site.Nodes)) > 1 {
		return nil
	}
	around, err := walls.Of(scenario)
	if err != nil {
		f.node.Logger().Warn("contact with walls is not counted", zap.Error(err))
	}
	if err != nil || !around.Mapped {
		return nil
	}
	return around
}

// move simulates one step.
func (f *fleet) move() {
	f.steps++
	for i, r := range f.robots {
		r.step(f.dt)
		f.poses[i] = r.base.Pose()
	}
	for _, begun := range f.referee.Look(f.poses) {
		f.node.Logger().Error("contact: " + begun)
	}
}

// report publishes for the robots whose turn came in the given steps: the transforms first, so that they are there for the odometry.
func (f *fleet) report(first, last int) {
	each := func(do func(*robot)) {
		for step := max(first, last-f.groups+1); step <= last; step++ {
			for i := step % f.groups; i < len(f.robots); i += f.groups {
				do(f.robots[i])
			}
		}
	}
	if len(f.tf) > 0 {
		each(func(r *robot) { r.gatherTransforms(f.now) })
		each(func(r *robot) { f.check(r.tf.flush()) })
	}
	each(func(r *robot) { f.check(r.publishOdometry(f.now)) })
}

func (f *fleet) check(err error) {
	if err != nil {
		f.node.Logger().Warn("could not publish", zap.Error(err))
	}
}

func (f *fleet) summarize(w io.Writer, took time.Duration) {
	var stalls, slowdowns int
	for _, r := range f.robots {
		a, b := r.base.Mishaps()
		stalls, slowdowns = stalls+a, slowdowns+b
	}
	closest := "none"
	if d := f.referee.Closest; !math.IsInf(d, 0) {
		closest = fmt.Sprintf("%.2f m between centres (contact is under %.2f m)", d, d-f.referee.Gap)
	}
	simulated := (time.Duration(f.steps) * f.dt).Seconds()
	fmt.Fprintf(w, "robots: %d\nsimulated: %.1f s, at %.1f times real time\nstalls: %d\nslow-downs: %d\n"+
		"closest approach: %s\ncontacts: %d\n",
		len(f.robots), simulated, simulated/took.Seconds(), stalls, slowdowns, closest, f.referee.Contacts())
}
