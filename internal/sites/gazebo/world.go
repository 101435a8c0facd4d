// Package gazebo turns a site into a Gazebo Harmonic world that uses only primitive shapes.
// It also writes the ros_gz_bridge configuration that connects the world's robots to ROS, and the world's Nav2 map.
package gazebo

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/planning"
)

// The files that Write makes. The map is not called map.yaml, since the folder may hold the real site's map.
const (
	WorldFile    = "world.sdf"
	BridgeFile   = "bridge.yaml"
	MapFile      = "world-map.yaml"
	MapImageFile = "world-map.pgm"
	RobotsFile   = "world-robots.yaml"
)

// Odometry says what a robot's odom topic carries.
type Odometry string

// The sources of odometry.
const (
	Exact  Odometry = "exact"  // the true pose in the map frame, as from perfect localisation
	Wheels Odometry = "wheels" // counted wheel turns, which start at zero and drift
	TF     Odometry = "tf"     // as Wheels, and also on the robot's own TF topic, with the frames odom and base_link
)

// Options describe what the site does not: the robots' build, and the pace.
type Options struct {
	RobotRadius float64 // of the default kind, in m
	Odometry    Odometry
	Drift       float64 // the largest error that wheel odometry gathers, in m and rad per m
	Seed        int64   // of each robot's share of Drift
	Lidar       bool
	TimeScale   float64 // simulated seconds per real second, at most
}

// rosName matches what ROS accepts between two slashes of a topic name.
var rosName = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]*$`)

func (o Options) check(site *planning.Site) error {
	var problems []error
	most, what := site.CellSize/2, "half a cell"
	if site.Grid == nil {
		most, what = site.Kinds[0].RobotRadius+site.Kinds[0].Tolerance, "the room that the lanes leave"
	}
	if !(o.RobotRadius >= 0.01 && o.RobotRadius <= most) {
		problems = append(problems, fmt.Errorf("the robot radius is %v m; it must be from 0.01 m to %s, %.6g m", o.RobotRadius, what, most))
	}
	if o.Odometry != Exact && o.Odometry != Wheels && o.Odometry != TF {
		problems = append(problems, fmt.Errorf("odometry is %q; it must be %s, %s or %s", o.Odometry, Exact, Wheels, TF))
	}
	if !(o.Drift >= 0 && o.Drift <= 0.1) {
		problems = append(problems, fmt.Errorf("the drift is %v; it must be from 0 to 0.1", o.Drift))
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

// Write puts the world's files into dir, which it makes if need be.
// Nothing is written if the site or the options are refused.
func Write(dir string, scenario *maps.Scenario, o Options) error {
	site := scenario.Site
	if err := o.check(site); err != nil {
		return err
	}
	var house building = gridBuilding{site}
	if site.Grid == nil {
		var err error
		if house, err = newLaneBuilding(scenario); err != nil {
			return err
		}
	}
	floor := house.nav2Map()
	return writeFiles(dir, map[string]func(io.Writer) error{
		WorldFile:    func(w io.Writer) error { return writeSDF(w, site, house, o) },
		BridgeFile:   func(w io.Writer) error { return writeBridge(w, site, o) },
		MapFile:      floor.describe,
		MapImageFile: floor.draw,
		RobotsFile:   func(w io.Writer) error { return listRobots(w, site) },
	})
}

// WriteRobots writes only RobotsFile, which any site can have.
func WriteRobots(dir string, site *planning.Site) error {
	return writeFiles(dir, map[string]func(io.Writer) error{RobotsFile: func(w io.Writer) error { return listRobots(w, site) }})
}

// building is what stands still in a world.
type building interface {
	// boxes returns its pieces. What is solid has the given height.
	boxes(height float64) []box
	// bounds returns the corners of its floor.
	bounds() (low, high plane.Pose)
	nav2Map() nav2Map
}

func writeFiles(dir string, files map[string]func(io.Writer) error) error {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	for name, write := range files {
		var content bytes.Buffer
		if err := write(&content); err != nil {
			return err
		}
		if err := os.WriteFile(filepath.Join(dir, name), content.Bytes(), 0o644); err != nil {
			return err
		}
	}
	return nil
}
