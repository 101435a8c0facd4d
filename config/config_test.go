package config

import (
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/spf13/pflag"

	"github.com/tokenfleet/tokenfleet/model"
)

func TestEveryCoordinatorSettingHasARow(t *testing.T) {
	fields := reflect.TypeFor[model.Settings]()
	for i := range fields.NumField() {
		name := fields.Field(i).Name
		found := false
		for _, s := range Coordinator() {
			found = found || strings.EqualFold(strings.ReplaceAll(s.Name, "_", ""), name)
		}
		if !found {
			t.Errorf("Settings.%s cannot be set", name)
		}
	}
}

func TestDefaultsSurviveGetAndSet(t *testing.T) {
	defaults, copied := NodeDefaults(), Node{}
	for _, s := range NodeTable() {
		if err := copied.Set(s.Name, s.Get(&defaults)); err != nil {
			t.Error(err)
		}
	}
	for _, s := range NodeTable() {
		if got, want := s.Get(&copied), s.Get(&defaults); !reflect.DeepEqual(got, want) {
			t.Errorf("%s is %v, want %v", s.Name, got, want)
		}
	}
	if copied.Settings != defaults.Settings {
		t.Errorf("got %+v, want %+v", copied.Settings, defaults.Settings)
	}
}

func TestFlagsAndParametersMeanTheSame(t *testing.T) {
	want := model.Defaults()
	want.Mode, want.PIter, want.Speed, want.PD, want.Seed = model.Classic, 3, 2, 0.1, 1<<62+1
	want.SilentAfter, want.Without = 1500*time.Millisecond, model.Improve|model.Reassign

	flagged := model.Defaults()
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	Coordinator().AddFlags(flags, &flagged)
	err := flags.Parse(strings.Fields(
		"--mode Classic --p-iter 3 --speed 2 --pd 0.1 --seed 4611686018427387905 --silent-after 1.5 --without improve,reassign"))
	if err != nil || flagged != want {
		t.Errorf("flags gave %+v, %v; want %+v", flagged, err, want)
	}

	node := NodeDefaults()
	for name, value := range map[string]any{
		"mode": "classic", "p_iter": int64(3), "speed": int64(2), "pd": 0.1, "seed": int64(1<<62 + 1),
		"silent_after": 1.5, "without": []string{"improve", "", "reassign"},
	} {
		if err := node.Set(name, value); err != nil {
			t.Error(err)
		}
	}
	if node.Settings != want {
		t.Errorf("parameters gave %+v, want %+v", node.Settings, want)
	}
}

func TestBadValuesAreNamedAndChangeNothing(t *testing.T) {
	for _, c := range []struct {
		name  string
		value any
		want  string
	}{
		{"algorthm", "tp", "did you mean algorithm?"},
		{"algorithm", "cbs", `algorithm is "cbs"; it must be one of tp, k-tp, p-tp`},
		{"k", 1.5, "k is 1.5; it must be a whole number"},
		{"k", true, "whole number"},
		{"speed", "NaN", "it must be a number"},
		{"pd", int64(-1), "auto, or at least 0"},
		{"stuck_after", 1e30, "seconds"},
		{"without", "magic", `"magic" is no technique`},
		{"site", int64(3), "it must be text"},
		{"robots.a.odom_topc", "x", "did you mean odom_topic?"},
	} {
		node := NodeDefaults()
		if err := node.Set(c.name, c.value); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s = %v: got %v, want %q", c.name, c.value, err, c.want)
		}
		if !reflect.DeepEqual(node, NodeDefaults()) {
			t.Errorf("%s = %v changed the configuration", c.name, c.value)
		}
	}
}

func TestSettingsTakeUnits(t *testing.T) {
	got, want := NodeDefaults(), NodeDefaults()
	want.RobotRadius, want.Tolerance, want.CellSize, want.Speed, want.Acceleration = 0.35, 0.05, 1.2, 0.5, 2
	want.TurnRate, want.SilentAfter, want.StuckAfter = math.Pi/2, 1500*time.Millisecond, time.Minute
	for name, text := range map[string]string{
		"robot_radius": "35cm", "tolerance": "50 mm", "cell_size": "1.2m", "speed": "0.5m/s", "acceleration": "2m/s^2",
		"turn_rate": "90deg/s", "silent_after": "1500ms", "stuck_after": "1min",
	} {
		if err := got.Set(name, text); err != nil {
			t.Error(err)
		}
	}
	if got.Settings != want.Settings || got.CellSize != want.CellSize {
		t.Errorf("got %+v, want %+v", got, want)
	}
	if err := got.Set("speed", "2m"); err == nil || !strings.Contains(err.Error(), "a speed such as 0.5m/s") {
		t.Errorf("a length for a speed gives %v", err)
	}
}

func TestBareOffIsOff(t *testing.T) {
	node := NodeDefaults()
	if err := node.Set("dashboard", false); err != nil || node.Dashboard != Off {
		t.Errorf("got %q, %v", node.Dashboard, err)
	}
}

func TestOverridesReplacePatternsForOneRobot(t *testing.T) {
	node := NodeDefaults()
	if err := node.Set("robots.lift.1.odom_topic", "/{robot}/filtered"); err != nil {
		t.Fatal(err)
	}
	if got := node.Names("lift.1"); got.OdomTopic != "/lift.1/filtered" || got.PlanTopic != "lift.1/fleet_plan" {
		t.Errorf("the overridden robot has %+v", got)
	}
	if got := node.Names("cart").OdomTopic; got != "cart/odom" {
		t.Errorf("another robot has %q", got)
	}
}

func TestValidateNamesEveryProblem(t *testing.T) {
	node := NodeDefaults()
	node.K, node.Patterns.PlanTopic, node.Patterns.AckTopic = -1, "plan", "ack"
	err := node.Validate()
	for _, want := range []string{"site is not set", "k is -1", "plan_topic", "ack_topic"} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	node = NodeDefaults()
	node.Site = "small-8"
	if err := node.Validate(); err != nil {
		t.Error(err)
	}
}
