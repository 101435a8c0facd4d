// Package fakerobots is the node fake_robots: any number of simulated robots in
// one process. They know only their own plans or commands, and avoid nothing.
package fakerobots

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tokenfleet/tokenfleet/config"
	"github.com/tokenfleet/tokenfleet/internal/robot/body"
	"github.com/tokenfleet/tokenfleet/internal/robot/drive"
	"github.com/tokenfleet/tokenfleet/node/internal/robotconfig"
	"github.com/tokenfleet/tokenfleet/planning"
)

// What drives the robots.
const (
	byPlan   = "plan"
	byCmdVel = "cmd_vel"
)

// commandTimeout stops a base whose follower has gone, as most real ones do.
const commandTimeout = 500 * time.Millisecond

type settings struct {
	robotconfig.Robot
	Only                []string
	DrivenBy            string
	ClockRate, OdomRate float64
	Noise, Jump         float64
	Slip, Drift         float64
	Stalls, Slowdowns   body.Mishap
}

func defaults() settings {
	s := settings{Robot: robotconfig.Defaults(), DrivenBy: byPlan, OdomRate: 10, Drift: 0.01}
	sound := body.ConfigFor(s.Drive(1))
	s.Noise, s.Stalls, s.Slowdowns = sound.Noise, sound.Stalls, sound.Slowdowns
	return s
}

func table() config.Table[settings] {
	type S = settings
	return slices.Concat(
		config.Within(robotconfig.Table(), func(s *S) *robotconfig.Robot { return &s.Robot }),
		robotconfig.Shared(func(s *S) *config.Node { return &s.Node }, "robot_radius", "seed"),
		config.Table[S]{
			config.StringsSetting("only", "the robots of the site to simulate; empty is all of them",
				func(s *S) *[]string { return &s.Only }),
			config.StringSetting("drive", "plan: the robots follow their plans; cmd_vel: they obey velocity commands",
				func(s *S) *string { return &s.DrivenBy }, byPlan, byCmdVel),
			config.FloatSetting("clock_rate", "publish /clock, at most this many times faster than real time; 0 does not",
				func(s *S) *float64 { return &s.ClockRate }),
			config.MeasureSetting("odom_rate", "Hz", "odometry messages per second", func(s *S) *float64 { return &s.OdomRate }),
			config.MeasureSetting("noise", "m", "the largest error of a measured position, in m, and heading, in rad",
				func(s *S) *float64 { return &s.Noise }),
			config.MeasureSetting("jump", "m", "the largest further error of a localiser that corrects in jumps, in m and rad",
				func(s *S) *float64 { return &s.Jump }),
			config.FloatSetting("slip", "the largest share of the wheels' motion that is lost",
				func(s *S) *float64 { return &s.Slip }),
			config.FloatSetting("drift", "the largest error that odometry gathers, in m and rad per m; 0 with start_pose unless set",
				func(s *S) *float64 { return &s.Drift }),
			config.MeasureSetting("stall_rate", "Hz", "stalls per robot and second of driving",
				func(s *S) *float64 { return &s.Stalls.Rate }),
			config.SecondsSetting("stall_time", "the mean length of a stall, in s",
				func(s *S) *time.Duration { return &s.Stalls.Mean }),
			config.MeasureSetting("slow_rate", "Hz", "slow-downs to half speed, per robot and second of driving",
				func(s *S) *float64 { return &s.Slowdowns.Rate }),
			config.SecondsSetting("slow_time", "the mean length of a slow-down, in s",
				func(s *S) *time.Duration { return &s.Slowdowns.Mean }),
		})
}

// Set gives a parameter a value.
func (s *settings) Set(name string, value any) error {
	return robotconfig.Set(table(), s, &s.Node, name, value)
}

// Validate names every parameter that is out of range.
func (s *settings) Validate() error {
	if err := s.Node.Validate(); err != nil {
		return err
	}
	p := robotconfig.Problems{s.Drive(s.CellSize).Validate()}
	p.Require(s.ClockRate == 0 || s.ClockRate >= 0.01 && s.ClockRate <= 1000,
		"clock_rate is %v; it must be 0, or from 0.01 to 1000", s.ClockRate)
	p.Within("odom_rate", s.OdomRate, 1, 200)
	p.Within("noise", s.Noise, 0, 1)
	p.Within("jump", s.Jump, 0, 1)
	p.Within("slip", s.Slip, 0, 0.9)
	p.Within("drift", s.Drift, 0, 0.5)
	p.Within("stall_rate", s.Stalls.Rate, 0, 100)
	p.Within("stall_time", s.Stalls.Mean.Seconds(), 0, 1e6)
	p.Within("slow_rate", s.Slowdowns.Rate, 0, 100)
	p.Within("slow_time", s.Slowdowns.Mean.Seconds(), 0, 1e6)
	p.Require(strings.Contains(s.CmdVelTopic, "{robot}"),
		"cmd_vel_topic is %q; it must contain {robot}, or all robots would share it", s.CmdVelTopic)
	return p.Err()
}

func (s *settings) body(law drive.Config) body.Config {
	c := body.ConfigFor(law)
	c.Noise, c.YawNoise, c.Jump, c.Slip, c.Drift = s.Noise, s.Noise, s.Jump, s.Slip, s.Drift
	c.Stalls, c.Slowdowns, c.Timeout = s.Stalls, s.Slowdowns, commandTimeout
	return c
}

// chosen returns the places in the site of the robots to simulate.
func (s *settings) chosen(site *planning.Site) ([]int, error) {
	only := slices.DeleteFunc(slices.Clone(s.Only), func(name string) bool { return name == "" }) // ROS has no empty list
	for _, name := range only {
		if !slices.ContainsFunc(site.Robots, func(r planning.Robot) bool { return r.Name == name }) {
			return nil, fmt.Errorf("only names %q, and %s has no such robot", name, s.Site)
		}
	}
	var places []int
	for i, r := range site.Robots {
		if len(only) == 0 || slices.Contains(only, r.Name) {
			places = append(places, i)
		}
	}
	if len(places) == 0 {
		return nil, fmt.Errorf("%s has no robots to simulate", s.Site)
	}
	return places, nil
}
