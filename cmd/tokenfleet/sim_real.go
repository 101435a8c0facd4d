package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/tokenfleet/tokenfleet/coordinator"
	"github.com/tokenfleet/tokenfleet/internal/trials/experiment"
	"github.com/tokenfleet/tokenfleet/internal/trials/motion"
	"github.com/tokenfleet/tokenfleet/internal/web"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
)

// runReal is sim with robots that accelerate and turn.
func (o *simOptions) runReal(cmd *cobra.Command, scenario *maps.Scenario) error {
	stderr := cmd.ErrOrStderr()
	settings, err := o.robotSettings(cmd, scenario)
	if err != nil {
		return err
	}
	demand := motion.Demand{Robots: o.robots, Tasks: o.demand.Tasks, PerHour: cmp.Or(o.perHour, 3600*o.demand.Rate)}
	workload, err := motion.NewWorkload(scenario, demand)
	if err != nil {
		return fmt.Errorf("%s: %w", scenario.Name, err)
	}
	stopProfiles, err := o.files.startProfiles()
	if err != nil {
		return err
	}
	status, warn := statusLine{out: stderr}, warnOfAlerts(stderr)
	terminal := experiment.IsTerminal(stderr)
	watchers := []motion.Watcher{func(now time.Duration, fleet *coordinator.Coordinator, _ model.Output) {
		if now%(10*time.Second) == 0 {
			warn(now.String(), fleet.Alerts())
		}
		if terminal && status.due() {
			fmt.Fprintf(stderr, "\r%v: %d tasks delivered\x1b[K", now.Truncate(time.Second), fleet.Counts().Done)
		}
	}}
	if o.files.html != "" {
		o.files.replay = web.Replay{Title: filepath.Base(scenario.Name), Site: workload.Site, RobotRadius: settings.RobotRadius}
		watchers = append(watchers, o.files.watchMotion)
	}
	result, outcome := motion.Run(cmd.Context(), workload, settings, watchers...)
	status.clear()
	profiled := stopProfiles()
	if outcome != nil && !motion.Failed(outcome) {
		return fmt.Errorf("%s: %w", scenario.Name, outcome)
	}
	report := newMotionReport(len(workload.Site.Robots), settings, demand, result, outcome)
	if len(o.files.pending.Robots) > 0 {
		o.files.replay.Add(o.files.pending) // the last moment
	}
	return errors.Join(outcome, profiled, o.files.writePage(report.facts(), outcome, stderr), report.print(cmd.OutOrStdout(), o.json))
}

// robotSettings takes the robots' size from the site, unless a flag gives it.
func (o *simOptions) robotSettings(cmd *cobra.Command, scenario *maps.Scenario) (model.Settings, error) {
	s := motion.SizedFor(scenario, o.settings)
	given := func(flag string) bool {
		if cmd.Flags().Changed(flag) && len(scenario.Site.Kinds) > 0 {
			cmd.PrintErrf("warning: --%s has no effect, because this site's file gives the size of its robots\n", flag)
			return false
		}
		return cmd.Flags().Changed(flag)
	}
	if given("robot-radius") {
		s.RobotRadius = o.settings.RobotRadius
	}
	if given("tolerance") {
		s.Tolerance = o.settings.Tolerance
	}
	return s, scenario.Fits(s.RobotRadius, s.Tolerance)
}

// watchMotion gathers the changes of a few ticks into each frame.
func (f *simFiles) watchMotion(now time.Duration, fleet *coordinator.Coordinator, out model.Output) {
	frame := &f.pending
	if f.replay.Dropped() == 0 { // a full replay only counts frames
		for _, plan := range out.Plans {
			frame.Plans = append(slices.DeleteFunc(frame.Plans, func(old model.Plan) bool { return old.Robot == plan.Robot }), plan)
		}
		frame.Time, frame.Robots, frame.Tasks = now, fleet.Robots(), append(frame.Tasks, out.Tasks...)
		frame.Counts, frame.Alerts = fleet.Counts(), fleet.Alerts()
	}
	if now%(3*motion.Step) == motion.Step {
		f.replay.Add(*frame)
		*frame = web.Frame{}
	}
}

