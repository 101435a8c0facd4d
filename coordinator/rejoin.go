package coordinator

import (
	"math"
	"slices"
	"time"

	"github.com/tokenfleet/tokenfleet/planning"
)

// settle is how long a robot must stand to be taken as at rest, and be on its
// line to be taken as following it. It spans two repeats of a plan.
const settle = 2 * time.Second

// recover brings back a robot that is off its path or has none. Once it stands
// still, its old plan is withdrawn and it is sent to the middle of the cell
// that it is in. Its old cells stay closed until it is seen to have obeyed.
func (c *Coordinator) recover(r *robot, firstHeard bool) {
	if r.untold {
		r.withdrawal, r.lineSince = c.elapsed, c.elapsed // it cannot obey before a Tick has told it
		return
	}
	still := c.elapsed-r.stillSince >= settle
	if c.placed(r) {
		if c.elapsed-r.lineSince >= settle {
			r.astray, r.joining, r.abandoned = false, false, nil
			return
		}
		offLine := r.lineSince == c.elapsed
		onTheWay := r.joining && c.elapsed-r.joinedAt < 3*settle
		if !offLine || !still || onTheWay || c.claimsOrigin(r) {
			return
		}
		c.withdraw(r)
	}
	if c.claimsOrigin(r) {
		return
	}
	if still && c.elapsed-r.withdrawal >= 2*settle {
		r.abandoned = nil // it stands elsewhere, and has been told to
	}
	cell := c.cellOf(r)
	if cell == planning.NoCell {
		return
	}
	there := distance(r.pose, c.centre(cell)) <= c.settings.Tolerance
	atOnce := there && firstHeard
	if !atOnce && !still || !there && (r.paused || c.floor.paused) || c.obstructor(r, cell) != nil {
		return
	}
	c.token.Place(r.id, []planning.Cell{cell}, c.step)
	c.disturb(cell)
	r.everPlaced = true
	r.heading, r.known, r.progress, r.lineSince, r.changed = directionOf(r.pose.Yaw), c.grid.Point(cell), 0, c.elapsed, true
	r.astray = !there || len(r.abandoned) > 0
	r.joining, r.joinedAt = r.astray, c.elapsed
}

// withdraw voids the plan of a robot that is no longer on it.
func (c *Coordinator) withdraw(r *robot) {
	c.abandon(r, c.heldCells(r))
	r.first += uint64(c.token.Held(r.id))
	c.token.Remove(r.id)
	r.forgetStops()
	r.joining, r.untold = false, true
}

// abandon keeps cells closed until the robot has been seen to stay elsewhere.
func (c *Coordinator) abandon(r *robot, cells []planning.Cell) {
	r.abandoned, r.withdrawal = append(r.abandoned, cells...), c.elapsed
	slices.Sort(r.abandoned)
	r.abandoned = slices.Compact(r.abandoned)
}

// cellOf returns the free cell that a robot's centre is in, or NoCell.
func (c *Coordinator) cellOf(r *robot) planning.Cell {
	if p := c.site.Locate(r.pose.X, r.pose.Y); c.grid.Free(p) {
		return c.grid.Cell(p)
	}
	return planning.NoCell
}

// claimsOrigin reports whether a robot says that it is at (0, 0) and was last
// known elsewhere, as one does whose odometry has just started.
func (c *Coordinator) claimsOrigin(r *robot) bool {
	near := distance(r.pose, Pose{}) <= c.settings.Tolerance
	if r.everPlaced { // it has been localised before, so it may well have been put there
		near = distance(r.pose, Pose{}) <= c.settings.Tolerance/4 && math.Abs(r.pose.Yaw) < aligned
	}
	return r.zeroed || r.heard && near && math.Hypot(c.site.Centre(r.known)) > c.site.CellSize
}

// noteJump is wary of a pose that the robot cannot have driven to. One that has
// no path may still be where it was. And odometry that has restarted is
// recognised even where the origin is on the robot's own line.
func (c *Coordinator) noteJump(r *robot, pose Pose) {
	const exact = 1e-3
	if r.heard && (r.astray || !c.placed(r)) && distance(pose, r.pose) > c.site.CellSize/2 {
		c.abandon(r, c.cellsNear(r.pose, c.settings.RobotRadius+c.settings.Tolerance))
	}
	if distance(pose, Pose{}) > c.settings.Tolerance {
		r.zeroed = false
	} else if distance(pose, Pose{})+math.Abs(pose.Yaw) < exact && distance(r.pose, Pose{}) > 2*c.settings.Tolerance {
		r.zeroed = true
	}
}

// obstructor returns a robot that makes it unsafe for another to drive to the
// middle of its cell. On that way it touches no cell that it does not touch already.
func (c *Coordinator) obstructor(r *robot, cell planning.Cell) *robot {
	touched := c.cellsNear(r.pose, c.settings.RobotRadius)
	for _, near := range touched {
		if holder := c.token.Holder(near); holder != planning.Nobody && (near == cell || !c.robots[holder].astray) {
			return c.robots[holder]
		}
	}
	for other := range c.eachRobot {
		if other == r || c.placed(other) && !other.astray {
			continue
		}
		if slices.ContainsFunc(other.abandoned, func(a planning.Cell) bool { return slices.Contains(touched, a) }) {
			return other
		}
		if !other.heard {
			continue
		}
		room := 2 * c.settings.RobotRadius
		if other.joining {
			room += distance(other.pose, c.centre(c.base(other)))
		}
		if _, off := project(other.pose, r.pose, c.centre(cell)); off < room {
			return other
		}
	}
	return nil
}

// strayCells returns the cells, other than those that it holds, that a robot may be in or come to.
func (c *Coordinator) strayCells(r *robot) []planning.Cell {
	cells := slices.Clone(r.abandoned)
	if c.placed(r) && !r.astray {
		return cells
	}
	if !c.placed(r) && len(cells) == 0 && (!r.heard || c.claimsOrigin(r)) {
		cells = append(cells, c.grid.Cell(r.known))
	}
	if !r.heard {
		return cells
	}
	reach := c.settings.RobotRadius + c.settings.Tolerance
	if !r.joining && r.heardAt-r.stillSince < settle {
		reach += c.site.CellSize // it is moving, and nobody knows where to
	}
	return append(cells, c.cellsNear(r.pose, reach)...)
}

// cellsNear returns the free cells that a disc overlaps.
func (c *Coordinator) cellsNear(at Pose, radius float64) (cells []planning.Cell) {
	low, high := c.site.Locate(at.X-radius, at.Y-radius), c.site.Locate(at.X+radius, at.Y+radius)
	for y := low.Y; y <= high.Y; y++ {
		for x := low.X; x <= high.X; x++ {
			p := planning.Point{X: x, Y: y}
			cx, cy := c.site.Centre(p)
			dx, dy := max(0, math.Abs(at.X-cx)-c.site.CellSize/2), max(0, math.Abs(at.Y-cy)-c.site.CellSize/2)
			if c.grid.Free(p) && math.Hypot(dx, dy) < radius {
				cells = append(cells, c.grid.Cell(p))
			}
		}
	}
	return cells
}

// Acknowledge says that a robot has taken the plan of this version, and drives no older one.
func (c *Coordinator) Acknowledge(now time.Duration, _ string, _ uint64) { c.setTime(now) }
