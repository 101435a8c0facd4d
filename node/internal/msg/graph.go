package msg

import "time"

// Endpoint is a publisher or a subscription, as the ROS graph describes it.
type Endpoint struct {
	Node string // with its namespace
	Type string // such as "geometry_msgs/msg/Twist"
	Policies
}

// Policies are the parts of a quality of service that decide whether a subscription hears a publisher.
type Policies struct {
	Reliable, TransientLocal, ManualLiveliness bool
	// Deadline and Lease are 0 where there is no limit. Lease is that of the liveliness.
	Deadline, Lease time.Duration
}

// Topic is who publishes on a topic, and who subscribes to it.
type Topic struct{ Publishers, Subscribers []Endpoint }
