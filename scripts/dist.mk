# make dist: both ROS packages in one archive under DIST, which works wherever it is unpacked.
DIST ?= dist

.PHONY: dist
dist:
	TOKENFLEET_SKIP_BUILD=1 scripts/ros-env scripts/dist "$(DIST)"
