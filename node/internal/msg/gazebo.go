package msg

// The types that only Gazebo's robots use.

// Bool is std_msgs/Bool.
type Bool struct{ Data bool }

// Float64 is std_msgs/Float64.
type Float64 struct{ Data float64 }

// LaserScan is one turn of a lidar.
type LaserScan struct {
	Header                             Header
	AngleMin, AngleMax, AngleIncrement float32
	RangeMin, RangeMax                 float32
	Ranges                             []float32
}

// ROSType names the ROS type.
func (Bool) ROSType() string { return "std_msgs/msg/Bool" }

// ROSType names the ROS type.
func (Float64) ROSType() string { return "std_msgs/msg/Float64" }

// ROSType names the ROS type.
func (LaserScan) ROSType() string { return "sensor_msgs/msg/LaserScan" }
