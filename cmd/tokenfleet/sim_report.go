package main

import (
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"text/tabwriter"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/trials/experiment"
	"github.com/tokenfleet/tokenfleet/internal/web"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/sim"
)

// simReport is what sim prints for lockstep. Its JSON is a public format: add keys, and change none.
type simReport struct {
	Motion      string  `json:"motion"`
	Setting     string  `json:"setting"`
	Seed        int64   `json:"seed"`
	Robots      int     `json:"robots"`
	Tasks       int     `json:"tasks"`
	Done        int     `json:"done"`
	DelayWindow int     `json:"delay_window"`
	Makespan    int     `json:"makespan"`
	ServiceTime float64 `json:"service_time"`
	Cost        int     `json:"cost"`
	Replans     int     `json:"replans"`
	Replaced    int     `json:"replaced"`
	Blocked     int     `json:"blocked"`
	Planning    float64 `json:"planning_s"`
	StepP99     float64 `json:"planning_step_p99_s"`
	StepMax     float64 `json:"planning_step_max_s"`
	Stuck       string  `json:"stuck,omitempty"`
}

func newSimReport(s *maps.Scenario, settings model.Settings, window int, r sim.Result, outcome error) simReport {
	report := simReport{
		Motion: lockstep, Setting: experiment.Label(settings), Seed: settings.Seed,
		Robots: len(s.Site.Robots), Tasks: len(s.Tasks), Done: r.Done, DelayWindow: window,
		Makespan: r.Makespan, ServiceTime: r.ServiceTime, Cost: r.Cost, Replans: r.Replans, Replaced: r.Replaced, Blocked: r.Blocked,
		Planning: r.Planning.Seconds(), StepP99: r.StepP99.Seconds(), StepMax: r.StepMax.Seconds(),
	}
	if outcome != nil {
		report.Stuck = outcome.Error()
	}
	return report
}

// facts lists the figures that are the same whenever the run is repeated.
func (r simReport) facts() []web.Fact {
	return []web.Fact{
		{Name: "setting", Value: fmt.Sprintf("%s, seed %d", r.Setting, r.Seed)},
		{Name: "tasks", Value: fmt.Sprintf("%d of %d delivered by %d robots", r.Done, r.Tasks, r.Robots)},
		{Name: "makespan", Value: fmt.Sprintf("%d steps", r.Makespan)},
		{Name: "service time", Value: fmt.Sprintf("%.2f steps", r.ServiceTime)},
		{Name: "total cost", Value: strconv.Itoa(r.Cost)},
		{Name: "replans", Value: strconv.Itoa(r.Replans)},
		{Name: "paths replaced", Value: strconv.Itoa(r.Replaced)},
		{Name: "times blocked", Value: strconv.Itoa(r.Blocked)},
	}
}

func (r simReport) print(w io.Writer, asJSON bool) error {
	if asJSON {
		return printReportJSON(w, r)
	}
	return printFacts(w, append(r.facts(), planningFact("step", r.Planning, r.StepP99, r.StepMax)))
}

func printReportJSON(w io.Writer, report any) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(report)
}

func printFacts(w io.Writer, facts []web.Fact) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, fact := range facts {
		fmt.Fprintf(table, "%s\t%s\n", fact.Name, fact.Value)
	}
	return table.Flush()
}

// planningFact takes times in seconds.
func planningFact(unit string, total, p99, most float64) web.Fact {
	return web.Fact{Name: "planning time", Value: fmt.Sprintf("%.1f ms (a %s: %.2f ms at the 99th percentile, %.2f ms at most)", 1e3*total, unit, 1e3*p99, 1e3*most)}
}

// statusLine shows in a terminal how far a long run has come. A short one ends before it appears.
type statusLine struct {
	out   io.Writer
	last  time.Time
	shown bool
}

// due reports whether it is time to write the line again.
func (s *statusLine) due() bool {
	if s.last.IsZero() {
		s.last = time.Now()
	}
	if time.Since(s.last) < time.Second/2 {
		return false
	}
	s.last, s.shown = time.Now(), true
	return true
}

func (s *statusLine) clear() {
	if s.shown {
		fmt.Fprint(s.out, "\r\x1b[K")
	}
}

// warnOfAlerts prints, once each, the alerts that a run's figures would not show.
func warnOfAlerts(out io.Writer) func(when string, alerts []model.Alert) {
	due := map[model.Code]bool{model.CodeStarved: true, model.CodePlannerFault: true, model.CodeOffPath: true}
	return func(when string, alerts []model.Alert) {
		for _, alert := range alerts {
			if due[alert.Code] {
				due[alert.Code] = false
				fmt.Fprintf(out, "warning: at %s, %s; %s\n", when, alert.Message, alert.Remedy)
			}
		}
	}
}
