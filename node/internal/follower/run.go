//go:build ros

package follower

import (
	"context"
	"fmt"
	"time"

	"go.uber.org/zap"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/robot/drive"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/localize"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/params"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
	"github.com/tokenfleet/tokenfleet/node/internal/robotconfig"
)

const (
	watchPeriod = 50 * time.Millisecond
	// In real time. Simulated time may stop while a base does not, so this long without odometry is stale on any clock.
	clockBackstop = 3 * time.Second
	// In real time. Waiting for odometry and a plan is no news until discovery has had its time.
	startGrace = 5 * time.Second
)

// output is what moves the robot.
type output interface {
	setPlan(model.Plan) bool
	// obeys reports whether nothing but the newest plan can still move the robot, or may have moved it unseen.
	obeys() bool
	// follow takes a pose in the map frame.
	follow(pose plane.Pose, b beat) drive.State
	// halt stops the robot, and is called again and again for as long as it must stand.
	halt()
	// finish stops the robot before the process exits, and waits a little to see it done.
	finish()
}

// follower is the node's state.
type follower struct {
	node      *rcl.Node
	settings  settings
	place     place
	localizer *localize.Listener
	output    output
	pace      pace

	odometry, plans *rcl.Subscription
	version         uint64 // of the newest plan heard
	taken           uint64 // and of the newest that the output has taken
	acknowledge     func(version uint64)
	suspected       map[model.Code]bool // what has been logged of the odometry
	lostLane        bool                // it has been logged that the site lacks a lane
	began, heard    time.Time           // in real time: the node's start, and the last odometry
	stopped         string              // why the robot is held, as last logged; empty if it is not
}

// Run drives the robot until ctx ends, and then stops it.
func Run(ctx context.Context, n *rcl.Node) error {
	f := &follower{node: n, settings: defaults(), began: time.Now(), suspected: map[model.Code]bool{}}
	if err := params.Configure(n, table(), &f.settings); err != nil {
		return err
	}
	if err := f.start(); err != nil {
		return err
	}
	defer f.finish()
	n.Logger().Info("following", zap.String("plans", f.plans.Topic()), zap.String("output", f.settings.Output))
	return n.Spin(ctx)
}

func (f *follower) start() error {
	s := &f.settings
	var err error
	if f.place, err = s.place(f.node.Given); err != nil {
		return err
	}
	for _, difference := range f.place.differences {
		f.node.Logger().Warn(difference + "; the coordinator plans with the kind's, so leave this parameter out for this robot")
	}
	f.localizer, f.pace = localize.Listen(f.node, &s.Node), pace{timeout: s.OdomTimeout, simulated: f.node.SimTime()}
	if err := f.localizer.Add(s.Name, f.place.start); err != nil {
		return err
	}
	if s.Output == toNav2 {
		f.output, err = newNav2(f.node, s, &f.place)
	} else {
		f.output, err = newWheels(f.node, s, f.place.cellSize)
	}
	if err != nil {
		return err
	}
	names := s.Names(s.Name)
	if f.plans, err = rcl.Subscribe(f.node, names.PlanTopic, rcl.Latched(1), f.onPlan); err != nil {
		return err
	}
	f.acknowledge = robotconfig.Acknowledger(f.node, names, f.plans.Topic())
	f.node.WallTimer(watchPeriod, f.watch)
	if f.node.SimTime() {
		f.node.Timer(watchPeriod, f.watch) // it may run faster than real time
	}
	if f.odometry, err = rcl.Subscribe(f.node, names.OdomTopic, rcl.BestEffort(1), f.onOdometry); err != nil {
		return err
	}
	f.localizer.CountPublishers(s.Name, f.odometry.Publishers)
	return nil
}

func (f *follower) now() time.Duration { return msg.TimeOf(f.node.Now()).Duration() }

