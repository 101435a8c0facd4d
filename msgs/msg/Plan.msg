# One robot's way. Each plan is whole, and safe to repeat, lose or reorder.
#
# Keep the plan with the highest version. Drive in a straight line to the released waypoint with the
# lowest index that you have not reached, and stop when there is none.

std_msgs/Header header # The map frame, and the time of sending.
uint64 version         # Grows with every change, across restarts of the coordinator too.
Waypoint[] waypoints   # One per cell, from the last that the robot has reached. None: stand still.
uint32 released        # How many of them the robot may drive to. The rest may still change.
