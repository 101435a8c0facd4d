package experiment

import (
	"errors"
	"fmt"
	"image/color"
	"io"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/tokenfleet/tokenfleet/model"
)

// palette is Okabe and Ito's, which colour-blind readers can tell apart.
var palette = []color.NRGBA{
	{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255},
	{230, 159, 0, 255}, {86, 180, 233, 255}, {90, 90, 90, 255},
}

// Style returns the marker of a plot's i-th group of points.
func Style(i int) draw.GlyphStyle {
	shapes := []draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.RingGlyph{}, draw.CrossGlyph{}}
	return draw.GlyphStyle{Color: palette[i%len(palette)], Radius: 3, Shape: shapes[i%len(shapes)]}
}

// NewPlot returns an empty plot with a grid and labelled axes.
func NewPlot(x, y string) *plot.Plot {
	p := plot.New()
	p.X.Label.Text, p.Y.Label.Text = x, y
	for _, f := range []*font.Font{
		&p.Title.TextStyle.Font, &p.Legend.TextStyle.Font,
		&p.X.Label.TextStyle.Font, &p.Y.Label.TextStyle.Font, &p.X.Tick.Label.Font, &p.Y.Tick.Label.Font,
	} {
		*f = sans(f.Size - 1)
	}
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{230}, color.Gray{230}
	p.Add(grid)
	p.Legend.Top, p.Legend.Padding = true, 3
	p.X.Tick.Marker, p.Y.Tick.Marker = plot.TickerFunc(roundTicks), plot.TickerFunc(roundTicks)
	return p
}

// roundTicks marks three to seven multiples of 1, 2 or 5 times a power of ten. The default often leaves 0 unmarked.
func roundTicks(low, high float64) []plot.Tick {
	power := math.Floor(math.Log10((high - low) / 7))
	step := math.Pow(10, power)
	for _, factor := range []float64{1, 2, 5, 10} {
		if (high-low)/(step*factor) < 7 {
			step *= factor
			break
		}
	}
	var ticks []plot.Tick
	for i := range 8 {
		if value := (math.Ceil(low/step) + float64(i)) * step; value <= high {
			ticks = append(ticks, plot.Tick{Value: value, Label: Number(value)})
		}
	}
	return ticks
}

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

// Row is plots side by side.
type Row struct {
	Height vg.Length
	Plots  []*plot.Plot
}

// WritePNG draws rows of plots under a title.
func WritePNG(w io.Writer, title string, rows ...Row) error {
	const width, pad, heading = 13 * vg.Inch, 12, 30
	height := vg.Length(heading)
	for _, row := range rows {
		height += row.Height
	}
	image := vgimg.New(width, height)
	canvas := draw.New(image)
	style := plot.New().Title.TextStyle
	style.Font = sans(14)
	canvas.FillText(style, vg.Point{X: width / 2, Y: height - 8}, title)
	top := height - heading
	for _, row := range rows {
		band := draw.Crop(canvas, 0, 0, top-row.Height, top-height)
		tiles := draw.Tiles{Rows: 1, Cols: len(row.Plots), PadX: 2 * pad, PadLeft: pad, PadRight: pad, PadTop: pad / 2, PadBottom: pad}
		for i, tile := range plot.Align([][]*plot.Plot{row.Plots}, tiles, band)[0] {
			row.Plots[i].Draw(tile)
		}
		top -= row.Height
	}
	_, err := vgimg.PngCanvas{Canvas: image}.WriteTo(w)
	return err
}

// plot draws box plots above, and below them what robustness costs.
func (c CaseResult) plot(w io.Writer) error {
	boxes := Row{Height: vg.Length(70 + 18*len(c.Series))}
	for i, m := range []Metric{Cost, Replans, ServiceTime} {
		p, err := c.boxPlot(m, i == 0)
		if err != nil {
			return err
		}
		boxes.Plots = append(boxes.Plots, p)
	}
	curves := Row{Height: 4.5 * vg.Inch}
	for _, m := range []Metric{Replans, Blocked} {
		p, err := c.TradeOff(m, Cost)
		if err != nil {
			return err
		}
		curves.Plots = append(curves.Plots, p)
	}
	return WritePNG(w, fmt.Sprintf("%s (%d runs)", c.Title(), c.Runs), boxes, curves)
}