func (f *follower) onPlan(p *msg.Plan) {
	isNew := p.Version > f.version
	f.version = max(f.version, p.Version)
	frame := p.Header.FrameID
	if frame != "" && !localize.SameFrame(frame, f.settings.MapFrame) {
		if isNew {
			f.node.Logger().Warn(fmt.Sprintf("ignoring a plan in frame %q; set map_frame, now %q, to the coordinator's, "+
				"or on a site with levels give the follower the coordinator's site", frame, f.settings.MapFrame))
		}
		return
	}
	plan := p.Plan()
	if !f.place.atlas.Complete(&plan, f.place.robot, frame) && !f.lostLane {
		f.lostLane = true
		f.node.Logger().Warn(fmt.Sprintf("a plan leads over a lane that %s lacks, so its speed limit is not known; "+
			"give the follower the coordinator's site, and restart it", f.settings.Site))
	}
	if f.output.setPlan(plan) {
		f.taken = p.Version
		f.confirm()
	} else if isNew {
		f.node.Logger().Warn("ignoring a plan with a waypoint that is not a number or out of order")
	}
}

// confirm acknowledges the newest plan, once no older one can move the robot.
func (f *follower) confirm() {
	if f.output.obeys() {
		f.acknowledge(f.taken)
	}
}

func (f *follower) onOdometry(m *msg.Odometry) {
	b, fresh := f.pace.next(m.Header.Stamp.Duration(), f.now(), msg.TimeOf(time.Now()).Duration())
	// The localiser sees every message: a second publisher's may be no news by their stamps.
	pose, problem := f.localizer.Odometry(f.settings.Name, m)
	if !fresh {
		return
	}
	f.heard = time.Now()
	switch {
	case f.node.Now().IsZero():
		f.halt("use_sim_time is set, and nothing has published /clock")
	case problem != nil:
		f.halt(problem.Message + "; " + problem.Remedy)
	case b.late > f.pace.timeout:
		f.halt(fmt.Sprintf("odometry is stale: the stamps on %s have fallen over %v behind their arrival, as when messages queue up; "+
			"check the link and the load, and keep the publisher's queue short; if a clock was set instead, restart the follower",
			f.odometry.Topic(), f.pace.timeout))
	default:
		f.explain(f.output.follow(pose, b))
	}
}

// explain logs why the output holds the robot, if it does.
func (f *follower) explain(state drive.State) {
	switch state {
	case drive.NoPlan:
		f.say(fmt.Sprintf("no plan has arrived on %s; check that the coordinator runs, and hears this robot", f.plans.Topic()))
	case drive.OffPath:
		f.say("the robot is off its path; it waits for the coordinator to tell it where to rejoin")
		f.suspect(f.localizer.Suspects)
	case drive.Jumped:
		f.say(fmt.Sprintf("the pose from %s jumped further than the robot can have driven; "+
			"it waits until the pose returns or the coordinator accepts it; check the localisation, and restart the follower if the pose is right", f.odometry.Topic()))
		f.suspect(f.localizer.Suspects)
	case drive.Blocked:
		f.say(fmt.Sprintf("the pose from %s does not answer the commands, so the robot is blocked, or its odometry is frozen, "+
			"or its motors ignore them; it goes on when it is seen to move; check the way, the encoders and cmd_vel_topic", f.odometry.Topic()))
	default:
		f.say("")
		f.suspect(f.localizer.Late)
	}
}

// suspect logs, once each, what may be wrong with the odometry.
func (f *follower) suspect(list func(robot string, lag time.Duration) []model.Alert) {
	for _, a := range list(f.settings.Name, f.settings.Lag) {
		if !f.suspected[a.Code] {
			f.suspected[a.Code] = true
			f.node.Logger().Warn(a.Message + "; " + a.Remedy)
		}
	}
}

func (f *follower) watch() {
	f.confirm()
	if f.pace.stale(f.now()) || time.Since(f.heard) > max(clockBackstop, f.pace.timeout) {
		f.halt(fmt.Sprintf("odometry is stale: nothing new has arrived on %s for over %v", f.odometry.Topic(), f.pace.timeout))
	}
}

func (f *follower) halt(why string) {
	f.output.halt()
	f.say(why)
}

// say logs why the robot is held, or with "" that it no longer is, when that changes.
func (f *follower) say(why string) {
	switch {
	case why == "":
		if f.began = (time.Time{}); f.stopped != "" {
			f.node.Logger().Info("following the plan again")
		}
	case why == f.stopped || time.Since(f.began) < startGrace:
		return
	default:
		f.node.Logger().Warn("stopped: " + why)
	}
	f.stopped = why
}

func (f *follower) finish() {
	_ = f.odometry.Close() // so that nothing starts the robot again
	f.output.finish()
}
