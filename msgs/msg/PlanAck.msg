# A robot acknowledges a plan, and promises to drive no older one. Sending it is optional.
# Without it, the cells of a withdrawn plan stay closed until the robot has driven part of a newer plan.

uint64 version # The version of the newest plan that the robot has taken.
