package coordinator

import (
	"math"
	"time"

	"github.com/tokenfleet/tokenfleet/planning"
)

// tracker is what odometry says of a robot. Its times are on the coordinator's own clock.
type tracker struct {
	pose    Pose
	known   planning.Point // where it last was on a path, or else its start
	heard   bool
	lost    bool // the caller has said that its position is not known
	heardAt time.Duration
	stamps  stamps
	zeroed  bool          // its pose has jumped to exactly zero, and stayed near
	badTill time.Duration // until when to warn of odometry that was no position

	anchor     Pose // it has been within the tolerance of here
	stillSince time.Duration

	// progress is how far it is past its path's first waypoint, in cells. It never
	// goes back, and never past what is released.
	progress     float64
	unturned     float64 // the least angle seen between its yaw and the way ahead
	turning      bool
	freeSince    time.Duration // when it was last given somewhere to go
	releaseTried time.Duration
	lag          time.Duration
	delayed      bool
	recovery     time.Duration // time kept since it was delayed

	astray     bool            // it has been off its path, and not yet back for long
	lineSince  time.Duration   // when it was last seen off its path
	joining    bool            // its path is the one cell that it is to rejoin in
	abandoned  []planning.Cell // released to it by a plan that has been withdrawn, or left by a jump
	withdrawal time.Duration
	untold     bool // the withdrawal has not been put out yet
	everPlaced bool
	joinedAt   time.Duration
}

// stamps tells late odometry from a robot whose clock has been set back.
type stamps struct {
	newest    time.Duration
	behind    int // messages in a row that were older, yet in order among themselves
	last      time.Duration
	lastSince time.Duration
}

func (s *stamps) accept(stamp, now time.Duration) bool {
	const messages, lasting = 5, time.Second
	if stamp < s.newest {
		if s.behind == 0 || stamp < s.last-lasting {
			s.behind, s.last, s.lastSince = 0, stamp, now
		}
		if s.behind > 0 && stamp <= s.last {
			return false
		}
		if s.behind, s.last = s.behind+1, stamp; s.behind < messages || now-s.lastSince < lasting {
			return false
		}
	}
	s.newest, s.behind = stamp, 0
	return true
}

// Observe takes a robot's position in the map frame. The stamp, on the robot's
// own clock, only puts its messages in order: that it is alive is known from
// their arrival. An unknown robot is ignored, and so is a pose that is not finite.
func (c *Coordinator) Observe(now time.Duration, robot string, pose Pose, stamp time.Duration) {
	c.setTime(now)
	r := c.byName[robot]
	if r == nil {
		return
	}
	if !(math.Abs(pose.X)+math.Abs(pose.Y)+math.Abs(pose.Yaw) < 1e12) {
		r.badTill = c.elapsed + 5*time.Second
		return
	}
	if !r.heard {
		r.stamps.newest, r.heading = stamp, directionOf(pose.Yaw)
	}
	if !r.stamps.accept(stamp, c.elapsed) {
		return
	}
	if !c.audible(r) {
		// Nothing is known of the time between, so none of it is lag.
		r.anchor, r.stillSince, r.lineSince, r.freeSince = pose, c.elapsed, c.elapsed, c.elapsed
	} else if distance(pose, r.anchor) > c.settings.Tolerance {
		r.anchor, r.stillSince = pose, c.elapsed
	}
	passed, first := c.elapsed-max(r.heardAt, r.freeSince), !r.heard
	c.noteJump(r, pose)
	r.pose, r.heard, r.lost, r.heardAt = pose, true, false, c.elapsed
	if c.placed(r) {
		c.follow(r, passed)
	}
	if r.astray || !c.placed(r) {
		c.recover(r, first)
	}
	c.review(r)
}

// Lose says that a robot's position is not known, as when its transform is
// stale. It counts as silent from now until it is next observed.
func (c *Coordinator) Lose(now time.Duration, robot string) {
	c.setTime(now)
	if r := c.byName[robot]; r != nil && !r.lost {
		r.lost = true
		c.review(r)
	}
}

func distance(a, b Pose) float64 { return math.Hypot(a.X-b.X, a.Y-b.Y) }

func (c *Coordinator) centre(cell planning.Cell) Pose {
	x, y := c.site.Centre(c.grid.Point(cell))
	return Pose{X: x, Y: y}
}

