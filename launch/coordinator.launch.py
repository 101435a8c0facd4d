"""Start the coordinator: once for a fleet, on its server."""

import sys
from pathlib import Path

from launch.launch_description import LaunchDescription

sys.path.insert(0, str(Path(__file__).parent))  # ros2 launch does not look beside a launch file
import fleet_actions as fleet


def start(arguments: fleet.Arguments) -> fleet.Actions:
    simulated = arguments["use_sim_time"] == "true"
    # A params_file may name the site in any of its sections, and the default must not replace that.
    site = arguments["site"] or ("" if arguments["params_file"] else fleet.DEFAULT_SITE)
    parameters: fleet.Parameters = {"use_sim_time": simulated, **({"site": site} if site else {})}
    return [*fleet.rviz(arguments, simulated), fleet.coordinator(arguments, parameters)]


def generate_launch_description() -> LaunchDescription:
    arguments = [
        *fleet.coordinator_arguments(),
        *fleet.common_arguments(),
        fleet.parameter("localization", "How odometry comes into the map frame: tf, start_pose or none"),
        fleet.parameter("journal", "The file that tasks and releases outlive a restart in, or off"),
        fleet.argument("use_sim_time", "false", "Take the time from /clock.", fleet.BOOLEAN),
    ]
    return fleet.describe(arguments, start)
