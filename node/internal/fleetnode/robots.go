//go:build ros

package fleetnode

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"go.uber.org/zap"

	"github.com/tokenfleet/tokenfleet/config"
	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/localize"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
	"github.com/tokenfleet/tokenfleet/node/internal/robotconfig"
)

const codeNotConnected model.Code = "not_connected"

const (
	repeatAfter  = time.Second
	repeatRounds = 10 // in that time, each with its share of the fleet, so that repeats never crowd out news
	// firstRepeat is a little later: a robot that passes a cell a second would get each plan twice, just before the next.
	firstRepeat = repeatAfter * 5 / 4
)

// robots owns each robot's topics.
type robots struct {
	node       *node
	localizers localizers
	suspects   suspects
	reports    reports
	acks       *acks
	links      map[string]*link
	owners     map[string]string     // the robot that each resolved topic belongs to
	starts     map[string]plane.Pose // of the site's robots: where odometry is zero, for localization start_pose
	failed     map[string]error      // members of the fleet that have no link, and why
	// retired keeps each removed robot's last plan, which says to stand still, on offer until it is added again.
	retired map[string]*link
}

type link struct {
	frame     string // of its level
	odometry  *rcl.Subscription
	plans     *rcl.Publisher[msg.Plan]
	paths     *rcl.Publisher[msg.Path]
	ackTopic  string
	topics    []string
	plan      *msg.Plan     // as last sent
	wait      time.Duration // before it is sent again
	pathStale bool
}

// newRobots checks the names of the site's robots. It makes no topic yet.
func newRobots(n *node) (*robots, error) {
	r := &robots{
		node: n, localizers: localizers{}, links: map[string]*link{}, owners: map[string]string{},
		starts: map[string]plane.Pose{}, failed: map[string]error{}, retired: map[string]*link{},
		suspects: suspects{}, reports: reports{},
	}
	r.acks = newAcks(n.ros, func(robot string, version uint64) { n.service.Acknowledge(n.now(), robot, version) })
	for _, robot := range n.site.Robots {
		topics, err := r.topics(robot.Name)
		if err != nil {
			return nil, fmt.Errorf("%s: robot %q: %w", n.config.Site, robot.Name, err)
		}
		r.own(robot.Name, topics)
		r.starts[robot.Name] = localize.Start(n.site, robot)
	}
	for name := range n.config.Overrides {
		if _, known := r.starts[name]; !known {
			n.log.Warn("there are parameters for a robot that is not in the site; they apply if it is added", zap.String("robot", name))
		}
	}
	n.ros.Timer(repeatAfter/repeatRounds, r.repeat)
	return r, nil
}

// topics resolves a robot's topics, and refuses any that another robot has: they would follow one plan.
func (r *robots) topics(robot string) ([]string, error) {
	names := r.node.config.Names(robot)
	var topics []string
	plans, _ := r.node.ros.Resolve(names.PlanTopic) // the loop reports a bad name
	for _, name := range []string{names.OdomTopic, names.PlanTopic, names.PathTopic, robotconfig.AckTopic(names, plans)} {
		topic, err := r.node.ros.Resolve(name)
		if err != nil {
			return nil, fmt.Errorf("%w; check the robot's name, and odom_topic, plan_topic, path_topic and ack_topic", err)
		}
		if owner, taken := r.owners[topic]; taken && owner != robot {
			return nil, fmt.Errorf("topic %s is robot %q's too; give each robot topics of its own", topic, owner)
		}
		topics = append(topics, topic)
	}
	return topics, nil
}

func (r *robots) own(robot string, topics []string) {
	for _, topic := range topics {
		r.owners[topic] = robot
	}
}

// connect makes a member's topics. A failure is an alert and not the node's end, because the journal
// would bring the same robot back at every start.
func (r *robots) connect(name string) {
	if old := r.retired[name]; old != nil {
		delete(r.retired, name)
		r.close(old)
	}
	l := &link{}
	if err := r.open(name, l); err != nil {
		r.failed[name] = err
		r.close(l)
		return
	}
	r.own(name, l.topics)
	r.links[name] = l
	if plan, ok := r.node.service.Plan(name); ok {
		r.publish(r.node.header(), plan)
	}
}

func (r *robots) open(name string, l *link) (err error) {
	n, names := r.node, r.node.config.Names(name)
	if l.topics, err = r.topics(name); err != nil {
		return err
	}
	start, known := r.starts[name]
	if !known {
		start, known = n.service.Start(name)
	}
	if !known && n.config.Localization == config.StartPose {
		return errors.New("localization is start_pose, and it has no heading; remove it and add it again with a yaw, or list it in the site file")
	}
	l.frame = n.frames[n.service.Member(name).Level]
	localizer := r.localizers.of(n, l.frame)
	if err := localizer.Add(name, start); err != nil {
		return err
	}
	if l.plans, err = rcl.NewPublisher[msg.Plan](n.ros, names.PlanTopic, rcl.Latched(1)); err != nil {
		return err
	}
	l.ackTopic = robotconfig.AckTopic(names, l.plans.Topic())
	if l.paths, err = rcl.NewPublisher[msg.Path](n.ros, names.PathTopic, rcl.Latched(1)); err != nil {
		return err
	}
	l.odometry, err = rcl.Subscribe(n.ros, names.OdomTopic, rcl.BestEffort(5), func(m *msg.Odometry) {
		switch pose, problem := localizer.Odometry(name, m); {
		case problem == nil:
			n.service.Observe(n.now(), name, pose, m.Header.Stamp.Duration())
		case problem.Code != model.CodeBadOdometry: // one bad message says nothing of the next
			n.service.Lose(n.now(), name)
		}
	})
	if err == nil {
		localizer.CountPublishers(name, l.odometry.Publishers)
	}
	return err
}

