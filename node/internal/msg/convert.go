package msg

import "github.com/tokenfleet/tokenfleet/coordinator"

// StatusOf converts a task's status.
func StatusOf(s coordinator.TaskStatus) TaskStatus {
	return TaskStatus{
		Task: Task(s.Task), State: s.State, Robot: s.Robot, Code: s.Code, Reason: s.Reason,
		Submitted: TimeAt(s.Submitted), PickedUp: TimeAt(s.PickedUp), Finished: TimeAt(s.Finished),
	}
}

// PlanOf converts a plan.
func PlanOf(header Header, p coordinator.Plan) *Plan {
	waypoints := make([]Waypoint, len(p.Waypoints))
	for i, w := range p.Waypoints {
		waypoints[i] = Waypoint{w.Index, w.X, w.Y, w.Yaw, TimeAt(w.Arrival), TimeAt(w.Departure), w.Action, w.Task}
	}
	return &Plan{header, p.Version, waypoints, uint32(p.Released)}
}

// Plan converts back. The message does not carry the robot's name or the waypoints' cells.
func (p *Plan) Plan() coordinator.Plan {
	waypoints := make([]coordinator.Waypoint, len(p.Waypoints))
	for i, w := range p.Waypoints {
		waypoints[i] = coordinator.Waypoint{
			Index: w.Index, Pose: coordinator.Pose{X: w.X, Y: w.Y, Yaw: w.Yaw},
			Arrival: w.Arrival.Duration(), Departure: w.Departure.Duration(), Action: w.Action, Task: w.Task,
		}
	}
	return coordinator.Plan{Version: p.Version, Waypoints: waypoints, Released: int(min(p.Released, uint32(len(waypoints))))}
}

// Flat is the pose as seen from above.
func (p Pose) Flat() coordinator.Pose {
	return coordinator.Pose{X: p.Position.X, Y: p.Position.Y, Yaw: p.Orientation.Yaw()}
}
