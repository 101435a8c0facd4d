"""What the launch files share: their arguments, how a process ends a launch, and what is made from the site."""

import atexit
import copy
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import yaml
from ament_index_python.packages import PackageNotFoundError, get_package_prefix
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch.launch_context import LaunchContext
from launch.launch_description import LaunchDescription
from launch_ros.actions import Node

Arguments = dict[str, str]
Parameters = dict[str, str | bool | float]
Actions = list[object]

DEFAULT_SITE = "small-8"
BOOLEAN = ["true", "false"]
JUDGES = ("fake_robots", "fake_tasks", "gazebo_referee")


def argument(name: str, default: str, description: str, choices: list[str] | None = None) -> DeclareLaunchArgument:
    return DeclareLaunchArgument(name, default_value=default, description=description, choices=choices)


def parameter(name: str, description: str) -> DeclareLaunchArgument:
    """Declare an argument that sets the parameter of the same name, and overrides params_file only when given."""
    return argument(name, "", f"{description}. Empty leaves it to params_file or the node.")


def common_arguments() -> list[DeclareLaunchArgument]:
    return [
        argument("params_file", "", "A ROS parameter file for the nodes. Other arguments override it."),
        argument("namespace", "", "The fleet's namespace, the same on the server and on every robot."),
        parameter("cell_size", "A thesis scenario's cell size in metres; a site file has its own"),
    ]


def coordinator_arguments() -> list[DeclareLaunchArgument]:
    return [
        argument("site", "", f"A site file, scenario or shipped site. Empty is params_file's, or {DEFAULT_SITE}."),
        parameter("mode", "fleet or classic"),
        parameter("algorithm", "tp, k-tp or p-tp"),
        parameter("k", "For k-tp: the delays per robot that a path survives"),
        parameter("p", "For p-tp: the collision probability accepted"),
        parameter("dashboard", "The dashboard's address, or off"),
        argument("rviz", "false", "Show the fleet in RViz.", BOOLEAN),
    ]


def describe(arguments: list[DeclareLaunchArgument], start: Callable[[Arguments], Actions]) -> LaunchDescription:
    """Make a launch description that calls start with the arguments' values."""

    def call(context: LaunchContext) -> Actions:
        values = {a.name: context.launch_configurations[a.name] for a in arguments}
        # launch_ros would only warn, and run the fleet on defaults.
        for name, value in values.items():
            if name.endswith("params_file") and value and not Path(value).is_file():
                raise RuntimeError(f"{name} {value} is not a file")
        return start(values)

    return LaunchDescription([*arguments, OpaqueFunction(function=call)])


def given(arguments: Arguments, *names: str) -> Parameters:
    """Pick the arguments that are not empty. They stay text: the nodes parse and check them."""
    return {name: arguments[name] for name in names if arguments[name]}


def shared_setting(arguments: Arguments, name: str) -> str:
    """Return a setting that all nodes share: from an argument, or from params_file's /** section, or empty."""
    if arguments.get(name) or not arguments["params_file"]:
        return arguments.get(name, "")
    try:
        with open(arguments["params_file"], "rb") as file:
            return str(yaml.safe_load(file)["/**"]["ros__parameters"][name])
    except (KeyError, TypeError):
        return ""


def site(arguments: Arguments) -> str:
    return shared_setting(arguments, "site") or DEFAULT_SITE


def ends_launch(name: str, *, judged: bool = False) -> Callable[[Any, LaunchContext], Actions]:
    """Make an on_exit handler that ends the launch, with status 1 if the process failed.

    ros2 launch exits 0 whatever its processes do, unless a handler raises. Once the launch shuts down
    only a judged process can fail it: fake_robots reports contact then, and Gazebo may have to be killed.
    """

    def on_exit(event: Any, context: LaunchContext) -> Actions:  # noqa: ANN401
        if event.returncode != 0 and (judged or not context.is_shutdown):
            raise RuntimeError(f"{name} failed with status {event.returncode}; its last lines above say why")
        return [] if context.is_shutdown else [Shutdown(reason=f"{name} ended")]

    return on_exit


