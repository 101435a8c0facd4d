package main

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"

	"github.com/tokenfleet/tokenfleet/internal/trials/experiment"
	"github.com/tokenfleet/tokenfleet/model"
)

// The thesis's figures are cited in these columns of this file. They are read from there, and written back unchanged.
const (
	cited                   = "docs/results/thesis.csv"
	citedCost, citedReplans = "cost_lodigiani_2021", "replans_lodigiani_2021"
)

// comparison is one row of a published table, beside ours.
type comparison struct {
	published     record
	settings      model.Settings
	cost, replans experiment.Summary
}

func (c comparison) costRatio() float64 { return c.cost.Mean / c.published.number(citedCost) }

func reportThesis(results experiment.Results, p page) error {
	published, err := readCSV(cited)
	if err != nil {
		return err
	}
	var all []comparison
	for _, row := range published {
		c, found := findOurs(results, row)
		if !found {
			return fmt.Errorf("the experiment has nothing for the published row %v", row)
		}
		all = append(all, c)
	}
	return errors.Join(
		experiment.WriteCSV(p.file("thesis.csv"), thesisRows(all)),
		experiment.WriteFile(p.file("thesis.png"), func(w io.Writer) error { return plotThesis(w, all) }),
		p.setTable("thesis", thesisSummary(all)),
	)
}

func findOurs(results experiment.Results, row record) (comparison, bool) {
	for _, c := range results {
		if c.Group != row["table"] || c.Site != row["warehouse"] ||
			c.Demand.Rate != row.number("task_freq") || float64(*c.Demand.Delays) != row.number("delays_per_agent") {
			continue
		}
		for _, series := range c.Series {
			s := series.Settings
			sameK := s.Algorithm == model.KTP && float64(s.K) == row.number("k")
			sameP := s.Algorithm == model.PTP && s.P == row.number("p") && s.PD == row.number("pd")
			if string(s.Algorithm) == row["algorithm"] && (sameK || sameP) {
				return comparison{row, s, series.Summary(experiment.Cost), series.Summary(experiment.Replans)}, true
			}
		}
	}
	return comparison{}, false
}

func thesisRows(all []comparison) [][]string {
	keys := []string{"table", "warehouse", "task_freq", "delays_per_agent", "algorithm", "k", "p", "pd"}
	rows := [][]string{slices.Concat(keys, []string{citedCost, "cost", "cost_ci95", citedReplans, "replans", "replans_ci95"})}
	two := func(x float64) string { return fmt.Sprintf("%.2f", x) }
	for _, c := range all {
		var row []string
		for _, key := range keys {
			row = append(row, c.published[key])
		}
		rows = append(rows, append(row,
			c.published[citedCost], two(c.cost.Mean), two(c.cost.Margin),
			c.published[citedReplans], two(c.replans.Mean), two(c.replans.Margin)))
	}
	return rows
}

// groupBy splits comparisons by a key, in the order that the keys first appear.
func groupBy(all []comparison, key func(comparison) string) (keys []string, groups map[string][]comparison) {
	groups = map[string][]comparison{}
	for _, c := range all {
		if groups[key(c)] == nil {
			keys = append(keys, key(c))
		}
		groups[key(c)] = append(groups[key(c)], c)
	}
	return keys, groups
}

// thesisSummary has a row for each setting, over all the cases.
func thesisSummary(all []comparison) [][]string {
	rows := [][]string{{
		"Setting", "Cost, published", "Cost, ours", "Difference, by case", "Replans, published", "Replans, ours",
	}}
	labels, groups := groupBy(all, func(c comparison) string { return experiment.Label(c.settings) })
	for _, label := range labels {
		group := groups[label]
		mean := func(format string, of func(comparison) float64) string {
			sum := 0.0
			for _, c := range group {
				sum += of(c)
			}
			return fmt.Sprintf(format, sum/float64(len(group)))
		}
		var ratios []float64
		for _, c := range group {
			ratios = append(ratios, c.costRatio())
		}
		rows = append(rows, []string{
			label[len("classic "):],
			mean("%.0f", func(c comparison) float64 { return c.published.number(citedCost) }),
			mean("%.0f", func(c comparison) float64 { return c.cost.Mean }),
			percent(slices.Min(ratios)) + " to " + percent(slices.Max(ratios)),
			mean("%.1f", func(c comparison) float64 { return c.published.number(citedReplans) }),
			mean("%.1f", func(c comparison) float64 { return c.replans.Mean }),
		})
	}
	return rows
}

func plotThesis(w io.Writer, all []comparison) error {
	cost := experiment.NewPlot("published total cost", "our total cost, % above the published")
	cost.X.Scale, cost.X.Tick.Marker = plot.LogScale{}, plot.ConstantTicks{
		{Value: 2000, Label: "2000"}, {Value: 5000, Label: "5000"}, {Value: 10000, Label: "10000"}, {Value: 20000, Label: "20000"},
	}
	replans := experiment.NewPlot("published replans", "our replans")
	replans.Legend.Left = true
	names, groups := groupBy(all, func(c comparison) string {
		if c.settings.Algorithm == model.KTP {
			return "TP and k-TP"
		}
		return "p-TP, pd=" + c.published["pd"]
	})
	for i, name := range slices.Backward(names) { // the first on top
		costs, counts := &plotter.Scatter{GlyphStyle: experiment.Style(i)}, &plotter.Scatter{GlyphStyle: experiment.Style(i)}
		costs.Radius, counts.Radius = 2, 2
		for _, c := range groups[name] {
			costs.XYs = append(costs.XYs, plotter.XY{X: c.published.number(citedCost), Y: 100 * (c.costRatio() - 1)})
			counts.XYs = append(counts.XYs, plotter.XY{X: c.published.number(citedReplans), Y: c.replans.Mean})
		}
		cost.Add(costs)
		replans.Add(counts)
		replans.Legend.Add(name, counts)
	}
	equal := plotter.NewFunction(func(x float64) float64 { return x })
	equal.Width = 0.5
	replans.Add(equal)
	replans.Legend.Add("equal", equal)
	return experiment.WritePNG(w, "Classic mode against the thesis: one point for each row of its 13 tables",
		experiment.Row{Height: 5 * vg.Inch, Plots: []*plot.Plot{cost, replans}})
}
