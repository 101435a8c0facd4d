package coordinator

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/tokenfleet/tokenfleet/planning"
)

func (c *Coordinator) record(r *robot) RobotRecord {
	record := RobotRecord{
		Name: r.name, Start: r.start, Version: r.plan.Version, FirstIndex: r.first,
		Released: c.points(c.heldCells(r)), Paused: r.paused, Leftover: r.leftover,
		SiteStart: r.siteStart, Stamp: r.stamps.newest,
	}
	if r.located && len(r.withdrawn)+len(r.near) > 0 {
		record.Guarded, record.Near = c.points(union(r.withdrawn, r.near)), c.points(without(r.near, r.withdrawn))
	}
	if c.mayBeAsDoubted(r) {
		record.Doubted = new(*cmp.Or(r.doubt.earlier, &r.doubt.pose))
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
	for _, listed := range c.site.Robots {
		if !slices.Contains(m.Removed, listed.Name) {
			r := c.enlist(listed.Name, listed.Start)
			r.pose.Yaw, r.siteStart = listed.Yaw, new(listed.Start)
		}
	}
	for _, record := range m.Robots {
		if err := c.restoreRobot(record, m.Behind); err != nil {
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

func (c *Coordinator) restoreRobot(record RobotRecord, behind bool) error {
	if !c.grid.Free(record.Start) {
		return fmt.Errorf("its start %v is not a free cell", record.Start)
	}
	released, errReleased := c.cells(record.Released)
	guarded, errGuarded := c.cells(record.Guarded)
	near, errNear := c.cells(record.Near)
	if err := cmp.Or(errReleased, errGuarded, errNear); err != nil {
		return err
	}
	r := c.byName[record.Name]
	if r == nil {
		r = c.enlist(record.Name, record.Start)
		r.siteStart, r.unlisted = record.SiteStart, record.SiteStart != nil
	}
	r.plan.Version, r.first, r.paused, r.leftover = record.Version, record.FirstIndex, record.Paused || r.unlisted, record.Leftover
	r.stamps.newest, r.near, r.withdrawn = record.Stamp, union(near), union(without(guarded, near))
	r.located, r.hasPlan = len(released)+len(guarded) > 0, len(released)+len(r.withdrawn) > 0
	c.restoreStart(r, record)
	if err := c.restoreLine(r, released); err != nil {
		return err
	}
	if behind {
		r.plan.Version += 2
	}
	if behind && c.placed(r) { // one more release may have gone out
		r.near = union(r.near, c.cellsNear(c.centre(c.base(r)), float64(c.motion.lookahead)*c.site.CellSize))
	}
	r.pose = c.centre(c.grid.Cell(r.known))
	r.sure, r.voidedBy, r.changed = r.pose, r.plan.Version+1, r.hasPlan
	if r.located && !c.placed(r) { // it is somewhere among its guarded cells
		r.sure = c.centre(slices.Concat(r.near, r.withdrawn)[0])
	}
	r.tether, r.pacer = r.sure, r.sure
	if r.astray = r.located && len(r.near) > 0; r.astray {
		r.mistrust(settle)
	}
	if record.Doubted != nil {
		r.doubt = doubt{jumps: 1, pose: *record.Doubted, latest: true, cause: tooFar}
		if distance(r.doubt.pose, Pose{}) <= c.settings.Tolerance {
			r.doubt.cause = atOrigin
		}
		r.mistrust(settle)
	}
	return nil
}

// restoreStart weighs a start that has been edited in the site against the record.
func (c *Coordinator) restoreStart(r *robot, record RobotRecord) {
	edited := r.start != *cmp.Or(record.SiteStart, &record.Start) && !r.unlisted
	switch {
	case !edited:
		r.start = record.Start
	case r.located: // it may have been carried there, or only been given a new home
		r.near = union(r.near, []planning.Cell{c.grid.Cell(r.start)})
	case record.SiteStart == nil: // it may have been added at run time
		r.near, r.located = union([]planning.Cell{c.grid.Cell(r.start), c.grid.Cell(record.Start)}), true
	}
	if r.known = r.start; !r.located {
		r.near = []planning.Cell{c.grid.Cell(r.start)}
	}
	r.unsaved = true
}

func (c *Coordinator) restoreLine(r *robot, released []planning.Cell) error {
	if len(released) == 0 {
		return nil
	}
	for i := range released[1:] {
		if c.grid.Manhattan(released[i], released[i+1]) != 1 {
			return fmt.Errorf("its released cells jump from %v to %v", c.grid.Point(released[i]), c.grid.Point(released[i+1]))
		}
	}
	if c.placed(r) || !c.token.Place(r.id, released, 0) {
		return fmt.Errorf("one of its cells %v is released twice", c.points(released))
	}
	r.known, r.progress = c.grid.Point(released[0]), -c.settings.Tolerance/c.site.CellSize
	return nil
}

// gone reports whether a robot has been deleted from the site, and has had time to show that it is still on the floor.
func (c *Coordinator) gone(r *robot) bool {
	const discovery = 10 * time.Second
	return r.unlisted && !r.heard && !r.lost && c.elapsed > discovery
}

// ageRestoredTasks gives tasks the age that they had, once the caller's clock is known.
func (c *Coordinator) ageRestoredTasks() {
	const oldest = 1 << 20 // steps, for times from another clock
	if c.now <= 0 {
		return
	}
	for _, t := range c.tasks.restored {
		t.since = c.step - planning.Step(min(max(0, c.now-t.Submitted)/c.motion.step, oldest))
	}
	if c.tasks.restored != nil {
		c.tasks.restored, c.tasks.newestServed = nil, -planning.Forever
	}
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
	c.tasks.restored = append(c.tasks.restored, t)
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
