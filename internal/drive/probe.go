package drive

import (
	"math"

	"github.com/tokenfleet/tokenfleet/internal/plane"
)

const (
	// The pause before a probe is a share of the time that the base has not answered for, up to longestPause seconds.
	pauseShare, longestPause = 0.1, 2.0
	// A probe turns by swing radians, and the base has answered if a third of that shows.
	swing = 0.3
	// strokeShare of the tolerance is the shortest stroke that is sure to be seen.
	strokeShare  = 1.0 / 3
	shortStrokes = 3
)

type probeStage uint8

const (
	pausing probeStage = iota
	swingingOut
	swingingBack
	stroking
)

// probe finds out whether a base that has no room left is free again, without taking it anywhere.
//
// It turns on the spot and back, which is safe wherever the base is. Only if that shows does it drive a short
// stroke: forwards while there is room, and after that backwards and forwards in turn. So a base that
// was stopped altogether goes on forwards, and one whose position is frozen rocks on the spot.
type probe struct {
	stage           probeStage
	silence, paused float64 // seconds since the position last moved, and in this pause

	yaw      float64 // at the start of the swing
	swung    float64 // by the commands since then
	answered bool

	stroke float64 // metres that are left of it; negative for one backwards
	backed int     // strokes backwards so far
}

// wait passes a step without room, and begins a probe when the pause is over.
func (p *probe) wait(pose plane.Pose, m *motion, c *Config, dt float64) {
	if p.silence += dt; m.command != (Velocity{}) {
		return
	}
	if p.paused += dt; p.paused > min(pauseShare*p.silence, longestPause)+c.Lag.Seconds() {
		p.stage, p.paused, p.yaw, p.answered = swingingOut, 0, pose.Yaw, false
	}
}

// step returns the speed along the line and the turn rate of a probe that is under way.
// room is how far a stroke may lead forwards, and facing says that the base need not turn first.
func (p *probe) step(pose plane.Pose, room float64, facing bool, m *motion, c *Config, dt float64) (speed, turn float64) {
	if p.stage == stroking {
		driven := math.Copysign(plane.Length(m.command.X, m.command.Y)*dt, p.stroke)
		if p.stroke = spare(p.stroke, driven, 0); math.Abs(p.stroke) > arriveShare*c.Tolerance {
			return driveSpeed(p.stroke, c, dt), 0
		}
		p.stage = pausing
		return 0, 0
	}
	p.swung += m.command.Yaw * dt
	p.answered = p.answered || math.Abs(plane.Wrap(pose.Yaw-p.yaw)) > swing/3
	if p.answered && !facing {
		p.stage, p.swung = pausing, 0 // turning is all that it had to do
		return 0, 0
	}
	if p.stage == swingingOut && !p.answered && p.swung < swing-seenTurn {
		return 0, turnRate(swing-p.swung, c, dt)
	}
	if p.stage = swingingBack; p.swung > seenTurn/2 {
		return 0, turnRate(-p.swung, c, dt)
	}
	if p.stage = pausing; p.answered && facing {
		p.beginStroke(room, c)
	}
	return 0, 0
}

func (p *probe) beginStroke(room float64, c *Config) {
	length := max(c.Tolerance/2, min(c.Tolerance, creepSpeed*creepSpeed/c.Acceleration)) // enough to reach that speed
	if p.stage = stroking; room >= strokeShare*c.Tolerance {
		p.stroke = min(length, room)
		return
	}
	// The cell behind may be another robot's, so the first strokes that way are short.
	if p.backed++; p.backed <= shortStrokes {
		length = c.Tolerance / 2
	}
	p.stroke = -length
}