def node(executable: str, arguments: Arguments, parameters: Parameters, name: str = "") -> Node:
    """Start one of tokenfleet's nodes, without which the launch cannot go on."""
    files = [arguments["params_file"]] if arguments["params_file"] else []
    return Node(
        package="tokenfleet",
        executable=executable,
        name=name or executable,
        namespace=arguments["namespace"] or "/",
        parameters=[*files, parameters],
        output="both",
        on_exit=ends_launch(name or executable, judged=executable in JUDGES),
    )


def coordinator(arguments: Arguments, parameters: Parameters) -> Node:
    planning = given(arguments, "cell_size", "mode", "algorithm", "k", "p", "dashboard", "journal", "localization")
    return node("coordinator", arguments, planning | parameters)


def follower(arguments: Arguments, robot: str, parameters: Parameters) -> Node:
    return node("follower", arguments, {"robot": robot} | parameters, name=f"follower_{robot}")


def has_package(package: str) -> bool:
    try:
        get_package_prefix(package)
    except PackageNotFoundError:
        return False
    return True


def require_packages(needed_by: str, *packages: str) -> None:
    if missing := [package for package in packages if not has_package(package)]:
        debs = " ".join(f"ros-$ROS_DISTRO-{package.replace('_', '-')}" for package in missing)
        raise RuntimeError(f"{needed_by} needs {', '.join(missing)}, which this ROS lacks: sudo apt install {debs}")


def config_file(name: str) -> str:
    """Return the path of a shipped parameter file."""
    return str(Path(__file__).parent.parent / "config" / name)


def write_world(arguments: Arguments, *flags: str) -> Path:
    """Run `tokenfleet world` into a folder that lasts as long as the launch."""
    folder = tempfile.mkdtemp(prefix="tokenfleet-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    command = [f"{get_package_prefix('tokenfleet')}/lib/tokenfleet/tokenfleet", "world", "--output", folder, *flags]
    for name in ("cell_size", "robot_radius"):
        if value := shared_setting(arguments, name):
            command += [f"--{name.replace('_', '-')}", value]
    done = subprocess.run([*command, "--", site(arguments)], capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise RuntimeError(done.stderr.strip())
    return Path(folder)


def robots_in(world: Path) -> dict[str, dict[str, Any]]:
    """Return the site's robots by name, as `tokenfleet world` read them: the site file has no second reader.

    Each has the parameters that its kind states, and on a site with several levels its frame.
    """
    return {robot["name"]: robot for robot in yaml.safe_load((world / "world-robots.yaml").read_bytes())}


def rviz(arguments: Arguments, use_sim_time: bool) -> Actions:
    """Start RViz if asked, on the shipped layout with a path for each of the site's robots."""
    if arguments["rviz"] != "true":
        return []
    require_packages("rviz:=true", "rviz2")
    world = write_world(arguments, "--robots-only")
    robots = robots_in(world)
    layout = yaml.safe_load(Path(__file__).with_name("fleet.rviz").read_bytes())
    manager = layout["Visualization Manager"]
    level = next((robot.get("frame") for robot in robots.values()), None)
    manager["Global Options"]["Fixed Frame"] = level or shared_setting(arguments, "map_frame") or "map"
    paths = next(display["Displays"] for display in manager["Displays"] if display["Name"] == "Paths")
    example, topic = paths.pop(), shared_setting(arguments, "path_topic") or "{robot}/fleet_path"
    for robot in robots:
        paths.append(copy.deepcopy(example) | {"Name": robot})
        paths[-1]["Topic"]["Value"] = topic.replace("{robot}", robot)
    (world / "fleet.rviz").write_text(yaml.safe_dump(layout))
    return [
        Node(
            package="rviz2",
            executable="rviz2",
            namespace=arguments["namespace"] or "/",
            arguments=["--display-config", str(world / "fleet.rviz")],
            parameters=[{"use_sim_time": use_sim_time}],
        )
    ]
