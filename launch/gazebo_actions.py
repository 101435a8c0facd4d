"""The robots of warehouse.launch.py in Gazebo: the simulator, its bridge to ROS, the followers and the referee."""

import os
import shutil
from pathlib import Path

import fleet_actions as fleet
import nav2_actions as nav2
from launch.actions import ExecuteProcess
from launch_ros.actions import Node

# What the world's robots are, whatever a params_file says of the real ones.
NAMES: fleet.Parameters = {
    "map_frame": "map",
    "base_frame": "base_link",
    "odom_topic": "{robot}/odom",
    "tf_topic": "{robot}/tf",
}
BASE: fleet.Parameters = {
    "base": "differential",
    "stamped": False,
    "cmd_vel_topic": "{robot}/cmd_vel",
    "nav2_action": "{robot}/follow_path",
}
WORLD_FLAGS = {
    "none": ["--odometry", "exact"],
    "start_pose": ["--odometry", "wheels"],
    "tf": ["--odometry", "tf", "--lidar", "--drift", "0.01"],
}


def simulator(arguments: fleet.Arguments, world: Path, seed: str, environment: dict[str, str]) -> fleet.Actions:
    display = bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))
    rendering = [] if display else ["--headless-rendering"]
    # Gazebo takes a seed of 0 for none, and has room for 31 bits.
    noise = ["--seed", str(int(seed) % (2**31 - 1) + 1)]
    server = ExecuteProcess(
        cmd=["gz", "sim", "-s", "-r", "-v", "2", *noise, *rendering, str(world / "world.sdf")],
        name="gazebo",
        output="both",
        additional_env=environment,
        on_exit=fleet.ends_launch("Gazebo"),
    )
    if arguments["headless"] == "true" or not display:
        return [server]
    return [server, ExecuteProcess(cmd=["gz", "sim", "-g"], name="gazebo_gui", additional_env=environment)]


def bridge(arguments: fleet.Arguments, world: Path, package: str, executable: str) -> Node:
    return Node(
        package=package,
        executable=executable,
        namespace=arguments["namespace"] or "/",
        parameters=[{"config_file": str(world / "bridge.yaml")}],
        output="both",
        on_exit=fleet.ends_launch(executable),
    )


def robots(arguments: fleet.Arguments, shared: fleet.Parameters) -> fleet.Actions:
    if not shutil.which("gz"):
        raise RuntimeError(
            "robots:=gazebo needs Gazebo's gz on PATH: sudo apt install ros-$ROS_DISTRO-ros-gz, "
            "or start the launch through the checkout's scripts/gazebo-env"
        )
    seed = fleet.shared_setting(arguments, "seed") or "0"
    if not seed.removeprefix("-").isdecimal():
        raise RuntimeError(f"seed is {seed!r}; it must be a whole number")
    drift = ["--drift", arguments["drift"]] if arguments["drift"] else []
    flags = [*WORLD_FLAGS[arguments["localization"]], *drift, "--seed", seed, "--time-scale", arguments["time_scale"]]
    world = fleet.write_world(arguments, *flags)

    if fleet.has_package("ros_gz_bridge"):
        link, environment = bridge(arguments, world, "ros_gz_bridge", "parameter_bridge"), {}
    else:  # the relay listens on one address, loopback by default
        link = bridge(arguments, world, "tokenfleet", "gazebo_relay")
        environment = {"GZ_IP": os.environ.get("GZ_IP") or "127.0.0.1"}
    output: fleet.Parameters = {"output": "nav2" if arguments["navigation"] == "nav2" else "cmd_vel"}
    # A params_file describes the default kind, so the other kinds' own values override it.
    followers = {name: shared | BASE | output | robot["parameters"] for name, robot in fleet.robots_in(world).items()}
    return [
        *simulator(arguments, world, seed, environment),
        link,
        *(nav2.servers(arguments, world) if arguments["localization"] == "tf" else []),
        *(fleet.follower(arguments, robot, parameters) for robot, parameters in followers.items()),
        fleet.node("gazebo_referee", arguments, shared | {"tasks": arguments["tasks"], "use_sim_time": False}),
    ]
