// Package localize brings robots' odometry into the map frame, for the
// coordinator and the follower alike, and says why when it cannot.
//
// A transform's age is counted from its arrival on the caller's clock. Its stamp only tells whether
// it is news, and is never compared with that clock: robots' clocks differ, and AMCL dates its transforms ahead.
package localize

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/tokenfleet/tokenfleet/config"
	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Why a robot's odometry cannot be used, besides model.CodeBadOdometry.
const (
	CodeWrongFrame     model.Code = "wrong_frame"
	CodeNoTransform    model.Code = "no_transform"
	CodeStaleTransform model.Code = "stale_transform"
	CodeSharedFrame    model.Code = "shared_frame"
	CodeOdometryReset  model.Code = "odometry_reset"
	CodeTwoPublishers  model.Code = "two_publishers"
)

const oneOdometry = "leave one publisher on the topic: check each robot's namespace and odom_topic, and that no driver runs twice"

// Odometry is what the localiser needs of a message: the pose of the child frame in the other.
type Odometry struct {
	Frame, Child string
	Stamp        time.Duration
	Pose         Transform
}

// Localizer knows the transforms of a fleet, or of one robot. It belongs to one goroutine.
type Localizer struct {
	config   *config.Node
	mapFrame string
	robots   map[string]*robot
	trees    map[string]*tree // by topic
	clock    Clock
	now      time.Duration
}

type robot struct {
	name    string
	names   config.RobotNames
	start   Transform
	tree    *tree
	frame   string // that its odometry was last in
	rival   *robot // another robot that has used the same frame
	problem *model.Alert

	// publishers counts those of its odometry.
	publishers func() int
	child      string    // the frame that its odometry was last of
	bases      [2]string // the names that its base may have in TF
	baseKnown  bool      // TF has shown where the base is
	base       baseFinder
	topic      track
	resets     resets
	flips      flips
	ages       ages
}

// New returns a localiser without robots.
func New(c *config.Node) *Localizer {
	return &Localizer{config: c, mapFrame: frameName(c.MapFrame), robots: map[string]*robot{}, trees: map[string]*tree{}}
}

// Start returns the pose that a robot of a site starts in.
func Start(site *planning.Site, r planning.Robot) plane.Pose {
	x, y := site.Centre(r.Start)
	return plane.Pose{X: x, Y: y, Yaw: r.Yaw}
}

// Frame returns the frame of a robot's poses and plans: its level's name if the site has several levels, and otherwise the map frame.
func Frame(site *planning.Site, r planning.Robot, mapFrame string) string {
	if levels := lanegraph.Levels(site.Nodes); len(levels) > 1 {
		return cmp.Or(levels[lanegraph.LevelOf(r.Start)], mapFrame)
	}
	return mapFrame
}

// Add makes a robot known, afresh if it was. If its transforms are on a topic
// that no robot has needed yet, Add returns it: subscribe to that and to its
// Static twin, and pass what arrives to SetTransform.
func (l *Localizer) Add(name string, start plane.Pose) (topic string) {
	l.Remove(name)
	r := &robot{name: name, names: l.config.Names(name), start: Lift(start), publishers: func() int { return 1 }}
	r.names.BaseFrame = frameName(r.names.BaseFrame)
	r.bases = baseFrames("", r.names.BaseFrame)
	l.robots[name] = r
	if l.config.Localization != config.TF {
		return ""
	}
	if l.trees[r.names.TFTopic] == nil {
		topic = r.names.TFTopic
		l.trees[topic] = newTree()
	}
	r.tree = l.trees[r.names.TFTopic]
	return topic
}

// CountPublishers tells the localiser how to count the publishers of a robot's odometry.
func (l *Localizer) CountPublishers(name string, count func() int) { l.robots[name].publishers = count }

// Remove forgets a robot.
func (l *Localizer) Remove(name string) {
	if r := l.robots[name]; r != nil {
		r.use("")
		delete(l.robots, name)
	}
}

// Static returns the topic that has the static transforms of a TF topic.
func Static(topic string) string { return topic + "_static" }

