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
	strokeShare = 1.0 / 3
	// No stroke leads outwards from a pose that is outermostShare of the tolerance beside its line.
	outermostShare, mostTries = 0.85, 2
)

type probeStage uint8

const (
	pausing probeStage = iota
	swingingOut
	swingingBack
	turningAside
	stroking
)

// probe finds out whether a base that has no room left is free again, without taking it anywhere.
//
// It turns on the spot and back, which is safe wherever the base is. Only if that shows does it drive a short
// stroke: forwards while there is room, and after that across its line, to each side in turn. It never
// reverses along the line, because the cell behind may be another robot's.
type probe struct {
	stage           probeStage
	silence, paused float64 // seconds since the position last moved, and in this pause

	yaw   float64 // at the start of the swing
	swung float64 // by the commands since then
	// After a swing that has not shown, the base may have made any part of it.
	tried, answered bool

	stroke float64 // metres that are left of it
	side   float64 // 1 for a stroke to the left of the line, -1 to its right, 0 along it
	tries  int     // strokes that were not safe for the reckoned place
	across leg     // the line that such a stroke crosses
	// Strokes across the line are aimed at where the first one began, or they would creep along it.
	anchor, aim float64
	anchored    bool
}

func (p *probe) turning() bool { return p.stage != pausing && p.stage != stroking }

// wait passes a step without room, and begins a probe when the pause is over.
func (p *probe) wait(pose plane.Pose, m *motion, c *Config, dt float64) {
	if p.silence += dt; m.command != (Velocity{}) {
		return
	}
	if p.paused += dt; p.paused > min(pauseShare*p.silence, longestPause)+c.Lag.Seconds() {
		p.stage, p.paused, p.yaw, p.side = swingingOut, 0, pose.Yaw, 0
		p.tried, p.answered = true, false
	}
}

// step returns the speed of the stroke and the turn rate of a probe that is under way.
// room is how far a stroke may lead forwards, and facing says that the base need not turn first.
func (p *probe) step(pose plane.Pose, l *leg, room float64, facing bool, m *motion, c *Config, dt float64) (speed, turn float64) {
	switch p.stage {
	case stroking:
		if p.stroke -= plane.Length(m.command.X, m.command.Y) * dt; p.stroke > arriveShare*c.Tolerance {
			return min(driveSpeed(p.stroke, c, dt), l.limit), 0
		}
		p.stage = pausing
		return 0, 0
	case turningAside:
		return 0, p.turnAside(pose, m, c, dt)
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
		p.beginStroke(pose, l, room, c)
	}
	return 0, 0
}

func (p *probe) beginStroke(pose plane.Pose, l *leg, room float64, c *Config) {
	length := max(c.Tolerance/2, min(c.Tolerance, creepSpeed*creepSpeed/c.Acceleration)) // enough to reach that speed
	if room >= strokeShare*c.Tolerance {
		p.stage, p.stroke, p.anchored = stroking, min(length, room), false
		return
	}
	// A leg to join a plan may be slanted, and a grid's room is along the rows and columns.
	switch {
	case !l.direct:
		p.across = leg{ux: l.ux, uy: l.uy}
	case math.Abs(l.uy) > math.Abs(l.ux):
		p.across = leg{uy: math.Copysign(1, l.uy)}
	default:
		p.across = leg{ux: math.Copysign(1, l.ux)}
	}
	along, left := plane.Rotate(l.reckoned.X, l.reckoned.Y, -p.across.bearing())
	p.stage, p.side, p.yaw, p.swung = turningAside, -math.Copysign(1, left), pose.Yaw, 0
	// The base may just as well be at its pose. If that is far out, strokes lead inwards while they can, and are short otherwise.
	_, posed := plane.Rotate(l.posed.X, l.posed.Y, -p.across.bearing())
	if p.side*posed > asideShare*c.Tolerance && math.Abs(left) <= (probeAsideShare-strokeShare)*c.Tolerance {
		p.side = -p.side
	}
	p.stroke = min(length, probeAsideShare*c.Tolerance-p.side*left, max(strokeShare*c.Tolerance, strayShare*c.Tolerance-p.side*posed))
	if p.side*posed > outermostShare*c.Tolerance && !p.leadInwards(left, c) {
		p.stage = pausing
		return
	}
	if !p.anchored {
		p.anchor, p.anchored = along, true
	}
	if p.aim = p.across.bearing() + math.Atan2(p.side*p.stroke, max(-p.stroke/5, min(p.stroke/5, p.anchor-along))); c.Omni {
		p.stage = stroking
	}
}

// leadInwards replaces a stroke outwards, which is not safe from a pose so far beside the line, by the shortest one inwards.
// That must be safe for the reckoned place too, which is so far to the left. It reports false if it is not.
func (p *probe) leadInwards(left float64, c *Config) bool {
	p.side, p.stroke = -p.side, strokeShare*c.Tolerance
	if p.side*left+p.stroke <= c.Tolerance {
		return true
	}
	// A robot that was pushed at speed is reckoned to have rolled far off its line. It gets a few tries all the same.
	p.tries++
	return p.side*left > 2*c.Tolerance && p.tries <= mostTries
}

// turnAside faces a differential base across its line, and gives up if its heading stops answering.
func (p *probe) turnAside(pose plane.Pose, m *motion, c *Config, dt float64) (rate float64) {
	const unanswered = 1.0 // radians
	p.swung += m.command.Yaw * dt
	turn := plane.Wrap(p.aim - m.predictYaw(pose, c))
	switch {
	case math.Abs(p.swung-plane.Wrap(pose.Yaw-p.yaw)) > unanswered:
		p.stage = pausing
	case math.Abs(turn) > aimed:
		return turnRate(turn, c, dt)
	case m.command.Yaw == 0:
		p.stage = stroking
	}
	if p.stage != turningAside {
		p.swung = 0
	}
	return 0
}