// project returns how far along the line from a to b its nearest point to p is, from 0 to 1, and how near.
func project(p, a, b Pose) (along, off float64) {
	dx, dy := b.X-a.X, b.Y-a.Y
	if length := dx*dx + dy*dy; length > 0 {
		along = max(0, min(1, ((p.X-a.X)*dx+(p.Y-a.Y)*dy)/length))
	}
	return along, distance(p, Pose{X: a.X + along*dx, Y: a.Y + along*dy})
}

// locate projects a robot on its released line, which never crosses itself.
func (c *Coordinator) locate(r *robot) (along, off float64) {
	path := c.token.Path(r.id)[:c.token.Held(r.id)]
	// A waypoint counts as reached from the tolerance short of it, and the line starts as far back as the robot may still be.
	from := c.centre(path[0].Cell)
	back, yaw := -min(r.progress, 0)*c.site.CellSize, yawOf(r.heading)
	if c.stuck(r) {
		back = 0 // it may be standing because it finds itself off the line that it was given
	}
	along, off = project(r.pose, from, Pose{X: from.X - back*math.Cos(yaw), Y: from.Y - back*math.Sin(yaw)})
	along *= -back / c.site.CellSize
	for i, visit := range path[1:] {
		to := c.centre(visit.Cell)
		if a, o := project(r.pose, from, to); o < off {
			along, off = float64(i)+a, o
		}
		from = to
	}
	return along, off
}

// follow moves a robot on along its path. Within the tolerance of a waypoint
// its footprint is inside that cell, so those before it are freed.
func (c *Coordinator) follow(r *robot, passed time.Duration) {
	along, off := c.locate(r)
	if off > c.settings.Tolerance || r.zeroed {
		if !r.astray && !c.stuck(r) {
			r.anchor, r.stillSince = r.pose, c.elapsed
		}
		r.astray, r.lineSince = true, c.elapsed
		r.keepTime()
		return
	}
	if c.token.Held(r.id) == 1 {
		r.progress = max(r.progress, along)
		return
	}
	gained := c.turnProgress(r) + time.Duration(max(0, along-r.progress)*float64(c.motion.step))
	r.progress = max(r.progress, along)
	reached := int(r.progress + c.settings.Tolerance/c.site.CellSize)
	for range reached {
		c.advance(r)
		r.progress--
	}
	if c.token.Held(r.id) == 1 {
		r.keepTime()
		return
	}
	if reached > 0 {
		c.aim(r)
		if path := c.token.Path(r.id); c.grid.Heading(path[0].Cell, path[1].Cell) == r.heading {
			r.turning = false
		} else if !r.delayed {
			r.lag = 0 // braking for a corner is as planned
		}
	}
	c.measureLag(r, passed, gained)
}

// watch notices that a robot has fallen silent or is stuck.
func (c *Coordinator) watch(r *robot) {
	if r.inService && !c.fit(r) {
		c.review(r)
	}
}

// audible reports whether a robot has been heard lately.
func (c *Coordinator) audible(r *robot) bool {
	return c.lockstep || r.heard && !r.lost && c.elapsed-r.heardAt <= c.settings.SilentAfter
}

func (c *Coordinator) stuck(r *robot) bool {
	return r.delayed && c.elapsed-max(r.stillSince, r.freeSince) > c.settings.StuckAfter
}

func (c *Coordinator) fit(r *robot) bool {
	return c.placed(r) && c.audible(r) && !r.astray && !r.paused && !c.stuck(r)
}

// review takes a robot out of service or back into it, and closes the cells
// that one out of service holds or may touch.
func (c *Coordinator) review(r *robot) {
	fit := c.fit(r)
	if fit && r.inService {
		return
	}
	if fit != r.inService {
		r.inService, r.retryAt, r.failures, r.blocked, c.planner.rematch = fit, 0, 0, false, true
		if !fit && c.placed(r) {
			c.halt(r)
		}
	}
	if fit {
		c.guard(r, nil)
		return
	}
	if t := r.task; t != nil && t.State == Assigned && t.Code != CodeReturning && !c.stopReleased(r) {
		c.unassign(t)
	}
	c.guard(r, append(c.heldCells(r), c.strayCells(r)...))
}
