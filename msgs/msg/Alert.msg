# A condition that needs someone's attention for as long as it is listed.

string code    # For programs, such as "silent".
bool severe    # An error, not a warning.
string robot   # The robot that it is about; empty for the whole fleet.
string message # What is wrong.
string remedy  # What to do about it.
