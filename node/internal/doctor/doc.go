// Package doctor is the node doctor, which checks that robots are ready for the fleet.
//
// It works in three steps. It reads from the parameters what the coordinator and each follower would do: the fleet.
// It listens to ROS for a while: the evidence. Then it judges the one by the other, without I/O, and prints the report.
//
// It publishes only its log, and calls only services that read. It does not subscribe to velocity commands either,
// because a running follower would take it for the base.
package doctor
