// Package config defines every setting once: its name, type, default and description.
// The command line's flags and the nodes' ROS parameters are both made from these definitions, so they always agree.
package config

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/tokenfleet/tokenfleet/model"
)

// Localization says how odometry is brought into the map frame.
type Localization string

// The ways to localise.
const (
	InMapFrame Localization = "none"       // odometry is in the map frame already
	TF         Localization = "tf"         // through the transform from the map frame to the odometry's
	StartPose  Localization = "start_pose" // odometry starts at zero on the robot's start
)

// Off stands for no journal, or no dashboard.
const Off = "off"

// Node configures the coordinator node. Start from NodeDefaults.
type Node struct {
	model.Settings
	Site               string
	CellSize           float64
	Localization       Localization
	Journal            string
	Record             string
	RecordLimit        int64 // MB
	Dashboard          string
	DashboardTokenFile string
	DashboardHosts     []string
	MapFrame           string
	TFTimeout          time.Duration
	// Patterns are every robot's names, with {robot} for the robot's own. Use Names.
	Patterns RobotNames
	// Overrides replace patterns for single robots. An empty field keeps the pattern.
	Overrides map[string]RobotNames
}

// RobotNames are the topics and frames of one robot.
type RobotNames struct {
	OdomTopic, PlanTopic, PathTopic, TFTopic, OdomFrame string
	// AckTopic is where the robot acknowledges plans. Empty is the plan's topic, after remapping, with "_ack" added.
	AckTopic  string
	BaseFrame string
}

// NodeDefaults returns what the coordinator node uses unless told otherwise.
func NodeDefaults() Node {
	return Node{
		Settings: model.Defaults(), CellSize: 1, Localization: InMapFrame,
		RecordLimit: 256, Dashboard: "127.0.0.1:8750", MapFrame: "map", TFTimeout: 2 * time.Second,
		Patterns: RobotNames{
			OdomTopic: "{robot}/odom", PlanTopic: "{robot}/fleet_plan", PathTopic: "{robot}/fleet_path", TFTopic: "/tf",
			BaseFrame: "base_link",
		},
	}
}

// NodeTable returns the coordinator node's parameters, all but the overrides for single robots.
func NodeTable() Table[Node] {
	own := Table[Node]{
		StringSetting("site", "a site file, a thesis scenario, or the name of a shipped site",
			func(n *Node) *string { return &n.Site }),
		MeasureSetting("cell_size", "m", "a thesis scenario's cell size, in m; a site file has its own",
			func(n *Node) *float64 { return &n.CellSize }),
		StringSetting("localization", "for odometry that is not in the map frame: tf or start_pose; otherwise none",
			func(n *Node) *Localization { return &n.Localization }, InMapFrame, TF, StartPose),
		offable(StringSetting("journal", "the file that tasks and releases outlive a restart in, or off; "+
			"empty puts it under $ROS_HOME", func(n *Node) *string { return &n.Journal })),
		StringSetting("record", "a file to record the coordinator's inputs in, for tokenfleet replay",
			func(n *Node) *string { return &n.Record }),
		IntSetting("record_limit", "the most that recordings take on disk, in MB",
			func(n *Node) *int64 { return &n.RecordLimit }),
		offable(StringSetting("dashboard", "the address of the dashboard and its API, or off",
			func(n *Node) *string { return &n.Dashboard })),
		StringSetting("dashboard_token_file", "a file with the dashboard's token, needed off loopback",
			func(n *Node) *string { return &n.DashboardTokenFile }),
		StringsSetting("dashboard_hosts", "further host names that the dashboard answers to, such as a reverse proxy's",
			func(n *Node) *[]string { return &n.DashboardHosts }),
		StringSetting("map_frame", "the frame of the site and the plans", func(n *Node) *string { return &n.MapFrame }),
		SecondsSetting("tf_timeout", "localization tf: seconds without a newer transform after which it is stale",
			func(n *Node) *time.Duration { return &n.TFTimeout }),
	}
	own = append(own, Within(Coordinator(), func(n *Node) *model.Settings { return &n.Settings })...)
	return append(own, Within(namesTable(), func(n *Node) *RobotNames { return &n.Patterns })...)
}

