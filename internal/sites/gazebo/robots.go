package gazebo

import (
	"errors"
	"io"
	"slices"

	"gopkg.in/yaml.v3"

	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// listedRobot is one entry of RobotsFile, from which the launch files know the site's robots.
type listedRobot struct {
	Name       string `yaml:"name"`
	Frame      string `yaml:"frame,omitempty"` // on a site with several levels
	Parameters struct {
		RobotRadius  float64 `yaml:"robot_radius,omitempty"`
		Tolerance    float64 `yaml:"tolerance,omitempty"`
		Speed        float64 `yaml:"speed,omitempty"`
		TurnRate     float64 `yaml:"turn_rate,omitempty"`
		Acceleration float64 `yaml:"acceleration,omitempty"`
	} `yaml:"parameters"`
}

// kindOf returns what the site states of a robot's kind. That is nothing for the default kind, which parameters describe.
func kindOf(site *planning.Site, robot planning.Robot) model.Kind {
	if i := slices.IndexFunc(site.Kinds, func(k model.Kind) bool { return k.Name == robot.Kind }); i > 0 {
		return site.Kinds[i]
	}
	return model.Kind{}
}

func listRobots(w io.Writer, site *planning.Site) error {
	robots, levels := make([]listedRobot, len(site.Robots)), lanegraph.Levels(site.Nodes)
	for i, robot := range site.Robots {
		kind, p := kindOf(site, robot), &robots[i].Parameters
		p.RobotRadius, p.Tolerance, p.Speed, p.TurnRate, p.Acceleration = kind.RobotRadius, kind.Tolerance, kind.Speed, kind.TurnRate, kind.Acceleration
		if robots[i].Name = robot.Name; len(levels) > 1 {
			robots[i].Frame = levels[lanegraph.LevelOf(robot.Start)]
		}
	}
	encoder := yaml.NewEncoder(w)
	return errors.Join(encoder.Encode(robots), encoder.Close())
}
