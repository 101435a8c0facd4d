package main

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/tokenfleet/tokenfleet/config"
	"github.com/tokenfleet/tokenfleet/internal/trials/experiment"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/sim"
)

func init() { commands = append(commands, newSimCommand) }

type simOptions struct {
	settings model.Settings
	demand   sim.Demand
	files    simFiles
	json     bool
}

func newSimCommand() *cobra.Command {
	o := simOptions{settings: model.Defaults()}
	cmd := &cobra.Command{
		Use:   "sim SCENARIO",
		Short: "Run a site or a thesis scenario in lockstep",
		Long: "Run a site file, a thesis scenario or a shipped site in lockstep: every robot moves one cell a step,\n" +
			"unless it is delayed. Tasks and delays are the file's own, or drawn from the seed.",
		Example: "  tokenfleet sim small-8 --html run.html\n" +
			"  tokenfleet sim large-12 --mode classic --algorithm k-tp --k 2 --tasks 200 --delays 10",
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := o.checkFlags(cmd); err != nil {
				return err
			}
			return o.run(cmd.Context(), args[0], cmd.OutOrStdout(), cmd.ErrOrStderr())
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	config.Planning().AddFlags(flags, &o.settings)
	flags.IntVar(&o.demand.Tasks, "tasks", 0, "draw this many tasks (default: the file's, or 50)")
	flags.Float64Var(&o.demand.Rate, "rate", 0, "draw tasks at this mean rate per step (default: the file's, or 1)")
	o.demand.Delays = flags.Int("delays", 0, "draw this many delays per robot (default: the file's, or none)")
	flags.IntVar(&o.demand.Window, "delay-window", 0, "draw delays up to this step (default: as long as a run of classic TP)")
	flags.BoolVar(&o.json, "json", false, "print the results as JSON")
	o.files.addFlags(flags)
	return cmd
}

// checkFlags tells a flag that was left out from one that was set to nothing, or to no effect.
func (o *simOptions) checkFlags(cmd *cobra.Command) error {
	given := cmd.Flags().Changed
	if !given("delays") {
		o.demand.Delays = nil
	}
	for _, name := range []string{"tasks", "rate", "delay-window"} {
		if given(name) && cmd.Flag(name).Value.String() == "0" {
			return fmt.Errorf("--%s is 0; it must be above 0", name)
		}
	}
	for _, name := range []string{"k", "p", "pd", "p-iter"} {
		if !given(name) {
			continue
		}
		if needs := experiment.AlgorithmOf(name); o.settings.Algorithm != needs {
			cmd.PrintErrf("warning: --%s has no effect without --algorithm %s\n", name, needs)
		}
	}
	return o.settings.Validate()
}

func (o *simOptions) run(ctx context.Context, path string, stdout, stderr io.Writer) error {
	scenario, err := maps.Load(path, 0)
	if err != nil {
		return err
	}
	if err := o.files.check(path); err != nil {
		return err
	}
	for _, warning := range experiment.Warnings(scenario) {
		fmt.Fprintln(stderr, "warning:", warning)
	}
	workload, err := sim.NewWorkload(ctx, scenario, o.demand)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	scenario = workload.Draw(o.settings.Seed)

	stopProfiles, err := o.files.startProfiles()
	if err != nil {
		return err
	}
	watchers, status := append(o.files.watchers(scenario), warnOfAlerts(stderr)), statusLine{out: stderr, tasks: len(scenario.Tasks)}
	if experiment.IsTerminal(stderr) {
		watchers = append(watchers, status.watch)
	}
	result, outcome := sim.Run(ctx, scenario, o.settings, watchers...)
	status.clear()
	profiled := stopProfiles()
	if outcome != nil && !errors.Is(outcome, sim.ErrStuck) {
		return fmt.Errorf("%s: %w", path, outcome)
	}
	// A stuck run is written too: its replay is the best way to see what went wrong.
	report := newSimReport(scenario, o.settings, workload.Window(), result, outcome)
	return errors.Join(outcome, profiled, o.files.write(scenario, report, stderr), report.print(stdout, o.json))
}
