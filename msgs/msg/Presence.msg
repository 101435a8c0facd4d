# A coordinator's heartbeat. A second coordinator that hears it does not drive the same fleet.

string instance # Random, and new at each start.
string host     # The machine that it runs on.
uint32 pid      # Its process id on that machine.
float64 driving # Seconds for which it has driven the fleet; negative while it only listens for others.
