# A start for slow indoor robots that each run Nav2 in their own namespace. Measure yours, and change it.
/**:
  ros__parameters:
    localization: tf  # AMCL's map->odom brings the odometry into the map frame
    tf_topic: /{robot}/tf  # where Nav2's namespaced bringup publishes, with unprefixed frames
    tf_timeout: 3.0  # s; leaves room for a slow laser and Wi-Fi
    speed: 0.4  # m/s: what the controller really holds, not its limit
    turn_rate: 1.0  # rad/s
    acceleration: 0.5  # m/s^2
    silent_after: 5.0  # s; roaming between access points can take a few
    stuck_after: 20.0  # s; Nav2 waits for a person to pass
