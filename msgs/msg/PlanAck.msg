# A robot's word that it has taken a plan, and will drive no older one. Sending it is optional.
# Without it, the cells of a withdrawn plan stay closed until the robot has driven part of a newer plan.

uint64 version # Of the newest plan that the robot has taken.
