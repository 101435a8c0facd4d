//go:build ros

package rcl

// #include "shim.h"
import "C"

import "unsafe"

// SubscriberTypes lists the message type of each subscription that the ROS graph has
// on an absolute topic name, such as "geometry_msgs/msg/Twist". A bad name has none.
func (n *Node) SubscriberTypes(topic string) (types []string) {
	name := C.CString(topic)
	defer free(name)
	allocator, endpoints := C.rcutils_get_default_allocator(), C.rmw_get_zero_initialized_topic_endpoint_info_array()
	if call(func() C.rcl_ret_t {
		return C.rcl_get_subscriptions_info_by_topic(n.node, &allocator, name, false, &endpoints)
	}) != nil {
		return nil
	}
	defer C.rmw_topic_endpoint_info_array_fini(&endpoints, &allocator)
	for _, endpoint := range unsafe.Slice(endpoints.info_array, endpoints.size) {
		types = append(types, C.GoString(endpoint.topic_type))
	}
	return types
}
