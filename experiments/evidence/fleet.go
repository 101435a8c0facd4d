package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"gonum.org/v1/plot/vg"

	"github.com/tokenfleet/tokenfleet/internal/trials/experiment"
	"github.com/tokenfleet/tokenfleet/model"
)

// reportService expects classic mode and fleet mode in turn, first with tp and then with k = 1.
func reportService(results experiment.Results, p page) error {
	table := [][]string{{"Case", "Runs", "TP: classic", "Fleet", "Change", "k-TP, k=1: classic", "Fleet", "Change"}}
	for _, c := range results {
		row := []string{cmp.Or(c.Group, c.Site), fmt.Sprint(c.Runs)}
		for pair := range slices.Chunk(c.Series, 2) {
			classic, fleet := pair[0].Summary(experiment.ServiceTime).Mean, pair[1].Summary(experiment.ServiceTime).Mean
			row = append(row, fmt.Sprintf("%.1f", classic), fmt.Sprintf("%.1f", fleet), percent(fleet/classic))
		}
		table = append(table, row)
	}
	return errors.Join(experiment.WriteCSV(p.file("service.csv"), results.SummaryRows()), p.setTable("service", table))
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
	both := func(decimals int, m experiment.Metric) string {
		return fmt.Sprintf("%.*f / %.*f", decimals, classic.Summary(m).Mean, decimals, fleet.Summary(m).Mean)
	}
	return []string{
		title, fmt.Sprint(classic.Settings.P),
		both(0, experiment.Cost), both(1, experiment.Blocked),
		both(1, experiment.Replans), both(1, experiment.Replaced),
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
