# A coordinator's sign of life, by which a second one for the same fleet knows not to drive it.

string instance # Random, and new at each start.
string host     # The machine that it runs on.
uint32 pid      # Its process there.
float64 driving # Seconds for which it has driven the fleet; negative while it only listens for others.
