package model

import (
	"errors"
	"fmt"
	"time"
)

// Mode says how tasks are given out and how the fleet recovers from delays.
type Mode string

// The modes.
const (
	Classic Mode = "classic" // Token Passing as published: blocked robots replan
	Fleet   Mode = "fleet"   // the token is retimed, and tasks are matched across the fleet
)

// Algorithm is the rule that makes plans robust to delays.
type Algorithm string

// The algorithms.
const (
	TP  Algorithm = "tp"   // no margin
	KTP Algorithm = "k-tp" // a margin of K steps
	PTP Algorithm = "p-tp" // a bound P on the probability of meeting another robot
)

// AutoPD is the Settings.PD that estimates the probability of a delay from the robots' lag.
const AutoPD = -1

// Technique is a set of the things that fleet mode adds to Token Passing.
type Technique uint

// The techniques that can be switched off, to measure what each contributes.
const (
	Improve       Technique = 1 << iota // look for better paths after retiming
	ShareStations                       // do not lock a station for a whole trip
	Matching                            // match tasks and robots across the fleet, not robot by robot
	Reassign                            // move a task to another robot until its pickup
	ShortFirst                          // count the loaded distance in a task's cost
	PlanTurns                           // plan the time that turning takes (classic mode too)
)

// Settings tune a coordinator. Start from Defaults.
type Settings struct {
	Mode      Mode
	Algorithm Algorithm
	K         int     // k-tp: the delays per robot that a path survives
	P         float64 // p-tp: the collision probability accepted, above 0 and up to 1
	PD        float64 // p-tp: the probability of a delay in one step, or AutoPD
	PIter     int     // classic p-tp: the paths tried each step
	Seed      int64
	Without   Technique
	MaxTasks  int // open tasks; more are refused

	// The rest describes real robots, and the lockstep model ignores it.

	Speed        float64       // m/s
	TurnRate     float64       // rad/s
	Acceleration float64       // m/s², for braking too
	RobotRadius  float64       // m
	Tolerance    float64       // m that a robot may be from its line, localisation error included
	Lookahead    int           // cells released ahead of a robot; 0 derives it from the braking distance
	SilentAfter  time.Duration // without odometry, before others plan round a robot
	StuckAfter   time.Duration // free to move and standing, before others plan round a robot
}

// Defaults returns the settings that a coordinator has unless told otherwise.
func Defaults() Settings {
	return Settings{
		Mode: Fleet, Algorithm: TP, K: 1, P: 0.25, PD: AutoPD, PIter: 1, MaxTasks: 100_000,
		Speed: 1, TurnRate: 2, Acceleration: 1, RobotRadius: 0.3, Tolerance: 0.15,
		SilentAfter: 3 * time.Second, StuckAfter: 10 * time.Second,
	}
}

// Validate names every setting that is out of range, as its parameter is spelt.
func (s Settings) Validate() error {
	var problems []error
	require := func(ok bool, name string, value any, want string) {
		if !ok {
			problems = append(problems, fmt.Errorf("%s is %v; it must be %s", name, value, want))
		}
	}
	within := func(name string, value, low, high float64) {
		require(value >= low && value <= high, name, value, fmt.Sprintf("from %v to %v", low, high))
	}
	require(s.Mode == Classic || s.Mode == Fleet, "mode", fmt.Sprintf("%q", s.Mode), "classic or fleet")
	require(s.Algorithm == TP || s.Algorithm == KTP || s.Algorithm == PTP,
		"algorithm", fmt.Sprintf("%q", s.Algorithm), "tp, k-tp or p-tp")
	within("k", float64(s.K), 0, 100)
	require(s.P > 0 && s.P <= 1, "p", s.P, "above 0 and at most 1")
	require(s.PD == AutoPD || s.PD >= 0 && s.PD < 1, "pd", s.PD, "auto, or at least 0 and below 1")
	within("p_iter", float64(s.PIter), 1, 100)
	require(s.MaxTasks > 0, "max_tasks", s.MaxTasks, "at least 1")
	within("speed", s.Speed, 0.01, 100)
	within("turn_rate", s.TurnRate, 0.01, 1e4)
	within("acceleration", s.Acceleration, 0.01, 1e4)
	within("robot_radius", s.RobotRadius, 0.001, 100)
	within("tolerance", s.Tolerance, 0.001, 100)
	within("lookahead", float64(s.Lookahead), 0, 100)
	require(s.SilentAfter > 0, "silent_after", s.SilentAfter, "above 0")
	require(s.StuckAfter > 0, "stuck_after", s.StuckAfter, "above 0")
	return errors.Join(problems...)
}
