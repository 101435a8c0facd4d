// Package experiment compares settings over many runs in lockstep (package sim) or with real motion (package motion).
// Every setting gets the same random tasks and delays. The results are written as CSV files and plots.
package experiment

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tokenfleet/tokenfleet/internal/textfile"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/sim"
)

const (
	versionKey  = "tokenfleet_experiment"
	version     = 1
	defaultRuns = 20
)

// Limits on an experiment.
const (
	maxCases    = 1000
	maxSettings = 200
	maxRuns     = 1_000_000 // of all cases and settings together
)

// Plan is an experiment as read from its file. Each setting is run in each case.
type Plan struct {
	Seed     int64 // of a case's first run; the others count up from it
	Cases    []Case
	Settings []model.Settings
	Warnings []string
}

// Case is a warehouse under one demand.
type Case struct {
	Group string // the name that the file gives it, which may be empty or shared
	Site  string
	// Scenarios are taken in turn by the runs. There is one, unless the site is a pattern.
	Scenarios []*maps.Scenario
	Demand    sim.Demand
	Runs      int
	// Real says that the robots accelerate and turn. All cases of a plan agree on it.
	Real bool
	Fleet
}

// Title tells a case from the others.
func (c Case) Title() string {
	title := strings.TrimSpace(c.Group + " " + c.Site)
	if c.Demand.Tasks > 0 {
		title += fmt.Sprintf(", tasks %d", c.Demand.Tasks)
	}
	if c.Demand.Rate > 0 {
		title += fmt.Sprintf(", rate %v", c.Demand.Rate)
	}
	if c.Demand.Delays != nil {
		title += fmt.Sprintf(", delays %d", *c.Demand.Delays)
	}
	for i, value := range []float64{float64(c.Robots), c.PerHour, c.Speed, c.TurnRate, c.Acceleration} {
		if value > 0 {
			title += fmt.Sprintf(", %s %s", realKeys[i], Number(value))
		}
	}
	return title
}

// Choices replace what an experiment file says, unless they are zero.
type Choices struct {
	Site        string
	Runs, Tasks int
	Fleet
	// Robots lists the sizes of the fleet, in place of the one of Fleet.
	Robots []int
}

// Read reads an experiment file and the sites that it names. The error lists every problem with its line.
func Read(path string, choices Choices) (*Plan, error) {
	doc, err := textfile.ReadYAML(path)
	if err != nil {
		return nil, err
	}
	return read(doc, filepath.Dir(path), choices)
}

// ForSite returns the experiment that needs no file: the default setting on the chosen site, with real motion.
func ForSite(choices Choices) (*Plan, error) {
	if _, err := loadAll(choices.Site); err != nil { // so that the error names no line of the text below
		return nil, err
	}
	doc, err := textfile.ParseYAML("the experiment", []byte(versionKey+": 1\ncases: {motion: real}\nsettings: {mode: fleet}"))
	if err != nil {
		return nil, err
	}
	return read(doc, "", choices)
}

func read(doc *textfile.Document, folder string, choices Choices) (*Plan, error) {
	root := doc.Root("an experiment")
	if err := checkVersion(doc, root); err != nil {
		return nil, err
	}
	top := root.Fields(versionKey, "runs", "seed", "cases", "settings")
	r := reader{folder: folder, choices: choices, loaded: map[string][]*maps.Scenario{}}
	r.runs, _ = top.Get("runs").Int(1, maxRuns)
	seed, _ := top.Get("seed").Int(math.MinInt32, math.MaxInt32)
	r.Seed = int64(seed)
	for _, entry := range oneOrMany(top.Need("settings"), "a setting") {
		r.addSettings(entry)
	}
	for _, entry := range oneOrMany(top.Need("cases"), "a case") {
		r.addCases(entry)
	}
	if total := r.size(); total > maxRuns {
		doc.Problemf(0, "the experiment has %d runs; the limit is %d", total, maxRuns)
	}
	if err := doc.Err(); err != nil {
		return nil, err
	}
	return &r.Plan, nil
}

// checkVersion comes first, since a newer file's other keys mean nothing here.
func checkVersion(doc *textfile.Document, root textfile.Value) error {
	if !root.Has(versionKey) {
		doc.Problemf(0, "this is not an experiment file, which starts with \"%s: %d\"", versionKey, version)
		return doc.Err()
	}
	given := root.SomeFields(versionKey).Need(versionKey)
	if n, ok := given.Int(1, math.MaxInt32); ok && n > version {
		given.Problemf("the file is of version %d, and this tokenfleet reads up to %d; upgrade tokenfleet", n, version)
	}
	return doc.Err()
}

func (p *Plan) size() int {
	runs := 0
	for _, c := range p.Cases {
		runs += min(c.Runs, maxRuns+1)
	}
	return runs * len(p.Settings)
}

