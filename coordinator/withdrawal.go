package coordinator

import (
	"slices"
	"time"

	"github.com/tokenfleet/tokenfleet/planning"
)

// withdrawal is a plan that has been taken back. A robot that has not got the news may drive it at any
// time, however long it has stood. So its cells stay closed to others until the robot acknowledges a
// newer plan or drives part of one, or an operator vouches for it.
type withdrawal struct {
	withdrawn    []planning.Cell
	voidedBy     uint64 // the first version without them
	acknowledged bool
	heeded       time.Duration // of trusted poses since then: an acknowledgement can overtake odometry
}

// withdraw voids the plan of a robot that is no longer on it.
func (c *Coordinator) withdraw(r *robot) {
	r.withdrawal = withdrawal{withdrawn: union(r.withdrawn, c.heldCells(r)), voidedBy: r.plan.Version + 1}
	// The gap keeps new indices above those of a release that a store has lost.
	r.first += uint64(c.token.Held(r.id) + c.motion.lookahead)
	c.token.Remove(r.id)
	r.forgetStops()
	r.joining, r.jolted = false, false
}

// replacePlan gives a plan to rejoin to a robot that is on its line. After a jump of its pose,
// that is the only way to tell it that the pose is believed.
func (c *Coordinator) replacePlan(r *robot) {
	r.astray = true
	r.keepTime()
	c.withdraw(r)
}

// Acknowledge says that a robot has taken the plan of this version, and drives no older one. It is
// optional, and matters only while the robot has the alert CodeOldPlan.
func (c *Coordinator) Acknowledge(now time.Duration, robot string, version uint64) {
	c.setTime(now)
	if r := c.byName[robot]; r != nil && len(r.withdrawn) > 0 && version >= r.voidedBy && version <= r.plan.Version {
		r.acknowledged = true
	}
}

// heed ends a withdrawal once poses show where the robot has got to since it acknowledged.
func (c *Coordinator) heed(r *robot, witnessed time.Duration) {
	if r.acknowledged && r.wary == 0 {
		if r.heeded += witnessed; r.heeded >= settle {
			r.endWithdrawal()
		}
	}
}

// noteObedience ends a withdrawal if the move that a robot has just made leads towards no cell of the old plan.
// The robot must be seen where that move ends, because the old plan may have taken it to a later part of the new one.
func (c *Coordinator) noteObedience(r *robot) {
	path := c.token.Path(r.id)
	if len(r.withdrawn) == 0 || c.cellAt(r.pose) != path[1].Cell {
		return
	}
	from, to := c.grid.Point(path[0].Cell), c.grid.Point(path[1].Cell)
	if !slices.ContainsFunc(r.withdrawn, func(cell planning.Cell) bool {
		p := c.grid.Point(cell)
		x, y, dx, dy := p.X-from.X, p.Y-from.Y, to.X-from.X, to.Y-from.Y
		ahead, aside := x*dx+y*dy, y*dx-x*dy
		return ahead > 2*max(aside, -aside)
	}) {
		r.endWithdrawal()
	}
}

func (r *robot) endWithdrawal() { r.withdrawal, r.unsaved = withdrawal{}, true }
