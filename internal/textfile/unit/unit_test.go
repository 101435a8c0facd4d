package unit

import (
	"math"
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

func TestParse(t *testing.T) {
	for q, cases := range map[*Quantity]map[string]float64{
		Length:       {"0.3": 0.3, " 0.3 M ": 0.3, "35cm": 0.35, "-1e3mm": -1, "+.5\u00a0m": 0.5, "10ft": 3.048},
		Time:         {"2s": 2, "500ms": 0.5, "1.5 min": 90},
		Angle:        {"1.57": 1.57, "90deg": math.Pi / 2, "-180°": -math.Pi},
		Speed:        {"0.5m/s": 0.5, "36km/h": 10, "30 m/min": 0.5},
		Acceleration: {"2m/s2": 2, "2 m/s²": 2},
	} {
		for text, want := range cases {
			if got, err := q.Parse(text); got != want || err != nil {
				t.Errorf("%q: got %v, %v; want %v", text, got, err, want)
			}
		}
	}
	for _, text := range []string{"", "m", "2s", "0,3m", "1 2", "nan", "inf", "1e999", "1e308ft", "0.3mmm"} {
		if got, err := Length.Parse(text); err == nil {
			t.Errorf("%q is read as %v", text, got)
		}
	}
	if got, err := Time.Parse("2m"); err == nil {
		t.Errorf("2m, which may be a slip for ms, is read as %v s", got)
	}
}

func TestFlag(t *testing.T) {
	var radius float64
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	flags.Var(Length.Flag(&radius, 0.2), "radius", "in `metres`")
	if usage := flags.FlagUsages(); radius != 0.2 || !strings.Contains(usage, "(default 0.2)") {
		t.Errorf("the default is %v, and the usage %q", radius, usage)
	}
	if err := flags.Set("radius", "30cm"); err != nil || radius != 0.3 {
		t.Errorf("got %v, %v", radius, err)
	}
	if err := flags.Set("radius", "0,4"); err == nil || !strings.Contains(err.Error(), "a point for decimals") || radius != 0.3 {
		t.Errorf("got %v, %v", radius, err)
	}
}
