//go:build ros

package rcl

// #include "shim.h"
import "C"

import (
	"fmt"
	"math"
	"strings"
	"time"
	"unsafe"

	"github.com/tokenfleet/tokenfleet/node/internal/msg"
)

// Graph returns every topic that has been discovered, by its absolute name. The topics of actions are among them.
func (n *Node) Graph() (map[string]msg.Topic, error) {
	allocator, list := C.rcutils_get_default_allocator(), C.rmw_get_zero_initialized_names_and_types()
	if err := call(func() C.rcl_ret_t { return C.rcl_get_topic_names_and_types(n.node, &allocator, false, &list) }); err != nil {
		return nil, fmt.Errorf("listing the topics: %w", err)
	}
	defer C.rcl_names_and_types_fini(&list)
	graph := map[string]msg.Topic{}
	for _, text := range unsafe.Slice(list.names.data, list.names.size) {
		name := C.GoString(text)
		graph[name] = n.Endpoints(name)
	}
	return graph, nil
}

// Endpoints returns what the ROS graph has on an absolute topic name. A bad name has nothing.
func (n *Node) Endpoints(topic string) msg.Topic {
	name := C.CString(topic)
	defer free(name)
	return msg.Topic{
		Publishers: endpoints(func(allocator *C.rcutils_allocator_t, into *C.rmw_topic_endpoint_info_array_t) C.rcl_ret_t {
			return C.rcl_get_publishers_info_by_topic(n.node, allocator, name, false, into)
		}),
		Subscribers: endpoints(func(allocator *C.rcutils_allocator_t, into *C.rmw_topic_endpoint_info_array_t) C.rcl_ret_t {
			return C.rcl_get_subscriptions_info_by_topic(n.node, allocator, name, false, into)
		}),
	}
}

func endpoints(query func(*C.rcutils_allocator_t, *C.rmw_topic_endpoint_info_array_t) C.rcl_ret_t) (found []msg.Endpoint) {
	allocator, list := C.rcutils_get_default_allocator(), C.rmw_get_zero_initialized_topic_endpoint_info_array()
	if call(func() C.rcl_ret_t { return query(&allocator, &list) }) != nil {
		return nil
	}
	defer C.rmw_topic_endpoint_info_array_fini(&list, &allocator)
	for _, info := range unsafe.Slice(list.info_array, list.size) {
		qos := &info.qos_profile
		found = append(found, msg.Endpoint{
			Node: strings.TrimSuffix(C.GoString(info.node_namespace), "/") + "/" + C.GoString(info.node_name),
			Type: C.GoString(info.topic_type),
			Policies: msg.Policies{
				Reliable:         qos.reliability == C.RMW_QOS_POLICY_RELIABILITY_RELIABLE,
				TransientLocal:   qos.durability == C.RMW_QOS_POLICY_DURABILITY_TRANSIENT_LOCAL,
				ManualLiveliness: qos.liveliness == C.RMW_QOS_POLICY_LIVELINESS_MANUAL_BY_TOPIC,
				Deadline:         timeLimit(qos.deadline),
				Lease:            timeLimit(qos.liveliness_lease_duration),
			},
		})
	}
	return found
}

// timeLimit gives 0 for "infinite", which DDS writes as the largest int32 of seconds, and rmw as more.
func timeLimit(t C.rmw_time_t) time.Duration {
	if t.sec >= math.MaxInt32 {
		return 0
	}
	return time.Duration(t.sec)*time.Second + time.Duration(t.nsec)
}
