# The whole fleet at a glance.

std_msgs/Header header # The map frame, and the time of this view.
RobotState[] robots    # Every robot of the fleet.

uint64 tasks_waiting  # Open now, with no robot.
uint64 tasks_assigned # Open now, with a robot on its way to the pickup or loading there.
uint64 tasks_carrying # Open now, with the load on a robot.

uint64 tasks_done      # Delivered. This count and those below run from the coordinator's start.
uint64 tasks_cancelled # Cancelled, or unloaded by hand.
uint64 tasks_failed    # Ended without delivery.
uint64 tasks_refused   # Never accepted.
uint64 delays          # Delays detected.
uint64 blocked         # Times that a robot waited for another robot for longer than planned.
uint64 replans         # Paths replaced because of a delay.
uint64 replaced        # Paths replaced for any cause, improvements included.
float64 service_time   # Mean seconds from submission to delivery; zero before the first.

bool paused     # Whether the operator has paused the whole fleet.
string[] closed # What the operator has closed, as SetClosed takes it: "12,7" on a grid; on lanes, nodes, lanes and their parts.
Alert[] alerts  # What needs attention now, as on /diagnostics.
