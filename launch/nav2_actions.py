"""Nav2 for Gazebo's robots: one map server, AMCL for each robot, and a controller server for each if asked."""

from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import fleet_actions as fleet
from launch_ros.actions import Node

CONTROLLER_PACKAGES = {
    "rpp": ["nav2_regulated_pure_pursuit_controller"],
    "dwb": ["dwb_core", "dwb_critics", "dwb_plugins"],
    "mppi": ["nav2_mppi_controller"],
}
# A server that dies ends the launch, so bonds would only add false alarms on a busy machine.
SHARED = {"use_sim_time": True, "bond_heartbeat_period": 0.0}
# The controller server and its costmap both get these.
CONTROLLER = {"odom_topic": "odom", "robot_base_frame": "base_link", "enable_stamped_cmd_vel": False}


def require_packages(arguments: fleet.Arguments) -> None:
    packages = ["nav2_map_server", "nav2_amcl", "nav2_lifecycle_manager"]
    if arguments["navigation"] != "nav2":
        fleet.require_packages("robots:=gazebo with localization:=tf", *packages)
        return
    plugins = [] if arguments["nav2_params_file"] else CONTROLLER_PACKAGES[arguments["controller"]]
    fleet.require_packages("navigation:=nav2", *packages, "nav2_controller", *plugins)


def initial_poses(world: Path) -> dict[str, dict[str, float]]:
    """Return AMCL's parameters for where each robot starts."""
    models = [m for m in ElementTree.parse(world / "world.sdf").iterfind("world/model") if m.find("static") is None]
    poses = {}
    for robot, model in zip(fleet.robots_in(world), models, strict=True):
        x, y, _, _, _, yaw = map(float, model.findtext("pose", "").split())
        poses[robot] = {"initial_pose.x": x, "initial_pose.y": y, "initial_pose.yaw": yaw}
    return poses


def server(package: str, executable: str, root: str, robot: str, parameters: list[Any]) -> Node:
    """Start a node of the fleet, whose namespace is root, or of one robot in it."""
    own = f"{root}/{robot}"
    # A costmap has a namespace of its own, so neither "scan" nor "/scan" would find the robot's.
    topics = [("/tf", "tf"), ("/tf_static", "tf_static"), ("/scan", "scan"), ("scan", "scan")]
    return Node(
        package=package,
        executable=executable,
        namespace=own if robot else root or "/",
        parameters=[*parameters, SHARED],
        remappings=[("map", f"{root}/map"), *((old, f"{own}/{new}") for old, new in topics if robot)],
        output="both",
        on_exit=fleet.ends_launch(f"{robot} {executable}".strip()),
    )


def servers(arguments: fleet.Arguments, world: Path) -> fleet.Actions:
    require_packages(arguments)
    root = f"/{arguments['namespace'].strip('/')}".rstrip("/")
    own_file = [arguments["nav2_params_file"]] if arguments["nav2_params_file"] else []
    controller_file = own_file or [fleet.config_file(f"nav2/{arguments['controller']}.yaml")]
    map_file = {"yaml_filename": str(world / "world-map.yaml")}
    actions: fleet.Actions = [server("nav2_map_server", "map_server", root, "", [map_file])]
    managed = ["map_server"]
    for robot, pose in initial_poses(world).items():
        # The controller becomes active before AMCL, so that the coordinator sees no robot that cannot drive yet.
        if arguments["navigation"] == "nav2":
            actions.append(server("nav2_controller", "controller_server", root, robot, [*controller_file, CONTROLLER]))
            managed.append(f"{robot}/controller_server")
        start = pose | {"set_initial_pose": True, "base_frame_id": "base_link", "odom_frame_id": "odom"}
        amcl = [fleet.config_file("nav2/amcl.yaml"), *own_file, start]
        actions.append(server("nav2_amcl", "amcl", root, robot, amcl))
        managed.append(f"{robot}/amcl")
    manager = {"node_names": managed, "autostart": True, "bond_timeout": 0.0}
    return [*actions, server("nav2_lifecycle_manager", "lifecycle_manager", root, "", [manager])]
