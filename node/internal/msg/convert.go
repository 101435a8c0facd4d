package msg

import "github.com/tokenfleet/tokenfleet/model"

// StatusOf converts a task's status.
func StatusOf(s model.TaskStatus) TaskStatus {
	return TaskStatus{
		Task: Task(s.Task), State: s.State, Robot: s.Robot, Code: s.Code, Reason: s.Reason,
		Submitted: TimeAt(s.Submitted), PickedUp: TimeAt(s.PickedUp), Finished: TimeAt(s.Finished),
	}
}

// PlanOf converts a plan.
func PlanOf(header Header, p model.Plan) *Plan {
	waypoints := make([]Waypoint, len(p.Waypoints))
	for i, w := range p.Waypoints {
		waypoints[i] = Waypoint{w.Index, w.X, w.Y, w.Yaw, TimeAt(w.Arrival), TimeAt(w.Departure), w.Action, w.Task}
	}
	return &Plan{header, p.Version, waypoints, uint32(p.Released)}
}

// Plan converts back. The message does not carry the robot's name or the waypoints' cells.
func (p *Plan) Plan() model.Plan {
	waypoints := make([]model.Waypoint, len(p.Waypoints))
	for i, w := range p.Waypoints {
		waypoints[i] = model.Waypoint{
			Index: w.Index, Pose: model.Pose{X: w.X, Y: w.Y, Yaw: w.Yaw},
			Arrival: w.Arrival.Duration(), Departure: w.Departure.Duration(), Action: w.Action, Task: w.Task,
		}
	}
	return model.Plan{Version: p.Version, Waypoints: waypoints, Released: int(min(p.Released, uint32(len(waypoints))))}
}

// Flat is the pose as seen from above.
func (p Pose) Flat() model.Pose {
	return model.Pose{X: p.Position.X, Y: p.Position.Y, Yaw: p.Orientation.Yaw()}
}