type reader struct {
	Plan
	folder  string
	choices Choices
	runs    int
	loaded  map[string][]*maps.Scenario
}

// oneOrMany returns a list's items, or the value alone.
func oneOrMany(v textfile.Value, what string) []textfile.Value {
	if !v.IsList() {
		if !v.Given() {
			return nil
		}
		return []textfile.Value{v}
	}
	items := v.List(what)
	if len(items) == 0 {
		v.Want("one value or more")
	}
	return items
}

// expand returns a copy of each item for each of the values, or the items as they are if none is given.
// It stops just past the limit, before a short file can ask for a vast grid.
func expand[T any](items []T, values textfile.Value, limit int, set func(*T, textfile.Value)) []T {
	choices := oneOrMany(values, values.Name())
	if len(choices) == 0 {
		return items
	}
	var grid []T
	for _, base := range items {
		for _, value := range choices {
			if len(grid) > limit {
				return grid
			}
			item := base
			set(&item, value)
			grid = append(grid, item)
		}
	}
	return grid
}

func (r *reader) addCases(entry textfile.Value) {
	if len(r.Cases) > maxCases {
		return
	}
	f := entry.Fields(slices.Concat([]string{"name", "site", "motion", "tasks", "rate", "runs"}, lockstepKeys, realKeys)...)
	base := Case{Group: f.Get("name").Text()}
	base.Demand.Tasks = r.choices.Tasks
	base.Runs, _ = f.Get("runs").Int(1, maxRuns)
	base.Demand.Window, _ = f.Get("delay_window").Int(1, sim.MaxStep)
	cases := []Case{base}
	if r.choices.Site != "" {
		r.setSite(&cases[0], entry, r.choices.Site)
	} else {
		cases = expand(cases, f.Need("site"), maxCases, func(c *Case, v textfile.Value) { r.setSite(c, v, r.resolve(v.Text())) })
	}
	r.setMotion(cases, entry, f)
	if r.choices.Tasks == 0 {
		cases = expand(cases, f.Get("tasks"), maxCases, func(c *Case, v textfile.Value) { c.Demand.Tasks, _ = v.Int(1, sim.MaxTasks) })
	}
	cases = expand(cases, f.Get("rate"), maxCases, func(c *Case, v textfile.Value) { c.Demand.Rate, _ = v.Float(1e-6, 1e6) })
	cases = expand(cases, f.Get("delays"), maxCases, func(c *Case, v textfile.Value) {
		delays, _ := v.Int(0, sim.MaxDelays)
		c.Demand.Delays = &delays
	})
	if cases[0].Real {
		cases = r.expandFleets(cases, f)
	}
	for _, c := range cases {
		c.Runs = cmp.Or(r.choices.Runs, c.Runs, r.runs, defaultRunsOf(c))
		r.Cases = append(r.Cases, c)
	}
	if len(r.Cases) > maxCases {
		entry.Problemf("the experiment has more than the limit of %d cases", maxCases)
	}
}

func defaultRunsOf(c Case) int {
	if len(c.Scenarios) > 1 {
		return len(c.Scenarios)
	}
	if c.Real {
		return defaultRealRuns
	}
	return defaultRuns
}

// resolve finds a site relative to the experiment file. A shipped site's name always means that site.
func (r *reader) resolve(site string) string {
	site = strings.TrimSpace(site)
	if filepath.IsAbs(site) || slices.Contains(maps.Shipped(), strings.ToLower(site)) {
		return site
	}
	return filepath.Join(r.folder, site)
}

func (r *reader) setSite(c *Case, at textfile.Value, path string) {
	c.Site = strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	if c.Site == "*" {
		c.Site = filepath.Base(filepath.Dir(path))
	}
	if _, tried := r.loaded[path]; !tried {
		scenarios, err := loadAll(path)
		if err != nil {
			at.Problemf("%v", err)
		}
		for _, s := range scenarios {
			r.Warnings = append(r.Warnings, Warnings(s)...)
		}
		r.loaded[path] = scenarios
	}
	c.Scenarios = r.loaded[path]
}

// loadAll loads one site, or all the files that a pattern such as runs/*.yaml matches.
func loadAll(path string) ([]*maps.Scenario, error) {
	paths := []string{path}
	if _, err := os.Stat(path); err != nil && strings.ContainsAny(filepath.Base(path), "*?") {
		if paths, _ = filepath.Glob(path); len(paths) == 0 { // a bad pattern matches nothing too
			return nil, fmt.Errorf("no file matches %s", path)
		}
	}
	scenarios := make([]*maps.Scenario, len(paths))
	for i, path := range paths {
		var err error
		if scenarios[i], err = maps.Load(path, 0); err != nil {
			return nil, err
		}
	}
	return scenarios, nil
}
