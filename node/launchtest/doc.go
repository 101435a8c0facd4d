// Package launchtest tests tokenfleet as ROS users get it: built by colcon or
// unpacked from the archive, started by its launch files, and driven in Gazebo.
// Tests that need the ros2 command or Gazebo skip where those are not installed.
package launchtest
