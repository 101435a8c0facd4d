# One point of a robot's route: the centre of a cell, or a point on a lane.
#
# A plan asks for each action once. A robot that has reached the waypoint must finish the action, even if
# its plan is then withdrawn. If the coordinator did not see the robot arrive, it asks again. So do each
# action only once for each task id.
#
# A waypoint with a task id and the action NONE sends the robot back to a station where it has begun the
# action. The robot stands there for the rest of the dwell time.

uint8 NONE=0    # No action starts here.
uint8 PICKUP=1  # The load is taken on here.
uint8 DELIVER=2 # The load is set down here.

uint64 index # Always grows, across restarts too. Once released, an index always means the same place.
float64 x    # Metres in the plan's frame.
float64 y    # Metres in the plan's frame.
float64 yaw  # The planned heading, in radians from +x.

builtin_interfaces/Time arrival   # The planned time, for information only. Releases set the robot's pace.
builtin_interfaces/Time departure # The planned time, for information only.

uint8 action # One of the constants above.
string task  # The id of the task that the robot stops here for; otherwise empty.
