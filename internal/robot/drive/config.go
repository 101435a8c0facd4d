// Package drive is the controller that makes a robot follow its plan. It takes a plan and a pose, and returns a velocity.
// It has no clock and no I/O. It allocates memory only for a plan that is longer than any before it.
package drive

import (
	"errors"
	"fmt"
	"time"

	"github.com/tokenfleet/tokenfleet/model"
)

// Velocity is in the robot's own frame: m/s forwards and to the left, and rad/s counter-clockwise.
type Velocity struct{ X, Y, Yaw float64 }

// Limits bound a base's motion.
type Limits struct {
	Speed            float64 // m/s
	Acceleration     float64 // m/s², for braking too
	TurnRate         float64 // rad/s
	TurnAcceleration float64 // rad/s²
}

// Config describes the base that a Follower drives.
type Config struct {
	Limits
	// Omni is set for a base that can move sideways. It then keeps its heading instead of turning at corners.
	Omni bool
	// Lag is how long a command takes to show in the pose: the drive's response and the odometry's age together.
	Lag time.Duration
	// Tolerance is the coordinator's. With a smaller one a robot could stop
	// where the coordinator sees nothing wrong, and never be told to rejoin.
	Tolerance float64
	// CellSize bounds how far the robot drives to join a plan: only from within the waypoint's cell.
	CellSize float64
}

// ConfigFor returns a differential base that moves as the coordinator's plans assume.
func ConfigFor(s model.Settings, cellSize float64) Config {
	return Config{
		Limits: Limits{Speed: s.Speed, Acceleration: s.Acceleration, TurnRate: s.TurnRate, TurnAcceleration: 4 * s.TurnRate},
		Lag:    50 * time.Millisecond, Tolerance: s.Tolerance, CellSize: cellSize,
	}
}

// stoppingTime returns how long a base takes, at its speed, to cover the distance that it needs to stop in.
func (c Config) stoppingTime(speed float64) float64 {
	return speed/(2*c.Acceleration) + c.Lag.Seconds()
}

// Validate names every value that is out of range, as its parameter is spelt.
func (c Config) Validate() error {
	var problems []error
	within := func(name string, value, low, high float64) {
		if !(value >= low && value <= high) {
			problems = append(problems, fmt.Errorf("%s is %v; it must be from %v to %v", name, value, low, high))
		}
	}
	within("speed", c.Speed, 0.01, 100)
	within("acceleration", c.Acceleration, 0.01, 1e4)
	within("turn_rate", c.TurnRate, 0.01, 1e4)
	within("turn_acceleration", c.TurnAcceleration, 0.01, 1e5)
	within("lag", c.Lag.Seconds(), 0, 2)
	within("tolerance", c.Tolerance, 0.001, 100)
	within("cell_size", c.CellSize, 0.01, 1000)
	return errors.Join(problems...)
}
