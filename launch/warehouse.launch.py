"""Start a whole simulated warehouse: the coordinator, fake or Gazebo robots, and orders if asked."""

import shutil
import sys
from pathlib import Path

from launch.actions import ExecuteProcess
from launch.launch_description import LaunchDescription
from launch_ros.actions import Node

sys.path.insert(0, str(Path(__file__).parent))  # ros2 launch does not look beside a launch file
import fleet_actions as fleet

# What the world's robots are, whatever a params_file says of the real ones.
GAZEBO_NAMES: fleet.Parameters = {"map_frame": "map", "odom_topic": "{robot}/odom"}
GAZEBO_BASE: fleet.Parameters = {
    "output": "cmd_vel",
    "base": "differential",
    "stamped": False,
    "cmd_vel_topic": "{robot}/cmd_vel",
}


def gazebo_robots(arguments: fleet.Arguments, shared: fleet.Parameters) -> fleet.Actions:
    if arguments["localization"] == "tf":
        raise RuntimeError("Gazebo's robots have no localiser to publish TF; use localization:=none or start_pose")
    fleet.require_package("ros_gz_bridge", "robots:=gazebo")
    if not shutil.which("gz"):
        raise RuntimeError("robots:=gazebo needs Gazebo's gz on PATH: sudo apt install ros-$ROS_DISTRO-ros-gz")
    odometry = "wheels" if arguments["localization"] == "start_pose" else "exact"
    world = fleet.write_world(arguments, "--odometry", odometry, "--time-scale", arguments["time_scale"])
    server = ExecuteProcess(
        cmd=["gz", "sim", "-s", "-r", "-v", "2", str(world / "world.sdf")],
        name="gazebo",
        output="both",
        on_exit=fleet.ends_launch("Gazebo"),
    )
    bridge = Node(
        package="ros_gz_bridge",
        executable="parameter_bridge",
        namespace=arguments["namespace"] or "/",
        parameters=[{"config_file": str(world / "bridge.yaml")}],
        on_exit=fleet.ends_launch("ros_gz_bridge"),
    )
    window = [] if arguments["headless"] == "true" else [ExecuteProcess(cmd=["gz", "sim", "-g"], name="gazebo_gui")]
    followers = [fleet.follower(arguments, robot, shared | GAZEBO_BASE) for robot in fleet.robots_in(world)]
    return [server, bridge, *window, *followers]


def fake_robots(arguments: fleet.Arguments, shared: fleet.Parameters) -> fleet.Actions:
    clock_rate = arguments["time_scale"] if shared["use_sim_time"] else "0"
    own: fleet.Parameters = {"drive": "plan", "clock_rate": clock_rate, "use_sim_time": False}
    return [fleet.node("fake_robots", arguments, shared | own | fleet.given(arguments, "stall_rate"))]


def start(arguments: fleet.Arguments) -> fleet.Actions:
    gazebo = arguments["robots"] == "gazebo"
    if not arguments["tasks"].isdecimal():
        raise RuntimeError(f"tasks is {arguments['tasks']!r}; it must be a whole number, 0 or more")
    try:
        time_scale = float(arguments["time_scale"])
    except ValueError:
        time_scale = 0
    if not time_scale > 0:
        raise RuntimeError(f"time_scale is {arguments['time_scale']!r}; it must be a number above 0")

    simulated = gazebo or time_scale != 1
    shared = fleet.given(arguments, "cell_size", "localization", "seed")
    shared |= {"site": fleet.site(arguments), "use_sim_time": simulated, **(GAZEBO_NAMES if gazebo else {})}
    actions = [
        *(gazebo_robots if gazebo else fake_robots)(arguments, shared),
        *fleet.rviz(arguments, simulated),
        fleet.coordinator(arguments, shared),
    ]
    if int(arguments["tasks"]) > 0:
        actions.append(fleet.node("fake_tasks", arguments, shared | fleet.given(arguments, "tasks", "rate", "timeout")))
    return actions


def generate_launch_description() -> LaunchDescription:
    arguments = [
        fleet.argument("robots", "fake", "What simulates the site's robots.", ["fake", "gazebo"]),
        *fleet.coordinator_arguments(),
        *fleet.common_arguments(),
        fleet.argument("tasks", "0", "Send this many orders and then end, with status 0 if all went well. 0 runs on."),
        fleet.parameter("rate", "Orders per simulated second; 0 sends all at once"),
        fleet.parameter("timeout", "Real seconds without progress, after which a run with tasks fails"),
        fleet.parameter("seed", "Seeds the orders, the fake robots and the coordinator"),
        fleet.parameter("stall_rate", "Stalls per fake robot and second of driving"),
        fleet.argument("time_scale", "1", "Simulated seconds per real second, at most."),
        fleet.argument("headless", "false", "Run Gazebo without its window.", fleet.BOOLEAN),
        fleet.argument(
            "localization",
            "none",
            "none: odometry is in the map frame. start_pose: it starts at zero. tf: fake robots also publish TF.",
            ["none", "start_pose", "tf"],
        ),
        fleet.argument("journal", "off", "The coordinator's journal. Off, as simulated robots start afresh each time."),
    ]
    return fleet.describe(arguments, start)
