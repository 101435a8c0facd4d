"""Start the follower: once on each real robot, beside its drivers and its localisation."""

import sys
from pathlib import Path

from launch.launch_description import LaunchDescription

sys.path.insert(0, str(Path(__file__).parent))  # ros2 launch does not look beside a launch file
import fleet_actions as fleet


def start(arguments: fleet.Arguments) -> fleet.Actions:
    robot = fleet.shared_setting(arguments, "robot")
    if not robot:  # a guess could drive this robot along another's plan
        raise RuntimeError("robot is not set; give the robot's name in the site, as in robot:=agent0")
    parameters = fleet.given(
        arguments, "site", "cell_size", "localization", "output", "base", "stamped", "odom_topic", "cmd_vel_topic"
    )
    return [fleet.follower(arguments, robot, parameters | {"use_sim_time": arguments["use_sim_time"] == "true"})]


def generate_launch_description() -> LaunchDescription:
    arguments = [
        fleet.argument("robot", "", "The robot's name in the site. Empty is params_file's."),
        fleet.parameter("site", "The coordinator's site, for the robot's kind and start, speed limits and headings"),
        *fleet.common_arguments(),
        fleet.parameter("localization", "How odometry comes into the map frame: tf, start_pose or none"),
        fleet.parameter("output", "cmd_vel drives the base; nav2 hands the released waypoints to FollowPath"),
        fleet.parameter("base", "differential, or omni for a base that can move sideways"),
        fleet.parameter("stamped", "true sends TwistStamped, false Twist; empty sends what the base subscribes with"),
        fleet.parameter("odom_topic", "The odometry topic; {robot} stands for the robot's name"),
        fleet.parameter("cmd_vel_topic", "The topic of velocity commands; {robot} stands for the robot's name"),
        fleet.argument("use_sim_time", "false", "Take the time from /clock.", fleet.BOOLEAN),
    ]
    return fleet.describe(arguments, start)
