package coordinator

import (
	"math"
	"time"

	"github.com/tokenfleet/tokenfleet/planning"
)

// tracker is what odometry says of a robot. Its times are on the coordinator's own clock.
type tracker struct {
	pose    Pose           // the newest, believed or not
	known   planning.Point // where it last was on a path, or else its start
	heard   bool
	lost    bool // the caller has said that its position is not known
	heardAt time.Duration
	stamps  stamps
	badTill time.Duration // until when to warn of odometry that was no position
	evidence

	anchor     Pose // it has been within the tolerance of here
	stillSince time.Duration

	// progress is how far it is past its path's first waypoint, in cells. It never
	// goes back, and never past what is released.
	progress     float64
	along        float64       // the same, by its last pose alone
	short        time.Duration // for which it has reached back into the cell that it has left
	unturned     float64       // the least angle seen between its yaw and the way ahead
	turning      bool
	freeSince    time.Duration // when it was last given somewhere to go
	releaseTried time.Duration
	lag          time.Duration
	delayed      bool
	recovery     time.Duration // time kept since it was delayed

	astray    bool            // it has been off its path, and not yet back for long
	lineSince time.Duration   // when it was last seen off its path
	near      []planning.Cell // where it may be, while it is astray or has no path
	joining   bool            // its path is the one cell that it is to rejoin in
	joinedAt  time.Duration
	withdrawal
}

// Observe takes a robot's position in the map frame. The stamp is on the robot's own clock, and may
// always be zero. It puts the robot's messages in order: that the robot is alive is known from their arrival.
// An unknown robot is ignored, and so is a pose that is not finite, older than another or a repeat.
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
	if r.heard && stamp != 0 && stamp == r.stamps.newest && pose == r.pose {
		return
	}
	if !r.heard && (r.stamps.newest == 0 || stamp < r.stamps.newest-maxLateness) {
		r.stamps.newest = stamp // the stamp that was remembered is none, or is from another clock
	}
	dt, back, fresh := r.stamps.accept(stamp, c.lived)
	if !fresh {
		return
	}
	if back > maxLateness {
		r.mistrust(settle)
	} else if back > 0 {
		r.mistrust(settle + back) // these may be late messages, until they are as new as the last one was
	}
	if !r.heard {
		r.heading, r.stamps.lagging, dt = directionOf(pose.Yaw), maxLateness, time.Hour
	}
	// No single pose counts for much, so that a gap between two is not taken for evidence.
	passed, witnessed := c.elapsed-max(r.heardAt, r.freeSince), min(c.elapsed-r.heardAt, settle/4)
	if !c.audible(r) {
		// Nothing is known of the time between, so none of it is lag.
		r.anchor, r.stillSince, r.lineSince, r.freeSince, passed = pose, c.elapsed, c.elapsed, c.elapsed, 0
	} else if distance(pose, r.anchor) > c.settings.Tolerance {
		r.anchor, r.stillSince = pose, c.elapsed
	}
	believed := c.weigh(r, pose, dt, witnessed)
	r.pose, r.heard, r.lost, r.heardAt = pose, true, false, c.elapsed
	if !believed {
		r.keepTime()
		c.review(r)
		return
	}
	c.heed(r, witnessed)
	c.track(r, passed, dt)
}

// track acts on a pose that is believed.
func (c *Coordinator) track(r *robot, passed, dt time.Duration) {
	if c.placed(r) {
		c.follow(r, passed, dt)
	}
	if r.jolted && c.stuck(r) {
		c.replacePlan(r)
	}
	if r.astray || !c.placed(r) {
		c.recover(r)
		c.noteNear(r)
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

// locate projects a robot on its released line, which never crosses itself, and which starts so far back.
func (c *Coordinator) locate(r *robot, back float64) (along, off float64) {
	path := c.token.Path(r.id)[:c.token.Held(r.id)]
	from, yaw := c.centre(path[0].Cell), yawOf(r.heading)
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

// onLine reports whether a robot is within the tolerance of its released line, and how far along it.
//
// A waypoint counts as reached from the tolerance short of it, so the line starts a little back: as far as
// keeps the footprint inside the cell and, for the moment that noise lasts, as far as the robot may still be.
func (c *Coordinator) onLine(r *robot, dt time.Duration) (along float64, on bool) {
	tolerance, back := c.settings.Tolerance, -min(r.progress, 0)*c.site.CellSize
	if c.stuck(r) {
		back = 0 // it may be standing because it finds itself off the line that it was given
	}
	along, off := c.locate(r, min(back, max(0, c.site.CellSize/2-c.settings.RobotRadius-tolerance)))
	if off <= tolerance {
		r.short = 0
		return along, true
	}
	along, off = c.locate(r, back)
	r.short += min(dt, usualPeriod)
	return along, off <= tolerance && r.short <= settle/4
}

// follow moves a robot on along its path. Within the tolerance of a waypoint
// its footprint is inside that cell, so those before it are freed.
func (c *Coordinator) follow(r *robot, passed, dt time.Duration) {
	along, on := c.onLine(r, dt)
	if !on {
		if !r.astray && !c.stuck(r) {
			r.anchor, r.stillSince = r.pose, c.elapsed
		}
		r.astray, r.lineSince, r.along = true, c.elapsed, 0
		r.keepTime()
		return
	}
	r.jolted = r.jolted || along < r.along-2*c.settings.Tolerance/c.site.CellSize
	// The pose before this one must bear it out.
	along, r.along = min(along, r.along+min(2*float64(dt)/float64(c.motion.step), 0.25)), along
	if r.wary > 0 {
		r.keepTime()
		return
	}
	if c.token.Held(r.id) == 1 {
		r.progress, r.jolted = max(r.progress, along), false
		return
	}
	gained := c.turnProgress(r) + time.Duration(max(0, along-r.progress)*float64(c.motion.step))
	r.progress = max(r.progress, along)
	reached := int(along + c.settings.Tolerance/c.site.CellSize)
	for range reached {
		c.noteObedience(r)
		c.advance(r)
		r.progress--
		r.along--
		// A plan that starts where the robot is tells it that its pose is believed. One that starts behind it does not.
		r.jolted = r.jolted && r.along > c.settings.Tolerance/c.site.CellSize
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

// audible reports whether a robot has been heard lately.
func (c *Coordinator) audible(r *robot) bool {
	return c.lockstep || r.heard && !r.lost && c.elapsed-r.heardAt <= c.settings.SilentAfter
}

// standing reports whether a robot's pose had stopped changing when it was last heard.
func (c *Coordinator) standing(r *robot) bool { return r.atRest() >= settle }

func (t *tracker) atRest() time.Duration { return t.heardAt - t.stillSince }

// tracked reports whether a robot is known to be on its path.
func (c *Coordinator) tracked(r *robot) bool {
	return c.placed(r) && c.audible(r) && !r.astray && !r.doubted()
}

func (c *Coordinator) stuck(r *robot) bool {
	return r.delayed && c.elapsed-max(r.stillSince, r.freeSince) > c.settings.StuckAfter
}
