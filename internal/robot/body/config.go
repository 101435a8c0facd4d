// Package body simulates a robot's base in continuous time.
//
// The wheels have speed and acceleration limits, respond with a lag, and slip. The odometry is noisy and drifts.
// The base stalls or slows down at random, and a seed decides all random events.
// The package has no clock and no I/O, and it allocates no memory while it runs.
package body

import (
	"time"

	"github.com/tokenfleet/tokenfleet/internal/robot/drive"
)

// Config describes a base. With only its Limits set, it is a perfect one.
type Config struct {
	drive.Limits
	Omni bool
	// Lag is the time constant with which the wheels follow a command.
	Lag time.Duration
	// Timeout stops a base that has had no command for this long. Zero keeps the last one for ever.
	Timeout time.Duration
	// DeadBand and TurnDeadBand are the speed and the turn rate below which the motors ignore a command.
	DeadBand, TurnDeadBand float64
	// Slip is the largest share of the wheels' motion that is lost. It changes
	// about once a second and differs between the sides, so the base also veers.
	Slip float64
	// Noise and YawNoise are the largest errors of a measured position, along each axis, and heading.
	Noise, YawNoise float64
	// Jump is the largest further error of a localiser that corrects in jumps, as a particle filter does: along each
	// axis, and of the heading. The error holds until the base has moved or turned enough for the next correction.
	Jump float64
	// Drift is the largest error that odometry gathers: metres and radians per metre, and radians per radian.
	Drift float64
	// Stalls stop the base, and Slowdowns hold it to SlowShare of what it is told.
	Stalls, Slowdowns Mishap
	SlowShare         float64
}

// Mishap is something that befalls a base at random while it is told to move.
type Mishap struct {
	Rate float64       // per second
	Mean time.Duration // each lasts from half to one and a half times this
}

// ConfigFor returns a sound base for a follower: it has the lag that the
// follower expects, a quarter more acceleration than is asked of it, a little
// noise, and no slip, drift or mishaps until they are set.
func ConfigFor(c drive.Config) Config {
	limits := c.Limits
	limits.Acceleration *= 1.25
	limits.TurnAcceleration *= 1.25
	return Config{
		Limits: limits, Omni: c.Omni, Lag: c.Lag, Noise: 0.005, YawNoise: 0.005,
		Stalls: Mishap{Mean: 3 * time.Second}, Slowdowns: Mishap{Mean: 4 * time.Second}, SlowShare: 0.5,
	}
}
