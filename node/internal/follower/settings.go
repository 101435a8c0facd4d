// Package follower is the node follower: one robot's plan and odometry in, and
// velocity commands or Nav2 goals out.
package follower

import (
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/tokenfleet/tokenfleet/config"
	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/node/internal/localize"
	"github.com/tokenfleet/tokenfleet/node/internal/robotconfig"
	"github.com/tokenfleet/tokenfleet/planning"
)

// What the follower puts out.
const (
	toCmdVel = "cmd_vel"
	toNav2   = "nav2"
)

type settings struct {
	robotconfig.Robot
	Name        string
	Output      string
	OdomTimeout time.Duration
	Start       []string

	Action, Server                                 string
	ControllerID, GoalCheckerID, ProgressCheckerID string
	Spacing                                        float64
	StopAtCorners, ClearCostmap                    bool
}

func defaults() settings {
	return settings{
		Robot: robotconfig.Defaults(), Output: toCmdVel, OdomTimeout: 300 * time.Millisecond,
		Action: "{robot}/follow_path", Server: "controller_server", Spacing: 0.05, ClearCostmap: true,
	}
}

func table() config.Table[settings] {
	type S = settings
	return slices.Concat(
		config.Within(robotconfig.Table(), func(s *S) *robotconfig.Robot { return &s.Robot }),
		robotconfig.Shared(func(s *S) *config.Node { return &s.Node }, "tf_timeout"),
		config.Table[S]{
			config.StringSetting("robot", "the robot's name in the site", func(s *S) *string { return &s.Name }),
			config.StringSetting("output", "cmd_vel: drive the base; nav2: hand the released waypoints to FollowPath",
				func(s *S) *string { return &s.Output }, toCmdVel, toNav2),
			config.SecondsSetting("odom_timeout", "seconds without odometry before the robot is stopped",
				func(s *S) *time.Duration { return &s.OdomTimeout }),
			config.StringsSetting("start", "localization start_pose: [x, y, yaw] on the map, in place of the site's start",
				func(s *S) *[]string { return &s.Start }),
			config.StringSetting("nav2_action", "the FollowPath action; {robot} stands for the robot's name",
				func(s *S) *string { return &s.Action }),
			config.StringSetting("nav2_server", "the node whose parameters are checked, in the namespace of nav2_action",
				func(s *S) *string { return &s.Server }),
			config.BoolSetting("clear_costmap", "clear Nav2's local costmap when goals keep failing",
				func(s *S) *bool { return &s.ClearCostmap }),
			config.StringSetting("controller_id", "Nav2's controller; empty if it has only one",
				func(s *S) *string { return &s.ControllerID }),
			config.StringSetting("goal_checker_id", "Nav2's goal checker; empty if it has only one",
				func(s *S) *string { return &s.GoalCheckerID }),
			config.StringSetting("progress_checker_id", "Nav2's progress checker; empty if it has only one",
				func(s *S) *string { return &s.ProgressCheckerID }),
			config.MeasureSetting("path_spacing", "m", "the distance between the poses of a path for Nav2, in m",
				func(s *S) *float64 { return &s.Spacing }),
			config.BoolSetting("stop_at_corners", "end each goal for Nav2 at the next corner, so that it cuts none",
				func(s *S) *bool { return &s.StopAtCorners }),
		})
}

// Set gives a parameter a value.
func (s *settings) Set(name string, value any) error {
	return robotconfig.Set(table(), s, &s.Node, name, value)
}

// Validate names every parameter that is missing or out of range. Unlike the
// coordinator's, a follower's topics need not contain {robot}.
func (s *settings) Validate() error {
	p := robotconfig.Problems{s.Drive(s.CellSize).Validate()}
	p.Require(s.Name != "", "robot is not set; give the robot's name in the site, as in -p robot:=robot1")
	p.Require(s.MapFrame != "", "map_frame is empty; the usual name is map")
	p.Within("odom_timeout", s.OdomTimeout.Seconds(), 0.01, 60)
	p.Within("tf_timeout", s.TFTimeout.Seconds(), 0.001, 1e9)
	p.Within("path_spacing", s.Spacing, 0.005, 10)
	_, ok := s.givenStart()
	p.Require(ok || len(s.Start) == 0, "start is %v; it must be three numbers, as in [4.5, 0.5, 1.57]", s.Start)
	return p.Err()
}

func (s *settings) givenStart() (plane.Pose, bool) {
	var numbers [3]float64
	if len(s.Start) != len(numbers) {
		return plane.Pose{}, false
	}
	for i, text := range s.Start {
		var err error
		if numbers[i], err = strconv.ParseFloat(text, 64); err != nil {
			return plane.Pose{}, false
		}
	}
	start := plane.Pose{X: numbers[0], Y: numbers[1], Yaw: numbers[2]}
	return start, plane.Finite(start)
}

// place is what the follower knows of its robot from the site, or without one from its parameters.
type place struct {
	robot    planning.Robot
	cellSize float64
	start    plane.Pose
	atlas    *robotconfig.Atlas
	// differences are the given parameters that are not those of the robot's kind.
	differences []string
}

// place reads the site if there is one, and takes the settings of the robot's kind and its level's frame from it.
func (s *settings) place(given func(parameter string) bool) (p place, err error) {
	var known bool
	p.cellSize = s.CellSize
	if p.start, known = s.givenStart(); s.Site != "" {
		scenario, err := robotconfig.LoadSite(&s.Node, given)
		if err != nil {
			return p, err
		}
		site := scenario.Site
		robot, listed := robotconfig.Listed(site, s.Name)
		p.robot, p.cellSize, p.differences = robot, site.CellSize, robotconfig.Adopt(site, robot, &s.Settings, given)
		if listed {
			s.MapFrame = localize.Frame(site, robot, s.MapFrame)
		}
		if listed && !known {
			p.start, known = localize.Start(site, robot), true
		}
		if p.atlas, err = robotconfig.NewAtlas(site); err != nil {
			return p, err
		}
	}
	if !known && s.Localization == config.StartPose {
		err = fmt.Errorf("localization is start_pose, and the start of %q is unknown; give a site that has this robot, or start", s.Name)
	}
	return p, err
}
