# Nav2's controller_server with MPPI, for a differential base of 0.3 m radius in a fleet.
# Use it with ../nav2.yaml on the coordinator and the followers. Change the frames, the topics and the radius to your robot's.
/**/controller_server:
  ros__parameters:
    controller_frequency: 10.0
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
      xy_goal_tolerance: 0.05  # m; how near the robot stops to a station or a corner
      yaw_goal_tolerance: 0.1  # rad; how well it has turned before it drives off
    FollowPath:
      plugin: nav2_mppi_controller::MPPIController
      motion_model: DiffDrive
      model_dt: 0.1  # s; the period of controller_frequency
      time_steps: 15
      batch_size: 600
      iteration_count: 1
      vx_max: 0.5
      vx_min: 0.0  # the cell behind may belong to another robot
      wz_max: 1.2
      ax_max: 1.5
      ax_min: -1.5
      az_max: 3.2
      vx_std: 0.2
      wz_std: 0.4
      temperature: 0.3
      gamma: 0.015
      prune_distance: 1.4
      transform_tolerance: 0.5
      regenerate_noises: true
      visualize: false
      critics: [ConstraintCritic, CostCritic, GoalCritic, GoalAngleCritic, PathAlignCritic, PathFollowCritic, PathAngleCritic]
      CostCritic: {cost_weight: 1.0, consider_footprint: false, near_goal_distance: 1.0}
      GoalCritic: {cost_weight: 20.0, threshold_to_consider: 0.75}
      GoalAngleCritic: {cost_weight: 5.0, threshold_to_consider: 0.1}
      PathAlignCritic: {cost_weight: 30.0, threshold_to_consider: 0.3, offset_from_furthest: 4, trajectory_point_step: 2}
      PathFollowCritic: {cost_weight: 8.0, threshold_to_consider: 0.75, offset_from_furthest: 5}
      PathAngleCritic: {cost_weight: 2.0, threshold_to_consider: 0.3, offset_from_furthest: 4, max_angle_to_furthest: 0.5}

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