func namesTable() Table[RobotNames] {
	type N = RobotNames
	return Table[N]{
		StringSetting("odom_topic", "each robot's odometry topic; {robot} stands for its name",
			func(n *N) *string { return &n.OdomTopic }),
		StringSetting("plan_topic", "each robot's plan topic", func(n *N) *string { return &n.PlanTopic }),
		StringSetting("ack_topic", "where each robot acknowledges its plans; empty is the plan's topic with _ack added",
			func(n *N) *string { return &n.AckTopic }),
		StringSetting("path_topic", "each robot's path topic, for RViz", func(n *N) *string { return &n.PathTopic }),
		StringSetting("tf_topic", "localization tf: where each robot's transforms are, such as /{robot}/tf",
			func(n *N) *string { return &n.TFTopic }),
		StringSetting("odom_frame", "localization tf: each robot's odometry frame; empty takes it from the odometry",
			func(n *N) *string { return &n.OdomFrame }),
		StringSetting("base_frame", "the frame of each robot's base, at the point that it turns about",
			func(n *N) *string { return &n.BaseFrame }),
	}
}

// offable lets a text setting be given as a bare off, which YAML reads as false.
func offable(s Setting[Node]) Setting[Node] {
	set := s.Set
	s.Set = func(n *Node, value any) error {
		if text := scalar(value); text == "false" || text == Off {
			value = Off
		}
		return set(n, value)
	}
	return s
}

// Set gives a parameter a value, as Table.Set does. It also takes an override
// for one robot, named like robots.forklift1.odom_topic.
func (n *Node) Set(name string, value any) error {
	rest, isOverride := strings.CutPrefix(name, "robots.")
	dot := strings.LastIndexByte(rest, '.')
	if !isOverride || dot < 1 {
		return NodeTable().Set(n, name, value)
	}
	robot := rest[:dot]
	names := n.Overrides[robot]
	if err := namesTable().Set(&names, rest[dot+1:], value); err != nil {
		return fmt.Errorf("robots.%s: %w", robot, err)
	}
	if n.Overrides == nil {
		n.Overrides = map[string]RobotNames{}
	}
	n.Overrides[robot] = names
	return nil
}

// Names returns a robot's topics and frames.
func (n *Node) Names(robot string) RobotNames {
	names := n.Overrides[robot]
	for _, s := range namesTable() {
		text := s.Get(&names)
		if text == "" {
			text = s.Get(&n.Patterns)
		}
		_ = s.Set(&names, strings.ReplaceAll(fmt.Sprint(text), "{robot}", robot)) // any text is accepted
	}
	return names
}

// Validate names every parameter that is missing or out of range.
func (n *Node) Validate() error {
	problems := []error{n.Settings.Validate()}
	require := func(ok bool, format string, args ...any) {
		if !ok {
			problems = append(problems, fmt.Errorf(format, args...))
		}
	}
	require(n.Site != "", "site is not set; give a site file, as in -p site:=warehouse.yaml")
	require(n.CellSize > 0, "cell_size is %v; it must be above 0", n.CellSize)
	require(n.RecordLimit > 0 && n.RecordLimit <= 1<<30, "record_limit is %v; it must be from 1 to %d", n.RecordLimit, 1<<30)
	require(n.TFTimeout > 0, "tf_timeout is %v; it must be above 0", n.TFTimeout.Seconds())
	require(n.MapFrame != "", "map_frame is empty; the usual name is map")
	for _, topic := range [][2]string{
		{"odom_topic", n.Patterns.OdomTopic}, {"plan_topic", n.Patterns.PlanTopic}, {"path_topic", n.Patterns.PathTopic},
		{"ack_topic", cmp.Or(n.Patterns.AckTopic, "{robot}")},
	} {
		require(strings.Contains(topic[1], "{robot}"),
			"%s is %q; it must contain {robot}, or all robots would share it", topic[0], topic[1])
	}
	return errors.Join(problems...)
}
