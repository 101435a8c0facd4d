// Package pursuit simulates a robot that runs Nav2: the real Guide, and a stand-in for Regulated Pure Pursuit.
// Like the real controller, the stand-in cuts corners, stops a goal tolerance short, and drives on while its wheels are held.
package pursuit

import (
	"math"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/robot/drive"
	"github.com/tokenfleet/tokenfleet/model"
)

// Tuning has the controller's parameters, in metres and radians.
type Tuning struct {
	Lookahead, GoalTolerance, YawTolerance float64
	// TurnBeyond is the angle to the path beyond which it turns on the spot.
	TurnBeyond float64
}

const (
	spacing  = 0.05 // metres between the poses of a path
	slowest  = 0.05 // m/s
	patience = 10 * time.Second
)

// Robot has the methods of drive.Follower.
type Robot struct {
	guide      *drive.Guide
	controller controller
	rounds     bool
	state      drive.State
}

// New returns a robot without a plan. Rounds says whether its goals may lead round corners.
func New(c drive.Config, t Tuning, rounds bool) *Robot {
	r := &Robot{controller: controller{config: c, Tuning: t}, rounds: rounds}
	r.Reset()
	return r
}

// Reset forgets everything, as a restart of the robot's software does.
func (r *Robot) Reset() {
	r.controller.Cancel()
	r.guide, r.state = drive.NewGuide(r.controller.config, &r.controller), drive.NoPlan
	r.guide.RoundCorners(r.rounds)
}

// Guide returns the robot's guide.
func (r *Robot) Guide() *drive.Guide { return r.guide }

// SetPlan takes a plan if it is usable and the newest so far, and reports whether it did.
func (r *Robot) SetPlan(p model.Plan) bool {
	taken := r.guide.SetPlan(p)
	if !r.guide.Releases(r.controller.end) {
		r.controller.Cancel()
	}
	return taken
}

// State returns what the guide did in its last step.
func (r *Robot) State() drive.State { return r.state }

// Seen is always true: the guide does not see the commands.
func (r *Robot) Seen() bool { return true }

// Halt cancels the goal.
func (r *Robot) Halt() {
	r.guide.Halt()
	r.state = drive.Halted
}

// Step returns the velocity to hold until the next step.
func (r *Robot) Step(pose plane.Pose, dt time.Duration) drive.Velocity {
	if r.state = r.guide.Step(pose, dt); !r.controller.Running() {
		return drive.Velocity{}
	}
	r.controller.limit = r.guide.SpeedLimit()
	command, outcome := r.controller.step(pose, dt)
	if outcome != running {
		r.controller.Cancel()
		r.guide.Ended(outcome == succeeded)
	}
	return command
}

type outcome uint8

const (
	running outcome = iota
	succeeded
	failed
)

type controller struct {
	Tuning
	config drive.Config

	path    []plane.Pose
	end     uint64
	limit   float64 // of the speed, or 0
	there   bool    // it has been within the goal tolerance, and now only turns
	movedTo plane.Pose
	stood   time.Duration
}

func (c *controller) Send(w drive.Way) bool {
	c.path, c.end, c.there = w.Densify(spacing), w.End, false
	return true
}

func (c *controller) Running() bool { return c.path != nil }

func (c *controller) Cancel() { c.path, c.stood = nil, 0 }

func (c *controller) step(pose plane.Pose, dt time.Duration) (drive.Velocity, outcome) {
	if c.stood += dt; plane.Distance(pose, c.movedTo) > 0.1 {
		c.movedTo, c.stood = pose, 0
	} else if c.stood > patience {
		return drive.Velocity{}, failed
	}
	goal := c.path[len(c.path)-1]
	left := plane.Distance(pose, goal)
	if c.there = c.there || left <= c.GoalTolerance; c.there {
		turn := plane.Wrap(goal.Yaw - pose.Yaw)
		if math.Abs(turn) <= c.YawTolerance {
			return drive.Velocity{}, succeeded
		}
		return c.rotate(turn), running
	}
	carrot := c.carrot(pose)
	turn := plane.Wrap(math.Atan2(carrot.Y-pose.Y, carrot.X-pose.X) - pose.Yaw)
	if math.Abs(turn) > c.TurnBeyond {
		return c.rotate(turn), running
	}
	curvature := 2 * math.Sin(turn) / plane.Distance(pose, carrot)
	speed := c.config.Speed / max(1, c.config.Speed*math.Abs(curvature))
	speed = max(slowest, min(speed, c.config.Speed*left/c.approach()))
	if c.limit > 0 {
		speed = min(speed, c.limit)
	}
	return drive.Velocity{X: speed, Yaw: speed * curvature}, running
}

// approach is how far from its goal the robot begins to slow down: far enough for its brakes, as a user would set it.
func (c *controller) approach() float64 {
	return c.config.Speed * (c.config.Speed/c.config.Acceleration + 4*c.config.Lag.Seconds())
}

// carrot drops the poses that the robot has passed, and returns the one that it steers at.
func (c *controller) carrot(pose plane.Pose) plane.Pose {
	for len(c.path) > 1 && plane.Distance(pose, c.path[0]) >= c.Lookahead && plane.Distance(pose, c.path[1]) < plane.Distance(pose, c.path[0]) {
		c.path = c.path[1:]
	}
	for len(c.path) > 1 && plane.Distance(pose, c.path[0]) < c.Lookahead {
		c.path = c.path[1:]
	}
	return c.path[0]
}

func (c *controller) rotate(turn float64) drive.Velocity {
	return drive.Velocity{Yaw: math.Copysign(min(c.config.TurnRate, 0.2+2.5*math.Abs(turn)), turn)}
}
