package coordinator

import (
	"time"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/roster"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/tracking"
)

// Observe takes a robot's position in the map frame. The stamp is on the robot's own clock, and may
// always be zero. It puts the robot's messages in order: that the robot is alive is known from their arrival.
// An unknown robot is ignored, and so is a pose that is not finite, older than another or a repeat.
func (c *Coordinator) Observe(now time.Duration, robot string, pose Pose, stamp time.Duration) {
	c.setTime(now)
	r := c.fleet.Named(robot)
	if r == nil {
		return
	}
	verdict := r.Tracker.Observe(pose, stamp, r.Traffic.Line())
	if verdict.First {
		r.Traffic.Face(pose.Yaw)
	}
	if verdict.Believed {
		c.believe(r, verdict)
	} else if verdict.Fresh {
		c.review(r)
	}
}

// Lose says that a robot's position is not known, as when its transform is
// stale. It counts as silent from now until it is next observed.
func (c *Coordinator) Lose(now time.Duration, robot string) {
	c.setTime(now)
	if r := c.fleet.Named(robot); r != nil && !r.Tracker.Lost() {
		r.Tracker.Lose()
		c.review(r)
	}
}

// Acknowledge says that a robot has taken the plan of this version, and drives no older one. It is
// optional, and matters only while the robot has the alert CodeOldPlan.
func (c *Coordinator) Acknowledge(now time.Duration, robot string, version uint64) {
	c.setTime(now)
	if r := c.fleet.Named(robot); r != nil {
		r.Traffic.Acknowledge(version)
	}
}

// believe hands on the verdict on a pose that is believed.
func (c *Coordinator) believe(r *roster.Robot, verdict tracking.Verdict) {
	r.Traffic.Heed(verdict.Trusted)
	if verdict.Reached > 0 {
		r.Traffic.Advance(verdict.Reached, r.Tracker.Cell())
	}
	if verdict.Delayed {
		c.router.NoteDelay()
		c.delays++
		c.out.Delays = append(c.out.Delays, Delay{Robot: r.Name, Lag: r.Tracker.Lag()})
	}
	if r.Tracker.AwaitsPlan() {
		withdraw(r)
	}
	if r.Tracker.Astray() || !r.Traffic.Placed() {
		c.rejoin(r)
		r.Tracker.NoteNear(r.Traffic.Line())
	}
	c.review(r)
}

// rejoin brings back a robot that is off its path or has none. Once it stands still, its
// old plan is withdrawn and it is sent to the middle of the cell that it is in, or along its lane to a waypoint.
func (c *Coordinator) rejoin(r *roster.Robot) {
	if r.Traffic.Placed() {
		// After an acknowledgement the withdrawal is about to end, and the robot need not drive to end it.
		if !r.Tracker.Recover(r.Traffic.Acknowledged()) {
			return
		}
		withdraw(r)
	}
	joins, centred := r.Tracker.Settle(r.Traffic.Known())
	if len(joins) == 0 || !centred && c.fleet.Paused(r) {
		return
	}
	join, _, found := c.fleet.ChooseJoin(r, joins)
	if !found {
		return
	}
	r.Traffic.Place(join, r.Tracker.Pose().Yaw)
	r.Tracker.Rejoin(join, !centred || len(join.Lead) > 0 || len(r.Traffic.Withdrawn()) > 0)
	if r.Job.Progress().Interrupted {
		r.ResumeStop()
	}
}

func withdraw(r *roster.Robot) {
	r.Job.Interrupt(r.Traffic.NextStop() == 0)
	r.Traffic.Withdraw()
	r.Tracker.ForgetLine()
}
