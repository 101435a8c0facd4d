package experiment

import (
	"cmp"
	"fmt"
	"image/color"
	"io"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"

	"github.com/tokenfleet/tokenfleet/internal/trials/motion"
)

// sweep is the cases of real motion that differ only in their number of robots, from the fewest up.
type sweep []CaseResult

func (results Results) sweeps() (sweeps []sweep) {
	for _, c := range results {
		if i := slices.IndexFunc(sweeps, func(s sweep) bool { return s.takes(c) }); i >= 0 {
			sweeps[i] = append(sweeps[i], c)
		} else {
			sweeps = append(sweeps, sweep{c})
		}
	}
	for _, s := range sweeps {
		slices.SortFunc(s, func(a, b CaseResult) int { return cmp.Compare(a.fleetSize(), b.fleetSize()) })
	}
	return sweeps
}

func (s sweep) takes(c CaseResult) bool {
	return s.title() == sweep{c}.title() && s[0].Scenarios[0] == c.Scenarios[0] && s[0].Runs == c.Runs &&
		!slices.ContainsFunc(s, func(other CaseResult) bool { return other.fleetSize() == c.fleetSize() })
}

func (s sweep) title() string {
	c := s[0].Case
	c.Robots = 0
	return c.Title()
}

func (s sweep) print(table io.Writer) {
	fmt.Fprintf(table, "%s: means of %d runs\n", s.title(), s[0].Runs)
	fmt.Fprintln(table, "  setting\trobots\ttasks an hour\tservice time (s)\twaiting\tidle\tbusiest station")
	for i := range s[0].Series {
		for _, c := range s {
			series := c.Series[i]
			percent := func(m Metric) string {
				if mean := series.Summary(m).Mean; !math.IsNaN(mean) {
					return fmt.Sprintf("%.0f%%", 100*mean)
				}
				return "-"
			}
			fmt.Fprintf(table, "  %s\t%d\t%s\t%s\t%s\t%s\t%s", Label(series.Settings), c.fleetSize(), series.Summary(perHour).text(0),
				series.Summary(realService).text(1), percent(share(motion.Waiting)), percent(share(motion.Idle)), percent(busiest))
			series.endRow(table)
		}
	}
	fmt.Fprintln(table)
}

// plot draws the fleet's work against its size above, and below that where the robots' time goes in the first setting.
func (s sweep) plot(w io.Writer) error {
	curves := Row{Height: 4 * vg.Inch}
	for _, m := range []Metric{perHour, realService} {
		p, err := s.against(m)
		if err != nil {
			return err
		}
		curves.Plots = append(curves.Plots, p)
	}
	if p, demand := curves.Plots[0], s[0].PerHour; demand > 0 {
		line := plotter.NewFunction(func(float64) float64 { return demand })
		line.Color, line.Dashes, p.Y.Max = color.Gray{90}, []vg.Length{4, 3}, max(p.Y.Max, 1.05*demand)
		p.Add(line)
		p.Legend.Add("demand", line)
	}
	curves.Plots[0].Legend.Top = false // a rising curve leaves that corner free
	bars, err := s.robotTime()
	if err != nil {
		return err
	}
	return WritePNG(w, fmt.Sprintf("%s (%d runs)", s.title(), s[0].Runs), curves, Row{Height: 3.3 * vg.Inch, Plots: []*plot.Plot{bars}})
}

func (s sweep) against(m Metric) (*plot.Plot, error) {
	p := NewPlot("robots", m.Axis)
	for i, first := range s[0].Series {
		var points curve
		for _, c := range s {
			if summary := c.Series[i].Summary(m); !math.IsNaN(summary.Mean) {
				points.add(Summary{Mean: float64(c.fleetSize())}, summary, "")
			}
		}
		if err := points.draw(p, Label(first.Settings), i); err != nil {
			return nil, err
		}
	}
	p.X.Min, p.X.Max = 0, float64(s[len(s)-1].fleetSize())+0.5
	p.Y.Min, p.Y.Max = 0, max(1, p.Y.Max*(1.05+0.07*float64(len(s[0].Series))))
	p.X.Tick.Marker = plot.TickerFunc(func(low, high float64) []plot.Tick {
		return slices.DeleteFunc(roundTicks(low, high), func(t plot.Tick) bool { return t.Value != math.Round(t.Value) })
	})
	return p, nil
}

func (s sweep) robotTime() (*plot.Plot, error) {
	p := NewPlot("robots", "% of robot time, "+Label(s[0].Series[0].Settings))
	var stack []*plotter.BarChart
	for a := range motion.Activities {
		values := make(plotter.Values, len(s))
		for i, c := range s {
			if mean := c.Series[0].Summary(share(a)).Mean; !math.IsNaN(mean) {
				values[i] = 100 * mean
			}
		}
		bars, err := plotter.NewBarChart(values, min(40, 600/vg.Length(len(s))))
		if err != nil {
			return nil, err
		}
		bars.Color, bars.LineStyle.Width = palette[[motion.Activities]int{0, 5, 3, 4, 2, 1, 6}[a]], 0
		if a > 0 {
			bars.StackOn(stack[a-1])
		}
		p.Add(bars)
		stack = append(stack, bars)
	}
	for a, bars := range slices.Backward(stack) {
		p.Legend.Add(motion.Activity(a).String(), bars)
	}
	names := make([]string, len(s))
	for i := 0; i < len(s); i += 1 + len(s)/30 {
		names[i] = strconv.Itoa(s[i].fleetSize())
	}
	p.NominalX(names...)
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = -0.5, 1.1*float64(len(s))-0.5, 0, 100 // with room for the legend
	return p, nil
}
