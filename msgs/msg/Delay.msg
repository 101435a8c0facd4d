# A robot was free to move and fell behind its plan.

std_msgs/Header header # When it was noticed.
string robot           # Its name.
float64 lag            # Seconds behind the plan at that moment.
