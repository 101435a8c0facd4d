//go:build ros

package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"

	"github.com/tokenfleet/tokenfleet/internal/sites/gazebo"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// mostRobots leaves room for the other nodes among the 32 processes that Fast DDS finds on loopback.
const mostRobots = 26

// prepareGazebo writes the world into a folder, and keeps Gazebo on loopback and to this demo.
func prepareGazebo(scenario *maps.Scenario, folder string, domain int) (simulation, error) {
	if _, err := exec.LookPath("gz"); err != nil {
		return nil, errors.New("there is no gz on PATH; make gazebo finds or installs it")
	}
	if n := len(scenario.Site.Robots); n > mostRobots {
		return nil, fmt.Errorf("%s has %d robots, and the demo runs at most %d in Gazebo; use make demo, or warehouse.launch.py",
			*site, n, mostRobots)
	}
	options := gazebo.Options{
		RobotRadius: cmp.Or(scenario.RobotRadius, model.Defaults().RobotRadius), Odometry: gazebo.Exact, TimeScale: pace(),
	}
	err := errors.Join(gazebo.Write(folder, scenario, options), os.Unsetenv("GZ_RELAY"),
		os.Setenv("GZ_IP", "127.0.0.1"), os.Setenv("GZ_PARTITION", fmt.Sprint("tokenfleet", domain)))
	return func(onEnd func()) func(string) (string, error) {
		return startGazebo(folder, scenario.Site.Robots, onEnd)
	}, err
}

func startGazebo(folder string, robots []planning.Robot, onEnd func()) func(string) (string, error) {
	referee := startChild("gazebo_referee", fleetArguments(fmt.Sprint("tasks:=", *tasks)), onEnd)
	others := []*child{
		startChild("gz", []string{"sim", "-s", "-r", "-v", "1", filepath.Join(folder, gazebo.WorldFile)}, onEnd),
		startChild(bridge(), rosArguments("config_file:="+strconv.Quote(filepath.Join(folder, gazebo.BridgeFile))), onEnd),
	}
	for _, robot := range robots {
		args := fleetArguments("robot:="+strconv.Quote(robot.Name), "use_sim_time:=true", "stamped:=false")
		others = append(others, startChild("follower", append(args, "-r", "__node:=follower_"+robot.Name), onEnd))
	}
	var window *child
	if !*headless && (os.Getenv("DISPLAY") != "" || os.Getenv("WAYLAND_DISPLAY") != "") {
		window = startChild("gz", []string{"sim", "-g"}, func() {}) // the run goes on if it is closed
	}
	return func(string) (string, error) {
		errs := []error{referee.stop()}
		if window != nil {
			if err := window.dismiss(); err != nil && window.err != nil {
				fmt.Fprintln(os.Stderr, "demo: Gazebo's window failed; without a GPU, try LIBGL_ALWAYS_SOFTWARE=1:", err)
			}
		}
		for _, c := range others {
			errs = append(errs, c.dismiss())
		}
		return referee.summary.String(), errors.Join(errs...)
	}
}

// bridge returns ros_gz_bridge's program if this ROS has it, and otherwise the relay.
func bridge() string {
	for _, prefix := range filepath.SplitList(os.Getenv("AMENT_PREFIX_PATH")) {
		if program, err := exec.LookPath(filepath.Join(prefix, "lib/ros_gz_bridge/parameter_bridge")); err == nil {
			return program
		}
	}
	return "gazebo_relay"
}
