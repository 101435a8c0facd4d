//go:build ros

package gztest

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/internal/plane"
	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
	"github.com/tokenfleet/tokenfleet/node/internal/rostest"
)

// longestRun is in simulated time, which a busy machine slows tenfold.
const longestRun = 10 * time.Minute

// Robot is one robot as Gazebo last showed it.
type Robot struct {
	Name   string
	Pose   plane.Pose
	Speed  float64
	motors *rcl.Publisher[msg.Bool]
}

// Fleet follows the true poses of a site's robots.
type Fleet struct {
	Robots []*Robot
	Now    time.Duration // Gazebo's time
	t      *testing.T
	world  *rostest.World
	probe  *rcl.Node
	delays *[]*msg.Delay
}

// Watch subscribes the probe to the site's robots.
func Watch(t *testing.T, w *rostest.World, probe *rcl.Node, site string) *Fleet {
	f := &Fleet{t: t, world: w, probe: probe, delays: rostest.Collect[msg.Delay](probe, "fleet/delays", rcl.Reliable(1000))}
	for _, robot := range rostest.Must(maps.Load(site, 0)).Site.Robots {
		r := &Robot{Name: robot.Name, motors: rostest.Must(rcl.NewPublisher[msg.Bool](probe, robot.Name+"/motors", rcl.Reliable(1)))}
		rostest.Must(rcl.Subscribe(probe, r.Name+"/true_odom", rcl.Reliable(1), func(m *msg.Odometry) {
			r.Pose, r.Speed, f.Now = m.Pose.Pose.Flat(), math.Abs(m.Twist.Twist.Linear.X), max(f.Now, m.Header.Stamp.Duration())
		}))
		f.Robots = append(f.Robots, r)
	}
	return f
}

// Until waits for as long as Gazebo's time goes on, up to longestRun.
func (f *Fleet) Until(what string, done func() bool) {
	f.t.Helper()
	for !done() {
		before := f.Now
		if f.world.Until(f.probe, what, func() bool { return f.Now > before || done() }); f.Now > longestRun {
			f.t.Fatalf("gave up waiting for %s after %v in Gazebo", what, longestRun)
		}
	}
}

// HoldUp cuts the motors of a robot at full speed until it has stood for a while.
// It fails the test unless the coordinator reports that robot's delay within the given time.
func (f *Fleet) HoldUp(while, reportedWithin time.Duration) {
	f.t.Helper()
	var robot *Robot
	f.Until("a robot at full speed", func() bool {
		i := slices.IndexFunc(f.Robots, func(r *Robot) bool { return r.Speed > 0.95*model.Defaults().Speed && r.motors.Subscribers() > 0 })
		if i >= 0 {
			robot = f.Robots[i]
		}
		return robot != nil
	})
	motors := func(on bool) {
		if err := robot.motors.Publish(&msg.Bool{Data: on}); err != nil {
			f.t.Fatal(err)
		}
	}
	cut := f.Now
	motors(false)
	f.Until("the robot to stop", func() bool { return robot.Speed < 0.001 })
	stopped, at := f.Now, robot.Pose
	f.Until("the hold-up to end", func() bool { return f.Now >= stopped+while })
	if moved := plane.Distance(at, robot.Pose); moved > 0.01 {
		f.t.Errorf("%s moved %.3f m while it was held up", robot.Name, moved)
	}
	motors(true)

	first := slices.IndexFunc(*f.delays, func(d *msg.Delay) bool { return d.Robot == robot.Name && d.Header.Stamp.Duration() >= cut })
	if first < 0 {
		f.t.Fatalf("%s was held up at %v, and no delay was reported", robot.Name, cut)
	}
	reported := (*f.delays)[first].Header.Stamp.Duration()
	if f.t.Logf("%s was held up at %v, and reported %v later", robot.Name, cut, reported-cut); reported-stopped > reportedWithin {
		f.t.Errorf("want a report within %v of its stop at %v", reportedWithin, stopped)
	}
}
