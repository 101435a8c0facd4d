package experiment

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
)

// MakeFolder makes the folder for the results and tries it, so that hours of runs are not lost at the end.
func MakeFolder(folder string) error {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	probe, err := os.CreateTemp(folder, ".probe")
	if err != nil {
		return fmt.Errorf("cannot write in %s: %w", folder, err)
	}
	return errors.Join(probe.Close(), os.Remove(probe.Name()))
}

// WriteFile creates a file and has write fill it.
func WriteFile(path string, write func(io.Writer) error) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	if err := errors.Join(write(file), file.Close()); err != nil {
		return fmt.Errorf("%s is incomplete: %w", path, err)
	}
	return nil
}

// WriteCSV writes rows to a file.
func WriteCSV(path string, rows [][]string) error {
	return WriteFile(path, func(w io.Writer) error { return csv.NewWriter(w).WriteAll(rows) })
}

// Save writes summary.csv, runs.csv and a plot of each case. With real motion, cases that differ only in their robots share a plot.
func (results Results) Save(folder string) error {
	problems := []error{
		WriteCSV(filepath.Join(folder, "summary.csv"), results.SummaryRows()),
		WriteCSV(filepath.Join(folder, "runs.csv"), results.runRows()),
	}
	if results.isReal() {
		for i, s := range results.sweeps() {
			problems = append(problems, WriteFile(filepath.Join(folder, plotName(i, s.title())), s.plot))
		}
		return errors.Join(problems...)
	}
	for i, c := range results {
		problems = append(problems, WriteFile(filepath.Join(folder, plotName(i, c.Title())), c.plot))
	}
	return errors.Join(problems...)
}

var notInFileNames = regexp.MustCompile(`[^\pL\pN.]+`)

// plotName starts with the case's number, since titles may repeat.
func plotName(index int, title string) string {
	return fmt.Sprintf("%02d-%.50s.png", index+1, strings.Trim(notInFileNames.ReplaceAllString(title, "-"), "-"))
}

var settingColumns = []string{"mode", "algorithm", "k", "p", "pd", "p_iter", "without"}

func (results Results) isReal() bool { return len(results) > 0 && results[0].Real }

// columns returns the names of the cells of keyCells, and the metrics that follow them.
func (results Results) columns() ([]string, []Metric) {
	if results.isReal() {
		return slices.Concat([]string{"case", "site", "tasks"}, realKeys, settingColumns), realMetrics()
	}
	return slices.Concat([]string{"case", "site", "tasks", "rate", "delays"}, settingColumns), lockstepMetrics
}

// keyCells says which case and setting a row is about. What is left to the site, or ignored by the algorithm, is empty.
func keyCells(c Case, series Series) []string {
	given := func(x float64) string {
		if x == 0 {
			return ""
		}
		return Number(x)
	}
	cells := []string{plainText(c.Group), plainText(c.Site), given(float64(c.Demand.Tasks))}
	switch {
	case c.Real:
		cells = append(cells, strconv.Itoa(c.fleetSize()), given(c.PerHour), given(c.Speed), given(c.TurnRate), given(c.Acceleration))
	case c.Demand.Delays != nil:
		cells = append(cells, given(c.Demand.Rate), strconv.Itoa(*c.Demand.Delays))
	default:
		cells = append(cells, given(c.Demand.Rate), "")
	}
	for _, name := range settingColumns {
		cells = append(cells, settingText(series.Settings, name))
	}
	return cells
}

// SummaryRows returns a header, and a row for each setting in each case.
func (results Results) SummaryRows() [][]string {
	header, metrics := results.columns()
	header = append(header, "runs", "stuck")
	for _, m := range metrics {
		header = append(header, m.Column+"_mean", m.Column+"_sd", m.Column+"_ci95_low", m.Column+"_ci95_high")
	}
	rows := [][]string{header}
	for _, c := range results {
		for _, series := range c.Series {
			row := append(keyCells(c.Case, series), strconv.Itoa(c.Runs), strconv.Itoa(series.stuck()))
			for _, m := range metrics {
				s := series.Summary(m)
				row = append(row, Number(s.Mean), Number(s.Deviation), Number(s.Mean-s.Margin), Number(s.Mean+s.Margin))
			}
			rows = append(rows, row)
		}
	}
	return rows
}

func (s Series) stuck() int { return len(s.Runs) - len(s.Values(Cost)) }

func (results Results) runRows() [][]string {
	header, metrics := results.columns()
	header = append(header, "scenario", "seed")
	for _, m := range metrics {
		header = append(header, m.Column)
	}
	rows := [][]string{append(header, "stuck")}
	for _, c := range results {
		for _, series := range c.Series {
			key := keyCells(c.Case, series)
			for _, run := range series.Runs {
				rows = append(rows, slices.Concat(key, runCells(run, metrics)))
			}
		}
	}
	return rows
}

func runCells(run Run, metrics []Metric) []string {
	cells := []string{plainText(run.Scenario), strconv.FormatInt(run.Seed, 10)}
	if run.Stuck != nil {
		return slices.Concat(cells, make([]string, len(metrics)), []string{plainText(run.Stuck.Error())})
	}
	for _, m := range metrics {
		cells = append(cells, Number(m.Of(run)))
	}
	return append(cells, "")
}

// Number writes a figure for CSV, to five decimals at most. NaN is an empty cell.
func Number(x float64) string {
	if math.IsNaN(x) {
		return ""
	}
	return strconv.FormatFloat(math.Round(x*1e5)/1e5, 'f', -1, 64)
}

// plainText keeps a spreadsheet from running a user's text as a formula.
func plainText(text string) string {
	if strings.IndexAny(text, "=+-@\t\r") == 0 {
		return "'" + text
	}
	return text
}

// Print writes each case's means, with their 95% confidence intervals.
func (results Results) Print(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 3, ' ', 0)
	if results.isReal() {
		for _, s := range results.sweeps() {
			s.print(table)
		}
		return table.Flush()
	}
	for _, c := range results {
		fmt.Fprintf(table, "%s: means of %d runs\n", c.Title(), c.Runs)
		fmt.Fprintln(table, "  setting\ttotal cost\tservice time\treplans\ttimes blocked\tplanning")
		for _, series := range c.Series {
			fmt.Fprintf(table, "  %s\t%s\t%s\t%s\t%s\t%.1f ms", Label(series.Settings),
				series.Summary(Cost).text(0), series.Summary(ServiceTime).text(1),
				series.Summary(Replans).text(1), series.Summary(Blocked).text(1), 1e3*series.Summary(Planning).Mean)
			series.endRow(table)
		}
		fmt.Fprintln(table)
	}
	return table.Flush()
}

func (s Series) endRow(table io.Writer) {
	if stuck := s.stuck(); stuck > 0 {
		fmt.Fprintf(table, "   (%d stuck)", stuck)
	}
	fmt.Fprintln(table)
}

func (s Summary) text(decimals int) string {
	switch {
	case math.IsNaN(s.Mean):
		return "-"
	case math.IsNaN(s.Margin):
		return fmt.Sprintf("%.*f", decimals, s.Mean)
	}
	return fmt.Sprintf("%.*f ± %.*f", decimals, s.Mean, decimals, s.Margin)
}
