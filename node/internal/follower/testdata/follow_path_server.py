"""A FollowPath server for tests, which behaves as Nav2's controller_server does with Regulated Pure Pursuit.

A new goal replaces the running one, which is aborted. It steers at a point some way along the path, so it cuts corners,
and it stops a goal tolerance short. It has Nav2's parameters for these.
Each argument says what to do with one of the first goals: reject, abort, succeed without driving, cling: refuse to
cancel it for a while, lost: lack a transform, or ghost: fail this goal and all later ones until the costmap is
cleared.
"""

import math
import sys
from typing import Any

import rclpy
from geometry_msgs.msg import Twist
from nav2_msgs.action import FollowPath
from nav2_msgs.msg import SpeedLimit
from nav2_msgs.srv import ClearEntireCostmap
from nav_msgs.msg import Odometry
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from rclpy.task import Future
from rclpy.utilities import remove_ros_args

PARAMETERS = {
    "controller_plugins": ["FollowPath"],
    "goal_checker_plugins": ["goal_checker"],
    "goal_checker.xy_goal_tolerance": 0.05,
    "goal_checker.yaw_goal_tolerance": 0.25,
    "FollowPath.plugin": "nav2_regulated_pure_pursuit_controller::RegulatedPurePursuitController",
    "FollowPath.desired_linear_vel": 0.5,
    "FollowPath.lookahead_dist": 0.25,
}
ROTATE_BEYOND = 0.785
TURN_RATE = 1.8
TURN_GAIN = 3.0
TIGHT_RADIUS = 0.9
APPROACH = 0.6
ERROR_CODES = {"abort": 105, "ghost": 104, "lost": 102}


class Server(Node):
    def __init__(self, script: list[str]) -> None:
        super().__init__("controller_server", namespace="robot0")
        self.script = script
        self.settings = {name: self.declare_parameter(name, value).value for name, value in PARAMETERS.items()}
        self.ghost = False
        self.end_yaw = 0.0
        self.there = False
        self.goal: Any = None
        self.refusals = 0
        self.limit = 0.0
        self.outcomes: dict[bytes, Future] = {}
        self.points: list[tuple[float, float]] = []
        self.commands = self.create_publisher(Twist, "cmd_vel", 1)
        self.create_subscription(Odometry, "odom", self.drive, 1)
        self.create_subscription(SpeedLimit, "speed_limit", self.restrict, 10)
        self.create_service(ClearEntireCostmap, "local_costmap/clear_entirely_local_costmap", self.clear)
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
        stamped = any(p.header.stamp.sec or p.header.stamp.nanosec for p in request.path.poses)
        print(
            f"goal in {request.path.header.frame_id} for '{request.controller_id}' from {show(points[0])} "
            f"to {show(points[-1])} facing {yaw_of(request.path.poses[-1].pose):.2f}, poses {gap:.2f} apart"
            + (" and frozen in the odometry's frame" if stamped else "")
        )
        if self.script[:1] == ["reject"]:
            print(self.script.pop(0))
            return GoalResponse.REJECT
        return GoalResponse.ACCEPT

    def begin(self, goal: Any) -> None:
        if self.goal is not None:
            self.end("replaced")
        self.goal, self.points = goal, positions(goal.request)
        self.end_yaw, self.there = yaw_of(goal.request.path.poses[-1].pose), False
        self.outcomes[bytes(goal.goal_id.uuid)] = Future(executor=self.executor)
        goal.execute()
        if self.script[:1] == ["cling"]:
            print(self.script.pop(0))
            self.refusals = 20
        elif self.ghost:
            self.end("ghost")
        elif self.script:
            self.ghost = self.script[0] == "ghost"
            self.end(self.script.pop(0))

    def restrict(self, limit: SpeedLimit) -> None:
        self.limit = limit.speed_limit

    def clear(self, _: Any, response: Any) -> Any:
        print("cleared")
        self.ghost = False
        return response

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
        return FollowPath.Result(error_code=ERROR_CODES.get(outcome, 0))

    def drive(self, odometry: Odometry) -> None:
        command = Twist()
        if self.goal is not None:
            pose = odometry.pose.pose
            command.linear.x, command.angular.z = self.pursue((pose.position.x, pose.position.y), yaw_of(pose))
        self.commands.publish(command)

    def pursue(self, at: tuple[float, float], yaw: float) -> tuple[float, float]:
        left = math.dist(at, self.points[-1])
        self.there = self.there or left <= self.settings["goal_checker.xy_goal_tolerance"]
        if self.there:
            turn = math.remainder(self.end_yaw - yaw, math.tau)
            if abs(turn) > self.settings["goal_checker.yaw_goal_tolerance"]:
                return rotate(turn)
            self.end("succeed")
            return 0.0, 0.0
        del self.points[: self.points.index(min(self.points, key=lambda p: math.dist(at, p)))]
        lookahead = self.settings["FollowPath.lookahead_dist"]
        carrot = next((p for p in self.points if math.dist(at, p) >= lookahead), self.points[-1])
        turn = math.remainder(math.atan2(carrot[1] - at[1], carrot[0] - at[0]) - yaw, math.tau)
        if abs(turn) > ROTATE_BEYOND:
            return rotate(turn)
        curvature = 2 * math.sin(turn) / math.dist(at, carrot)
        top = self.settings["FollowPath.desired_linear_vel"]
        speed = max(0.25, top / max(1.0, TIGHT_RADIUS * abs(curvature)))
        speed = min(speed, max(0.05, speed * left / APPROACH), self.limit or top)
        return speed, speed * curvature


def rotate(turn: float) -> tuple[float, float]:
    return 0.0, max(-TURN_RATE, min(TURN_RATE, TURN_GAIN * turn))


def yaw_of(pose: Any) -> float:
    return 2 * math.atan2(pose.orientation.z, pose.orientation.w)


def positions(request: Any) -> list[tuple[float, float]]:
    return [(stamped.pose.position.x, stamped.pose.position.y) for stamped in request.path.poses]


def show(point: tuple[float, float]) -> str:
    return f"({point[0]:.1f}, {point[1]:.1f})"


if __name__ == "__main__":
    rclpy.init()
    try:
        rclpy.spin(Server(remove_ros_args()[1:]))
    except (KeyboardInterrupt, ExternalShutdownException):
        sys.exit(0)
