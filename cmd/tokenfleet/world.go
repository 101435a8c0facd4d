package main

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/tokenfleet/tokenfleet/internal/sites/gazebo"
	"github.com/tokenfleet/tokenfleet/internal/textfile/unit"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
)

func init() { commands = append(commands, newWorldCommand) }

// fewerRobotsFile is the site that the nodes need when the world has only some of its robots.
const fewerRobotsFile = "world-site.yaml"

func newWorldCommand() *cobra.Command {
	var (
		output   string
		cellSize float64
		robots   int
		listOnly bool
		options  gazebo.Options
	)
	cmd := &cobra.Command{
		Use:     "world SITE --output DIR",
		Short:   "Write a site as a Gazebo world, with its ros_gz_bridge configuration and its Nav2 map",
		Example: "  tokenfleet world small-8 --output warehouse && gz sim -r warehouse/" + gazebo.WorldFile,
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			scenario, err := maps.Load(args[0], cellSize)
			if err != nil {
				return err
			}
			if scenario.RobotRadius > 0 && !cmd.Flags().Changed("robot-radius") {
				options.RobotRadius = scenario.RobotRadius
			}
			if all := len(scenario.Site.Robots); robots < 0 || robots > all {
				return fmt.Errorf("%d robots were asked for, and %s has %d; ask for 1 to %[3]d, or add robots to the site", robots, args[0], all)
			}
			if robots > 0 {
				scenario.Site.Robots = scenario.Site.Robots[:robots]
			}
			if listOnly {
				err = gazebo.WriteRobots(output, scenario.Site)
			} else {
				err = gazebo.Write(output, scenario, options)
			}
			if err == nil && robots > 0 {
				err = writeSiteCopy(filepath.Join(output, fewerRobotsFile), *scenario)
			}
			if err != nil {
				return err
			}
			if listOnly {
				_, err = fmt.Fprintf(cmd.OutOrStdout(), "wrote %s, with %d robots\n", filepath.Join(output, gazebo.RobotsFile), len(scenario.Site.Robots))
				return err
			}
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "wrote %s, %s and %s, with %d robots\n",
				filepath.Join(output, gazebo.WorldFile), filepath.Join(output, gazebo.BridgeFile),
				filepath.Join(output, gazebo.MapFile), len(scenario.Site.Robots))
			return err
		},
	}
	flags := cmd.Flags()
	flags.StringVarP(&output, "output", "o", "", "the folder to write in")
	flags.Var(unit.Length.Flag(&cellSize, 1), "cell-size", "a thesis scenario's cell size, in m; a site file has its own")
	flags.Var(unit.Length.Flag(&options.RobotRadius, model.Defaults().RobotRadius), "robot-radius",
		"the radius of the default kind of robot, in m; without this flag, the site's own if it has one")
	flags.StringVar((*string)(&options.Odometry), "odometry", string(gazebo.Exact),
		"what ROBOT/odom carries: exact (the true pose in the map frame), wheels (starts at zero), "+
			"or tf (as wheels, and also on ROBOT/tf)")
	flags.Float64Var(&options.Drift, "drift", 0, "the largest error that wheel odometry gathers, in m and rad per m")
	flags.Int64Var(&options.Seed, "seed", 0, "the seed of each robot's drift")
	flags.IntVar(&robots, "robots", 0, "keep only the site's first robots, and write that site as "+fewerRobotsFile+"; 0 keeps all")
	flags.BoolVar(&listOnly, "robots-only", false, "write no world, only the list of robots in "+gazebo.RobotsFile)
	flags.BoolVar(&options.Lidar, "lidar", false, "give each robot a lidar, on ROBOT/scan")
	flags.Float64Var(&options.TimeScale, "time-scale", 1, "simulated seconds per real second, at most")
	_ = cmd.MarkFlagRequired("output") // fails only for a flag that does not exist
	return cmd
}

// writeSiteCopy writes a site into another folder. A site with lanes keeps its source, which its walls come from.
func writeSiteCopy(path string, s maps.Scenario) (err error) {
	if s.Site.Grid != nil || s.Source == "" {
		s.Source = ""
	} else if s.Source, err = filepath.Abs(s.SourcePath()); err != nil {
		return err
	}
	return os.WriteFile(path, s.Marshal(), 0o644)
}
