package shift

import (
	"time"

	"github.com/tokenfleet/tokenfleet/coordinator"
	"github.com/tokenfleet/tokenfleet/internal/body"
	"github.com/tokenfleet/tokenfleet/internal/drive"
	"github.com/tokenfleet/tokenfleet/planning"
)

// robot is a base with the real control law. It knows only its own plan, and avoids nothing.
type robot struct {
	*world
	name     string
	body     *body.Body
	follower *drive.Follower
	clock    time.Duration    // what its clock reads, less the true time
	told     coordinator.Pose // in its last odometry

	troubled bool              // a fault of its own is on; it has one at a time
	off      bool              // its software does not run
	cutOff   bool              // it drives on, unheard and deaf
	nearby   bool              // its link is sound whatever the others' is
	believes *coordinator.Pose // a false pose, which it reports, and which makes it stop
	lost     bool              // it stops, and its odometry cannot be put in the map frame
	hand     func()            // moves it in place of its wheels
}

// place puts a robot on the floor.
func (w *world) place(member planning.Robot) *robot {
	control := drive.ConfigFor(w.Settings, w.Site.CellSize)
	control.Omni = w.Omni
	base := body.ConfigFor(control)
	base.Noise, base.Slip, base.Stalls, base.Slowdowns = w.Noise, w.Slip, w.Stalls, w.Slowdowns
	x, y := w.Site.Centre(member.Start)
	r := &robot{
		world: w, name: member.Name, follower: drive.New(control), clock: w.dice.seconds(0, 2e9),
		body: body.New(base, coordinator.Pose{X: x, Y: y, Yaw: member.Yaw}, w.dice.Uint64()),
	}
	w.robots = append(w.robots, r)
	return r
}

func (r *robot) step() {
	if r.off || r.lost || r.believes != nil || r.hand != nil {
		r.follower.Halt()
		r.body.Command(drive.Velocity{})
	} else {
		r.body.Command(r.follower.Step(r.body.Measure(), step))
	}
	r.body.Step(step)
	if r.hand != nil {
		r.hand()
	}
	if r.lost && r.host.service != nil {
		r.host.service.Lose(r.host.clock(), r.name)
	}
	if r.off || r.cutOff || r.lost {
		return
	}
	pose, stamp := r.body.Measure(), r.now+r.clock
	if r.believes != nil {
		pose = *r.believes
	}
	if r.told = pose; r.nearby || r.link.sound() {
		r.host.observe(r.name, pose, stamp)
	} else {
		r.sendOdometry(pose, stamp)
	}
}

func (r *robot) sendOdometry(pose coordinator.Pose, stamp time.Duration) {
	r.link.send(func() { r.host.observe(r.name, pose, stamp) })
}

func (r *robot) sendPlan(plan coordinator.Plan) {
	if r.BreakRelease {
		plan.Released = len(plan.Waypoints)
	}
	arrive := func() {
		if !r.off && !r.cutOff {
			r.follower.SetPlan(plan)
		}
	}
	if r.nearby {
		arrive()
	} else {
		r.link.send(arrive)
	}
}

func (r *robot) cell() planning.Point {
	pose := r.body.Pose()
	return r.Site.Locate(pose.X, pose.Y)
}
