"""Robots that are each wrong in one way, and named after it. The arguments are the names, in the site's order.

The script also watches the doctor. It prints each topic that the doctor publishes or subscribes to, each service that
it has a client of, and any command or goal that arrives.
"""

import sys
from typing import Any

import rclpy
from geometry_msgs.msg import PoseStamped, TransformStamped, Twist, TwistStamped
from lifecycle_msgs.msg import State
from lifecycle_msgs.srv import GetState
from nav2_msgs.action import FollowPath
from nav_msgs.msg import Odometry
from rclpy.action import ActionServer
from rclpy.executors import ExternalShutdownException, SingleThreadedExecutor
from rclpy.node import Node, NodeNameNonExistentError
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from rclpy.time import Duration, Time
from tf2_msgs.msg import TFMessage
from tokenfleet_msgs.msg import PlanAck

BASE_QOS = {
    "latched": QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL),
    "deadline": QoSProfile(depth=1, deadline=Duration(seconds=2)),
}
STAMP_SHIFTS = {"ahead": 60, "late": -2}


class Robot:
    def __init__(self, node: Node, name: str, place: int) -> None:
        self.name, self.ticks = name, 0
        self.odometry = Odometry(child_frame_id="base_link")
        self.odometry.header.frame_id = "odom\n\x1b[2J" if name == "frame" else "odom"
        self.correction = TransformStamped(child_frame_id="odom")
        self.correction.header.frame_id = "map"
        self.correction.transform.translation.x = 2 * place + 0.5
        self.correction.transform.translation.y = -3.0 if name == "outside" else 0.5
        topic = f"{name}/odometry" if name == "renamed" else f"{name}/odom"
        self.poses = node.create_publisher(PoseStamped if name == "typed" else Odometry, topic, qos_profile_sensor_data)
        self.transforms = node.create_publisher(TFMessage, f"{name}/tf", 10)
        if name != "deaf":
            kind = TwistStamped if name in ("stamped", "forced") else Twist
            node.create_subscription(kind, f"{name}/cmd_vel", lambda _: print("a command"), BASE_QOS.get(name, 1))
        if name == "rival":
            node.create_publisher(Twist, f"{name}/cmd_vel", 1)
        if name == "ack":
            node.create_publisher(PlanAck, f"{name}/fleet_plan_ack", qos_profile_sensor_data)

    def tick(self, now: Time) -> None:
        self.ticks += 1
        if self.name == "typed" or (self.name == "slow" and self.ticks % 20):
            return
        stamp = now + Duration(seconds=STAMP_SHIFTS.get(self.name, 0))
        if self.name != "zero" and (self.name != "frozen" or self.ticks == 1):
            self.odometry.header.stamp = stamp.to_msg()
        if self.name != "stale" or self.ticks == 1:
            self.correction.header.stamp = stamp.to_msg()
        if self.ticks % 4 == 0:
            self.transforms.publish(TFMessage(transforms=[self.correction]))
        self.poses.publish(self.odometry)


def controller_server(robot: str) -> Node:
    node = Node("controller_server", namespace=robot)
    for name, value in {
        "controller_plugins": ["FollowPath"],
        "FollowPath.plugin": "nav2_regulated_pure_pursuit_controller::RegulatedPurePursuitController",
        "goal_checker_plugins": ["goal"],
        "goal.xy_goal_tolerance": 0.25 if robot == "nav2stock" else 0.04,
    }.items():
        node.declare_parameter(name, value)
    state = State(id=2, label="inactive") if robot == "nav2idle" else State(id=3, label="active")
    node.create_service(GetState, "~/get_state", lambda *_: GetState.Response(current_state=state))
    node.create_publisher(Twist, "cmd_vel", 1)
    ActionServer(node, FollowPath, "follow_path", lambda _: print("a goal"))
    return node


class Ward(Node):
    def __init__(self, names: list[str]) -> None:
        super().__init__("ward")
        self.robots = [Robot(self, name, place) for place, name in enumerate(names)]
        self.seen: set[str] = set()
        self.create_timer(0.05, self.tick)
        self.create_timer(0.25, self.watch)

    def tick(self) -> None:
        for robot in self.robots:
            robot.tick(self.get_clock().now())

    def watch(self) -> None:
        queries: dict[str, Any] = {
            "publishes": self.get_publisher_names_and_types_by_node,
            "subscribes": self.get_subscriber_names_and_types_by_node,
            "calls": self.get_client_names_and_types_by_node,
        }
        try:
            found = {f"doctor {verb} {name}" for verb, query in queries.items() for name, _ in query("doctor", "/")}
        except NodeNameNonExistentError:
            return
        for line in found - self.seen:
            print(line)
        self.seen |= found


def main(names: list[str]) -> None:
    rclpy.init(args=[])
    executor = SingleThreadedExecutor()
    for node in [Ward(names), *(controller_server(name) for name in names if name.startswith("nav2"))]:
        executor.add_node(node)
    print("ready")
    executor.spin()


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except (KeyboardInterrupt, ExternalShutdownException):
        sys.exit(0)
