package soak

import (
	"math"
	"slices"
	"time"

	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// floor is all that a shift does differently on cells and on lanes. A grid with several kinds of robot counts as lanes.
type floor interface {
	judge
	scout
}

// judge is the checker's geometry.
type judge interface {
	// checkPose judges where a robot truly is, and notes its visits to stations.
	checkPose(r *robot)
	// checkMove judges a move that is released for the first time.
	checkMove(r *robot, from, to model.Waypoint)
	// claim sees that what a plan releases is released to nobody else. disown takes that back.
	claim(plan model.Plan)
	disown(plan model.Plan)
	// noteForced learns that a robot has been put where it is by force.
	noteForced(r *robot)
	// placeOf names the place where a robot is.
	placeOf(r *robot) planning.Point
	// shutIn reports whether a robot's only open way to a station leads past another.
	shutIn(r *robot, to, by planning.Point) bool
}

// scout finds fair places for faults.
type scout interface {
	// vacant reports whether a robot could be put at a pose without touching an obstacle, or a place that another
	// may drive through or is to start on. It may come near another that stands.
	vacant(r *robot, pose model.Pose) bool
	// unused reports whether a robot could start at a place that no other is in, or may drive to by any plan that it may have.
	unused(r planning.Robot, at planning.Point) bool
	// offFloor reports whether a pose is clearly where a robot cannot drive.
	offFloor(r *robot, pose model.Pose) bool
	// wayBack returns a way onto the floor, if there is one, for a robot that is truly off it.
	wayBack(r *robot) []model.Pose
	// reaches reports whether a robot can drive from its start to a station or parking, and back.
	reaches(r planning.Robot, to planning.Point) bool
	// wellFormed reports whether the site is still well-formed with its present members.
	wellFormed() bool
	// inTheWay reports whether a robot that stays at a station keeps others from theirs.
	inTheWay(station planning.Point) bool

	anywhere(r *robot) model.Pose
	nearby(r *robot) model.Pose
	stroll(r *robot) []model.Pose
	// aisle returns a few places in a line. They often start under a robot.
	aisle() []planning.Point
	// closeForGood returns places without which the site is well-formed and in one piece, or nil if it has found none.
	closeForGood() []planning.Point
	// draw adds the floor to the story.
	draw()
}

func newFloor(w *world) floor {
	if w.Site.Grid != nil && len(w.Site.Kinds) < 2 {
		return &cellFloor{world: w, owners: make([]string, w.Site.Grid.Size())}
	}
	return newLaneFloor(w)
}

// account is what the checker and the faults remember of one robot.
type account struct {
	visits    []visit       // where it has truly been
	released  line          // by its newest plan
	ledFrom   uint64        // the index that this began with when it was last checked
	liedAt    time.Duration // when it last had a false pose
	stalledAt time.Duration // when it last could not move
	askedAt   time.Duration // when a plan first asked it for its newest action
	askedLate bool          // it stood on the station, and got that plan over a second later

	forced               []planning.Point // cells that it was put into by force, and has not left
	forcedFrom, forcedTo model.Pose
	forcedAt, teleported time.Duration
	awaitsOperator       bool

	withdrawn []model.Waypoint // released to it by plans that were taken back
	voidedBy  uint64
}

// visit is a stay close to the middle of a cell, or to a station.
type visit struct {
	place       planning.Point
	from, until time.Duration
	left        bool // it has been elsewhere since
}

// settling is how long a robot may take to recover from a false pose.
const settling = 3 * time.Second

// nowhere is a pose that is far from every floor.
var nowhere = model.Pose{X: 1e12}

// checkFloor measures the true footprints against each other, the obstacles and what is released to others.
func (c *checker) checkFloor() {
	c.poses = c.poses[:0]
	for _, r := range c.robots {
		c.checkGaps(r, r.body.Pose())
		c.floor.checkPose(r)
	}
}

func (c *checker) checkGaps(r *robot, a model.Pose) {
	for i, b := range c.poses {
		other := c.robots[i]
		radii := r.own.RobotRadius + other.own.RobotRadius
		squared := (a.X-b.X)*(a.X-b.X) + (a.Y-b.Y)*(a.Y-b.Y)
		if squared >= (c.result.Clearance+radii)*(c.result.Clearance+radii) || other.level != r.level {
			continue
		}
		if c.result.Clearance = math.Sqrt(squared) - radii; !(c.result.Clearance > 0) {
			c.fail(ErrContact, "%s at %.2f touches %s at %.2f", r.name, a, other.name, b)
		}
	}
	c.poses = append(c.poses, a)
}

// oldPlans returns the waypoints of the withdrawn plans that a robot may still drive.
func (r *robot) oldPlans() []model.Waypoint {
	if r.version < r.voidedBy {
		return r.withdrawn
	}
	return nil
}

// served reports whether one of the site's robots can carry a load between two stations.
func (w *world) served(from, to planning.Station) bool {
	return slices.ContainsFunc(w.Site.Robots, func(r planning.Robot) bool { return w.floor.reaches(r, from.At) && w.floor.reaches(r, to.At) })
}
