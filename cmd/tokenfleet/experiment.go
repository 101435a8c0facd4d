package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tokenfleet/tokenfleet/internal/trials/experiment"
)

func init() { commands = append(commands, newExperimentCommand) }

func newExperimentCommand() *cobra.Command {
	var (
		choices        experiment.Choices
		output, robots string
		jobs           int
	)
	cmd := &cobra.Command{
		Use:   "experiment [FILE]",
		Short: "Compare settings or sizes of fleet on the same draws, as CSV and plots",
		Long:  "Run an experiment file. Without one, run the default setting on --site with real motion, for each number of --robots.",
		Example: "  tokenfleet experiment --site small-8 --robots 1-8\n" +
			"  tokenfleet experiment experiments/sweep.yaml --site large-12\n" +
			"  tokenfleet experiment experiments/thesis.yaml --runs 10 --output results",
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if err := checkPositive(cmd, "jobs", "runs", "tasks", "per-hour", "speed", "turn-rate", "acceleration"); err != nil {
				return err
			}
			if cmd.Flags().Changed("robots") {
				if choices.Robots, err = experiment.ParseRobots(robots); err != nil {
					return err
				}
			}
			plan, name, err := readExperiment(args, choices)
			if err != nil {
				return err
			}
			if output == "" {
				output = strings.TrimSuffix(filepath.Base(name), filepath.Ext(name)) + "-results"
			}
			return runExperiment(cmd, plan, output, jobs)
		},
	}
	cmd.Flags().StringVar(&output, "output", "", "the `folder` for the CSV files and plots (default: the name of FILE or the site, with -results)")
	cmd.Flags().StringVar(&choices.Site, "site", "", "run on this site `file` instead of those that the experiment names")
	cmd.Flags().IntVar(&choices.Runs, "runs", 0, "runs of each setting in each case, instead of the experiment's number")
	cmd.Flags().IntVar(&choices.Tasks, "tasks", 0, "tasks in each run, instead of the experiment's number")
	cmd.Flags().StringVar(&robots, "robots", "", "real motion: the `sizes` of fleet to compare, as in 2,4,8 or 1-12")
	cmd.Flags().Float64Var(&choices.PerHour, "per-hour", 0, "real motion: tasks arrive at this mean rate (default: as fast as the fleet does them)")
	cmd.Flags().Float64Var(&choices.Speed, "speed", 0, "real motion: the robots' speed in m/s, unless their kind gives one")
	cmd.Flags().Float64Var(&choices.TurnRate, "turn-rate", 0, "real motion: the same for turning, in rad/s")
	cmd.Flags().Float64Var(&choices.Acceleration, "acceleration", 0, "real motion: the same for acceleration and braking, in m/s^2")
	cmd.Flags().IntVar(&jobs, "jobs", runtime.GOMAXPROCS(0), "runs made side by side")
	return cmd
}

// checkPositive refuses a number that was given and is not above 0.
func checkPositive(cmd *cobra.Command, flags ...string) error {
	for _, name := range flags {
		text := cmd.Flag(name).Value.String()
		if value, _ := strconv.ParseFloat(text, 64); cmd.Flags().Changed(name) && !(value > 0) {
			return fmt.Errorf("--%s is %s; it must be above 0", name, text)
		}
	}
	return nil
}

// readExperiment also returns the file that the results are named after.
func readExperiment(args []string, choices experiment.Choices) (plan *experiment.Plan, name string, err error) {
	switch {
	case len(args) > 0:
		plan, err = experiment.Read(args[0], choices)
		return plan, args[0], err
	case choices.Site == "":
		return nil, "", errors.New("give an experiment file, or --site and --robots to compare sizes of fleet")
	}
	plan, err = experiment.ForSite(choices)
	return plan, choices.Site, err
}

func runExperiment(cmd *cobra.Command, plan *experiment.Plan, output string, jobs int) error {
	for _, warning := range plan.Warnings {
		cmd.PrintErrln("warning:", warning)
	}
	if err := experiment.MakeFolder(output); err != nil {
		return err
	}
	// An interrupted experiment still returns, and writes, the cases that it finished.
	results, stopped := plan.Run(cmd.Context(), jobs, cmd.ErrOrStderr())
	if len(results) == 0 {
		return stopped
	}
	if err := errors.Join(results.Print(cmd.OutOrStdout()), results.Save(output)); err != nil {
		return err
	}
	fmt.Fprintf(cmd.OutOrStdout(), "Wrote summary.csv, runs.csv and the plots to %s\n", output)
	return errors.Join(stopped, results.Stuck())
}
