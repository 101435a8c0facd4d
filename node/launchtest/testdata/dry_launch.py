"""Print as JSON what a launch file would start, where the launch packages are not installed.

    dry_launch.py FILE [NAME:=VALUE...]

The few classes that the launch files use are replaced by ones that only keep their arguments.
Gazebo and every ROS package count as installed, except those that the variable LACKING names.
If the variable LOGGED is set, every process logs that text.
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
    names = "DeclareLaunchArgument ExecuteProcess Node OnProcessIO OpaqueFunction RegisterEventHandler Shutdown"
    stand_in = SimpleNamespace(**dict.fromkeys(names.split(), Action), LaunchContext=object, LaunchDescription=list)
    for module in ["actions", "event_handlers", "launch_context", "launch_description"]:
        vars(sys)["modules"][f"launch.{module}"] = stand_in
    vars(sys)["modules"]["launch_ros.actions"] = stand_in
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
    for handler in (action.name for action in started if hasattr(action.name, "on_stderr")):
        handler.on_stderr(SimpleNamespace(text=os.environb.get(b"LOGGED", b"")))
    files = {name: Path(name).read_text() for n in nodes for name in n.parameters if isinstance(name, str)}
    layouts = [yaml.safe_load(Path(n.arguments[-1]).read_bytes()) for n in nodes if n.package == "rviz2"]
    report = {"arguments": [vars(a) for a in declared], "nodes": [vars(n) for n in nodes], "layouts": layouts}
    json.dump(report | {"files": files}, sys.stdout, default=repr)


main()
