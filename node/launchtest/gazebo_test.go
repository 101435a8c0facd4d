//go:build ros

package launchtest

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tokenfleet/tokenfleet/maps"
	"github.com/tokenfleet/tokenfleet/model"
	"github.com/tokenfleet/tokenfleet/node/internal/msg"
	"github.com/tokenfleet/tokenfleet/node/internal/rcl"
	"github.com/tokenfleet/tokenfleet/node/internal/rostest"
)

const (
	holdUp = 20 * time.Second
	// These runs are limited in simulated time, which a busy machine slows tenfold.
	longestRun  = 10 * time.Minute
	slowMachine = "timeout:=1800"
)

// truth is what was seen of one robot in Gazebo: its true poses and its plans, in order.
type truth struct {
	name   string
	poses  *[]*msg.Odometry
	plans  *[]*msg.Plan
	motors *rcl.Publisher[boolean]
}

type boolean struct{ Data bool }

func (boolean) ROSType() string { return "std_msgs/msg/Bool" }

func watch(probe *rcl.Node, site string) (robots []truth) {
	for _, robot := range rostest.Must(maps.Load(site, 0)).Site.Robots {
		robots = append(robots, truth{
			name:   robot.Name,
			poses:  rostest.Collect[msg.Odometry](probe, robot.Name+"/true_odom", rcl.Reliable(1000)),
			plans:  rostest.Collect[msg.Plan](probe, robot.Name+"/fleet_plan", rcl.Latched(100)),
			motors: rostest.Must(rcl.NewPublisher[boolean](probe, robot.Name+"/motors", rcl.Reliable(1))),
		})
	}
	return robots
}

func (r truth) last() *msg.Odometry { return (*r.poses)[len(*r.poses)-1] }
func (r truth) now() time.Duration  { return r.last().Header.Stamp.Duration() }
func (r truth) speed() float64      { return math.Abs(r.last().Twist.Twist.Linear.X) }

func gazebo(t *testing.T) shell {
	t.Helper()
	need(t, "gz sim --versions", "ros2 pkg prefix ros_gz_bridge")
	s := launcher(t)
	t.Log("gz-sim", s.output("gz sim --versions"))
	for _, name := range []string{"ros_gz_bridge", "launch", "launch_ros", "rcl"} {
		t.Log(name, s.output("ros2 pkg xml --tag version "+name))
	}
	return s
}

// simulateUntil waits for as long as Gazebo's time goes on, up to longestRun.
func (s shell) simulateUntil(probe *rcl.Node, robots []truth, what string, done func() bool) {
	s.t.Helper()
	for poses := robots[0].poses; !done(); {
		seen := len(*poses)
		s.Until(probe, what, func() bool { return done() || len(*poses) > seen })
		if len(*poses) > 0 && robots[0].now() > longestRun {
			s.t.Fatalf("gave up waiting for %s after %v in Gazebo", what, longestRun)
		}
	}
}

func TestEightRobotsFinishFiftyTasksInGazebo(t *testing.T) {
	s := gazebo(t)
	probe := s.Node("probe")
	robots := watch(probe, "small-8")
	delays := rostest.Collect[msg.Delay](probe, "fleet/delays", rcl.Reliable(1000))
	done := 0
	rostest.Must(rcl.Subscribe(probe, "fleet/state", rcl.Latched(1), func(state *msg.FleetState) { done = int(state.TasksDone) }))

	p := s.launch("warehouse.launch.py", "robots:=gazebo", "headless:=true", "site:=small-8", "tasks:=50", slowMachine)
	s.simulateUntil(probe, robots, "ten deliveries", func() bool { return done >= 10 })
	held, cut := s.holdUpARobot(probe, robots)
	s.simulateUntil(probe, robots, "the launch to end", func() bool { return !p.Running() })
	s.ends(p, 0, "tasks done: 50 of 50")
	if p.Says("[Err]") {
		t.Error("Gazebo logged an error")
	}

	first := slices.IndexFunc(*delays, func(d *msg.Delay) bool { return d.Robot == held && d.Header.Stamp.Duration() >= cut })
	if first < 0 {
		t.Fatalf("%s was held up at %v, and no delay was reported", held, cut)
	}
	noticed := (*delays)[first].Header.Stamp.Duration() - cut
	t.Logf("%s was held up at %v, and reported %v later", held, cut, noticed)
	if noticed > holdUp/4 {
		t.Error("that is too late")
	}
	s.judge(p, robots)
}

// Nothing corrects wheel odometry, so this run is short.
func TestGazeboRobotsDriveOnWheelOdometry(t *testing.T) {
	s := gazebo(t)
	probe := s.Node("probe", "--ros-args", "-r", "__ns:=/hall")
	robots := watch(probe, "small-4")
	p := s.launch("warehouse.launch.py", "robots:=gazebo", "headless:=true", "site:=small-4", "tasks:=4",
		"localization:=start_pose", "namespace:=hall", slowMachine)
	s.simulateUntil(probe, robots, "the launch to end", func() bool { return !p.Running() })
	s.ends(p, 0, "tasks done: 4 of 4")
	s.judge(p, robots)
}

