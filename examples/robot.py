"""All that a robot must do to join a fleet: follow its plan, and say where it is.

scripts/ros-env python3 examples/robot.py agent0 0.5 1.5   # its name and start, in metres
"""

import contextlib
import math
import sys

import rclpy
from nav_msgs.msg import Odometry
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from tokenfleet_msgs.msg import Plan, PlanAck

SPEED, PERIOD = 1.0, 0.1  # m/s, s


class Robot(Node):
    def __init__(self, name: str, x: float, y: float) -> None:
        super().__init__("robot", namespace=name)
        self.x, self.y, self.yaw = x, y, 0.0
        self.plan, self.reached = Plan(), -1
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self.create_subscription(Plan, "fleet_plan", self.receive, latched)
        self.acks = self.create_publisher(PlanAck, "fleet_plan_ack", latched)
        self.odometry = self.create_publisher(Odometry, "odom", 1)
        self.create_timer(PERIOD, self.step)

    def receive(self, plan: Plan) -> None:
        if plan.version > self.plan.version:  # plans may be repeated or late: the newest wins
            self.plan = plan
            self.acks.publish(PlanAck(version=plan.version))  # optional: withdrawn cells open sooner

    def step(self) -> None:
        released = self.plan.waypoints[: self.plan.released]
        if goal := next((w for w in released if w.index > self.reached), None):
            dx, dy = goal.x - self.x, goal.y - self.y  # a real robot would drive its wheels here
            if math.hypot(dx, dy) <= SPEED * PERIOD + 1e-9:
                self.x, self.y, self.reached = goal.x, goal.y, goal.index
            else:
                self.yaw = math.atan2(dy, dx)
                self.x += SPEED * PERIOD * math.cos(self.yaw)
                self.y += SPEED * PERIOD * math.sin(self.yaw)
        report = Odometry()
        report.header.stamp, report.header.frame_id = self.get_clock().now().to_msg(), "map"
        pose = report.pose.pose
        pose.position.x, pose.position.y = self.x, self.y
        pose.orientation.z, pose.orientation.w = math.sin(self.yaw / 2), math.cos(self.yaw / 2)
        self.odometry.publish(report)


if __name__ == "__main__":
    rclpy.init()
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(Robot(sys.argv[1], float(sys.argv[2]), float(sys.argv[3])))