// SetTransform takes a transform that arrived on a topic that Add named, or on
// its static twin. One that is not a number is dropped, so the last good one goes stale.
func (l *Localizer) SetTransform(now time.Duration, topic string, static bool, e Edge) {
	l.now = l.clock.Read(now)
	var ok bool
	e.Transform, ok = e.normalized()
	e.Parent, e.Child = frameName(e.Parent), frameName(e.Child)
	if tree := l.trees[topic]; tree != nil && ok && e.Parent != e.Child {
		tree.set(l.now, e, static, l.config.Tolerance)
	}
}

// Pose returns where odometry puts a robot's base on the map. If it cannot
// be trusted, Pose says why instead, and so does Alerts until it can.
func (l *Localizer) Pose(now time.Duration, name string, m Odometry) (plane.Pose, *model.Alert) {
	l.now = l.clock.Read(now)
	r := l.robots[name]
	if r == nil {
		return plane.Pose{}, &model.Alert{Code: model.CodeUnknownRobot, Robot: name, Message: "no such robot"}
	}
	if m.Stamp != 0 {
		r.ages.take(l.now, now-m.Stamp)
	}
	m.Frame, m.Child = frameName(m.Frame), frameName(m.Child)
	var pose Transform
	if pose, r.problem = l.place(r, &m); r.problem != nil {
		return plane.Pose{}, r.problem
	}
	return pose.Flat(), nil
}

func (l *Localizer) place(r *robot, m *Odometry) (Transform, *model.Alert) {
	var ok bool
	if m.Pose, ok = m.Pose.normalized(); !ok {
		return identity, r.alert(model.CodeBadOdometry, "publish a finite position and a unit quaternion",
			"the pose on %s is not a number, or has no orientation", r.names.OdomTopic)
	}
	r.child = m.Child
	if r.flips.take(l.now, m.Pose, r3.Vec{}, l.config.Tolerance); r.flips.contested(l.now) {
		if count := r.publishers(); count > 1 {
			r.resets = resets{} // what looked like a reset was the other publisher
			return identity, r.alert(CodeTwoPublishers, oneOdometry,
				"%s has %d publishers, and the pose on it goes to and fro between two places", r.names.OdomTopic, count)
		}
	}
	switch l.config.Localization {
	case config.TF:
		return l.throughTF(r, m)
	case config.StartPose:
		return l.fromStart(r, m)
	default:
		return m.Pose, l.checkFrame(r, m.Frame)
	}
}

func (l *Localizer) checkFrame(r *robot, frame string) *model.Alert {
	if frame == l.mapFrame {
		return nil
	}
	return r.alert(CodeWrongFrame,
		"set localization to tf or start_pose, or map_frame to this frame if it is the site's",
		"the odometry on %s is in frame %q, not %q", r.names.OdomTopic, frame, l.mapFrame)
}

// fromStart refuses odometry that has jumped back to zero. It would put the
// robot on its start, and free the cells that the robot really stands on.
func (l *Localizer) fromStart(r *robot, m *Odometry) (Transform, *model.Alert) {
	if m.Frame == l.mapFrame {
		return identity, r.alert(CodeWrongFrame, "set localization to none, or give odometry that starts at zero a frame of its own",
			"the odometry on %s is in the map frame %q already, and localization is start_pose", r.names.OdomTopic, m.Frame)
	}
	if r.resets.take(l.now, m.Stamp, m.Pose, r.start.Translation, l.config) {
		return identity, r.alert(CodeOdometryReset,
			"stand the robot on its start, restart its odometry and its follower, and remove and add it; localization tf needs none of this",
			"the odometry on %s jumped back to zero, so start_pose no longer tells where the robot is", r.names.OdomTopic)
	}
	return r.start.compose(m.Pose), nil
}

