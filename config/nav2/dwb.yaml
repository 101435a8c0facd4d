# Nav2's controller_server with DWB, for a differential base of 0.3 m radius in a fleet.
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
      xy_goal_tolerance: 0.05  # m; how near the robot stops to a station or a corner
      yaw_goal_tolerance: 0.1  # rad; how well it has turned before it drives off
    FollowPath:
      plugin: dwb_core::DWBLocalPlanner
      min_vel_x: 0.0  # the cell behind may belong to another robot
      max_vel_x: 0.5
      min_vel_y: 0.0
      max_vel_y: 0.0
      max_vel_theta: 1.2
      min_speed_xy: 0.0
      max_speed_xy: 0.5
      min_speed_theta: 0.0
      acc_lim_x: 1.5
      acc_lim_y: 0.0
      acc_lim_theta: 3.2
      decel_lim_x: -1.5
      decel_lim_y: 0.0
      decel_lim_theta: -3.2
      vx_samples: 15
      vy_samples: 1
      vtheta_samples: 21
      sim_time: 0.8
      linear_granularity: 0.05
      angular_granularity: 0.05
      transform_tolerance: 0.5
      xy_goal_tolerance: 0.05  # DWB's own; no larger than the goal checker's
      trans_stopped_velocity: 0.25
      short_circuit_trajectory_evaluation: true
      # PathAlign is left out: it keeps the robot's nose on the path, and so holds the robot back from the path's end.
      critics: [RotateToGoal, BaseObstacle, PathDist, GoalDist, Twirling]
      BaseObstacle.scale: 0.02
      PathDist.scale: 32.0
      GoalDist.scale: 24.0
      Twirling.scale: 0.1  # of equally good commands, DWB would otherwise take the hardest right turn
      RotateToGoal.scale: 32.0
      RotateToGoal.slowing_factor: 5.0
      RotateToGoal.lookahead_time: -1.0
      publish_evaluation: false
      publish_trajectories: false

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
    resolution: 0.025  # m; DWB aims at a whole cell, so keep this at most half of xy_goal_tolerance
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
