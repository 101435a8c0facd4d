package body

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/robot/drive"
)

// halfTrack is half the distance between the wheels, in metres. It sets how much uneven slip turns the base.
const halfTrack = 0.25

// A localiser that corrects in jumps does so after so many metres or radians.
const jumpMetres, jumpRadians = 0.25, 0.2

// Body is one simulated base.
type Body struct {
	config Config
	// Measuring has its own stream, so that how often a base is measured does not change what befalls it.
	luck, noise rand.PCG

	pose     plane.Pose
	command  drive.Velocity
	age      time.Duration // of the command
	wheels   drive.Velocity
	odometry plane.Pose

	bias, biasedAt plane.Pose // the error of the last correction, and where that was made

	slipLeft, slipRight float64
	slipFor             time.Duration
	// What odometry gets wrong, fixed for the base's life as a wheel's size is.
	scaleError, veerError, turnError float64

	stall, slowdown episode
}

// episode is the course of one kind of mishap.
type episode struct {
	left  time.Duration // of the one that is on
	until float64       // the exposure, in rate times seconds, that is left before the next
	count int
}

// New returns a base at rest, with its odometry at zero.
func New(c Config, at plane.Pose, seed uint64) *Body {
	b := &Body{config: c, pose: at}
	b.luck.Seed(mix(seed), 1)
	b.noise.Seed(mix(seed), 2)
	b.scaleError, b.veerError, b.turnError = spread(&b.luck, c.Drift), spread(&b.luck, c.Drift), spread(&b.luck, c.Drift)
	b.stall.until, b.slowdown.until = exponential(&b.luck), exponential(&b.luck)
	return b
}

// Command sets the velocity that the base tries to reach. One that is not a number stops it.
func (b *Body) Command(v drive.Velocity) {
	if !plane.Finite(plane.Pose(v)) {
		v = drive.Velocity{}
	}
	if !b.config.Omni {
		v.Y = 0
	}
	if speed := plane.Length(v.X, v.Y); speed > b.config.Speed {
		v.X, v.Y = v.X*b.config.Speed/speed, v.Y*b.config.Speed/speed
	}
	if plane.Length(v.X, v.Y) < b.config.DeadBand {
		v.X, v.Y = 0, 0
	}
	if math.Abs(v.Yaw) < b.config.TurnDeadBand {
		v.Yaw = 0
	}
	v.Yaw = max(-b.config.TurnRate, min(b.config.TurnRate, v.Yaw))
	b.command, b.age = v, 0
}

// Step lets dt pass, which should be 0.1 s or less.
func (b *Body) Step(dt time.Duration) {
	if dt <= 0 {
		return
	}
	c, seconds := &b.config, dt.Seconds()
	want := b.hindered(dt)
	if want == (drive.Velocity{}) && b.wheels == want {
		return
	}
	want = b.wheels.Lagging(want, seconds/(seconds+c.Lag.Seconds()))
	b.wheels = b.wheels.Towards(want, c.Acceleration*seconds, c.TurnAcceleration*seconds)

	turned := plane.Pose{X: b.wheels.X * seconds, Y: b.wheels.Y * seconds, Yaw: b.wheels.Yaw * seconds}
	b.pose = move(b.pose, b.slipped(turned, dt))
	b.odometry = move(b.odometry, plane.Pose{
		X: turned.X * (1 + b.scaleError), Y: turned.Y * (1 + b.scaleError),
		Yaw: turned.Yaw*(1+b.turnError) + turned.X*b.veerError,
	})
}

// hindered returns the command as time-outs and mishaps leave it.
func (b *Body) hindered(dt time.Duration) drive.Velocity {
	c := &b.config
	if c.Timeout > 0 && b.age >= c.Timeout {
		b.command = drive.Velocity{}
	}
	b.age += dt
	v := b.command
	moving := v != drive.Velocity{}
	stalled, slowed := b.stall.step(c.Stalls, moving, dt, &b.luck), b.slowdown.step(c.Slowdowns, moving, dt, &b.luck)
	switch {
	case stalled:
		return drive.Velocity{}
	case slowed:
		return drive.Velocity{X: v.X * c.SlowShare, Y: v.Y * c.SlowShare, Yaw: v.Yaw * c.SlowShare}
	}
	return v
}

