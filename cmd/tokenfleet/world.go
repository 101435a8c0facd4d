package main

import (
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/tokenfleet/tokenfleet/internal/sites/gazebo"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
)

func init() { commands = append(commands, newWorldCommand) }

func newWorldCommand() *cobra.Command {
	var (
		output   string
		cellSize float64
		options  gazebo.Options
	)
	cmd := &cobra.Command{
		Use:     "world SITE --output DIR",
		Short:   "Write a site as a Gazebo world, with its ros_gz_bridge configuration",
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
			if err := gazebo.Write(output, scenario.Site, options); err != nil {
				return err
			}
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "wrote %s and %s, with %d robots\n",
				filepath.Join(output, gazebo.WorldFile), filepath.Join(output, gazebo.BridgeFile), len(scenario.Site.Robots))
			return err
		},
	}
	flags := cmd.Flags()
	flags.StringVarP(&output, "output", "o", "", "the folder to write in")
	flags.Float64Var(&cellSize, "cell-size", 1, "a thesis scenario's cell size, in m; a site file has its own")
	flags.Float64Var(&options.RobotRadius, "robot-radius", model.Defaults().RobotRadius,
		"the robots' radius, in m; without this flag, the site's own if it has one")
	flags.StringVar((*string)(&options.Odometry), "odometry", string(gazebo.Exact),
		"what ROBOT/odom carries: exact (the true pose in the map frame) or wheels (starts at zero and drifts)")
	flags.Float64Var(&options.TimeScale, "time-scale", 1, "simulated seconds per real second, at most")
	_ = cmd.MarkFlagRequired("output") // fails only for a flag that does not exist
	return cmd
}
