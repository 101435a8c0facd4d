package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/tokenfleet/tokenfleet/config"
	"github.com/tokenfleet/tokenfleet/coordinator"
	"github.com/tokenfleet/tokenfleet/internal/trials/experiment"
	"github.com/tokenfleet/tokenfleet/internal/trials/motion"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/sim"
)

func init() { commands = append(commands, newSimCommand) }

// The values of --motion.
const (
	lockstep   = "lockstep"
	realMotion = "real"
)

// The flags that only one kind of motion has a use for.
var (
	lockstepFlags = []string{"delays", "delay-window", "output", "save-scenario"}
	realFlags     = []string{"per-hour", "robots", "speed", "turn-rate", "acceleration", "robot-radius", "tolerance", "lookahead"}
)

type simOptions struct {
	settings model.Settings
	motion   string
	demand   sim.Demand
	robots   int
	perHour  float64
	files    simFiles
	json     bool
}

func newSimCommand() *cobra.Command {
	o := simOptions{settings: model.Defaults()}
	cmd := &cobra.Command{
		Use:   "sim SCENARIO",
		Short: "Simulate a fleet on a site, and measure its work",
		Long: "Run a site file, a thesis scenario or a shipped site. With real motion, robots accelerate, brake and turn.\n" +
			"In lockstep, every robot moves one cell a step, unless it is delayed. Tasks are the file's own, or drawn from the seed.",
		Example: "  tokenfleet sim small-8 --motion real --per-hour 600 --html run.html\n" +
			"  tokenfleet sim large-12 --mode classic --algorithm k-tp --k 2 --tasks 200 --delays 10",
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := o.checkFlags(cmd); err != nil {
				return err
			}
			return o.run(cmd, args[0])
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&o.motion, "motion", "", "real or lockstep (default: real on a site with lanes or kinds of robot, otherwise lockstep)")
	slices.DeleteFunc(config.Coordinator(), func(s config.Setting[model.Settings]) bool {
		return s.Name == "silent_after" || s.Name == "stuck_after" // no simulated robot falls silent or breaks down
	}).AddFlags(flags, &o.settings)
	flags.IntVar(&o.demand.Tasks, "tasks", 0, "draw this many tasks (default in lockstep: the file's, or 50; with real motion: 20 for each robot, and at least 200)")
	flags.Float64Var(&o.perHour, "per-hour", 0, "real motion: tasks arrive at this mean rate (default: as fast as the fleet does them)")
	flags.IntVar(&o.robots, "robots", 0, "real motion: run this many robots; any beyond the site's own start on its free parking")
	flags.Float64Var(&o.demand.Rate, "rate", 0, "draw tasks at this mean rate per step, or per second with real motion (default in lockstep: the file's, or 1)")
	o.demand.Delays = flags.Int("delays", 0, "lockstep: draw this many delays per robot (default: the file's, or none)")
	flags.IntVar(&o.demand.Window, "delay-window", 0, "lockstep: draw delays up to this step (default: as long as a run of classic TP)")
	flags.BoolVar(&o.json, "json", false, "print the results as JSON")
	o.files.addFlags(flags)
	cmd.MarkFlagsMutuallyExclusive("rate", "per-hour")
	return cmd
}

// checkFlags tells a flag that was left out from one that was set to nothing, or to no effect.
func (o *simOptions) checkFlags(cmd *cobra.Command) error {
	given := cmd.Flags().Changed
	if !given("delays") {
		o.demand.Delays = nil
	}
	if given("motion") && o.motion != lockstep && o.motion != realMotion {
		return fmt.Errorf("--motion is %q; it must be real or lockstep", o.motion)
	}
	if err := checkPositive(cmd, "tasks", "rate", "delay-window", "per-hour", "robots"); err != nil {
		return err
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

// chooseMotion settles --motion for a site, and refuses the flags of the other kind.
func (o *simOptions) chooseMotion(cmd *cobra.Command, scenario *maps.Scenario) error {
	switch needed := motion.Needed(scenario.Site); {
	case needed && o.motion == lockstep:
		return fmt.Errorf("%s: %w", scenario.Name, motion.ErrNeeded)
	case needed:
		o.motion = realMotion
	}
	others, advice := realFlags, "needs real motion; add --motion real"
	if o.motion == realMotion {
		others, advice = lockstepFlags, "is for lockstep, and this run has real motion; leave it out"
	}
	given := func(flag string) bool { return cmd.Flags().Changed(flag) && cmd.Flag(flag).Value.String() != "0" }
	if i := slices.IndexFunc(others, given); i >= 0 {
		return fmt.Errorf("--%s %s", others[i], advice)
	}
	return nil
}

func (o *simOptions) run(cmd *cobra.Command, path string) error {
	scenario, err := maps.Load(path, 0)
	if err != nil {
		return err
	}
	if err := errors.Join(o.chooseMotion(cmd, scenario), o.files.check(path)); err != nil {
		return err
	}
	for _, warning := range experiment.Warnings(scenario) {
		cmd.PrintErrln("warning:", warning)
	}
	if o.motion == realMotion {
		return o.runReal(cmd, scenario)
	}
	return o.runLockstep(cmd, scenario)
}

func (o *simOptions) runLockstep(cmd *cobra.Command, scenario *maps.Scenario) error {
	ctx, path, stderr := cmd.Context(), scenario.Name, cmd.ErrOrStderr()
	workload, err := sim.NewWorkload(ctx, scenario, o.demand)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	scenario = workload.Draw(o.settings.Seed)

	stopProfiles, err := o.files.startProfiles()
	if err != nil {
		return err
	}
	status, warn := statusLine{out: stderr}, warnOfAlerts(stderr)
	terminal := experiment.IsTerminal(stderr)
	watchers := append(o.files.watchers(scenario), func(step int, fleet *coordinator.Lockstep, _ []model.TaskStatus) error {
		if step%100 == 99 {
			warn(fmt.Sprint("step ", step), fleet.Alerts())
		}
		if terminal && status.due() {
			fmt.Fprintf(stderr, "\rstep %d: %d of %d tasks delivered", step, fleet.Counts().Done, len(scenario.Tasks))
		}
		return nil
	})
	result, outcome := sim.Run(ctx, scenario, o.settings, watchers...)
	status.clear()
	profiled := stopProfiles()
	if outcome != nil && !errors.Is(outcome, sim.ErrStuck) {
		return fmt.Errorf("%s: %w", path, outcome)
	}
	// A stuck run is written too: its replay is the best way to see what went wrong.
	report := newSimReport(scenario, o.settings, workload.Window(), result, outcome)
	return errors.Join(outcome, profiled, o.files.writeLockstep(scenario), o.files.writePage(report.facts(), outcome, stderr),
		report.print(cmd.OutOrStdout(), o.json))
}
