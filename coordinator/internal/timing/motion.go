package timing

import (
	"math"
	"time"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// Floor says what robots move on, and how.
type Floor uint8

// The floors.
const (
	Grid Floor = iota
	// Lockstep is the model of the literature: a step takes a second, turns take no time, and every position is known.
	Lockstep
	Lanes
)

// Motion is what the settings of one kind of robot come to in steps and cells.
//
// A beat is the time in which the default kind of robot drives one cell's length. On a grid that is one step.
// Moves on lanes differ in length, so a beat has several steps there. Settings and limits that count steps mean beats.
type Motion struct {
	Lockstep  bool
	Step      time.Duration    // the token's unit of time
	Beat      planning.Step    // steps
	Cell      time.Duration    // for this kind to drive one cell's length
	Headway   planning.Step    // between two robots in a cell, as the release rule needs it
	Gap       planning.Step    // the same, with k-TP's margin
	Turn      [2]planning.Step // for a quarter turn and a half turn
	Lookahead int              // cells' lengths released ahead of a robot
	Late      time.Duration    // the lag that counts as a delay

	lanes                         bool
	speed, turnRate, stopAndStart float64 // the turn rate is 0 if turns are not planned
}

func newMotion(s model.Settings, usualSpeed, cellSize float64, floor Floor) Motion {
	m := Motion{Lockstep: true, Step: time.Second, Beat: 1, Cell: time.Second}
	if floor != Lockstep {
		m = realMotion(s, cellSize/usualSpeed, cellSize, floor == Lanes)
	}
	if m.Gap = m.Headway; s.Algorithm == model.KTP {
		m.Gap += planning.Step(s.K) * m.Beat
	}
	return m
}

func realMotion(s model.Settings, beat, cellSize float64, lanes bool) Motion {
	const (
		linkOutage = 1.0 // s that a robot can drive on without a new plan: one lost message
		reaction   = 0.5 // s from a release until odometry shows the robot starting
		laneStep   = 0.2 // s, about
	)
	cell, stopAndStart := cellSize/s.Speed, s.Speed/s.Acceleration
	// A robot may start towards a cell only when the one before it is wholly out, so they pass a step apart.
	m := Motion{
		Beat: 1, Cell: Seconds(cell), Headway: 1, Lookahead: s.Lookahead, Late: Seconds(max(1.5*cell, stopAndStart+reaction)),
		lanes: lanes, speed: s.Speed, stopAndStart: stopAndStart,
	}
	if lanes {
		m.Beat = planning.Step(max(2, min(math.Round(beat/laneStep), 10)))
	}
	if m.Step = Seconds(beat / float64(m.Beat)); m.Lookahead == 0 {
		m.Lookahead = 1 + int(math.Ceil((stopAndStart/2+linkOutage)/cell))
	}
	if s.Without&model.PlanTurns == 0 {
		m.turnRate = s.TurnRate
		m.Turn = [2]planning.Step{m.Turning(math.Pi / 2), min(m.Turning(math.Pi), 2*m.Turning(math.Pi/2))}
	}
	return m
}

// Gentle is the widest bend, in radians, that plans expect a robot to take without stopping.
const Gentle = 0.3

// Turning returns the steps that it takes to stop, turn by an angle, and start again.
func (m *Motion) Turning(angle float64) planning.Step {
	if angle <= Gentle || m.turnRate == 0 {
		return 0
	}
	return planning.Step(min(math.Round((angle/m.turnRate+m.stopAndStart)/m.Step.Seconds()), 1000))
}

// TurningNow is Turning for a robot's true heading. On a grid it keeps between the quarter turn and the half turn that plans have.
func (m *Motion) TurningNow(angle float64) float64 {
	if m.lanes {
		return float64(m.Turning(angle))
	}
	return float64(m.Turn[0]) + float64(m.Turn[1]-m.Turn[0])*max(0, angle/(math.Pi/2)-1)
}

// Driving returns the time that a distance takes under a speed limit, which is 0 if there is none.
func (m *Motion) Driving(metres, limit float64) time.Duration {
	if limit == 0 || limit > m.speed {
		limit = m.speed
	}
	return Seconds(metres / limit)
}

// Move returns the steps that a move on a lane takes.
func (m *Motion) Move(metres, limit float64) planning.Step {
	return planning.Step(max(1, min((m.Driving(metres, limit)+m.Step/2)/m.Step, 10_000)))
}

// Beats returns the time of so many beats.
func (m *Motion) Beats(n int) time.Duration { return time.Duration(n) * time.Duration(m.Beat) * m.Step }

// Standstill is how long work may stand still before that is unusual.
func (m *Motion) Standstill() time.Duration { return max(time.Minute, m.Beats(20)) }

// Seconds converts a number of seconds.
func Seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }
