package timing

import (
	"math"
	"time"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Motion is what the settings come to in steps and cells.
type Motion struct {
	// Lockstep is the model of the literature: a step takes a second, turns take no time, and every position is known.
	Lockstep  bool
	Step      time.Duration    // to drive from one cell to the next
	Headway   planning.Step    // between two robots in a cell, as the release rule needs it
	Gap       planning.Step    // the same, with k-TP's margin
	Turn      [2]planning.Step // for a quarter turn and a half turn
	Lookahead int              // cells released ahead of a robot
	Late      time.Duration    // the lag that counts as a delay
}

func newMotion(s model.Settings, cellSize float64, lockstep bool) Motion {
	m := Motion{Lockstep: true, Step: time.Second}
	if !lockstep {
		m = realMotion(s, cellSize)
	}
	if m.Gap = m.Headway; s.Algorithm == model.KTP {
		m.Gap += planning.Step(s.K)
	}
	return m
}

func realMotion(s model.Settings, cellSize float64) Motion {
	const (
		linkOutage = 1.0 // s that a robot can drive on without a new plan: one lost message
		reaction   = 0.5 // s from a release until odometry shows the robot starting
	)
	step, stopAndStart := cellSize/s.Speed, s.Speed/s.Acceleration
	// A robot may start towards a cell only when the one before it is wholly out, so they pass a step apart.
	m := Motion{Step: Seconds(step), Headway: 1, Lookahead: s.Lookahead, Late: Seconds(max(1.5*step, stopAndStart+reaction))}
	if m.Lookahead == 0 {
		m.Lookahead = 1 + int(math.Ceil((stopAndStart/2+linkOutage)/step))
	}
	if s.Without&model.PlanTurns == 0 {
		turn := func(angle float64) planning.Step {
			return planning.Step(min(math.Round((angle/s.TurnRate+stopAndStart)/step), 1000))
		}
		m.Turn = [2]planning.Step{turn(math.Pi / 2), min(turn(math.Pi), 2*turn(math.Pi/2))}
	}
	return m
}

// Standstill is how long work may stand still before that is unusual.
func (m *Motion) Standstill() time.Duration { return max(time.Minute, 20*m.Step) }

// Seconds converts a number of seconds.
func Seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }
