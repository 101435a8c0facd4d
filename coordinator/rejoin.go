package coordinator

import (
	"slices"

	"github.com/tokenfleet/tokenfleet/planning"
)

// recover brings back a robot that is off its path or has none. Once it stands still, its
// old plan is withdrawn and it is sent to the middle of the cell that it is in.
func (c *Coordinator) recover(r *robot) {
	if r.wary > 0 {
		return
	}
	still, cell := c.standing(r), c.cellAt(r.pose)
	if c.placed(r) {
		if c.elapsed-r.lineSince >= settle && !r.acknowledged {
			r.astray, r.joining = false, false
			return
		}
		offLine := r.lineSince == c.elapsed
		onTheWay := r.joining && c.elapsed-r.joinedAt < 3*settle
		if !offLine || !still || onTheWay {
			return
		}
		c.withdraw(r)
	}
	there := distance(r.pose, c.centre(cell)) <= c.settings.Tolerance
	if expected := there && !r.located && c.grid.Point(cell) == r.known; !still && !expected {
		return
	}
	if r.located = true; !there && (r.paused || c.floor.paused) || c.obstructor(r, cell) != nil {
		return
	}
	c.token.Place(r.id, []planning.Cell{cell}, c.step)
	c.disturb(cell)
	if len(r.withdrawn) == 1 && r.withdrawn[0] == cell {
		r.withdrawal = withdrawal{} // the old plan leads to where the new one does
	}
	r.heading, r.known, r.lineSince = directionOf(r.pose.Yaw), c.grid.Point(cell), c.elapsed
	r.progress, r.along, r.hasPlan, r.changed = 0, 0, true, true
	r.astray = !there || len(r.withdrawn) > 0
	r.joining, r.joinedAt = r.astray, c.elapsed
}

// obstructor returns a robot that makes it unsafe for another to drive to the middle of its cell.
// That way leads out of the cells round it, so a robot that keeps to its line in one of those is none.
func (c *Coordinator) obstructor(r *robot, cell planning.Cell) *robot {
	if holder := c.token.Holder(cell); holder != planning.Nobody {
		return c.robots[holder]
	}
	tolerance := c.settings.Tolerance
	nears := func(other Pose) bool {
		_, off := project(other, r.pose, c.centre(cell))
		return off < 2*c.settings.RobotRadius+tolerance/2 && off < distance(other, r.pose)-tolerance/8
	}
	for other := range c.eachRobot {
		unseen := other.located && !other.heard && slices.Contains(other.near, cell)
		if other != r && (unseen && distance(r.pose, c.centre(cell)) > tolerance ||
			other.heard && len(other.near) > 0 && nears(other.sure) || c.mayBeAsDoubted(other) && nears(other.doubt.pose)) {
			return other
		}
	}
	return nil
}
