# One robot's route. Each plan is complete, so it is safe if plans are repeated, lost or reordered.
#
# Keep the plan with the highest version. Of the released waypoints that you have not reached, take the
# one with the lowest index, and drive to it in a straight line. Stop if there is none.

std_msgs/Header header # The map frame, or the robot's level if the site has several, and the time of sending.
uint64 version         # Grows with every change, across restarts of the coordinator too.
Waypoint[] waypoints   # One per cell, or per node and cut of a lane, from the last that the robot has reached. If empty, stand still.
uint32 released        # The robot may drive to this many waypoints, from the first. The rest may still change.