// step reports whether the mishap is on.
func (e *episode) step(m Mishap, exposed bool, dt time.Duration, luck *rand.PCG) bool {
	if e.left <= 0 && exposed && m.Rate > 0 {
		if e.until -= m.Rate * dt.Seconds(); e.until <= 0 {
			e.left, e.until = time.Duration((0.5+uniform(luck))*float64(m.Mean)), exponential(luck)
			e.count++
		}
	}
	if e.left <= 0 {
		return false
	}
	e.left -= dt
	return true
}

// slipped returns how the base moves over the floor when its wheels turn by so much.
func (b *Body) slipped(turned plane.Pose, dt time.Duration) plane.Pose {
	if b.config.Slip == 0 {
		return turned
	}
	if b.slipFor -= dt; b.slipFor <= 0 {
		b.slipLeft, b.slipRight = b.config.Slip*uniform(&b.luck), b.config.Slip*uniform(&b.luck)
		b.slipFor = time.Duration((0.5 + uniform(&b.luck)) * float64(time.Second))
	}
	left := (turned.X - turned.Yaw*halfTrack) * (1 - b.slipLeft)
	right := (turned.X + turned.Yaw*halfTrack) * (1 - b.slipRight)
	return plane.Pose{X: (left + right) / 2, Y: turned.Y * (1 - b.slipLeft), Yaw: (right - left) / (2 * halfTrack)}
}

// move drives a short arc, given in the base's own frame.
func move(from, by plane.Pose) plane.Pose {
	x, y := plane.Rotate(by.X, by.Y, from.Yaw+by.Yaw/2)
	return plane.Pose{X: from.X + x, Y: from.Y + y, Yaw: plane.Wrap(from.Yaw + by.Yaw)}
}

// Pose returns where the base truly is.
func (b *Body) Pose() plane.Pose { return b.pose }

// Velocity returns how fast the wheels turn.
func (b *Body) Velocity() drive.Velocity { return b.wheels }

// Measure returns the pose in the map frame as a localiser sees it, with fresh noise.
func (b *Body) Measure() plane.Pose {
	c := &b.config
	if c.Jump > 0 && (plane.Distance(b.pose, b.biasedAt) > jumpMetres || math.Abs(plane.Wrap(b.pose.Yaw-b.biasedAt.Yaw)) > jumpRadians) {
		b.bias, b.biasedAt = plane.Pose{X: spread(&b.noise, c.Jump), Y: spread(&b.noise, c.Jump), Yaw: spread(&b.noise, c.Jump)}, b.pose
	}
	return plane.Pose{
		X: b.pose.X + b.bias.X + spread(&b.noise, c.Noise), Y: b.pose.Y + b.bias.Y + spread(&b.noise, c.Noise),
		Yaw: plane.Wrap(b.pose.Yaw + b.bias.Yaw + spread(&b.noise, c.YawNoise)),
	}
}

// Odometry returns the pose as the wheels tell it: it starts at zero, drifts, and knows nothing of slip or pushes.
func (b *Body) Odometry() plane.Pose { return b.odometry }

// Correction returns the transform from the map frame to the odometry's, as a localiser would publish it now.
func (b *Body) Correction() plane.Pose { return plane.Compose(b.Measure(), plane.Invert(b.odometry)) }

// ResetOdometry puts the odometry back to zero, as a reboot does.
func (b *Body) ResetOdometry() { b.odometry = plane.Pose{} }

// Place puts the base somewhere else, at rest, as a push does.
func (b *Body) Place(at plane.Pose) { b.pose, b.wheels = at, drive.Velocity{} }

// Stall makes the base brake, and ignore commands for d from now. Zero ends a stall.
func (b *Body) Stall(d time.Duration) { b.stall.left = d }

// Slow holds the base to SlowShare of what it is told for d from now.
func (b *Body) Slow(d time.Duration) { b.slowdown.left = d }

// Stalled reports whether a stall is on.
func (b *Body) Stalled() bool { return b.stall.left > 0 }

// Mishaps returns how many stalls and slow-downs have befallen the base at random.
func (b *Body) Mishaps() (stalls, slowdowns int) { return b.stall.count, b.slowdown.count }

// mix spreads seeds that differ by little, such as those of a fleet's robots.
func mix(seed uint64) uint64 { return rand.NewPCG(seed, seed).Uint64() }

func uniform(r *rand.PCG) float64 { return float64(r.Uint64()>>11) / (1 << 53) }

func spread(r *rand.PCG, limit float64) float64 { return limit * (2*uniform(r) - 1) }

func exponential(r *rand.PCG) float64 { return -math.Log(1 - uniform(r)) }
