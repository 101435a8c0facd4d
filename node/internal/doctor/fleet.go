package doctor

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"time"

	"github.com/tokenfleet/tokenfleet/config"
	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/internal/textfile"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/node/internal/localize"
	"github.com/tokenfleet/tokenfleet/node/internal/robotconfig"
	"github.com/tokenfleet/tokenfleet/planning"
)

// fleet is what the parameters say should be there.
type fleet struct {
	scenario    *maps.Scenario
	graph       *lanegraph.Graph // nil on a grid
	coordinator *settings
	robots      []*robot // those to check
	resolve     func(topic string) (string, error)
}

// robot is one robot as its follower sees it. All names are absolute.
type robot struct {
	name     string
	follower *settings
	start    plane.Pose
	listed   planning.Robot
	planned  *settings // the coordinator's, for this robot's kind and level

	odom, plan, ack, tf, cmdVel string
	action, server              string
	// The coordinator may have other names for these two.
	coordinatorOdom, coordinatorPlan string
}

// sources are what a fleet is read from.
type sources struct {
	// settings returns those that the node of this name would get, in the fleet's namespace.
	settings func(node string) (*settings, error)
	// resolve makes a topic's name absolute.
	resolve func(topic string) (string, error)
}

func readFleet(own *settings, from sources) (*fleet, error) {
	coordinator, err := from.settings("coordinator")
	if err != nil {
		return nil, err
	}
	f := &fleet{coordinator: coordinator, resolve: from.resolve}
	if f.scenario, err = robotconfig.LoadSite(&coordinator.Node, coordinator.isGiven); err != nil {
		return nil, err
	}
	if site := f.scenario.Site; site.Grid == nil {
		if f.graph, err = site.Graph(); err != nil {
			return nil, err
		}
	}
	chosen, err := f.choose(own)
	if err != nil {
		return nil, err
	}
	for _, who := range chosen {
		follower, err := from.settings(robotconfig.Expand(own.FollowerNode, who.Name))
		if err != nil {
			return nil, err
		}
		r := f.newRobot(who, follower)
		if err := r.resolveNames(coordinator, from.resolve); err != nil {
			return nil, fmt.Errorf("robot %q: %w", who.Name, err)
		}
		f.robots = append(f.robots, r)
	}
	return f, nil
}

func (f *fleet) choose(own *settings) ([]planning.Robot, error) {
	only := slices.DeleteFunc(slices.Clone(own.Only), func(name string) bool { return name == "" }) // ROS has no empty list
	if len(only) == 0 && own.Name != "" {
		only = []string{own.Name}
	}
	names := f.names()
	if len(names) == 0 {
		return nil, fmt.Errorf("%s has no robots to check; list them under robots", f.scenario.Name)
	}
	for _, name := range only {
		if !slices.Contains(names, name) {
			return nil, fmt.Errorf("%s has no robot %q; add it there, or name one such as %s",
				f.scenario.Name, name, cmp.Or(textfile.Suggest(name, names), names[0]))
		}
	}
	return slices.DeleteFunc(slices.Clone(f.scenario.Site.Robots), func(r planning.Robot) bool {
		return len(only) > 0 && !slices.Contains(only, r.Name)
	}), nil
}

// names returns those of all the site's robots.
func (f *fleet) names() (names []string) {
	for _, r := range f.scenario.Site.Robots {
		names = append(names, r.Name)
	}
	return names
}

// newRobot takes a follower's site for a copy of the coordinator's, since its path may be one on the robot.
func (f *fleet) newRobot(who planning.Robot, follower *settings) *robot {
	site, planned := f.scenario.Site, *f.coordinator
	planned.Settings = robotconfig.SettingsOf(site, who, planned.Settings)
	planned.MapFrame = localize.Frame(site, who, planned.MapFrame)
	if follower.Site != "" {
		follower.MapFrame = localize.Frame(site, who, follower.MapFrame)
		robotconfig.TakeDefaultKind(&follower.Settings, f.scenario, follower.isGiven)
		robotconfig.Adopt(site, who, &follower.Settings, follower.isGiven)
	}
	start, given := follower.givenStart()
	if !given {
		start = localize.Start(site, who)
	}
	return &robot{name: who.Name, follower: follower, start: start, listed: who, planned: &planned}
}

func (r *robot) resolveNames(coordinator *settings, resolve func(string) (string, error)) (err error) {
	absolute := func(parameter, name string) string {
		topic, problem := resolve(robotconfig.Expand(name, r.name))
		if problem != nil && err == nil {
			err = fmt.Errorf("%w; check the robot's name, and %s", problem, parameter)
		}
		return topic
	}
	s, names, theirs := r.follower, r.follower.Names(r.name), coordinator.Names(r.name)
	r.odom, r.coordinatorOdom = absolute("odom_topic", names.OdomTopic), absolute("odom_topic", theirs.OdomTopic)
	r.plan, r.coordinatorPlan = absolute("plan_topic", names.PlanTopic), absolute("plan_topic", theirs.PlanTopic)
	r.ack, r.cmdVel = absolute("ack_topic", cmp.Or(names.AckTopic, r.plan+"_ack")), absolute("cmd_vel_topic", s.CmdVelTopic)
	if s.Localization == config.TF {
		r.tf = absolute("tf_topic", names.TFTopic)
	}
	if s.Output == toNav2 {
		r.action, r.server = absolute("nav2_action", s.Action), s.Server
		if !path.IsAbs(r.server) {
			r.server = path.Join(path.Dir(r.action), r.server)
		}
		r.server = absolute("nav2_server", r.server)
	}
	return err
}

// listeningTime is at least the given one, and long enough for a transform to go stale.
func (f *fleet) listeningTime(given time.Duration) time.Duration {
	const longestTimeout = 30 * time.Second
	for _, r := range f.robots {
		if r.tf != "" {
			given = max(given, min(r.follower.TFTimeout, longestTimeout)+time.Second)
		}
	}
	return given
}
