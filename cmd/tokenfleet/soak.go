package main

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"runtime/debug"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/tokenfleet/tokenfleet/internal/trials/soak"
	"github.com/tokenfleet/tokenfleet/model"
)

func init() { commands = append(commands, newSoakCommand) }

type soakOptions struct {
	first, seeds, seed  uint64
	record              string
	lanes, breakRelease bool
}

func newSoakCommand() *cobra.Command {
	var o soakOptions
	cmd := &cobra.Command{
		Use:   "soak",
		Short: "Simulate thousands of shifts with faults, and check every one",
		Long: "Run the real coordinator, journal and control law on simulated robots, through crashes, bad links, pushes\n" +
			"and closed aisles drawn from each seed. Print every seed with a contact, a deadlock or a lost task.",
		Example: "  tokenfleet soak\n  tokenfleet soak --lanes\n  tokenfleet soak --seed 4711 --record 4711.rec",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			one := cmd.Flags().Changed("seed")
			switch {
			case one:
				o.first, o.seeds = o.seed, 1
			case o.record != "":
				return errors.New("--record is for one shift; give --seed too")
			case o.seeds == 0:
				return errors.New("--seeds is 0; it must be at least 1")
			}
			return o.run(cmd, one)
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.BoolVar(&o.lanes, "lanes", false, "draw sites with lanes, and grids with several kinds of robot")
	flags.Uint64Var(&o.seeds, "seeds", 10_000, "how many shifts to run")
	flags.Uint64Var(&o.first, "first", 1, "the first seed")
	flags.Uint64Var(&o.seed, "seed", 0, "run only this seed, and print its story")
	flags.StringVar(&o.record, "record", "", "with --seed: record the shift in this file, for tokenfleet replay")
	flags.BoolVar(&o.breakRelease, "break-release", false, "tell robots that their whole plans are released, to see the checker catch contact")
	cmd.MarkFlagsMutuallyExclusive("seed", "seeds")
	cmd.MarkFlagsMutuallyExclusive("seed", "first")
	return cmd
}

func (o *soakOptions) run(cmd *cobra.Command, tell bool) error {
	out, total, told := cmd.OutOrStdout(), soakTotals{clearance: math.Inf(1), faults: map[soak.Fault]int{}, helped: map[model.Code]int{}}, time.Now()
	if _, err := os.Stat(o.record); err == nil {
		return fmt.Errorf("%s exists; choose another name for --record", o.record)
	}
	defer debug.SetGCPercent(debug.SetGCPercent(1000)) // shifts are small, and make much garbage
	draw, again := soak.Draw, "tokenfleet soak"
	if o.lanes {
		draw, again = soak.DrawLanes, "tokenfleet soak --lanes"
	}
	err := soak.Soak(cmd.Context(), draw, o.first, o.seeds, func(c *soak.Config) {
		if c.Record, c.BreakRelease = o.record, o.breakRelease; tell {
			c.Story = out
		}
	}, func(c soak.Config, r soak.Result) {
		if total.add(r); r.Err != nil {
			fmt.Fprintf(out, "seed %d (%v): %v\n", c.Seed, c, r.Err)
		}
		if time.Since(told) > 10*time.Second {
			cmd.PrintErrf("%d of %d shifts, %d failed\n", total.shifts, o.seeds, total.failed)
			told = time.Now()
		}
	})
	total.print(out)
	switch {
	case err != nil:
		return fmt.Errorf("stopped after %d of %d shifts: %w", total.shifts, o.seeds, err)
	case total.failed > 0 && !tell:
		return fmt.Errorf("%d of %d shifts failed; %s --seed N tells the story of one", total.failed, total.shifts, again)
	case total.failed > 0:
		return errors.New("the shift failed")
	}
	return nil
}

type soakTotals struct {
	shifts, failed, contacts, deadlocks        int
	tasks, done, cancelled, failedTasks, wrong int
	elapsed                                    time.Duration
	clearance                                  float64
	faults                                     map[soak.Fault]int
	helped                                     map[model.Code]int
}

func (t *soakTotals) add(r soak.Result) {
	for kind, count := range map[error]*int{soak.ErrContact: &t.contacts, soak.ErrDeadlock: &t.deadlocks, soak.ErrTask: &t.wrong} {
		if errors.Is(r.Err, kind) {
			*count++
		}
	}
	if t.shifts++; r.Err != nil {
		t.failed++
	}
	t.tasks, t.done, t.cancelled, t.failedTasks = t.tasks+r.Acknowledged, t.done+r.Done, t.cancelled+r.Cancelled, t.failedTasks+r.Failed
	t.elapsed, t.clearance = t.elapsed+r.Elapsed, min(t.clearance, r.Clearance)
	for fault, n := range r.Injected {
		t.faults[fault] += n
	}
	for code, n := range r.Helped {
		t.helped[code] += n
	}
}

func (t *soakTotals) print(out io.Writer) {
	fmt.Fprintf(out, "shifts     %d, %.1f simulated hours\n", t.shifts, t.elapsed.Hours())
	fmt.Fprintf(out, "failed     %d: %d by contact, %d by deadlock, %d by a lost or mishandled task, %d otherwise\n",
		t.failed, t.contacts, t.deadlocks, t.wrong, t.failed-t.contacts-t.deadlocks-t.wrong)
	fmt.Fprintf(out, "tasks      %d acknowledged: %d done, %d cancelled, %d failed by a fault\n", t.tasks, t.done, t.cancelled, t.failedTasks)
	fmt.Fprintf(out, "clearance  %.3f m at the least, between two footprints\n", t.clearance)
	fmt.Fprintln(out, "alerts that the operator acted on")
	for _, code := range slices.Sorted(maps.Keys(t.helped)) {
		fmt.Fprintf(out, "  %-22s %d\n", code, t.helped[code])
	}
	fmt.Fprintln(out, "faults")
	for _, fault := range slices.Sorted(maps.Keys(t.faults)) {
		fmt.Fprintf(out, "  %-22s %d\n", fault, t.faults[fault])
	}
}
