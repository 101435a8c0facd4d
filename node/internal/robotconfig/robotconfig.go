// Package robotconfig holds the parameters that the follower and the fake nodes have in common.
//
// Each of them accepts every parameter of the coordinator, and passes over
// those that it has no use for, so that one file can serve the whole fleet.
package robotconfig

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tokenfleet/tokenfleet/config"
	"github.com/tokenfleet/tokenfleet/internal/robot/drive"
	"github.com/tokenfleet/tokenfleet/maps"
)

// Shared returns the named rows of the coordinator's table, for a configuration that holds the coordinator's.
func Shared[T any](node func(*T) *config.Node, names ...string) config.Table[T] {
	return config.Within(slices.DeleteFunc(config.NodeTable(), func(s config.Setting[config.Node]) bool {
		return !slices.Contains(names, s.Name)
	}), node)
}

// Set gives a value to a parameter of the table or of the coordinator.
func Set[T any](table config.Table[T], target *T, node *config.Node, name string, value any) error {
	_, notOwn := table.Find(name)
	_, notShared := config.NodeTable().Find(name)
	if notOwn != nil && (notShared == nil || strings.HasPrefix(name, "robots.")) {
		return node.Set(name, value)
	}
	return table.Set(target, name, value)
}

// Problems gathers what is wrong with a configuration. Each problem begins with its parameter's name.
type Problems []error

// Require notes a problem unless ok.
func (p *Problems) Require(ok bool, format string, args ...any) {
	if !ok {
		*p = append(*p, fmt.Errorf(format, args...))
	}
}

// Within notes a value that is out of range.
func (p *Problems) Within(name string, value, low, high float64) {
	p.Require(value >= low && value <= high, "%s is %v; it must be from %v to %v", name, value, low, high)
}

// Err returns the problems as one error, or nil.
func (p Problems) Err() error { return errors.Join(p...) }

// Robot is the coordinator's configuration, and a base that takes velocity commands.
type Robot struct {
	config.Node
	Base             string
	TurnAcceleration float64
	Lag              time.Duration
	CmdVelTopic      string
	Stamped          bool
}

const omni = "omni"

// Defaults returns a differential base that moves as the coordinator assumes.
func Defaults() Robot {
	node := config.NodeDefaults()
	return Robot{
		Node: node, Base: "differential", Lag: drive.ConfigFor(node.Settings, 1).Lag,
		CmdVelTopic: "{robot}/cmd_vel",
	}
}

// Table returns a robot's parameters.
func Table() config.Table[Robot] {
	type R = Robot
	return append(Shared(func(r *R) *config.Node { return &r.Node },
		"site", "cell_size", "speed", "acceleration", "turn_rate", "tolerance",
		"localization", "map_frame", "odom_frame", "base_frame", "odom_topic", "plan_topic", "ack_topic", "tf_topic"),
		config.StringSetting("base", "differential, or omni for a base that can move sideways",
			func(r *R) *string { return &r.Base }, "differential", omni),
		config.FloatSetting("turn_acceleration", "in rad/s^2; 0 is four times turn_rate",
			func(r *R) *float64 { return &r.TurnAcceleration }),
		config.SecondsSetting("lag", "seconds that a command takes to show in the odometry",
			func(r *R) *time.Duration { return &r.Lag }),
		config.StringSetting("cmd_vel_topic", "the topic of velocity commands; {robot} stands for the robot's name",
			func(r *R) *string { return &r.CmdVelTopic }),
		config.BoolSetting("stamped", "commands are TwistStamped, not Twist; unless it is given, the follower asks the ROS graph", func(r *R) *bool { return &r.Stamped }),
	)
}

// Drive returns the control law's configuration.
func (r *Robot) Drive(cellSize float64) drive.Config {
	c := drive.ConfigFor(r.Settings, cellSize)
	c.Omni, c.Lag = r.Base == omni, r.Lag
	if r.TurnAcceleration != 0 {
		c.TurnAcceleration = r.TurnAcceleration
	}
	return c
}

// Expand puts a robot's name into a pattern.
func Expand(pattern, robot string) string { return strings.ReplaceAll(pattern, "{robot}", robot) }

// LoadSite loads the site that the parameters name, and takes the default kind's settings from it.
func LoadSite(n *config.Node, given func(parameter string) bool) (*maps.Scenario, error) {
	if n.Site == "" {
		return nil, errors.New("site is not set; give the coordinator's, as in -p site:=warehouse.yaml")
	}
	scenario, err := maps.Load(n.Site, n.CellSize)
	if err != nil {
		return nil, err
	}
	TakeDefaultKind(&n.Settings, scenario, given)
	return scenario, nil
}