func (l *Localizer) throughTF(r *robot, m *Odometry) (Transform, *model.Alert) {
	r.use(frameName(cmp.Or(r.names.OdomFrame, m.Frame)))
	origin, found := r.tree.lookup(l.mapFrame, r.frame)
	switch {
	case !found:
		return identity, r.alert(CodeNoTransform,
			"start the robot's localisation and give it its initial pose; check tf_topic, map_frame and odom_frame",
			"no transform from %q to %q has arrived on %s or %s", l.mapFrame, r.frame, r.names.TFTopic, Static(r.names.TFTopic))
	case r.frame == l.mapFrame:
		return r.mounted(m), nil
	}
	base, links := r.base.find(r, m, r.topic.move(l.now, m.Stamp, m.Pose.Translation, l.config))
	r.tree.mark(r.frame, base.Translation)
	links.note(origin.oldest)
	links.note(origin.contested)
	if problem := l.checkLinks(r, &links); problem != nil {
		return identity, problem
	}
	if m.Child != "" && r.base.awaits(l.now) {
		return identity, r.alert(CodeNoTransform, "nothing; without one, the odometry topic is used in a moment",
			"no transform from %q to the base has arrived on %s yet", r.frame, r.names.TFTopic)
	}
	if r.resets.take(l.now, m.Stamp, base, origin.Translation, l.config) {
		return identity, r.alert(CodeOdometryReset,
			"give the localiser the robot's pose again; if the robot really is where its odometry began, remove and add it, and restart its follower",
			"the odometry in frame %q jumped back to zero, and the transform from %q on %s has not made up for it", r.frame, l.mapFrame, r.names.TFTopic)
	}
	return origin.compose(base), nil
}

func (l *Localizer) checkLinks(r *robot, c *chain) *model.Alert {
	switch oldest, contested := c.oldest, c.contested; {
	case oldest == nil:
		return nil
	case r.rival != nil && r.rival.frame == r.frame:
		r.resets = resets{}
		return r.alert(CodeSharedFrame,
			"give each robot frames of its own, or its own topic with tf_topic /{robot}/tf",
			"its odometry and %s's are both in frame %q of %s, so their transforms cannot be told apart",
			r.rival.name, r.frame, r.names.TFTopic)
	case contested != nil && contested.flips.contested(l.now):
		r.resets = resets{}
		return r.alert(CodeTwoPublishers,
			"leave one publisher of that transform: run one localiser, and switch off the driver's transform if a filter publishes it",
			"the transform to %q on %s goes to and fro between two values, as when it has two publishers", contested.child, r.names.TFTopic)
	case l.now-oldest.arrived <= l.config.TFTimeout:
		return nil
	case oldest.heard > oldest.arrived && l.now-oldest.heard <= l.config.TFTimeout:
		return r.alert(CodeStaleTransform,
			"check the sensor that the localiser uses, such as the lidar; publish a transform that never changes on "+Static(r.names.TFTopic),
			"the transform from %q to %q on %s is stale: it still arrives, but its stamp has not advanced for over %v",
			oldest.parent, oldest.child, r.names.TFTopic, l.config.TFTimeout)
	default:
		return r.alert(CodeStaleTransform,
			"check the robot's localisation and its link, or raise tf_timeout if the transform is published rarely",
			"the transform from %q to %q on %s is stale: none has arrived for over %v",
			oldest.parent, oldest.child, r.names.TFTopic, l.config.TFTimeout)
	}
}

// use notes which frame the robot's odometry is in, and whether another's is too.
func (r *robot) use(frame string) {
	if r.tree == nil {
		return
	}
	if frame != r.frame && r.tree.users[r.frame] == r {
		delete(r.tree.users, r.frame)
	}
	if frame != r.frame {
		r.bases = baseFrames(frame, r.names.BaseFrame)
	}
	if r.frame = frame; frame == "" {
		return
	}
	if other := r.tree.users[frame]; other == nil {
		r.tree.users[frame] = r
	} else if other != r {
		r.rival, other.rival = other, r
	}
}

func (r *robot) alert(code model.Code, remedy, format string, args ...any) *model.Alert {
	return &model.Alert{Code: code, Severe: true, Robot: r.name, Message: fmt.Sprintf(format, args...), Remedy: remedy}
}

// Alerts lists, by name, the robots whose newest odometry could not be used.
func (l *Localizer) Alerts() []model.Alert {
	var alerts []model.Alert
	for _, r := range l.robots {
		if r.problem != nil {
			alerts = append(alerts, *r.problem)
		}
	}
	slices.SortFunc(alerts, func(a, b model.Alert) int { return cmp.Compare(a.Robot, b.Robot) })
	return alerts
}
