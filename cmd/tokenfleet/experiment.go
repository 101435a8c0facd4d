package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tokenfleet/tokenfleet/internal/trials/experiment"
)

func init() { commands = append(commands, newExperimentCommand) }

func newExperimentCommand() *cobra.Command {
	var (
		choices experiment.Choices
		output  string
		jobs    int
	)
	cmd := &cobra.Command{
		Use:   "experiment FILE",
		Short: "Compare a grid of settings on the same draws, as CSV and plots",
		Example: "  tokenfleet experiment experiments/sweep.yaml --site large-12\n" +
			"  tokenfleet experiment experiments/thesis.yaml --runs 10 --output results",
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if jobs < 1 || cmd.Flags().Changed("runs") && choices.Runs < 1 {
				return errors.New("--jobs and --runs must be at least 1")
			}
			if output == "" {
				output = strings.TrimSuffix(filepath.Base(args[0]), filepath.Ext(args[0])) + "-results"
			}
			return runExperiment(cmd, args[0], choices, output, jobs)
		},
	}
	cmd.Flags().StringVar(&output, "output", "", "the `folder` for the CSV files and plots (default: FILE's name with -results)")
	cmd.Flags().StringVar(&choices.Site, "site", "", "run on this site `file` instead of those that the experiment names")
	cmd.Flags().IntVar(&choices.Runs, "runs", 0, "runs of each setting in each case, instead of the experiment's number")
	cmd.Flags().IntVar(&jobs, "jobs", runtime.GOMAXPROCS(0), "runs made side by side")
	return cmd
}

func runExperiment(cmd *cobra.Command, path string, choices experiment.Choices, output string, jobs int) error {
	plan, err := experiment.Read(path, choices)
	if err != nil {
		return err
	}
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
	fmt.Fprintf(cmd.OutOrStdout(), "Wrote summary.csv, runs.csv and a plot of each case to %s\n", output)
	return errors.Join(stopped, results.Stuck())
}
