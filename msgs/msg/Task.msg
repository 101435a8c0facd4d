# An order to carry one load. Sending the same task again is harmless, and is answered with its status.

string id       # Chosen by the sender, and never used for another task.
string pickup   # A station's name or, on a grid, its cell as "12,7".
string delivery # A station's name or cell, like pickup.
int32 priority  # Higher goes first.
