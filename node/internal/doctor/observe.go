//go:build ros

package doctor

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/tokenfleet/tokenfleet/config"
	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/node/internal/localize"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
)

const (
	// The queues are deep, so that no message is lost while the doctor itself is held up.
	queueDepth = 2000
	// maxLinks bounds the frames that are remembered of one TF topic.
	maxLinks = 10_000
	// A robot that reports less than this, in m/s and rad/s, stands.
	standing = 0.01
	// lookPeriod is how often the doctor looks whether the robots have appeared.
	lookPeriod = 250 * time.Millisecond
	// answerWait is how much longer it listens for a node that has not given its parameters, as on a busy machine.
	answerWait = 5 * time.Second
)

// observer gathers the evidence.
type observer struct {
	evidence
	node       *rcl.Node
	fleet      *fleet
	simulated  time.Duration
	localizers map[string]*localize.Listener // by robot
}

// observe waits for the robots to appear, for at most wait, and then listens for a duration.
func observe(ctx context.Context, n *rcl.Node, f *fleet, wait, duration time.Duration) (*evidence, error) {
	o := &observer{node: n, fleet: f, evidence: evidence{
		domain: n.Domain(), robots: map[string]*heard{}, links: map[string]map[string]string{},
		parameters: map[string]map[string]any{}, states: map[string]msg.State{},
	}}
	if err := o.subscribe(); err != nil {
		return nil, err
	}
	enquire(n, f, &o.evidence)
	if err := o.await(ctx, wait, o.appeared); err != nil {
		return nil, err
	}
	o.began = o.now()
	for _, h := range o.robots {
		h.samples, h.lapse, h.newcomer = nil, nil, len(h.samples) == 0
	}
	if err := o.spin(ctx, duration); err != nil {
		return nil, err
	}
	if err := o.await(ctx, answerWait, o.answered); err != nil {
		return nil, err
	}
	return &o.evidence, o.finish()
}

// await listens until something holds, for at most so long.
func (o *observer) await(ctx context.Context, limit time.Duration, holds func() bool) (err error) {
	for deadline := time.Now().Add(limit); err == nil && time.Now().Before(deadline) && !holds(); {
		err = o.spin(ctx, lookPeriod)
	}
	return err
}

func (o *observer) spin(ctx context.Context, d time.Duration) error {
	while, cancel := context.WithTimeout(ctx, d)
	defer cancel()
	if err := o.node.Spin(while); err != nil || ctx.Err() == nil {
		return err
	}
	return errors.New("interrupted before the checks were done")
}

func (o *observer) now() instant { return instant{msg.TimeOf(time.Now()).Duration(), o.simulated} }

func (o *observer) subscribe() error {
	_, err := rcl.Subscribe(o.node, "/clock", rcl.BestEffort(1), o.onClock)
	if err != nil {
		return err
	}
	o.localizers = localizers(o.node, o.fleet.robots)
	for _, r := range o.fleet.robots {
		if err := errors.Join(o.listenToOdometry(r), o.listenToTF(r.tf)); err != nil {
			return fmt.Errorf("robot %q: %w", r.name, err)
		}
	}
	return nil
}

// localizers gives robots with the same settings one localiser, which then notices frames that they share.
func localizers(n *rcl.Node, robots []*robot) map[string]*localize.Listener {
	byRobot, listeners, configs := map[string]*localize.Listener{}, map[string]*localize.Listener{}, map[string]*config.Node{}
	for _, r := range robots {
		s := r.follower
		kind := fmt.Sprintln(s.Localization, s.MapFrame, s.Tolerance, s.TFTimeout)
		if configs[kind] == nil {
			c := s.Node
			c.Patterns, c.Overrides = config.RobotNames{}, map[string]config.RobotNames{}
			configs[kind], listeners[kind] = &c, localize.Listen(n, &c)
		}
		names := s.Names(r.name)
		names.OdomTopic, names.TFTopic = r.odom, r.tf
		configs[kind].Overrides[r.name], byRobot[r.name] = names, listeners[kind]
	}
	return byRobot
}

func (o *observer) onClock(m *msg.Clock) {
	o.simulated = m.Clock.Duration()
	if !o.clockHeard { // what came before had no simulated time to be measured by
		o.clockHeard, o.began.simulated = true, o.simulated
		for _, h := range o.robots {
			for i := range h.samples {
				h.samples[i].arrived.simulated = o.simulated
			}
		}
	}
}

func (o *observer) listenToOdometry(r *robot) error {
	h, localizer := &heard{}, o.localizers[r.name]
	o.robots[r.name] = h
	if err := localizer.Add(r.name, r.start); err != nil {
		return err
	}
	placedBefore := false
	odometry, err := rcl.Subscribe(o.node, r.odom, rcl.BestEffort(queueDepth), func(m *msg.Odometry) {
		s, velocity := sample{arrived: o.now(), stamp: m.Header.Stamp.Duration()}, m.Twist.Twist
		s.pose, h.problem = localizer.Odometry(r.name, m)
		s.placed = h.problem == nil
		s.moving = plane.Length(velocity.Linear.X, velocity.Linear.Y) > standing || math.Abs(velocity.Angular.Z) > standing
		if placedBefore && !s.placed {
			h.lapse = h.problem
		}
		h.samples, placedBefore = append(h.samples, s), placedBefore || s.placed
	})
	if err == nil {
		localizer.CountPublishers(r.name, odometry.Publishers)
	}
	return err
}

// listenToTF notes which frames a topic has, to show them when the one that is needed is missing.
func (o *observer) listenToTF(topic string) error {
	if topic == "" || o.links[topic] != nil {
		return nil
	}
	links := map[string]string{}
	o.links[topic] = links
	note := func(m *msg.TFMessage) {
		for _, t := range m.Transforms {
			if len(links) < maxLinks {
				links[t.ChildFrameID] = t.Header.FrameID
			}
		}
	}
	_, err := rcl.Subscribe(o.node, topic, rcl.BestEffort(queueDepth), note)
	if err == nil {
		_, err = rcl.Subscribe(o.node, localize.Static(topic), rcl.Latched(queueDepth), note)
	}
	return err
}

// appeared reports whether every robot is on the map, and has something that could move it.
func (o *observer) appeared() bool {
	return !slices.ContainsFunc(o.fleet.robots, func(r *robot) bool {
		if _, placed := o.robots[r.name].pose(); !placed || r.follower.SimTime && !o.clockHeard {
			return true
		}
		if r.follower.Output == toNav2 {
			return o.states[r.server].ID != msg.StateActive || o.parameters[r.server] == nil
		}
		return len(o.node.Endpoints(r.cmdVel).Subscribers)+len(o.node.Endpoints(r.plan).Subscribers) == 0
	})
}

// answered reports whether every node on the plans' topics has given its parameters.
func (o *observer) answered() bool {
	return !slices.ContainsFunc(o.fleet.robots, func(r *robot) bool {
		topic := withoutOnlookers(o.node.Endpoints(r.plan), o.node.FullName())
		return slices.ContainsFunc(slices.Concat(topic.Publishers, topic.Subscribers), func(e msg.Endpoint) bool { return o.parameters[e.Node] == nil })
	})
}

func (o *observer) finish() error {
	o.ended = o.now()
	for _, r := range o.fleet.robots {
		o.robots[r.name].suspects = o.localizers[r.name].Suspects(r.name, r.follower.Lag)
	}
	topics, err := o.node.Graph()
	o.graph = graph{}
	for name, topic := range topics {
		o.graph[name] = withoutOnlookers(topic, o.node.FullName())
	}
	return err
}
