"""Read a Go node's parameters with rclpy's own client, as `ros2 param` does."""

import sys

import rclpy
from rclpy.parameter import Parameter, parameter_value_to_python
from rclpy.parameter_client import AsyncParameterClient

rclpy.init()
node = rclpy.create_node("reader")
client = AsyncParameterClient(node, sys.argv[1])
assert client.wait_for_services(60)


def answer(future):
    rclpy.spin_until_future_complete(node, future, timeout_sec=60)
    return future.result()


names = answer(client.list_parameters()).result.names
assert {"k", "use_sim_time", "robots.r1.odom_topic"} <= set(names), names
assert answer(client.list_parameters(["robots"])).result.names == ["robots.r1.odom_topic"]
assert "robots.r1.odom_topic" not in answer(client.list_parameters(depth=1)).result.names
asked = ["k", "speed", "site", "without", "use_sim_time", "absent"]
values = [parameter_value_to_python(value) for value in answer(client.get_parameters(asked)).values]
assert values == [4, 2.0, "s", ["improve"], False, None], values
assert list(answer(client.get_parameter_types(asked)).types) == [2, 3, 4, 9, 1, 0]
described = answer(client.describe_parameters(["speed"])).descriptors[0]
assert described.read_only and "m/s" in described.description, described
change = [Parameter("k", value=9)]
assert "restart" in answer(client.set_parameters(change)).results[0].reason
assert not answer(client.set_parameters_atomically(change)).result.successful
