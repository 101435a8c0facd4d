package coordinator

// Plan returns the newest plan put out for a robot, to be sent again. There is
// none until the robot has been placed. The waypoints must not be changed.
func (c *Coordinator) Plan(robot string) (Plan, bool) {
	if r := c.fleet.Named(robot); r != nil && r.Traffic.Plan().Waypoints != nil {
		return r.Traffic.Plan(), true
	}
	return Plan{}, false
}

// Robots returns the state of every robot.
func (c *Coordinator) Robots() []RobotStatus {
	list := make([]RobotStatus, 0, c.fleet.Len())
	for r := range c.fleet.Each {
		status := RobotStatus{Name: r.Name, Pose: r.Tracker.Pose(), State: c.fleet.State(r), Task: r.TaskID(), Lag: r.Tracker.Lag(), Loaded: r.Job.Loaded()}
		if other := c.fleet.Numbered(c.router.WaitingFor(r.ID)); other != nil {
			status.WaitingFor = other.Name
		}
		list = append(list, status)
	}
	return list
}

// Task returns the status of an open task, or of one of the last 10,000 that ended.
func (c *Coordinator) Task(id string) (TaskStatus, bool) {
	if t := c.fleet.Jobs.Task(id); t != nil {
		return t.Status(), true
	}
	return TaskStatus{}, false
}

// Tasks returns the open tasks in the order of their submission.
func (c *Coordinator) Tasks() []TaskStatus { return c.fleet.Jobs.Statuses(false) }

// Counts returns the fleet's figures.
func (c *Coordinator) Counts() Counts {
	counts, routing := c.fleet.Jobs.Counts(), c.router.Stats()
	for r := range c.fleet.Each {
		if t := r.Job.Task(); t != nil && t.State() == Carrying {
			counts.Carrying++
		} else if t != nil {
			counts.Assigned++
		}
	}
	counts.Waiting = c.fleet.Jobs.Open() - counts.Assigned - counts.Carrying
	counts.Delays, counts.Blocked, counts.Replans, counts.Replaced = c.delays, c.fleet.Traffic.Blocks(), routing.Replans, routing.Replaced
	return counts
}

// Floor returns what the operator has set for the whole site.
func (c *Coordinator) Floor() FloorRecord { return c.fleet.Traffic.Floor() }

// Alerts lists what needs someone's attention now: the fleet's first, then each robot's.
func (c *Coordinator) Alerts() []Alert { return c.monitor.List() }

// Memory returns what New needs to carry on from here, as after a restart.
func (c *Coordinator) Memory() Memory { return c.fleet.Memory() }
