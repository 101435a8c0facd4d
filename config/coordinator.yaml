# Every parameter of the coordinator, at its default. Copy this file, and keep the lines that you change:
#
#   ros2 run tokenfleet coordinator --ros-args --params-file coordinator.yaml -p site:=warehouse.yaml
#
# The follower and the fake nodes accept the same file.
/**:
  ros__parameters:
    # The site
    # site: warehouse.yaml  # required: a site file, a thesis scenario, or a shipped site such as small-8
    cell_size: 1.0  # m, for a thesis scenario; a site file has its own

    # Planning
    mode: fleet  # or classic: Token Passing as published
    algorithm: tp  # or k-tp or p-tp
    k: 1  # k-tp: the delays per robot that a path survives
    p: 0.25  # p-tp: the collision probability accepted
    pd: auto  # p-tp: the probability of a delay in one step; auto estimates it
    p_iter: 1  # classic p-tp: the paths tried each step
    seed: 0
    max_tasks: 100000  # open tasks; more are refused
    # without: [improve]  # techniques to switch off, to measure them

    # The robots. Give what the slowest one really does, or it will always be reported late.
    speed: 1.0  # m/s
    turn_rate: 2.0  # rad/s
    acceleration: 1.0  # m/s^2, for braking too
    # The next two come from the site file if it gives them. Together they may be at most half a cell.
    # robot_radius: 0.3  # m
    # tolerance: 0.15  # m that a robot may be from its line, localisation error included
    lookahead: 0  # cells released ahead of a robot; 0 derives it from the braking distance
    silent_after: 3.0  # s without odometry before others plan round a robot
    stuck_after: 10.0  # s that a robot may stand, free to move, before others plan round it

    # Frames and topics. {robot} stands for a robot's name.
    localization: none  # odometry is in the map frame; otherwise tf or start_pose
    map_frame: map
    odom_topic: "{robot}/odom"
    plan_topic: "{robot}/fleet_plan"
    # ack_topic: "{robot}/fleet_plan_ack"  # by default, the plan's topic with _ack added
    path_topic: "{robot}/fleet_path"
    tf_topic: /tf
    tf_timeout: 2.0  # s without a newer transform after which it is stale
    # odom_frame: "{robot}/odom"  # by default, the frame that the odometry names
    base_frame: base_link  # at the point that the robot turns about; the odometry frame's prefix is tried too
    # robots:  # any of the topics above, odom_frame and base_frame, for one robot
    #   forklift1: {odom_topic: /forklift1/odometry/filtered}

    # Storage
    # journal: /var/lib/tokenfleet/journal  # or off; by default under $ROS_HOME
    # record: shift.rec  # record the inputs, for tokenfleet replay
    record_limit: 256  # MB

    # The dashboard and its API
    dashboard: 127.0.0.1:8750  # or off
    # dashboard_token_file: /etc/tokenfleet/token  # required for any address but loopback
    # dashboard_hosts: [fleet.example.com]  # further names that it answers to

    # use_sim_time: true  # take the time from /clock
