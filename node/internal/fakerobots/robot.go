//go:build ros

package fakerobots

import (
	"cmp"
	"strings"
	"time"

	"github.com/tokenfleet/tokenfleet/config"
	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/robot/body"
	"github.com/tokenfleet/tokenfleet/internal/robot/drive"
	"github.com/tokenfleet/tokenfleet/node/internal/localize"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
	"github.com/tokenfleet/tokenfleet/node/internal/robotconfig"
	"github.com/tokenfleet/tokenfleet/planning"
)

// robot is one simulated robot and its topics.
type robot struct {
	settings *settings
	start    plane.Pose
	base     *body.Body
	law      *drive.Follower // nil if it obeys cmd_vel
	driver   peer            // whoever sends its cmd_vel

	odometry                       *rcl.Publisher[msg.Odometry]
	tf                             *tfTopic
	mapFrame, odomFrame, baseFrame string
}

// tfTopic gathers a step's transforms into one message, however many robots share the topic.
type tfTopic struct {
	publisher *rcl.Publisher[msg.TFMessage]
	message   msg.TFMessage
}

func (f *fleet) addRobot(site *planning.Site, place int) error {
	s, who := &f.settings, site.Robots[place]
	own := s.Robot
	own.Settings = robotconfig.SettingsOf(site, who, s.Settings)
	names, law := s.Names(who.Name), own.Drive(site.CellSize)
	r := &robot{settings: s, start: localize.Start(site, who), mapFrame: localize.Frame(site, who, s.MapFrame)}
	// Seeding by the place in the site gives a robot the same luck whichever process simulates it.
	r.base = body.New(s.body(law), r.start, uint64(s.Seed)<<20+uint64(place))
	r.nameFrames(who.Name, names)
	f.robots = append(f.robots, r)

	var err error
	// Reliable, as real bases' odometry mostly is, so that a subscription of either kind hears it.
	if r.odometry, err = rcl.NewPublisher[msg.Odometry](f.node, names.OdomTopic, rcl.Reliable(1)); err != nil {
		return err
	}
	if s.Localization == config.TF {
		if r.tf, err = f.tfTopic(names.TFTopic); err != nil {
			return err
		}
	}
	command := func(t *msg.Twist) {
		r.base.Command(drive.Velocity{X: t.Linear.X, Y: t.Linear.Y, Yaw: t.Angular.Z})
		r.driver.heard(f.now)
		f.resume()
	}
	switch topic := robotconfig.Expand(s.CmdVelTopic, who.Name); {
	case s.DrivenBy == byPlan:
		r.law = drive.New(law)
		err = r.followPlans(f.node, names, f.atlas, who)
	case s.Stamped:
		_, err = rcl.Subscribe(f.node, topic, rcl.BestEffort(1), func(t *msg.TwistStamped) { command(&t.Twist) })
	default:
		_, err = rcl.Subscribe(f.node, topic, rcl.BestEffort(1), command)
	}
	return err
}

func (r *robot) followPlans(n *rcl.Node, names config.RobotNames, atlas *robotconfig.Atlas, who planning.Robot) error {
	var acknowledge func(version uint64)
	var taken uint64
	plans, err := rcl.Subscribe(n, names.PlanTopic, rcl.Latched(1), func(p *msg.Plan) {
		plan := p.Plan()
		if atlas.Complete(&plan, who, p.Header.FrameID); r.law.SetPlan(plan) {
			taken = p.Version
		}
		if r.law.Seen() { // or else with a repeat of the plan
			acknowledge(taken)
		}
	})
	if err == nil {
		acknowledge = robotconfig.Acknowledger(n, names, plans.Topic())
	}
	return err
}

// nameFrames follows the two customs: plain frames on a TF topic of the robot's own, and prefixed ones on a shared topic.
func (r *robot) nameFrames(name string, names config.RobotNames) {
	s, prefix := r.settings, name+"/"
	if strings.Contains(s.Patterns.TFTopic, "{robot}") || s.Overrides[name].TFTopic != "" {
		prefix = ""
	}
	r.odomFrame, r.baseFrame = cmp.Or(names.OdomFrame, prefix+"odom"), prefix+names.BaseFrame
	if strings.Contains(s.Patterns.BaseFrame, "{robot}") || s.Overrides[name].BaseFrame != "" {
		r.baseFrame = names.BaseFrame
	}
	if s.Localization == config.InMapFrame {
		r.odomFrame = r.mapFrame
	}
}

func (f *fleet) tfTopic(name string) (*tfTopic, error) {
	if f.tf[name] == nil {
		publisher, err := rcl.NewPublisher[msg.TFMessage](f.node, name, rcl.Reliable(100))
		if err != nil {
			return nil, err
		}
		f.tf[name] = &tfTopic{publisher: publisher}
	}
	return f.tf[name], nil
}

func (r *robot) step(dt time.Duration) {
	if r.law != nil {
		r.base.Command(r.law.Step(r.believed(), dt))
	}
	r.base.Step(dt)
}

// believed returns where the robot thinks that it is on the map.
func (r *robot) believed() plane.Pose {
	if r.settings.Localization == config.StartPose {
		return plane.Compose(r.start, r.base.Odometry())
	}
	return r.base.Measure()
}

// gatherTransforms adds what a localiser and a base's driver would publish.
func (r *robot) gatherTransforms(now time.Duration) {
	add := func(parent, child string, p plane.Pose) {
		r.tf.message.Transforms = append(r.tf.message.Transforms, msg.TransformStamped{
			Header: msg.Header{Stamp: msg.TimeAt(now), FrameID: parent}, ChildFrameID: child,
			Transform: msg.Transform{Translation: msg.Vector3{X: p.X, Y: p.Y}, Rotation: msg.QuaternionOf(p.Yaw)},
		})
	}
	add(r.mapFrame, r.odomFrame, r.base.Correction())
	add(r.odomFrame, r.baseFrame, r.base.Odometry())
}

func (t *tfTopic) flush() error {
	if len(t.message.Transforms) == 0 {
		return nil
	}
	defer func() { t.message.Transforms = t.message.Transforms[:0] }()
	return t.publisher.Publish(&t.message)
}

func (r *robot) publishOdometry(now time.Duration) error {
	pose, v := r.base.Odometry(), r.base.Velocity()
	if r.settings.Localization == config.InMapFrame {
		pose = r.base.Measure()
	}
	m := msg.Odometry{Header: msg.Header{Stamp: msg.TimeAt(now), FrameID: r.odomFrame}, ChildFrameID: r.baseFrame}
	m.Pose.Pose = msg.PoseOf(pose.X, pose.Y, pose.Yaw)
	m.Twist.Twist = msg.Twist{Linear: msg.Vector3{X: v.X, Y: v.Y}, Angular: msg.Vector3{Z: v.Yaw}}
	return r.odometry.Publish(&m)
}
