package coordinator

import (
	"fmt"
	"slices"

	"github.com/tokenfleet/tokenfleet/planning"
)

func (c *Coordinator) record(r *robot) RobotRecord {
	record := RobotRecord{
		Name: r.name, Start: r.start, Version: r.plan.Version, FirstIndex: r.first,
		Released: c.points(c.heldCells(r)), Paused: r.paused, Leftover: r.leftover,
	}
	if r.astray || r.heard && !c.placed(r) {
		record.Guarded = c.points(r.guards)
	}
	return record
}

// Memory returns what New needs to carry on from here, as after a restart.
func (c *Coordinator) Memory() Memory {
	m := Memory{Epoch: c.epoch, Floor: c.Floor()}
	for r := range c.eachRobot {
		m.Robots = append(m.Robots, c.record(r))
	}
	for _, r := range c.site.Robots {
		if c.byName[r.Name] == nil {
			m.Removed = append(m.Removed, r.Name)
		}
	}
	for _, t := range slices.Concat(c.tasks.ended[c.tasks.next:], c.tasks.ended[:c.tasks.next]) {
		m.Tasks = append(m.Tasks, t.TaskStatus)
	}
	m.Tasks = append(m.Tasks, c.Tasks()...)
	return m
}

// restore sets the fleet up. Until a robot is heard, it is taken to be anywhere on what was released to it.
func (c *Coordinator) restore(m Memory) error {
	c.epoch, c.floor.paused = m.Epoch, m.Floor.Paused
	c.budget.credit = workPerTick
	for _, r := range c.site.Robots {
		if !slices.Contains(m.Removed, r.Name) {
			c.enlist(r.Name, r.Start).pose.Yaw = r.Yaw
		}
	}
	for _, record := range m.Robots {
		if err := c.restoreRobot(record); err != nil {
			return fmt.Errorf("the record of robot %q does not fit this site: %w", record.Name, err)
		}
	}
	for _, status := range m.Tasks {
		if err := c.restoreTask(status); err != nil {
			return fmt.Errorf("the open task %q does not fit this site: %w", status.Task.ID, err)
		}
	}
	if err := c.SetClosed(m.Floor.Closed, true); err != nil {
		return fmt.Errorf("the closed cells do not fit this site: %w", err)
	}
	c.out.Floor = nil
	for r := range c.eachRobot {
		c.review(r)
	}
	return nil
}

func (c *Coordinator) cells(points []planning.Point) ([]planning.Cell, error) {
	cells := make([]planning.Cell, len(points))
	for i, p := range points {
		if !c.grid.Free(p) {
			return nil, fmt.Errorf("%v is not a free cell", p)
		}
		cells[i] = c.grid.Cell(p)
	}
	return cells, nil
}

func (c *Coordinator) restoreRobot(record RobotRecord) error {
	r := c.byName[record.Name]
	if !c.grid.Free(record.Start) {
		return fmt.Errorf("its start %v is not a free cell", record.Start)
	}
	if r == nil {
		r = c.enlist(record.Name, record.Start)
	}
	r.start, r.known, r.pose = record.Start, record.Start, c.centre(c.grid.Cell(record.Start))
	r.plan.Version, r.first, r.paused, r.leftover = record.Version, record.FirstIndex, record.Paused, record.Leftover
	released, err := c.cells(record.Released)
	if err != nil {
		return err
	}
	if r.abandoned, err = c.cells(record.Guarded); err != nil {
		return err
	}
	r.astray = len(r.abandoned) > 0
	if r.everPlaced = len(released) > 0; !r.everPlaced {
		r.untold, r.changed = r.astray, r.astray // its plan was withdrawn, and it may not have heard
		return nil
	}
	for i := range released[1:] {
		if c.grid.Manhattan(released[i], released[i+1]) != 1 {
			return fmt.Errorf("its released cells jump from %v to %v", record.Released[i], record.Released[i+1])
		}
	}
	if c.placed(r) || !c.token.Place(r.id, released, 0) {
		return fmt.Errorf("one of its cells %v is released twice", record.Released)
	}
	r.known, r.pose, r.changed = record.Released[0], c.centre(released[0]), true
	r.progress = -c.settings.Tolerance / c.site.CellSize
	return nil
}

func (c *Coordinator) restoreTask(status TaskStatus) error {
	if c.tasks.byID[status.Task.ID] != nil {
		return fmt.Errorf("it is listed twice")
	}
	if status.State.Ended() {
		c.tasks.remember(&task{TaskStatus: status})
		return nil
	}
	t, refusal := c.newTask(status.Task)
	if refusal != nil {
		return refusal
	}
	t.TaskStatus, t.cutOff, c.floor.stale = status, status.Code == CodeCutOff, true
	c.open(t)
	r := c.byName[status.Robot]
	switch {
	case status.State == Waiting:
	case r != nil && r.task == nil:
		c.attach(t, r, status.State)
		// Releases end at a stop, so one that was released is the last cell.
		if last := c.token.Held(r.id) - 1; last >= 0 && c.base(r) == c.stops(r, t)[0].Cell {
			if status.State == Assigned {
				r.pickAt = last
			} else {
				r.dropAt = last
			}
		}
	case status.State == Carrying:
		c.end(t, Failed, CodeRobotRemoved, fmt.Sprintf("robot %q has the load, and is no longer in the fleet", status.Robot))
	default:
		t.State, t.Robot = Waiting, ""
		c.report(t)
	}
	return nil
}
