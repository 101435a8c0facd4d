# A robot as the coordinator last saw it.

uint8 IDLE=0     # At rest with nothing to do.
uint8 MOVING=1   # Driving, or waiting as planned.
uint8 DELAYED=2  # Free to move, and did not.
uint8 BLOCKED=3  # Waiting for a cell or a route.
uint8 HANDLING=4 # Loading or unloading.
uint8 PAUSED=5   # Held by the operator.
uint8 OFF_PATH=6 # Farther from its released line than the tolerance, or its pose is not believed.
uint8 SILENT=7   # No usable odometry yet, or none for silent_after seconds.

string name        # As in the site file.
string task        # The id of its task; empty if none.
string waiting_for # The robot whose cell it needs; empty if none.
float64 x          # Metres in the frame of its plans.
float64 y          # Metres in the frame of its plans.
float64 yaw        # Radians from +x.
float64 lag        # Seconds behind its plan.
bool loaded        # Whether a load is on board.
uint8 state        # One of the constants above.
