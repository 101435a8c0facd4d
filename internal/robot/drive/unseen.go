package drive

import (
	"math"

	"github.com/tokenfleet/tokenfleet/internal/plane"
)

// Distances are shares of the tolerance, and angles are in radians.
const (
	// A heading that changes by this much has been seen to turn. Less may be noise.
	seenTurn = 0.05
	// Commands may run this far ahead of the pose before that counts, as slip and lag make them.
	slackShare, slackTurn = 0.25, 0.1
	// Driving on may take the robot this far beside its line.
	asideShare = 0.4
	// A probe may take it this far beside its line, and this far beyond the end.
	probeAsideShare, probeBeyondShare = 0.55, 0.65
	// unseenCost is the room that a metre of unseen motion uses up. What is over is kept for probes.
	unseenCost = 1.25
	// Unseen motion veers, so it ends after this many cells, whatever is released. Probes may take it a little further.
	blindCells, probeCells = 1.0, 1.4
)

// Once unseen motion has used the share creepAfter of the way ahead, the robot only creeps, so that the
// room outlasts a short stall. creepSpeed, in m/s, is slow, and yet few motors ignore it.
const creepAfter, creepSpeed = 0.2, 0.25

// unseen is the motion that has been commanded and has not shown in the pose.
//
// Either the base is blocked and stands at its pose, or the pose is frozen and the base has gone on. Nothing tells
// the two apart, so each command must be safe for both: unseen motion uses up the room that is released.
type unseen struct {
	seen     plane.Pose // the position when it last moved, and the heading when that last did
	reckoned plane.Pose // the position that the commands since then lead to
	// The base may have been blocked at first, so driving back undoes nothing. These are the least and
	// the greatest x and y that the commands have reached.
	low, high plane.Pose
	yaw       float64 // of the last pose
	turned    float64 // what the commands would have added to yaw
	begun     bool
	coasting  bool // reckoned is where the base was to roll to after a halt, and no pose has been judged since
	sight     sight
}

// observe takes each pose, and reports whether its position has moved.
// A change of heading says nothing of the position, which may come from another sensor.
// Nor does a position say anything of the turn of a probe, which is under way if turning is set.
func (u *unseen) observe(pose plane.Pose, turning bool, c *Config, dt float64) (moved bool) {
	u.turned, u.yaw = u.turned-plane.Wrap(pose.Yaw-u.yaw), pose.Yaw
	unasked := u.low.X == u.high.X && u.low.Y == u.high.Y // so there is nothing unseen to forget
	if !u.begun || u.sight.moves(pose, u.seen, u.reckoned, c, dt) || unasked && plane.Distance(pose, u.seen) > seenShare*c.Tolerance {
		if !turning {
			u.turned = 0
		}
		// The first position after a halt may have frozen while the base rolled, so the rest of that way stays unseen.
		end, coasting := u.reckoned, u.coasting && plane.OffLine(pose, u.seen, u.reckoned) <= slackShare*c.Tolerance
		*u = unseen{seen: pose, reckoned: pose, low: pose, high: pose, yaw: pose.Yaw, turned: u.turned, begun: true}
		if coasting {
			u.reach(end.X, end.Y)
		}
		u.sight = sight{mean: pose, samples: 1, reckoned: u.reckoned}
		return true
	}
	u.coasting = u.coasting && u.sight.streak > 0
	if math.Abs(plane.Wrap(pose.Yaw-u.seen.Yaw)) > seenTurn {
		u.seen.Yaw, u.turned = pose.Yaw, 0
	}
	return false
}

// reckon adds a step at the velocity that the base is thought to have.
func (u *unseen) reckon(v Velocity, dt float64) {
	if v.X != 0 || v.Y != 0 {
		x, y := plane.Rotate(v.X*dt, v.Y*dt, u.yaw+u.turned+v.Yaw*dt/2)
		u.reach(u.reckoned.X+x, u.reckoned.Y+y)
	}
	u.turned += v.Yaw * dt
}

