"""Keep printing the DDS readers and writers of every node, as "NODE publish|subscribe TOPIC" lines.

This node is also an ordinary rclpy client of the fleet: it has the given name, and a client for each given service.
"""

import contextlib
import sys

import rclpy
from rclpy.executors import ExternalShutdownException
from rclpy.node import NodeNameNonExistentError
from tokenfleet_msgs.srv import SubmitTask

rclpy.init()
node = rclpy.create_node(sys.argv[1])
clients = [node.create_client(SubmitTask, service) for service in sys.argv[2:]]  # the type makes no difference
lists = {
    "publish": node.get_publisher_names_and_types_by_node,
    "subscribe": node.get_subscriber_names_and_types_by_node,
}
printed: set[str] = set()
with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
    while True:
        rclpy.spin_once(node, timeout_sec=0.1)
        for name, namespace in node.get_node_names_and_namespaces():
            with contextlib.suppress(NodeNameNonExistentError):
                lines = {
                    f"{name} {verb} {topic}\n"
                    for verb, topics in lists.items()
                    for topic, _ in topics(name, namespace, no_demangle=True)
                }
                sys.stdout.write("".join(sorted(lines - printed)))
                printed |= lines
