"""Print as JSON what a launch file would start, where the launch packages are not installed.

    dry_launch.py FILE [NAME:=VALUE...]

The few classes that the launch files use are replaced by ones that only keep their arguments.
Gazebo and every ROS package count as installed, except those that the variable LACKING names.
"""

import json
import os
import runpy
import shutil
import sys
from pathlib import Path
from types import SimpleNamespace

import ament_index_python.packages
import yaml


class Action(SimpleNamespace):
    def __init__(self, name="", **keywords):
        super().__init__(name=name, **keywords)


def main():
    classes = dict.fromkeys(["DeclareLaunchArgument", "ExecuteProcess", "Node", "OpaqueFunction", "Shutdown"], Action)
    stand_in = SimpleNamespace(**classes, LaunchContext=object, LaunchDescription=list)
    for module in ["launch.actions", "launch.launch_context", "launch.launch_description", "launch_ros.actions"]:
        vars(sys)["modules"][module] = stand_in
    own = ament_index_python.packages.get_package_prefix("tokenfleet")

    def prefix(package):
        if package in os.environ.get("LACKING", "").split():
            raise ament_index_python.packages.PackageNotFoundError(package)
        return own

    vars(ament_index_python.packages)["get_package_prefix"] = prefix
    vars(shutil)["which"] = str

    *declared, start = runpy.run_path(sys.argv[1])["generate_launch_description"]()
    values = {argument.name: argument.default_value for argument in declared}
    for name, value in (pair.split(":=", 1) for pair in sys.argv[2:]):
        assert name in values, f"no argument {name}"
        values[name] = value
    started = start.function(SimpleNamespace(launch_configurations=values))
    nodes = [action for action in started if hasattr(action, "package")]
    layouts = [yaml.safe_load(Path(n.arguments[-1]).read_bytes()) for n in nodes if n.package == "rviz2"]
    report = {"arguments": [vars(a) for a in declared], "nodes": [vars(n) for n in nodes], "layouts": layouts}
    json.dump(report, sys.stdout, default=repr)


main()
