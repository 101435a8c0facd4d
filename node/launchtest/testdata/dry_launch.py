"""Print as JSON what a launch file would start, where the launch packages are not installed.

    dry_launch.py FILE [NAME:=VALUE...]

The few classes that the launch files use are replaced by ones that only keep their arguments.
"""

import json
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
    actions = SimpleNamespace(
        DeclareLaunchArgument=Action, ExecuteProcess=Action, Node=Action, OpaqueFunction=Action, Shutdown=Action
    )
    launch = SimpleNamespace(LaunchContext=object, LaunchDescription=list)
    vars(sys)["modules"].update({"launch": launch, "launch.actions": actions, "launch_ros.actions": actions})
    # Gazebo, its bridge and RViz count as installed.
    own = ament_index_python.packages.get_package_prefix("tokenfleet")
    vars(ament_index_python.packages)["get_package_prefix"] = lambda _: own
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
