package experiment

import (
	"cmp"
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/tokenfleet/tokenfleet/internal/textfile"
	"github.com/tokenfleet/tokenfleet/internal/trials/motion"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
)

// defaultRealRuns is lower than for lockstep, because a run takes longer.
const defaultRealRuns = 5

const maxRobots = 100_000

// Fleet is what a case says only with real motion. What is zero is left to the site or the defaults.
type Fleet struct {
	Robots                        int
	PerHour                       float64
	Speed, TurnRate, Acceleration float64
}

// The keys of a case that only one kind of motion has a use for.
var (
	lockstepKeys = []string{"delays", "delay_window"}
	realKeys     = []string{"robots", "per_hour", "speed", "turn_rate", "acceleration"}
)

// ParseRobots reads fleet sizes such as "4", "2,4,8" or "1-12".
func ParseRobots(text string) (sizes []int, err error) {
	for part := range strings.SplitSeq(text, ",") {
		first, last, isRange := strings.Cut(part, "-")
		if !isRange {
			last = first
		}
		low, errLow := strconv.Atoi(strings.TrimSpace(first))
		high, errHigh := strconv.Atoi(strings.TrimSpace(last))
		if errLow != nil || errHigh != nil || low < 1 || high < low || high > maxRobots {
			return nil, fmt.Errorf("robots is %.40q; write numbers from 1 to %d, as in 4, or 2,4,8, or 1-12", text, maxRobots)
		}
		if len(sizes)+high-low >= maxCases {
			return nil, fmt.Errorf("robots is %.40q, which is more than the limit of %d cases", text, maxCases)
		}
		for n := low; n <= high; n++ {
			sizes = append(sizes, n)
		}
	}
	return sizes, nil
}

// setMotion decides the motion of cases whose sites are loaded, and reports the keys that it has no use for.
func (r *reader) setMotion(cases []Case, entry textfile.Value, f textfile.Fields) {
	asked := f.Get("motion").OneOf("lockstep", "real")
	isReal := asked == "real" || r.choices.Robots != nil || r.choices.Fleet != Fleet{}
	for _, key := range realKeys {
		isReal = isReal || f.Get(key).Given()
	}
	if isReal && asked == "lockstep" {
		f.Get("motion").Problemf("%s need real motion; write \"motion: real\"", strings.Join(realKeys, ", "))
	}
	for _, c := range cases {
		for _, s := range c.Scenarios {
			if isReal = isReal || motion.Needed(s.Site); motion.Needed(s.Site) && asked == "lockstep" {
				f.Get("motion").Problemf("%s: %v", s.Name, motion.ErrNeeded)
			}
		}
	}
	for _, key := range lockstepKeys {
		if isReal && f.Get(key).Given() {
			f.Get(key).Problemf("%s is for lockstep, and this case has real motion; leave it out", key)
		}
	}
	if f.Get("rate").Given() && (f.Get("per_hour").Given() || r.choices.PerHour > 0) {
		f.Get("rate").Problemf("rate and per_hour both say how fast tasks arrive; leave one out")
	}
	if len(r.Cases) > 0 && r.Cases[0].Real != isReal {
		entry.Problemf("the results of lockstep and of real motion have different units; put this case in another experiment")
	}
	for i := range cases {
		cases[i].Real = isReal
	}
}

// expandFleets returns a copy of each case for each fleet. The number of robots changes fastest.
func (r *reader) expandFleets(cases []Case, f textfile.Fields) (all []Case) {
	number := func(key string, chosen, high float64, field func(*Case) *float64) {
		if chosen == 0 {
			cases = expand(cases, f.Get(key), maxCases, func(c *Case, v textfile.Value) { *field(c), _ = v.Float(0.01, high) })
			return
		}
		for i := range cases {
			*field(&cases[i]) = chosen
		}
	}
	number("per_hour", r.choices.PerHour, 1e9, func(c *Case) *float64 { return &c.PerHour })
	number("speed", r.choices.Speed, 100, func(c *Case) *float64 { return &c.Speed })
	number("turn_rate", r.choices.TurnRate, 1e4, func(c *Case) *float64 { return &c.TurnRate })
	number("acceleration", r.choices.Acceleration, 1e4, func(c *Case) *float64 { return &c.Acceleration })
	var sizes []int
	for _, v := range oneOrMany(f.Get("robots"), "a number of robots") {
		more, err := ParseRobots(v.Text())
		if err != nil {
			v.Problemf("%v", err)
		}
		sizes = append(sizes, more[:min(len(more), maxCases+1-len(sizes))]...)
	}
	if r.choices.Robots != nil {
		sizes = r.choices.Robots
	}
	if sizes == nil {
		sizes = []int{0}
	}
	for _, c := range cases {
		c.PerHour, c.Demand.Rate = cmp.Or(c.PerHour, 3600*c.Demand.Rate), 0
		for _, c.Robots = range sizes[:min(len(sizes), maxCases+1-len(all))] {
			all = append(all, c)
		}
	}
	return all
}

// prepareReal returns the function that makes the case's runs on one scenario.
func (c Case) prepareReal(scenario *maps.Scenario) (runner, error) {
	workload, err := motion.NewWorkload(scenario, motion.Demand{Robots: c.Robots, Tasks: c.Demand.Tasks, PerHour: c.PerHour})
	return func(ctx context.Context, s model.Settings) (Run, error) {
		s = motion.SizedFor(scenario, s)
		s.Speed, s.TurnRate, s.Acceleration = cmp.Or(c.Speed, s.Speed), cmp.Or(c.TurnRate, s.TurnRate), cmp.Or(c.Acceleration, s.Acceleration)
		result, err := motion.Run(ctx, workload, s)
		run := Run{Motion: result, Scenario: scenario.Name, Seed: s.Seed}
		if motion.Failed(err) {
			run.Stuck, err = err, nil
		}
		return run, err
	}, err
}

// fleetSize returns the number of robots, which may be the site's own.
func (c Case) fleetSize() int { return cmp.Or(c.Robots, len(c.Scenarios[0].Site.Robots)) }

// The metrics of real motion.
var (
	perHour     = Metric{"tasks_per_hour", "tasks an hour", func(r Run) float64 { return r.Motion.PerHour() }}
	realService = Metric{"service_time_s", "service time (s)", func(r Run) float64 { return r.Motion.ServiceTime }}
	busiest     = Metric{"busiest_station", "busiest station", func(r Run) (share float64) {
		for _, s := range r.Motion.Stations {
			share = max(share, s.Occupied)
		}
		return share
	}}
)

func share(a motion.Activity) Metric {
	return Metric{a.String(), a.String(), func(r Run) float64 { return r.Motion.Shares[a] }}
}

func realMetrics() []Metric {
	list := []Metric{
		perHour, realService,
		{Column: "service_time_p95_s", Of: func(r Run) float64 { return r.Motion.ServiceP95 }},
		{Column: "makespan_s", Of: func(r Run) float64 { return r.Motion.Elapsed.Seconds() }},
		busiest,
	}
	for a := range motion.Activities {
		list = append(list, share(a))
	}
	return append(list,
		Metric{Column: "blocked", Of: func(r Run) float64 { return float64(r.Motion.Counts.Blocked) }},
		Metric{Column: "planning_s", Of: func(r Run) float64 { return r.Motion.Planning.Seconds() }})
}