// holdUpARobot cuts the motors of a robot at full speed until it has stood for holdUp. It returns which, and when.
func (s shell) holdUpARobot(probe *rcl.Node, robots []truth) (string, time.Duration) {
	s.t.Helper()
	i := -1
	s.Until(probe, "a robot at full speed", func() bool {
		i = slices.IndexFunc(robots, func(r truth) bool { return r.speed() > 0.95*model.Defaults().Speed })
		return i >= 0
	})
	robot, cut := robots[i], robots[i].now()
	motors := func(on bool) {
		if err := robot.motors.Publish(&boolean{on}); err != nil {
			s.t.Fatal(err)
		}
	}
	motors(false)
	s.Until(probe, "the robot to stop", func() bool { return robot.speed() < 0.001 })
	stopped, at := robot.now(), robot.last().Pose.Pose.Position
	s.simulateUntil(probe, robots, "the hold-up to end", func() bool { return robot.now() >= stopped+holdUp })
	if moved := distance(at, robot.last().Pose.Pose.Position); moved > 0.01 {
		s.t.Errorf("%s moved %.3f m while it was held up", robot.name, moved)
	}
	motors(true)
	return robot.name, cut
}

// judge logs a run's figures, and checks them against the footprint and the tolerance.
func (s shell) judge(p *rostest.Process, robots []truth) {
	s.t.Helper()
	for line := range strings.Lines(p.Output()) {
		if summary, ok := strings.CutPrefix(line, "[fake_tasks-"); ok && !strings.Contains(line, "INFO") {
			s.t.Log(strings.TrimSpace(summary[strings.Index(summary, "]")+1:]))
		}
	}
	closest, moments := closestApproach(robots)
	farthest := 0.0
	for _, robot := range robots {
		farthest = max(farthest, robot.farthestFromLine())
	}
	took := robots[0].now()
	s.t.Logf("over %v and %d moments: closest approach %.3f m, largest distance from a line %.3f m", took, moments, closest, farthest)
	if moments < int(10*took.Seconds()) {
		s.t.Error("too few true poses arrived to judge the run")
	}
	if limits := model.Defaults(); closest < 2*limits.RobotRadius || farthest > limits.Tolerance {
		s.t.Errorf("want at least %v m, and at most %v m", 2*limits.RobotRadius, limits.Tolerance)
	}
}

func distance(a, b msg.Point) float64 { return math.Hypot(a.X-b.X, a.Y-b.Y) }

// closestApproach compares poses of the same physics step, and counts the steps for which it has every robot's.
func closestApproach(robots []truth) (closest float64, moments int) {
	closest = math.Inf(1)
	seen := map[msg.Time][]msg.Point{}
	for _, robot := range robots {
		for _, pose := range *robot.poses {
			stamp, at := pose.Header.Stamp, pose.Pose.Pose.Position
			for _, other := range seen[stamp] {
				closest = min(closest, distance(at, other))
			}
			if seen[stamp] = append(seen[stamp], at); len(seen[stamp]) == len(robots) {
				moments++
			}
		}
	}
	return closest, moments
}

// farthestFromLine measures each pose against what was released at its time,
// and the stretch before that, since a waypoint counts as reached a little early.
func (r truth) farthestFromLine() (farthest float64) {
	released := map[uint64]msg.Point{}
	var first, last uint64
	plans := *r.plans
	for _, pose := range *r.poses {
		for ; len(plans) > 0 && plans[0].Header.Stamp.Duration() <= pose.Header.Stamp.Duration(); plans = plans[1:] {
			for _, w := range plans[0].Waypoints[:plans[0].Released] {
				released[w.Index] = msg.Point{X: w.X, Y: w.Y}
				first, last = plans[0].Waypoints[0].Index, w.Index
			}
		}
		if len(released) == 0 {
			continue
		}
		nearest := math.Inf(1)
		for i := first; i <= last; i++ {
			from, known := released[i-1]
			if !known {
				from = released[i]
			}
			nearest = min(nearest, toSegment(pose.Pose.Pose.Position, from, released[i]))
		}
		farthest = max(farthest, nearest)
	}
	if len(released) == 0 {
		return math.Inf(1) // there was no line to keep to
	}
	return farthest
}

// toSegment is for segments along an axis, as those between cells are.
func toSegment(p, a, b msg.Point) float64 {
	clamp := func(v, a, b float64) float64 { return max(min(a, b), min(v, max(a, b))) }
	return distance(p, msg.Point{X: clamp(p.X, a.X, b.X), Y: clamp(p.Y, a.Y, b.Y)})
}
