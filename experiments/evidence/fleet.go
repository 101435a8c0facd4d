package main

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/plot/vg"

	"github.com/tokenfleet/tokenfleet/internal/trials/experiment"
	"github.com/tokenfleet/tokenfleet/model"
)

// shareTargets are the most that fleet mode's service time should be, as a share of the thesis's program's, for k = 0 and 1.
var shareTargets = map[string][2]float64{
	"small-4": {0.90, 0.96}, "small-8": {0.81, 0.90}, "large-12": {0.73, 0.78}, "large-24": {0.56, 0.66}, "larger-52": {0.50, 0.58},
}

// kivaTargets are the most that TP's service time should be in fleet mode.
var kivaTargets = map[string]float64{"50-f1": 25, "50-f2": 37, "50-f10": 96, "500-f50": 128}

// reportService expects the settings tp and k-tp with k = 1, in this order.
func reportService(results experiment.Results, p page) error {
	measured, err := readShared("thesis/measured.csv")
	if err != nil {
		return err
	}
	shares := [][]string{{"Site", "Runs", "TP: thesis's program", "Fleet", "Share (target)", "k=1: thesis's program", "Fleet", "Share (target)"}}
	kiva := [][]string{{"Robots and rate", "Runs", "TP (target)", "k-TP, k=1"}}
	for _, c := range results {
		ours := func(k int) float64 { return c.Series[k].Summary(experiment.ServiceTime).Mean }
		if target, ok := kivaTargets[c.Group]; ok {
			kiva = append(kiva, []string{c.Group, fmt.Sprint(c.Runs), against("%.1f", ours(0), target), fmt.Sprintf("%.1f", ours(1))})
			continue
		}
		row := []string{c.Site, fmt.Sprint(c.Runs)}
		for k, target := range shareTargets[c.Site] {
			theirs := authorsServiceTime(measured, c.Site, k)
			row = append(row, fmt.Sprintf("%.1f", theirs), fmt.Sprintf("%.1f", ours(k)), against("%.3f", ours(k)/theirs, target))
		}
		shares = append(shares, row)
	}
	return errors.Join(
		experiment.WriteCSV(p.file("service.csv"), results.SummaryRows()), p.setTable("service", shares), p.setTable("kiva", kiva))
}

func authorsServiceTime(measured []record, site string, k int) float64 {
	var times []float64
	for _, row := range measured {
		if strings.HasPrefix(row["run"], site+"/") && row["code"] == "published" && row["k"] == fmt.Sprint(k) && row["p"] == "1" {
			times = append(times, row.number("service_time"))
		}
	}
	return stat.Mean(times, nil)
}

// reportRisk sets each classic setting beside the fleet's with the same p, and plots the curves.
func reportRisk(results experiment.Results, p page) error {
	table := [][]string{{"Case", "p", "Total cost", "Times blocked", "Replans", "All paths replaced"}}
	var figure []experiment.Row
	for _, c := range results {
		for _, classic := range c.Series {
			i := slices.IndexFunc(c.Series, func(s experiment.Series) bool {
				return s.Settings.Mode == model.Fleet && s.Settings.PD == model.AutoPD && s.Settings.P == classic.Settings.P
			})
			if classic.Settings.Mode == model.Classic && i >= 0 {
				table = append(table, riskRow(c.Title(), classic, c.Series[i]))
			}
		}
		row := experiment.Row{Height: 3.3 * vg.Inch}
		for _, m := range []experiment.Metric{experiment.Blocked, experiment.Replaced} {
			curves, err := c.TradeOff(m, experiment.Cost)
			if err != nil {
				return err
			}
			curves.Title.Text = c.Title()
			row.Plots = append(row.Plots, curves)
		}
		figure = append(figure, row)
	}
	return errors.Join(
		experiment.WriteCSV(p.file("risk.csv"), results.SummaryRows()),
		experiment.WriteFile(p.file("risk.png"), func(w io.Writer) error {
			return experiment.WritePNG(w, "p-TP: rejecting risky paths (classic) and steering by risk (fleet)", figure...)
		}),
		p.setTable("risk", table))
}

func riskRow(title string, classic, fleet experiment.Series) []string {
	both := func(decimals int, m experiment.Metric, shouldFall bool) string {
		before, after := classic.Summary(m).Mean, fleet.Summary(m).Mean
		text := fmt.Sprintf("%.*f / %.*f", decimals, before, decimals, after)
		if shouldFall && after > before {
			return "**" + text + " missed**"
		}
		return text
	}
	return []string{
		title, fmt.Sprint(classic.Settings.P),
		both(0, experiment.Cost, true), both(1, experiment.Blocked, true),
		both(1, experiment.Replans, false), both(1, experiment.Replaced, false),
	}
}

// reportTechniques compares every other setting with the first, run by run.
func reportTechniques(results experiment.Results, p page) error {
	table := [][]string{{"Setting"}}
	for _, series := range results[0].Series {
		table = append(table, []string{"`" + experiment.Label(series.Settings) + "`"})
	}
	for _, c := range results {
		table[0] = append(table[0], c.Group)
		base := c.Series[0].Summary(experiment.ServiceTime).Mean
		table[1] = append(table[1], fmt.Sprintf("%.1f steps", base))
		for i, series := range c.Series[1:] {
			var differences []float64
			for run, result := range series.Runs {
				differences = append(differences, result.ServiceTime-c.Series[0].Runs[run].ServiceTime)
			}
			d := experiment.Summarise(differences)
			table[i+2] = append(table[i+2], fmt.Sprintf("%s ± %.1f", percent(1+d.Mean/base), 100*d.Margin/base))
		}
	}
	return errors.Join(experiment.WriteCSV(p.file("techniques.csv"), results.SummaryRows()), p.setTable("techniques", table))
}
