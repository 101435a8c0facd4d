# The centre of one cell on a robot's way.

uint8 NONE=0    # Nothing happens here.
uint8 PICKUP=1  # The load is taken on here.
uint8 DELIVER=2 # The load is set down here.

uint64 index # Grows along the robot's life, across restarts too. Once released it always means the same place.
float64 x    # Metres in the map frame.
float64 y    # Metres in the map frame.
float64 yaw  # The planned heading, in radians from +x.

builtin_interfaces/Time arrival   # As planned, for information: the coordinator paces a robot by releasing.
builtin_interfaces/Time departure # The same.

uint8 action # One of the constants above.
string task  # The id of the task that the action is for; empty with NONE.
