// Package rcl is a small binding to rcl, the C library under rclcpp and rclpy. It needs the build tag
// "ros" and a ROS 2 environment, and holds all of the project's cgo and unsafe.
//
// # Messages
//
// A message is a Go struct with a ROSType method. Its type support is loaded by that name at run time,
// and its fields are matched to the message's by name, ignoring case and underscores. The struct may leave
// fields out, which are then sent with their defaults. The tag `ros:"name"` gives another name,
// `ros:",optional"` allows a field that some distributions lack, and `ros:"-"` hides one. Any other
// difference is a [MismatchError] when the publisher, subscription, service or client is made.
//
// # Goroutines
//
// Every handler, timer and posted function runs on the goroutine that calls [Node.Spin], one at a time.
// Publishing, logging, [Node.Now], [Node.Post] and [Node.Stop] are safe from any goroutine. Everything
// else belongs to the spinning goroutine, or comes before Spin.
//
// There is no wait set, whose cost for each message grows with the number of topics. The middleware
// instead queues the subscriptions that have news, so 500 robots cost no more per message than one.
package rcl
