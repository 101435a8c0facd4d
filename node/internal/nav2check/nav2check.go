// Package nav2check judges the parameters of Nav2's controller_server: can it keep a robot on a fleet's lines?
package nav2check

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/tokenfleet/tokenfleet/internal/robot/drive"
	"github.com/tokenfleet/tokenfleet/internal/robot/odometry"
	"github.com/tokenfleet/tokenfleet/model"
)

// CodeSetting is the code of an alert about one of the server's parameters.
const CodeSetting model.Code = "nav2_setting"

// SpeedLimitTopic is where the follower sends speed limits, in the server's namespace. It is Nav2's default.
const SpeedLimitTopic = "speed_limit"

// Pure pursuit cuts a right angle by cutShare of its lookahead. That may use up roundingShare of the tolerance.
const cutShare, roundingShare = 0.32, 0.6

// Fleet is what the follower asks of the server.
type Fleet struct {
	ControllerID, GoalCheckerID, ProgressCheckerID string
	Tolerance, Speed                               float64
	Omni, SimTime                                  bool
	Lanes                                          bool // the follower sends speed limits
}

// Review is what follows from the parameters.
type Review struct {
	// Problems have no robot's name. A severe one cannot work, and the others work badly.
	Problems []model.Alert
	// Controller is the type of the controller's plugin, or empty if none is chosen.
	Controller string
	// MayCutCorners is set unless the controller is known to round a corner within the tolerance.
	MayCutCorners bool
	// Speed is the controller's top speed, or 0 if that is not known.
	Speed float64
}

type check struct {
	Review
	fleet      Fleet
	parameters map[string]any
}

// Check judges the parameters of a server that has been configured. It passes over those that are missing.
func Check(parameters map[string]any, fleet Fleet) Review {
	c := &check{fleet: fleet, parameters: parameters, Review: Review{MayCutCorners: true}}
	if simulated, known := parameters["use_sim_time"].(bool); known && simulated != fleet.SimTime {
		c.fail("use_sim_time", "and the follower's is not, so they run on different clocks", "give both the same value")
	}
	if topic := c.text("speed_limit_topic"); fleet.Lanes && topic != "" && path.Base(topic) != SpeedLimitTopic {
		c.fail("speed_limit_topic", "so the robot does not keep to the lanes' speed limits", "set it to "+SpeedLimitTopic)
	}
	controller := c.choose("controller_plugins", "controller_id", fleet.ControllerID)
	goal := c.choose("goal_checker_plugins", "goal_checker_id", fleet.GoalCheckerID)
	c.choose("progress_checker_plugins", "progress_checker_id", fleet.ProgressCheckerID)
	c.goalChecker(goal)

	shimmed := c.text(controller + ".primary_controller") // a rotation shim shares its name with the controller behind it
	c.Controller = cmp.Or(shimmed, c.text(controller+".plugin"))
	switch {
	case strings.Contains(c.Controller, "RegulatedPurePursuit"):
		c.purePursuit(controller)
		return c.Review
	case strings.Contains(c.Controller, "DWBLocalPlanner"):
		c.dwb(controller, goal)
	case strings.Contains(c.Controller, "MPPIController"):
		c.mppi(controller)
	}
	if c.Controller != "" && shimmed == "" && !fleet.Omni {
		c.turnsOnTheSpot(goal)
	}
	return c.Review
}

// choose returns the plugin that the server takes from a list, as controller_server does.
func (c *check) choose(list, parameter, id string) string {
	plugins, _ := c.parameters[list].([]string)
	switch {
	case slices.Contains(plugins, id):
		return id
	case id == "" && len(plugins) == 1:
		return plugins[0]
	case len(plugins) > 0:
		c.fail(list, fmt.Sprintf("and the follower's %s is %q, so every goal fails", parameter, id), "set "+parameter+" to one of them")
	}
	return ""
}

func (c *check) goalChecker(goal string) {
	name, most := goal+".xy_goal_tolerance", min(odometry.Precision, c.fleet.Tolerance/2)
	remedy := fmt.Sprintf("set it to %.2g or less", most)
	switch tolerance := c.number(name); {
	case tolerance >= c.fleet.Tolerance:
		c.fail(name, fmt.Sprintf("so the robot stops before it is within tolerance, %v m, of its waypoint", c.fleet.Tolerance), remedy)
	case tolerance > odometry.WorstPrecision:
		c.fail(name, fmt.Sprintf("so the robot cannot stop within %v m of a station", odometry.WorstPrecision), remedy)
	case tolerance > most:
		c.warn(name, "so the robot may stop that far short of a station or a corner", remedy)
	}
}

