package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/tokenfleet/tokenfleet/internal/store/recording"
	"github.com/tokenfleet/tokenfleet/internal/web"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

func init() { commands = append(commands, newReplayCommand) }

func newReplayCommand() *cobra.Command {
	var html string
	var page replayPage
	cmd := &cobra.Command{
		Use:   "replay RECORDING",
		Short: "Reproduce a recorded run, and show it on a page",
		Long: "Feed the inputs in a recording to a new coordinator, and check that every tick puts out what it did then.\n" +
			"A run whose start has been overwritten, or that is in an older format, is only shown as it was recorded.",
		Example: "  tokenfleet replay fleet.rec --html incident.html --from 41m --to 44m",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if page.from < 0 || page.to != 0 && page.to <= page.from {
				return errors.New("--from must be at least 0, and --to later than it")
			}
			source, _ := os.Stat(args[0]) // Replay names what is wrong with it
			if target, err := os.Stat(html); err == nil && os.SameFile(source, target) {
				return fmt.Errorf("--html %s would overwrite the recording", html)
			}
			page.wanted = html != ""
			runs, err := recording.Replay(cmd.Context(), args[0], page.add)
			if err != nil {
				return err
			}
			for i, run := range runs {
				fact := web.Fact{Name: fmt.Sprint("run ", i+1), Value: page.describe(run)}
				fmt.Fprintf(cmd.OutOrStdout(), "%s: %s\n", fact.Name, fact.Value)
				if page.replay.Facts = append(page.replay.Facts, fact); run.Mismatch != nil {
					err = errors.New("the recording was not reproduced; replay it with the version of tokenfleet that made it")
				}
			}
			if page.wanted {
				page.replay.Title = filepath.Base(args[0])
				err = errors.Join(err, page.write(cmd, html))
			}
			return err
		},
	}
	cmd.Flags().StringVar(&html, "html", "", "write the replay page to this file")
	cmd.Flags().DurationVar(&page.from, "from", 0, "begin the page so long into the recording, such as 41m30s")
	cmd.Flags().DurationVar(&page.to, "to", 0, "end the page there (default: at the end)")
	return cmd
}

// replayPage lays a recording's runs end to end, on a clock that never jumps.
type replayPage struct {
	replay   web.Replay
	wanted   bool
	from, to time.Duration

	run          *recording.Run
	first, last  time.Duration // the clock's readings
	played       time.Duration
	spans        map[*recording.Run][2]time.Duration
	otherSite    bool // the run is not on the page's site
	leftOut      bool
	earlierPlans map[string]model.Plan // what the frames before the page's first have left
	earlierTasks map[string]model.TaskStatus
}

func (p *replayPage) add(run *recording.Run, f recording.Frame) {
	if p.run == nil {
		p.first, p.last, p.spans = f.Time, f.Time, map[*recording.Run][2]time.Duration{}
		p.earlierPlans, p.earlierTasks = map[string]model.Plan{}, map[string]model.TaskStatus{}
	}
	gap := f.Time - p.last
	if gap < 0 || gap > time.Minute {
		gap = time.Second
	}
	p.played, p.last = p.played+gap, f.Time
	span := p.spans[run]
	if run != p.run {
		p.run, span[0] = run, p.played
		p.otherSite = p.replay.Site != nil && !sameFloor(p.replay.Site, run.Site)
	}
	p.spans[run] = [2]time.Duration{span[0], p.played}
	switch {
	case !p.wanted || p.to != 0 && p.played > p.to:
	case p.otherSite:
		p.leftOut = true
	case p.played < p.from:
		p.skip(f)
	default:
		p.show(run, f)
	}
}

func sameFloor(a, b *planning.Site) bool {
	return reflect.DeepEqual([]any{a.Grid, a.Nodes, a.Lanes, a.CellSize}, []any{b.Grid, b.Nodes, b.Lanes, b.CellSize})
}

func (p *replayPage) skip(f recording.Frame) {
	for _, plan := range f.Plans {
		p.earlierPlans[plan.Robot] = plan
	}
	for _, status := range f.Tasks {
		if p.earlierTasks[status.Task.ID] = status; status.State.Ended() {
			delete(p.earlierTasks, status.Task.ID)
		}
	}
}

func (p *replayPage) show(run *recording.Run, f recording.Frame) {
	if p.replay.Site == nil {
		p.replay.Site, p.replay.RobotRadius = run.Site, run.Settings.RobotRadius
		p.skip(recording.Frame{Plans: f.Plans})
		f.Plans = slices.Collect(maps.Values(p.earlierPlans))
		f.Tasks = append(slices.SortedFunc(maps.Values(p.earlierTasks), func(a, b model.TaskStatus) int {
			return cmp.Or(cmp.Compare(a.Submitted, b.Submitted), cmp.Compare(a.Task.ID, b.Task.ID))
		}), f.Tasks...)
	}
	f.Time = p.first + p.played
	p.replay.Add(web.Frame(f))
}

func (p *replayPage) describe(run *recording.Run) string {
	verdict := "reproduced exactly"
	switch {
	case run.Mismatch != nil:
		verdict = fmt.Sprint("NOT reproduced: ", run.Mismatch)
	case run.Older:
		verdict = "an older tokenfleet recorded it, in format 1, so it is shown as recorded and not computed again"
	case !run.FromStart:
		verdict = "its start is no longer in the file, so it is shown as recorded and not computed again"
	}
	span := p.spans[run]
	return fmt.Sprintf("%v to %v, %s %s, %d ticks: %s",
		span[0].Round(time.Second), span[1].Round(time.Second), run.Settings.Mode, run.Settings.Algorithm, run.Ticks, verdict)
}

func (p *replayPage) write(cmd *cobra.Command, path string) error {
	if p.replay.Site == nil {
		return fmt.Errorf("there is nothing to show: the recording lasts %v", p.played.Round(time.Second))
	}
	if p.replay.Dropped() > 0 || p.leftOut {
		cmd.PrintErrln("warning: the page leaves out what is too long for it or is of another site; choose a part with --from and --to")
	}
	var page bytes.Buffer
	if err := web.WriteReplay(&page, &p.replay); err != nil {
		return err
	}
	return os.WriteFile(path, page.Bytes(), 0o644)
}
