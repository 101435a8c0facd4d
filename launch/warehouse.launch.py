"""Start a whole simulated warehouse: the coordinator, fake or Gazebo robots, and orders if asked."""

import sys
from pathlib import Path

from launch.launch_description import LaunchDescription

sys.path.insert(0, str(Path(__file__).parent))  # ros2 launch does not look beside a launch file
import fleet_actions as fleet
import gazebo_actions as gazebo


def fake_robots(arguments: fleet.Arguments, shared: fleet.Parameters) -> fleet.Actions:
    clock_rate = arguments["time_scale"] if shared["use_sim_time"] else "0"
    own: fleet.Parameters = {"drive": "plan", "clock_rate": clock_rate, "use_sim_time": False}
    return [fleet.node("fake_robots", arguments, shared | own | fleet.given(arguments, "stall_rate", "drift"))]


def check(arguments: fleet.Arguments) -> None:
    for name in ("tasks", "fleet_size"):
        if not arguments[name].isdecimal():
            raise RuntimeError(f"{name} is {arguments[name]!r}; it must be a whole number, 0 or more")
    try:
        time_scale = float(arguments["time_scale"])
    except ValueError:
        time_scale = 0
    if not time_scale > 0:
        raise RuntimeError(f"time_scale is {arguments['time_scale']!r}; it must be a number above 0")
    if arguments["navigation"] == "nav2" and arguments["robots"] != "gazebo":
        raise RuntimeError("navigation:=nav2 needs robots with a lidar; add robots:=gazebo")
    if arguments["navigation"] == "nav2" and arguments["localization"] not in ("", "tf"):
        raise RuntimeError(f"navigation:=nav2 localises with AMCL; leave out localization:={arguments['localization']}")


def complete(arguments: fleet.Arguments) -> fleet.Arguments:
    """Fill in the arguments that follow from others."""
    defaults = {"localization": "none"}
    if arguments["navigation"] == "nav2":
        defaults = {"localization": "tf", "params_file": fleet.config_file("nav2.yaml")}
    arguments = arguments | {name: value for name, value in defaults.items() if not arguments[name]}
    if int(arguments["fleet_size"]) > 0:
        folder = fleet.write_world(arguments, "--robots-only", "--robots", arguments["fleet_size"])
        arguments["site"] = str(folder / "world-site.yaml")
    return arguments


def start(arguments: fleet.Arguments) -> fleet.Actions:
    check(arguments)
    arguments = complete(arguments)
    in_gazebo = arguments["robots"] == "gazebo"
    simulated = in_gazebo or float(arguments["time_scale"]) != 1
    shared = fleet.given(arguments, "cell_size", "localization", "seed")
    shared |= {"site": fleet.site(arguments), "use_sim_time": simulated, **(gazebo.NAMES if in_gazebo else {})}
    actions = [
        *(gazebo.robots if in_gazebo else fake_robots)(arguments, shared),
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
        fleet.argument("fleet_size", "0", "Use only this many of the site's robots, from the first. 0 uses all."),
        fleet.argument("tasks", "0", "Send this many orders and then end, with status 0 if all went well. 0 runs on."),
        fleet.parameter("rate", "Orders per simulated second; 0 sends all at once"),
        fleet.parameter("timeout", "Real seconds without progress, after which a run with tasks fails"),
        fleet.parameter("seed", "Seeds the orders, the simulated robots and the coordinator"),
        fleet.parameter("stall_rate", "Stalls per fake robot and second of driving"),
        fleet.argument("time_scale", "1", "Simulated seconds per real second, at most."),
        fleet.argument(
            "headless", "false", "Run Gazebo without its window, even if there is a display.", fleet.BOOLEAN
        ),
        fleet.argument(
            "localization",
            "",
            "none: odometry is in the map frame. start_pose: it starts at zero. tf: a localiser publishes TF, "
            "in Gazebo AMCL. Empty is none, or tf with Nav2.",
            ["", "none", "start_pose", "tf"],
        ),
        fleet.argument("drift", "", "The largest error of odometry, in m and rad per m. Empty is 0.01 with tf, or 0."),
        fleet.argument("navigation", "follower", "What steers Gazebo's robots.", ["follower", "nav2"]),
        fleet.argument("controller", "rpp", "Picks the shipped parameters for Nav2.", ["rpp", "dwb", "mppi"]),
        fleet.argument("nav2_params_file", "", "Your own parameters for Nav2's controller server, and for AMCL."),
        fleet.argument("journal", "off", "The coordinator's journal. Off, as simulated robots start afresh each time."),
    ]
    return fleet.describe(arguments, start)
