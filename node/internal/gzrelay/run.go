//go:build ros

// Package gzrelay is the node gazebo_relay. It stands in for ros_gz_bridge where ROS lacks that,
// reads the same file, and knows only the types that tokenfleet's worlds use.
package gzrelay

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/tokenfleet/tokenfleet/config"
	"github.com/tokenfleet/tokenfleet/internal/sites/gazebo"
	gz "github.com/tokenfleet/tokenfleet/node/internal/gztransport"
	"github.com/tokenfleet/tokenfleet/node/internal/params"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
)

const (
	depth = 100 // of each ROS topic, which is reliable, as with ros_gz_bridge
	// silencePeriod is how often the node warns while it has heard nothing from Gazebo.
	silencePeriod = 20 * time.Second
)

type settings struct{ ConfigFile string }

var table = config.Table[settings]{
	config.StringSetting("config_file", "the bridge.yaml that tokenfleet world wrote", func(s *settings) *string { return &s.ConfigFile }),
}

type relay struct {
	ros    *rcl.Node
	gazebo *gz.Node
	heard  atomic.Bool
}

// conversion carries one pair of types in one direction.
type conversion struct {
	rosType, gazeboType, direction string
	connect                        func(*relay, gazebo.Topic) error
}

var conversions = []conversion{
	toROS("gz.msgs.Clock", clockOf),
	toROS("gz.msgs.Odometry", odometryOf),
	toROS("gz.msgs.Pose_V", transformsOf),
	toROS("gz.msgs.LaserScan", scanOf),
	toGazebo("gz.msgs.Twist", fromTwist),
	toGazebo("gz.msgs.Boolean", fromBool),
	toGazebo("gz.msgs.Double", fromFloat),
}

func toROS[T rcl.Message](gazeboType string, convert func(gz.Message) *T) conversion {
	return conversion{(*new(T)).ROSType(), gazeboType, gazebo.ToROS, func(r *relay, topic gazebo.Topic) error {
		publisher, err := rcl.NewPublisher[T](r.ros, topic.ROS, rcl.Reliable(depth))
		if err != nil {
			return err
		}
		r.gazebo.Subscribe(topic.Gazebo, gazeboType, func(m gz.Message) {
			r.heard.Store(true)
			r.warn(publisher.Publish(convert(m)))
		})
		return nil
	}}
}

func toGazebo[T rcl.Message](gazeboType string, convert func(*T) gz.Message) conversion {
	return conversion{(*new(T)).ROSType(), gazeboType, gazebo.ToGazebo, func(r *relay, topic gazebo.Topic) error {
		publish := r.gazebo.Advertise(topic.Gazebo, gazeboType)
		_, err := rcl.Subscribe(r.ros, topic.ROS, rcl.Reliable(depth), func(m *T) { publish(convert(m)) })
		return err
	}}
}

// Run relays the topics of config_file until ctx ends.
func Run(ctx context.Context, n *rcl.Node) error {
	var s settings
	if err := params.Configure(n, table, &s); err != nil {
		return err
	}
	if s.ConfigFile == "" {
		return errors.New("config_file is not set; give the file that tokenfleet world wrote, as in -p config_file:=warehouse/bridge.yaml")
	}
	topics, err := gazebo.ReadBridge(s.ConfigFile)
	if err != nil {
		return err
	}
	ip, partition := gz.Environment()
	r := &relay{ros: n}
	if r.gazebo, err = gz.New(ip, partition); err != nil {
		return err
	}
	for _, topic := range topics {
		if err := r.connect(topic); err != nil {
			return fmt.Errorf("%s: topic %q: %w", s.ConfigFile, topic.ROS, err)
		}
	}
	n.Logger().Info("relaying", zap.Int("topics", len(topics)), zap.String("partition", partition))
	n.WallTimer(silencePeriod, func() {
		if !r.heard.Load() {
			r.warn(fmt.Errorf("nothing has come from Gazebo yet; it must run with GZ_IP=%s and GZ_PARTITION=%s", ip, partition))
		}
	})
	return r.spin(ctx)
}

func (r *relay) connect(topic gazebo.Topic) error {
	i := slices.IndexFunc(conversions, func(c conversion) bool {
		return c.rosType == topic.ROSType && c.gazeboType == topic.GazeboType && c.direction == topic.Direction
	})
	if i < 0 {
		return fmt.Errorf("the relay cannot carry %q as %q in the direction %q; use ros_gz_bridge for it",
			topic.ROSType, topic.GazeboType, topic.Direction)
	}
	return conversions[i].connect(r, topic)
}

// spin runs both sides until either ends.
func (r *relay) spin(ctx context.Context) error {
	ctx, stop := context.WithCancel(ctx)
	ended := make(chan error)
	go func() {
		err := r.gazebo.Run(ctx, r.warn)
		stop()
		ended <- err
	}()
	err := r.ros.Spin(ctx)
	stop()
	return errors.Join(err, <-ended)
}

func (r *relay) warn(err error) {
	if err != nil {
		r.ros.Logger().Warn(err.Error())
	}
}
