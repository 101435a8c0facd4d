package coordinator

import (
	"regexp"
	"time"

	"github.com/tokenfleet/tokenfleet/coordinator/internal/roster"
	"github.com/tokenfleet/tokenfleet/coordinator/internal/tracking"
	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// robotName is what can be a part of a topic's name.
var robotName = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]{0,63}$`)

func (c *Coordinator) robot(name string) (*roster.Robot, error) {
	if r := c.fleet.Named(name); r != nil {
		return r, nil
	}
	return nil, model.Refuse(CodeUnknownRobot, "there is no robot %.64q", name)
}

// SetPaused stops or resumes the releases to one robot or, if the name is
// empty, to all. A robot still drives to the end of what is released: this is
// not a safety-rated stop. Resuming one whose delivery failed says that it has been unloaded.
func (c *Coordinator) SetPaused(robot string, paused bool) error {
	if robot == "" {
		c.fleet.Traffic.SetPaused(paused)
		c.out.Floor = new(c.Floor())
		return nil
	}
	r, err := c.robot(robot)
	if err != nil {
		return err
	}
	if r.Traffic.SetPaused(paused); !paused {
		r.Job.SetLeftover("")
	}
	c.review(r)
	return nil
}

// AddRobot adds a robot that is expected at the given cell, which stays closed until the robot is heard.
// It is of the default kind, unless the site lists its name.
func (c *Coordinator) AddRobot(name string, start planning.Point) error {
	return c.add(name, start, nil)
}

// AddRobotFacing is AddRobot for a robot whose heading is known, in radians from +x. Its record keeps that heading.
func (c *Coordinator) AddRobotFacing(name string, start planning.Point, yaw float64) error {
	if !plane.Finite(Pose{Yaw: yaw}) {
		return model.Refuse(CodeInvalid, "the yaw of robot %.64q is not a number", name)
	}
	return c.add(name, start, &yaw)
}

func (c *Coordinator) add(name string, start planning.Point, yaw *float64) error {
	l := c.fleet.Layout
	kind, cell := l.KindOf(name), l.Cell(start)
	switch {
	case !robotName.MatchString(name):
		return model.Refuse(CodeInvalid, "%.64q cannot name a robot; use up to 64 letters, digits and _, and no digit first", name)
	case c.fleet.Named(name) != nil:
		return model.Refuse(CodeRobotExists, "robot %q is in the fleet already", name)
	case cell == planning.NoCell:
		return model.Refuse(CodeInvalid, "%v", l.NotFree(start))
	case !kind.Admits(cell):
		return model.Refuse(CodeInvalid, "robot %q cannot stand at %s; choose a waypoint on a lane that its kind may use", name, l.Name(cell))
	}
	if places, spare := c.fleet.Room(kind, l.Level(cell)); spare < 1 && len(l.Kinds) > 1 {
		return model.Refuse(CodeNoRoom, "each of the %d parking places for its kind is needed by a robot, and any others are kept for other kinds; "+
			"add parking to the site, remove a robot of its kind, or restart the coordinator to share out the parking again", places)
	} else if spare < 1 {
		return model.Refuse(CodeNoRoom, "each of the %d parking cells is needed by a robot; add parking to the site or remove a robot", places)
	}
	for r := range c.fleet.Each {
		if r.Traffic.Claims(kind, cell) {
			return model.Refuse(CodeNoRoom, "robot %q is in %s or may be; choose another cell", r.Name, l.Name(cell))
		}
	}
	r := c.fleet.Add(name, start, yaw)
	c.router.Add(r)
	c.review(r)
	return nil
}

// RemoveRobot takes a robot out of the fleet and frees its cells, on the
// operator's word that it is off the floor. Its task returns to the set or, if
// the load may be on board, fails.
func (c *Coordinator) RemoveRobot(now time.Duration, name string) error {
	c.setTime(now)
	r, err := c.robot(name)
	if err == nil {
		c.remove(r)
	}
	return err
}

func (c *Coordinator) remove(r *roster.Robot) {
	c.router.Follow(r.Job.Remove())
	c.router.Remove(r.ID)
	c.out.Plans, c.out.Removed = append(c.out.Plans, c.fleet.Remove(r)...), append(c.out.Removed, r.Name)
}

// SetClosed closes cells or opens them again. What is released there is
// finished, and nothing more is, except the shortest way out for a robot that is then inside.
// Obstacles among the cells are passed over. On lanes, the cells are waypoints and the middles of the pieces between them.
func (c *Coordinator) SetClosed(cells []planning.Point, closed bool) error {
	l := c.fleet.Layout
	for _, p := range cells {
		switch grid := l.Site.Grid; {
		case l.Cell(p) != planning.NoCell:
		case grid == nil:
			return model.Refuse(CodeInvalid, "%v", l.NotFree(p))
		case !grid.Contains(p):
			return model.Refuse(CodeInvalid, "%v is outside the site's %d x %d cells", p, grid.Width(), grid.Height())
		}
	}
	c.fleet.Traffic.SetClosed(cells, closed)
	c.router.NoteClosures()
	c.out.Floor = new(c.Floor())
	return nil
}

// Clear ends the doubt that a robot's alert reports, on the operator's word. With CodeDoubtedPose or
// CodeAtOrigin, the robot stands where it says. With CodeOldPlan, it will not drive its withdrawn plan.
// If the robot has no such alert, nothing changes.
func (c *Coordinator) Clear(now time.Duration, robot string, code Code) error {
	c.setTime(now)
	r, err := c.robot(robot)
	switch {
	case err != nil:
		return err
	case code == CodeDoubtedPose || code == CodeAtOrigin:
		return c.vouch(r, code == CodeAtOrigin)
	case code != CodeOldPlan:
		return model.Refuse(CodeInvalid, "%.64q cannot be cleared; give %s, %s or %s", code, CodeDoubtedPose, CodeAtOrigin, CodeOldPlan)
	}
	r.Traffic.EndWithdrawal()
	c.review(r)
	return nil
}

func (c *Coordinator) vouch(r *roster.Robot, atOrigin bool) error {
	verdict, err := r.Tracker.Vouch(atOrigin, r.Traffic.Line())
	if err != nil {
		return model.Refuse(CodeInvalid, "robot %q %v", r.Name, err)
	}
	if !verdict.Believed {
		return nil
	}
	first := r.Traffic.First()
	c.believe(r, verdict)
	if r.Traffic.First() == first && r.Traffic.Released() > 1 { // only a plan that starts anew tells the robot that it is believed
		withdraw(r)
		c.believe(r, tracking.Verdict{})
	}
	return nil
}
