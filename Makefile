# make build | test | demo | gazebo | lint. ROS_DISTRO=kilted chooses the wheels when no ROS is sourced.
ifdef ROS_DISTRO
export ROS_DISTRO
endif

.PHONY: build test demo gazebo lint

# The messages and nodes go under .ros/, where scripts/ros-env finds them; the command line goes to bin/.
build:
	scripts/ros-env true
	go build -o bin/ ./cmd/tokenfleet

# Packages with goroutines run under the race detector; the rest would only be slower for it.
CONCURRENT = /node/internal/rcl$$|/internal/(service|web)$$
PACKAGES = scripts/ros-env go list -tags ros ./...

# The tests that need Gazebo are skipped if it cannot be installed. With CI=true they fail instead.
test:
	@scripts/gazebo-env true || echo "make: there is no Gazebo for the tests that need it" >&2
	scripts/ros-env go test -tags ros -count=1 -timeout 15m $$($(PACKAGES) | grep -Ev '$(CONCURRENT)')
	scripts/ros-env go test -tags ros -count=1 -race $$($(PACKAGES) | grep -E '$(CONCURRENT)')

# DEMO='-help' lists its options.
demo:
	@scripts/ros-env go build -tags ros -buildvcs=false -o bin/demo ./node/demo
	@scripts/ros-env bin/demo $(DEMO)

# The same demo, with its robots in Gazebo.
gazebo:
	@scripts/ros-env go build -tags ros -buildvcs=false -o bin/demo ./node/demo
	@scripts/gazebo-env scripts/ros-env bin/demo -gazebo $(DEMO)

lint:
	scripts/lint

include $(wildcard scripts/*.mk)
