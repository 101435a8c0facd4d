package msg

// ROSType names the ROS type.
func (Clock) ROSType() string { return "rosgraph_msgs/msg/Clock" }

// ROSType names the ROS type.
func (Twist) ROSType() string { return "geometry_msgs/msg/Twist" }

// ROSType names the ROS type.
func (TwistStamped) ROSType() string { return "geometry_msgs/msg/TwistStamped" }

// ROSType names the ROS type.
func (TFMessage) ROSType() string { return "tf2_msgs/msg/TFMessage" }

// ROSType names the ROS type.
func (Odometry) ROSType() string { return "nav_msgs/msg/Odometry" }

// ROSType names the ROS type.
func (Path) ROSType() string { return "nav_msgs/msg/Path" }

// ROSType names the ROS type.
func (OccupancyGrid) ROSType() string { return "nav_msgs/msg/OccupancyGrid" }

// ROSType names the ROS type.
func (DiagnosticArray) ROSType() string { return "diagnostic_msgs/msg/DiagnosticArray" }

// ROSType names the ROS type.
func (MarkerArray) ROSType() string { return "visualization_msgs/msg/MarkerArray" }

// ROSType names the ROS type.
func (Task) ROSType() string { return "tokenfleet_msgs/msg/Task" }

// ROSType names the ROS type.
func (TaskStatus) ROSType() string { return "tokenfleet_msgs/msg/TaskStatus" }

// ROSType names the ROS type.
func (Plan) ROSType() string { return "tokenfleet_msgs/msg/Plan" }

// ROSType names the ROS type.
func (Delay) ROSType() string { return "tokenfleet_msgs/msg/Delay" }

// ROSType names the ROS type.
func (FleetState) ROSType() string { return "tokenfleet_msgs/msg/FleetState" }

// ROSType names the ROS type.
func (Presence) ROSType() string { return "tokenfleet_msgs/msg/Presence" }

// ROSType names the ROS type.
func (SubmitTaskRequest) ROSType() string { return "tokenfleet_msgs/srv/SubmitTask_Request" }

// ROSType names the ROS type.
func (SubmitTaskResponse) ROSType() string { return "tokenfleet_msgs/srv/SubmitTask_Response" }

// ROSType names the ROS type.
func (CancelTaskRequest) ROSType() string { return "tokenfleet_msgs/srv/CancelTask_Request" }

// ROSType names the ROS type.
func (CancelTaskResponse) ROSType() string { return "tokenfleet_msgs/srv/CancelTask_Response" }

// ROSType names the ROS type.
func (ConfirmRequest) ROSType() string { return "tokenfleet_msgs/srv/Confirm_Request" }

// ROSType names the ROS type.
func (ConfirmResponse) ROSType() string { return "tokenfleet_msgs/srv/Confirm_Response" }

// ROSType names the ROS type.
func (SetPausedRequest) ROSType() string { return "tokenfleet_msgs/srv/SetPaused_Request" }

// ROSType names the ROS type.
func (SetPausedResponse) ROSType() string { return "tokenfleet_msgs/srv/SetPaused_Response" }

// ROSType names the ROS type.
func (AddRobotRequest) ROSType() string { return "tokenfleet_msgs/srv/AddRobot_Request" }

// ROSType names the ROS type.
func (AddRobotResponse) ROSType() string { return "tokenfleet_msgs/srv/AddRobot_Response" }

// ROSType names the ROS type.
func (RemoveRobotRequest) ROSType() string { return "tokenfleet_msgs/srv/RemoveRobot_Request" }

// ROSType names the ROS type.
func (RemoveRobotResponse) ROSType() string { return "tokenfleet_msgs/srv/RemoveRobot_Response" }

// ROSType names the ROS type.
func (SetClosedRequest) ROSType() string { return "tokenfleet_msgs/srv/SetClosed_Request" }

// ROSType names the ROS type.
func (SetClosedResponse) ROSType() string { return "tokenfleet_msgs/srv/SetClosed_Response" }

// ROSType names the ROS type.
func (PlanAck) ROSType() string { return "tokenfleet_msgs/msg/PlanAck" }

// ROSType names the ROS type.
func (Alert) ROSType() string { return "tokenfleet_msgs/msg/Alert" }

// ROSType names the ROS type.
func (ClearRobotRequest) ROSType() string { return "tokenfleet_msgs/srv/ClearRobot_Request" }

// ROSType names the ROS type.
func (ClearRobotResponse) ROSType() string { return "tokenfleet_msgs/srv/ClearRobot_Response" }

// ROSType names the ROS type.
func (UnloadTaskRequest) ROSType() string { return "tokenfleet_msgs/srv/UnloadTask_Request" }

// ROSType names the ROS type.
func (UnloadTaskResponse) ROSType() string { return "tokenfleet_msgs/srv/UnloadTask_Response" }
