package coordinator

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"time"

	"github.com/tokenfleet/tokenfleet/planning"
)

// robotName is what can be a part of a topic's name.
var robotName = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]{0,63}$`)

func (c *Coordinator) named(name string) (*robot, error) {
	if r := c.byName[name]; r != nil {
		return r, nil
	}
	return nil, refuse(CodeUnknownRobot, "there is no robot %.64q", name)
}

// SetPaused stops or resumes the releases to one robot or, if the name is
// empty, to all. A robot still drives to the end of what is released: this is
// not a safety-rated stop. Resuming one whose delivery failed says that it has been unloaded.
func (c *Coordinator) SetPaused(robot string, paused bool) error {
	if robot == "" {
		c.floor.paused = paused
		c.floorChanged()
		return nil
	}
	r, err := c.named(robot)
	if err != nil {
		return err
	}
	if r.paused, r.unsaved = paused, true; !paused {
		r.leftover = ""
	}
	c.review(r)
	return nil
}

// AddRobot adds a robot that is expected at the given cell, which stays closed until the robot is heard.
func (c *Coordinator) AddRobot(name string, start planning.Point) error {
	switch {
	case !robotName.MatchString(name):
		return refuse(CodeInvalid, "%.64q cannot name a robot; use up to 64 letters, digits and _, and no digit first", name)
	case c.byName[name] != nil:
		return refuse(CodeRobotExists, "robot %q is in the fleet already", name)
	case !c.grid.Free(start):
		return refuse(CodeInvalid, "%v is not a free cell", start)
	case len(c.byName) >= len(c.site.Parking):
		return refuse(CodeNoRoom, "each of the %d parking cells is needed by a robot; add parking to the site or remove a robot",
			len(c.site.Parking))
	}
	for r := range c.eachRobot {
		if cell := c.grid.Cell(start); c.token.Holder(cell) == r.id || slices.Contains(r.guards, cell) {
			return refuse(CodeNoRoom, "robot %q is in %v or may be; choose another cell", r.name, start)
		}
	}
	r := c.enlist(name, start)
	if i := slices.IndexFunc(c.site.Robots, func(r planning.Robot) bool { return r.Name == name }); i >= 0 {
		r.siteStart = &c.site.Robots[i].Start
	}
	c.review(r)
	return nil
}

// RemoveRobot takes a robot out of the fleet and frees its cells, on the
// operator's word that it is off the floor. Its task returns to the set or, if
// the load may be on board, fails.
func (c *Coordinator) RemoveRobot(now time.Duration, name string) error {
	c.setTime(now)
	r, err := c.named(name)
	if err == nil {
		c.remove(r)
	}
	return err
}

func (c *Coordinator) remove(r *robot) {
	name := r.name
	switch t := r.task; {
	case t == nil:
	case t.State == Carrying || t.Code == CodeReturning:
		c.end(t, Failed, CodeRobotRemoved, fmt.Sprintf("robot %q was removed with the load on board", name))
	case c.mayBeLoading(r):
		c.end(t, Failed, CodeRobotRemoved, fmt.Sprintf("robot %q was removed at the pickup, and may have the load", name))
	default:
		c.unassign(t)
	}
	// If the name comes back, its versions and indices go on from above these.
	c.epoch = max(c.epoch, r.plan.Version+1, r.first+uint64(c.token.Held(r.id)))
	if r.hasPlan {
		c.out.Plans = append(c.out.Plans, Plan{Robot: name, Version: r.plan.Version + 1})
	}
	c.guard(r, nil)
	c.token.Remove(r.id)
	c.robots[r.id] = nil
	delete(c.byName, name)
	c.out.Removed = append(c.out.Removed, name)
}

// SetClosed closes cells or opens them again. What is released there is
// finished, and nothing more is, except the shortest way out for a robot that is then inside.
// Obstacles among the cells are passed over.
func (c *Coordinator) SetClosed(cells []planning.Point, closed bool) error {
	if i := slices.IndexFunc(cells, func(p planning.Point) bool { return !c.grid.Contains(p) }); i >= 0 {
		return refuse(CodeInvalid, "%v is outside the site's %d x %d cells", cells[i], c.grid.Width(), c.grid.Height())
	}
	for _, p := range cells {
		cell := c.grid.Cell(p)
		switch {
		case !c.grid.Free(p) || c.floor.closed[cell] == closed:
		case closed:
			c.floor.closed[cell] = true
			c.bar(cell)
		default:
			delete(c.floor.closed, cell)
			c.unbar(cell)
		}
	}
	clear(c.floor.traps)
	for r := range c.eachRobot {
		c.reviewExit(r)
	}
	c.floorChanged()
	return nil
}

// Floor returns what the operator has set for the whole site.
func (c *Coordinator) Floor() FloorRecord {
	return FloorRecord{Paused: c.floor.paused, Closed: c.points(slices.Sorted(maps.Keys(c.floor.closed)))}
}

func (c *Coordinator) floorChanged() {
	record := c.Floor()
	c.out.Floor = &record
}

// Clear ends the doubt that a robot's alert reports, on the operator's word. With CodeDoubtedPose or
// CodeAtOrigin, the robot stands where it says. With CodeOldPlan, it will not drive its withdrawn plan.
// If the robot has no such alert, nothing changes.
func (c *Coordinator) Clear(now time.Duration, robot string, code Code) error {
	c.setTime(now)
	r, err := c.named(robot)
	switch {
	case err != nil:
		return err
	case code == CodeDoubtedPose || code == CodeAtOrigin:
		if !r.doubt.latest || (code == CodeAtOrigin) != (r.doubt.cause == atOrigin) {
			return nil
		}
		return c.vouch(r)
	case code != CodeOldPlan:
		return refuse(CodeInvalid, "%.64q cannot be cleared; give %s, %s or %s", code, CodeDoubtedPose, CodeAtOrigin, CodeOldPlan)
	}
	r.endWithdrawal()
	c.review(r)
	return nil
}