func (r *robots) close(l *link) {
	var errs []error
	if l.odometry != nil {
		errs = append(errs, l.odometry.Close())
	}
	if l.plans != nil {
		errs = append(errs, l.plans.Close())
	}
	if l.paths != nil {
		errs = append(errs, l.paths.Close())
	}
	if err := errors.Join(errs...); err != nil {
		r.node.log.Warn("could not withdraw a robot's topics", zap.Error(err))
	}
}

func (r *robots) disconnect(name string) {
	r.localizers.remove(name)
	delete(r.failed, name)
	l := r.links[name]
	if l == nil {
		return
	}
	delete(r.links, name)
	for _, topic := range l.topics {
		delete(r.owners, topic)
	}
	r.retired[name] = &link{plans: l.plans}
	l.plans = nil
	r.close(l)
}

func (r *robots) publish(header msg.Header, plan model.Plan) {
	if l := r.links[plan.Robot]; l != nil {
		header.FrameID = l.frame
		l.plan, l.wait, l.pathStale = msg.PlanOf(header, plan), firstRepeat, true
		l.plans.Queue(l.plan)
		l.publishPath()
	}
}

// publishPath spares the work while nobody looks. A new viewer gets the path with the next repeat.
func (l *link) publishPath() {
	if !l.pathStale || l.paths.Subscribers() == 0 {
		return
	}
	l.pathStale = false
	path := &msg.Path{Header: l.plan.Header, Poses: make([]msg.PoseStamped, len(l.plan.Waypoints))}
	for i, w := range l.plan.Waypoints {
		path.Poses[i] = msg.PoseStamped{Header: l.plan.Header, Pose: msg.PoseOf(w.X, w.Y, w.Yaw)}
	}
	l.paths.Queue(path)
}

// repeat sends again the plans that have not changed for a second, the oldest first.
func (r *robots) repeat() {
	header := r.node.header()
	age := func(l *link) time.Duration { return (header.Stamp.Duration() - l.plan.Header.Stamp.Duration()).Abs() }
	var due []*link
	for _, l := range r.links {
		if l.plan != nil && age(l) > l.wait-repeatAfter/repeatRounds/2 {
			due = append(due, l)
		}
	}
	slices.SortFunc(due, func(a, b *link) int { return cmp.Compare(age(b), age(a)) })
	for _, l := range due[:min(len(due), 32+len(r.links)/repeatRounds)] {
		again := *l.plan
		again.Header.Stamp = header.Stamp
		l.plan, l.wait = &again, repeatAfter
		l.plans.Queue(l.plan)
		l.publishPath()
	}
}

// listen takes the robots' own alerts. The topic is optional, so failing to subscribe is only a warning.
func (r *robots) listen() {
	_, err := rcl.Subscribe(r.node.ros, robotconfig.AlertTopic, rcl.BestEffort(256), func(m *msg.Alert) {
		if r.links[m.Robot] != nil {
			r.reports.take(model.Alert(*m), time.Now())
		}
	})
	if err != nil {
		r.node.log.Warn("the robots' own alerts will not be shown", zap.Error(err))
	}
}

// amend adds what only the node knows to the coordinator's alerts: which topic is silent, why odometry is ignored,
// what may be wrong with that of a robot that is astray or slow, and what the robots say themselves.
func (r *robots) amend(alerts []model.Alert) []model.Alert {
	own := r.localizers.alerts()
	for _, name := range slices.Sorted(maps.Keys(r.failed)) {
		own = append(own, model.Alert{
			Code: codeNotConnected, Severe: true, Robot: name, Message: "it has no topics: " + r.failed[name].Error(),
			Remedy: "mend that and restart the coordinator, or remove the robot",
		})
	}
	r.acks.await(alerts, r.links)
	own = append(own, r.reports.alerts(time.Now())...)
	own = append(own, r.suspects.alerts(r.localizers, alerts)...)
	for i := range alerts {
		a := &alerts[i]
		if l := r.links[a.Robot]; l != nil && (a.Code == model.CodeNeverHeard || a.Code == model.CodeSilent) {
			a.Message += fmt.Sprintf(" (no usable odometry on %s; publishers: %d)", l.odometry.Topic(), l.odometry.Publishers())
		}
	}
	return append(own, alerts...)
}
