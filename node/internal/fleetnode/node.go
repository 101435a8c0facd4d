//go:build ros

// Package fleetnode is the coordinator node: a ROS shell round a service.Service.
// It makes no decision about robots or tasks. All of it runs on the spinning goroutine.
package fleetnode

import (
	"context"
	"errors"
	"path/filepath"
	"strings"
	"time"

	"go.uber.org/zap"

	"github.com/tokenfleet/tokenfleet/config"
	"github.com/tokenfleet/tokenfleet/internal/service"
	"github.com/tokenfleet/tokenfleet/internal/sites/places"
	"github.com/tokenfleet/tokenfleet/internal/web"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
	"github.com/tokenfleet/tokenfleet/planning"
)

const (
	// taskDepth holds a burst of 1,000 tasks with all the changes that follow it at once.
	taskDepth = 4000
	// idleTick is the longest time between ticks when nothing arrives.
	idleTick = 50 * time.Millisecond
	// Inputs are gathered for this long before each tick; for less in simulated time, which may run fast.
	batch, simulatedBatch = 20 * time.Millisecond, 4 * time.Millisecond
)

type node struct {
	ros     *rcl.Node
	log     *zap.Logger
	config  *config.Node
	site    *planning.Site
	places  *places.Index
	frames  []string // of each level
	service *service.Service

	robots   *robots
	presence *presence
	clock    *clockWatch
	source   *sourceCheck
	statuses *rcl.Publisher[msg.TaskStatus]
	delays   *rcl.Publisher[msg.Delay]
}

// Run runs the coordinator until ctx ends.
func Run(ctx context.Context, ros *rcl.Node) (err error) {
	n := &node{ros: ros, log: ros.Logger()}
	var scenario *maps.Scenario
	if n.config, scenario, err = configure(ros); err != nil {
		return err
	}
	n.site, n.source = scenario.Site, checkSource(n.log, scenario)
	n.frames, n.clock = levelFrames(n.site, n.config.MapFrame), watchClock(ros)
	if n.robots, err = newRobots(n); err != nil {
		return err
	}
	if n.presence, err = announce(ros); err != nil {
		return err
	}
	// Nothing is opened, served or published until no other coordinator has been heard.
	if err := n.presence.listen(ctx); err != nil || ctx.Err() != nil {
		return err
	}
	if err := n.open(); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, n.service.Close()) }()
	if n.places, err = n.service.Places(); err != nil {
		return err
	}
	if n.config.Dashboard != config.Off {
		dashboard, err := web.Start(n.service, web.Options{
			Address: n.config.Dashboard, TokenFile: n.config.DashboardTokenFile, Hosts: n.config.DashboardHosts,
			Title: strings.TrimSuffix(filepath.Base(n.config.Site), filepath.Ext(n.config.Site)), Log: n.log,
			ExactStarts: n.config.Localization == config.StartPose,
		})
		if err != nil {
			return err
		}
		defer dashboard.Close()
		n.log.Info("the dashboard is at " + dashboard.URL())
	}
	if err := n.advertise(); err != nil {
		return err
	}
	n.log.Info("ready", zap.String("site", n.config.Site), zap.Int("robots", len(n.robots.links)),
		zap.String("mode", string(n.config.Mode)), zap.String("algorithm", string(n.config.Algorithm)))
	return ros.Spin(ctx)
}

func (n *node) open() (err error) {
	options := service.Options{
		Journal: n.config.Journal, Record: n.config.Record, RecordLimit: n.config.RecordLimit << 20,
		ExactJournal: n.config.Journal != "",
		Wake:         func() { n.ros.Post(func() {}) },
		Alerts:       n.amendAlerts,
	}
	switch options.Journal {
	case config.Off:
		options.Journal = ""
		n.log.Warn("journal is off: tasks and releases will not outlive a restart")
	case "":
		if options.Journal, err = service.DefaultJournal(n.ros.Namespace(), n.config.Site); err != nil {
			return err
		}
	}
	if n.service, err = service.Open(n.site, n.config.Settings, options); err != nil || options.Journal == "" {
		return err
	}
	switch opening := n.service.Opening(); {
	case opening.New:
		n.log.Warn("the journal is " + options.Journal + ", and it is new: no earlier task, release or closure is known")
	case opening.RenamedFrom != "":
		n.log.Warn("the journal is " + options.Journal + ": it was " + opening.RenamedFrom + ", which has the same floor, and the fleet carries on from it")
	default:
		n.log.Info("the journal is " + options.Journal)
	}
	return nil
}

// advertise makes the topics and services. Tasks come last, since senders take that subscription as the sign to begin.
func (n *node) advertise() (err error) {
	if n.statuses, err = rcl.NewPublisher[msg.TaskStatus](n.ros, "fleet/task_status", rcl.Latched(taskDepth)); err != nil {
		return err
	}
	if n.delays, err = rcl.NewPublisher[msg.Delay](n.ros, "fleet/delays", rcl.Reliable(1000)); err != nil {
		return err
	}
	for _, robot := range n.service.Robots() {
		n.robots.connect(robot.Name)
	}
	n.robots.listen()
	if err := errors.Join(n.startReports(), n.startDiagnostics(), n.startDrawing(), n.serve()); err != nil {
		return err
	}
	if n.ros.SimTime() {
		n.ros.Batch(simulatedBatch, n.tick)
	} else {
		n.ros.Batch(batch, n.tick)
	}
	n.ros.WallTimer(idleTick, func() {}) // every wake-up ends in a tick
	_, err = rcl.Subscribe(n.ros, "fleet/tasks", rcl.Reliable(taskDepth), func(task *msg.Task) {
		n.service.Submit(n.now(), model.Task(*task))
	})
	return err
}

// now is the coordinator's clock: ROS time since its epoch, and zero while /clock is awaited.
func (n *node) now() time.Duration { return msg.TimeOf(n.ros.Now()).Duration() }

func (n *node) header() msg.Header {
	return msg.Header{Stamp: msg.TimeOf(n.ros.Now()), FrameID: n.config.MapFrame}
}

func (n *node) tick() {
	out := n.service.Tick(n.now())
	header := n.header()
	for _, plan := range out.Plans { // first, since a removed robot's last plan is among them
		n.robots.publish(header, plan)
	}
	for _, name := range out.Removed {
		n.robots.disconnect(name)
	}
	for _, name := range out.Added {
		n.robots.connect(name)
	}
	n.robots.acks.listen()
	for _, status := range out.Tasks {
		n.publishStatus(status)
	}
	for _, delay := range out.Delays {
		n.robots.suspects.delayed(delay.Robot)
		n.delays.Queue(&msg.Delay{Header: header, Robot: delay.Robot, Lag: delay.Lag.Seconds()})
		n.log.Debug("delayed", zap.String("robot", delay.Robot), zap.Duration("lag", delay.Lag))
	}
}

func (n *node) publishStatus(status model.TaskStatus) {
	m := msg.StatusOf(status)
	n.statuses.Queue(&m)
	level := zap.DebugLevel
	if status.State == model.Failed || status.State == model.Refused {
		level = zap.WarnLevel
	}
	n.log.Log(level, "task "+status.State.String(), zap.String("id", status.Task.ID),
		zap.String("robot", status.Robot), zap.String("reason", status.Reason))
}
