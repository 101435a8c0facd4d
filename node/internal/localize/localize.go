// Package localize brings robots' odometry into the map frame, for the
// coordinator and the follower alike, and says why when it cannot.
//
// A transform's age is counted from its arrival on the caller's clock. Its
// stamp is never read: robots' clocks differ, and AMCL dates its transforms ahead.
package localize

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/tokenfleet/tokenfleet/config"
	"github.com/tokenfleet/tokenfleet/coordinator"
	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Why a robot's odometry cannot be used, besides coordinator.CodeBadOdometry.
const (
	CodeWrongFrame     coordinator.Code = "wrong_frame"
	CodeNoTransform    coordinator.Code = "no_transform"
	CodeStaleTransform coordinator.Code = "stale_transform"
	CodeSharedFrame    coordinator.Code = "shared_frame"
	CodeOdometryReset  coordinator.Code = "odometry_reset"
)

// Localizer knows the transforms of a fleet, or of one robot. It belongs to one goroutine.
type Localizer struct {
	config   *config.Node
	mapFrame string
	robots   map[string]*robot
	trees    map[string]*tree // by topic
	now      time.Duration
}

type robot struct {
	name    string
	names   config.RobotNames
	start   Transform
	tree    *tree
	frame   string  // that its odometry was last in
	rival   *robot  // another robot that has used the same frame
	away    float64 // how far its odometry last was from zero
	reset   bool
	problem *coordinator.Alert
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

// Add makes a robot known, afresh if it was. If its transforms are on a topic
// that no robot has needed yet, Add returns it: subscribe to that and to its
// Static twin, and pass what arrives to SetTransform.
func (l *Localizer) Add(name string, start plane.Pose) (topic string) {
	l.Remove(name)
	r := &robot{name: name, names: l.config.Names(name), start: Lift(start)}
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
func (l *Localizer) SetTransform(now time.Duration, topic string, static bool, parent, child string, t Transform) {
	l.setClock(now)
	t, ok := t.normalized()
	parent, child = frameName(parent), frameName(child)
	if tree := l.trees[topic]; tree != nil && ok && parent != child {
		tree.set(link{parent: parent, child: child, transform: t, static: static, arrived: now})
	}
}

// setClock keeps the transforms' ages when the clock jumps back.
func (l *Localizer) setClock(now time.Duration) {
	if jump := now - l.now; jump < 0 {
		for _, t := range l.trees {
			for _, link := range t.links {
				link.arrived += jump
			}
		}
	}
	l.now = now
}

// Pose returns where odometry in the given frame puts a robot on the map. If
// it cannot be trusted, Pose says why instead, and so does Alerts until it can.
func (l *Localizer) Pose(now time.Duration, name, frame string, odometry Transform) (plane.Pose, *coordinator.Alert) {
	l.setClock(now)
	r := l.robots[name]
	if r == nil {
		return plane.Pose{}, &coordinator.Alert{Code: coordinator.CodeUnknownRobot, Robot: name, Message: "no such robot"}
	}
	odometry, ok := odometry.normalized()
	var origin Transform
	switch {
	case !ok:
		r.problem = r.alert(coordinator.CodeBadOdometry, "publish a finite position and a unit quaternion",
			"the pose on %s is not a number, or has no orientation", r.names.OdomTopic)
	case l.config.Localization == config.TF:
		origin, r.problem = l.throughTF(r, frameName(cmp.Or(r.names.OdomFrame, frame)))
	case l.config.Localization == config.StartPose:
		origin, r.problem = l.fromStart(r, frameName(frame), odometry)
	default:
		origin, r.problem = identity, l.checkFrame(r, frameName(frame))
	}
	if r.problem != nil {
		return plane.Pose{}, r.problem
	}
	return origin.compose(odometry).Flat(), nil
}

func (l *Localizer) checkFrame(r *robot, frame string) *coordinator.Alert {
	if frame == l.mapFrame {
		return nil
	}
	return r.alert(CodeWrongFrame,
		"set localization to tf or start_pose, or map_frame to this frame if it is the site's",
		"the odometry on %s is in frame %q, not %q", r.names.OdomTopic, frame, l.mapFrame)
}

// fromStart refuses odometry that has jumped back to zero. It would put the
// robot on its start, and free the cells that the robot really stands on.
func (l *Localizer) fromStart(r *robot, frame string, odometry Transform) (Transform, *coordinator.Alert) {
	if frame == l.mapFrame {
		return identity, r.alert(CodeWrongFrame, "set localization to none, or give odometry that starts at zero a frame of its own",
			"the odometry on %s is in the map frame %q already, and localization is start_pose", r.names.OdomTopic, frame)
	}
	const zero = 1e-4 // m: odometry that has been driven back to its start is never this exact
	away := plane.Length(odometry.Translation.X, odometry.Translation.Y)
	r.reset = r.reset || away < zero && r.away > 2*l.config.Tolerance
	r.away = away
	if r.reset {
		return identity, r.alert(CodeOdometryReset,
			"stand the robot on its start, restart its odometry and its follower, and remove and add it; localization tf needs none of this",
			"the odometry on %s jumped back to zero, so start_pose no longer tells where the robot is", r.names.OdomTopic)
	}
	return r.start, nil
}

func (l *Localizer) throughTF(r *robot, frame string) (Transform, *coordinator.Alert) {
	r.use(frame)
	origin, oldest, found := r.tree.lookup(l.mapFrame, frame)
	switch {
	case !found:
		return origin, r.alert(CodeNoTransform,
			"start the robot's localisation and give it its initial pose; check tf_topic, map_frame and odom_frame",
			"no transform from %q to %q has arrived on %s or %s", l.mapFrame, frame, r.names.TFTopic, Static(r.names.TFTopic))
	case oldest == nil:
		return origin, nil
	case r.rival != nil && r.rival.frame == frame:
		return origin, r.alert(CodeSharedFrame,
			"give each robot frames of its own, or its own topic with tf_topic /{robot}/tf",
			"its odometry and %s's are both in frame %q of %s, so their transforms cannot be told apart",
			r.rival.name, frame, r.names.TFTopic)
	case l.now-oldest.arrived > l.config.TFTimeout:
		return origin, r.alert(CodeStaleTransform,
			"check the robot's localisation and its link, or raise tf_timeout if the transform is published rarely",
			"the transform from %q to %q on %s is stale: none has arrived for over %v",
			oldest.parent, oldest.child, r.names.TFTopic, l.config.TFTimeout)
	}
	return origin, nil
}

// use notes which frame the robot's odometry is in, and whether another's is too.
func (r *robot) use(frame string) {
	if r.tree == nil {
		return
	}
	if frame != r.frame && r.tree.users[r.frame] == r {
		delete(r.tree.users, r.frame)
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

func (r *robot) alert(code coordinator.Code, remedy, format string, args ...any) *coordinator.Alert {
	return &coordinator.Alert{Code: code, Severe: true, Robot: r.name, Message: fmt.Sprintf(format, args...), Remedy: remedy}
}

// Alerts lists, by name, the robots whose newest odometry could not be used.
func (l *Localizer) Alerts() []coordinator.Alert {
	var alerts []coordinator.Alert
	for _, r := range l.robots {
		if r.problem != nil {
			alerts = append(alerts, *r.problem)
		}
	}
	slices.SortFunc(alerts, func(a, b coordinator.Alert) int { return cmp.Compare(a.Robot, b.Robot) })
	return alerts
}
