# Nav2's controller_server with Regulated Pure Pursuit, for a differential base of 0.3 m radius in a fleet.
# Use it with ../nav2.yaml on the coordinator and the followers. Change the frames, the topics and the radius to your robot's.
/**/controller_server:
  ros__parameters:
    controller_frequency: 20.0
    odom_topic: odom
    failure_tolerance: 1.0  # s without a usable command before the goal fails
    costmap_update_timeout: 1.0  # s; a costmap that was cleared needs a scan first
    min_x_velocity_threshold: 0.001
    min_y_velocity_threshold: 0.5
    min_theta_velocity_threshold: 0.001
    progress_checker_plugins: [progress_checker]
    goal_checker_plugins: [goal_checker]
    controller_plugins: [FollowPath]
    progress_checker:
      plugin: nav2_controller::PoseProgressChecker  # turning on the spot is progress too
      required_movement_radius: 0.1
      required_movement_angle: 0.3
      movement_time_allowance: 10.0
    goal_checker:
      plugin: nav2_controller::SimpleGoalChecker
      stateful: true
      xy_goal_tolerance: 0.03  # m; how near the robot stops to a station or a corner
      yaw_goal_tolerance: 0.15  # rad; how well it has turned before it drives off
    FollowPath:
      plugin: nav2_regulated_pure_pursuit_controller::RegulatedPurePursuitController
      desired_linear_vel: 0.5
      lookahead_dist: 0.25  # m; a corner is cut by about a third of this
      use_velocity_scaled_lookahead_dist: false
      use_rotate_to_heading: true
      allow_reversing: false
      rotate_to_heading_min_angle: 0.5
      rotate_to_heading_angular_vel: 1.2
      max_angular_accel: 3.2
      approach_velocity_scaling_dist: 0.4
      min_approach_linear_velocity: 0.05
      use_regulated_linear_velocity_scaling: true
      regulated_linear_scaling_min_radius: 0.6
      regulated_linear_scaling_min_speed: 0.2
      use_cost_regulated_linear_velocity_scaling: false  # shelves are always near
      use_collision_detection: true
      max_allowed_time_to_collision_up_to_carrot: 1.0
      transform_tolerance: 0.5

/**/local_costmap/local_costmap:
  ros__parameters:
    global_frame: odom
    robot_base_frame: base_link
    robot_radius: 0.3
    transform_tolerance: 0.5
    update_frequency: 5.0
    publish_frequency: 1.0
    rolling_window: true
    width: 3
    height: 3
    resolution: 0.05
    plugins: [obstacle_layer, inflation_layer]
    obstacle_layer:
      plugin: nav2_costmap_2d::ObstacleLayer
      observation_sources: scan
      scan:
        topic: scan
        data_type: LaserScan
        marking: true
        clearing: true
        inf_is_valid: true  # a beam that hits nothing clears the place where a robot or a person was
        max_obstacle_height: 2.0
        obstacle_max_range: 2.5
        raytrace_max_range: 3.0
    inflation_layer:
      plugin: nav2_costmap_2d::InflationLayer
      inflation_radius: 0.35  # m; barely more than the robot, so that shelves and neighbours do not push it off its line
      cost_scaling_factor: 10.0
