package config

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/tokenfleet/tokenfleet/model"
)

// techniques names what `without` can switch off.
var techniques = []struct {
	name string
	bit  model.Technique
}{
	{"improve", model.Improve},
	{"share_stations", model.ShareStations},
	{"matching", model.Matching},
	{"reassign", model.Reassign},
	{"short_first", model.ShortFirst},
	{"plan_turns", model.PlanTurns},
}

// Planning returns the settings that say how to plan: all that the lockstep model uses.
func Planning() Table[model.Settings] {
	type S = model.Settings
	return Table[S]{
		StringSetting("mode", "classic (Token Passing as published) or fleet",
			func(s *S) *model.Mode { return &s.Mode }, model.Classic, model.Fleet),
		StringSetting("algorithm", "the rule that makes plans robust to delays: tp, k-tp or p-tp",
			func(s *S) *model.Algorithm { return &s.Algorithm }, model.TP, model.KTP, model.PTP),
		IntSetting("k", "k-tp: the delays per robot that a path survives", func(s *S) *int { return &s.K }),
		FloatSetting("p", "p-tp: the collision probability accepted, above 0 and up to 1",
			func(s *S) *float64 { return &s.P }),
		newSetting("pd", NumberOrAuto, "p-tp: the probability of a delay in one step; auto estimates it",
			func(s *S) *float64 { return &s.PD }, toPD, fromPD),
		IntSetting("p_iter", "classic p-tp: the paths tried each step", func(s *S) *int { return &s.PIter }),
		IntSetting("seed", "seeds every random choice", func(s *S) *int64 { return &s.Seed }),
		newSetting("without", Strings,
			fmt.Sprintf("techniques to switch off, to measure them: any of %v", fromTechniques(^model.Technique(0))),
			func(s *S) *model.Technique { return &s.Without }, toTechniques, fromTechniques),
		IntSetting("max_tasks", "open tasks; more are refused", func(s *S) *int { return &s.MaxTasks }),
	}
}

// Coordinator returns all of a coordinator's settings: those of Planning, and those that describe real robots.
func Coordinator() Table[model.Settings] {
	type S = model.Settings
	return append(Planning(),
		MeasureSetting("speed", "m/s", "the speed that plans assume, in m/s", func(s *S) *float64 { return &s.Speed }),
		MeasureSetting("turn_rate", "rad/s", "the turning rate that plans assume, in rad/s",
			func(s *S) *float64 { return &s.TurnRate }),
		MeasureSetting("acceleration", "m/s^2", "the acceleration and braking that plans assume, in m/s^2",
			func(s *S) *float64 { return &s.Acceleration }),
		MeasureSetting("robot_radius", "m", "the radius of a robot's footprint, in m",
			func(s *S) *float64 { return &s.RobotRadius }),
		MeasureSetting("tolerance", "m", "how far a robot may be from its line, localisation error included, in m",
			func(s *S) *float64 { return &s.Tolerance }),
		IntSetting("lookahead", "cells released ahead of a robot; 0 derives it from the braking distance",
			func(s *S) *int { return &s.Lookahead }),
		SecondsSetting("silent_after", "seconds without odometry before others plan round a robot",
			func(s *S) *time.Duration { return &s.SilentAfter }),
		SecondsSetting("stuck_after", "seconds that a robot may stand, free to move, before others plan round it",
			func(s *S) *time.Duration { return &s.StuckAfter }),
	)
}

func toPD(value any) (float64, error) {
	if scalar(value) == "auto" {
		return model.AutoPD, nil
	}
	pd, err := toFloat(value)
	if err != nil || pd < 0 { // a negative number must not pass for AutoPD
		return 0, errors.New("it must be auto, or at least 0 and below 1")
	}
	return pd, nil
}

func fromPD(pd float64) any {
	if pd == model.AutoPD {
		return "auto"
	}
	return pd
}

func toTechniques(value any) (model.Technique, error) {
	names, err := toStrings(value)
	if err != nil {
		return 0, err
	}
	known := make([]string, len(techniques))
	for i, t := range techniques {
		known[i] = t.name
	}
	var set model.Technique
	for _, name := range names {
		if name == "" { // ROS parameter files cannot hold an empty list, so they say [""]
			continue
		}
		found, err := choose(name, known)
		if err != nil {
			return 0, fmt.Errorf("%q is no technique: %w", name, err)
		}
		set |= techniques[slices.Index(known, found)].bit
	}
	return set, nil
}

func fromTechniques(set model.Technique) any {
	names := []string{}
	for _, t := range techniques {
		if set&t.bit != 0 {
			names = append(names, t.name)
		}
	}
	return names
}
