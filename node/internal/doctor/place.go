package doctor

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tokenfleet/tokenfleet/config"
	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/model"
)

// site reports what would keep the coordinator from starting on the site.
func (x *exam) site() {
	scenario, c := x.fleet.scenario, x.fleet.coordinator
	const look = "mend the site or the parameters; tokenfleet check shows the site's problems"
	if x.quiet(func() {
		if err := scenario.Fits(c.RobotRadius, c.Tolerance); err != nil {
			x.fail(codeSite, look, "%v", err)
		}
		for _, flaw := range scenario.Flaws() {
			x.add(model.Alert{Code: codeSite, Severe: !scenario.Thesis, Message: flaw.Error(), Remedy: look})
		}
		for _, warning := range scenario.Warnings {
			x.warn(codeSite, look, "%v", warning)
		}
	}) {
		x.pass("%s is well-formed, and has room for a robot_radius of %v m and a tolerance of %v m", scenario.Name, c.RobotRadius, c.Tolerance)
	}
}

// place checks where on the site the robot says that it is.
func (x *exam) place() {
	pose, placed := x.heard().pose()
	if !placed {
		return
	}
	r, site, tolerance := x.robot, x.fleet.scenario.Site, x.robot.follower.Tolerance
	away := plane.Distance(pose, r.start)
	spot, free := x.spot(pose)
	at := fmt.Sprintf("%s puts the robot at (%.2f, %.2f) m, facing %.2f rad", r.odom, pose.X, pose.Y, pose.Yaw)
	relocate := map[config.Localization]string{
		config.InMapFrame: "check that the poses are in the map that the site was made from",
		config.TF:         "give the localiser the robot's pose, and check that it uses the map that the site was made from",
		config.StartPose:  "restart its odometry there, because start_pose counts from zero",
	}[r.follower.Localization]
	driven := len(x.graph[r.coordinatorPlan].Publishers) > 0
	nearOrigin := 2 * tolerance
	if driven { // the robot may be driving past it
		nearOrigin = 0.001
	}
	switch other := x.otherRobotIn(pose); {
	case plane.Length(pose.X, pose.Y) <= nearOrigin && plane.Length(r.start.X, r.start.Y) > site.CellSize:
		x.fail(model.CodeAtOrigin, "if the odometry starts at zero, give it a frame of its own and set localization to tf or start_pose; otherwise "+relocate,
			"%s, which is the map's origin, and its start is at (%.2f, %.2f) m", at, r.start.X, r.start.Y)
	case !free:
		x.fail(codeOffSite, "stand the robot on its start; "+relocate, "%s, %s", at, spot)
	case other != "":
		x.fail(codeSharedCell, "move one of them; if they are apart, check that each has its own odometry and frames", "%s, %s, where %s is too", at, strings.Replace(spot, "the free cell", "cell", 1), other)
	case !driven && away > tolerance:
		x.warn(codeOffStart, "stand the robot on its start; "+relocate, "%s, %.2f m from its start at (%.2f, %.2f) m", at, away, r.start.X, r.start.Y)
	default:
		x.pass("%s, %s, %.2f m from its start", at, spot, away)
	}
	x.steadiness(pose)
}

// spot describes where a position is on the site, and reports whether the coordinator can place the robot there.
func (x *exam) spot(pose plane.Pose) (where string, free bool) {
	site := x.fleet.scenario.Site
	if g, who := x.fleet.graph, x.robot.listed; g != nil {
		reach := site.CellSize / 2
		if nearest := g.Nearest(lanegraph.LevelOf(who.Start), g.Kind(who.Kind), pose, reach); nearest != lanegraph.NoCell {
			return "at " + g.Describe(nearest), true
		}
		return fmt.Sprintf("more than %.2f m from every lane that it may use", reach), false
	}
	switch cell := site.Locate(pose.X, pose.Y); {
	case !site.Grid.Contains(cell):
		return fmt.Sprintf("outside the site, which reaches from (%.2f, %.2f) to (%.2f, %.2f) m", site.OriginX, site.OriginY,
			site.OriginX+site.CellSize*float64(site.Grid.Width()), site.OriginY+site.CellSize*float64(site.Grid.Height())), false
	case !site.Grid.Free(cell):
		return fmt.Sprintf("in cell %v, which is an obstacle", cell), false
	default:
		return fmt.Sprintf("in the free cell %v", cell), true
	}
}

func (x *exam) otherRobotIn(pose plane.Pose) string {
	r, site := x.robot, x.fleet.scenario.Site
	for _, other := range x.fleet.robots {
		at, placed := x.robots[other.name].pose()
		shares := site.Locate(at.X, at.Y) == site.Locate(pose.X, pose.Y)
		if site.Grid == nil {
			shares = other.planned.MapFrame == r.planned.MapFrame && plane.Distance(at, pose) < r.planned.RobotRadius+other.planned.RobotRadius
		}
		if placed && other != r && shares {
			return other.name
		}
	}
	return ""
}

// steadiness checks that the pose of a robot that stands stays in one place.
func (x *exam) steadiness(last plane.Pose) {
	samples, tolerance := x.heard().samples, x.robot.follower.Tolerance
	if slices.ContainsFunc(samples, func(s sample) bool { return s.moving }) {
		return
	}
	spread := 0.0
	for _, s := range samples {
		if s.placed {
			spread = max(spread, plane.Distance(s.pose, last))
		}
	}
	if spread > tolerance/2 {
		x.warn(codeUnsteadyPose, "if the robot stood still, tune the localisation or raise tolerance",
			"the pose from %s moved by %.2f m while its velocity was zero, and tolerance is %v m", x.robot.odom, spread, tolerance)
	}
}
