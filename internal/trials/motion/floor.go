package motion

import (
	"math"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/internal/robot/body"
	"github.com/tokenfleet/tokenfleet/internal/robot/drive"
	"github.com/tokenfleet/tokenfleet/internal/sites/lanegraph"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/planning"
)

// robot is a base with the real control law. It knows only its own plan, and avoids nothing.
type robot struct {
	name     string
	level    int
	radius   float64
	body     *body.Body
	follower *drive.Follower
	plan     []model.Waypoint
}

// step drives for a Step, and returns the robot's odometry.
func (r *robot) step() model.Pose {
	r.body.Command(r.follower.Step(r.body.Measure(), Step))
	r.body.Step(Step)
	return r.body.Measure()
}

// receive takes a plan, and reports whether it begins at a later waypoint than the last one.
func (r *robot) receive(plan model.Plan) (advanced bool) {
	r.follower.SetPlan(plan)
	advanced = len(r.plan) > 0 && len(plan.Waypoints) > 0 && plan.Waypoints[0].Index > r.plan[0].Index
	r.plan = plan.Waypoints
	return advanced
}

// floor holds the robots, and measures the gaps between their true footprints.
type floor struct {
	robots    []*robot
	byName    map[string]*robot
	byX       []*robot
	widest    float64 // radius
	clearance float64 // the least gap so far
}

func newFloor(site *planning.Site, settings model.Settings) *floor {
	f := &floor{byName: map[string]*robot{}, clearance: math.Inf(1)}
	for i, listed := range site.Robots {
		own := SettingsOf(site, settings, listed.Kind)
		control := drive.ConfigFor(own, site.CellSize)
		base := body.ConfigFor(control)
		base.Noise = min(base.Noise, own.Tolerance/20)
		x, y := site.Centre(listed.Start)
		r := &robot{
			name: listed.Name, level: lanegraph.LevelOf(listed.Start), radius: own.RobotRadius, follower: drive.New(control),
			body: body.New(base, model.Pose{X: x, Y: y, Yaw: listed.Yaw}, uint64(settings.Seed)<<20+uint64(i)),
		}
		f.robots, f.byX, f.byName[r.name], f.widest = append(f.robots, r), append(f.byX, r), r, max(f.widest, r.radius)
	}
	return f
}

// touching returns two robots that touch, or nil. Their order along x changes little in a step, so an insertion sort keeps it.
func (f *floor) touching() (a, b *robot) {
	for i := range f.byX {
		for j := i; j > 0 && f.byX[j].body.Pose().X < f.byX[j-1].body.Pose().X; j-- {
			f.byX[j], f.byX[j-1] = f.byX[j-1], f.byX[j]
		}
	}
	for i, a := range f.byX {
		at := a.body.Pose()
		for _, b := range f.byX[i+1:] {
			if b.body.Pose().X-at.X > a.radius+f.widest+f.clearance {
				break
			}
			if a.level != b.level {
				continue
			}
			if f.clearance = min(f.clearance, plane.Distance(at, b.body.Pose())-a.radius-b.radius); f.clearance <= 0 {
				return a, b
			}
		}
	}
	return nil, nil
}