// motionReport is what sim prints for real motion. Its JSON is a public format: add keys, and change none.
type motionReport struct {
	Motion      string              `json:"motion"`
	Setting     string              `json:"setting"`
	Seed        int64               `json:"seed"`
	Robots      int                 `json:"robots"`
	Tasks       int                 `json:"tasks"`
	Done        int                 `json:"done"`
	Demand      float64             `json:"demand_per_hour,omitempty"`
	Makespan    float64             `json:"makespan_s"`
	PerHour     float64             `json:"tasks_per_hour"`
	ServiceTime float64             `json:"service_time_s"`
	ServiceP95  float64             `json:"service_time_p95_s"`
	PickupTime  float64             `json:"pickup_time_s"`
	RobotTime   map[string]float64  `json:"robot_time"`
	Stations    []motion.StationUse `json:"stations"`
	Clearance   *float64            `json:"clearance_m,omitempty"`
	Replans     int                 `json:"replans"`
	Replaced    int                 `json:"replaced"`
	Blocked     int                 `json:"blocked"`
	Planning    float64             `json:"planning_s"`
	TickP99     float64             `json:"planning_step_p99_s"`
	TickMax     float64             `json:"planning_step_max_s"`
	Stuck       string              `json:"stuck,omitempty"`
	Contact     string              `json:"contact,omitempty"`
}

func newMotionReport(robots int, settings model.Settings, demand motion.Demand, r motion.Result, outcome error) motionReport {
	report := motionReport{
		Motion: realMotion, Setting: experiment.Label(settings), Seed: settings.Seed, Robots: robots, Tasks: r.Tasks, Done: r.Done,
		Demand: demand.PerHour, Makespan: r.Elapsed.Seconds(), PerHour: r.PerHour(),
		ServiceTime: r.ServiceTime, ServiceP95: r.ServiceP95, PickupTime: r.PickupTime, RobotTime: map[string]float64{}, Stations: r.Stations,
		Replans: r.Counts.Replans, Replaced: r.Counts.Replaced, Blocked: r.Counts.Blocked,
		Planning: r.Planning.Seconds(), TickP99: r.TickP99.Seconds(), TickMax: r.TickMax.Seconds(),
	}
	for a := range motion.Activities {
		report.RobotTime[a.String()] = r.Shares[a]
	}
	if !math.IsInf(r.Clearance, 1) {
		report.Clearance = &r.Clearance
	}
	if errors.Is(outcome, motion.ErrContact) {
		report.Contact = outcome.Error()
	} else if outcome != nil {
		report.Stuck = outcome.Error()
	}
	return report
}

// facts lists the figures that are the same whenever the run is repeated.
func (r motionReport) facts() []web.Fact {
	rate := fmt.Sprintf("%.1f", r.PerHour)
	if r.Demand > 0 {
		rate += fmt.Sprintf(", with a demand of %v", r.Demand)
	}
	var shares []string
	for a := range motion.Activities {
		shares = append(shares, fmt.Sprintf("%.0f%% %v", 100*r.RobotTime[a.String()], a))
	}
	facts := []web.Fact{
		{Name: "setting", Value: fmt.Sprintf("%s, seed %d, real motion", r.Setting, r.Seed)},
		{Name: "tasks", Value: fmt.Sprintf("%d of %d delivered by %d robots in %v", r.Done, r.Tasks, r.Robots, time.Duration(math.Round(r.Makespan))*time.Second)},
		{Name: "tasks an hour", Value: rate},
		{Name: "service time", Value: fmt.Sprintf("%.1f s, of which %.1f s until the pickup; 95%% within %.1f s", r.ServiceTime, r.PickupTime, r.ServiceP95)},
		{Name: "robot time", Value: strings.Join(shares, ", ")},
		{Name: "times blocked", Value: strconv.Itoa(r.Blocked)},
	}
	if r.Clearance != nil {
		facts = append(facts, web.Fact{Name: "least gap", Value: fmt.Sprintf("%.2f m between two robots", *r.Clearance)})
	}
	return facts
}

func (r motionReport) print(w io.Writer, asJSON bool) error {
	if asJSON {
		return printReportJSON(w, r)
	}
	const listed = 10
	facts := append(r.facts(), planningFact("tick", r.Planning, r.TickP99, r.TickMax))
	busiest := slices.SortedStableFunc(slices.Values(r.Stations), func(a, b motion.StationUse) int { return cmp.Compare(b.Occupied, a.Occupied) })
	for _, s := range busiest[:min(listed, len(busiest))] {
		facts = append(facts, web.Fact{
			Name: fmt.Sprintf("station %q", s.Name), Value: fmt.Sprintf("occupied %.0f%% of the time; %d pickups, %d deliveries", 100*s.Occupied, s.Pickups, s.Deliveries),
		})
	}
	if more := len(busiest) - listed; more > 0 {
		facts = append(facts, web.Fact{Name: "other stations", Value: fmt.Sprintf("%d that are less busy; --json lists all", more)})
	}
	return printFacts(w, facts)
}
