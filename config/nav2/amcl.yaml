# AMCL for the robots in Gazebo. It corrects often and by little, because a robot must stay within `tolerance` of its line.
# warehouse.launch.py adds each robot's initial pose.
/**/amcl:
  ros__parameters:
    global_frame_id: map
    odom_frame_id: odom
    base_frame_id: base_link
    scan_topic: scan
    transform_tolerance: 1.0  # s

    # The odometry's noise, as variances. Nav2's 0.2 spreads the particles much further than wheels drift.
    robot_model_type: nav2_amcl::DifferentialMotionModel
    alpha1: 0.005  # heading, from turning
    alpha2: 0.005  # heading, from driving
    alpha3: 0.01  # distance, from driving
    alpha4: 0.001  # distance, from turning
    update_min_d: 0.1  # m
    update_min_a: 0.2  # rad
    min_particles: 300
    max_particles: 600

    laser_model_type: likelihood_field
    max_beams: 80
    sigma_hit: 0.05  # m
    z_hit: 0.9
    z_rand: 0.1  # other robots, which are not on the map
    laser_likelihood_max_dist: 0.5  # m