func (c *check) turnsOnTheSpot(goal string) {
	const why = "so the robot drives off before it has turned, and leaves its line"
	if strings.Contains(c.text(goal+".plugin"), "PositionGoalChecker") {
		c.fail(goal+".plugin", why, "use nav2_controller::SimpleGoalChecker")
	}
	if name := goal + ".yaw_goal_tolerance"; c.number(name) > drive.SharpTurn {
		c.fail(name, why, "set it to 0.1")
	}
}

func (c *check) purePursuit(id string) {
	c.speed(id + ".desired_linear_vel")
	c.speed(id + ".max_linear_vel") // its name after Kilted
	if c.parameters[id+".use_rotate_to_heading"] == false {
		c.fail(id+".use_rotate_to_heading", "so the robot turns in an arc, and leaves its line", "set it to true, and allow_reversing to false")
	}
	lookahead := c.number(id + ".lookahead_dist")
	if c.parameters[id+".use_velocity_scaled_lookahead_dist"] == true {
		lookahead = c.number(id + ".max_lookahead_dist")
	}
	c.MayCutCorners = lookahead == 0 || cutShare*lookahead > roundingShare*c.fleet.Tolerance
}

func (c *check) dwb(id, goal string) {
	c.speed(id + ".max_vel_x")
	c.forwards(id + ".min_vel_x")
	critics, known := c.parameters[id+".critics"].([]string)
	if known && !c.fleet.Omni && !slices.Contains(critics, "RotateToGoal") {
		c.fail(id+".critics", "so the robot does not turn on the spot", "add RotateToGoal")
	}
	weight := map[string]float64{}
	for _, critic := range critics {
		weight[critic] = c.number(id + "." + critic + ".scale")
	}
	// PathAlign charges for a point ahead of the robot that passes the path's end. Only these two pull the robot on.
	if pull := weight["GoalDist"] + weight["GoalAlign"]; weight["PathAlign"] > 0 && weight["PathAlign"] >= pull {
		c.fail(id+".PathAlign.scale", fmt.Sprintf("and GoalDist and GoalAlign weigh only %v, so the robot stops short of every goal", pull),
			"take PathAlign out of the critics")
	}
	if name, outer := id+".xy_goal_tolerance", c.number(goal+".xy_goal_tolerance"); outer > 0 && c.number(name) > outer {
		c.fail(name, "so DWB stops driving before the goal checker is content", fmt.Sprintf("set it to %v or less, as %s.xy_goal_tolerance is", outer, goal))
	}
}

func (c *check) mppi(id string) {
	c.speed(id + ".vx_max")
	c.forwards(id + ".vx_min")
	if c.text(id+".motion_model") == "Ackermann" {
		c.fail(id+".motion_model", "and the fleet's corners need a robot that turns on the spot", "use a differential or omnidirectional base")
	}
}

func (c *check) speed(name string) {
	c.Speed = max(c.Speed, c.number(name))
	switch speed, planned := c.number(name), c.fleet.Speed; {
	case speed > 1.5*planned:
		c.fail(name, fmt.Sprintf("and the coordinator doubts poses that move faster than 1.5 times speed, %v m/s", planned),
			"lower it, or raise speed on the coordinator and the followers")
	case speed > 0 && speed < planned/1.15:
		c.warn(name, fmt.Sprintf("and speed is %v m/s, so the robot is always reported as delayed", planned),
			"raise it, or lower speed on the coordinator and the followers")
	}
}

func (c *check) forwards(name string) {
	if !c.fleet.Omni && c.number(name) < 0 {
		c.warn(name, "so the robot may reverse into a cell that has been given to another", "set it to 0")
	}
}

func (c *check) text(name string) string {
	text, _ := c.parameters[name].(string)
	return text
}

func (c *check) number(name string) float64 {
	if whole, is := c.parameters[name].(int64); is {
		return float64(whole)
	}
	number, _ := c.parameters[name].(float64)
	return number
}

func (c *check) warn(name, why, remedy string) {
	c.Problems = append(c.Problems, model.Alert{Code: CodeSetting, Message: fmt.Sprintf("Nav2's %s is %v, %s", name, c.parameters[name], why), Remedy: remedy})
}

func (c *check) fail(name, why, remedy string) {
	c.warn(name, why, remedy)
	c.Problems[len(c.Problems)-1].Severe = true
}
