package msg

// The states of a managed node, from lifecycle_msgs/State.
const (
	StateUnconfigured uint8 = 1
	StateInactive     uint8 = 2
	StateActive       uint8 = 3
)

// State is the state of a managed node, such as Nav2's servers.
type State struct {
	ID    uint8
	Label string
}

// GetStateRequest asks a managed node for its state.
type GetStateRequest struct{}

// GetStateResponse is the answer.
type GetStateResponse struct{ CurrentState State }

// ROSType names the ROS type.
func (GetStateRequest) ROSType() string { return "lifecycle_msgs/srv/GetState_Request" }

// ROSType names the ROS type.
func (GetStateResponse) ROSType() string { return "lifecycle_msgs/srv/GetState_Response" }