// coast adds the way that a base rolls when it is sent zeros at the given velocity.
func (u *unseen) coast(v Velocity, c *Config) {
	if speed := plane.Length(v.X, v.Y); speed > 0 {
		u.reckon(Velocity{X: v.X, Y: v.Y}, c.stoppingTime(speed))
		u.coasting = true
	}
}

func (u *unseen) reach(x, y float64) {
	u.reckoned.X, u.reckoned.Y = x, y
	u.low.X, u.low.Y = min(u.low.X, x), min(u.low.Y, y)
	u.high.X, u.high.Y = max(u.high.X, x), max(u.high.Y, y)
}

// leg is a robot's place relative to the stretch that it drives.
type leg struct {
	ux, uy      float64 // the stretch's direction
	ahead, left float64 // from the pose to the next stop, and from the line to the pose
	direct      bool    // the stretch leads to the line from beside it
	lead        float64 // the angle by which a base should turn ahead of the bends that come
	limit       float64 // of the speed, by the lanes and their bends
	// The commands have run ahead of the pose by this much, along the line and to its left.
	gapAlong, gapLeft float64
	blind             bool       // by more than the slack
	reckoned, posed   plane.Pose // where they lead to, and the pose, from the next waypoint
}

func (l *leg) bearing() float64 { return math.Atan2(l.uy, l.ux) }

// place fills in a leg's gaps.
func (u *unseen) place(l *leg, pose plane.Pose, c *Config) {
	x, y := u.reckoned.X-pose.X, u.reckoned.Y-pose.Y
	rearmost := min(u.low.X*l.ux, u.high.X*l.ux) + min(u.low.Y*l.uy, u.high.Y*l.uy)
	l.gapAlong, l.gapLeft = x*l.ux+y*l.uy, y*l.ux-x*l.uy
	if back := u.seen.X*l.ux + u.seen.Y*l.uy - rearmost; back > c.Tolerance {
		l.gapAlong += back
	}
	l.blind = max(plane.Length(x, y), l.gapAlong) > slackShare*c.Tolerance
}

// room returns how far the robot may drive on.
func (u *unseen) room(l *leg, c *Config) float64 {
	room := max(0, l.ahead-unseenCost*max(0, l.gapAlong-slackShare*c.Tolerance))
	if l.blind {
		// A short way is always left, for a robot that is far beside its line already.
		room = min(room, max(u.roomAside(l, asideShare, c), c.Tolerance/2-l.gapAlong, 0), max(0, blindCells*c.CellSize-l.gapAlong))
	}
	return room
}

// speed returns how fast the robot may drive into some room.
func (l *leg) speed(room float64, c *Config, dt float64) float64 {
	speed := min(driveSpeed(room, c, dt), l.limit)
	if l.gapAlong > max(c.Tolerance, creepAfter*l.ahead)+c.Speed*dt {
		return min(speed, creepSpeed)
	}
	return speed
}

// roomToProbe returns how far a probe may drive on.
func (u *unseen) roomToProbe(l *leg, c *Config) float64 {
	beyond := probeBeyondShare*c.Tolerance - l.gapAlong
	return min(l.ahead, l.ahead+beyond, probeCells*c.CellSize-l.gapAlong, max(u.roomAside(l, probeAsideShare, c), beyond))
}

// roomAside returns how far the base can drive before the commands have taken it a share of the tolerance from its line.
func (u *unseen) roomAside(l *leg, share float64, c *Config) float64 {
	veer := u.turned
	if !c.Omni {
		veer += u.yaw - l.bearing()
	}
	sin := math.Sin(veer)
	return (share*c.Tolerance - math.Copysign(1, sin)*(l.left+l.gapLeft)) / max(math.Abs(sin), 0.01)
}

// spare returns what is left of a signed distance or angle after unseen motion of the same sign, beyond some slack.
func spare(wanted, unseen, slack float64) float64 {
	if wanted < 0 {
		return -spare(-wanted, -unseen, slack)
	}
	return max(0, wanted-max(0, unseen-slack))
}
