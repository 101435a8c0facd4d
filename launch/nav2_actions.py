"""Nav2 for Gazebo's robots: one map server, AMCL for each robot, and a controller server for each if asked."""

from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import fleet_actions as fleet
import yaml
from launch.actions import RegisterEventHandler
from launch.event_handlers import OnProcessIO
from launch_ros.actions import Node

CONTROLLER_PACKAGES = {
    "rpp": ["nav2_regulated_pure_pursuit_controller"],
    "dwb": ["dwb_core", "dwb_critics", "dwb_plugins"],
    "mppi": ["nav2_mppi_controller"],
}
# A server that dies ends the launch, so bonds would only add false alarms on a busy machine.
SHARED = {"use_sim_time": True, "bond_heartbeat_period": 0.0}
# The controller server and its costmap both get these. A costmap in the map frame would wait for AMCL, which is next.
CONTROLLER = {
    "odom_topic": "odom",
    "global_frame": "odom",
    "robot_base_frame": "base_link",
    "enable_stamped_cmd_vel": False,
}
# The shipped files inflate obstacles by this much more than the robot's radius, in metres.
INFLATION = 0.05
# Each shipped controller's parameters for a kind's speed and turn rate.
SPEEDS = {
    "rpp": {"speed": ["desired_linear_vel"], "turn_rate": ["rotate_to_heading_angular_vel"]},
    "dwb": {"speed": ["max_vel_x", "max_speed_xy"], "turn_rate": ["max_vel_theta"]},
    "mppi": {"speed": ["vx_max"], "turn_rate": ["wz_max"]},
}
# A server that logs one of these lives on, but its robot will never drive.
DEAD_ENDS = {
    b"Aborting bringup": "Nav2 could not start; the first error above names the server and the cause",
    b"is out of the size of map": "AMCL refuses a robot's start, as it does any whose coordinates in metres exceed "
    "the map's size in pixels; move the site's origin nearer to (0, 0)",
}


def require_packages(arguments: fleet.Arguments) -> None:
    packages = ["nav2_map_server", "nav2_amcl", "nav2_lifecycle_manager"]
    if arguments["navigation"] != "nav2":
        fleet.require_packages("robots:=gazebo with localization:=tf", *packages)
        return
    plugins = [] if arguments["nav2_params_file"] else CONTROLLER_PACKAGES[arguments["controller"]]
    fleet.require_packages("navigation:=nav2", *packages, "nav2_controller", *plugins)


def robot_models(world: Path) -> dict[str, ElementTree.Element]:
    models = [m for m in ElementTree.parse(world / "world.sdf").iterfind("world/model") if m.find("static") is None]
    return dict(zip(fleet.robots_in(world), models, strict=True))


def initial_pose(model: ElementTree.Element) -> fleet.Parameters:
    """Return AMCL's parameters for where a robot starts."""
    x, y, _, _, _, yaw = map(float, model.findtext("pose", "").split())
    return {"set_initial_pose": True, "initial_pose.x": x, "initial_pose.y": y, "initial_pose.yaw": yaw}


def footprint(model: ElementTree.Element) -> fleet.Parameters:
    """Return the parameters that fit a shipped costmap to a robot's size."""
    radius = float(model.findtext("link/collision/geometry/cylinder/radius", ""))
    return {"robot_radius": radius, "inflation_layer.inflation_radius": round(radius + INFLATION, 6)}


def speeds(controller: str, kind: fleet.Parameters) -> fleet.Parameters:
    """Return the parameters that fit a shipped controller to the speeds that a robot's kind states."""
    names = SPEEDS[controller]
    return {f"FollowPath.{name}": float(kind[what]) for what in names if what in kind for name in names[what]}


def for_every_robot(file: str, needed: str, world: Path) -> str:
    """Copy a parameter file, so that a section such as controller_server also counts in each robot's namespace."""
    try:
        with open(file, "rb") as text:
            sections = yaml.compose(text)
    except yaml.YAMLError as error:
        raise RuntimeError(f"nav2_params_file is not YAML: {error}") from None
    names = [name for name, _ in sections.value] if isinstance(sections, yaml.MappingNode) else []
    for name in names:
        if not str(name.value).startswith("/"):
            name.value = f"/**/{name.value}"
    if not any(name.value in ("/**", f"/**/{needed}", f"/*/{needed}") for name in names):
        raise RuntimeError(f"nav2_params_file {file} has no section for every robot's {needed}; name one {needed}")
    copy = world / "nav2.yaml"
    copy.write_text(yaml.serialize(sections, allow_unicode=True), encoding="utf-8")
    return str(copy)


def end_at_dead_ends(node: Node) -> RegisterEventHandler:
    def read(event: Any) -> None:  # noqa: ANN401
        for text, problem in DEAD_ENDS.items():
            if text in event.text:
                raise RuntimeError(problem)

    return RegisterEventHandler(OnProcessIO(target_action=node, on_stdout=read, on_stderr=read))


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
    drives = arguments["navigation"] == "nav2"
    own_file = []
    if arguments["nav2_params_file"]:
        own_file = [for_every_robot(arguments["nav2_params_file"], "controller_server" if drives else "amcl", world)]
    map_file = {"yaml_filename": str(world / "world-map.yaml")}
    nodes = [server("nav2_map_server", "map_server", root, "", [map_file])]
    managed = ["map_server"]
    robots = fleet.robots_in(world)
    for robot, model in robot_models(world).items():
        # The controller becomes active before AMCL, so that the coordinator sees no robot that cannot drive yet.
        if drives:
            fitted = footprint(model) | speeds(arguments["controller"], robots[robot]["parameters"])
            shipped = [fleet.config_file(f"nav2/{arguments['controller']}.yaml"), fitted]
            settings = [*(own_file or shipped), CONTROLLER]
            nodes.append(server("nav2_controller", "controller_server", root, robot, settings))
            managed.append(f"{robot}/controller_server")
        start = initial_pose(model) | {"base_frame_id": "base_link", "odom_frame_id": "odom"}
        nodes.append(server("nav2_amcl", "amcl", root, robot, [fleet.config_file("nav2/amcl.yaml"), *own_file, start]))
        managed.append(f"{robot}/amcl")
    manager = {"node_names": managed, "autostart": True, "bond_timeout": 0.0}
    nodes.append(server("nav2_lifecycle_manager", "lifecycle_manager", root, "", [manager]))
    return [*map(end_at_dead_ends, nodes), *nodes]
