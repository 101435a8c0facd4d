// Package gazebo turns a site into a Gazebo Harmonic world that uses only primitive shapes.
// It also writes the ros_gz_bridge configuration that connects the world's robots to ROS.
package gazebo

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"

	"github.com/tokenfleet/tokenfleet/planning"
)

// The files that Write makes.
const (
	WorldFile  = "world.sdf"
	BridgeFile = "bridge.yaml"
)

// Odometry says what a robot's odom topic carries.
type Odometry string

// The sources of odometry.
const (
	Exact  Odometry = "exact"  // the true pose in the map frame, as from perfect localisation
	Wheels Odometry = "wheels" // counted wheel turns, which start at zero and drift
)

// Options describe what the site does not: the robots' build, and the pace.
type Options struct {
	RobotRadius float64 // m
	Odometry    Odometry
	TimeScale   float64 // simulated seconds per real second, at most
}

// rosName matches what ROS accepts between two slashes of a topic name.
var rosName = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]*$`)

func (o Options) check(site *planning.Site) error {
	var problems []error
	if !(o.RobotRadius >= 0.01 && o.RobotRadius <= site.CellSize/2) {
		problems = append(problems, fmt.Errorf("the robot radius is %v m; it must be from 0.01 m to half a cell, %v m",
			o.RobotRadius, site.CellSize/2))
	}
	if o.Odometry != Exact && o.Odometry != Wheels {
		problems = append(problems, fmt.Errorf("odometry is %q; it must be %s or %s", o.Odometry, Exact, Wheels))
	}
	if !(o.TimeScale > 0 && o.TimeScale <= 1000) {
		problems = append(problems, fmt.Errorf("the time scale is %v; it must be above 0 and at most 1000", o.TimeScale))
	}
	for _, robot := range site.Robots {
		if !rosName.MatchString(robot.Name) {
			problems = append(problems, fmt.Errorf("robot %q cannot be part of a topic name; "+
				"use letters, digits and underscores, and no digit first", robot.Name))
		}
	}
	return errors.Join(problems...)
}

// Write puts WorldFile and BridgeFile into dir, which it makes if need be.
// Nothing is written if the site or the options are refused.
func Write(dir string, site *planning.Site, o Options) error {
	if err := o.check(site); err != nil {
		return err
	}
	var sdf, bridge bytes.Buffer
	if err := errors.Join(writeSDF(&sdf, site, o), writeBridge(&bridge, site, o)); err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	return errors.Join(
		os.WriteFile(filepath.Join(dir, WorldFile), sdf.Bytes(), 0o644),
		os.WriteFile(filepath.Join(dir, BridgeFile), bridge.Bytes(), 0o644),
	)
}
