"""A FollowPath server for tests, which treats goals as Nav2's controller_server does.

A new goal replaces the running one, which is aborted. It drives an omnidirectional base along the path.
Each argument says what to do with one of the first goals: reject, abort, succeed without driving,
or cling: refuse to cancel it for a while.
"""

import math
import sys
from typing import Any

import rclpy
from geometry_msgs.msg import Twist
from nav2_msgs.action import FollowPath
from nav_msgs.msg import Odometry
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from rclpy.task import Future

SPEED = 0.5
GAIN = 4.0
CARROT = 0.12
GOAL_TOLERANCE = 0.04


class Server(Node):
    def __init__(self, script: list[str]) -> None:
        super().__init__("controller_server", namespace="robot0")
        self.script = script
        self.goal: Any = None
        self.refusals = 0
        self.outcomes: dict[bytes, Future] = {}
        self.points: list[tuple[float, float]] = []
        self.commands = self.create_publisher(Twist, "cmd_vel", 1)
        self.create_subscription(Odometry, "odom", self.drive, 1)
        self.server = ActionServer(
            self,
            FollowPath,
            "follow_path",
            self.execute,
            goal_callback=self.consider,
            handle_accepted_callback=self.begin,
            cancel_callback=self.cancel,
        )
        print("ready")

    def consider(self, request: Any) -> GoalResponse:
        points = positions(request)
        gap = max(map(math.dist, points, points[1:]), default=0)
        last = request.path.poses[-1].pose.orientation
        print(
            f"goal in {request.path.header.frame_id} for '{request.controller_id}' from {show(points[0])} "
            f"to {show(points[-1])} facing {2 * math.atan2(last.z, last.w):.2f}, poses {gap:.2f} apart"
        )
        if self.script[:1] == ["reject"]:
            print(self.script.pop(0))
            return GoalResponse.REJECT
        return GoalResponse.ACCEPT

    def begin(self, goal: Any) -> None:
        if self.goal is not None:
            self.end("replaced")
        self.goal, self.points = goal, positions(goal.request)
        self.outcomes[bytes(goal.goal_id.uuid)] = Future(executor=self.executor)
        goal.execute()
        if self.script[:1] == ["cling"]:
            print(self.script.pop(0))
            self.refusals = 20
        elif self.script:
            self.end(self.script.pop(0))

    def cancel(self, goal: Any) -> CancelResponse:
        if self.refusals:
            self.refusals -= 1
            print("clings on")
            return CancelResponse.REJECT
        if goal is self.goal:
            self.end("cancelled")
        return CancelResponse.ACCEPT

    def end(self, outcome: str) -> None:
        print(outcome)
        self.outcomes[bytes(self.goal.goal_id.uuid)].set_result(outcome)
        self.goal = None

    async def execute(self, goal: Any) -> Any:
        outcome = await self.outcomes[bytes(goal.goal_id.uuid)]
        if outcome == "succeed":
            goal.succeed()
        elif goal.is_cancel_requested:
            goal.canceled()
        else:
            goal.abort()
        return FollowPath.Result(error_code=105 if outcome == "abort" else 0)

    def drive(self, odometry: Odometry) -> None:
        at = (odometry.pose.pose.position.x, odometry.pose.pose.position.y)
        command = Twist()
        if self.goal is not None:
            while len(self.points) > 1 and math.dist(at, self.points[0]) < CARROT:
                self.points.pop(0)
            away = math.dist(at, self.points[0])
            if away < GOAL_TOLERANCE:
                self.end("succeed")
            else:
                turned = odometry.pose.pose.orientation
                yaw = 2 * math.atan2(turned.z, turned.w)
                bearing = math.atan2(self.points[0][1] - at[1], self.points[0][0] - at[0]) - yaw
                speed = min(SPEED, GAIN * away)
                command.linear.x, command.linear.y = speed * math.cos(bearing), speed * math.sin(bearing)
        self.commands.publish(command)


def positions(request: Any) -> list[tuple[float, float]]:
    return [(stamped.pose.position.x, stamped.pose.position.y) for stamped in request.path.poses]


def show(point: tuple[float, float]) -> str:
    return f"({point[0]:.1f}, {point[1]:.1f})"


if __name__ == "__main__":
    rclpy.init(args=[])
    try:
        rclpy.spin(Server(sys.argv[1:]))
    except (KeyboardInterrupt, ExternalShutdownException):
        sys.exit(0)
