# How far a task has come. Any status other than REFUSED acknowledges the task, which then survives a restart.

uint8 WAITING=0   # No robot has it yet.
uint8 ASSIGNED=1  # A robot goes to the pickup, or loads. Until that cell is released, another robot may get the task.
uint8 CARRYING=2  # The load is on the robot.
uint8 DONE=3      # Delivered. This state and those below are final.
uint8 CANCELLED=4 # A load that was picked up is back at the pickup ("returned"), or was taken off by hand ("unloaded").
uint8 FAILED=5    # Ended without delivery; the reason says where the load is.
uint8 REFUSED=6   # Never accepted. An earlier task with the same id is not affected.

Task task     # The task as it was sent.
uint8 state   # One of the constants above.
string robot  # The robot that has it or had it last; empty if none.
string code   # For programs: why it was refused, waits or ended, such as "unknown_station". Empty if all is well.
string reason # The same, as text for people.

builtin_interfaces/Time submitted # When it was accepted, on the coordinator's clock.
builtin_interfaces/Time picked_up # Zero until then.
builtin_interfaces/Time finished  # When it reached a final state; zero until then.
