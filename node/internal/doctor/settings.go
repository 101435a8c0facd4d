package doctor

import (
	"errors"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tokenfleet/tokenfleet/config"
	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/node/internal/robotconfig"
)

const (
	toCmdVel, toNav2 = "cmd_vel", "nav2"
	useSimTime       = "use_sim_time"
)

// settings are the parameters of the coordinator, the follower and the doctor, as one of those nodes gets them.
type settings struct {
	robotconfig.Robot
	SimTime bool
	given   map[string]any

	Name, Output                                   string
	OdomTimeout                                    time.Duration
	Start                                          []string
	Action, Server                                 string
	ControllerID, GoalCheckerID, ProgressCheckerID string
	Spacing                                        float64
	StopAtCorners, ClearCostmap                    bool

	Only           []string
	FollowerNode   string
	Wait, Duration time.Duration
}

func defaults() settings {
	return settings{
		Robot: robotconfig.Defaults(), Output: toCmdVel, OdomTimeout: 300 * time.Millisecond,
		Action: "{robot}/follow_path", Server: "controller_server", Spacing: 0.05, ClearCostmap: true,
		FollowerNode: "follower_{robot}", Wait: 5 * time.Second, Duration: 5 * time.Second,
	}
}

func table() config.Table[settings] {
	type S = settings
	const followers = "as for the follower"
	return slices.Concat(
		config.Within(robotconfig.Table(), func(s *S) *robotconfig.Robot { return &s.Robot }),
		robotconfig.Shared(func(s *S) *config.Node { return &s.Node }, "tf_timeout", "robot_radius"),
		config.Table[S]{
			config.StringsSetting("only", "the robots of the site to check; empty is robot, or all of them",
				func(s *S) *[]string { return &s.Only }),
			config.StringSetting("robot", "the one robot to check", func(s *S) *string { return &s.Name }),
			config.StringSetting("follower_node", "each follower's node name, which picks its section of the parameter files",
				func(s *S) *string { return &s.FollowerNode }),
			config.SecondsSetting("wait", "the most seconds to wait for the robots to appear", func(s *S) *time.Duration { return &s.Wait }),
			config.SecondsSetting("duration", "seconds to listen after that", func(s *S) *time.Duration { return &s.Duration }),
			config.BoolSetting(useSimTime, "take the time from /clock", func(s *S) *bool { return &s.SimTime }),

			config.StringSetting("output", followers, func(s *S) *string { return &s.Output }, toCmdVel, toNav2),
			config.SecondsSetting("odom_timeout", followers, func(s *S) *time.Duration { return &s.OdomTimeout }),
			config.StringsSetting("start", followers, func(s *S) *[]string { return &s.Start }),
			config.StringSetting("nav2_action", followers, func(s *S) *string { return &s.Action }),
			config.StringSetting("nav2_server", followers, func(s *S) *string { return &s.Server }),
			config.StringSetting("controller_id", followers, func(s *S) *string { return &s.ControllerID }),
			config.StringSetting("goal_checker_id", followers, func(s *S) *string { return &s.GoalCheckerID }),
			config.StringSetting("progress_checker_id", followers, func(s *S) *string { return &s.ProgressCheckerID }),
			config.MeasureSetting("path_spacing", "m", followers, func(s *S) *float64 { return &s.Spacing }),
			config.BoolSetting("stop_at_corners", followers, func(s *S) *bool { return &s.StopAtCorners }),
			config.BoolSetting("clear_costmap", followers, func(s *S) *bool { return &s.ClearCostmap }),
		})
}

// Set gives a parameter a value.
func (s *settings) Set(name string, value any) error {
	return robotconfig.Set(table(), s, &s.Node, name, value)
}

// Validate names every parameter that is out of range.
func (s *settings) Validate() error {
	p := robotconfig.Problems{s.Drive(s.CellSize).Validate()}
	p.Require(s.MapFrame != "", "map_frame is empty; the usual name is map")
	p.Within("odom_timeout", s.OdomTimeout.Seconds(), 0.01, 60)
	p.Within("tf_timeout", s.TFTimeout.Seconds(), 0.001, 1e9)
	p.Within("wait", s.Wait.Seconds(), 0, 600)
	p.Within("duration", s.Duration.Seconds(), 3, 600)
	_, ok := s.givenStart()
	p.Require(ok || len(s.Start) == 0, "start is %v; it must be three numbers, as in [4.5, 0.5, 1.57]", s.Start)
	return p.Err()
}

func (s *settings) givenStart() (plane.Pose, bool) {
	var numbers []float64
	for _, text := range s.Start {
		if number, err := strconv.ParseFloat(text, 64); err == nil {
			numbers = append(numbers, number)
		}
	}
	if len(numbers) != 3 || len(s.Start) != 3 {
		return plane.Pose{}, false
	}
	start := plane.Pose{X: numbers[0], Y: numbers[1], Yaw: numbers[2]}
	return start, plane.Finite(start)
}

func (s *settings) isGiven(name string) bool {
	_, given := s.given[name]
	return given
}

// value returns a parameter of the table.
func (s *settings) value(name string) any {
	row, _ := table().Find(name)
	return row.Get(s)
}

// settingsOf makes settings from a node's values. locate adds a parameter's file and line to an error.
func settingsOf(given map[string]any, locate func(name string, err error) error) (*settings, error) {
	s := defaults()
	s.given = given
	var problems []error
	for _, name := range slices.Sorted(maps.Keys(given)) {
		if err := s.Set(name, given[name]); err != nil {
			problems = append(problems, locate(name, err))
		}
	}
	if len(problems) > 0 {
		return nil, errors.Join(problems...)
	}
	for _, line := range lines(s.Validate()) {
		name, _, _ := strings.Cut(line, " ")
		problems = append(problems, locate(name, errors.New(line)))
	}
	return &s, errors.Join(problems...)
}

// lines returns the parts of a joined error.
func lines(err error) []string {
	if err == nil {
		return nil
	}
	return strings.Split(err.Error(), "\n")
}
