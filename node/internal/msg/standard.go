// Package msg has the Go structs for tokenfleet_msgs and for the standard ROS types that the nodes use.
// Package rcl matches them to the installed types by field name. They need no ROS themselves, and the
// standard ones leave out fields that no node reads or writes, such as covariances.
package msg

import (
	"math"
	"time"
)

// Time is builtin_interfaces/Time.
type Time struct {
	Sec     int32
	Nanosec uint32
}

// TimeAt is the time that lies d after the clock's epoch. One before the epoch is the epoch.
func TimeAt(d time.Duration) Time {
	d = max(d, 0)
	return Time{int32(d / time.Second), uint32(d % time.Second)}
}

// TimeOf converts a time. The zero time.Time, a simulated clock that has not started, is the epoch.
func TimeOf(t time.Time) Time {
	if t.IsZero() {
		return Time{}
	}
	return TimeAt(time.Duration(t.UnixNano()))
}

// Duration is the time since the clock's epoch.
func (t Time) Duration() time.Duration {
	return time.Duration(t.Sec)*time.Second + time.Duration(t.Nanosec)
}

// Time converts to Go's type.
func (t Time) Time() time.Time { return time.Unix(int64(t.Sec), int64(t.Nanosec)) }

// Header is std_msgs/Header.
type Header struct {
	Stamp   Time
	FrameID string
}

// Clock is simulated time.
type Clock struct{ Clock Time }

// Vector3 is geometry_msgs/Vector3.
type Vector3 struct{ X, Y, Z float64 }

// Point is geometry_msgs/Point.
type Point = Vector3

// Quaternion is geometry_msgs/Quaternion.
type Quaternion struct{ X, Y, Z, W float64 }

// QuaternionOf is the rotation by yaw about the vertical.
func QuaternionOf(yaw float64) Quaternion {
	sin, cos := math.Sincos(yaw / 2)
	return Quaternion{Z: sin, W: cos}
}

// Yaw is the heading in radians. The quaternion need not be of unit length.
func (q Quaternion) Yaw() float64 {
	return math.Atan2(2*(q.W*q.Z+q.X*q.Y), q.W*q.W+q.X*q.X-q.Y*q.Y-q.Z*q.Z)
}

// Pose is geometry_msgs/Pose.
type Pose struct {
	Position    Point
	Orientation Quaternion
}

// PoseOf is a pose on the floor.
func PoseOf(x, y, yaw float64) Pose { return Pose{Point{X: x, Y: y}, QuaternionOf(yaw)} }

// PoseStamped is geometry_msgs/PoseStamped.
type PoseStamped struct {
	Header Header
	Pose   Pose
}

// PoseWithCovariance is geometry_msgs/PoseWithCovariance.
type PoseWithCovariance struct{ Pose Pose }

// Twist is a velocity in the robot's own frame.
type Twist struct{ Linear, Angular Vector3 }

// TwistStamped is a Twist with a header.
type TwistStamped struct {
	Header Header
	Twist  Twist
}

// TwistWithCovariance is geometry_msgs/TwistWithCovariance.
type TwistWithCovariance struct{ Twist Twist }

// Transform is geometry_msgs/Transform.
type Transform struct {
	Translation Vector3
	Rotation    Quaternion
}

// TransformStamped is the pose of the child frame in the header's.
type TransformStamped struct {
	Header       Header
	ChildFrameID string
	Transform    Transform
}

// TFMessage is what /tf and /tf_static carry.
type TFMessage struct{ Transforms []TransformStamped }

// Odometry is a robot's pose in the header's frame and its velocity in its own.
type Odometry struct {
	Header       Header
	ChildFrameID string
	Pose         PoseWithCovariance
	Twist        TwistWithCovariance
}

// Path is a line of poses.
type Path struct {
	Header Header
	Poses  []PoseStamped
}

// MapMetaData is nav_msgs/MapMetaData.
type MapMetaData struct {
	Resolution    float32
	Width, Height uint32
	Origin        Pose
}

// OccupancyGrid is a map, row by row from the origin: 0 is free and 100 occupied.
type OccupancyGrid struct {
	Header Header
	Info   MapMetaData
	Data   []int8
}

// The levels of a DiagnosticStatus.
const (
	DiagnosticOK uint8 = iota
	DiagnosticWarn
	DiagnosticError
)

// KeyValue is diagnostic_msgs/KeyValue.
type KeyValue struct{ Key, Value string }

// DiagnosticStatus is diagnostic_msgs/DiagnosticStatus.
type DiagnosticStatus struct {
	Level                     uint8
	Name, Message, HardwareID string
	Values                    []KeyValue
}

// DiagnosticArray is what /diagnostics carries.
type DiagnosticArray struct {
	Header Header
	Status []DiagnosticStatus
}

// Color is std_msgs/ColorRGBA.
type Color struct{ R, G, B, A float32 }

// A Marker's types and actions.
const (
	MarkerCylinder  int32 = 3
	MarkerLineList  int32 = 5
	MarkerCubeList  int32 = 6
	MarkerText      int32 = 9
	MarkerDelete    int32 = 2
	MarkerDeleteAll int32 = 3
)

// Marker is visualization_msgs/Marker.
type Marker struct {
	Header           Header
	NS               string
	ID, Type, Action int32
	Pose             Pose
	Scale            Vector3
	Color            Color
	Points           []Point
	Colors           []Color
	Text             string
}

// MarkerArray is a set of shapes for RViz.
type MarkerArray struct{ Markers []Marker }
