package drive

import (
	"math"

	"github.com/tokenfleet/tokenfleet/internal/plane"
)

const (
	// brakingShare of the acceleration is planned with. The rest makes up for slip and for lag that was not declared.
	brakingShare = 0.9

	// Gains near a target, per second. Braking alone would need an infinite one there, and chatter.
	positionGain = 8
	sidewaysGain = 3
	headingGain  = 5

	// A differential base drives at full speed within aimed radians of its way, and only turns beyond askew.
	aimed = 0.15
	askew = 0.4
	// A base turns to a station's heading until it is within faced radians, and again if it is more than aimed away.
	faced = 0.02
)

// motion is what the base has been told, and what it is thought to be doing.
//
// For a base that follows commands with a first-order lag, the pose plus lag
// times its velocity moves exactly as commanded. Steering that predicted pose
// takes the lag out of the loop.
type motion struct {
	command  Velocity
	estimate Velocity
}

func (m *motion) predict(pose plane.Pose, c *Config) plane.Pose {
	lag := c.Lag.Seconds()
	x, y := plane.Rotate(lag*m.estimate.X, lag*m.estimate.Y, pose.Yaw)
	return plane.Pose{X: pose.X + x, Y: pose.Y + y, Yaw: m.predictYaw(pose, c)}
}

func (m *motion) predictYaw(pose plane.Pose, c *Config) float64 {
	return pose.Yaw + c.Lag.Seconds()*m.estimate.Yaw
}

// follow moves the command towards want, as far as the base can accelerate in dt.
func (m *motion) follow(want Velocity, c *Config, dt float64) Velocity {
	if want == m.command && want == m.estimate {
		return want
	}
	m.command = m.command.Towards(want, c.Acceleration*dt, c.TurnAcceleration*dt)
	m.estimate = m.estimate.Lagging(m.command, dt/(dt+c.Lag.Seconds()))
	return m.command
}

// slide returns an omnidirectional base's next velocity, given the speeds that it wants along and to the left of
// a line at bearing from its nose. Braking has first call on the acceleration, then keeping to the line, then speeding up.
func (m *motion) slide(along, aside, bearing float64, c *Config, dt float64) Velocity {
	nowAlong, nowAside := plane.Rotate(m.command.X, m.command.Y, -bearing)
	budget := c.Acceleration * dt
	rest := func(spent float64) float64 { return math.Sqrt(budget*budget - spent*spent) }
	within := func(change, limit float64) float64 { return max(-limit, min(limit, change)) }
	const most = 0.95 // of the budget, so that the other axis is never starved
	var faster, further float64
	if along < nowAlong {
		faster = within(along-nowAlong, most*budget)
		further = within(aside-nowAside, rest(faster))
	} else {
		further = within(aside-nowAside, most*budget)
		faster = within(along-nowAlong, rest(further))
	}
	along, aside = nowAlong+faster, nowAside+further
	scale := c.Speed / max(c.Speed, plane.Length(along, aside))
	x, y := plane.Rotate(scale*along, scale*aside, bearing)
	return Velocity{X: x, Y: y}
}

// Towards returns v changed in the direction of want, by at most linear m/s and angular rad/s.
func (v Velocity) Towards(want Velocity, linear, angular float64) Velocity {
	dx, dy := want.X-v.X, want.Y-v.Y
	if change := plane.Length(dx, dy); change > linear {
		want.X, want.Y = v.X+dx*linear/change, v.Y+dy*linear/change
	}
	want.Yaw = max(v.Yaw-angular, min(v.Yaw+angular, want.Yaw))
	return want
}

// Lagging returns v after it has made up a share of its difference from want.
// It does get there, and does not decay for ever into slow subnormal numbers.
func (v Velocity) Lagging(want Velocity, share float64) Velocity {
	dx, dy, dyaw := want.X-v.X, want.Y-v.Y, want.Yaw-v.Yaw
	if math.Abs(dx)+math.Abs(dy)+math.Abs(dyaw) < 1e-4 {
		return want
	}
	return Velocity{X: v.X + share*dx, Y: v.Y + share*dy, Yaw: v.Yaw + share*dyaw}
}

func driveSpeed(distance float64, c *Config, dt float64) float64 {
	return approach(distance, c.Speed, brakingShare*c.Acceleration, positionGain, dt)
}

func turnRate(turn float64, c *Config, dt float64) float64 {
	return approach(turn, c.TurnRate, brakingShare*c.TurnAcceleration, headingGain, dt)
}

// approach returns the highest speed, with the sign of distance, from which
// braking in steps of dt still ends within that distance.
func approach(distance, limit, braking, gain, dt float64) float64 {
	d, half := math.Abs(distance), braking*dt/2
	return math.Copysign(min(limit, math.Sqrt(half*half+2*braking*d)-half, d*min(gain, 0.8/dt)), distance)
}