func (c CaseResult) boxPlot(m Metric, labelled bool) (*plot.Plot, error) {
	p := NewPlot(m.Axis, "")
	families := c.families()
	labels := make([]string, len(c.Series))
	for i, series := range c.Series {
		place := len(c.Series) - 1 - i // the first on top
		if labelled {
			labels[place] = Label(series.Settings)
		}
		values := series.Values(m)
		if len(values) == 0 {
			continue
		}
		box, err := plotter.NewBoxPlot(11, float64(place), plotter.Values(values))
		if err != nil {
			return nil, err
		}
		fill := palette[slices.Index(families, family(series.Settings))%len(palette)]
		fill.A = 130
		box.Horizontal, box.FillColor, box.GlyphStyle.Radius = true, fill, 1.5
		p.Add(box)
	}
	p.NominalY(labels...)
	p.Y.Min, p.Y.Max = -0.5, float64(len(labels))-0.5
	return p, nil
}

// family labels the settings that differ only in k or p, which make one curve.
func family(s model.Settings) string { return label(s, "pd", "p_iter", "without", "max_tasks") }

func (c CaseResult) families() []string {
	var families []string
	for _, series := range c.Series {
		if name := family(series.Settings); !slices.Contains(families, name) {
			families = append(families, name)
		}
	}
	return families
}

// TradeOff plots the mean of one metric against another's, with 95% confidence intervals, and a curve for each family.
func (c CaseResult) TradeOff(x, y Metric) (*plot.Plot, error) {
	p := NewPlot(x.Axis, y.Axis)
	families := c.families()
	for i, name := range families {
		var points curve
		for _, series := range c.Series {
			if family(series.Settings) == name && series.stuck() < len(series.Runs) {
				points.add(series.Summary(x), series.Summary(y), knob(series.Settings))
			}
		}
		if err := points.draw(p, name, i); err != nil {
			return nil, err
		}
	}
	if p.X.Min <= p.X.Max { // room for the last labels, and for the legend above the points
		p.X.Max += 0.08 * (p.X.Max - p.X.Min)
		p.Y.Max += 0.07 * float64(len(families)) * (p.Y.Max - p.Y.Min)
	}
	return p, nil
}

// knob labels a point on a family's curve.
func knob(s model.Settings) string {
	for _, name := range []string{"k", "p"} {
		if value := settingText(s, name); value != "" {
			return name + "=" + value
		}
	}
	return ""
}

type curve struct {
	plotutil.ErrorPoints
	labels []string
}

func (c *curve) add(x, y Summary, label string) {
	margin := func(s Summary) struct{ Low, High float64 } {
		if math.IsNaN(s.Margin) {
			s.Margin = 0
		}
		return struct{ Low, High float64 }{s.Margin, s.Margin}
	}
	c.XYs = append(c.XYs, plotter.XY{X: x.Mean, Y: y.Mean})
	c.XErrors, c.YErrors = append(c.XErrors, margin(x)), append(c.YErrors, margin(y))
	c.labels = append(c.labels, label)
}

func (c *curve) draw(p *plot.Plot, name string, index int) error {
	if len(c.XYs) == 0 {
		return nil
	}
	style := Style(index)
	line, markers, errLine := plotter.NewLinePoints(c.XYs)
	across, errAcross := plotter.NewXErrorBars(c.ErrorPoints)
	up, errUp := plotter.NewYErrorBars(c.ErrorPoints)
	labels, errLabels := plotter.NewLabels(plotter.XYLabels{XYs: c.XYs, Labels: c.labels})
	if err := errors.Join(errLine, errAcross, errUp, errLabels); err != nil {
		return err
	}
	line.Color, line.Width, markers.GlyphStyle = style.Color, 1.3, style
	thin := draw.LineStyle{Color: style.Color, Width: 0.4}
	across.LineStyle, across.CapWidth, up.LineStyle, up.CapWidth = thin, 0, thin, 0
	labels.Offset = vg.Point{X: 4, Y: vg.Length(4 - 14*(index%2))} // above and below by turns, for curves that run close
	for i := range labels.TextStyle {
		labels.TextStyle[i].Font, labels.TextStyle[i].Color = sans(8), style.Color
	}
	p.Add(across, up, line, markers, labels)
	p.Legend.Add(name, line, markers)
	return nil
}
